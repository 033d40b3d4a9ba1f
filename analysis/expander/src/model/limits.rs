//! The bounds on expansion. All count work, not time, so the same text always gives the same result.

/// How deeply macro uses may nest in each other's output.
pub(crate) const DEPTH: u32 = 20_000;

/// How many data one macro step may give, counting shared ones each time.
pub(crate) const OUTPUT_SIZE: u32 = 4_000_000;

/// The work that one written macro use may cause: one step for each form matched or built.
pub(crate) const STEPS_PER_USE: u64 = 3_000_000;

/// The work that all macro uses of one unit may cause together.
pub(crate) const STEPS_PER_UNIT: u64 = 30_000_000;

/// How many files one unit may include or load.
pub(crate) const INCLUDES: usize = 10_000;

/// The work of one run of a transformer: about one step for each instruction run or item handled.
pub(crate) const SANDBOX_STEPS_PER_USE: i64 = 20_000_000;

/// The steps that a run of a transformer still gets after many earlier runs have hit their limit.
pub(crate) const SANDBOX_LEAST_STEPS: i64 = 500_000;

/// The work of all runs of transformers in one unit.
pub(crate) const SANDBOX_STEPS_PER_UNIT: i64 = 400_000_000;

/// The memory that one run of a transformer may allocate.
pub(crate) const SANDBOX_BYTES_PER_USE: i64 = 64 << 20;

/// The memory of one run of a transformer, together with what earlier runs in the unit have kept.
pub(crate) const SANDBOX_BYTES_PER_UNIT: i64 = 192 << 20;

/// How deeply a transformer's calls, or the data that it handles, may nest.
pub(crate) const SANDBOX_DEPTH: u32 = 50_000;

/// The size of an exact number in a transformer.
pub(crate) const SANDBOX_NUMBER_BITS: u64 = 1 << 18;

/// How much text one unit may include for a second or later time.
pub(crate) const BYTES_INCLUDED_AGAIN: usize = 8 << 20;

/// Runs one level of an input-driven recursion, on a fresh piece of stack when this one is nearly full.
#[inline]
pub(crate) fn with_stack<T>(recurse: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, recurse)
}
