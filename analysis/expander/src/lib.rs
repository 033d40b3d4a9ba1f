#![doc = include_str!("../README.md")]

mod arity;
mod binding;
mod builtins;
mod convert;
mod diagnostic;
mod dialect;
mod expander;
mod fingerprint;
mod forms;
mod host;
mod hygiene;
mod ids;
mod limits;
mod macros;
mod meaning;
mod name;
mod options;
mod reads;
mod sandbox;
mod scopes;
mod syntax;
#[cfg(test)]
mod tests;
pub mod tree;
mod unit;

pub use arity::Arity;
pub use binding::{Binding, BindingKind, Evidence, Forward, Reference, Role};
pub use builtins::{Builtin, Family};
pub use diagnostic::{Code, Diagnostic, Severity};
pub use dialect::Dialect;
pub use expander::{Expansion, Steps, expand, expand_around, expand_use};
pub use host::{FileError, Host, Provider, Source};
pub use hygiene::NamePart;
pub use ids::{BindingId, SourceId, Span, UnitId};
pub use name::Name;
pub use options::{Options, TopEnvironment};
pub use reads::Reliance;
pub use unit::{Import, Inclusion, Library, Unexpanded, Unit, Visible};
