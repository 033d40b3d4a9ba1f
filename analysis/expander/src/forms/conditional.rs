//! `if`, `cond`, `case` and the other forms that choose.

use crate::engine::Handler::Expression;
use crate::engine::{Expander, Forms, Use};
use crate::model::*;

pub(super) static FORMS: Forms = &[
    ("if", Expression(if_form)),
    ("and", Expression(|cx, it| connective(cx, it, ExprKind::And))),
    ("or", Expression(|cx, it| connective(cx, it, ExprKind::Or))),
    ("cond", Expression(cond)),
    ("case", Expression(|cx, it| case_form(cx, it, false, true))),
    ("r6rs-case", Expression(|cx, it| case_form(cx, it, false, cx.profile.extra_arrows))),
    ("when", Expression(|cx, it| when(cx, it, true))),
    ("unless", Expression(|cx, it| when(cx, it, false))),
    ("guard", Expression(guard)),
];

/// A `cond` clause, before the clauses after it are known.
enum Branch {
    Test(Expr, Expr),
    Value(Expr),
    /// The variable that holds the test's value, the test, and what is done with the value.
    Arrow(BindingId, Expr, Expr),
    Else(Expr),
}

fn if_form(cx: &mut Expander, it: Use) -> Option<Expr> {
    let ([test, yes] | [test, yes, _]) = it.operands else { return None };
    let (test, yes) = (cx.expr(test, it.scope), cx.expr(yes, it.scope));
    let no = cx.sequence(&it.operands[2..], it.scope);
    Some(cx.choose(test, yes, no))
}

fn connective(cx: &mut Expander, it: Use, kind: fn(Box<[Expr]>) -> ExprKind) -> Option<Expr> {
    let operands = cx.exprs(it.operands, it.scope);
    Some(cx.node(kind(operands.into())))
}

fn when(cx: &mut Expander, it: Use, wanted: bool) -> Option<Expr> {
    let [test, body @ ..] = it.operands else { return None };
    if body.is_empty() {
        cx.invalid(it.form, format!("this `{}` has a test but nothing to do", it.name()));
    }
    let (test, body, nothing) =
        (cx.expr(test, it.scope), cx.sequence(body, it.scope), cx.node(ExprKind::Unspecified));
    Some(if wanted { cx.choose(test, body, nothing) } else { cx.choose(test, nothing, body) })
}

fn cond(cx: &mut Expander, it: Use) -> Option<Expr> {
    if it.operands.is_empty() && cx.follows_a_report() {
        return None;
    }
    Some(cond_clauses(cx, it.operands, cx.node(ExprKind::Unspecified), it.scope))
}

fn cond_clauses(cx: &mut Expander, clauses: &[Syntax], otherwise: Expr, scope: Scope) -> Expr {
    let mut branches = Vec::with_capacity(clauses.len());
    for (index, clause) in clauses.iter().enumerate() {
        branches.extend(cx.nested(|this| {
            this.step_into(clause, scope);
            read_branch(this, clause, index + 1 == clauses.len(), scope)
        }));
    }
    branches.into_iter().rfold(otherwise, |rest, branch| match branch {
        Branch::Test(test, body) => cx.choose(test, body, rest),
        Branch::Value(test) => cx.node(ExprKind::Or([test, rest].into())),
        Branch::Else(body) => body,
        Branch::Arrow(value, test, body) => {
            let choice = cx.choose(cx.node(ExprKind::Variable(value)), body, rest);
            cx.block(vec![Statement::define(value, test), Statement::run(choice)])
        }
    })
}

fn read_branch(cx: &mut Expander, clause: &Syntax, is_last: bool, scope: Scope) -> Option<Branch> {
    Some(match clause.items() {
        [test, body @ ..] if is_else(cx, clause, test, is_last, scope) => {
            Branch::Else(cx.sequence(body, scope))
        }
        [test] => Branch::Value(cx.expr(test, scope)),
        [test, arrow, receiver] if cx.is_keyword(arrow, scope, "=>") => {
            let (value, test) = (cx.temporary(scope), cx.expr(test, scope));
            Branch::Arrow(value, test, pass(cx, receiver, value, scope))
        }
        // SRFI 61
        [generator, guard, arrow, receiver]
            if cx.profile.extra_arrows && cx.is_keyword(arrow, scope, "=>") =>
        {
            let parts = [generator, guard, receiver].map(|part| cx.expr(part, scope));
            Branch::Value(cx.unknown_around("cond", parts.into()))
        }
        [test, body @ ..] => Branch::Test(cx.expr(test, scope), cx.sequence(body, scope)),
        [] => {
            cx.malformed(clause, "a clause such as `(test expression ...)`", scope);
            return None;
        }
    })
}

fn is_else(cx: &mut Expander, clause: &Syntax, test: &Syntax, is_last: bool, scope: Scope) -> bool {
    let is_else = cx.is_keyword(test, scope, "else");
    if is_else && !is_last {
        cx.nonstandard(clause, "the `else` clause must be the last one");
    } else if is_else && clause.items().len() == 1 && !cx.profile.empty_forms {
        cx.invalid(clause, "the `else` clause needs an expression");
    }
    is_else
}

fn pass(cx: &mut Expander, receiver: &Syntax, value: BindingId, scope: Scope) -> Expr {
    let parts = [cx.expr(receiver, scope), cx.node(ExprKind::Variable(value))];
    cx.node(ExprKind::Call(parts.into()))
}

pub(crate) fn case_form(
    cx: &mut Expander,
    it: Use,
    takes_lone_datum: bool,
    takes_arrow: bool,
) -> Option<Expr> {
    let [key, clauses @ ..] = it.operands else { return None };
    if clauses.is_empty() {
        cx.nonstandard(it.form, "a `case` needs a clause");
    }
    if !takes_lone_datum {
        for data in clauses.iter().filter_map(Syntax::head).filter(|data| data.as_list().is_none()) {
            if !cx.is_keyword(data, it.scope, "else") {
                cx.nonstandard(data, "the data of a `case` clause go in a list, even a single one");
            }
        }
    }
    let key = cx.expr(key, it.scope);
    let mut held = None;
    let mut case = case_clauses(cx, key, clauses, it.scope, |this, _, body, _| match body {
        [arrow, receiver] if this.is_keyword(arrow, it.scope, "=>") => {
            if !takes_arrow {
                this.invalid(arrow, "the `case` of R6RS and Chez Scheme has no `=>` clause");
            }
            let value = *held.get_or_insert_with(|| this.temporary(it.scope));
            pass(this, receiver, value, it.scope)
        }
        _ => this.sequence(body, it.scope),
    });
    let held = held.map(|value| {
        Statement::define(value, std::mem::replace(&mut case.key, cx.node(ExprKind::Variable(value))))
    });
    Some(cx.block(held.into_iter().chain([Statement::run(cx.node(ExprKind::Case(case)))]).collect()))
}

/// `body` gets each clause, what follows its data, and whether it is the `else` clause.
pub(crate) fn case_clauses(
    cx: &mut Expander,
    key: Expr,
    forms: &[Syntax],
    scope: Scope,
    mut body: impl FnMut(&mut Expander, &Syntax, &[Syntax], bool) -> Expr,
) -> Box<Case> {
    let (mut clauses, mut otherwise) = (Vec::new(), cx.node(ExprKind::Unspecified));
    for (index, clause) in forms.iter().enumerate() {
        match clause.items() {
            [] => cx.malformed(clause, "a clause such as `((datum ...) expression ...)`", scope),
            [data, rest @ ..] if is_else(cx, clause, data, index + 1 == forms.len(), scope) => {
                otherwise = body(cx, clause, rest, true);
            }
            [data, rest @ ..] => {
                if rest.is_empty() {
                    cx.nonstandard(clause, "this clause needs an expression");
                }
                let data = data.as_proper().unwrap_or(std::slice::from_ref(data));
                clauses.push((data.iter().cloned().map(Constant).collect(), body(cx, clause, rest, false)));
            }
        }
    }
    Box::new(Case { key, clauses: clauses.into(), otherwise })
}

fn guard(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [header, body @ ..] = it.operands else { return None };
    let [name, clauses @ ..] = header.items() else { return None };
    if clauses.is_empty() {
        cx.nonstandard(header, "a `guard` needs a clause after its variable");
    }
    let inner = cx.local_scope(it.scope);
    let (condition, again) = (cx.bind(name, inner, BindingKind::Parameter), cx.temporary(inner));
    let handler = cx.nested(|this| {
        this.region_after(name, header, inner);
        let raise_again = this.node(ExprKind::Call([this.node(ExprKind::Variable(again))].into()));
        cond_clauses(this, clauses, raise_again, inner)
    });
    let handler = cx.procedure(Formals { required: [condition, again].into(), rest: None }, handler);
    let body = cx.local_body(it.form, body, it.scope);
    Some(cx.intrinsic(Intrinsic::Guard, vec![cx.thunk(body), handler]))
}
