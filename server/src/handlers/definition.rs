//! `textDocument/definition`

use lsp_types::{GotoDefinitionParams, GotoDefinitionResponse};

use crate::lsp::{Context, Outcome};

pub fn handle(
    context: &Context<'_>,
    params: GotoDefinitionParams,
) -> Outcome<Option<GotoDefinitionResponse>> {
    let Some((_, at)) = context.cursor(&params.text_document_position_params) else { return Ok(None) };
    let found = scheme_analysis::definition(&context.snapshot, at);
    let locations: Vec<_> = found.into_iter().filter_map(|location| context.location(location)).collect();
    Ok((!locations.is_empty()).then(|| locations.into()))
}
