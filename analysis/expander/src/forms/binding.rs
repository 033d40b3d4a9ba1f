//! The `let` family and `do`.

use crate::engine::Handler::Expression;
use crate::engine::{Expander, Forms, Use};
use crate::forms::lambda::bind_formals;
use crate::model::*;
use std::sync::Arc;

pub(super) static FORMS: Forms = &[
    ("let", Expression(let_form)),
    ("let*", Expression(|cx, it| plain_let(cx, it, Order::Sequential))),
    ("letrec", Expression(|cx, it| plain_let(cx, it, Order::Recursive))),
    ("do", Expression(do_loop)),
    ("let-values", Expression(|cx, it| let_values(cx, it, Order::Parallel))),
    ("let*-values", Expression(|cx, it| let_values(cx, it, Order::Sequential))),
    ("receive", Expression(receive)),
    ("and-let*", Expression(and_let_star)),
];

/// Which of a form's variables its values see.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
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

fn let_form(cx: &mut Expander, it: Use) -> Option<Expr> {
    match it.operands {
        [name, bindings, body @ ..] if name.name().is_some() && bindings.as_list().is_some() => {
            Some(named_let(cx, it, name, bindings, body))
        }
        _ => plain_let(cx, it, Order::Parallel),
    }
}

pub(crate) fn plain_let(cx: &mut Expander, it: Use, order: Order) -> Option<Expr> {
    bind_in_order(cx, it, order, |this, name, scope| {
        let variable = local_variable(this, name, scope);
        this.watch(variable, it.form);
        Formals::one(variable)
    })
}

fn let_values(cx: &mut Expander, it: Use, order: Order) -> Option<Expr> {
    bind_in_order(cx, it, order, |this, names, scope| receivers(this, it, names, scope))
}

/// Binds the variables that receive the values of one expression.
fn receivers(cx: &mut Expander, it: Use, names: &Syntax, scope: Scope) -> Formals {
    let formals = bind_formals(cx, names, |this, name| local_variable(this, name, scope));
    cx.watch_together(&formals, it.form);
    formals
}

fn bind_in_order(
    cx: &mut Expander,
    it: Use,
    order: Order,
    mut bind: impl FnMut(&mut Expander, &Syntax, Scope) -> Formals,
) -> Option<Expr> {
    let [bindings, body @ ..] = it.operands else { return None };
    let inits = read_inits(cx, bindings.as_list().map(|_| bindings)?, 1, it.scope);
    let mut inner = if order == Order::Sequential { it.scope } else { cx.local_scope(it.scope) };
    let mut early = Vec::new();
    if order == Order::Recursive {
        early.extend(inits.iter().map(|init| bind(cx, init.name, inner)));
        early.reverse();
        cx.region_after(it.form.head()?, it.form, inner);
    }
    let mut statements = Vec::with_capacity(inits.len() + 1);
    for init in &inits {
        let value = initial_value(cx, init, if order == Order::Parallel { it.scope } else { inner });
        if order == Order::Sequential {
            inner = cx.local_scope(inner);
            cx.region_after(init.whole, it.form, inner);
        }
        let formals = early.pop().unwrap_or_else(|| bind(cx, init.name, inner));
        cx.note_value(&formals, &value);
        statements.push(Statement { formals: Some(formals), value: Arc::new(value) });
    }
    statements.push(Statement::run(cx.local_body(it.form, body, inner)));
    Some(cx.block(statements))
}

fn named_let(cx: &mut Expander, it: Use, name: &Syntax, bindings: &Syntax, body: &[Syntax]) -> Expr {
    let inits = read_inits(cx, bindings, 1, it.scope);
    let values = inits.iter().map(|init| initial_value(cx, init, it.scope)).collect();
    let outer = cx.local_scope(it.scope);
    let variable = cx.bind(name, outer, BindingKind::Procedure);
    let inner = cx.local_scope(outer);
    let required = inits.iter().map(|init| local_variable(cx, init.name, inner)).collect();
    let body = cx.local_body(it.form, body, inner);
    call_at_once(cx, variable, cx.procedure(Formals { required, rest: None }, body), values)
}

pub(crate) fn call_at_once(
    cx: &mut Expander,
    variable: BindingId,
    procedure: Expr,
    operands: Vec<Expr>,
) -> Expr {
    cx.note_value(&Formals::one(variable), &procedure);
    let call = call_variable(cx, variable, operands);
    cx.block(vec![Statement::define(variable, procedure), Statement::run(call)])
}

fn call_variable(cx: &Expander, variable: BindingId, operands: Vec<Expr>) -> Expr {
    cx.node(ExprKind::Call([cx.node(ExprKind::Variable(variable))].into_iter().chain(operands).collect()))
}

fn do_loop(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [bindings, rest @ ..] = it.operands else { return None };
    let inits = read_inits(cx, bindings.as_list().map(|_| bindings)?, 2, it.scope);
    let (exit, commands) = match rest {
        [exit, commands @ ..]
            if exit.head().is_some() || (exit.as_list().is_some() && cx.profile.empty_do_test) =>
        {
            (exit.items(), commands)
        }
        _ => {
            cx.misshapen(it);
            (&[][..], rest)
        }
    };
    let starts = inits
        .iter()
        .map(|init| {
            initial_value(cx, &Init { value: init.value.get(..1).unwrap_or_default(), ..*init }, it.scope)
        })
        .collect();
    let (again, inner) = (cx.temporary(it.scope), cx.local_scope(it.scope));
    let required: Box<[BindingId]> = inits.iter().map(|init| local_variable(cx, init.name, inner)).collect();
    let step = |(init, variable): (&Init, &BindingId)| match init.value {
        [_, step, ..] => cx.expr(step, inner),
        _ => cx.node(ExprKind::Variable(*variable)),
    };
    let steps = inits.iter().zip(&required).map(step).collect();
    cx.region_after(bindings, it.form, inner);
    let (test, results) = exit.split_at(exit.len().min(1));
    let (test, result) = (cx.sequence(test, inner), cx.sequence(results, inner));
    let round = [cx.sequence(commands, inner), call_variable(cx, again, steps)].map(Statement::run);
    let body = cx.choose(test, result, cx.block(round.into()));
    Some(call_at_once(cx, again, cx.procedure(Formals { required, rest: None }, body), starts))
}

fn receive(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [names, values, body @ ..] = it.operands else { return None };
    let (value, inner) = (Arc::new(cx.expr(values, it.scope)), cx.local_scope(it.scope));
    let formals = Some(receivers(cx, it, names, inner));
    let body = cx.local_body(it.form, body, inner);
    Some(cx.block(vec![Statement { formals, value }, Statement::run(body)]))
}

fn and_let_star(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [claws, body @ ..] = it.operands else { return None };
    let (mut scope, mut tests) = (it.scope, Vec::new());
    for claw in claws.as_proper()? {
        tests.push(match claw.items() {
            [name, value] => {
                let value = cx.expr(value, scope);
                scope = cx.local_scope(scope);
                let variable = local_variable(cx, name, scope);
                (Some(Statement::define(variable, value)), cx.node(ExprKind::Variable(variable)))
            }
            [test] => (None, cx.expr(test, scope)),
            _ => (None, cx.expr(claw, scope)),
        });
    }
    let last = (!body.is_empty()).then(|| cx.local_body(it.form, body, scope));
    let all = tests.into_iter().rfold(last, |rest, (definition, test)| {
        let both = cx.node(ExprKind::And([test].into_iter().chain(rest).collect()));
        Some(cx.block(definition.into_iter().chain([Statement::run(both)]).collect()))
    });
    Some(all.unwrap_or_else(|| cx.node(ExprKind::And(Box::default()))))
}

fn initial_value(cx: &mut Expander, init: &Init, scope: Scope) -> Expr {
    match init.value {
        [value] => cx.expr(value, scope),
        others => {
            let parts = cx.exprs(others, scope);
            cx.unknown_around("a binding with no single value", parts)
        }
    }
}

pub(crate) fn local_variable(cx: &mut Expander, name: &Syntax, scope: Scope) -> BindingId {
    cx.bind(name, scope, BindingKind::Variable)
}

/// The bindings in a list, each with up to `most` expressions.
fn read_inits<'s>(cx: &mut Expander, bindings: &'s Syntax, most: usize, scope: Scope) -> Vec<Init<'s>> {
    let least = usize::from(cx.follows_a_report());
    let mut inits = Vec::with_capacity(bindings.items().len());
    for whole in bindings.parts() {
        let (name, value) = whole.items().split_first().unwrap_or((whole, &[]));
        if whole.as_proper().is_none_or(<[Syntax]>::is_empty) || !(least..=most).contains(&value.len()) {
            cx.invalid(whole, "expected a binding such as `(name value)`");
        }
        if name.name().is_some() || whole.head().is_some() {
            inits.push(Init { whole, name, value });
        } else {
            cx.guess(std::slice::from_ref(whole), scope);
        }
    }
    inits
}
