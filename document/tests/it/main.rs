//! Tests of the crate through its public items.
#![allow(clippy::unwrap_used)]
#![expect(clippy::disallowed_methods, reason = "this crate may not use scheme-vfs")]

mod corpus;
mod edit;
mod edit_properties;
mod emacs;
mod format;
mod generate;
mod layout;
mod reader;
mod recovery;
mod revision;
#[cfg(feature = "sync")]
mod sync;
