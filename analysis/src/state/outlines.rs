//! What the headers of the indexed libraries export and import, kept so that completion need not visit each.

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
    /// How often each name is exported.
    exports: BTreeMap<Box<str>, usize>,
    /// From a library's name to all that any of its providers may import. It needs no analysis.
    imports: Linkage<Key>,
}

/// A set of libraries.
pub(crate) struct Importers(Vec<Key>);

impl Outlines {
    /// Replaces a file's header, after the index has been told of it.
    pub(super) fn set(&mut self, file: FileId, header: Option<Arc<Header>>, index: &LibraryIndex<FileId>) {
        let new = header.filter(|it| !it.libraries().is_empty());
        let old = self.headers.remove(&file);
        self.headers.extend(new.clone().map(|it| (file, it)));
        let [old, new] = [&old, &new].map(|header| header.as_deref().map_or(&[][..], Header::libraries));
        for export in new.iter().flat_map(|it| &it.exports) {
            *self.exports.entry(export.name.as_str().into()).or_default() += 1;
        }
        for export in old.iter().flat_map(|it| &it.exports) {
            match self.exports.get_mut(export.name.as_str()) {
                Some(count) if *count > 1 => *count -= 1,
                _ => drop(self.exports.remove(export.name.as_str())),
            }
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
        let later = self.exports.range::<str, _>((Bound::Included(prefix), Bound::Unbounded));
        later.map(|(name, _)| &**name).take_while(move |name| name.starts_with(prefix))
    }

    pub(crate) fn export_count(&self) -> usize {
        self.exports.len()
    }

    /// These libraries and all that import them, directly or not.
    pub(crate) fn importers(&self, libraries: &[&LibraryName]) -> Importers {
        Importers(self.imports.dependents(libraries.iter().map(Key::of)))
    }
}

impl Importers {
    pub(crate) fn contains(&self, library: &LibraryName) -> bool {
        self.0.binary_search(&Key::of(library)).is_ok()
    }
}
