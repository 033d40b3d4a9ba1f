#![doc = include_str!("../README.md")]

// The tests of `sync` share the generators in `tests`, which name the crate from outside.
#[cfg(all(test, feature = "sync"))]
extern crate self as scheme_document;

mod columns;
mod directive;
mod document;
mod edit;
mod format;
mod identity;
mod line_index;
mod node;
mod patch;
mod reader;
mod revision;
mod shape;
mod symbol;
#[cfg(feature = "sync")]
pub mod sync;
mod text_edit;
mod tree;

pub use directive::{Directive, DirectiveParameter};
pub use document::{Document, DocumentStore};
pub use edit::{Commit, EditError, Fragment, Overlay, Spacing};
pub use format::{Formatter, IndentStyle, Layout, UnknownIndentStyle, Whitespace};
pub use identity::StableId;
pub use line_index::{LineCol, LineIndex, PositionEncoding};
pub use node::{Abbreviation, Children, Node, NodeId, NodeKind};
pub use reader::number::{Magnitude, Numeral};
pub use reader::{Lexis, MAX_DEPTH, MAX_ERRORS};
pub use revision::Difference;
pub use symbol::{KeywordStyle, is_identifier, is_r6rs_identifier, keyword, write_symbol};
pub use text_edit::TextEdit;
pub use text_size::{TextRange, TextSize};
pub use tree::{Comment, CommentKind, SyntaxError, SyntaxTree};
