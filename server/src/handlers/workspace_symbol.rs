//! `workspace/symbol`

use lsp_types::{WorkspaceSymbolParams, WorkspaceSymbolResponse};

use super::document_symbol::information;
use crate::lsp::Context;

/// Editors ask again as the query grows.
const LIMIT: usize = 512;

pub fn handle(context: &Context<'_>, params: WorkspaceSymbolParams) -> Option<WorkspaceSymbolResponse> {
    let found = scheme_analysis::workspace_symbols(&context.snapshot, &params.query, LIMIT).into_iter();
    let symbols = found
        .filter_map(|it| Some(information(it.name, it.kind, context.location(it.location)?, it.container)));
    Some(WorkspaceSymbolResponse::Flat(symbols.collect()))
}
