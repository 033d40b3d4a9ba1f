//! Code that waits for the second pass of its body, or for a transformer that needs it sooner.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{At, Expander};
use crate::model::*;

#[derive(Default)]
pub(super) struct Deferred {
    /// Each with the innermost written form around its code.
    slots: Vec<(Slot, Span)>,
    /// The waiting definitions that a transformer may call.
    pub(super) definitions: FxHashMap<BindingId, (Formals, usize)>,
}

/// Takes whether the code is global. It holds the place to go back to, so that the many finished slots stay small.
type Work = Box<dyn FnOnce(&mut Expander<'_>, bool) -> Expr>;

enum Slot {
    Waiting(Work),
    Running,
    Done(Arc<Expr>),
}

impl Deferred {
    /// The innermost written form around some code, if it is still waiting.
    pub(super) fn site(&self, code: usize) -> Option<Span> {
        match &self.slots[code] {
            (Slot::Waiting(_), site) => Some(*site),
            _ => None,
        }
    }

    /// The same, whether it waits or not.
    pub(super) fn origin(&self, code: usize) -> Span {
        self.slots[code].1
    }

    /// Puts finished code in the place of what waits.
    pub(super) fn fill(&mut self, code: usize, expr: Arc<Expr>) {
        self.slots[code].0 = Slot::Done(expr);
    }

    /// Lets go of code that has found its place in the tree.
    pub(super) fn release(&mut self, code: usize) {
        self.slots[code].0 = Slot::Running;
    }
}

impl Expander<'_> {
    pub(crate) fn defer(&mut self, work: impl FnOnce(&mut Expander) -> Expr + 'static) -> usize {
        let (at, marks) = (At { is_deferred: true, ..self.at }, self.fork_marks());
        self.reuse.note_piece();
        let resume = move |this: &mut Expander, global| {
            this.back_at(at, |this| {
                if global {
                    this.renew_allowance();
                }
                let outer = std::mem::replace(&mut this.marks, marks);
                let expr = work(this);
                this.marks = outer;
                expr
            })
        };
        self.deferred.slots.push((Slot::Waiting(Box::new(resume)), at.site));
        self.deferred.slots.len() - 1
    }

    /// All of the code in a slot. `None` if it is being expanded, and so needs itself.
    pub(crate) fn force(&mut self, code: usize, global: bool) -> Option<Arc<Expr>> {
        self.without_focus(|this| this.force_in_focus(code, global))
    }

    /// The same, without the parts that a draft leaves out.
    pub(super) fn force_in_focus(&mut self, code: usize, global: bool) -> Option<Arc<Expr>> {
        let expr = match std::mem::replace(&mut self.deferred.slots[code].0, Slot::Running) {
            Slot::Running => return None,
            Slot::Done(expr) => expr,
            Slot::Waiting(work) => Arc::new(self.for_owner(code, |this| work(this, global))),
        };
        self.deferred.slots[code].0 = Slot::Done(expr.clone());
        Some(expr)
    }

    /// Expands a variable's definition ahead of its turn, if it is still waiting.
    pub(super) fn force_definition(&mut self, variable: BindingId) {
        if let Some((formals, code)) = self.deferred.definitions.remove(&variable)
            && let Some(value) = self.force(code, true)
        {
            self.unit.core.definitions.insert(variable, Statement { formals: Some(formals), value });
        }
    }
}
