//! What the headers of the indexed libraries export and import, and what scripts define, kept so that completion need not visit each.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use scheme_file_linkage::Linkage;
use scheme_library_index::{Header, LibraryHeader, LibraryIndex, LibraryName};
use scheme_vfs::FileId;

use super::keyed::Key;

#[derive(Clone, Default)]
pub(crate) struct Outlines {
    headers: FxHashMap<FileId, Arc<Header>>,
    /// The files that export each name.
    exports: BTreeMap<Box<str>, Vec<FileId>>,
    /// How many scripts seem to define each name.
    definitions: BTreeMap<Box<str>, usize>,
    /// From a library's name to all that any of its providers may import. It needs no analysis.
    imports: Linkage<Key>,
}

pub(crate) type Importers = Box<dyn Fn(&LibraryName) -> bool>;

impl Outlines {
    /// Replaces a file's header, after the index has been told of it.
    pub(super) fn set(&mut self, file: FileId, header: Option<Arc<Header>>, index: &LibraryIndex<FileId>) {
        let new = header.filter(|it| !it.libraries().is_empty() || !it.definitions().is_empty());
        let old = self.headers.remove(&file);
        self.headers.extend(new.clone().map(|it| (file, it)));
        for name in new.iter().flat_map(|it| it.definitions()) {
            *self.definitions.entry(name.as_str().into()).or_default() += 1;
        }
        for name in old.iter().flat_map(|it| it.definitions()) {
            match self.definitions.get_mut(name.as_str()) {
                Some(count @ 2..) => *count -= 1,
                _ => drop(self.definitions.remove(name.as_str())),
            }
        }
        let [old, new] = [&old, &new].map(|header| header.as_deref().map_or(&[][..], Header::libraries));
        for export in old.iter().flat_map(|it| &it.exports) {
            let Some(files) = self.exports.get_mut(export.name.as_str()) else { continue };
            files.retain(|it| *it != file);
            if files.is_empty() {
                self.exports.remove(export.name.as_str());
            }
        }
        for export in new.iter().flat_map(|it| &it.exports) {
            let files = self.exports.entry(export.name.as_str().into()).or_default();
            files.extend((files.last() != Some(&file)).then_some(file));
        }
        for LibraryHeader { name, .. } in old.iter().chain(new) {
            let headers = index.providers(name).iter().filter_map(|file| self.headers.get(file));
            let namesakes = headers.flat_map(|it| it.libraries()).filter(|it| it.name == *name);
            let imports = namesakes.flat_map(|it| &it.imports).map(|it| Key::of(&it.name));
            self.imports.set_needs(Key::of(name), imports);
        }
    }

    /// The exported names that start like this, in order.
    pub(crate) fn exports<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = &'a str> {
        starting_with(&self.exports, prefix)
    }

    /// The same for the names that scripts seem to define.
    pub(crate) fn script_definitions<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = &'a str> {
        starting_with(&self.definitions, prefix)
    }

    pub(crate) fn export_count(&self) -> usize {
        self.exports.len()
    }

    /// The files that may export a name.
    pub(crate) fn exporters(&self, name: &str) -> impl Iterator<Item = FileId> {
        self.exports.get(name).into_iter().flatten().copied()
    }

    /// The names that a file's libraries export.
    pub(super) fn exports_of(&self, file: FileId) -> impl Iterator<Item = &str> {
        let libraries = self.headers.get(&file).into_iter().flat_map(|it| it.libraries());
        libraries.flat_map(|it| &it.exports).map(|it| it.name.as_str())
    }

    /// Tells whether a library is one of these, or imports one, directly or not.
    pub(crate) fn importers(&self, libraries: &[&LibraryName]) -> Importers {
        let keys = self.imports.dependents(libraries.iter().map(Key::of));
        Box::new(move |library| keys.binary_search(&Key::of(library)).is_ok())
    }
}

pub(super) fn starting_with<'a, T>(
    names: &'a BTreeMap<Box<str>, T>,
    prefix: &'a str,
) -> impl Iterator<Item = &'a str> {
    let later = names.range::<str, _>((Bound::Included(prefix), Bound::Unbounded));
    later.map(|(name, _)| &**name).take_while(move |name| name.starts_with(prefix))
}
