//! The outline of a file. It comes from the expander's bindings, so users' defining macros count.

use crate::snapshot::{DocumentSymbol, outline};
use crate::{FileId, Snapshot};

/// The libraries and definitions in a file, in order of place. Parameters and `let` variables are left out.
pub fn document_symbols(snapshot: &Snapshot, file: FileId) -> Vec<DocumentSymbol> {
    snapshot.text(file).map(|text| outline(&text, &snapshot.units(file))).unwrap_or_default()
}

#[cfg(test)]
mod tests;
