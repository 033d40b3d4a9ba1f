//! Library names.

use std::fmt;
use std::sync::Arc;

use scheme_document::{Lexis, Node, NodeKind, write_symbol};

/// The name of a library without its version. It is cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LibraryName(Arc<[String]>);

impl LibraryName {
    /// The name with these parts. A number is given by its decimal digits.
    pub fn new(parts: impl IntoIterator<Item = impl Into<String>>) -> LibraryName {
        LibraryName(parts.into_iter().map(Into::into).collect())
    }

    /// Reads `(a b)`, `(srfi 1)` or `(a b (1 2))`. Gives `None` for a datum that names no library.
    pub fn from_node(node: Node<'_>) -> Option<LibraryName> {
        if node.kind() != NodeKind::List {
            return None;
        }
        let is_version = |part: &Node| part.kind() == NodeKind::List && part.next_sibling().is_none();
        let parts = node.children().filter(|part| !is_version(part)).map(|part| match part.kind() {
            NodeKind::Symbol => part.symbol().map(String::from),
            NodeKind::Number => part.text().parse::<u128>().ok().map(|number| number.to_string()),
            _ => None,
        });
        parts.collect::<Option<Arc<[String]>>>().filter(|parts| !parts.is_empty()).map(LibraryName)
    }

    /// The parts, outermost first.
    pub fn parts(&self) -> &[String] {
        &self.0
    }
}

/// Writes the name as an import would.
impl fmt::Display for LibraryName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spelled = self.parts().iter().map(|part| match is_number(part) {
            true => part.into(),
            false => write_symbol(part, Lexis::Standard),
        });
        write!(f, "({})", spelled.collect::<Vec<_>>().join(" "))
    }
}

pub(crate) fn is_number(part: &str) -> bool {
    !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use scheme_document::SyntaxTree;

    use super::*;

    fn read(text: &str) -> Option<String> {
        let tree = SyntaxTree::parse(text, Lexis::Standard);
        LibraryName::from_node(tree.root().children().next().unwrap()).map(|name| name.to_string())
    }

    #[test]
    fn drops_versions_and_spellings() {
        assert_eq!(read("(rnrs |base| ((>= 6)))").unwrap(), "(rnrs base)");
        assert_eq!(read("[srfi 01 :1 |a b|]").unwrap(), "(srfi 1 :1 a\\x20;b)");
    }

    #[test]
    fn other_data_are_no_names() {
        for text in ["a", "()", "((1))", "(a (1) b)", "(a \"b\")", "(a . b)", "(a 1.5)", "#(a)"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
