//! Procedures and their parameter lists.

use std::sync::Arc;

use crate::engine::{Expander, Form, Use};
use crate::model::{BindingId, BindingKind, Clause, Datum, Expr, ExprKind, Formals, Meaning, Scope, Syntax};

pub(super) static FORMS: &[Form] = &[
    Form::expression("lambda", "(parameter ...) body ...", |cx, it| lambda_form(cx, it, Parameters::Plain))
        .portable(),
    Form::expression("lambda*", "(parameter ...) body ...", |cx, it| {
        lambda_form(cx, it, Parameters::Extended)
    }),
    Form::expression("named-lambda", "(name parameter ...) body ...", named_lambda),
    Form::expression("case-lambda", "((parameter ...) body ...) ...", |cx, it| {
        case_lambda(cx, it, Parameters::Plain)
    }),
    Form::expression("case-lambda*", "((parameter ...) body ...) ...", |cx, it| {
        case_lambda(cx, it, Parameters::Extended)
    }),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parameters {
    Plain,
    /// As in `lambda*`.
    Extended,
}

/// What the parameters that follow a marker are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Required,
    Optional,
    Rest,
}

pub(crate) fn lambda_form(cx: &mut Expander<'_>, it: Use<'_>, style: Parameters) -> Option<Expr> {
    let [formals, body @ ..] = it.operands else { return None };
    Some(lambda_of(cx, it.form, formals, body, style, it.scope))
}

fn named_lambda(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    let [header, body @ ..] = it.operands else { return None };
    Some(lambda_of(cx, it.form, &header.without_head()?, body, Parameters::Plain, it.scope))
}

pub(crate) fn lambda_of(
    cx: &mut Expander<'_>,
    whole: &Syntax,
    formals: &Syntax,
    body: &[Syntax],
    style: Parameters,
    scope: Scope,
) -> Expr {
    let clause = lambda_clause(cx, whole, formals, body, style, scope);
    cx.node(ExprKind::Lambda(Arc::new([clause])))
}

pub(crate) fn case_lambda(cx: &mut Expander<'_>, it: Use<'_>, style: Parameters) -> Option<Expr> {
    let mut clauses = Vec::new();
    for clause in it.operands {
        match clause.items() {
            [formals, body @ ..] => clauses.push(lambda_clause(cx, clause, formals, body, style, it.scope)),
            [] if clause.as_string().is_some() && cx.profile.documented_case_lambda => {}
            [] => cx.malformed(clause, "a clause such as `((parameter ...) body ...)`", it.scope),
        }
    }
    Some(cx.node(ExprKind::Lambda(clauses.into())))
}

pub(crate) fn lambda_clause(
    cx: &mut Expander<'_>,
    whole: &Syntax,
    formals: &Syntax,
    body: &[Syntax],
    style: Parameters,
    scope: Scope,
) -> Clause {
    clause_around(cx, formals, style, scope, |this, inner| this.local_body(whole, body, inner))
}

/// A clause whose body is what `body` gives in the parameters' scope.
pub(crate) fn clause_around(
    cx: &mut Expander<'_>,
    formals: &Syntax,
    style: Parameters,
    scope: Scope,
    body: impl FnOnce(&mut Expander<'_>, Scope) -> Expr,
) -> Clause {
    let inner = cx.local_scope(scope);

    let mut section = if cx.profile.optional_by_default && style == Parameters::Extended {
        Section::Optional
    } else {
        Section::Required
    };
    let (mut required, mut optional, mut rest) = (Vec::new(), Vec::new(), None);
    let mut takes_more = false;
    for parameter in formals.items() {
        if let Some(next) = marker(cx, parameter, style) {
            (section, takes_more) = (next, takes_more || next == Section::Optional);
            continue;
        }
        match (section, parameter.items()) {
            (Section::Required, _) => required.push(bind_parameter(cx, parameter, inner)),
            (Section::Optional, [name, default @ ..]) => {
                optional.push((bind_parameter(cx, name, inner), default.first()))
            }
            (Section::Optional, []) => optional.push((bind_parameter(cx, parameter, inner), None)),
            (Section::Rest, _) => {
                (rest, section) = (Some(bind_parameter(cx, parameter, inner)), Section::Optional)
            }
        }
    }
    rest = rest_of(formals).map(|name| bind_parameter(cx, name, inner)).or(rest);
    if takes_more && optional.is_empty() && rest.is_none() {
        rest = Some(cx.temporary(inner));
    }
    let optional = optional
        .into_iter()
        .map(|(variable, default)| (variable, default.map(|it| cx.expr(it, inner))))
        .collect();
    Clause { formals: Formals { required: required.into(), rest }, optional, body: body(cx, inner) }
}

fn marker(cx: &Expander<'_>, parameter: &Syntax, style: Parameters) -> Option<Section> {
    let (start, word) = match parameter.datum() {
        Datum::Special(text) => ("#!", text.strip_prefix("#!")?),
        Datum::Keyword(name) => ("#:", name.as_str()),
        _ => (":", parameter.name()?.strip_prefix(':')?),
    };
    let is_extended = style == Parameters::Extended && start != "#!";
    if !is_extended && !cx.profile.parameter_markers.iter().any(|it| it == start) {
        return None;
    }
    match word {
        "rest" => Some(Section::Rest),
        "optional" | "key" | "allow-other-keys" | "aux" => Some(Section::Optional),
        _ => None,
    }
}

fn bind_parameter(cx: &mut Expander<'_>, name: &Syntax, scope: Scope) -> BindingId {
    cx.bind(name, scope, BindingKind::Parameter, Meaning::Variable(None))
}

/// The variables of `(name ... . rest)`, each as `bind` makes it.
pub(crate) fn bind_formals(
    cx: &mut Expander<'_>,
    formals: &Syntax,
    mut bind: impl FnMut(&mut Expander<'_>, &Syntax) -> BindingId,
) -> Formals {
    let required = formals.items().iter().map(|name| bind(cx, name)).collect();
    Formals { required, rest: rest_of(formals).map(|name| bind(cx, name)) }
}

fn rest_of(formals: &Syntax) -> Option<&Syntax> {
    formals.as_list().map_or(Some(formals), |list| list.tail())
}
