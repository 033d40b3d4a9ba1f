//! Whether a library lies where an implementation looks for it. The index finds it under any path, but they do not.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use scheme_document::{Node, SyntaxTree};
use scheme_library_index::{LibraryName, paths_with_endings};
use scheme_vfs::FileId;

use super::keyed::Key;
use super::{State, folder_of};

/// The procedures that can define a library from a file with any path.
const LOADERS: [&str; 3] = ["load", "load-library", "load-program"];

impl State {
    /// The libraries of a file that another file imports, and that no search will find.
    pub(crate) fn misplaced_libraries(&mut self, file: FileId) -> Vec<LibraryName> {
        let path = self.vfs.path(file).clone();
        let mut names: Vec<_> =
            self[file].text.iter().flat_map(|text| text.library_names()).cloned().collect();
        // The search for one library of a file defines the others too.
        if names.is_empty() || names.iter().any(|name| folder_of(&path, name).is_some()) {
            return Vec::new();
        }
        let mut keys: Vec<Key> = names
            .iter()
            .map(import_key)
            .chain(file_key(&path))
            .chain([any_key(), computed_load_key()])
            .collect();
        self.misplaced.set(file, keys.iter().copied());
        let Some(root) = self.root_around(&path).filter(|_| self.is_found_by_search(file)) else {
            return Vec::new();
        };
        if names.iter().any(|name| fits_under_some_name_of(&root, &path, name)) {
            return Vec::new();
        }
        let is_loaded = self.is_left_to_computed_loads(file, &mut keys);
        self.misplaced.set(file, keys);
        if is_loaded {
            return Vec::new();
        }
        names.retain(|name| {
            let importers: Vec<FileId> =
                self.mentions.files(import_key(name)).filter(|it| *it != file).collect();
            let mut folders: Vec<PathBuf> = self.roots.library_folders.clone();
            let mut is_needed = false;
            for importer in importers {
                if self[importer].standing.is_member() && self.provider(importer, name) == Some(file) {
                    is_needed = true;
                    let around = self.vfs.path(importer).ancestors().chain(path.ancestors());
                    folders.extend(around.filter(|it| it.starts_with(&root)).map(PathBuf::from));
                }
            }
            folders.sort();
            folders.dedup();
            is_needed && !folders.into_iter().any(|folder| self.leads_to(folder, name, file))
        });
        names
    }

    /// Whether a file's importers, direct or not, include one that loads a computed path, and no program that does
    /// without. Adds the mentions that the answer depends on to `keys`.
    fn is_left_to_computed_loads(&self, file: FileId, keys: &mut Vec<Key>) -> bool {
        let loaders: FxHashSet<FileId> = self.mentions.files(computed_load_key()).collect();
        if loaders.is_empty() {
            return false;
        }
        let (mut pending, mut seen, mut is_loaded) = (vec![file], FxHashSet::from_iter([file]), false);
        while let Some(next) = pending.pop() {
            let names = self[next].text.iter().flat_map(|text| text.library_names());
            let imports: Vec<Key> = names.map(import_key).collect();
            if imports.is_empty() {
                return false;
            }
            keys.extend(&imports);
            let importers = imports.into_iter().flat_map(|key| self.mentions.files(key));
            for importer in importers.filter(|it| self[*it].standing.is_member() && seen.insert(*it)) {
                if loaders.contains(&importer) {
                    is_loaded = true;
                } else {
                    pending.push(importer);
                }
            }
        }
        is_loaded
    }

    /// Whether importers depend on a file's path. They do not if Akku installs it, or if something loads it by name.
    pub(crate) fn is_found_by_search(&self, file: FileId) -> bool {
        let path = self.vfs.path(file);
        let mut loaders = file_key(path).into_iter().flat_map(|key| self.mentions.files(key));
        !loaders.any(|it| it != file && self[it].standing.is_member())
            && !self.is_in_akku_project(file)
            && !self.settings.scripts.matches(path)
    }

    /// The outermost folder of the workspace that holds a path.
    pub(crate) fn root_around(&self, real_path: &Path) -> Option<PathBuf> {
        self.roots.around(real_path).map(PathBuf::from)
    }

    /// Notes that a mention has come or gone, on which the answer of [`Self::misplaced_libraries`] may depend.
    pub(super) fn pend_misplaced(&mut self, key: Key) {
        for file in self.misplaced.files(key).collect::<Vec<_>>() {
            self.misplaced.set(file, []);
            self.pend(file);
        }
    }

    pub(super) fn pend_all_misplaced(&mut self) {
        self.pend_misplaced(any_key());
    }

    /// Whether a search from a folder finds a link to a library's file, or another copy of the library.
    fn leads_to(&mut self, folder: PathBuf, name: &LibraryName, file: FileId) -> bool {
        let ending = self.vfs.path(file).extension().map(|it| format!(".{}", it.display()));
        paths_with_endings(name, ending.as_slice())
            .iter()
            .any(|it| self.existing(&folder.join(it)) == Some(file))
            || self.look_up(folder, name).is_some()
    }
}

/// Stands among a file's mentions for an import of a library.
pub(super) fn import_key(name: &LibraryName) -> Key {
    Key::of(&("import", name))
}

/// Stands among a file's mentions if it has a form such as `(load path)` or `(for-each load paths)`.
pub(super) fn is_computed_load(form: Node<'_>) -> bool {
    let is_loader = |node: Node<'_>| node.symbol().is_some_and(|it| LOADERS.contains(&&*it));
    match (form.head().as_deref(), form.children().nth(1)) {
        (Some("for-each" | "map"), Some(procedure)) => is_loader(procedure),
        (Some(head), Some(path)) => LOADERS.contains(&head) && path.string().is_none(),
        _ => false,
    }
}

pub(super) fn has_computed_load(tree: &SyntaxTree) -> bool {
    let loaders = LOADERS.iter().flat_map(|it| tree.atoms_spelt(it, tree.root().range()));
    loaders.filter_map(Node::parent).any(is_computed_load)
}

pub(super) fn computed_load_key() -> Key {
    Key::of(&("computed", "load"))
}

fn file_key(path: &Path) -> Option<Key> {
    Some(Key::of(path.file_name()?.to_str()?))
}

/// Every misplaced file is filed under this too.
fn any_key() -> Key {
    Key::of(&())
}

/// A project does not choose the name of its checkout, so `(geo vec)` may be in `vec.sls` at the root.
fn fits_under_some_name_of(root: &Path, path: &Path, name: &LibraryName) -> bool {
    let Ok(inside) = path.strip_prefix(root) else { return false };
    // Chez Scheme takes a slash in a name for a folder.
    let pieces = LibraryName::new(name.parts().iter().flat_map(|part| part.split('/')));
    [name, &pieces].into_iter().any(|name| {
        let above = &name.parts()[..name.parts().len().saturating_sub(inside.iter().count())];
        folder_of(&root.join(PathBuf::from_iter(above)).join(inside), name).is_some()
    })
}
