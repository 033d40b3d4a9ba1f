//! `textDocument/onTypeFormatting`, after Enter.

use lsp_types::{DocumentOnTypeFormattingParams, TextEdit};

use crate::lsp::{Context, Outcome};

pub fn handle(
    context: &Context<'_>,
    params: DocumentOnTypeFormattingParams,
) -> Outcome<Option<Vec<TextEdit>>> {
    let Some((source, at)) = context.cursor(&params.text_document_position) else { return Ok(None) };
    let edit = scheme_analysis::format_line(&context.snapshot, at);
    Ok(Some(edit.into_iter().map(|edit| source.edit(edit)).collect()))
}
