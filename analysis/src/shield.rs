//! Keeps deep recursion and panics from ending the process.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs one level of a recursion, on a fresh piece of stack when this one is nearly full.
#[inline]
pub(crate) fn with_stack<T>(recurse: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 * 1024, 4 * 1024 * 1024, recurse)
}

/// Runs `work`, and turns a panic into its message.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let literal = payload.downcast_ref::<&str>().copied();
        literal.or(payload.downcast_ref::<String>().map(String::as_str)).unwrap_or("no message").to_owned()
    })
}
