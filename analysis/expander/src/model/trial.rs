//! What a procedure does with a thunk that it is passed, as far as a failure of that thunk goes.

/// How code is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Trial {
    /// It is just called, so a failure is a mistake.
    Plain,
    /// A handler deals with its failure. That may be a test, or a safety net around a whole program.
    Guarded,
    /// A handler turns its failure into an answer, as a test for an exception does.
    Expected,
}

/// For a procedure, the index of each parameter of which it is known how it is run, in order.
pub(crate) type Trials = Vec<(usize, Trial)>;
