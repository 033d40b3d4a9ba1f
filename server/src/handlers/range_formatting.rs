//! `textDocument/rangeFormatting`

use lsp_types::{DocumentRangeFormattingParams, TextEdit};

use crate::lsp::{Context, Outcome};

pub fn handle(
    context: &Context<'_>,
    params: DocumentRangeFormattingParams,
) -> Outcome<Option<Vec<TextEdit>>> {
    let Some(source) = context.source_at(&params.text_document.uri) else { return Ok(None) };
    let edits = scheme_analysis::format_range(&context.snapshot, source.selection(params.range));
    Ok(Some(edits.into_iter().map(|edit| source.edit(edit)).collect()))
}
