//! The editor features. Each is a function of a snapshot, in a file of its own.

pub(crate) mod completion;
pub(crate) mod definition;
pub(crate) mod diagnostics;
pub(crate) mod hover;
pub(crate) mod imports;
pub(crate) mod references;
pub(crate) mod statistics;
mod suppression;
