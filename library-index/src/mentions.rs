//! The strings of a text that may name files.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use scheme_document::{Difference, Node, NodeKind, SyntaxTree};

/// Longer strings are not taken for paths.
const LONGEST_MENTION: usize = 256;

/// Their last parts, sorted.
pub(crate) fn mentions(tree: &SyntaxTree) -> Arc<[String]> {
    let mut names = Vec::from_iter(names_in(tree.nodes()));
    names.sort_unstable();
    names.into_iter().map(String::from).collect()
}

/// The same, where `known` are those of the `old` text.
pub(crate) fn revised(
    known: &Arc<[String]>,
    old: &SyntaxTree,
    tree: &SyntaxTree,
    difference: Difference,
) -> Arc<[String]> {
    let (mut gone, new) = (names_in(old.nodes_in(difference.old)), names_in(tree.nodes_in(difference.new)));
    if gone == new {
        return known.clone();
    }
    gone.retain(|it| !new.contains(it));
    if !gone.is_empty() {
        each_name_in(tree.nodes()).for_each(|it| _ = gone.remove(&it));
    }
    let mut names: Vec<String> = known.iter().filter(|it| !gone.contains(it.as_str())).cloned().collect();
    names.extend(new.into_iter().map(String::from));
    // This sort makes use of the long run that is in order already.
    names.sort();
    names.dedup();
    names.into()
}

fn names_in<'t>(nodes: impl Iterator<Item = Node<'t>>) -> FxHashSet<Cow<'t, str>> {
    each_name_in(nodes).collect()
}

fn each_name_in<'t>(nodes: impl Iterator<Item = Node<'t>>) -> impl Iterator<Item = Cow<'t, str>> {
    nodes.filter(|it| it.kind() == NodeKind::String).filter_map(name_in)
}

fn name_in(node: Node<'_>) -> Option<Cow<'_, str>> {
    let is_short = usize::from(node.range().len()) <= LONGEST_MENTION;
    let path = is_short.then(|| node.string())?.filter(|text| !text.contains(char::is_whitespace))?;
    let start = path.rfind(['/', '\\']).map_or(0, |at| at + 1);
    let name = match path {
        Cow::Borrowed(path) => Cow::Borrowed(&path[start..]),
        Cow::Owned(path) => Cow::Owned(path[start..].into()),
    };
    Some(name).filter(|it| !it.is_empty())
}
