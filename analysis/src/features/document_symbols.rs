//! The outline of a file. It comes from the expander's bindings, so users' defining macros count.

use scheme_document::TextRange;

use crate::snapshot::outline;
use crate::{FileId, Snapshot};

/// A definition in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DocumentSymbol {
    /// The name that it defines.
    pub name: String,
    /// What sort of thing that is.
    pub kind: SymbolKind,
    /// The whole definition.
    pub range: TextRange,
    /// Where the name is written, or the identifier that it is made from. It lies in `range`.
    pub name_range: TextRange,
    /// The index of the symbol around it, which comes earlier.
    pub parent: Option<usize>,
}

/// What sort of thing a symbol is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A file's top level, as the caller of procedures.
    File,
    /// A library.
    Library,
    /// A Chez Scheme module.
    Module,
    /// A record, condition or foreign type.
    Record,
    /// A record's field.
    Field,
    /// A keyword.
    Macro,
    /// A variable that is defined as a procedure.
    Procedure,
    /// Any other variable.
    Variable,
}

/// The libraries and definitions in a file, in order of place. Parameters and `let` variables are left out.
pub fn document_symbols(snapshot: &Snapshot, file: FileId) -> Vec<DocumentSymbol> {
    let Some(text) = snapshot.text(file) else { return Vec::new() };
    let entries = outline(&text, &snapshot.units(file)).into_iter();
    entries
        .map(|it| DocumentSymbol {
            name: it.name,
            kind: it.kind,
            range: it.range,
            name_range: it.name_range,
            parent: it.parent,
        })
        .collect()
}

#[cfg(test)]
mod tests;
