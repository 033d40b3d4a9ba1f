//! Learns the arities of procedures, and notes the calls to check against them.

use super::keyword_arguments::keywords_of_clauses;
use super::{Call, Expander};
use crate::model::*;

impl Expander<'_> {
    /// Learns a variable's arity from the value that it is bound to.
    pub(crate) fn note_value(&mut self, formals: &Formals, value: &Expr) {
        self.note_context(value);
        let value = last_of(value);
        let ([variable], None) = (&*formals.required, formals.rest) else { return };
        match &value.kind {
            ExprKind::Lambda(clauses) => {
                self.note_procedure(*variable, arity_of_clauses(clauses));
                self.note_keywords(*variable, clauses);
            }
            _ if self.profile.first_class_macros && self.is_macro_value(value) => {
                self.set_meaning(*variable, Meaning::Unknown);
            }
            ExprKind::Variable(other) if self.is_certain() => self.notes.aliases.push((*variable, *other)),
            _ => {}
        }
    }

    /// Learns the arity of a record's constructor from its protocol. Without a parent, the protocol's parameter takes
    /// the fields.
    pub(crate) fn note_protocol(&mut self, protocol: &Expr, constructor: BindingId, fields: Option<usize>) {
        let ExprKind::Lambda(clauses) = &protocol.kind else { return };
        let [Clause { formals, body, .. }] = &clauses[..] else { return };
        if let ExprKind::Lambda(clauses) = &last_of(body).kind {
            self.note_procedure(constructor, arity_of_clauses(clauses));
        }
        if let ([new], Some(count)) = (&*formals.required, fields) {
            self.set_meaning(*new, Meaning::Variable(Some(Arity::exactly(count))));
        }
    }

    fn note_procedure(&mut self, variable: BindingId, arity: Option<Arity>) {
        if let Some(binding) = self.unit.binding_mut(variable) {
            (binding.kind, binding.meaning) = (BindingKind::Procedure, Meaning::Variable(arity));
            self.reuse.note_touched(variable);
        }
    }

    /// Whether an expression gives a macro, where macros are values.
    fn is_macro_value(&mut self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Unknown(what, _) => what.as_str() == "macro",
            ExprKind::Variable(other) => {
                matches!(
                    self.meaning(*other),
                    Meaning::Core(_) | Meaning::Transformer(_) | Meaning::Deferred(..)
                )
            }
            _ => false,
        }
    }

    /// Gives each alias and each noted call the arity of its procedure, now that all assignments are known.
    pub(super) fn settle_arities(&mut self) {
        for (alias, other) in std::mem::take(&mut self.notes.aliases) {
            // In a script, a name that is defined further down still means the built-in here.
            let place = |id| self.unit.binding(id)?.span;
            let comes_later = place(other)
                .zip(place(alias))
                .is_some_and(|(a, b)| a.source != b.source || a.order() > b.order());
            if let Some(arity) = self.arity_of(other).filter(|_| !comes_later) {
                self.note_procedure(alias, Some(arity));
                let keywords = self.keywords_of(other);
                self.unit.keyword_procedures.extend(keywords.map(|it| (alias, it)));
            }
        }
        let mut calls = std::mem::take(&mut self.notes.calls);
        for call in &mut calls {
            let Some(callee) = call.callee else { continue };
            let arity = self.arity_of(callee);
            call.keywords = arity.filter(|it| it.accepts(usize::MAX)).and_then(|_| self.keywords_of(callee));
            call.arity = arity.filter(|_| !call.is_applied);
        }
        self.notes.calls = calls;
    }

    /// Notes a call, whose parts have been expanded, to be checked at the end.
    pub(super) fn note_call(&mut self, parts: &[Expr], form: &Syntax) {
        let (callee, known, keywords) = match &parts[0].kind {
            ExprKind::Variable(id) => (Some(*id), self.settled_arity(*id), None),
            ExprKind::Lambda(clauses) => {
                (None, Some(arity_of_clauses(clauses)), keywords_of_clauses(None, clauses))
            }
            _ => return,
        };
        let (at, is_judged) = (self.at, self.is_certain() && !self.at.damaged);
        let call = |callee, arity, keywords, is_applied| Call {
            callee,
            arity,
            keywords,
            is_applied,
            form: form.clone(),
            at,
        };
        if keywords.is_none() && known.is_some_and(|it| it.is_none_or(|it| it.accepts(parts.len() - 1))) {
            self.notes.fitting_operators.extend(form.copied_operator());
        } else if is_judged {
            self.notes.calls.push(call(callee, known.flatten(), keywords, false));
        }
        let Some(callee) = callee.filter(|_| is_judged && self.profile.keyword_arguments) else { return };
        if let [_, Expr { kind: ExprKind::Variable(applied), .. }, _, _, ..] = parts
            && Builtin::is(callee, "apply")
        {
            self.notes.calls.push(call(Some(*applied), None, None, true));
        }
    }

    /// The arity of a callee, which may be unknown, if nothing that this unit goes on to do can tell more of its calls.
    /// Those that fit need not be kept, nor the code that macros have built inside them.
    fn settled_arity(&mut self, callee: BindingId) -> Option<Option<Arity>> {
        if let Some(builtin) = Builtin::of(callee) {
            return Some(builtin.arity());
        } else if callee.unit == self.unit.id || !self.is_certain() || self.at.damaged {
            return None;
        }
        // One that takes any number may take keywords.
        Some(self.binding(callee)?.arity()).filter(|it| it.is_none_or(|it| !it.accepts(usize::MAX)))
    }

    fn arity_of(&mut self, callee: BindingId) -> Option<Arity> {
        let Some(builtin) = Builtin::of(callee) else { return self.binding(callee)?.arity() };
        if self.profile.partly_known || self.notes.assignments.iter().any(|(assigned, _)| *assigned == callee)
        {
            return None;
        }
        let namesake = match self.profile.extending_tables.iter().find(|table| self.has_feature(table)) {
            // The script may be meant for another implementation, so only the portable procedures are judged.
            _ if self.profile.guessed_base => Builtin::portable(builtin.name())?,
            Some(table) => Builtin::in_table(table).iter().find(|row| row.name() == builtin.name())?,
            None => return builtin.arity(),
        };
        Some(builtin.arity()?.union(namesake.arity()?))
    }
}

/// The expression that gives a block its value.
pub(super) fn last_of(mut value: &Expr) -> &Expr {
    while let ExprKind::Block(statements) = &value.kind
        && let Some(last) = statements.last().filter(|last| last.formals.is_none())
    {
        value = &last.value;
    }
    value
}

fn arity_of_clauses(clauses: &[Clause]) -> Option<Arity> {
    let arity = |clause: &Clause| {
        let least = clause.formals.required.len();
        let is_fixed = clause.formals.rest.is_none() && clause.optional.is_empty();
        Arity::between(
            least,
            if is_fixed { Some(least) } else { clause.parameters.as_ref().and_then(|it| it.most()) },
        )
    };
    clauses.iter().map(arity).reduce(Arity::union)
}
