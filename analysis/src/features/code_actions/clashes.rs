//! Finds the names that a library cannot export, because an importer has another meaning for them.
//!
//! The headers and texts tell which importers might, and only those are analysed.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use scheme_document::{Node, TextRange};
use scheme_expander::{Binding, BindingId, BindingKind, Family, Library, Name};
use scheme_library_index::LibraryName;
use scheme_vfs::FileId;

use super::site::Site;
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
    prefix: String,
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
                let name = other.name.strip_prefix(&import.prefix);
                let namesakes = defined.iter().filter(|(_, it)| Some(it.name().as_str()) == name);
                let differs = |id: &BindingId| {
                    snapshot
                        .symbol(other.binding)
                        .is_some_and(|it| it.id != *id && it.kind != BindingKind::Unknown)
                };
                taken.extend(namesakes.map(|(id, _)| *id).filter(differs));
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
    let exporters = defined.iter().flat_map(|(_, it)| state.exporters_of(it.name()));
    let exporters =
        exporters.filter_map(|file| state[file].text.as_ref()).flat_map(|it| it.header.libraries());
    let exporters: FxHashSet<&LibraryName> = exporters.map(|it| &it.name).collect();
    let is_builtin =
        [Family::Chez, Family::R7rs].into_iter().flat_map(Family::builtins).any(|it| is_new(it.name()));

    let suspicion = |Import { text, prefix, .. }: &Import| {
        let is_word = |node: Node| words.contains(node.text().strip_prefix(prefix).unwrap_or(node.text()));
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
    for file in state.members().into_iter().filter(|file| !state.is_foreign(*file)) {
        let Some(text) = &state[file].text else { continue };
        let imports = text.header.all_imports().filter(|it| it.name == name).filter_map(|it| {
            let prefix = prefix(node_of(text.document.tree(), it.range)?)?;
            Some(Import { file, text: text.clone(), range: it.range, prefix })
        });
        found.extend(imports.filter_map(|it| Some(((suspicion(&it)?, state.vfs.path(file)), it))));
    }
    found.sort_by(|a, b| a.0.cmp(&b.0));
    found.into_iter().take(MAX_SUSPECTS).map(|(_, import)| import).collect()
}

/// What the import sets around a library's name put before each of its names. `None` if they take only listed ones.
fn prefix(library: Node<'_>) -> Option<String> {
    let mut prefix = String::new();
    for set in library.ancestors() {
        match set.head().as_deref() {
            Some("only") => return None,
            Some("prefix" | "add-prefix") => prefix.insert_str(0, &set.children().nth(2)?.symbol()?),
            Some("import") => break,
            _ => {}
        }
    }
    Some(prefix)
}
