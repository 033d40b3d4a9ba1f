//! Growing a selection by the structure of the text.

use scheme_document::{NodeKind, TextRange, TextSize};

use crate::{FilePosition, Snapshot};

/// The ranges around a position, from the innermost to the whole file. Each holds the one before it.
pub fn selection_ranges(snapshot: &Snapshot, at: FilePosition) -> Vec<TextRange> {
    let Some(document) = snapshot.document(at.file) else { return Vec::new() };
    let tree = document.tree();
    let comment = tree.comment_at(at.offset);
    let atom = tree.atom_at(at.offset).filter(|_| comment.is_none());
    let node = atom.unwrap_or_else(|| tree.node_at(at.offset));
    let quote = TextSize::of('"');
    let is_string = node.kind() == NodeKind::String && node.is_closed() && node.text().starts_with('"');
    let contents = (is_string && node.text().len() > 2)
        .then(|| TextRange::new(node.range().start() + quote, node.range().end() - quote));
    let nodes = [node].into_iter().chain(node.ancestors()).map(|it| it.range());
    let mut ranges: Vec<TextRange> = Vec::new();
    for range in comment.map(|it| it.range).into_iter().chain(contents).chain(nodes) {
        let grows = ranges.last().is_none_or(|last| range != *last && range.contains_range(*last));
        if grows && range.contains_inclusive(at.offset) {
            ranges.push(range);
        }
    }
    ranges
}

#[cfg(test)]
mod tests;
