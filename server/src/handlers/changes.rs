//! The notifications of what has changed in the editor or on disk. Each only hands its news to the session.

use lsp_types::{
    DidChangeConfigurationParams, DidChangeWatchedFilesParams, DidChangeWorkspaceFoldersParams,
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, DidSaveTextDocumentParams, InitializedParams,
};

use crate::lsp::{Session, uri};

pub fn initialized(session: &mut Session, _: InitializedParams) {
    session.subscribe_to_settings();
}

pub fn opened(session: &mut Session, params: DidOpenTextDocumentParams) {
    let document = params.text_document;
    session.open(document.uri, document.version, document.text);
}

pub fn closed(session: &mut Session, params: DidCloseTextDocumentParams) {
    session.close(&params.text_document.uri);
}

pub fn saved(session: &mut Session, params: DidSaveTextDocumentParams) {
    session.look_again(uri::to_path(&params.text_document.uri).as_slice());
}

pub fn settings(session: &mut Session, params: DidChangeConfigurationParams) {
    session.change_settings(&params.settings);
}

pub fn files(session: &mut Session, params: DidChangeWatchedFilesParams) {
    // The kind of each event is ignored: Helix calls its own creations and deletions changes.
    let paths: Vec<_> = params.changes.iter().filter_map(|event| uri::to_path(&event.uri)).collect();
    session.look_again(&paths);
}

pub fn folders(session: &mut Session, params: DidChangeWorkspaceFoldersParams) {
    let [added, removed]: [Vec<_>; 2] = [params.event.added, params.event.removed]
        .map(|folders| folders.iter().filter_map(|folder| uri::to_path(&folder.uri)).collect());
    session.change_roots(added, &removed);
}
