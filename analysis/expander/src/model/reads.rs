//! What one unit read of others. Each read keeps a fingerprint of its answer, so a unit needs expanding
//! again only if one of them would now be answered differently.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{BindingId, Name, Scope, Unit, fingerprint, unordered};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Read {
    /// A library's version and exported names.
    Exports(Box<[Name]>),
    /// What a spelling with these marks means in a scope.
    Lookup(Scope, Name, u64),
    /// Whether a scope may bind this name without it being known.
    MayBind(Scope, Name),
    /// A binding's name and meaning: a procedure's arity, its keywords and how it runs thunks, a macro's rules or code.
    Meaning(BindingId),
    /// The code of a variable's definition, which a transformer ran.
    Definition(BindingId),
    /// The top-level expressions that were run to set up a variable's library.
    Effects(BindingId),
    Property(BindingId, BindingId),
    /// The built-ins that have methods once it is loaded.
    Extended,
}

/// How much of a unit another one depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reliance {
    /// Only on what [`Unit::interface`] covers.
    Interface,
    /// Also on the bodies of its procedures.
    Bodies,
}

/// The fingerprints of a finished unit's macros and definitions, which are large and have many readers.
#[derive(Debug, Default)]
pub(crate) struct Answers(Mutex<FxHashMap<Read, u64>>);

impl Answers {
    fn lock(&self) -> MutexGuard<'_, FxHashMap<Read, u64>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read {
    pub(crate) fn answer(&self, unit: &Unit) -> u64 {
        match self {
            Read::Exports(name) => fingerprint(&unit.library(name).map(|library| library.fingerprint)),
            Read::Lookup(scope, name, marks) => {
                fingerprint(&unit.scopes_with(*scope).lookup(*scope, name, *marks))
            }
            Read::MayBind(scope, name) => unit.scopes_with(*scope).may_bind(*scope, name).into(),
            Read::Meaning(id) => fingerprint(&unit.binding(*id).map(|it| {
                (&it.name, &it.meaning, it.assigned, unit.trials.get(id), unit.keyword_procedures.get(id))
            })),
            Read::Definition(id) => fingerprint(&unit.definition(*id)),
            Read::Effects(id) => fingerprint(&unit.effects_for(*id)),
            Read::Extended => fingerprint(&unit.extended),
            Read::Property(subject, key) => {
                let own =
                    unordered(unit.properties.iter().filter(|it| it.subject == *subject && it.key == *key));
                fingerprint(&(own, unit.may_have_reexported(*subject).collect::<Vec<_>>()))
            }
        }
    }

    /// The same for a unit that will not change any more.
    pub(crate) fn final_answer(&self, unit: &Unit) -> u64 {
        let is_large = match self {
            Read::Meaning(id) => unit.binding(*id).is_some_and(|it| it.meaning.is_keyword()),
            _ => matches!(self, Read::Definition(_) | Read::Effects(_)),
        };
        if !is_large {
            return self.answer(unit);
        }
        let known = unit.answers.lock().get(self).copied();
        known.unwrap_or_else(|| {
            let answer = self.answer(unit);
            *unit.answers.lock().entry(self.clone()).or_insert(answer)
        })
    }

    pub(crate) fn reliance(&self, unit: &Unit) -> Reliance {
        let covered = match self {
            Read::Exports(_) | Read::Property(..) | Read::Extended => true,
            Read::Lookup(scope, ..) | Read::MayBind(scope, _) => {
                unit.scopes.get(*scope).is_some_and(|scope| scope.global)
            }
            Read::Meaning(id) => id.is_global(),
            Read::Definition(_) | Read::Effects(_) => false,
        };
        if covered { Reliance::Interface } else { Reliance::Bodies }
    }
}
