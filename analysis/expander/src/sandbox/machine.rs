//! The state of one run, and the ways in which a run can stop.

use scheme_dialects::Profile;

use super::budget::Budget;
use super::call::Caller;
use super::code::Program;
use super::globals::Globals;
use super::heap::{Heap, Id};
use super::invoke::Use;
use super::value::{Object, Value};
use super::{Compiler, Failure, Primitives};
use crate::model::{SANDBOX_DEPTH, with_stack};

pub(crate) struct Machine<'a> {
    pub(super) heap: Heap,
    pub(super) globals: Globals,
    pub(super) budget: Budget,
    pub(crate) compiler: &'a mut dyn Compiler,
    pub(super) profile: &'a Profile,
    pub(super) primitives: &'static Primitives,
    pub(crate) current: Use,
    pub(super) program: Program,
    /// The registers of the calls in progress. Those from `top` on are free.
    pub(super) stack: Vec<Value>,
    pub(super) top: usize,
    pub(super) callers: Vec<Caller>,
    /// How many operands the call has that a `Value::TailCall` stands for. Its operator is at `top`.
    pub(super) pending: usize,
    /// The list of exception handlers, innermost first.
    pub(super) handlers: Value,
    pub(super) depth: u32,
    /// Counts calls, to look for cancellation now and then.
    pub(super) calls: u32,
}

pub(crate) type Outcome<T = Value> = Result<T, Box<Stop>>;

pub(crate) enum Stop {
    /// Ends the invocation. No handler sees it.
    Failed(Failure),
    /// Control returns to this extent, with this value.
    Escape(Id<Object>, Value),
    /// A value is not what this describes. It is raised as a condition when the primitive returns.
    Expected(&'static str, Value),
    /// Any other misuse of a primitive, raised likewise.
    Misuse(String),
}

impl Stop {
    #[cold]
    pub(crate) fn expected(what: &'static str, value: Value) -> Box<Stop> {
        Box::new(Stop::Expected(what, value))
    }

    #[cold]
    pub(super) fn misuse(message: impl Into<String>) -> Box<Stop> {
        Box::new(Stop::Misuse(message.into()))
    }

    #[cold]
    pub(super) fn failed(failure: Failure) -> Box<Stop> {
        Box::new(Stop::Failed(failure))
    }

    pub(super) fn limit(which: String) -> Box<Stop> {
        Stop::failed(Failure::Limit(which))
    }

    pub(super) fn unsupported(what: impl Into<String>) -> Box<Stop> {
        Stop::failed(Failure::Unsupported(what.into()))
    }
}

impl Machine<'_> {
    /// Runs one level of a recursion that the running code or its data drive.
    #[inline]
    pub(super) fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth >= SANDBOX_DEPTH {
            return Err(too_deep());
        }
        self.budget.spend(1)?;
        self.depth += 1;
        let result = with_stack(|| inner(self));
        self.depth -= 1;
        result
    }
}

#[cold]
pub(super) fn too_deep() -> Box<Stop> {
    Stop::limit(format!("{SANDBOX_DEPTH} nested calls in a transformer"))
}
