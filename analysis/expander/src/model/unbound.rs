//! The identifiers that have no binding.

use super::{Evidence, Role, Scope, Span, Syntax};

/// An identifier that had no binding when it was met.
#[derive(Clone, Debug)]
pub(crate) struct Unbound {
    pub(crate) form: Syntax,
    pub(crate) scope: Scope,
    pub(crate) role: Role,
    /// The innermost written form.
    pub(crate) site: Span,
    pub(crate) evidence: Evidence,
    /// The innermost unbound operator around it, by its index in the same list.
    pub(crate) under: Option<usize>,
    /// Whether it is left out of the program, as a `cond-expand` clause for another implementation is.
    pub(crate) is_left_out: bool,
    /// Whether the site has a syntax error inside.
    pub(crate) is_damaged: bool,
    /// Whether it is a variable, if a later definition has bound it.
    pub(crate) bound_later: Option<bool>,
}
