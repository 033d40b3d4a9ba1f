//! `define`, `define-values`, and the forms that splice others into a body.

use crate::engine::{Body, Expander, Form, Use};
use crate::forms::lambda::Parameters;
use crate::forms::lambda::bind_formals;
use crate::forms::lambda::clause_around;
use crate::forms::lambda::lambda_of;
use crate::model::{BindingKind, Expr, ExprKind, Formals, Meaning, Scope, Syntax};

pub(super) static FORMS: &[Form] = &[
    Form::statement("begin", "form ...", |cx, it, body| cx.scan_all(it.operands, it.scope, body))
        .or_expression(begin)
        .portable(),
    Form::definition("define", "name value", |cx, it, body| define_form(cx, it, Parameters::Plain, body))
        .portable(),
    Form::definition("define*", "(name parameter ...) body ...", |cx, it, body| {
        define_form(cx, it, Parameters::Extended, body)
    }),
    Form::definition("define-values", "(name ...) values", define_values),
    Form::definition("eval-when", "(situation ...) form ...", eval_when),
    Form::statement("ignored", "...", |_, _, _| ()).dotted(),
];

fn begin(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    if it.operands.is_empty() && !cx.profile.empty_forms {
        cx.invalid(it.form, "an empty `begin` is not an expression");
    }
    Some(cx.sequence(it.operands, it.scope))
}
pub(crate) fn define_form(
    cx: &mut Expander<'_>,
    it: Use<'_>,
    style: Parameters,
    body: &mut Body,
) -> Option<()> {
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
    let variable = cx.define(name, body, kind, Meaning::Variable(None));
    cx.watch(variable, it.form);
    let lists: Vec<Syntax> = headers.iter().rev().filter_map(|header| header.without_head()).collect();
    let (form, scope) = (it.form.clone(), it.scope);
    cx.add_item(body, Some(Formals::one(variable)), move |this| {
        // A procedure that only calls itself is unused, unless its definition may be a body's value.
        let is_unused = !this.profile.definitions_have_values;
        let value =
            |this: &mut Expander<'_>| early.unwrap_or_else(|| curried(this, &form, &lists, style, scope));
        this.without_using(variable, value, |it| is_unused && matches!(it.kind, ExprKind::Lambda(_)))
    });
    Some(())
}

/// The value that a definition gives, inside a procedure for each of the parameter lists.
fn curried(cx: &mut Expander<'_>, form: &Syntax, lists: &[Syntax], style: Parameters, scope: Scope) -> Expr {
    let values = form.items().get(2..).unwrap_or_default();
    match lists {
        [] => cx.sequence(values, scope),
        [formals] => lambda_of(cx, form, formals, values, style, scope),
        [formals, rest @ ..] => {
            let clause = clause_around(cx, formals, style, scope, |this, inner| {
                this.nested(|this| curried(this, form, rest, style, inner))
            });
            cx.node(ExprKind::Lambda([clause].into()))
        }
    }
}

fn define_values(cx: &mut Expander<'_>, it: Use<'_>, body: &mut Body) -> Option<()> {
    let [names, values] = it.operands else { return None };
    let formals = bind_formals(cx, names, |this, name| {
        this.define(name, body, BindingKind::Variable, Meaning::Variable(None))
    });
    let (values, scope) = (values.clone(), it.scope);
    cx.add_item(body, Some(formals), move |this| this.expr(&values, scope));
    Some(())
}

/// Chez Scheme drops forms that are for its compiler only when it runs a source file.
fn eval_when(cx: &mut Expander<'_>, it: Use<'_>, body: &mut Body) -> Option<()> {
    let (situations, forms) = it.operands.split_first()?;
    if cx.profile.phases && situations.items().iter().all(|situation| situation.is_spelt("compile")) {
        cx.guess_later(forms, it.scope, body);
    } else {
        cx.scan_all(forms, it.scope, body);
    }
    Some(())
}
