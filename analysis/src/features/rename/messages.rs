//! Tells whether a value can only end up in an error message, as the name that a macro passes as `who` does.

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_expander::tree::{Expr, ExprKind, Statement};
use scheme_expander::{BindingId, Builtin, Unit};

use crate::types::returns;

/// Where the values of a unit's expressions go.
#[derive(Default)]
pub(super) struct Takers<'u> {
    /// The call that each operand belongs to, with its parts, and the index among the operands.
    operands: FxHashMap<*const Expr, (&'u Expr, &'u [Expr], usize)>,
    /// The variable that each expression is the definition of.
    defined: FxHashMap<*const Expr, BindingId>,
    values: FxHashMap<BindingId, &'u Expr>,
    uses: FxHashMap<BindingId, Vec<&'u Expr>>,
}

impl<'u> Takers<'u> {
    pub(super) fn of(unit: &'u Unit) -> Takers<'u> {
        let mut takers = Takers::default();
        takers.define(unit.statements());
        for expr in unit.statements().iter().flat_map(|it| it.value.descendants()) {
            match &expr.kind {
                ExprKind::Variable(id) => takers.uses.entry(*id).or_default().push(expr),
                ExprKind::Block(statements) => takers.define(statements),
                ExprKind::Call(parts) => {
                    let operands = parts.iter().skip(1).enumerate();
                    takers
                        .operands
                        .extend(operands.map(|(at, it)| (std::ptr::from_ref(it), (expr, &parts[..], at))));
                }
                _ => {}
            }
        }
        takers
    }

    /// Follows the value through local variables, built-ins and the unit's own procedures.
    pub(super) fn is_only_in_errors(&self, value: &'u Expr) -> bool {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(expr) = pending.pop().map(std::ptr::from_ref) {
            let variable = match self.operands.get(&expr) {
                Some((call, [Expr { kind: ExprKind::Variable(callee), .. }, ..], index)) => {
                    if let Some(builtin) = Builtin::of(*callee) {
                        pending.extend(returns(builtin).then_some(*call));
                        continue;
                    }
                    self.parameter(*callee, *index)
                }
                _ => self.defined.get(&expr).copied(),
            };
            let Some(variable) = variable.filter(|it| !it.is_global()) else { return false };
            pending.extend(self.uses.get(&variable).filter(|_| seen.insert(variable)).into_iter().flatten());
        }
        true
    }

    fn define(&mut self, statements: &'u [Statement]) {
        for Statement { formals, value, .. } in statements {
            if let Some([variable]) = formals.as_ref().map(|it| &*it.required) {
                self.defined.insert(&raw const **value, *variable);
                self.values.insert(*variable, value);
            }
        }
    }

    fn parameter(&self, procedure: BindingId, index: usize) -> Option<BindingId> {
        let ExprKind::Lambda(clauses) = &self.values.get(&procedure)?.kind else { return None };
        let [only] = &clauses[..] else { return None };
        only.formals.required.get(index).copied().or(only.formals.rest)
    }
}
