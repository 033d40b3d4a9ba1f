//! s7's own forms.

use crate::engine::{Body, Expander, Form, Use};
use crate::forms::binding::Order;
use crate::forms::binding::call_at_once;
use crate::forms::binding::plain_let;
use crate::forms::definition::define_form;
use crate::forms::keyword::deferred_procedure;
use crate::forms::keyword::define_keyword;
use crate::forms::lambda::Parameters;
use crate::forms::lambda::lambda_form;
use crate::forms::lambda::lambda_of;
use crate::model::{BindingKind, Expr, Meaning, Role, Style};
pub(super) mod primitives;

pub(super) static FORMS: &[Form] = &[
    Form::definition("s7-define", "name value", |cx, it, body| {
        define_as_macro(cx, it, body).or_else(|| define_form(cx, it, Parameters::Plain, body))
    })
    .portable(),
    Form::expression("s7-let*", "((name value) ...) body ...", named_let_star).portable(),
    Form::expression("with-let", "environment body ...", with_let),
    Form::expression("macro", "(parameter ...) body ...", macro_value),
    Form::expression("macro*", "(parameter ...) body ...", macro_value),
];

/// A named `let*` makes a `lambda*`.
fn named_let_star(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    let [name, bindings, body @ ..] = it.operands else { return plain_let(cx, it, Order::Sequential) };
    if name.name().is_none() {
        return plain_let(cx, it, Order::Sequential);
    }
    let inner = cx.local_scope(it.scope);
    let variable = cx.bind(name, inner, BindingKind::Procedure, Meaning::Variable(None));
    let procedure = lambda_of(cx, it.form, bindings, body, Parameters::Extended, inner);
    Some(call_at_once(cx, variable, procedure, Vec::new()))
}

fn macro_value(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    lambda_form(cx, it, Parameters::Extended).map(|lambda| cx.unknown_around("macro", vec![lambda]))
}

/// `(define name (macro parameters body ...))`. `None` for any other definition.
fn define_as_macro(cx: &mut Expander<'_>, it: Use<'_>, body: &mut Body) -> Option<()> {
    let [name, value] = it.operands else { return None };
    let [keyword, formals, code @ ..] = value.items() else { return None };
    let core = cx.resolve(keyword, it.scope).filter(|_| name.name().is_some())?;
    let style = match cx.meaning(core) {
        Meaning::Core("macro") => Parameters::Plain,
        Meaning::Core("macro*") => Parameters::Extended,
        _ => return None,
    };
    cx.refer(keyword, core, Role::Call);
    let (keyword, inner) = (define_keyword(cx, name, it, body), Use::unbound(value, it.scope));
    let meaning = deferred_procedure(cx, inner, formals.clone(), code.len(), style, Style::Unhygienic);
    cx.set_meaning(keyword, meaning);
    Some(())
}

/// The body runs in an environment that is a value, so its free names may be anything.
fn with_let(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    let [environment, body @ ..] = it.operands else { return None };
    let parts = vec![cx.expr(environment, it.scope), cx.guess(body, it.scope)];
    cx.obscure(it.scope);
    Some(cx.unknown_around(it.name(), parts))
}

#[cfg(test)]
mod tests;
