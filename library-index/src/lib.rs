#![doc = include_str!("../README.md")]

mod condition;
mod header;
mod index;
mod name;
mod paths;
mod scan;

pub use condition::Condition;
pub use header::{Export, Header, Import, ImportPlace, Include, IncludeKind, LibraryHeader, LibraryKind};
pub use index::LibraryIndex;
pub use name::LibraryName;
pub use paths::{candidate_paths, implementation_of};
