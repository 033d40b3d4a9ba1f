//! A unit's core tree in preorder, so that it can be searched, and walked upwards.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_expander::tree::{Expr, ExprKind, Statement};
use scheme_expander::{BindingId, Builtin, Span, Unit};

use crate::types::reflects;

/// An expression's position in preorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ExprId(usize);

pub(super) struct Program<'u> {
    entries: Vec<Entry<'u>>,
    /// The value of each variable that a statement defines.
    values: FxHashMap<BindingId, ExprId>,
    assigned: FxHashSet<BindingId>,
    assigns_by_name: bool,
}

struct Entry<'u> {
    expr: &'u Expr,
    /// The statement whose value it is.
    statement: Option<&'u Statement>,
    parent: Option<ExprId>,
    /// The first entry that is not inside it.
    end: usize,
}

impl<'u> Program<'u> {
    pub(super) fn new(unit: &'u Unit) -> Program<'u> {
        let (entries, values, assigned) = Default::default();
        let mut program = Program { entries, values, assigned, assigns_by_name: false };
        let of_statement =
            |it: &'u Statement, parent| Entry { expr: &it.value, statement: Some(it), parent, end: 0 };
        let mut pending: Vec<Entry> =
            unit.statements().iter().rev().map(|it| of_statement(it, None)).collect();
        while let Some(entry) = pending.pop() {
            let (id, first) = (ExprId(program.entries.len()), pending.len());
            match &entry.expr.kind {
                ExprKind::Block(statements) => {
                    pending.extend(statements.iter().map(|it| of_statement(it, Some(id))))
                }
                _ => entry.expr.for_each_child(|expr| {
                    pending.push(Entry { expr, statement: None, parent: Some(id), end: 0 })
                }),
            }
            pending[first..].reverse();
            if let ExprKind::Assign(variable, _) = entry.expr.kind {
                program.assigned.insert(variable);
            }
            if let ExprKind::Variable(variable) = entry.expr.kind {
                program.assigns_by_name |= Builtin::of(variable).is_some_and(reflects);
            }
            let defined = entry.statement.iter().flat_map(|it| &it.formals).flat_map(|it| it.variables());
            program.values.extend(defined.map(|variable| (variable, id)));
            program.entries.push(Entry { end: id.0 + 1, ..entry });
        }
        for index in (0..program.entries.len()).rev() {
            let Entry { parent: Some(parent), end, .. } = program.entries[index] else { continue };
            program.entries[parent.0].end = program.entries[parent.0].end.max(end);
        }
        program
    }

    pub(super) fn expr(&self, id: ExprId) -> &'u Expr {
        self.entries[id.0].expr
    }

    pub(super) fn parent(&self, id: ExprId) -> Option<ExprId> {
        self.entries[id.0].parent
    }

    /// The expression, then those around it.
    pub(super) fn outward(&self, id: ExprId) -> impl Iterator<Item = ExprId> {
        std::iter::successors(Some(id), |id| self.parent(*id))
    }

    /// The expression and all that are inside it.
    pub(super) fn within(&self, id: ExprId) -> impl Iterator<Item = ExprId> + use<> {
        self.extent(id).map(ExprId)
    }

    pub(super) fn contains(&self, outer: ExprId, inner: ExprId) -> bool {
        self.extent(outer).contains(&inner.0)
    }

    pub(super) fn children(&self, id: ExprId) -> impl Iterator<Item = ExprId> {
        let Range { start, end } = self.extent(id);
        let inside = move |index: usize| (index < end).then_some(ExprId(index));
        std::iter::successors(inside(start + 1), move |child| inside(self.entries[child.0].end))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = ExprId> + use<> {
        (0..self.entries.len()).map(ExprId)
    }

    /// The expressions that a written form became. A macro may make several of one operand.
    pub(super) fn of_form(&self, span: Span) -> impl Iterator<Item = ExprId> {
        let is_there = move |id: ExprId| self.expr(id).span == span;
        self.all().filter(move |&id| is_there(id) && !self.parent(id).is_some_and(is_there))
    }

    /// The value of the statement that defines a variable.
    pub(super) fn value_of(&self, variable: BindingId) -> Option<ExprId> {
        self.values.get(&variable).copied()
    }

    /// Whether an expression is the value of a definition.
    pub(super) fn is_defining(&self, id: ExprId) -> bool {
        self.entries[id.0].statement.is_some_and(|it| it.formals.is_some())
    }

    /// Whether an expression is the operator of a call.
    pub(super) fn is_operator(&self, id: ExprId) -> bool {
        self.parent(id).is_some_and(|it| it.0 + 1 == id.0 && matches!(self.expr(it).kind, ExprKind::Call(_)))
    }

    /// Whether it can set a top-level variable of a script without `set!`.
    pub(super) fn assigns_by_name(&self) -> bool {
        self.assigns_by_name
    }

    pub(super) fn is_assigned(&self, variable: BindingId) -> bool {
        self.assigned.contains(&variable)
    }

    /// Whether the core tree shows all that an expression does and all the variables that it uses.
    pub(super) fn is_transparent(&self, id: ExprId) -> bool {
        let is_opaque = |id| {
            matches!(
                self.expr(id).kind,
                ExprKind::Unknown(..) | ExprKind::SyntaxCase(_) | ExprKind::Template(_)
            )
        };
        !self.within(id).any(is_opaque)
            && !self.outward(id).any(|it| matches!(self.expr(it).kind, ExprKind::Unknown(..)))
    }

    fn extent(&self, id: ExprId) -> Range<usize> {
        id.0..self.entries[id.0].end
    }
}
