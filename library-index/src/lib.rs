#![doc = include_str!("../README.md")]

mod condition;
mod datum;
mod entry;
mod header;
mod import_set;
mod index;
mod library;
mod mentions;
mod name;
mod nature;
mod paths;
mod requirement;
mod scan;

pub use condition::Condition;
pub use datum::Datum;
pub use entry::{ImportEntry, Selection, WrittenOption};
pub use header::{
    Export, Header, Import, ImportPlace, Include, IncludeKind, LibraryHeader, seemingly_defined,
};
pub use import_set::{IMPORT_OPERATORS, ImportSet, ImportStep};
pub use index::LibraryIndex;
pub use library::{ExportSpec, LibraryKind, ModuleOption};
pub use name::LibraryName;
pub use nature::Nature;
pub use paths::{candidate_paths, implementation_of, paths_with_endings};
pub use requirement::Requirement;
pub use scan::is_plain_code;
