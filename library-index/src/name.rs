//! Library names.

use std::fmt;
use std::sync::Arc;

use scheme_document::{Lexis, Node, write_symbol};

use crate::Datum;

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
        LibraryName::read(node).map(|(name, _)| name)
    }

    /// The same for any datum, with the list that is its version.
    pub fn read<'a, D: Datum<'a>>(datum: D) -> Option<(LibraryName, Option<D>)> {
        let (mut items, None) = datum.list()? else { return None };
        let version = items.pop_if(|last| last.list().is_some());
        let number = |part: &D| Some(part.numeral()?.parse::<u128>().ok()?.to_string());
        let parts = items.iter().map(|part| part.symbol().map(String::from).or_else(|| number(part)));
        Some((LibraryName(parts.collect::<Option<Arc<[String]>>>().filter(|it| !it.is_empty())?), version))
    }

    /// Reads the same, or a symbol such as `chicken.base`, which is `(chicken base)`.
    pub fn read_dotted<'a>(datum: impl Datum<'a>) -> Option<LibraryName> {
        datum.symbol().map(|it| LibraryName::new(it.split('.'))).or_else(|| Some(LibraryName::read(datum)?.0))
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
            false => write_symbol(part, Lexis::default()),
        });
        write!(f, "({})", spelled.collect::<Vec<_>>().join(" "))
    }
}

pub(crate) fn is_number(part: &str) -> bool {
    !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests;
