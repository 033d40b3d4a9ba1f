//! The syntax tree: one array of nodes in preorder, over the unchanged text.

use std::sync::{Arc, OnceLock};

use crate::patch::Patch;
use crate::reader::{self, Case};
use crate::{Lexis, Node, NodeId, NodeKind, TextRange, TextSize};

/// A text and the data written in it.
#[derive(Clone, Debug)]
pub struct SyntaxTree {
    pub(crate) text: Arc<str>,
    pub(crate) lexis: Lexis,
    /// How symbols are read before any `#!fold-case` or `#!no-fold-case`.
    pub(crate) case: Case,
    pub(crate) switches: Switches,
    /// Unset in a compacted tree, until they are needed.
    pub(crate) nodes: OnceLock<Nodes>,
    /// If there is one, the nodes are those of an earlier text.
    pub(crate) patch: Option<Box<Patch>>,
    pub(crate) comments: Box<[Comment]>,
    pub(crate) errors: Box<[SyntaxError]>,
}

/// What a text does that changes how its later data are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Switches {
    None,
    /// It has a directive such as `#!fold-case`.
    Case,
    /// It has `#!curly-infix`, or sets a read option.
    Other,
}

/// Text that is not valid Scheme.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SyntaxError {
    /// The text at fault. For an unclosed form this is its opening bracket.
    pub range: TextRange,
    /// What is wrong, and how to mend it.
    pub message: String,
}

/// Text that is neither blank nor a datum. Comments are not nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Comment {
    /// The whole comment, without the line end that may finish it.
    pub range: TextRange,
    /// How it is written.
    pub kind: CommentKind,
}

/// The ways to write a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CommentKind {
    /// From `;` to the end of the line.
    Line,
    /// `#| ... |#`, Guile's `#! ... !#`, Chicken's embedded C in `#> ... <#`, or all after a top-level `#!eof`.
    Block,
    /// `#;` with the datum after it, and any comments inside that.
    Datum,
    /// `#!r6rs`, `#!fold-case` and the like.
    Directive,
    /// The `#!/usr/bin/env ...` header of a script.
    Script,
}

/// The vector that they were built in, since a copy would take as much new memory again.
pub(crate) type Nodes = Arc<Vec<NodeData>>;

#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeData {
    pub(crate) range: TextRange,
    pub(crate) parent: u32,
    /// The index after the last descendant.
    pub(crate) after: u32,
    pub(crate) kind: NodeKind,
    pub(crate) case: Case,
    pub(crate) ending: Ending,
    /// Whether it is known to be a symbol whose name is its text, so that there is nothing to decode.
    pub(crate) is_verbatim: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Closed,
    /// It ends in a bracket of the wrong kind.
    Mismatched,
    /// Its closing bracket or quote, or the datum after its prefix, is not there.
    Missing,
}

impl SyntaxTree {
    /// Reads a text. Mistakes end up in [`errors`](Self::errors), and spoil only the form they are in.
    pub fn parse(text: impl Into<Arc<str>>, lexis: Lexis) -> SyntaxTree {
        reader::read(text.into(), lexis, Case::Kept)
    }

    /// Reads a text as if it began with `#!fold-case`, as `include-ci` does.
    pub fn parse_folded(text: impl Into<Arc<str>>, lexis: Lexis) -> SyntaxTree {
        reader::read(text.into(), lexis, Case::Folded)
    }

    /// The text, byte for byte.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The rules it was read by.
    pub fn lexis(&self) -> Lexis {
        self.lexis
    }

    /// The node that spans the text. Its children are the top-level forms.
    pub fn root(&self) -> Node<'_> {
        Node::new(self, 0)
    }

    /// The node with an id, if this tree has one.
    pub fn node(&self, id: NodeId) -> Option<Node<'_>> {
        (id.0 < self.node_count()).then(|| Node::new(self, id.0))
    }

    /// Every node in preorder, the root first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> + DoubleEndedIterator + Clone {
        let root = self.root();
        (0..self.node_count()).map(move |index| root.at(index))
    }

    /// The mistakes in text order: at most [`MAX_ERRORS`](crate::MAX_ERRORS), then one that stands for the rest.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// The comments in text order. They do not overlap.
    pub fn comments(&self) -> &[Comment] {
        &self.comments
    }

    /// The comment that a cursor at `offset` would type into.
    pub fn comment_at(&self, offset: TextSize) -> Option<Comment> {
        let before = self.comments.partition_point(|comment| comment.range.start() < offset);
        let comment = *self.comments[..before].last()?;
        let open_ended = match comment.kind {
            CommentKind::Block => {
                self.errors.iter().any(|error| error.range.start() == comment.range.start())
            }
            CommentKind::Datum => !self.text()[comment.range].ends_with([')', ']', '"']),
            kind => matches!(kind, CommentKind::Line | CommentKind::Script),
        };
        (offset < comment.range.end() || open_ended && offset == comment.range.end()).then_some(comment)
    }

    /// The innermost node that covers `offset`. An unclosed form also covers its own end.
    pub fn node_at(&self, offset: TextSize) -> Node<'_> {
        let covers = |node: &Node| {
            node.range().contains(offset) || node.ending() == Ending::Missing && node.range().end() == offset
        };
        let last = Node::new(self, self.last_started(offset));
        std::iter::successors(Some(last), |node| node.parent()).find(covers).unwrap_or(self.root())
    }

    /// The atom that contains or touches `offset`. Between two atoms a symbol wins, and then the later one.
    pub fn atom_at(&self, offset: TextSize) -> Option<Node<'_>> {
        let last = self.last_started(offset);
        [last, last.saturating_sub(1)]
            .into_iter()
            .map(|index| Node::new(self, index))
            .filter(|node| node.is_atom() && node.range().contains_inclusive(offset))
            .min_by_key(|node| node.kind() != NodeKind::Symbol)
    }

    /// The atoms in a range that have just this text, in order.
    pub fn atoms_spelt<'t>(&'t self, text: &'t str, range: TextRange) -> impl Iterator<Item = Node<'t>> {
        let part = self.text.as_bytes().get(std::ops::Range::<usize>::from(range)).unwrap_or_default();
        let starts =
            memchr::memmem::find_iter(part, text).map(move |at| range.start() + TextSize::new(at as u32));
        starts.filter_map(|start| self.atom_at(start)).filter(move |atom| atom.text() == text)
    }

    /// Reads another text by the same rules.
    pub(crate) fn reread(&self, text: impl Into<Arc<str>>) -> SyntaxTree {
        reader::read(text.into(), self.lexis, self.case)
    }

    /// The same tree, whose nodes are read again when they are next needed.
    pub(crate) fn compacted(&self) -> SyntaxTree {
        let (text, comments, errors) = (self.text.clone(), self.comments.clone(), self.errors.clone());
        SyntaxTree { text, nodes: OnceLock::new(), patch: None, comments, errors, ..*self }
    }

    /// Never empty: the root comes first. A patch may stand in for some.
    #[inline]
    pub(crate) fn stored(&self) -> &Nodes {
        self.nodes.get_or_init(|| self.reread(self.text.clone()).nodes.into_inner().unwrap_or_default())
    }

    pub(crate) fn node_count(&self) -> u32 {
        self.root().data().after
    }

    /// How many nodes have a start that passes a test, which those of the earlier nodes do.
    pub(crate) fn count_starts(&self, test: impl Fn(TextSize) -> bool) -> u32 {
        let (root, mut low, mut high) = (self.root(), 0, self.node_count());
        while low < high {
            let middle = low + (high - low) / 2;
            (low, high) =
                if test(root.at(middle).range().start()) { (middle + 1, high) } else { (low, middle) };
        }
        low
    }

    fn last_started(&self, offset: TextSize) -> u32 {
        self.count_starts(|start| start <= offset).saturating_sub(1)
    }
}
