//! `textDocument/didSave`

use lsp_types::DidSaveTextDocumentParams;

use crate::lsp::{Session, uri};

pub fn handle(session: &mut Session, params: DidSaveTextDocumentParams) {
    session.look_again(uri::to_path(&params.text_document.uri).as_slice());
}
