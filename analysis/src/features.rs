//! The editor features. Each is a function of a snapshot, in a file of its own.

pub(crate) mod builtin_page;
pub(crate) mod call_hierarchy;
pub(crate) mod code_actions;
pub(crate) mod completion;
pub(crate) mod definition;
pub(crate) mod description;
pub(crate) mod diagnostics;
pub(crate) mod document_symbols;
pub(crate) mod expansion;
pub(crate) mod folding;
pub(crate) mod formatting;
pub(crate) mod highlights;
pub(crate) mod hover;
pub(crate) mod imports;
pub(crate) mod inlay_hints;
mod keyword;
mod library_name;
pub(crate) mod references;
mod reflection;
pub(crate) mod rename;
pub(crate) mod selection;
pub(crate) mod semantic_tokens;
pub(crate) mod signature_help;
pub(crate) mod statistics;
mod suppression;
pub(crate) mod workspace_symbols;
mod written_name;
