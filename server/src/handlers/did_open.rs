//! `textDocument/didOpen`

use lsp_types::DidOpenTextDocumentParams;

use crate::lsp::Session;

pub fn handle(session: &mut Session, params: DidOpenTextDocumentParams) {
    let document = params.text_document;
    session.open(document.uri, document.version, document.text);
}
