//! The types of variables: as they are bound, as they are read, and as tests and calls narrow them.

use scheme_expander::BindingId;
use scheme_expander::tree::{Expr, ExprKind, Formals};

use super::Inferrer;
use crate::types::atoms::Atoms;
use crate::types::lattice::Type;

/// What a script gives a variable that another script is to set.
const PLACEHOLDERS: [Atoms; 4] = [Atoms::FALSE, Atoms::TRUE, Atoms::NULL, Atoms::VOID];

impl Inferrer<'_> {
    pub(super) fn variable(&mut self, id: BindingId) -> Type {
        if id.unit() != Some(self.unit.id()) {
            return self.imported(id);
        } else if let Some(narrowed) = self.at.flow.fact(id) {
            return narrowed.clone();
        }
        let bound = self.defined(id);
        let is_placeholder = id.is_global() && PLACEHOLDERS.contains(&bound.atoms) && self.is_script();
        if is_placeholder && self.at.exits.is_some() { bound.doubted() } else { bound }
    }

    /// Gives a variable its first value.
    pub(super) fn bind(&mut self, id: BindingId, value: &Type) {
        let bound = self.as_held_by(id, value.single());
        self.variables.insert(id, bound);
    }

    pub(super) fn bind_values(&mut self, formals: &Formals, values: &Type) {
        let count = if formals.rest.is_some() { usize::MAX } else { formals.required.len() };
        for (index, id) in formals.required.iter().enumerate() {
            self.bind(*id, &values.nth_value(index, count));
        }
        formals.rest.into_iter().for_each(|id| self.bind(id, &Type::list_of(&Type::ANY)));
    }

    /// The type of a variable that starts with a value, given all that may happen to both.
    pub(super) fn as_held_by(&self, id: BindingId, mut held: Type) -> Type {
        let usage = self.survey.variables.get(&id);
        if let Some(stored) = usage.and_then(|it| it.stored.as_ref()) {
            held = held.join(stored);
        }
        if usage.is_some_and(|it| it.is_shared) || (id.is_global() && !self.is_script()) {
            held = held.forgetting(self.survey.changed).shared();
        }
        if usage.is_some_and(|it| it.is_obscure) { held.doubted() } else { held }
    }

    /// Whether a variable keeps the value that it is bound to.
    pub(super) fn is_constant(&self, id: BindingId) -> bool {
        self.survey.variables.get(&id).is_none_or(|it| it.stored.is_none() && !it.is_obscure)
    }

    /// The variable that an expression is, if what is learnt of its value stays true.
    pub(super) fn subject(&self, expr: &Expr) -> Option<BindingId> {
        let ExprKind::Variable(id) = expr.kind else { return None };
        let is_own = !id.is_global() || (id.unit() == Some(self.unit.id()) && !self.is_script());
        if is_own && id.is_global() && self.memo.is_some() {
            self.log.subjects.borrow_mut().push(id);
        }
        (is_own && self.is_constant(id)).then_some(id)
    }

    /// Notes what one use of a variable wants of it.
    pub(super) fn hint(&mut self, id: BindingId, wanted: Type) {
        self.hints.entry(id).and_modify(|known| *known = known.join(&wanted)).or_insert(wanted);
    }

    /// Notes that a path is chosen by an expression's value. If that is a variable of which nothing is known yet, it may
    /// have any type, whatever its uses want.
    pub(super) fn note_tested(&mut self, expr: &Expr) {
        if let ExprKind::Variable(id) = expr.kind
            && !id.is_global()
            && self.at.flow.fact(id).is_none()
        {
            self.hints.insert(id, Type::ANY);
        }
    }

    fn is_script(&self) -> bool {
        self.unit.libraries().is_empty()
    }

    /// A built-in, or a binding of another unit.
    fn imported(&mut self, id: BindingId) -> Type {
        if id.unit().is_none() {
            return self.survey.builtins.get(&id).cloned().unwrap_or(Type::ANY);
        } else if self.survey.variables.contains_key(&id) {
            // It is assigned here, which some implementations allow.
            return Type::ANY;
        }
        let Some(found) = self.reads.get(&id).cloned().or_else(|| self.surroundings.type_of(id)) else {
            return Type::ANY;
        };
        self.reads.entry(id).or_insert(found).forgetting(self.survey.changed).shared()
    }
}
