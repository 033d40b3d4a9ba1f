//! s7's own forms.

use crate::engine::Handler::{Definition, Expression};
use crate::engine::{Body, Expander, Forms, Use};
use crate::forms::binding::{Order, call_at_once, plain_let};
use crate::forms::definition::define_form;
use crate::forms::keyword::{deferred_procedure, define_keyword};
use crate::forms::lambda::{lambda_form, lambda_of};
use crate::model::*;
pub(super) mod primitives;

pub(super) static FORMS: Forms = &[
    (
        "s7-define",
        Definition(|cx, it, body| define_as_macro(cx, it, body).or_else(|| define_form(cx, it, body))),
    ),
    ("s7-let*", Expression(named_let_star)),
    ("with-let", Expression(with_let)),
    ("macro", Expression(macro_value)),
    ("macro*", Expression(macro_value)),
];

/// A named `let*` makes a `lambda*`.
fn named_let_star(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [name, bindings, body @ ..] = it.operands else { return plain_let(cx, it, Order::Sequential) };
    if name.name().is_none() {
        return plain_let(cx, it, Order::Sequential);
    }
    let inner = cx.local_scope(it.scope);
    let variable = cx.bind(name, inner, BindingKind::Procedure);
    let procedure = lambda_of(cx, Use { scope: inner, is_extended: true, ..it }, bindings, body);
    Some(call_at_once(cx, variable, procedure, Vec::new()))
}

fn macro_value(cx: &mut Expander, it: Use) -> Option<Expr> {
    lambda_form(cx, Use { is_extended: true, ..it }).map(|lambda| cx.unknown_around("macro", vec![lambda]))
}

/// `(define name (macro parameters body ...))`. `None` for any other definition.
fn define_as_macro(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [name, value] = it.operands else { return None };
    let [keyword, formals, code @ ..] = value.items() else { return None };
    let core = cx.resolve(keyword, it.scope).filter(|_| name.name().is_some())?;
    let Meaning::Core(form @ ("macro" | "macro*")) = cx.meaning(core) else { return None };
    cx.refer(keyword, core, Role::Call);
    let (keyword, inner) = (define_keyword(cx, name, it, body), cx.form(form)?.used(value, None, it.scope));
    let meaning = deferred_procedure(cx, inner, formals.clone(), code.len(), Style::Unhygienic);
    cx.set_meaning(keyword, meaning);
    Some(())
}

/// The body runs in an environment that is a value, so its free names may be anything.
fn with_let(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [environment, body @ ..] = it.operands else { return None };
    let parts = vec![cx.expr(environment, it.scope), cx.guess(body, it.scope)];
    cx.obscure(it.scope);
    Some(cx.unknown_around(it.name(), parts))
}

#[cfg(test)]
mod tests;
