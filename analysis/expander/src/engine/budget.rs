//! Cuts off expansion that does not end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use crate::model::*;

#[derive(Default)]
pub(super) struct Budget {
    /// The deadlines of the uses that have been cut off.
    cut_off: FxHashSet<u64>,
    /// The outermost uses that are not cut off, by deadline, each with its scope.
    uses: FxHashMap<u64, (Syntax, Scope)>,
    next_poll: u64,
    cancelled: bool,
}

impl Expander<'_> {
    /// Starts the allowance of a macro use, unless it lies in the output of another.
    pub(crate) fn start_allowance(&mut self, form: &Syntax, scope: Scope) {
        if self.at.deadline.is_none() {
            self.at.deadline = Some(self.steps + STEPS_PER_USE);
            self.budget.uses.insert(self.steps + STEPS_PER_USE, (form.clone(), scope));
        }
    }

    /// Gives each top-level definition that a macro makes an allowance of its own.
    pub(super) fn renew_allowance(&mut self) {
        if let Some((form, scope)) = self.at.deadline.and_then(|it| self.budget.uses.get(&it)).cloned() {
            self.at.deadline = None;
            self.start_allowance(&form, scope);
        }
    }

    /// Whether even written code should be left alone: a macro has copied it without end, or the host
    /// has cancelled.
    pub(crate) fn must_stop(&mut self) -> bool {
        if self.steps >= self.budget.next_poll {
            self.budget.next_poll = self.steps + 2000;
            self.budget.cancelled |= self.host.is_cancelled();
        }
        self.budget.cancelled
            || self.at.deadline.is_some_and(|deadline| self.steps > deadline + STEPS_PER_USE / 4)
    }

    pub(crate) fn cut_off_for_steps(&mut self, scope: Scope) {
        let limit = match self.steps > STEPS_PER_UNIT {
            true => format!("{STEPS_PER_UNIT} steps for one file"),
            false => format!("{STEPS_PER_USE} steps for one macro use"),
        };
        self.cut_off(&limit, scope);
    }

    pub(crate) fn cut_off_for_depth(&mut self, scope: Scope) {
        self.cut_off(&format!("{DEPTH} nested macro uses"), scope);
    }

    /// Ends the outermost macro use, with one report.
    pub(crate) fn cut_off(&mut self, limit: &str, scope: Scope) {
        self.obscure(scope);
        if let Some(deadline) = self.at.deadline {
            if self.steps <= STEPS_PER_UNIT {
                self.steps = self.steps.max(deadline + 1);
            }
            if let Some((form, scope)) = self.budget.uses.remove(&deadline) {
                self.mention_all(&form, scope);
            }
            if !self.budget.cut_off.insert(deadline.min(STEPS_PER_UNIT + STEPS_PER_USE)) {
                return;
            }
        }
        self.report_limit(limit);
    }

    pub(crate) fn report_limit(&mut self, limit: &str) {
        self.reuse.note_limit();
        if !self.budget.cancelled {
            let message = format!("expansion stopped here, at the limit of {limit}");
            let help = "look for a macro that recurs without end; until then, this form is not checked";
            self.report(Diagnostic::new(Code::ExpansionLimit, self.at.site, message).with_help(help));
            self.count_unexpanded("a limit was reached");
        }
    }

    pub(crate) fn fresh_mark(&mut self) -> Mark {
        self.marks = mix(self.marks, 1);
        Mark(self.marks)
    }

    /// The start of a series of marks for code that is expanded later, so that they do not depend on when that is.
    pub(super) fn fork_marks(&mut self) -> u64 {
        mix(self.fresh_mark().0, 2)
    }

    pub(crate) fn is_out_of_steps(&self) -> bool {
        self.at.deadline.is_some_and(|deadline| self.steps > deadline.min(STEPS_PER_UNIT))
    }
}
