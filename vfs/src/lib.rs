#![doc = include_str!("../README.md")]
#![allow(clippy::disallowed_methods, reason = "this crate is the file layer")]

mod akku;
mod disk;
mod encoding;
mod filter;
mod patterns;
mod scan;
mod tree;
mod vfs;

pub use akku::Akku;
pub use disk::{MAX_FILE_SIZE, ReadError, read_file, write_file};
pub use encoding::Encoding;
pub use filter::{FileFilter, check_exclude};
pub use patterns::Patterns;
pub use scan::{Listed, Listing, Scan};
pub use tree::EntryKind;
pub use vfs::{Buffer, Content, FileId, Vfs};
