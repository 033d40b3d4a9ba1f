//! The `let` family and `do`.

use std::sync::Arc;

use super::{Parameters, Use};
use crate::expander::Expander;
use crate::meaning::Meaning;
use crate::syntax::Syntax;
use crate::tree::{Expr, ExprKind, Formals, Statement};
use crate::{BindingId, BindingKind, Dialect};

/// Which of a form's variables its values see.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Parallel,
    Sequential,
    Recursive,
}

/// `(name value)`. The value may be missing in half-typed code.
struct Init<'s> {
    whole: &'s Syntax,
    name: &'s Syntax,
    value: &'s [Syntax],
}

impl Expander<'_> {
    pub(super) fn let_form(&mut self, it: Use<'_>) -> Option<Expr> {
        match it.operands {
            [name, bindings, body @ ..] if name.name().is_some() && bindings.as_list().is_some() => {
                Some(self.named_let(it, name, bindings, body))
            }
            _ => self.plain_let(it, Order::Parallel),
        }
    }

    pub(super) fn let_star(&mut self, it: Use<'_>) -> Option<Expr> {
        match it.operands {
            // s7's named `let*` makes a `lambda*`.
            [name, bindings, body @ ..] if name.name().is_some() && self.dialect == Dialect::S7 => {
                let inner = self.local_scope(it.scope);
                let variable = self.bind(name, inner, BindingKind::Procedure, Meaning::Variable(None));
                let procedure = self.lambda_of(it.form, bindings, body, Parameters::Extended, inner);
                Some(self.call_at_once(variable, procedure, Vec::new()))
            }
            _ => self.plain_let(it, Order::Sequential),
        }
    }

    pub(super) fn letrec(&mut self, it: Use<'_>) -> Option<Expr> {
        self.plain_let(it, Order::Recursive)
    }

    fn plain_let(&mut self, it: Use<'_>, order: Order) -> Option<Expr> {
        self.bind_in_order(it, order, |this, name, scope| {
            let variable = this.local_variable(name, scope);
            this.watch(variable, it.form);
            Formals::one(variable)
        })
    }

    pub(super) fn let_values(&mut self, it: Use<'_>, order: Order) -> Option<Expr> {
        self.bind_in_order(it, order, |this, names, scope| {
            this.formals(names, |this, name| this.local_variable(name, scope))
        })
    }

    fn bind_in_order(
        &mut self,
        it: Use<'_>,
        order: Order,
        mut bind: impl FnMut(&mut Self, &Syntax, u32) -> Formals,
    ) -> Option<Expr> {
        let [bindings, body @ ..] = it.operands else { return None };
        let inits = self.inits(bindings.as_list().map(|_| bindings)?, 1, it.scope);
        let mut inner = if order == Order::Sequential { it.scope } else { self.local_scope(it.scope) };
        let mut early = Vec::new();
        if order == Order::Recursive {
            early.extend(inits.iter().map(|init| bind(self, init.name, inner)));
            early.reverse();
            self.region_after(it.form.head()?, it.form, inner);
        }
        let mut statements = Vec::with_capacity(inits.len() + 1);
        for init in &inits {
            let value = self.initial_value(init, if order == Order::Parallel { it.scope } else { inner });
            if order == Order::Sequential {
                inner = self.local_scope(inner);
                self.region_after(init.whole, it.form, inner);
            }
            let formals = early.pop().unwrap_or_else(|| bind(self, init.name, inner));
            self.note_value(&formals, &value);
            statements.push(Statement { formals: Some(formals), value: Arc::new(value) });
        }
        statements.push(Statement::run(self.local_body(it.form, body, inner)));
        Some(self.block(statements))
    }

    fn named_let(&mut self, it: Use<'_>, name: &Syntax, bindings: &Syntax, body: &[Syntax]) -> Expr {
        let inits = self.inits(bindings, 1, it.scope);
        let values = inits.iter().map(|init| self.initial_value(init, it.scope)).collect();
        let outer = self.local_scope(it.scope);
        let variable = self.bind(name, outer, BindingKind::Procedure, Meaning::Variable(None));
        let inner = self.local_scope(outer);
        let required = inits.iter().map(|init| self.local_variable(init.name, inner)).collect();
        let body = self.local_body(it.form, body, inner);
        self.call_at_once(variable, self.procedure(Formals { required, rest: None }, body), values)
    }

    fn call_at_once(&mut self, variable: BindingId, procedure: Expr, operands: Vec<Expr>) -> Expr {
        self.note_value(&Formals::one(variable), &procedure);
        let call = self.call_variable(variable, operands);
        self.block(vec![Statement::define(variable, procedure), Statement::run(call)])
    }

    fn call_variable(&self, variable: BindingId, operands: Vec<Expr>) -> Expr {
        self.node(ExprKind::Call(
            [self.node(ExprKind::Variable(variable))].into_iter().chain(operands).collect(),
        ))
    }

    pub(super) fn do_loop(&mut self, it: Use<'_>) -> Option<Expr> {
        let [bindings, rest @ ..] = it.operands else { return None };
        let inits = self.inits(bindings.as_list().map(|_| bindings)?, 2, it.scope);
        let (exit, commands) = match rest {
            [exit, commands @ ..]
                if exit.head().is_some() || (exit.as_list().is_some() && self.dialect == Dialect::S7) =>
            {
                (exit.items(), commands)
            }
            _ => {
                self.misshapen(super::Form::Do, it);
                (&[][..], rest)
            }
        };
        let starts = inits
            .iter()
            .map(|init| {
                self.initial_value(
                    &Init { value: init.value.get(..1).unwrap_or_default(), ..*init },
                    it.scope,
                )
            })
            .collect();
        let (again, inner) = (self.temporary(it.scope), self.local_scope(it.scope));
        let required: Box<[BindingId]> =
            inits.iter().map(|init| self.local_variable(init.name, inner)).collect();
        let step = |(init, variable): (&Init<'_>, &BindingId)| match init.value {
            [_, step, ..] => self.expr(step, inner),
            _ => self.node(ExprKind::Variable(*variable)),
        };
        let steps = inits.iter().zip(&required).map(step).collect();
        self.region_after(bindings, it.form, inner);
        let (test, results) = exit.split_at(exit.len().min(1));
        let (test, result) = (self.sequence(test, inner), self.sequence(results, inner));
        let round = [self.sequence(commands, inner), self.call_variable(again, steps)].map(Statement::run);
        let body = self.choose(test, result, self.block(round.into()));
        Some(self.call_at_once(again, self.procedure(Formals { required, rest: None }, body), starts))
    }

    pub(super) fn receive(&mut self, it: Use<'_>) -> Option<Expr> {
        let [names, values, body @ ..] = it.operands else { return None };
        let (value, inner) = (Arc::new(self.expr(values, it.scope)), self.local_scope(it.scope));
        let formals = Some(self.formals(names, |this, name| this.local_variable(name, inner)));
        let body = self.local_body(it.form, body, inner);
        Some(self.block(vec![Statement { formals, value }, Statement::run(body)]))
    }

    pub(super) fn and_let_star(&mut self, it: Use<'_>) -> Option<Expr> {
        let [claws, body @ ..] = it.operands else { return None };
        let (mut scope, mut tests) = (it.scope, Vec::new());
        for claw in claws.as_proper()? {
            tests.push(match claw.items() {
                [name, value] => {
                    let value = self.expr(value, scope);
                    scope = self.local_scope(scope);
                    let variable = self.local_variable(name, scope);
                    (Some(Statement::define(variable, value)), self.node(ExprKind::Variable(variable)))
                }
                [test] => (None, self.expr(test, scope)),
                _ => (None, self.expr(claw, scope)),
            });
        }
        let last = (!body.is_empty()).then(|| self.local_body(it.form, body, scope));
        let all = tests.into_iter().rfold(last, |rest, (definition, test)| {
            let both = self.node(ExprKind::And([test].into_iter().chain(rest).collect()));
            Some(self.block(definition.into_iter().chain([Statement::run(both)]).collect()))
        });
        Some(all.unwrap_or_else(|| self.node(ExprKind::And(Box::default()))))
    }

    pub(super) fn let_optionals(&mut self, it: Use<'_>) -> Option<Expr> {
        let [list, bindings, body @ ..] = it.operands else { return None };
        let (mut scope, mut parts) = (it.scope, vec![self.expr(list, it.scope)]);
        for binding in bindings.parts().chain(bindings.name().map(|_| bindings)) {
            parts.extend(self.exprs(binding.items().get(1..).unwrap_or_default(), scope));
            scope = self.local_scope(scope);
            self.local_variable(binding.head().unwrap_or(binding), scope);
        }
        parts.push(self.local_body(it.form, body, scope));
        Some(self.unknown_around(it.name(), parts))
    }

    pub(super) fn rec(&mut self, it: Use<'_>) -> Option<Expr> {
        let [target, rest @ ..] = it.operands else { return None };
        let formals = super::lambda::without_head(target).filter(|_| !self.dialect.is_strict());
        if formals.is_none() && (rest.len() != 1 || target.name().is_none()) {
            return None;
        }
        let inner = self.local_scope(it.scope);
        let variable = self.local_variable(target.head().unwrap_or(target), inner);
        let value = match formals {
            Some(formals) => self.lambda_of(it.form, &formals, rest, Parameters::Plain, inner),
            None => self.sequence(rest, inner),
        };
        self.note_value(&Formals::one(variable), &value);
        Some(self.block(vec![
            Statement::define(variable, value),
            Statement::run(self.node(ExprKind::Variable(variable))),
        ]))
    }

    fn initial_value(&mut self, init: &Init<'_>, scope: u32) -> Expr {
        match init.value {
            [value] => self.expr(value, scope),
            others => {
                let parts = self.exprs(others, scope);
                self.unknown_around("a binding with no single value", parts)
            }
        }
    }

    fn local_variable(&mut self, name: &Syntax, scope: u32) -> BindingId {
        self.bind(name, scope, BindingKind::Variable, Meaning::Variable(None))
    }

    /// The bindings in a list, each with up to `most` expressions.
    fn inits<'s>(&mut self, bindings: &'s Syntax, most: usize, scope: u32) -> Vec<Init<'s>> {
        let least = usize::from(self.by_the_standard().is_some());
        let mut inits = Vec::with_capacity(bindings.items().len());
        for whole in bindings.parts() {
            let (name, value) = whole.items().split_first().unwrap_or((whole, &[]));
            if whole.as_proper().is_none_or(<[Syntax]>::is_empty) || !(least..=most).contains(&value.len()) {
                self.invalid(whole, "expected a binding such as `(name value)`");
            }
            if name.name().is_some() || whole.head().is_some() {
                inits.push(Init { whole, name, value });
            } else {
                self.guess(std::slice::from_ref(whole), scope);
            }
        }
        inits
    }
}
