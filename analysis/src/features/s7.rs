//! What an edit of s7 code must know beyond bindings.

use scheme_document::keyword;
use scheme_expander::tree::{Expr, ExprKind};
use scheme_expander::{BindingId, Builtin};

/// With these, code can reach a local variable without naming it.
const REFLECTIVE: [&str; 7] =
    ["curlet", "eval", "eval-string", "defined?", "symbol->value", "funclet", "with-let"];

/// Whether an expression is one of the built-ins that treat the variables in scope as data.
pub(super) fn is_reflective(expr: &Expr) -> bool {
    let builtin = |id: BindingId| Builtin::of(id).map(Builtin::name);
    let name = match &expr.kind {
        ExprKind::Variable(id) => builtin(*id),
        ExprKind::Unknown(keyword, _) => Some(keyword),
        _ => None,
    };
    name.is_some_and(|name| REFLECTIVE.contains(&name.as_str()))
}

/// Whether a name is a keyword or a built-in constant, which nothing can bind.
pub(super) fn is_constant(name: &str) -> bool {
    keyword(name).is_some()
        || scheme_dialects::Profile::named("s7").is_some_and(|it| it.constants.iter().any(|it| it == name))
}
