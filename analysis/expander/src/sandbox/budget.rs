//! Counts the work and the memory of running code against the limits.

use std::cell::Cell;

use super::Failure;
use super::machine::{Outcome, Stop};
use crate::model::{
    SANDBOX_BYTES_PER_UNIT, SANDBOX_BYTES_PER_USE, SANDBOX_LEAST_STEPS, SANDBOX_STEPS_PER_UNIT,
    SANDBOX_STEPS_PER_USE,
};

/// What one invocation may still use. The `count` methods never fail, so that small allocations need
/// no error path. The next `spend` notices if the budget is overdrawn.
pub(super) struct Budget {
    steps: Cell<i64>,
    bytes: Cell<i64>,
    granted_steps: i64,
    granted_bytes: i64,
}

/// What the invocations of one sandbox have used.
#[derive(Default)]
pub(super) struct Account {
    steps: i64,
    /// The steps of invocations that ran into a limit.
    wasted_steps: i64,
    /// The bytes that survived the last garbage collection.
    live_bytes: i64,
    /// The bytes allocated since that collection.
    new_bytes: i64,
}

/// Filling or copying this many bytes counts as one step.
const BYTES_PER_STEP: usize = 16;

impl Account {
    /// A use that hits the step limit halves the next one's budget, so many endless loops cost about as much as two.
    pub(super) fn grant(&self) -> Budget {
        let steps = (SANDBOX_STEPS_PER_USE - self.wasted_steps / 2).max(SANDBOX_LEAST_STEPS);
        let steps = steps.min(SANDBOX_STEPS_PER_UNIT - self.steps).max(0);
        let bytes =
            SANDBOX_BYTES_PER_USE.min(SANDBOX_BYTES_PER_UNIT - self.live_bytes - self.new_bytes).max(0);
        Budget { steps: steps.into(), bytes: bytes.into(), granted_steps: steps, granted_bytes: bytes }
    }

    pub(super) fn settle(&mut self, budget: &Budget, failure: Option<&Failure>) {
        let steps = budget.granted_steps - budget.steps.get().max(0);
        self.steps += steps;
        self.new_bytes += budget.granted_bytes - budget.bytes.get();
        if matches!(failure, Some(Failure::Limit(_))) {
            self.wasted_steps += steps;
        }
    }

    pub(super) fn steps(&self) -> i64 {
        self.steps
    }

    /// A small heap is collected often, so that it stays in the processor's cache.
    pub(super) fn is_collection_due(&self) -> bool {
        self.new_bytes > (self.live_bytes * 4).clamp(1 << 20, 4 << 20).max(self.live_bytes.min(32 << 20))
    }

    pub(super) fn collected(&mut self, live_bytes: usize) {
        (self.live_bytes, self.new_bytes) = (live_bytes as i64, 0);
    }
}

impl Budget {
    #[inline]
    pub(super) fn count(&self, steps: usize) {
        self.steps.set(self.steps.get() - steps as i64);
    }

    #[inline]
    pub(super) fn count_bytes(&self, bytes: usize) {
        self.bytes.set(self.bytes.get() - bytes as i64);
        self.count(bytes / BYTES_PER_STEP);
    }

    #[inline]
    pub(super) fn spend(&self, steps: usize) -> Outcome<()> {
        self.count(steps);
        if (self.steps.get() | self.bytes.get()) < 0 { Err(self.exhausted()) } else { Ok(()) }
    }

    /// Checks that there is room for `count` items of `size` bytes, before they are allocated.
    pub(super) fn reserve(&self, count: usize, size: usize) -> Outcome<()> {
        match i64::try_from(count.saturating_mul(size)) {
            Ok(bytes) if bytes <= self.bytes.get() => self.spend(1),
            _ => Err(self.out_of_memory()),
        }
    }

    /// Sets aside three quarters of the remaining steps. `release` gives them back.
    pub(super) fn withhold(&self) -> i64 {
        let withheld = self.steps.get().max(0) / 4 * 3;
        self.steps.set(self.steps.get() - withheld);
        withheld
    }

    pub(super) fn release(&self, withheld: i64) {
        self.steps.set(self.steps.get() + withheld);
    }

    #[cold]
    fn exhausted(&self) -> Box<Stop> {
        if self.bytes.get() < 0 {
            return self.out_of_memory();
        }
        Stop::limit(match self.granted_steps {
            SANDBOX_STEPS_PER_USE => format!("{SANDBOX_STEPS_PER_USE} steps of a transformer"),
            left => {
                format!("{left} steps of a transformer, which is what this file's earlier macro uses left")
            }
        })
    }

    fn out_of_memory(&self) -> Box<Stop> {
        Stop::limit(format!("{} MB of memory for a transformer", self.granted_bytes >> 20))
    }
}
