#![doc = include_str!("../README.md")]

// Each folder uses only those before it: model, macros, sandbox, engine, forms, dialects, lints.
mod dialects;
mod engine;
mod expand;
mod forms;
mod lints;
mod macros;
mod model;
mod sandbox;
#[cfg(test)]
mod tests;

pub use engine::{Expansion, Steps};
pub use expand::{
    expand, expand_again, expand_around, expand_around_again, expand_excerpt, expand_excerpt_around,
    expand_on_threads, expand_use,
};
pub use model::{
    Arity, Binding, BindingId, BindingKind, Builtin, Changes, Code, ComputedReference, Diagnostic, Dialect,
    Effect, Evidence, Family, FileError, Forward, Host, Import, Inclusion, KeywordParameter,
    KeywordProcedure, Library, Method, Name, NamePart, Operand, Options, Parameters, Placement, Provider,
    Reference, Reliance, Role, Severity, Source, SourceId, Span, TopEnvironment, Unexpanded, Unit, UnitId,
    Visible, tree,
};
