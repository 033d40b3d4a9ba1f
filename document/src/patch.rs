//! Lets the tree of an edited text share all nodes outside one form with the tree before it.

use std::ops::Range;
use std::sync::Arc;

use crate::tree::{NodeData, Nodes};
use crate::{Difference, Node, SyntaxTree, TextRange};

/// A patch is made as large as a form of at most so many nodes, so that the next edits are likely to lie in it too.
const ROOM: usize = 2048;

/// A patch makes each node slower to reach. That pays only in a large tree, and among many forms, most of which nobody will
/// look at.
const LEAST_NODES: u32 = 8192;
const LEAST_SIBLINGS: usize = 64;

/// Some siblings with their descendants, which stand in the place of others among the shared nodes.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    nodes: Box<[NodeData]>,
    swap: Swap,
}

/// Where some nodes have taken the place of others.
#[derive(Clone, Copy, Debug)]
struct Swap {
    first: u32,
    old_end: u32,
    new_end: u32,
    text: Difference,
}

impl Swap {
    /// What has become of a node outside it.
    #[inline]
    fn moved(&self, it: NodeData) -> NodeData {
        let index = |index| if index < self.old_end { index } else { index - self.old_end + self.new_end };
        let range = TextRange::new(self.text.moved(it.range.start()), self.text.moved(it.range.end()));
        NodeData { range, parent: index(it.parent), after: index(it.after), ..it }
    }
}

impl Patch {
    pub(crate) fn node(&self, shared: &[NodeData], index: u32) -> NodeData {
        let Swap { first, old_end, new_end, .. } = self.swap;
        match index {
            _ if index < first => self.swap.moved(shared[index as usize]),
            _ if index < new_end => self.nodes[(index - first) as usize],
            _ => self.swap.moved(shared[(index - new_end + old_end) as usize]),
        }
    }

    fn applied(&self, shared: &[NodeData]) -> Nodes {
        let moved = |it: &NodeData| self.swap.moved(*it);
        let (before, after) = (&shared[..self.swap.first as usize], &shared[self.swap.old_end as usize..]);
        Arc::new(
            before
                .iter()
                .map(moved)
                .chain(self.nodes.iter().copied())
                .chain(after.iter().map(moved))
                .collect(),
        )
    }
}

impl SyntaxTree {
    /// The shared nodes and the patch of a tree that has the forms of `inner` in the place of some nodes of this one.
    pub(crate) fn patched(
        &self,
        replaced: Range<u32>,
        inner: &SyntaxTree,
        text: Difference,
    ) -> (Nodes, Option<Box<Patch>>) {
        let (node, new) = (|index| Node::new(self, index), &inner.stored()[1..]);
        let Range { start: first, end } = replaced;
        let swap = Swap { first, old_end: end, new_end: first + new.len() as u32, text };
        let (shared, old) = match self.patch.as_deref() {
            Some(it) if it.swap.first <= first && end <= it.swap.new_end => (self.stored().clone(), it.swap),
            other => {
                let is_small = |it: &Node| it.parent().is_some() && it.descendants().len() < ROOM;
                let around = node(first).ancestors().take_while(is_small).last();
                let (first, end, range) =
                    around.map_or((first, end, text.old), |it| (it.id().0, it.data().after, it.range()));
                let shared = other.map_or_else(|| self.stored().clone(), |it| it.applied(self.stored()));
                (
                    shared,
                    Swap { first, old_end: end, new_end: end, text: Difference { old: range, new: range } },
                )
            }
        };
        let parent = node(first).data().parent;
        let placed = |it: &NodeData| NodeData {
            range: it.range + text.new.start(),
            parent: if it.parent == 0 { parent } else { it.parent + first - 1 },
            after: it.after + first - 1,
            ..*it
        };
        let kept = |index| swap.moved(node(index).data());
        let nodes: Box<[_]> = (old.first..first)
            .map(kept)
            .chain(new.iter().map(placed))
            .chain((end..old.new_end).map(kept))
            .collect();
        let now = TextRange::new(old.text.new.start(), text.moved(old.text.new.end()));
        let swap = Swap {
            new_end: old.first + nodes.len() as u32,
            text: Difference { new: now, ..old.text },
            ..old
        };
        let (patch, around) = (Patch { nodes, swap }, node(node(old.first).data().parent));
        match self.node_count() >= LEAST_NODES && around.children().nth(LEAST_SIBLINGS).is_some() {
            true => (shared, Some(Box::new(patch))),
            false => (patch.applied(&shared), None),
        }
    }
}
