//! Tells whether loading a module does more than define its names.

use super::Expander;
use crate::model::tree::Statement;
use crate::model::*;

impl Expander<'_> {
    /// Whether the top-level statements from one on may have effects. A definition is taken to have none, unless its
    /// value is not understood, assigns a global variable, or calls a procedure whose name ends in `!`.
    pub(super) fn has_effects_from(&mut self, first: usize) -> bool {
        let statements = self.unit.core.statements.get(first..).unwrap_or_default();
        let is_idle = |it: &Statement| matches!(it.value.kind, ExprKind::Unspecified | ExprKind::Constant(_));
        statements.iter().any(|it| it.formals.is_none() && !is_idle(it))
            || (first..self.unit.core.statements.len()).any(|index| {
                let value = &self.unit.core.statements[index].value;
                let known =
                    self.unit.reused_code(value).map(|it| it.has_effects).ok_or_else(|| value.clone());
                known.unwrap_or_else(|value| self.has_effects(&value))
            })
    }

    pub(super) fn has_effects(&mut self, value: &Expr) -> bool {
        let mut pending = vec![value];
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Unknown(..) => return true,
                ExprKind::Assign(variable, _) if variable.is_global() => return true,
                ExprKind::Call(call) if call.first().is_some_and(|it| self.is_mutator(it)) => return true,
                ExprKind::Lambda(_) => {}
                _ => expr.for_each_child(|child| pending.push(child)),
            }
        }
        false
    }

    fn is_mutator(&mut self, operator: &Expr) -> bool {
        let ExprKind::Variable(id) = operator.kind else { return false };
        Builtin::of(id)
            .map(Builtin::name)
            .or_else(|| Some(&self.binding(id)?.name))
            .is_some_and(|it| it.ends_with('!'))
    }
}
