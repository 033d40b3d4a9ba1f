//! Keeps recursion that input drives from overflowing the stack.

/// Runs one level of a recursion, on a fresh piece of stack when this one is nearly full.
#[inline]
pub(crate) fn with_stack<T>(recurse: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 * 1024, 4 * 1024 * 1024, recurse)
}
