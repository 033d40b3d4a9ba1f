#![doc = include_str!("../README.md")]

mod data;
mod detection;
mod profile;
mod rules;
mod table;

pub use data::file;
pub use detection::{TopLevel, evident_implementation, is_extension, is_implementation_namespace};
pub use profile::ProfileError;
pub use rules::{BodyOrder, Conformance, Gensym, Profile, Redefinition};
pub use table::{Signatures, Table};
