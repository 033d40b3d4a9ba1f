//! Why a structural edit is refused.

use std::fmt;

use crate::TextRange;

/// Why an [`Overlay`](crate::Overlay) yields no edits. Ranges are in its base document.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EditError {
    /// Two changes lay claim to the node here.
    Conflict(TextRange),
    /// The node here was edited after the change was recorded.
    Stale(TextRange),
    /// A node or an overlay belongs to another document.
    ForeignNode,
    /// The change does not apply to its node, as appending to an atom or removing the root does not.
    Misplaced,
    /// This fragment is not well-formed Scheme. Its holes are shown as `_`.
    InvalidFragment(String),
    /// A fragment carries a node that contains it, or the copies grow out of all proportion to the text.
    Unbounded,
    /// The printed text does not read as the intended tree.
    Misread,
}

impl fmt::Display for EditError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            EditError::Conflict(_) => f.write_str("two changes touch the same code; make them one at a time"),
            EditError::Stale(_) => f.write_str("the code was edited in the meantime; try again"),
            EditError::ForeignNode => f.write_str("the change was made for another document"),
            EditError::Misplaced => f.write_str("this change cannot be made at this place"),
            EditError::InvalidFragment(text) => write!(f, "`{text}` is not well-formed Scheme"),
            EditError::Unbounded => f.write_str("the change would copy code into itself, or too many times"),
            EditError::Misread => f.write_str(
                "the changed text would not read as intended; mend any syntax errors near it first",
            ),
        }
    }
}

impl std::error::Error for EditError {}
