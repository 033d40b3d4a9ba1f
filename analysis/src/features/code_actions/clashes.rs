//! Finds the names that a library cannot export, because an importer has another meaning for them.
//!
//! The headers and texts tell which importers might, and only those are analysed.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use scheme_document::{Node, TextRange};
use scheme_expander::{Binding, BindingId, BindingKind, Library, Name};
use scheme_library_index::{ImportSet, LibraryName};
use scheme_vfs::FileId;

use super::site::Site;
use crate::features::library_name::{set_around, universal_builtins};
use crate::snapshot::node_of;
use crate::state::{State, Text};

/// How many imports of the library are analysed.
const MAX_SUSPECTS: usize = 32;

/// An import that would bring in the new names.
struct Import {
    file: FileId,
    text: Arc<Text>,
    /// The library's name.
    range: TextRange,
    /// Each new name as it would arrive, with its binding.
    arrivals: Vec<(String, BindingId)>,
}

/// Why an importer may have a name already, likeliest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Suspicion {
    Written,
    Imported,
    Included,
}

/// Those of a library's definitions whose names are taken where it is imported.
pub(super) fn clashes(
    site: &Site,
    library: &Library,
    defined: &[(BindingId, &Binding)],
) -> FxHashSet<BindingId> {
    let snapshot = site.snapshot;
    let mut taken = FxHashSet::default();
    let suspects = suspects(&snapshot.state(), library, defined);
    for import in suspects {
        for unit in snapshot.units(import.file) {
            let is_ours = unit.imports().iter().any(|it| {
                (it.name_span.source, it.name_span.range) == (import.text.source, import.range)
                    && it.unit.is_none_or(|provider| provider == site.unit.id())
            });
            let visible = is_ours.then(|| unit.names_at(import.text.source, import.range.start()));
            for other in visible.into_iter().flatten() {
                let namesakes = import.arrivals.iter().filter(|(name, _)| *name == *other.name);
                let differs = |id: &BindingId| {
                    snapshot
                        .symbol(other.binding)
                        .is_some_and(|it| it.id != *id && it.kind != BindingKind::Unknown)
                };
                taken.extend(namesakes.map(|(_, id)| *id).filter(differs));
            }
        }
    }
    taken
}

fn suspects(state: &State, library: &Library, defined: &[(BindingId, &Binding)]) -> Vec<Import> {
    if defined.is_empty() {
        return Vec::new();
    }
    let name = LibraryName::new(library.name().iter().map(Name::as_str));
    let is_new = |name: &str| defined.iter().any(|(_, it)| it.name().as_str() == name);
    // A made name is written only in parts.
    let words = defined.iter().flat_map(|(_, it)| {
        let stem = it.made_from().and_then(|parts| it.name().get(parts.first()?.bytes.clone()));
        [it.name().as_str()].into_iter().chain(stem)
    });
    let words: FxHashSet<&str> = words.collect();
    let exporters = defined.iter().flat_map(|(_, it)| state.outlines.exporters(it.name()));
    let exporters =
        exporters.filter_map(|file| state[file].text.as_ref()).flat_map(|it| it.header.libraries());
    let exporters: FxHashSet<&LibraryName> = exporters.map(|it| &it.name).collect();
    let is_builtin = universal_builtins().any(|it| is_new(it.name()));

    let suspicion = |text: &Text, set: &ImportSet<Node>| {
        let words: FxHashSet<String> = words
            .iter()
            .flat_map(|it| set.spellings(it))
            .chain(words.iter().map(|it| it.to_string()))
            .collect();
        let is_word = |node: Node| words.contains(node.text());
        if words.iter().any(|it| text.document.text().contains(it))
            && text.document.tree().nodes().filter(|it| it.is_atom()).any(is_word)
        {
            Some(Suspicion::Written)
        } else if is_builtin || text.header.all_imports().any(|it| exporters.contains(&it.name)) {
            Some(Suspicion::Imported)
        } else {
            (!text.header.includes().is_empty()).then_some(Suspicion::Included)
        }
    };
    let mut found = Vec::new();
    for file in state.members().into_iter().filter(|file| !state.is_other_variant(*file)) {
        let Some(text) = &state[file].text else { continue };
        for import in text.header.all_imports().filter(|it| it.name == name) {
            let Some(set) = node_of(text.document.tree(), import.range).map(set_around) else { continue };
            let arrive =
                |&(id, it): &(_, &Binding)| set.spellings(it.name()).into_iter().map(move |name| (name, id));
            let arrivals: Vec<_> = defined.iter().flat_map(arrive).collect();
            if !arrivals.is_empty()
                && let Some(suspicion) = suspicion(text, &set)
            {
                let import = Import { file, text: text.clone(), range: import.range, arrivals };
                found.push(((suspicion, state.vfs.path(file)), import));
            }
        }
    }
    found.sort_by(|a, b| a.0.cmp(&b.0));
    found.into_iter().take(MAX_SUSPECTS).map(|(_, import)| import).collect()
}
