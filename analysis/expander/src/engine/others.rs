//! Reads other units, and keeps a record of each read.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Language, declarations};
use crate::model::*;

/// Each method also takes the unit that is being expanded, and answers for that one without a record.
pub(crate) struct Others<'a> {
    pub(crate) host: &'a dyn Host,
    language: &'static Language,
    units: FxHashMap<UnitId, (Arc<Unit>, FxHashSet<Read>)>,
    /// Each use of a macro asks for the same names again.
    lookups: FxHashMap<(ScopeId, Key), Option<BindingId>>,
    /// Each use of an imported name asks for its meaning again.
    meanings: FxHashMap<BindingId, Meaning>,
}

impl<'a> Others<'a> {
    pub(super) fn new(host: &'a dyn Host, language: &'static Language) -> Others<'a> {
        let (units, lookups, meanings) = Default::default();
        Others { host, language, units, lookups, meanings }
    }

    pub(super) fn adopt(&mut self, unit: &Arc<Unit>) {
        self.units.entry(unit.id).or_insert_with(|| (unit.clone(), FxHashSet::default()));
    }

    /// The unit with this id, for making the read that is named.
    pub(super) fn read<'u>(
        &'u mut self,
        own: &'u Unit,
        id: UnitId,
        read: impl FnOnce() -> Read,
    ) -> Option<&'u Unit> {
        if id == own.id {
            return Some(own);
        }
        // Declarations never change, so nothing depends on them.
        if id.declared_index().is_some() {
            return declarations::unit(id, self.language);
        }
        if !self.units.contains_key(&id) {
            self.adopt(&self.host.unit(Some(id).filter(|id| *id != UnitId::BUILTIN)?)?);
        }
        let (unit, reads) = self.units.get_mut(&id)?;
        reads.insert(read());
        Some(unit)
    }

    pub(super) fn lookup(
        &mut self,
        own: &Unit,
        scope: ScopeId,
        name: &Name,
        marks: u64,
    ) -> Option<BindingId> {
        let question = (scope, Key::new(name, marks));
        if let Some(known) = self.lookups.get(&question) {
            return *known;
        }
        let unit = self.read(own, scope.unit, || Read::Lookup(scope.index, name.clone(), marks));
        let found = unit.and_then(|unit| unit.scopes_with(scope.index).lookup(scope.index, name, marks));
        *self.lookups.entry(question).or_insert(found)
    }

    pub(crate) fn meaning(&mut self, own: &Unit, id: BindingId) -> Meaning {
        if let Some(builtin) = Builtin::of(id) {
            return declarations::meaning(builtin, own.id, self.language).clone();
        }
        let as_used = |binding: &Binding| match &binding.meaning {
            Meaning::Forward(forward) if forward.is_variable => Meaning::Variable(None),
            meaning => meaning.clone(),
        };
        if let Some(known) = own.binding(id).map(as_used).or_else(|| self.meanings.get(&id).cloned()) {
            return known;
        }
        let binding = self.read(own, id.unit, || Read::Meaning(id)).and_then(|unit| unit.binding(id));
        let Some(meaning) = binding.map(as_used) else { return Meaning::Unknown };
        self.meanings.entry(id).or_insert(meaning).clone()
    }

    /// Whether an identifier with no known binding may have one all the same.
    pub(crate) fn may_be_bound(&mut self, own: &Unit, identifier: &Identifier, scope: ScopeId) -> bool {
        let name = &identifier.name;
        std::iter::once(scope).chain(identifier.contexts().map(|context| context.scope)).any(|scope| {
            let unit = self.read(own, scope.unit, || Read::MayBind(scope.index, name.clone()));
            unit.is_none_or(|unit| unit.scopes_with(scope.index).may_bind(scope.index, name))
        })
    }

    /// The built-ins that the units read so far give methods.
    pub(super) fn extended_builtins(&mut self) -> impl Iterator<Item = BindingId> {
        self.units.values_mut().flat_map(|(unit, reads)| {
            reads.insert(Read::Extended);
            unit.extended.iter().copied()
        })
    }

    /// The reads of each unit with their answers, added to those that are known from before.
    pub(super) fn into_dependencies(self, mut all: Vec<Dependency>) -> Vec<Dependency> {
        let known = all.len();
        for (unit, mut reads) in self.units.into_values() {
            let earlier = all[..known].binary_search_by_key(&unit.id, |it| it.unit).ok();
            let (old, least) =
                earlier.map_or((&[][..], Reliance::Interface), |at| (&all[at].reads, all[at].reliance));
            old.iter().for_each(|(read, _)| _ = reads.remove(read));
            if earlier.is_some() && reads.is_empty() {
                continue;
            }
            let reliance = reads.iter().map(|read| read.reliance(&unit)).fold(least, Reliance::max);
            let new = reads.into_iter().map(|read| (read.final_answer(&unit), read)).map(|(a, b)| (b, a));
            let reads = old.iter().cloned().chain(new).collect();
            let dependency = Dependency { unit: unit.id, reliance, reads, version: unit.version.clone() };
            match earlier {
                Some(at) => all[at] = dependency,
                None => all.push(dependency),
            }
        }
        all.sort_unstable_by_key(|dependency| dependency.unit);
        all
    }
}
