//! Counts of what was analysed, and of what could not be.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::Snapshot;

/// The size of a workspace, and the gaps in its analysis.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The files that get diagnostics.
    pub files: usize,
    /// The files that are loaded because something needs them.
    pub dependency_files: usize,
    /// How often a file has been analysed since the workspace was made.
    pub analysed: u64,
    /// The macro uses that were left unexpanded, by cause. Variants for other implementations do not count.
    pub unexpanded: BTreeMap<String, usize>,
}

/// Analyses the whole workspace, if that is still to do, and counts.
pub fn statistics(snapshot: &Snapshot) -> Statistics {
    let units = snapshot.all_units();
    let state = snapshot.state();
    let native = units.iter().filter(|unit| !state.is_foreign(crate::FileId(unit.id().0)));
    let (mut unexpanded, mut seen) = (BTreeMap::new(), FxHashSet::default());
    for each in native.flat_map(|unit| unit.unexpanded()) {
        let is_own =
            state.sources.get(&each.span.source).is_some_and(|file| state[*file].standing.is_member());
        if is_own && seen.insert(each.span) {
            *unexpanded.entry(each.cause.clone()).or_default() += 1;
        }
    }
    let (files, dependency_files) = (state.members().len(), state.dependencies.len());
    Statistics { files, dependency_files, analysed: state.analysed, unexpanded }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::fixture::Fixture;

    #[test]
    fn counts_the_uses_that_were_not_expanded() {
        for (sandbox, expected) in [(false, 2), (true, 0)] {
            let fixture = Fixture::with_settings(
                "(define-syntax m (lambda (s) #'1)) (m) (m)",
                json!({"sandbox": sandbox}),
            );
            assert_eq!(fixture.snapshot(super::statistics).unexpanded.values().sum::<usize>(), expected);
        }
    }
}
