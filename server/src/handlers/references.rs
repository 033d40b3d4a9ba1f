//! `textDocument/references`

use lsp_types::{Location, ReferenceParams};

use crate::lsp::Context;

pub fn handle(context: &Context<'_>, params: ReferenceParams) -> Option<Vec<Location>> {
    let (_, at) = context.cursor(&params.text_document_position)?;
    let found = scheme_analysis::references(&context.snapshot, at).into_iter();
    let wanted = found.filter(|reference| params.context.include_declaration || !reference.is_definition);
    Some(wanted.filter_map(|reference| context.location(reference.location)).collect())
}
