//! A tree without its layout and comments, to check that a changed text still reads as it should.

use std::borrow::Cow;

use crate::tree::Ending;
use crate::{Node, NodeKind, SyntaxTree};

/// One node. The marks of a tree in preorder determine its data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mark<'a> {
    pub(crate) depth: u32,
    pub(crate) kind: NodeKind,
    pub(crate) ending: Ending,
    /// The name of a symbol, the text of another atom, or the opener of a form.
    pub(crate) value: Cow<'a, str>,
}

impl<'a> Mark<'a> {
    pub(crate) fn of(node: Node<'a>, depth: u32) -> Mark<'a> {
        let written = || if node.is_atom() { node.text() } else { node.opener() }.into();
        Mark { depth, kind: node.kind(), ending: node.ending(), value: node.symbol().unwrap_or_else(written) }
    }

    pub(crate) fn into_owned(self) -> Mark<'static> {
        Mark { value: self.value.into_owned().into(), ..self }
    }
}

/// The descendants of a node at `depth`, each with its own depth.
pub(crate) fn descendants(node: Node<'_>, depth: u32) -> impl Iterator<Item = (Node<'_>, u32)> {
    let mut path = vec![node];
    node.descendants().map(move |inner| {
        while path.pop_if(|last| Some(*last) != inner.parent()).is_some() {}
        path.push(inner);
        (inner, depth + path.len() as u32 - 1)
    })
}

pub(crate) fn marks(tree: &SyntaxTree) -> impl Iterator<Item = Mark<'_>> {
    descendants(tree.root(), 0).map(|(node, depth)| Mark::of(node, depth))
}
