//! Lets a record stand for a form whose transformers keep state, as long as that is only counters. A replay checks that they
//! stand where they stood, and leaves them as the form did.

use super::Reuse;
use crate::engine::Expander;
use crate::model::*;

/// What transformers have changed so far.
#[derive(Default)]
pub(super) struct Tally {
    /// Sorted by variable.
    pub(super) counters: Vec<Counter>,
    /// The variables that hold anything else, or did.
    others: Vec<BindingId>,
    /// Whether any transformer may reach some state.
    pub(super) is_everywhere: bool,
    /// Whether a transformer has run since this was brought up to date.
    pub(super) is_stale: bool,
}

impl Expander<'_> {
    /// Brings the tally up to date.
    pub(super) fn note_counters(&mut self) {
        let tally = &mut self.reuse.state;
        let Some(sandbox) = self.sandbox.as_ref().filter(|_| std::mem::take(&mut tally.is_stale)) else {
            return;
        };
        let mut state = sandbox.state();
        state.variables.sort_unstable();
        tally.is_everywhere |= state.is_everywhere;
        tally.counters.clear();
        for variable in state.variables {
            match sandbox.counter(variable) {
                Some(counter) => tally.counters.push(counter),
                None => tally.others.extend((!tally.others.contains(&variable)).then_some(variable)),
            }
        }
    }

    /// Whether the counters that a segment has read stand as they did before it.
    pub(super) fn has_counters_for(&mut self, segment: &Segment) -> bool {
        let Some(reads) = &segment.sandbox_reads else { return true };
        self.note_counters();
        among(&self.reuse.state.counters, reads).eq(segment.counters().iter().flat_map(|[before, _]| before))
    }

    /// Leaves the counters as a segment did, and tells whether it could.
    pub(super) fn restore_counters(&mut self, segment: &Segment, scope: Scope) -> bool {
        let Some([_, after]) = segment.counters() else { return true };
        self.in_sandbox(scope, |machine| after.iter().try_for_each(|it| machine.restore(it))).is_ok()
    }
}

impl Reuse<'_> {
    /// Whether a record has read state that it does not account for.
    pub(super) fn rests_on_state(&self, record: &Record) -> bool {
        let Tally { others, is_everywhere, .. } = &self.state;
        let mut reads = record.segments().filter_map(|it| it.sandbox_reads.as_ref());
        (*is_everywhere || !others.is_empty())
            && reads.any(|read| *is_everywhere || others.iter().any(|it| read.contains(it)))
    }

    pub(super) fn has_state(&self) -> bool {
        self.state.is_everywhere || self.state.counters.len() + self.state.others.len() > 0
    }
}

/// The counters of some variables.
pub(super) fn among<'c>(all: &'c [Counter], variables: &[BindingId]) -> impl Iterator<Item = &'c Counter> {
    all.iter().filter(|it| variables.contains(&it.variable))
}
