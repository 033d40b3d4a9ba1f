//! A cheap handle on one datum of a syntax tree.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::reader::{Case, character, string};
use crate::tree::{Ending, NodeData, Switches};
use crate::{SyntaxTree, TextRange, TextSize, symbol};

/// A datum, or the root, of a [`SyntaxTree`].
#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t SyntaxTree,
    /// All nodes of the tree, which saves asking it for them at each step. Empty if it has a patch.
    nodes: &'t [NodeData],
    index: u32,
}

/// Names a node within one tree. Ids are dense and ordered as the text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(crate) u32);

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// The whole text.
    Root,
    /// `(a b)`, `[a b]`, `(a . b)`, or `{a + b}` after `#!curly-infix`.
    List,
    /// `#(a b)` or Chez's `#3(a)`.
    Vector,
    /// `#vu8(1)`, `#u8(1)` or s7's `#u(1)`.
    Bytevector,
    /// An fxvector, flvector, stencil vector, typed vector or array of several dimensions.
    Array,
    /// `#[name field ...]`.
    Record,
    /// `#&x`, with one child. Other dialects' prefixes that hold one opaque datum (`#~x`, `#$x`) read the same, and the expander may give them a meaning.
    Box,
    /// `'x` or a relative. It has one child, or none if it is half-typed.
    Abbreviation(Abbreviation),
    /// `#0=x`, with one child.
    Label,
    /// `#0#`.
    LabelRef,
    /// The dot of an improper list, which is a child of that list.
    Dot,
    /// An identifier, including `:a`, `a:` and Chez's `#{pretty unique}`.
    Symbol,
    /// `#:a`, and `:a` or `a:` once a Guile file has asked for that style.
    Keyword,
    /// Chez's `#%car` and `#3%car`, or s7's `#_car`.
    Primitive,
    /// A number. The reader never computes its value.
    Number,
    /// A string.
    String,
    /// A character.
    Character,
    /// `#t`, `#f`, `#true` or `#false`.
    Boolean,
    /// Another constant or marker: `#!eof`, `#!optional`, `#<eof>`, `#nil`.
    Special,
    /// Text that is no datum. A syntax error says why.
    Error,
}

/// The prefixes that stand for a list of two elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Abbreviation {
    /// `'`
    Quote,
    /// `` ` ``
    Quasiquote,
    /// `,`
    Unquote,
    /// `,@`
    UnquoteSplicing,
    /// `#'`
    Syntax,
    /// `` #` ``
    Quasisyntax,
    /// `#,`
    Unsyntax,
    /// `#,@`
    UnsyntaxSplicing,
}

/// The children of a node, in order.
#[derive(Clone, Debug)]
pub struct Children<'t> {
    parent: Node<'t>,
    next: u32,
}

impl NodeId {
    /// The node's place in preorder, for tables with an entry per node.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Abbreviation {
    /// The symbol at the head of the list that it stands for.
    pub fn keyword(self) -> &'static str {
        match self {
            Abbreviation::Quote => "quote",
            Abbreviation::Quasiquote => "quasiquote",
            Abbreviation::Unquote => "unquote",
            Abbreviation::UnquoteSplicing => "unquote-splicing",
            Abbreviation::Syntax => "syntax",
            Abbreviation::Quasisyntax => "quasisyntax",
            Abbreviation::Unsyntax => "unsyntax",
            Abbreviation::UnsyntaxSplicing => "unsyntax-splicing",
        }
    }
}

impl NodeKind {
    pub(crate) fn is_prefix(self) -> bool {
        matches!(self, NodeKind::Abbreviation(_) | NodeKind::Box | NodeKind::Label)
    }

    pub(crate) fn is_bracketed(self) -> bool {
        use NodeKind::*;
        matches!(self, List | Vector | Bytevector | Array | Record)
    }
}

impl<'t> Node<'t> {
    /// Its id in its tree.
    pub fn id(self) -> NodeId {
        NodeId(self.index)
    }

    /// The tree it belongs to.
    pub fn tree(self) -> &'t SyntaxTree {
        self.tree
    }

    /// What it is.
    #[inline]
    pub fn kind(self) -> NodeKind {
        self.data().kind
    }

    /// Where it is. An unclosed form reaches over the blank space after it, up to the next form.
    #[inline]
    pub fn range(self) -> TextRange {
        self.data().range
    }

    /// Its text as written.
    #[inline]
    pub fn text(self) -> &'t str {
        &self.tree.text[self.range()]
    }

    /// A hash of how its text was read. Two nodes with the same text and the same hash stand for the same datum, whatever
    /// directives come before them.
    pub fn reading_hash(self) -> u64 {
        let end = if self.tree.switches == Switches::None { self.index + 1 } else { self.data().after };
        let nodes = (self.index..end).map(|index| self.at(index).data());
        let mut hasher = rustc_hash::FxHasher::default();
        (self.tree.lexis, self.tree.case == Case::Folded).hash(&mut hasher);
        // A sum does not make each node wait for the one before it.
        let differs = |it: NodeData| {
            u64::from(it.kind == NodeKind::Keyword) + (u64::from(it.case == Case::Folded) << 32)
        };
        let weighted = nodes.clone().zip(1..).map(|(it, place)| differs(it).wrapping_mul(place));
        (nodes.len(), weighted.fold(0, u64::wrapping_add)).hash(&mut hasher);
        hasher.finish()
    }

    /// The node around it. Only the root has none.
    pub fn parent(self) -> Option<Node<'t>> {
        (self.index != 0).then(|| self.at(self.data().parent))
    }

    /// The nodes around it, from its parent to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'t>> + Clone {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// The nodes directly inside it.
    #[inline]
    pub fn children(self) -> Children<'t> {
        Children { parent: self, next: self.index + 1 }
    }

    /// The next child of its parent.
    pub fn next_sibling(self) -> Option<Node<'t>> {
        Children { parent: self.parent()?, next: self.data().after }.next()
    }

    /// The previous child of its parent.
    pub fn previous_sibling(self) -> Option<Node<'t>> {
        let parent = self.parent()?;
        std::iter::successors(Some(self.at(self.index - 1)), |node| node.parent())
            .take_while(|node| node.index > parent.index)
            .last()
    }

    /// All nodes inside it in preorder, without itself.
    pub fn descendants(self) -> impl ExactSizeIterator<Item = Node<'t>> + DoubleEndedIterator + Clone {
        (self.index + 1..self.data().after).map(move |index| self.at(index))
    }

    /// Whether it is of a kind that never has children.
    #[inline]
    pub fn is_atom(self) -> bool {
        let kind = self.kind();
        !(kind == NodeKind::Root || kind.is_bracketed() || kind.is_prefix())
    }

    /// False if its closing bracket is missing or mismatched, and for a half-typed string or abbreviation.
    pub fn is_closed(self) -> bool {
        self.ending() == Ending::Closed
    }

    /// Whether a syntax error lies in it, at any depth.
    pub fn has_error(self) -> bool {
        self.tree
            .errors
            .iter()
            .any(|error| error.range.intersect(self.range()).is_some_and(|both| !both.is_empty()))
    }

    /// The name of a symbol, with bars, escapes and `#!fold-case` applied. For a keyword or a primitive it is
    /// the name without the prefix, and for a Chez gensym a name that no plain symbol has.
    #[inline(always)]
    pub fn symbol(self) -> Option<Cow<'t, str>> {
        if self.data().is_verbatim { Some(self.text().into()) } else { self.decoded_symbol() }
    }

    #[inline(never)]
    fn decoded_symbol(self) -> Option<Cow<'t, str>> {
        let text = self.text();
        let written = match self.kind() {
            NodeKind::Symbol => text,
            NodeKind::Keyword if !text.starts_with("#:") => symbol::keyword(text)?.1,
            NodeKind::Keyword | NodeKind::Primitive => text.split_once([':', '%', '_'])?.1,
            _ => return None,
        };
        Some(symbol::decode(written, self.tree.lexis, self.case()))
    }

    /// The value of a string.
    #[inline]
    pub fn string(self) -> Option<Cow<'t, str>> {
        (self.kind() == NodeKind::String)
            .then(|| string::decode(self.text(), self.is_closed(), self.tree.lexis))
    }

    /// The value of a character.
    pub fn character(self) -> Option<char> {
        (self.kind() == NodeKind::Character).then(|| character::decode(self.text().get(2..)?))?
    }

    /// The value of a boolean.
    pub fn boolean(self) -> Option<bool> {
        (self.kind() == NodeKind::Boolean).then(|| matches!(self.text().as_bytes(), [_, b't' | b'T', ..]))
    }

    /// The name of the symbol that a list begins with.
    #[inline]
    pub fn head(self) -> Option<Cow<'t, str>> {
        let first = Some(self).filter(|list| list.kind() == NodeKind::List)?.children().next()?;
        if first.kind() == NodeKind::Symbol { first.symbol() } else { None }
    }

    /// The number of a datum label or of a reference to one.
    pub fn label(self) -> Option<u64> {
        let labelled = matches!(self.kind(), NodeKind::Label | NodeKind::LabelRef);
        labelled.then(|| self.text().split(['#', '=']).nth(1)?.parse().ok())?
    }

    /// `index` must be that of a node of `tree`.
    #[inline]
    pub(crate) fn new(tree: &'t SyntaxTree, index: u32) -> Node<'t> {
        Node { tree, nodes: if tree.patch.is_some() { &[] } else { tree.stored() }, index }
    }

    #[inline]
    pub(crate) fn at(self, index: u32) -> Node<'t> {
        Node { index, ..self }
    }

    /// The bracket or prefix that it begins with. For the root this is the byte-order mark, if there is one.
    pub(crate) fn opener(self) -> &'t str {
        let text = self.text();
        let through = |marks: &[char]| text.find(marks).map_or(0, |mark| mark + 1);
        &text[..match self.kind() {
            NodeKind::Root => text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len(),
            NodeKind::Label => through(&['=']),
            kind if kind.is_bracketed() => through(if text.starts_with('{') { &['{'] } else { &['(', '['] }),
            kind if kind.is_prefix() => {
                let length = 1 + usize::from(text.starts_with('#'));
                length
                    + usize::from(
                        text[length..].starts_with('@') && text[..length].ends_with([',', '$', '+']),
                    )
            }
            _ => 0,
        }]
    }

    /// Where its closing bracket is.
    pub(crate) fn closer(self) -> Option<TextRange> {
        let end = self.range().end();
        (self.kind().is_bracketed() && self.ending() != Ending::Missing)
            .then(|| TextRange::new(end - TextSize::new(1), end))
    }

    pub(crate) fn ending(self) -> Ending {
        self.data().ending
    }

    pub(crate) fn case(self) -> Case {
        self.data().case
    }

    #[inline]
    pub(crate) fn data(self) -> NodeData {
        self.nodes.get(self.index as usize).copied().unwrap_or_else(|| patched(self.tree, self.index))
    }
}

#[cold]
fn patched(tree: &SyntaxTree, index: u32) -> NodeData {
    let stored = tree.stored();
    tree.patch.as_ref().map_or_else(|| stored[index as usize], |it| it.node(stored, index))
}

impl<'t> Iterator for Children<'t> {
    type Item = Node<'t>;

    #[inline]
    fn next(&mut self) -> Option<Node<'t>> {
        let node = (self.next < self.parent.data().after).then(|| self.parent.at(self.next))?;
        self.next = node.data().after;
        Some(node)
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.tree, other.tree) && self.index == other.index
    }
}

impl Eq for Node<'_> {}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}@{:?}", self.kind(), self.range())
    }
}
