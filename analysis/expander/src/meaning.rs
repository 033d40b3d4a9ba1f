//! What a binding means to the expander. Meanings are immutable and hold no absolute places that matter,
//! so they are what a library's interface is made of.

use std::sync::Arc;

use crate::forms::{Form, Ftype};
use crate::hygiene::Identifier;
use crate::ids::ScopeId;
use crate::macros::Rules;
use crate::sandbox::Style;
use crate::syntax::Syntax;
use crate::tree::Expr;
use crate::{Arity, BindingId, Forward};

#[derive(Clone, Debug, Hash)]
pub(crate) enum Meaning {
    Variable(Option<Arity>),
    /// A pattern variable under this many ellipses.
    Pattern(usize),
    Core(Form),
    Rules(Arc<Rules>),
    Transformer(Arc<Transformer>),
    /// A transformer that is not expanded yet, by its index among the deferred code, and its scope.
    Deferred(usize, Style, u32),
    /// A record type, with the number of arguments of its default constructor if that is known.
    Record(Option<usize>),
    /// The type name of `define-enumeration`, or with a set's constructor syntax, and the universe.
    Enumeration(EnumerationPart, Syntax),
    Ftype(Arc<Ftype>),
    Module(Arc<Module>),
    Forward(Arc<Forward>),
    /// It may be a variable or a macro.
    Unknown,
}

#[derive(Debug, Hash)]
pub(crate) struct Transformer {
    pub(crate) code: Arc<Expr>,
    pub(crate) style: Style,
    pub(crate) home: ScopeId,
}

#[derive(Clone, Copy, Debug, Hash, PartialEq, Eq)]
pub(crate) enum EnumerationPart {
    TypeName,
    Constructor,
}

#[derive(Debug, Hash)]
pub(crate) struct Module {
    pub(crate) exports: Vec<(Identifier, BindingId)>,
    /// Exports with the marks of this name take the marks of the name that imports them.
    pub(crate) name: Option<Identifier>,
    /// Whether it may export more than is known.
    pub(crate) open: bool,
}
