//! Finds code that treats the variables in scope as data, so that an edit of them can change what it does.

use scheme_expander::tree::{Expr, ExprKind};
use scheme_expander::{Builtin, Unit};

/// Whether an expression is one of the built-ins that can reach a local variable without naming it.
pub(super) fn is_reflective(unit: &Unit, expr: &Expr) -> bool {
    let name = match &expr.kind {
        ExprKind::Variable(id) => Builtin::of(*id).map(Builtin::name),
        ExprKind::Unknown(keyword, _) => Some(keyword),
        _ => None,
    };
    name.is_some_and(|name| unit.profile().reflective_names.iter().any(|it| it == name.as_str()))
}
