//! New code for an overlay, which can carry nodes of the document.

use crate::Node;

/// Any number of data to put into a document. A [`Node`] converts into the fragment that carries it.
///
/// Its line breaks become the document's, and its later lines are indented from the column where it lands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fragment<'d> {
    pub(super) pieces: Vec<Piece<'d>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Piece<'d> {
    Source(String),
    Symbol(String),
    Node(Node<'d>),
    /// Until the matching `End`, lines are indented from the column reached here.
    Begin,
    End,
}

impl<'d> Fragment<'d> {
    /// Code as it is to be written.
    pub fn source(text: impl Into<String>) -> Fragment<'d> {
        Fragment::group([Piece::Source(text.into())])
    }

    /// The symbol with this name, escaped if need be.
    pub fn symbol(name: impl Into<String>) -> Fragment<'d> {
        Fragment { pieces: vec![Piece::Symbol(name.into())] }
    }

    /// The string with this value.
    pub fn string(value: &str) -> Fragment<'d> {
        let escaped =
            value.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r");
        Fragment::source(format!("\"{escaped}\""))
    }

    /// A node of the document with its comments, its layout and the overlay's changes inside it. Its own
    /// replacement or removal does not apply here, so it can be moved or wrapped.
    pub fn node(node: Node<'d>) -> Fragment<'d> {
        Fragment { pieces: vec![Piece::Node(node)] }
    }

    /// The items in round brackets, on one line.
    pub fn list(items: impl IntoIterator<Item = Fragment<'d>>) -> Fragment<'d> {
        Fragment::template("($0)", [Fragment::sequence(items)])
    }

    /// The items with spaces between them.
    pub fn sequence(items: impl IntoIterator<Item = Fragment<'d>>) -> Fragment<'d> {
        Fragment::joined(items, " ")
    }

    /// The items one under the other.
    pub fn lines(items: impl IntoIterator<Item = Fragment<'d>>) -> Fragment<'d> {
        Fragment::joined(items, "\n")
    }

    /// Code in which `$0` to `$9` stand for the fragments in `holes`. An empty fragment takes the space before
    /// it along. Pass users' names and code as holes, since they may contain `$`.
    pub fn template(text: &str, holes: impl IntoIterator<Item = Fragment<'d>>) -> Fragment<'d> {
        let holes: Vec<Fragment> = holes.into_iter().collect();
        let (mut pieces, mut copied) = (Vec::new(), 0);
        for (at, _) in text.match_indices('$') {
            let number = text[at + 1..].chars().next().and_then(|digit| digit.to_digit(10));
            let Some(hole) = number.and_then(|number| holes.get(number as usize)) else { continue };
            let is_empty = hole.pieces.iter().all(|piece| matches!(piece, Piece::Begin | Piece::End));
            let before = &text[copied..at];
            pieces
                .push(Piece::Source(before.strip_suffix(' ').filter(|_| is_empty).unwrap_or(before).into()));
            pieces.extend(hole.pieces.iter().cloned());
            copied = at + 2;
        }
        pieces.push(Piece::Source(text[copied..].into()));
        Fragment::group(pieces)
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = Node<'d>> {
        self.pieces.iter().filter_map(|piece| if let Piece::Node(node) = piece { Some(*node) } else { None })
    }

    pub(super) fn map_nodes<'n>(&self, map: impl Fn(Node<'d>) -> Node<'n>) -> Fragment<'n> {
        let pieces = self.pieces.iter().map(|piece| match piece {
            Piece::Source(text) => Piece::Source(text.clone()),
            Piece::Symbol(name) => Piece::Symbol(name.clone()),
            Piece::Node(node) => Piece::Node(map(*node)),
            Piece::Begin => Piece::Begin,
            Piece::End => Piece::End,
        });
        Fragment { pieces: pieces.collect() }
    }

    fn joined(items: impl IntoIterator<Item = Fragment<'d>>, separator: &str) -> Fragment<'d> {
        let separated = items
            .into_iter()
            .flat_map(|item| [Piece::Source(separator.into())].into_iter().chain(item.pieces));
        Fragment::group(separated.skip(1))
    }

    fn group(pieces: impl IntoIterator<Item = Piece<'d>>) -> Fragment<'d> {
        Fragment { pieces: [Piece::Begin].into_iter().chain(pieces).chain([Piece::End]).collect() }
    }
}

impl<'d> From<Node<'d>> for Fragment<'d> {
    fn from(node: Node<'d>) -> Fragment<'d> {
        Fragment::node(node)
    }
}
