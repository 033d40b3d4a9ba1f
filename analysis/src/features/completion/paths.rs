//! The files and folders that an `include` or `load` can name.

use std::collections::BTreeMap;

use scheme_vfs::EntryKind;

use super::context::Cursor;
use super::{Completer, Completion, CompletionKind, Rank, Ranked};

pub(super) fn in_folder(completer: &Completer, cursor: &Cursor, folder: &str) -> Vec<Ranked> {
    let state = cursor.snapshot.state();
    let own = state.vfs.path(cursor.at.file);
    let bases = own.parent().filter(|it| it.is_absolute()).into_iter().chain(state.workspace_folders());
    let mut found = BTreeMap::new();
    for path in bases.flat_map(|base| state.vfs.children(&base.join(folder))) {
        let Some(name) = path.file_name().and_then(|it| it.to_str()) else { continue };
        let Some(score) = completer.score(cursor, name).filter(|_| !name.starts_with('.')) else { continue };
        let (label, kind) = match state.vfs.kind(&path) {
            Some(EntryKind::Folder) => (format!("{name}/"), CompletionKind::Folder),
            Some(EntryKind::File) if state.settings.possible_files().matches(&path) && *path != **own => {
                (name.into(), CompletionKind::File)
            }
            _ => continue,
        };
        let escaped = label.replace('\\', "\\\\").replace('"', "\\\"");
        found.insert(label, (Rank::of(score), Completion::verbatim(cursor, escaped, kind)));
    }
    found.into_values().collect()
}
