//! The data that every other folder works on: syntax objects, ids, bindings, scopes, the core tree and the unit.

mod arity;
mod binding;
mod builtins;
mod changes;
mod convert;
mod diagnostic;
mod dormant;
mod effects;
mod fingerprint;
mod gapped;
mod host;
mod hygiene;
mod ids;
mod lexemes;
mod limits;
mod meaning;
mod memo;
mod name;
mod options;
mod outline;
mod parameters;
mod patterns;
mod places;
mod reads;
mod released;
mod reused;
mod scopes;
mod shift;
mod syntax;
pub mod tree;
mod trial;
mod unbound;
mod unit;

pub use self::{
    arity::*, binding::*, builtins::*, changes::*, diagnostic::*, effects::*, host::*, hygiene::*, ids::*,
    name::*, options::*, parameters::*, reads::*, released::*, unit::*,
};
pub(crate) use self::{
    convert::*, dormant::*, fingerprint::*, gapped::*, lexemes::*, limits::*, meaning::*, memo::*,
    patterns::*, places::*, reused::*, scopes::*, shift::*, syntax::*, tree::*, trial::*, unbound::*,
};
