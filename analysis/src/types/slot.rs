//! Where a written name stands in the core tree, which shows through macros and branches what its value is for.

use scheme_expander::tree::{Expr, ExprKind};
use scheme_expander::{BindingId, Span, Unit};

/// An operand of a call.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub(crate) callee: BindingId,
    pub(crate) index: usize,
    pub(crate) count: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Place {
    Value,
    /// The name is the operator of a call.
    Operator,
}

/// How the name at a span is used, and the slot that its value, or its call's, goes into.
pub(crate) fn find_slot(unit: &Unit, name: Span) -> Option<(Place, Option<Slot>)> {
    let is_it = |expr: &Expr| expr.written && expr.span == name;
    let mut pending: Vec<(&Expr, Option<Slot>)> =
        unit.statements().iter().map(|it| (&*it.value, None)).collect();
    while let Some((expr, slot)) = pending.pop() {
        match &expr.kind {
            _ if is_it(expr) => return Some((Place::Value, slot)),
            ExprKind::Call(parts) if parts.first().is_some_and(is_it) => {
                return Some((Place::Operator, slot));
            }
            ExprKind::Call(parts) => {
                let slot = |at: usize| match parts[0].kind {
                    ExprKind::Variable(callee) => {
                        Some(Slot { callee, index: at.checked_sub(1)?, count: parts.len() - 1 })
                    }
                    _ => None,
                };
                pending.extend(parts.iter().enumerate().map(|(at, part)| (part, slot(at))));
            }
            ExprKind::If(parts) => pending.extend([(&parts[0], None), (&parts[1], slot), (&parts[2], slot)]),
            ExprKind::Block(all) => {
                pending.extend(
                    all.iter().enumerate().map(|(at, it)| (&*it.value, slot.filter(|_| at + 1 == all.len()))),
                );
            }
            // What is guessed at may be no call.
            ExprKind::Unknown(..) => {}
            _ => expr.for_each_child(|child| pending.push((child, None))),
        }
    }
    None
}
