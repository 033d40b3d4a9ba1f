//! Runs procedural transformers on an interpreter of the core tree, within budgets and without effects.

use std::sync::Arc;

use crate::hygiene::{Identifier, Mark};
use crate::ids::ScopeId;
use crate::syntax::Syntax;
use crate::tree::{Expr, Statement};
use crate::{BindingId, FileError, Host, Name, Source, Span};

/// What a running transformer may ask of the expander. None of it expands anything, so the sandbox is
/// never re-entered.
pub(crate) trait Compiler {
    /// The definition of a variable that the running code does not bind itself.
    fn definition(&mut self, variable: BindingId) -> Option<Statement>;

    /// The expressions at the top level of the library that defines `variable`, which set up its state.
    fn effects(&mut self, variable: BindingId) -> Vec<Arc<Expr>>;

    /// A binding's name.
    fn name_of(&mut self, binding: BindingId) -> Option<Name>;

    fn resolve(&mut self, identifier: &Identifier, scope: ScopeId) -> Option<BindingId>;

    /// `free-identifier=?` of two identifiers, each in its scope.
    fn same_binding(&mut self, a: (&Syntax, ScopeId), b: (&Syntax, ScopeId)) -> bool;

    /// The right-hand side of the `define-syntax` that made a binding, unless it is a plain transformer.
    fn compile_time_value(&mut self, keyword: BindingId) -> Option<Arc<Expr>>;

    /// The value that `define-property` attached to `subject` under `key`, as seen from their scopes.
    fn property(&mut self, subject: (&Identifier, ScopeId), key: (&Identifier, ScopeId)) -> Option<Arc<Expr>>;

    /// A mark that no other step of any unit has. Also makes generated names unique.
    fn fresh_mark(&mut self) -> Mark;

    /// Opens a file for reading. It then counts as included in the unit.
    fn open(&mut self, path: &str) -> Result<Source, FileError>;

    fn host(&self) -> &dyn Host;
}

/// One use of a procedural macro.
pub(crate) struct Invocation<'a> {
    /// Evaluates to the transformer. Its value is kept, by address, for later uses.
    pub(crate) transformer: &'a Arc<Expr>,
    pub(crate) style: Style,
    /// The scope of the macro's definition, where `rename` of an explicit-renaming macro resolves.
    pub(crate) home: ScopeId,
    /// The whole use: a list, or the keyword alone.
    pub(crate) form: &'a Syntax,
    pub(crate) scope: ScopeId,
    /// The scope that the expander will make next, for `Context::kept`.
    pub(crate) next_scope: ScopeId,
    /// The written use that led here: the span of output that has no better one.
    pub(crate) site: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Style {
    /// From `define-syntax`. The value tells how it is called: a procedure on a syntax object, or what
    /// `make-variable-transformer`, `er-macro-transformer` and their relatives return.
    Hygienic,
    /// From `define-macro`: a procedure on the operands as plain data.
    Unhygienic,
}

/// Why a use was not expanded.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// The transformer rejects the use: `syntax-violation`, or no `syntax-case` clause matched.
    Violation { message: String, form: Option<Syntax> },
    /// The transformer raised something else.
    Raised(String),
    /// A budget ran out. Names it, with its size.
    Limit(String),
    /// The transformer tried to reach outside the sandbox. Names what it called.
    Refused(String),
    /// The transformer needs this primitive, form or variable, which the sandbox does not have.
    Unsupported(String),
    Cancelled,
}

/// A run-time value inside syntax, frozen so that it can be shared between threads.
#[derive(Clone, Debug, Hash)]
pub(crate) struct Embedded;
