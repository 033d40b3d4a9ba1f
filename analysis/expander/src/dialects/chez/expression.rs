//! Chez Scheme's own expressions.

use crate::engine::Handler::Expression;
use crate::engine::{Expander, Forms, Use};
use crate::forms::binding::local_variable;
use crate::forms::conditional::{case_clauses, case_form};
use crate::forms::lambda::{case_lambda, lambda_form, lambda_of};
use crate::forms::syntax_case::{bind_patterns, syntax_form, template_expr};
use crate::macros::Quoting;
use crate::model::*;

pub(super) static FORMS: Forms = &[
    ("chez-case", Expression(|cx, it| case_form(cx, it, true, cx.profile.extra_arrows))),
    ("record-case", Expression(record_case)),
    ("trace-lambda", Expression(|cx, it| lambda_form(cx, it.skip()?))),
    ("trace-case-lambda", Expression(|cx, it| case_lambda(cx, it.skip()?))),
    ("rec", Expression(rec)),
    ("primitive", Expression(primitive_form)),
    (
        "datum",
        Expression(|cx, it| {
            syntax_form(cx, it, Quoting::Syntax).map(|it| cx.call_primitive("syntax->datum", [it]))
        }),
    ),
    ("with-implicit", Expression(with_implicit)),
];

fn rec(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [target, rest @ ..] = it.operands else { return None };
    let formals = target.without_head().filter(|_| cx.profile.namesakes);
    if formals.is_none() && (rest.len() != 1 || target.name().is_none()) {
        return None;
    }
    let inner = cx.local_scope(it.scope);
    let variable = local_variable(cx, target.head().unwrap_or(target), inner);
    let value = match formals {
        Some(formals) => lambda_of(cx, Use { scope: inner, ..it }, &formals, rest),
        None => cx.sequence(rest, inner),
    };
    cx.note_value(&Formals::one(variable), &value);
    Some(cx.block(vec![
        Statement::define(variable, value),
        Statement::run(cx.node(ExprKind::Variable(variable))),
    ]))
}

fn record_case(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [subject, clauses @ ..] = it.operands else { return None };
    let (value, subject) = (cx.temporary(it.scope), cx.expr(subject, it.scope));
    let part =
        |this: &mut Expander, name: &str| this.call_primitive(name, [this.node(ExprKind::Variable(value))]);
    let key = part(cx, "car");
    let case = case_clauses(cx, key, clauses, it.scope, |this, clause, rest, is_else| match rest {
        [formals, body @ ..] if !is_else => {
            let operands = [lambda_of(this, Use { form: clause, ..it }, formals, body), part(this, "cdr")];
            this.call_primitive("apply", operands)
        }
        _ => this.sequence(rest, it.scope),
    });
    Some(cx.block(vec![Statement::define(value, subject), Statement::run(cx.node(ExprKind::Case(case)))]))
}

fn primitive_form(cx: &mut Expander, it: Use) -> Option<Expr> {
    let ([name] | [_, name]) = it.operands else { return None };
    Some(cx.primitive_reference(it.form, name.name()?))
}

fn with_implicit(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [header, body @ ..] = it.operands else { return None };
    let [context, names @ ..] = header.as_proper()? else { return None };
    let mut values = Vec::new();
    for name in names {
        let operands = [template_expr(cx, context, Quoting::Syntax, it.scope), cx.constant(name)];
        cx.note_context(&operands[0]);
        values.push(cx.call_primitive("datum->syntax", operands));
    }
    Some(bind_patterns(cx, it, names.to_vec(), values, body))
}
