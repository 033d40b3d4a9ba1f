//! `textDocument/formatting`, `rangeFormatting` and `onTypeFormatting`. Scheme lines up with columns, so the editor's
//! tab options do not apply.

use lsp_types::{
    DocumentFormattingParams, DocumentOnTypeFormattingParams, DocumentRangeFormattingParams, TextEdit,
};
use scheme_analysis::{Location, format_document, format_line, format_obstacle, format_range};

use crate::lsp::Context;

pub fn document(context: &Context<'_>, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let source = context.source_at(&params.text_document.uri)?;
    explain(context, Location { file: source.file, range: source.document.tree().root().range() });
    Some(source.edits(format_document(&context.snapshot, source.file)))
}

pub fn range(context: &Context<'_>, params: DocumentRangeFormattingParams) -> Option<Vec<TextEdit>> {
    let source = context.source_at(&params.text_document.uri)?;
    explain(context, source.selection(params.range));
    Some(source.edits(format_range(&context.snapshot, source.selection(params.range))))
}

pub fn new_line(context: &Context<'_>, params: DocumentOnTypeFormattingParams) -> Option<Vec<TextEdit>> {
    let (source, at) = context.cursor(&params.text_document_position)?;
    Some(source.edits(format_line(&context.snapshot, at)))
}

fn explain(context: &Context<'_>, at: Location) {
    format_obstacle(&context.snapshot, at).into_iter().for_each(|reason| context.client.warn(reason));
}
