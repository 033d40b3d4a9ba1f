//! Which libraries could supply a name that is missing, and the edit that imports it.

mod catalog;
mod edit;
mod module;

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use catalog::{Catalog, Source};
pub(crate) use module::add_option;
use rustc_hash::FxHashMap;
use scheme_document::TextSize;
use scheme_expander::{BindingId, Builtin, Name, Span, Unit};
use scheme_library_index::{Header, IncludeKind, LibraryHeader, LibraryName, implementation_of};
use scheme_vfs::FileId;

use crate::state::{Text, is_implementation};
use crate::{FilePosition, Snapshot};

/// How many inclusions are followed out to the file with the header.
const MAX_INCLUSIONS: usize = 64;

/// The parts of a library's name that say that it is not for its package's users.
const PRIVATE_PARTS: [&str; 2] = ["private", "internal"];

/// A name that a library exports.
#[derive(Clone)]
pub(crate) struct Importable {
    pub(crate) library: LibraryName,
    pub(crate) name: String,
    pub(crate) provider: Provider,
    pub(crate) source: Source,
}

#[derive(Clone)]
pub(crate) enum Provider {
    File(Arc<Header>),
    Builtin(&'static Builtin),
}

/// The library, program or script that would get the import.
pub(crate) struct Importer {
    text: Arc<Text>,
    /// The place itself, or for an included file the inclusion in the file that has the header.
    pub(crate) site: FilePosition,
    /// The first of the units that hold the place.
    unit: Arc<Unit>,
    path: PathBuf,
    is_program_file: bool,
    /// What is bound at its top level.
    bound: FxHashMap<Name, BindingId>,

    /// The answers of [`Self::may_clash`] so far.
    clashes: RefCell<FxHashMap<LibraryName, bool>>,
    included: Vec<Arc<Text>>,
}

fn import_site(snapshot: &Snapshot, file: FileId, offset: TextSize) -> Option<FilePosition> {
    let mut source = snapshot.text(file)?.source;
    let unit = snapshot.units(file).into_iter().next()?;
    let mut site = FilePosition { file, offset };
    for _ in 0..MAX_INCLUSIONS {
        let text = snapshot.text(site.file)?;
        if unit.sources().first() == Some(&source) || library_at(&text, site.offset).is_some() {
            return Some(site);
        }
        let Some(inclusion) = unit.inclusions().iter().find(|it| it.source == source) else {
            // A transformer read the file, so only the library is known.
            let [library] = unit.libraries() else { return None };
            let name = snapshot.location(library.name_span())?;
            return Some(FilePosition { file: name.file, offset: name.range.end() });
        };
        let place = snapshot.location(inclusion.span)?;
        let includer = snapshot.text(place.file)?;
        let mut loads = includer.header.includes().iter().filter(|it| it.kind == IncludeKind::Load);
        if loads.any(|it| it.range == place.range) {
            // A loaded file may have imports of its own.
            return Some(site);
        }
        (source, site) = (includer.source, FilePosition { file: place.file, offset: place.range.start() });
    }
    None
}

impl Importer {
    pub(crate) fn at(snapshot: &Snapshot, at: FilePosition) -> Option<Importer> {
        let site = import_site(snapshot, at.file, at.offset)?;
        snapshot.index_installed(site.file);
        let (source, units) = (snapshot.text(at.file)?.source, snapshot.units(at.file));
        let names = units.iter().flat_map(|unit| unit.unordered_top_level_names_at(source, at.offset));
        let parts = units.first()?.inclusions().iter().map(|it| Span { source: it.source, ..it.span });
        Some(Importer {
            included: parts.filter_map(|it| snapshot.text(snapshot.location(it)?.file)).collect(),

            clashes: RefCell::default(),
            text: snapshot.text(site.file)?,
            site,
            unit: units.first()?.clone(),
            path: snapshot.path(site.file),
            is_program_file: snapshot.path(site.file).extension().is_some_and(|it| it == "sps"),
            bound: names.map(|it| (it.name, it.binding)).collect(),
        })
    }

    fn library(&self) -> Option<&LibraryHeader> {
        library_at(&self.text, self.site.offset)
    }

    /// Whether it imports as Guile's modules do. A script that has only `import` forms goes on with those.
    fn uses_modules(&self) -> bool {
        let has =
            |word| self.text.document.tree().root().children().any(|it| it.head().as_deref() == Some(word));
        self.unit.profile().module_imports
            && self.library().map_or_else(|| has("use-modules") || !has("import"), |it| it.kind.has_options())
    }

    /// Whether a second meaning for a name would do harm. Among modules one hides the other, so only a used name counts.
    fn is_taken(&self, name: &Name) -> bool {
        let is_written = || self.included.iter().chain([&self.text]).any(|it| it.has_symbol(name));
        self.bound.contains_key(name) && (!self.unit.profile().module_imports || is_written())
    }

    fn imports(&self) -> &[scheme_library_index::Import] {
        self.library().map_or(self.text.header.imports(), |library| &library.imports)
    }

    fn has_imported(&self, library: &LibraryName) -> bool {
        self.imports().iter().any(|import| import.name == *library)
    }

    /// Whether an import would tie portable code to one implementation, or reach into a package's private parts.
    pub(crate) fn would_regret(&self, import: &Importable, catalog: &Catalog<'_>) -> bool {
        let parts = import.library.parts();
        let is_tied_to = |owner: &String| {
            let file_name = self.path.file_name().and_then(|it| it.to_str());
            file_name.and_then(implementation_of) == Some(owner)
                || self.imports().iter().any(|it| it.name.parts().first() == Some(owner))
        };
        let profile = self.unit.profile();
        // Modules mark a public constant with `%`.
        let is_private = || {
            parts.iter().any(|it| PRIVATE_PARTS.contains(&it.as_str()))
                || profile.is_secondary_library(parts)
                || import.name.starts_with(['%', '$']) && !profile.module_imports
        };
        let is_foreign = |library: &LibraryName| {
            library.parts().first().is_some_and(|it| {
                is_implementation(it) && !is_tied_to(it) && profile.program.as_ref() != Some(it)
            })
        };
        // A standard library makes a name portable, wherever it gets it from.
        let mut libraries = catalog.way_to_origin(import).take_while(|it| !is_standard(it));
        import.source != Source::Workspace
            && !self.has_imported(&import.library)
            && (is_private() || libraries.any(is_foreign))
    }

    /// Whether importing all of a library might give a name here a second meaning.
    fn may_clash(&self, import: &Importable) -> bool {
        *self.clashes.borrow_mut().entry(import.library.clone()).or_insert_with(|| self.has_clash(import))
    }

    fn has_clash(&self, import: &Importable) -> bool {
        match &import.provider {
            Provider::Builtin(builtin) => {
                let library = import.library.parts().join(" ");
                let differs = |it: &&Builtin| {
                    self.bound.get(it.name()).is_some_and(|bound| *bound != it.id())
                        && self.is_taken(it.name())
                };
                let mut differing = Builtin::in_table(builtin.table().name).iter().filter(differs);
                differing.any(|it| it.libraries().any(|it| it == library))
            }
            Provider::File(header) => {
                let libraries = header.libraries().iter().filter(|it| it.name == import.library);
                let mut exports = libraries.flat_map(|it| &it.exports);
                header.includes().iter().any(|it| it.kind == IncludeKind::Declarations)
                    || exports.any(|export| self.is_taken(&Name::new(&export.name)))
            }
        }
    }
}

/// Whether a report or a SRFI specifies a library.
fn is_standard(library: &LibraryName) -> bool {
    matches!(library.parts(), [first, _, ..] if ["srfi", "rnrs", "scheme"].contains(&first.as_str()))
}

fn library_at(text: &Text, offset: TextSize) -> Option<&LibraryHeader> {
    let is_open = |it: &LibraryHeader| !text.document.tree().node_at(it.range.start()).is_closed();
    let mut libraries = text.header.libraries().iter();
    // A module reaches to the very end of its file.
    let is_last = |it: &LibraryHeader| it.kind.has_options() && offset == TextSize::of(text.document.text());
    libraries.find(|it| it.range.contains(offset) || it.range.end() == offset && (is_open(it) || is_last(it)))
}

#[cfg(test)]
mod tests;
