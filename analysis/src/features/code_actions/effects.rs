//! What evaluating an expression may do, and so what it can be moved past.

use rustc_hash::FxHashSet;
pub(super) use scheme_expander::Effect;
use scheme_expander::tree::RecordProcedure::{Accessor, Predicate};
use scheme_expander::tree::{ExprKind, Intrinsic};
use scheme_expander::{BindingId, Builtin};

use super::canonical::variable_of;
use super::program::{ExprId, Program};
use super::site::Site;
use crate::features::reflection::is_reflective;

/// An expression that takes more steps to judge is taken to do anything.
const MAX_STEPS: usize = 4096;

/// The order in which the definitions of a block are evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    AsWritten,
    Unspecified,
}

pub(super) struct Effects<'a, 'g> {
    pub(super) site: &'a Site<'a, 'g>,
    pub(super) program: &'a Program<'a>,
}

impl Effects<'_, '_> {
    /// Looks into the procedures of the same unit that the expression calls.
    pub(super) fn of(&self, id: ExprId) -> Effect {
        let program = self.program;
        let (mut pending, mut entered, mut worst) = (vec![id], FxHashSet::default(), Effect::Inert);
        for _ in 0..MAX_STEPS {
            let Some(id) = pending.pop().filter(|_| worst < Effect::Writes) else { return worst };
            worst = worst.max(match &program.expr(id).kind {
                ExprKind::Lambda(_) => continue,
                ExprKind::Variable(variable) if self.may_change(*variable) => Effect::Reads,
                ExprKind::Call(_) => match self.callee(id).map(|it| (it, &program.expr(it).kind)) {
                    Some((callee, ExprKind::Lambda(_))) => {
                        pending.extend(
                            entered.insert(callee).then(|| program.children(callee)).into_iter().flatten(),
                        );
                        Effect::Reads
                    }
                    Some((_, ExprKind::RecordProcedure(_, Accessor(_) | Predicate))) => Effect::Reads,
                    _ => self.of_builtin_call(id),
                },
                ExprKind::Intrinsic(Intrinsic::Cons | Intrinsic::Append | Intrinsic::ListToVector, _) => {
                    Effect::Reads
                }
                ExprKind::Unspecified
                | ExprKind::Constant(_)
                | ExprKind::Variable(_)
                | ExprKind::If(_)
                | ExprKind::And(_)
                | ExprKind::Or(_)
                | ExprKind::Block(_) => Effect::Inert,
                // Chez Scheme's `case` looks into its key.
                ExprKind::Case(_) => Effect::Reads,
                _ => Effect::Writes,
            });
            pending.extend(program.children(id));
        }
        Effect::Writes
    }

    /// What a call does once its operands are evaluated, if that is known from the operator being built in.
    pub(super) fn of_builtin_call(&self, call: ExprId) -> Effect {
        let operator = self.program.children(call).next().and_then(|it| variable_of(self.program.expr(it)));
        let builtin = operator.filter(|it| !self.program.is_assigned(*it)).and_then(Builtin::of);
        builtin.map_or(Effect::Writes, Builtin::effect)
    }

    /// Whether the parent evaluates `child` exactly once, and nothing that it may evaluate earlier can tell whether
    /// something with this effect has happened yet.
    pub(super) fn comes_first(&self, child: ExprId, effect: Effect) -> bool {
        let Some(parent) = self.program.parent(child) else { return false };
        let mut others = self.program.children(parent).filter(|it| *it != child);
        match self.program.expr(parent).kind {
            ExprKind::Call(_)
            | ExprKind::Intrinsic(Intrinsic::Cons | Intrinsic::Append | Intrinsic::ListToVector, _) => {
                others.all(|other| self.commutes(effect, other))
            }
            ExprKind::If(_)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Case(_)
            | ExprKind::Assign(..) => others.all(|other| other > child),
            ExprKind::Block(_) => {
                let is_rival = |other| self.program.is_defining(other) && self.program.is_defining(child);
                others
                    .filter(|other| *other < child || is_rival(*other))
                    .all(|other| self.commutes(effect, other))
            }
            _ => false,
        }
    }

    pub(super) fn commutes(&self, effect: Effect, other: ExprId) -> bool {
        effect == Effect::Inert || {
            let other = self.of(other);
            other == Effect::Inert || effect.max(other) < Effect::Writes
        }
    }

    pub(super) fn may_change(&self, variable: BindingId) -> bool {
        let symbol = self.site.snapshot.symbol(variable);
        self.program.is_assigned(variable)
            || symbol.is_none_or(|it| it.binding().is_some_and(|it| it.is_assigned()))
            || (self.is_script_variable(variable) && self.program.assigns_by_name())
    }

    fn is_script_variable(&self, variable: BindingId) -> bool {
        variable.is_global()
            && self.site.unit.libraries().is_empty()
            && self.site.unit.binding(variable).is_some()
    }

    /// The order of the definitions beside a variable's. That of a macro's output is not known.
    pub(super) fn order_around(&self, variable: BindingId) -> Order {
        let form = self.site.unit.binding(variable).and_then(|it| self.site.node_of(it.form()?));
        match form.and_then(|form| self.site.keyword(form)).as_deref() {
            None | Some("let" | "letrec" | "let-values") => Order::Unspecified,
            Some(_) => Order::AsWritten,
        }
    }

    /// Whether the top-level form around an expression can look at its own variables while it runs.
    pub(super) fn is_reflective(&self, id: ExprId) -> bool {
        let top = self.program.outward(id).last().unwrap_or(id);
        self.program.within(top).any(|it| is_reflective(&self.site.unit, self.program.expr(it)))
    }

    /// The expression that gives a call's operator its value.
    fn callee(&self, call: ExprId) -> Option<ExprId> {
        let operator = self.program.children(call).next()?;
        match variable_of(self.program.expr(operator)) {
            Some(variable) => self.program.value_of(variable).filter(|_| !self.may_change(variable)),
            None => Some(operator),
        }
    }
}
