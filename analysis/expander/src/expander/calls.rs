//! Learns the arities of procedures, and checks calls against them.

use super::Expander;
use crate::forms::Form;
use crate::meaning::Meaning;
use crate::syntax::Syntax;
use crate::tree::{Clause, Expr, ExprKind, Formals};
use crate::{Arity, BindingId, BindingKind, Builtin, Code, Diagnostic, Dialect, Family, Span};

pub(super) struct Call {
    callee: Callee,
    form: Syntax,
    span: Span,
    under: Option<usize>,
}

enum Callee {
    Variable(BindingId),
    Procedure(Option<Arity>),
}

impl Expander<'_> {
    /// Learns a variable's arity from the value that it is bound to.
    pub(crate) fn note_value(&mut self, formals: &Formals, value: &Expr) {
        self.note_context(value);
        let value = last_of(value);
        let ([variable], None) = (&*formals.required, formals.rest) else { return };
        match &value.kind {
            ExprKind::Lambda(clauses) => self.note_procedure(*variable, arity_of_clauses(clauses)),
            _ if self.dialect == Dialect::S7 && self.is_macro_value(value) => {
                self.set_meaning(*variable, Meaning::Unknown)
            }
            ExprKind::Variable(other) if self.is_certain() => self.lints.aliases.push((*variable, *other)),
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
        }
    }

    /// In s7 a macro is a value, which a variable may hold.
    fn is_macro_value(&mut self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Unknown(what, _) => Form::named(what) == Some(Form::Macro),
            ExprKind::Variable(other) => {
                matches!(
                    self.meaning(*other),
                    Meaning::Core(_) | Meaning::Transformer(_) | Meaning::Deferred(..)
                )
            }
            _ => false,
        }
    }

    /// Gives each alias the arity of its procedure, now that all assignments are known.
    pub(super) fn settle_aliases(&mut self) {
        for (alias, other) in std::mem::take(&mut self.lints.aliases) {
            // In a script, a name that is defined further down still means the built-in here.
            let place = |id| self.unit.binding(id)?.span;
            let comes_later = place(other)
                .zip(place(alias))
                .is_some_and(|(a, b)| a.source != b.source || a.order() > b.order());
            if let Some(arity) = self.arity_of(other).filter(|_| !comes_later) {
                self.note_procedure(alias, Some(arity));
            }
        }
    }

    /// Notes a call, whose operator has been expanded, to be checked at the end.
    pub(super) fn note_call(&mut self, operator: &Expr, form: &Syntax) {
        let (callee, known) = match &operator.kind {
            ExprKind::Variable(id) => (Callee::Variable(*id), Builtin::of(*id).map(Builtin::arity)),
            ExprKind::Lambda(clauses) => {
                let arity = arity_of_clauses(clauses);
                (Callee::Procedure(arity), Some(arity))
            }
            _ => return,
        };
        let is_fine = known.is_some_and(|it| it.is_none_or(|it| it.accepts(form.items().len() - 1)));
        if is_fine {
            self.lints.fitting_operators.extend(copied_operator(form));
        } else if self.is_certain() && !self.at.damaged {
            self.lints.calls.push(Call {
                callee,
                form: form.clone(),
                span: self.at.site,
                under: self.at.under,
            });
        }
    }

    pub(super) fn check_calls(&mut self) {
        let mut misfits = Vec::new();
        for Call { callee, form, span, under } in std::mem::take(&mut self.lints.calls) {
            let [operator, operands @ ..] = form.items() else { continue };
            let arity = match callee {
                Callee::Variable(variable) => self.arity_of(variable),
                Callee::Procedure(arity) => arity,
            };
            let Some(arity) = arity.filter(|arity| !arity.accepts(operands.len())) else {
                self.lints.fitting_operators.extend(copied_operator(&form));
                continue;
            };
            // A library's template may hold a call that is meant to fail, or that this use never reaches.
            if form.items().iter().all(|part| !self.is_own(part.span())) {
                continue;
            }
            // In s7, a call among the operands may give any number of them.
            let may_splice =
                self.dialect == Dialect::S7 && operands.iter().any(|operand| operand.head().is_some());
            if may_splice && (operands.len()..64).any(|count| arity.accepts(count)) {
                continue;
            }
            let name = operator.name().map_or("this procedure".into(), |name| format!("`{name}`"));
            let call = if form.is_written() { "this call" } else { "a call that this expands to" };
            let message = format!("{name} takes {arity}, but {call} passes {}", operands.len());
            let help = "the call raises an exception when it is reached";
            misfits.push((
                copied_operator(&form),
                Diagnostic::new(Code::ArityMismatch, span, message).with_help(help),
                under,
            ));
        }
        misfits.retain(|(copied, ..)| copied.is_none_or(|it| !self.lints.fitting_operators.contains(&it)));
        self.lints.pending.extend(misfits.into_iter().map(|(_, diagnostic, under)| (diagnostic, under)));
    }

    fn arity_of(&mut self, callee: BindingId) -> Option<Arity> {
        let Some(builtin) = Builtin::of(callee) else { return self.binding(callee)?.arity() };
        if self.dialect.is_foreign() || self.lints.assignments.iter().any(|(assigned, _)| *assigned == callee)
        {
            return None;
        }
        let also = match self.dialect {
            // The script may be meant for another implementation, so only the portable procedures are judged.
            Dialect::Unmarked => Family::R7rs,
            Dialect::R7rs if self.has_feature("chibi") => Family::Chibi,
            _ => return builtin.arity(),
        };
        let namesake = also.builtins().iter().find(|row| row.name() == builtin.name())?;
        Some(builtin.arity()?.union(namesake.arity()?))
    }
}

/// The written operator of a call that a macro built. The macro may call it with each of several argument counts, of
/// which only one need be reached.
fn copied_operator(call: &Syntax) -> Option<Span> {
    call.head().filter(|operator| !call.is_written() && operator.is_written()).map(Syntax::span)
}

/// The expression that gives a block its value.
fn last_of(mut value: &Expr) -> &Expr {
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
        Arity::between(least, (clause.formals.rest.is_none() && clause.optional.is_empty()).then_some(least))
    };
    clauses.iter().map(arity).reduce(Arity::union)
}
