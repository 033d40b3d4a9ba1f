//! Ids of nodes that last from one version of a document to the next.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::{Node, NodeId, SyntaxTree, TextEdit};

/// Names a node across the versions of one [`Document`](crate::Document).
///
/// An atom keeps its id until its own text changes, and a form until its opening bracket does. An id is never
/// given to another node, and means nothing outside this process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StableId(u64);

/// The ids of a tree's nodes, as runs of consecutive numbers. An unedited tree is one run.
#[derive(Clone, Debug)]
pub(crate) struct Identities(Vec<Run>);

#[derive(Clone, Copy, Debug)]
struct Run {
    first_node: u32,
    length: u32,
    first_id: u64,
}

impl Identities {
    pub(crate) fn fresh(tree: &SyntaxTree) -> Identities {
        Identities(vec![Run { first_node: 0, length: tree.node_count(), first_id: reserve(tree) }])
    }

    /// The ids of `new`, which is `old` after `edits`.
    pub(crate) fn inherited(&self, old: &SyntaxTree, edits: &[TextEdit], new: &SyntaxTree) -> Identities {
        let fresh = reserve(new);
        let mut survivors = moved_starts(old, edits).peekable();
        let mut runs: Vec<Run> = Vec::new();
        for node in new.nodes() {
            let start = i64::from(u32::from(node.range().start()));
            while survivors.next_if(|&(_, moved)| moved < start).is_some() {}
            let before = match node.parent() {
                Some(_) => survivors
                    .next_if(|&(before, moved)| moved == start && is_same(before, node))
                    .map(|it| it.0),
                None => Some(old.root()),
            };
            let id = before
                .and_then(|before| self.of(before.id()))
                .map_or(fresh + u64::from(node.id().0), |id| id.0);
            match runs.last_mut() {
                Some(run) if run.first_id + u64::from(run.length) == id => run.length += 1,
                _ => runs.push(Run { first_node: node.id().0, length: 1, first_id: id }),
            }
        }
        Identities(runs)
    }

    pub(crate) fn of(&self, node: NodeId) -> Option<StableId> {
        let run = self.0[..self.0.partition_point(|run| run.first_node <= node.0)].last()?;
        Some(StableId(run.first_id + u64::from(node.0 - run.first_node)))
    }

    pub(crate) fn find(&self, id: StableId) -> Option<NodeId> {
        self.0.iter().find_map(|run| {
            let offset = id.0.checked_sub(run.first_id).filter(|&offset| offset < u64::from(run.length))?;
            Some(NodeId(run.first_node + offset as u32))
        })
    }
}

/// The first of as many unused ids as `tree` has nodes.
fn reserve(tree: &SyntaxTree) -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(tree.node_count().into(), Ordering::Relaxed)
}

/// The nodes whose first character no edit replaces, each with the offset that it moves to.
fn moved_starts<'t>(old: &'t SyntaxTree, edits: &[TextEdit]) -> impl Iterator<Item = (Node<'t>, i64)> {
    let mut edits: Vec<&TextEdit> = edits.iter().collect();
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    let mut edits = edits.into_iter().peekable();
    let mut shift = 0;
    old.root().descendants().filter_map(move |node| {
        let start = node.range().start();
        while let Some(edit) = edits.next_if(|edit| edit.range.end() <= start) {
            shift += edit.text.len() as i64 - i64::from(u32::from(edit.range.len()));
        }
        let is_hit = edits.peek().is_some_and(|edit| edit.range.start() <= start);
        (!is_hit).then(|| (node, i64::from(u32::from(start)) + shift))
    })
}

fn is_same(before: Node<'_>, after: Node<'_>) -> bool {
    before.kind() == after.kind() && (!before.is_atom() || before.text() == after.text())
}
