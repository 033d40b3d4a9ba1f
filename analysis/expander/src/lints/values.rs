//! Finds the definitions of some variables, and tells whether the program would miss the computing of their values.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::*;

/// A value that takes more steps to judge is taken to have effects.
const MAX_STEPS: usize = 1024;

/// The definition of each variable of a unit, those of its transformers too.
pub(super) struct Values<'u> {
    unit: &'u Unit,
    statements: FxHashMap<BindingId, &'u Statement>,
    /// The variables that are defined under an exception handler, where raising is an effect too.
    handled: FxHashSet<BindingId>,
}

impl<'u> Values<'u> {
    pub(super) fn of(unit: &'u Unit) -> Values<'u> {
        let tops = || unit.core.statements.iter().chain(unit.core.definitions.values());
        let roots = unit.core.statements.iter().map(|it| &*it.value).chain(transformers(unit));
        let mut handled = FxHashSet::default();
        let inner = roots.flat_map(Expr::descendants).flat_map(|expr| {
            if is_handler(expr) {
                let under = expr.descendants().take(MAX_STEPS).flat_map(statements_of);
                handled.extend(under.flat_map(|it| &it.formals).flat_map(Formals::variables));
            }
            statements_of(expr)
        });
        let defined =
            |it: &'u Statement| it.formals.iter().flat_map(Formals::variables).map(move |id| (id, it));
        let statements = tops().chain(inner).flat_map(defined).collect();
        Values { unit, statements, handled }
    }

    /// Whether computing a binding's value may do more than end the program. It looks into the unit's own procedures.
    pub(super) fn may_have_effects(&self, id: BindingId) -> bool {
        let Some(statement) = self.statements.get(&id) else {
            return self.unit.binding(id).is_none_or(|it| it.kind != BindingKind::Macro);
        };
        let (mut pending, mut entered) = (vec![&*statement.value], FxHashSet::default());
        for _ in 0..MAX_STEPS {
            let Some(expr) = pending.pop() else { return false };
            match &expr.kind {
                ExprKind::Lambda(_) => continue,
                ExprKind::Call(_) if self.handled.contains(&id) => return true,
                ExprKind::Call(parts) => match parts.first().map(|it| self.value_of(it)) {
                    Some(callee @ Expr { kind: ExprKind::Lambda(_), .. }) => {
                        if entered.insert(std::ptr::from_ref(callee)) {
                            callee.for_each_child(|it| pending.push(it));
                        }
                    }
                    Some(callee) if self.is_effect_free(callee) => {}
                    _ => return true,
                },
                ExprKind::Assign(..)
                | ExprKind::Unknown(..)
                | ExprKind::SyntaxCase(_)
                | ExprKind::Intrinsic(
                    Intrinsic::Assert | Intrinsic::Guard | Intrinsic::Parameterize | Intrinsic::FluidLet,
                    _,
                ) => return true,
                _ => {}
            }
            expr.for_each_child(|it| pending.push(it));
        }
        true
    }

    /// What a variable always holds, or else the expression itself.
    fn value_of(&self, expr: &'u Expr) -> &'u Expr {
        let ExprKind::Variable(id) = expr.kind else { return expr };
        let is_constant = self.unit.binding(id).is_some_and(|it| !it.assigned);
        self.statements.get(&id).filter(|_| is_constant).map_or(expr, |it| &it.value)
    }

    fn is_effect_free(&self, callee: &Expr) -> bool {
        match &callee.kind {
            ExprKind::Variable(id) => {
                Builtin::of(*id).is_some_and(|it| it.effect() < Effect::Writes) || Builtin::is(*id, "values")
            }
            // A protocol, its own or a parent's, may do anything.
            ExprKind::RecordProcedure(record, RecordProcedure::Constructor) => {
                matches!(self.statements.get(record).map(|it| &it.value.kind),
                    Some(ExprKind::RecordType(it)) if it.protocol.is_none() && it.parent.is_none())
            }
            ExprKind::RecordProcedure(_, procedure) => !matches!(procedure, RecordProcedure::Mutator(_)),
            _ => false,
        }
    }
}

fn statements_of(expr: &Expr) -> &[Statement] {
    if let ExprKind::Block(statements) = &expr.kind { statements } else { &[] }
}

fn is_handler(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Intrinsic(Intrinsic::Guard, _))
        || Control::of(expr) == Some(Control::Catches)
}

/// The code of a unit's procedural macros.
pub(super) fn transformers(unit: &Unit) -> impl Iterator<Item = &Expr> {
    unit.bindings().filter_map(|(_, binding)| match &binding.meaning {
        Meaning::Transformer(transformer) => Some(&*transformer.code),
        _ => None,
    })
}
