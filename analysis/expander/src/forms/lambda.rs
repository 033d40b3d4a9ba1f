//! Procedures and their parameter lists.

use std::sync::Arc;

use crate::engine::Handler::Expression;
use crate::engine::{Expander, Forms, Use};
use crate::model::*;

pub(super) static FORMS: Forms = &[
    ("lambda", Expression(lambda_form)),
    ("lambda*", Expression(lambda_form)),
    ("named-lambda", Expression(named_lambda)),
    ("case-lambda", Expression(case_lambda)),
    ("case-lambda*", Expression(case_lambda)),
];

/// What the parameters that follow a marker are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Required,
    Optional,
    Rest,
}

pub(crate) fn lambda_form(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [formals, body @ ..] = it.operands else { return None };
    Some(lambda_of(cx, it, formals, body))
}

fn named_lambda(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [header, body @ ..] = it.operands else { return None };
    Some(lambda_of(cx, it, &header.without_head()?, body))
}

/// A procedure whose body is the end of the use.
pub(crate) fn lambda_of(cx: &mut Expander, it: Use, formals: &Syntax, body: &[Syntax]) -> Expr {
    let clause = clause_around(cx, it, formals, |this, inner| this.local_body(it.form, body, inner));
    cx.node(ExprKind::Lambda(Arc::new([clause])))
}

pub(crate) fn case_lambda(cx: &mut Expander, it: Use) -> Option<Expr> {
    let mut clauses = Vec::new();
    for clause in it.operands {
        match clause.items() {
            [formals, body @ ..] => clauses
                .push(clause_around(cx, it, formals, |this, inner| this.local_body(clause, body, inner))),
            [] if clause.as_string().is_some() && cx.profile.documented_case_lambda => {}
            [] => cx.malformed(clause, "a clause such as `((parameter ...) body ...)`", it.scope),
        }
    }
    Some(cx.node(ExprKind::Lambda(clauses.into())))
}

/// A clause whose body is what `body` gives in the parameters' scope.
pub(crate) fn clause_around(
    cx: &mut Expander,
    it: Use,
    formals: &Syntax,
    body: impl FnOnce(&mut Expander, Scope) -> Expr,
) -> Clause {
    let inner = cx.local_scope(it.scope);

    let mut section =
        if cx.profile.optional_by_default && it.is_extended { Section::Optional } else { Section::Required };
    let (mut required, mut optional, mut rest) = (Vec::new(), Vec::new(), None);
    let mut takes_more = false;
    for parameter in formals.items() {
        if let Some(next) = marker(cx, it, parameter) {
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

fn marker(cx: &Expander, it: Use, parameter: &Syntax) -> Option<Section> {
    let (start, word) = match parameter.datum() {
        Datum::Special(text) => ("#!", text.strip_prefix("#!")?),
        Datum::Keyword(name) => ("#:", name.as_str()),
        _ => (":", parameter.name()?.strip_prefix(':')?),
    };
    let is_extended = it.is_extended && start != "#!";
    if !is_extended && !cx.profile.parameter_markers.iter().any(|it| it == start) {
        return None;
    }
    match word {
        "rest" => Some(Section::Rest),
        "optional" | "key" | "allow-other-keys" | "aux" => Some(Section::Optional),
        _ => None,
    }
}

fn bind_parameter(cx: &mut Expander, name: &Syntax, scope: Scope) -> BindingId {
    cx.bind(name, scope, BindingKind::Parameter)
}

/// The variables of `(name ... . rest)`, each as `bind` makes it.
pub(crate) fn bind_formals(
    cx: &mut Expander,
    formals: &Syntax,
    mut bind: impl FnMut(&mut Expander, &Syntax) -> BindingId,
) -> Formals {
    let required = formals.items().iter().map(|name| bind(cx, name)).collect();
    Formals { required, rest: rest_of(formals).map(|name| bind(cx, name)) }
}

fn rest_of(formals: &Syntax) -> Option<&Syntax> {
    formals.as_list().map_or(Some(formals), |list| list.tail())
}
