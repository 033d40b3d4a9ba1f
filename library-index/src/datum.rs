//! What the grammars of this crate read, so that one parser serves a document's nodes and a macro's output.

use std::borrow::Cow;

use scheme_document::{Node, NodeKind};

/// A piece of Scheme data.
pub trait Datum<'a>: Copy {
    /// Its name, if it is a symbol.
    fn symbol(self) -> Option<Cow<'a, str>>;

    /// The `name` of `#:name`.
    fn hash_keyword(self) -> Option<Cow<'a, str>>;

    /// Its spelling, if it is a number.
    fn numeral(self) -> Option<&'a str>;

    /// Its items and what follows its dot, if it is a list.
    fn list(self) -> Option<(Vec<Self>, Option<Self>)>;

    /// The items of a list, and nothing for any other datum.
    fn list_items(self) -> Vec<Self> {
        self.list().map(|(items, _)| items).unwrap_or_default()
    }

    /// The symbol that a list starts with, and the items after it.
    fn operation(self) -> Option<(Cow<'a, str>, Vec<Self>)> {
        let mut items = self.list_items();
        let word = items.first()?.symbol()?;
        items.remove(0);
        Some((word, items))
    }
}

impl<'t> Datum<'t> for Node<'t> {
    fn symbol(self) -> Option<Cow<'t, str>> {
        Node::symbol(self).filter(|_| self.kind() == NodeKind::Symbol)
    }

    fn hash_keyword(self) -> Option<Cow<'t, str>> {
        Node::symbol(self).filter(|_| self.kind() == NodeKind::Keyword)
    }

    fn numeral(self) -> Option<&'t str> {
        (self.kind() == NodeKind::Number).then(|| self.text())
    }

    fn list(self) -> Option<(Vec<Self>, Option<Self>)> {
        let mut parts = (self.kind() == NodeKind::List).then(|| self.children())?;
        Some((parts.by_ref().take_while(|part| part.kind() != NodeKind::Dot).collect(), parts.next()))
    }
}
