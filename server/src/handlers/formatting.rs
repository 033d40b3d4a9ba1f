//! `textDocument/formatting`. Scheme lines up with columns, so the editor's tab options do not apply.

use lsp_types::{DocumentFormattingParams, TextEdit};

use crate::lsp::{Context, Outcome};

pub fn handle(context: &Context<'_>, params: DocumentFormattingParams) -> Outcome<Option<Vec<TextEdit>>> {
    let Some(source) = context.source_at(&params.text_document.uri) else { return Ok(None) };
    let edits = scheme_analysis::format_document(&context.snapshot, source.file);
    Ok(Some(edits.into_iter().map(|edit| source.edit(edit)).collect()))
}
