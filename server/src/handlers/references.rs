//! `textDocument/references`

use lsp_types::{Location, ReferenceParams};

use crate::lsp::{Context, Outcome};

pub fn handle(context: &Context<'_>, params: ReferenceParams) -> Outcome<Option<Vec<Location>>> {
    let Some((_, at)) = context.cursor(&params.text_document_position) else { return Ok(None) };
    let found = scheme_analysis::references(&context.snapshot, at).into_iter();
    let wanted = found.filter(|reference| params.context.include_declaration || !reference.is_definition);
    Ok(Some(wanted.filter_map(|reference| context.location(reference.location)).collect()))
}
