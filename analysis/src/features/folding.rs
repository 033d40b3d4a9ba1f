//! What can be folded away: forms, strings and comments that span lines.

use std::cmp::Reverse;

use scheme_document::{CommentKind, NodeKind, TextRange, TextSize};

use crate::{FileId, PositionEncoding, Snapshot};

/// A text of several lines that can be hidden.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fold {
    /// All of it.
    pub range: TextRange,
    /// What it is.
    pub kind: FoldKind,
}

/// What a fold hides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FoldKind {
    /// A form or a string.
    Code,
    /// A comment, or a run of comment lines.
    Comment,
    /// An `import` form.
    Imports,
}

/// The folds of a file in order. Of those that start on one line, only the outermost is given.
pub fn folds(snapshot: &Snapshot, file: FileId) -> Vec<Fold> {
    let Some(document) = snapshot.document(file) else { return Vec::new() };
    let (tree, text) = (document.tree(), document.text());
    let line = |offset| document.lines().position(offset, PositionEncoding::Utf8).line;
    let mut found: Vec<Fold> = Vec::new();
    let mut is_in_run = false;
    for comment in tree.comments() {
        let start = comment.range.start();
        let before = document.lines().line_range(line(start)).map(|it| TextRange::new(it.start(), start));
        let is_own_line =
            comment.kind == CommentKind::Line && before.is_some_and(|it| text[it].trim().is_empty());
        match found.last_mut() {
            Some(run) if is_in_run && is_own_line && line(run.range.end()) + 1 == line(start) => {
                run.range = run.range.cover(comment.range);
            }
            _ => found.push(Fold { range: comment.range, kind: FoldKind::Comment }),
        }
        is_in_run = is_own_line;
    }
    for node in tree.root().descendants().filter(|it| !it.is_atom() || it.kind() == NodeKind::String) {
        let kind = if node.head().as_deref() == Some("import") { FoldKind::Imports } else { FoldKind::Code };
        // An unclosed form reaches over the blank space after it.
        found.push(Fold {
            range: TextRange::at(node.range().start(), TextSize::of(node.text().trim_end())),
            kind,
        });
    }
    found.retain(|it| line(it.range.start()) < line(it.range.end()));
    found.sort_by_key(|it| (line(it.range.start()), Reverse(it.range.end())));
    found.dedup_by_key(|it| line(it.range.start()));
    found
}

#[cfg(test)]
mod tests;
