//! Find references, through renames, prefixes and macro templates.

use scheme_expander::Role;

use super::library_name;
use crate::{FilePosition, Location, Snapshot};

/// An identifier that means the same as the one asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    /// Where it is.
    pub location: Location,
    /// Whether it is the binder.
    pub is_definition: bool,
}

/// The references to what the identifier or library name at a position means, sorted by path and place.
pub fn references(snapshot: &Snapshot, at: FilePosition) -> Vec<Reference> {
    let Some(mut symbols) = snapshot.occurrence_at(at).map(|occurrence| occurrence.symbols) else {
        return to_library(snapshot, at);
    };
    let mut seen = rustc_hash::FxHashSet::default();
    symbols.retain(|symbol| seen.insert((symbol.name.clone(), snapshot.place(symbol).ok_or(symbol.id))));
    let uses = symbols.iter().flat_map(|symbol| snapshot.uses(symbol, at.file));
    let mut references: Vec<Reference> = uses
        .map(|it| Reference { location: it.location, is_definition: it.role == Role::Definition })
        .collect();
    references.sort_by_key(|reference| !reference.is_definition);
    snapshot.sort(&mut references, |reference| reference.location);
    references.dedup_by_key(|reference| reference.location);
    references
}

fn to_library(snapshot: &Snapshot, at: FilePosition) -> Vec<Reference> {
    let Some((name, _)) = library_name::at(snapshot, at) else { return Vec::new() };
    let (places, _) =
        library_name::mentions(snapshot, &name, &library_name::providers(snapshot, &name, at.file));
    let is_header = |place: Location| {
        let text = snapshot.text(place.file);
        text.is_some_and(|text| text.header.libraries().iter().any(|it| it.name_range == place.range))
    };
    places.into_iter().map(|location| Reference { location, is_definition: is_header(location) }).collect()
}

#[cfg(test)]
mod tests;
