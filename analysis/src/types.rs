//! Type inference on the core tree. `docs/types.md` describes what it finds, and `docs/certainty.md` when it warns.
//!
//! A unit keeps only the types of its top-level bindings. Those of its local variables are inferred again when a
//! feature first asks for one.

mod atoms;
mod constant;
mod contents;
mod display;
mod duplicates;
mod format;
mod infer;
mod lattice;
mod memo;
mod procedure;
mod query;
mod record;
mod report;
mod signature;
mod slot;
mod survey;
mod tables;
mod term;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use infer::Inferred;
pub(crate) use infer::{Reuse, Scope};
pub(crate) use lattice::Type;
use parking_lot::Mutex;
pub(crate) use query::{Expectation, Fit};
use rustc_hash::FxHashMap;
use scheme_expander::{BindingId, Diagnostic, Span, Unit, UnitId};
pub(crate) use slot::{Place, Slot, find_slot};
pub(crate) use tables::{builtin_type, reflects, returns};

use crate::shield::with_stack;

/// Once the local variables of so many forms have been asked for, all are inferred.
const MOST_NEARBY: usize = 8;

/// Bindings with their types, sorted. A binding of which nothing is known is left out.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Types(Box<[(BindingId, Type)]>);

/// The result of the pass on one unit.
#[derive(Debug, Default)]
pub(crate) struct Typing {
    /// All that other units can read of it.
    pub(crate) globals: Types,
    pub(crate) diagnostics: Box<[Diagnostic]>,
    /// What it read of other units.
    reads: Types,
    locals: OnceLock<Arc<Locals>>,
    /// Until those are needed, the ones of a few sets of reused statements, each with those of all that are not reused.
    nearby: Mutex<Vec<(Vec<usize>, Arc<Locals>)>>,
    memo: Option<Box<memo::Memo>>,
}

#[derive(Debug)]
struct Locals {
    bound: Types,
    /// The written uses of variables where a test or an earlier call has told more.
    narrowed: FxHashMap<Span, Type>,
}

/// What the pass asks of its surroundings.
pub(crate) trait Surroundings {
    /// The type of another unit's binding, unless that unit is not available.
    fn type_of(&self, id: BindingId) -> Option<Type>;
    fn should_stop(&self) -> bool;
}

impl Typing {
    /// The types of local variables are kept only for [`Scope::Uses`], which is for a unit that is asked at once.
    pub(crate) fn of(unit: &Unit, surroundings: &dyn Surroundings, scope: Scope, reuse: Reuse) -> Typing {
        let mut inferred = infer::infer(unit, surroundings, scope, reuse);
        let locals = (scope == Scope::Uses).then(|| Locals::of(unit, &mut inferred));
        Typing {
            globals: inferred.types(unit, BindingId::is_global),
            diagnostics: inferred.diagnostics.into(),
            reads: Types::sorted(inferred.reads),
            memo: inferred.memo.map(Box::new),
            locals: locals.map(|it| OnceLock::from(Arc::new(it))).unwrap_or_default(),
            nearby: Mutex::default(),
        }
    }

    /// The units that it read from, in order.
    pub(crate) fn dependencies(&self) -> impl Iterator<Item = UnitId> {
        let groups = self.reads.0.chunk_by(|(a, _), (b, _)| a.unit() == b.unit());
        groups.filter_map(|group| group.first()?.0.unit())
    }

    /// Whether all that it read is still the same in the results that `typings` gives.
    pub(crate) fn is_current<'a>(&self, typings: impl Fn(UnitId) -> Option<&'a Typing>) -> bool {
        let is_same = |(id, then): &(BindingId, Type)| {
            id.unit().and_then(&typings).is_some_and(|typing| typing.globals.get(*id) == *then)
        };
        self.reads.0.iter().all(is_same)
    }

    fn holds_in(&self, surroundings: &dyn Surroundings) -> bool {
        self.reads.0.iter().all(|(id, then)| surroundings.type_of(*id).as_ref() == Some(then))
    }

    /// Answers as the other units did.
    pub(crate) fn surroundings(&self) -> &dyn Surroundings {
        &self.reads
    }

    /// The types of the local variables at a place, and perhaps of others.
    fn locals(&self, unit: &Unit, place: Option<Span>) -> Arc<Locals> {
        let infer = |reuse: Reuse<'_>| {
            Arc::new(Locals::of(unit, &mut infer::infer(unit, &self.reads, Scope::Uses, reuse)))
        };
        let mut nearby = self.nearby.lock();
        let reused = (0..unit.original_statements().len()).filter(|it| unit.reused_form(*it).is_some());
        let may_be_partial = self.memo.is_some() && self.locals.get().is_none() && nearby.len() < MOST_NEARBY;
        let Some(place) = place.filter(|_| may_be_partial && reused.clone().next().is_some()) else {
            return self.locals.get_or_init(|| infer(Reuse::Never)).clone();
        };
        let wanted = Vec::from_iter(reused.filter(|it| unit.may_have_code_from(*it, &[place])));
        if let Some((_, known)) = nearby.iter().find(|(inferred, _)| wanted.is_empty() || *inferred == wanted)
        {
            return known.clone();
        }
        let found = infer(Reuse::Beside(self, &wanted));
        nearby.push((wanted, found.clone()));
        found
    }

    /// How many top-level statements were inferred, if the others were recalled.
    #[cfg(test)]
    pub(crate) fn inferred_statements(&self) -> Option<usize> {
        self.memo.as_ref().map(|it| it.inferred)
    }
}

impl Locals {
    fn of(unit: &Unit, inferred: &mut Inferred) -> Locals {
        let narrowed = std::mem::take(&mut inferred.narrowed);
        Locals { bound: inferred.types(unit, |id| !id.is_global()), narrowed }
    }
}

impl Types {
    pub(crate) fn get(&self, id: BindingId) -> Type {
        self.type_of(id).unwrap_or(Type::ANY)
    }

    fn sorted(types: FxHashMap<BindingId, Type>) -> Types {
        let mut types: Box<[_]> = types.into_iter().collect();
        types.sort_unstable_by_key(|(id, _)| *id);
        Types(types)
    }
}

impl Surroundings for Types {
    fn type_of(&self, id: BindingId) -> Option<Type> {
        let index = self.0.binary_search_by_key(&id, |(id, _)| *id).ok()?;
        self.0.get(index).map(|(_, found)| found.clone())
    }

    fn should_stop(&self) -> bool {
        false
    }
}
