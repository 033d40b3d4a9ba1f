//! `define`, `define-values`, and the forms that splice others into a body.

use crate::engine::Handler::{Definition, Either, Statement};
use crate::engine::{Body, Expander, Forms, Use};
use crate::forms::lambda::{bind_formals, clause_around, lambda_of};
use crate::model::*;

pub(super) static FORMS: Forms = &[
    ("begin", Either(splice, begin)),
    ("define", Definition(define_form)),
    ("define*", Definition(define_form)),
    ("define-values", Definition(define_values)),
    ("eval-when", Definition(eval_when)),
    ("ignored", Statement(|_, _, _| ())),
];

fn splice(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    cx.scan_all(it.operands, it.scope, body);
    Some(())
}

fn begin(cx: &mut Expander, it: Use) -> Option<Expr> {
    if it.operands.is_empty() && !cx.profile.empty_forms {
        cx.invalid(it.form, "an empty `begin` is not an expression");
    }
    Some(cx.sequence(it.operands, it.scope))
}
pub(crate) fn define_form(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [target, values @ ..] = it.operands else { return None };

    // `(define ((f a) b) ...)` has a parameter list for each level.
    let headers: Vec<&Syntax> = std::iter::successors(Some(target), |header| header.head()).collect();
    let (name, headers) = headers.split_last().filter(|(name, _)| name.name().is_some())?;
    if headers.is_empty() && values.len() > 1 && !cx.profile.long_definitions {
        cx.invalid_with(
            it.form,
            "this definition has more than one value".into(),
            Some("the form is `(define name value)`".into()),
        );
    } else if headers.len() > 1 && !cx.profile.curried_define {
        cx.invalid(headers[1], "a name is expected here");
    }
    let kind = if headers.is_empty() { BindingKind::Variable } else { BindingKind::Procedure };
    let early = match (headers, values) {
        ([], [value]) if cx.reads_old_value(name, value, body) => Some(cx.expr(value, it.scope)),
        _ => None,
    };
    let variable = cx.define(name, body, kind);
    cx.watch(variable, it.form);
    let lists: Vec<Syntax> = headers.iter().rev().filter_map(|header| header.without_head()).collect();
    let (form, scope, is_extended) = (it.form.clone(), it.scope, it.is_extended);
    cx.add_item(body, Some(Formals::one(variable)), move |this| {
        // A procedure that only calls itself is unused, unless its definition may be a body's value.
        let is_unused = !this.profile.definitions_have_values;
        let it = Use { is_extended, ..Use::unbound(&form, scope) };
        let value = |this: &mut Expander| early.unwrap_or_else(|| curried(this, it, &lists));
        this.without_using(variable, value, |it| is_unused && matches!(it.kind, ExprKind::Lambda(_)))
    });
    Some(())
}

/// The value that a definition gives, inside a procedure for each of the parameter lists.
fn curried(cx: &mut Expander, it: Use, lists: &[Syntax]) -> Expr {
    match lists {
        [] => cx.sequence(&it.operands[1..], it.scope),
        [formals] => lambda_of(cx, it, formals, &it.operands[1..]),
        [formals, rest @ ..] => {
            let inner =
                |this: &mut Expander, scope| this.nested(|this| curried(this, Use { scope, ..it }, rest));
            let clause = clause_around(cx, it, formals, inner);
            cx.node(ExprKind::Lambda([clause].into()))
        }
    }
}

fn define_values(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [names, values] = it.operands else { return None };
    let formals = bind_formals(cx, names, |this, name| this.define(name, body, BindingKind::Variable));
    let (values, scope) = (values.clone(), it.scope);
    cx.add_item(body, Some(formals), move |this| this.expr(&values, scope));
    Some(())
}

/// Chez Scheme drops forms that are for its compiler only when it runs a source file.
fn eval_when(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let (situations, forms) = it.operands.split_first()?;
    if cx.profile.phases && situations.items().iter().all(|situation| situation.is_spelt("compile")) {
        cx.guess_later(forms, it.scope, body);
    } else {
        cx.scan_all(forms, it.scope, body);
    }
    Some(())
}
