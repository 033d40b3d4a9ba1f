//! The forms of Chibi Scheme's core library.

use crate::engine::Handler::{Definition, Expression};
use crate::engine::{Body, Expander, Forms, Use};
use crate::forms::binding::local_variable;
use crate::forms::keyword::define_keyword;
use crate::model::*;
pub(super) static FORMS: Forms = &[
    ("syntax-quote", Expression(syntax_quote)),
    ("let-optionals", Expression(let_optionals)),
    ("define-auxiliary", Definition(define_auxiliary)),
];

fn let_optionals(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [list, bindings, body @ ..] = it.operands else { return None };
    let (mut scope, mut parts) = (it.scope, vec![cx.expr(list, it.scope)]);
    for binding in bindings.parts().chain(bindings.name().map(|_| bindings)) {
        parts.extend(cx.exprs(binding.items().get(1..).unwrap_or_default(), scope));
        scope = cx.local_scope(scope);
        local_variable(cx, binding.head().unwrap_or(binding), scope);
    }
    parts.push(cx.local_body(it.form, body, scope));
    Some(cx.unknown_around(it.name(), parts))
}

fn define_auxiliary(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [name] = it.operands else { return None };
    let keyword = define_keyword(cx, name, it, body);
    cx.set_meaning(keyword, Meaning::Core("auxiliary"));
    Some(())
}

fn syntax_quote(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [datum] = it.operands else { return None };
    let template = SyntaxTemplate {
        template: Template::Constant(datum.clone()),
        scope: cx.scope_id(it.scope),
        variables: Box::default(),
        slots: 0,
        holes: Box::default(),
    };
    Some(cx.intrinsic(Intrinsic::SyntaxQuote, vec![cx.node(ExprKind::Template(Box::new(template)))]))
}

#[cfg(test)]
mod tests;
