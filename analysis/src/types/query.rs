//! What features ask of types.

use scheme_expander::{BindingId, Builtin, Span, Unit};

use super::Typing;
use super::atoms::Atoms;
use super::lattice::Type;
use super::procedure::Procedure;
use super::slot::{Place, Slot};

/// What the call around a position wants there.
pub(crate) struct Expectation {
    wanted: Type,
    place: Place,
}

/// How a name suits an expectation, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Fits,
    Unknown,
    Clashes,
}

impl Typing {
    /// The type of one of the unit's own bindings.
    pub(crate) fn own(&self, unit: &Unit, id: BindingId) -> Type {
        match id.is_global() {
            true => self.globals.get(id),
            false => self.locals(unit, unit.binding(id).and_then(|it| it.form())).bound.get(id),
        }
    }

    /// The type of a variable at a written use, if a test has narrowed it there.
    pub(crate) fn narrowed(&self, unit: &Unit, used: Span) -> Option<String> {
        self.locals(unit, Some(used)).narrowed.get(&used).map(|it| it.with_doubt(it.shown()))
    }
}

impl Type {
    /// The type of a binding as users read it, unless nothing is known of it.
    pub(crate) fn described(&self, id: BindingId) -> Option<String> {
        self.is_informative().then(|| match (self.procedure(), Builtin::of(id)) {
            (Some(Procedure::Builtin(signature)), Some(builtin)) => signature.shown(builtin.arity()),
            _ => self.shown(),
        })
    }

    /// The same, marked if it is only probable.
    pub(crate) fn qualified(&self, id: BindingId) -> Option<String> {
        self.described(id).map(|text| if Builtin::of(id).is_some() { text } else { self.with_doubt(text) })
    }

    /// The type in at most about `length` bytes, unless nothing is certain of it.
    pub(crate) fn brief(&self, length: usize) -> Option<String> {
        (self.is_informative() && !self.is_guess()).then(|| self.abridged(length))
    }

    fn with_doubt(&self, text: String) -> String {
        if self.is_guess() { format!("{text} ; probably") } else { text }
    }

    /// Whether the value, or what it takes or gives as a procedure, may be of another kind than is shown.
    fn is_guess(&self) -> bool {
        let is_doubted = |it: &Type| it.is_informative() && !(it.atoms | Atoms::METHODS).holds(it.bound());
        is_doubted(self) || self.procedure().is_some_and(|it| it.parts().any(is_doubted))
    }

    /// What calling the value probably gives.
    pub(crate) fn probable_result(&self) -> Type {
        self.probable().result(None)
    }

    /// Whether a procedure has a known result, or `None` if neither the type nor the caller knows it for a procedure.
    pub(crate) fn has_known_result(&self, is_procedure: bool) -> Option<bool> {
        (is_procedure || self.atoms == Atoms::PROCEDURE).then(|| !self.probable_result().atoms.is_vague())
    }
}

impl Expectation {
    /// What is wanted of a name whose value, or whose call's, goes into a slot of a callee with this type.
    pub(crate) fn new(place: Place, operand: Option<(Type, Slot)>) -> Option<Expectation> {
        let wanted = operand.and_then(|(callee, Slot { index, count, .. })| {
            // The call may still lack arguments.
            let (clause, count) =
                (count..count + 8).find_map(|count| Some((callee.procedure()?.clause(count)?, count)))?;
            let wanted = clause.parameters.at(index, count).filter(|it| it.is_informative())?;
            Some(wanted.probable().only(Atoms::ALL - Atoms::METHODS))
        });
        (wanted.is_some() || matches!(place, Place::Operator))
            .then(|| Expectation { wanted: wanted.unwrap_or(Type::ANY), place })
    }

    pub(crate) fn fit(&self, offered: &Type) -> Fit {
        let own = offered.probable();
        let offered = match self.place {
            Place::Operator if own.is_informative() && !own.atoms.meets(Atoms::PROCEDURE) => {
                return Fit::Clashes;
            }
            Place::Operator if self.wanted == Type::ANY => return Fit::Unknown,
            Place::Operator => own.result(None).probable(),
            Place::Value => own,
        };
        match offered.is_informative() {
            false => Fit::Unknown,
            true if offered.overlaps(&self.wanted) => Fit::Fits,
            true => Fit::Clashes,
        }
    }
}
