//! `textDocument/didClose`

use lsp_types::DidCloseTextDocumentParams;

use crate::lsp::Session;

pub fn handle(session: &mut Session, params: DidCloseTextDocumentParams) {
    session.close(&params.text_document.uri);
}
