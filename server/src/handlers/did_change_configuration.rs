//! `workspace/didChangeConfiguration`

use lsp_types::DidChangeConfigurationParams;

use crate::lsp::Session;

pub fn handle(session: &mut Session, params: DidChangeConfigurationParams) {
    session.change_settings(&params.settings);
}
