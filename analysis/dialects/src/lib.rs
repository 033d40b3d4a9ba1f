#![doc = include_str!("../README.md")]

mod data;
mod detection;
mod foreign;
mod profile;
mod rules;
mod table;

pub use data::file;
pub use detection::{TopLevel, evident_implementation, is_extension, is_implementation_namespace};
pub use foreign::{foreign_content, shared_endings, starts_as_scheme};
pub use profile::ProfileError;
pub use rules::{BodyOrder, Conformance, Gensym, Profile, Redefinition};
pub use table::{Signatures, Table};
