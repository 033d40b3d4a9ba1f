//! Reads other units, and keeps a record of each read.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use crate::hygiene::Key;
use crate::ids::ScopeId;
use crate::reads::Read;
use crate::unit::Dependency;
use crate::{BindingId, Name, Reliance, Unit, UnitId};

#[derive(Default)]
pub(super) struct Foreign {
    units: FxHashMap<UnitId, (Arc<Unit>, FxHashSet<Read>)>,
    /// Each use of a macro asks for the same names again.
    lookups: FxHashMap<(ScopeId, Key), Option<BindingId>>,
}

impl Expander<'_> {
    pub(crate) fn adopt(&mut self, unit: &Arc<Unit>) {
        self.foreign.units.entry(unit.id).or_insert_with(|| (unit.clone(), FxHashSet::default()));
    }

    /// The unit with this id, which may be the one being expanded, for making the read that is named.
    pub(crate) fn read(&mut self, id: UnitId, read: impl FnOnce() -> Read) -> Option<&Unit> {
        if id == self.unit.id {
            return Some(&self.unit);
        }
        if !self.foreign.units.contains_key(&id) {
            let unit = self.host.unit(Some(id).filter(|id| *id != UnitId::BUILTIN)?)?;
            self.adopt(&unit);
        }
        let (unit, reads) = self.foreign.units.get_mut(&id)?;
        reads.insert(read());
        Some(unit)
    }

    pub(super) fn foreign_lookup(&mut self, scope: ScopeId, name: &Name, marks: u64) -> Option<BindingId> {
        let question = (scope, Key::new(name, marks));
        if let Some(known) = self.foreign.lookups.get(&question) {
            return *known;
        }
        let unit = self.read(scope.unit, || Read::Lookup(scope.index, name.clone(), marks));
        let found = unit.and_then(|unit| unit.scopes.lookup(scope.index, name, marks));
        *self.foreign.lookups.entry(question).or_insert(found)
    }

    /// Stores the reads in the unit.
    pub(super) fn settle_dependencies(&mut self) {
        for (id, (unit, reads)) in std::mem::take(&mut self.foreign.units) {
            let reliance = reads.iter().map(|read| read.reliance(&unit)).max().unwrap_or(Reliance::Interface);
            let reads =
                reads.into_iter().map(|read| (read.answer(&unit), read)).map(|(answer, read)| (read, answer));
            self.unit.dependencies.push(Dependency { unit: id, reliance, reads: reads.collect() });
        }
        self.unit.dependencies.sort_unstable_by_key(|dependency| dependency.unit);
    }
}
