//! `workspace/didChangeWatchedFiles`

use lsp_types::DidChangeWatchedFilesParams;

use crate::lsp::{Session, uri};

pub fn handle(session: &mut Session, params: DidChangeWatchedFilesParams) {
    // The kind of each event is ignored: Helix calls its own creations and deletions changes.
    let paths: Vec<_> = params.changes.iter().filter_map(|event| uri::to_path(&event.uri)).collect();
    session.look_again(&paths);
}
