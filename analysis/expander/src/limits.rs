//! The bounds on expansion. All count work, not time, so the same text always gives the same result.

/// How deeply forms may nest, in the source or through macros.
pub(crate) const DEPTH: u32 = 25_000;

/// The work that one written macro use may cause: one step for each form matched or built.
pub(crate) const STEPS_PER_USE: u64 = 3_000_000;

/// The work that all macro uses of one unit may cause together.
pub(crate) const STEPS_PER_UNIT: u64 = 30_000_000;

/// How many files one unit may include or load.
pub(crate) const INCLUDES: usize = 10_000;

/// Runs one level of an input-driven recursion, on a fresh piece of stack when this one is nearly full.
#[inline]
pub(crate) fn with_stack<T>(recurse: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, recurse)
}
