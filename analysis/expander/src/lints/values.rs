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
    /// The variables that have been looked for in the reused forms.
    asked: FxHashSet<BindingId>,
}

impl<'u> Values<'u> {
    pub(super) fn of(unit: &'u Unit) -> Values<'u> {
        let (statements, handled, asked) = Default::default();
        let mut values = Values { unit, statements, handled, asked };
        let is_new = |it: &&Statement| unit.reused_code(&it.value).is_none();
        unit.core
            .statements
            .iter()
            .chain(unit.core.definitions.values())
            .filter(is_new)
            .for_each(|it| values.define(it));
        let roots = unit.core.statements.iter().filter(is_new).map(|it| &*it.value);
        let macros = transformers(unit).filter(|(_, it)| !it.is_reused()).map(|(_, it)| &**it.code());
        roots.chain(macros).for_each(|it| values.search(it));
        values
    }

    fn define(&mut self, statement: &'u Statement) {
        self.statements
            .extend(statement.formals.iter().flat_map(Formals::variables).map(|id| (id, statement)));
    }

    fn search(&mut self, root: &'u Expr) {
        for expr in root.descendants() {
            if is_handler(expr) {
                let under = expr.descendants().take(MAX_STEPS).flat_map(statements_of);
                self.handled.extend(under.flat_map(|it| &it.formals).flat_map(Formals::variables));
            }
            statements_of(expr).iter().for_each(|it| self.define(it));
        }
    }

    /// A reused form is searched only once one of its variables is asked for.
    fn statement(&mut self, id: BindingId) -> Option<&'u Statement> {
        let reused = match id.is_hashed() {
            _ if self.statements.contains_key(&id) || !self.asked.insert(id) || id.unit != self.unit.id => {
                Vec::new()
            }
            true => Vec::from_iter(self.unit.definition(id)),
            false => {
                let macros = transformers(self.unit).filter(|(_, it)| it.is_reused_with(id));
                macros.for_each(|(_, it)| self.search(it.code()));
                self.unit.reused_statements_around(id)
            }
        };
        for statement in reused {
            self.define(statement);
            self.search(&statement.value);
        }
        self.statements.get(&id).copied()
    }

    /// Whether computing a binding's value may do more than end the program. It looks into the unit's own procedures.
    pub(super) fn may_have_effects(&mut self, id: BindingId) -> bool {
        let Some(statement) = self.statement(id) else {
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
    fn value_of(&mut self, expr: &'u Expr) -> &'u Expr {
        let ExprKind::Variable(id) = expr.kind else { return expr };
        let is_constant = self.unit.binding(id).is_some_and(|it| !it.assigned);
        self.statement(id).filter(|_| is_constant).map_or(expr, |it| &it.value)
    }

    fn is_effect_free(&mut self, callee: &Expr) -> bool {
        match &callee.kind {
            ExprKind::Variable(id) => {
                Builtin::of(*id).is_some_and(|it| it.effect() < Effect::Writes) || Builtin::is(*id, "values")
            }
            // A protocol, its own or a parent's, may do anything.
            ExprKind::RecordProcedure(record, RecordProcedure::Constructor) => {
                matches!(self.statement(*record).map(|it| &it.value.kind),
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

/// A unit's procedural macros, apart from the local ones of reused forms.
pub(super) fn transformers(unit: &Unit) -> impl Iterator<Item = (BindingId, &Transformer)> {
    unit.new_bindings().filter_map(|(id, binding)| match &binding.meaning {
        Meaning::Transformer(transformer) => Some((id, &**transformer)),
        _ => None,
    })
}
