//! The libraries that one importer can choose from. Only headers are read, so nothing has to be analysed.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use scheme_document::{Lexis, SyntaxTree};
use scheme_expander::{Builtin, Name};
use scheme_library_index::{Export, LibraryHeader, LibraryName};
use scheme_vfs::FileId;

use super::{Importable, Importer, Provider};
use crate::features::library_name::set_around;
use crate::state::{Importers, State, is_implementation};

/// How many re-exports are followed to the library that defines a name.
const MAX_REEXPORTS: usize = 16;
/// How many of the workspace's exports are compared with a typed text.
const MAX_NAMES: usize = 4096;

pub(crate) struct Catalog<'s> {
    state: &'s State,
    importer: &'s Importer,
    /// The loaded libraries outside the index.
    dependencies: FxHashMap<&'s LibraryName, (FileId, &'s LibraryHeader)>,
    /// The libraries that would close a cycle, once they are asked for.
    importers: OnceCell<Importers>,
}

impl<'s> Catalog<'s> {
    pub(crate) fn new(state: &'s State, importer: &'s Importer) -> Catalog<'s> {
        let loaded = state.dependencies.iter().flat_map(|&file| libraries_of(state, file));
        let loaded = loaded.filter(|(_, library)| state.index.providers(&library.name).is_empty());
        let dependencies = loaded.map(|it| (&it.1.name, it)).collect();
        Catalog { state, importer, dependencies, importers: OnceCell::new() }
    }

    /// The exported names that may match a typed text, with repeats. In a large workspace they are only the first of
    /// those that start with it, or with its first character.
    pub(crate) fn names(&self, typed: &'s str) -> impl Iterator<Item = &'s str> {
        let outlines = &self.state.outlines;
        let is_large = outlines.export_count() > MAX_NAMES;
        let initial = typed.chars().next().filter(|_| is_large).map_or("", |it| &typed[..it.len_utf8()]);
        let indexed =
            outlines.exports(typed).take(MAX_NAMES).chain(outlines.exports(initial).take(MAX_NAMES));
        let loaded = self.dependencies.values().flat_map(|(_, library)| &library.exports);
        indexed
            .chain(loaded.map(|it| it.name.as_str()))
            .chain(self.builtins().iter().map(|it| it.name().as_str()))
    }

    /// The exports of the indexed library that an import writes like this.
    pub(crate) fn names_in(&self, library: &str) -> impl Iterator<Item = &'s str> {
        let tree = SyntaxTree::parse(library, Lexis::default());
        let name = tree.root().children().next().and_then(LibraryName::from_node);
        let found = name.and_then(|name| self.find(&name));
        found.into_iter().flat_map(|(_, library)| &library.exports).map(|it| it.name.as_str())
    }

    /// The best libraries to import a name from: those imported already, then the workspace's, the
    /// dependencies, and the built-in ones.
    pub(crate) fn exporters(&self, name: &str, limit: usize) -> Vec<Importable> {
        let (state, importer, spelling) = (self.state, self.importer, Name::new(name));
        if importer.bound.contains_key(&spelling) {
            return Vec::new();
        }
        let indexed = state.outlines.exporters(name).flat_map(|file| libraries_of(state, file));
        let mut libraries: Vec<_> = (indexed.chain(self.dependencies.values().copied()))
            .filter(|&(file, library)| self.export(library, name).is_some() && self.is_usable(file, library))
            .collect();
        libraries.sort_by_cached_key(|&(file, library)| {
            (!importer.has_imported(&library.name), !state[file].standing.is_member(), library.name.parts())
        });
        libraries.dedup_by_key(|(_, library)| library.name.clone());
        let acyclic = libraries.into_iter().filter(|(_, library)| !self.closes_cycle(library)).take(limit);
        let mut found: Vec<_> = acyclic
            .filter_map(|(file, it)| Some((it.name.clone(), Provider::File(state[file].text.clone()?))))
            .collect();

        let rows = self.builtins().iter().filter(|row| *row.name() == spelling);
        let mut builtin: Vec<_> =
            rows.flat_map(|row| row.ranked_libraries().map(move |it| (it, row))).collect();
        builtin.retain(|((_, library), row)| {
            let owner = library.split(' ').next().filter(|it| is_implementation(it));
            owner.is_none_or(|it| state.settings.options.has_feature(it))
                && !row.table().legacy.iter().any(|it| it == library)
        });
        builtin.sort_by_key(|((rank, _), _)| *rank);
        for ((_, library), row) in builtin {
            let library = LibraryName::new(library.split(' '));
            found.retain(|(other, _)| *other != library);
            found.push((library, Provider::Builtin(row)));
        }
        found.sort_by_key(|(library, _)| !importer.has_imported(library));
        let importable = |(library, provider)| Importable { library, name: name.into(), provider };
        found.into_iter().take(limit).map(importable).collect()
    }

    /// The library that a name is re-exported from in the end, or else the one that exports it. The built-in
    /// libraries count as one, which is `None`.
    pub(crate) fn origin(&self, import: &Importable) -> Option<LibraryName> {
        let Provider::File(_) = import.provider else { return None };
        let mut origin = &import.library;
        for _ in 0..MAX_REEXPORTS {
            let Some(source) = self.reexported_from(origin, &import.name) else { break };
            self.find(source)?;
            origin = source;
        }
        Some(origin.clone())
    }

    fn reexported_from(&self, library: &LibraryName, name: &str) -> Option<&'s LibraryName> {
        let (file, library) = self.find(library)?;
        let tree = self.state[file].text.as_ref()?.document.tree();
        let clause = tree.node_at(self.export(library, name)?.range.start()).parent()?;
        let is_plain = clause.head().as_deref() == Some("export");
        let keeps_spelling =
            |written| set_around(tree.node_at(written)).spellings(name).iter().any(|it| it == name);
        let mut sources = library.imports.iter().filter(|import| match self.find(&import.name) {
            Some((_, source)) => self.export(source, name).is_some(),
            None => self.builtins().iter().filter(|row| row.name().as_str() == name).any(|row| {
                row.libraries().any(|it| it.split(' ').eq(import.name.parts().iter().map(String::as_str)))
            }),
        });
        Some(&sources.find(|import| is_plain && keeps_spelling(import.range.start()))?.name)
    }

    fn builtins(&self) -> &'static [Builtin] {
        self.importer.unit.profile().own_table.as_deref().map_or(&[], Builtin::in_table)
    }

    fn export(&self, library: &'s LibraryHeader, name: &str) -> Option<&'s Export> {
        let has_feature = |feature: &str| self.state.settings.options.has_feature(feature);
        library.exports.iter().find(|it| it.name == name && it.condition.holds(has_feature, |_| true))
    }

    fn is_usable(&self, file: FileId, library: &LibraryHeader) -> bool {
        let site = self.importer.site;
        library.kind.is_standard()
            && (file != site.file || library.range.end() <= site.offset)
            && !self.state.is_other_variant(file)
    }

    fn find(&self, name: &LibraryName) -> Option<(FileId, &'s LibraryHeader)> {
        let state = self.state;
        let file = match state.index.providers(name) {
            [] => return self.dependencies.get(name).copied(),
            [only] => *only,
            files => *files.iter().min_by_key(|&&it| (state.is_other_variant(it), state.vfs.path(it)))?,
        };
        Some((file, state[file].text.as_ref()?.library(name)?))
    }

    fn closes_cycle(&self, library: &LibraryHeader) -> bool {
        let Some(own) = self.importer.library() else { return false };
        let find = || {
            let mut reached = vec![&own.name];
            loop {
                // The way back may lead through dependencies, which are not in the outlines.
                let (importers, count) = (self.state.outlines.importers(&reached), reached.len());
                let others = self.dependencies.values().filter(|(_, it)| !importers(&it.name));
                let leading = others.filter(|(_, it)| it.imports.iter().any(|it| importers(&it.name)));
                reached.extend(leading.map(|(_, it)| &it.name));
                if reached.len() == count {
                    return importers;
                }
            }
        };
        self.importers.get_or_init(find)(&library.name)
    }
}

fn libraries_of(state: &State, file: FileId) -> impl Iterator<Item = (FileId, &LibraryHeader)> {
    state[file].text.iter().flat_map(|text| text.header.libraries()).map(move |library| (file, library))
}
