//! `workspace/didChangeWorkspaceFolders`

use lsp_types::DidChangeWorkspaceFoldersParams;

use crate::lsp::{Session, uri};

pub fn handle(session: &mut Session, params: DidChangeWorkspaceFoldersParams) {
    let [added, removed]: [Vec<_>; 2] = [params.event.added, params.event.removed]
        .map(|folders| folders.iter().filter_map(|folder| uri::to_path(&folder.uri)).collect());
    session.change_roots(added, &removed);
}
