//! Fuzzy search among the definitions of the workspace.

use std::cmp::Reverse;
use std::sync::Arc;

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};
use rustc_hash::FxHashMap;
use scheme_expander::{SourceId, Unit};

use crate::snapshot::outline;
use crate::{Location, Snapshot, SymbolKind};

/// A definition somewhere in the workspace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorkspaceSymbol {
    /// The name that it defines.
    pub name: String,
    /// What sort of thing that is.
    pub kind: SymbolKind,
    /// Where the name is written.
    pub location: Location,
    /// The library, module or record around it.
    pub container: Option<String>,
}

/// At most `limit` libraries and top-level definitions whose names hold the characters of each word of `query` in
/// order, the best match first. A word in lower case ignores case.
pub fn workspace_symbols(snapshot: &Snapshot, query: &str, limit: usize) -> Vec<WorkspaceSymbol> {
    let mut owners: FxHashMap<SourceId, Vec<Arc<Unit>>> = FxHashMap::default();
    for unit in snapshot.all_units() {
        unit.sources().iter().for_each(|source| owners.entry(*source).or_default().push(unit.clone()));
    }
    // `!` and `$` are letters in Scheme, so the query has no operators.
    let pattern = Pattern::new(query, CaseMatching::Smart, Normalization::Smart, AtomKind::Fuzzy);
    let (mut matcher, mut buffer) = (Matcher::new(Config::DEFAULT), Vec::new());
    let mut found = Vec::new();
    for file in snapshot.files().into_iter().take_while(|_| !snapshot.is_cancelled()) {
        let Some(text) = snapshot.text(file) else { continue };
        let entries = outline(&text, owners.get(&text.source).map_or(&[], Vec::as_slice));
        for entry in entries.iter().filter(|it| it.is_global) {
            let Some(score) = pattern.score(Utf32Str::new(&entry.name, &mut buffer), &mut matcher) else {
                continue;
            };
            let symbol = WorkspaceSymbol {
                name: entry.name.clone(),
                kind: entry.kind,
                location: Location { file, range: entry.name_range },
                container: entry.parent.and_then(|parent| entries.get(parent)).map(|it| it.name.clone()),
            };
            found.push((score, symbol));
        }
    }
    if !query.trim().is_empty() {
        found.sort_by_key(|(score, it)| (it.name != query, Reverse(*score), it.name.len()));
    }
    found.into_iter().take(limit).map(|(_, symbol)| symbol).collect()
}

#[cfg(test)]
mod tests;
