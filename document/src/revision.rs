//! Reads an edited text by reading only the list that the edit lies in.

use std::sync::Arc;

use crate::reader::{Case, window};
use crate::tree::Switches;
use crate::{Comment, MAX_DEPTH, Node, NodeKind, SyntaxError, SyntaxTree, TextRange, TextSize, reader};

/// What starts or ends a token that is read differently if its other end is missing, and how far the first two reach.
const FAR_REACHING: [&str; 8] = ["|", "#{", "}#", "#!", "!#", "#<", "<#", "#>"];
const REACH: usize = reader::LONGEST_QUOTED_SYMBOL;

/// How many bytes of two texts are compared at once.
const BLOCK: usize = 1024;

/// The part of a text that an edit has replaced, or a little more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// In the old text.
    pub old: TextRange,
    /// In the new text. It starts at the same offset.
    pub new: TextRange,
}

impl Difference {
    /// From the first byte in which two texts differ to the last. The ends may lie inside characters.
    pub fn between(old: &str, new: &str) -> Difference {
        let start = Difference::start_between(old, new);
        let [old, new] = [old, new].map(|it| &it.as_bytes()[start.into()..]);
        let blocks =
            old.rchunks_exact(BLOCK).zip(new.rchunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
        let [old_rest, new_rest] = [old, new].map(|it| it[..it.len() - blocks * BLOCK].iter().rev());
        let rest = old_rest.zip(new_rest);
        let kept = blocks * BLOCK + rest.take_while(|(a, b)| a == b).count();
        let range = |part: &[u8]| TextRange::new(start, size(usize::from(start) + part.len() - kept));
        Difference { old: range(old), new: range(new) }
    }

    /// The first byte in which two texts differ, or the end of the shorter one.
    pub fn start_between(old: &str, new: &str) -> TextSize {
        let (old, new) = (old.as_bytes(), new.as_bytes());
        let blocks = old.chunks_exact(BLOCK).zip(new.chunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
        let skipped = blocks * BLOCK;
        size(skipped + old[skipped..].iter().zip(&new[skipped..]).take_while(|(a, b)| a == b).count())
    }

    /// Whether it can be that between texts of these lengths.
    pub(crate) fn fits(&self, old: &str, new: &str) -> bool {
        let rest =
            |text: &str, range: TextRange| TextSize::try_from(text.len()).ok()?.checked_sub(range.end());
        self.old.start() == self.new.start()
            && rest(old, self.old).is_some_and(|it| Some(it) == rest(new, self.new))
    }

    /// Where an offset of the old text has gone, unless it lies inside the replaced part.
    pub fn moved(&self, offset: TextSize) -> TextSize {
        if offset < self.old.end() { offset } else { offset - self.old.end() + self.new.end() }
    }
}

impl SyntaxTree {
    /// What [`parse`](Self::parse) gives for a text with an `edit`, and the whole lists in which the two trees differ.
    ///
    /// It is far quicker on a long text, but gives `None` where that could go wrong, as when a quote is missing. Other
    /// syntax errors are an obstacle only in a short text, in one with a body at the margin, or far from the edit.
    pub fn revised(&self, text: &Arc<str>, edit: Difference) -> Option<(SyntaxTree, Difference)> {
        if !edit.fits(&self.text, text) || self.switches > Switches::Case {
            return None;
        }
        let sound = || {
            let read =
                |part, case| Some(reader::read(part, self.lexis, case)).filter(|it| it.errors.is_empty());
            self.errors
                .is_empty()
                .then(|| self.with_reread(text, edit, self.lists_around(edit.old)?, read))?
        };
        let repaired = || {
            let faults = self.errors.iter().fold(edit.old, |all, it| all.cover(it.range));
            let read = |part, case| reader::read_part(part, self.lexis, case);
            let forms = (text.len() >= window::LEAST_BYTES).then(|| self.forms_around(faults))??;
            let (tree, difference) = self.with_reread(text, edit, forms, read)?;
            let difference = narrowed([self, &tree], difference, edit);
            Some((tree, difference))
        };
        sound().or_else(repaired)
    }

    /// Has `read` read again the lists from one to another, which hold the edit and all errors.
    fn with_reread(
        &self,
        text: &Arc<str>,
        edit: Difference,
        (first, last): (Node<'_>, Node<'_>),
        read: impl FnOnce(Arc<str>, Case) -> Option<SyntaxTree>,
    ) -> Option<(SyntaxTree, Difference)> {
        let old = first.range().cover(last.range());
        let new = TextRange::new(old.start(), old.end() - edit.old.end() + edit.new.end());
        let (part, start) = (text.get(std::ops::Range::<usize>::from(new))?, usize::from(old.start()));
        let before = &text.as_bytes()[start.saturating_sub(REACH)..start];
        if FAR_REACHING.iter().any(|it| part.contains(it) || self.text[old].contains(it))
            || FAR_REACHING[..2].iter().any(|it| memchr::memmem::find(before, it.as_bytes()).is_some())
        {
            return None;
        }
        let replaced = first.id().0..last.data().after;
        let inner = read(part.into(), first.case())?;
        let forms = || inner.root().children();
        let is_sound = forms().next().is_some_and(|it| is_plain_list(it) && it.range().start() == 0.into())
            && forms()
                .last()
                .is_some_and(|it| is_plain_list(it) && it.is_closed() && it.range().end() == new.len())
            && (forms().count() == 1 || first.parent() == Some(self.root()))
            && first.ancestors().count() + inner.nodes().len() < MAX_DEPTH
            && replaced.clone().all(|index| first.at(index).kind() != NodeKind::Label)
            && !inner.nodes().any(|it| it.kind() == NodeKind::LabelRef && it.has_error());
        let difference = Difference { old, new };
        let tree = is_sound.then(|| self.spliced(text.clone(), replaced, &inner, difference))?;
        (!reader::has_read_options(&tree, new)).then_some((tree, difference))
    }

    /// The nodes that start in a range, in preorder.
    pub fn nodes_in(&self, range: TextRange) -> impl Iterator<Item = Node<'_>> {
        let index = |offset| self.count_starts(|start| start < offset).max(1);
        (index(range.start())..index(range.end())).map(|index| Node::new(self, index))
    }

    /// The innermost list with a range between its brackets, twice. Or else the top-level lists on both sides of the range.
    fn lists_around(&self, range: TextRange) -> Option<(Node<'_>, Node<'_>)> {
        let (is_before, is_after) =
            (|it: &Node| it.range().start() < range.start(), |it: &Node| range.end() < it.range().end());
        let node = self.node_at(range.start());
        let around = std::iter::once(node).chain(node.ancestors());
        let lists = || self.root().children().filter(|it| is_plain_list(*it));
        match around.filter(|it| is_plain_list(*it)).find(|it| is_before(it) && is_after(it)) {
            Some(list) => Some((list, list)),
            None => lists().take_while(is_before).last().zip(lists().find(is_after)),
        }
    }

    /// The first and the last of the top-level forms around a range that its repair may weigh, unless they are many or it
    /// may weigh all.
    fn forms_around(&self, range: TextRange) -> Option<(Node<'_>, Node<'_>)> {
        let starts_line =
            |it: &Node| is_plain_list(*it) && window::is_at_margin(&self.text, it.range().start().into());
        let forms = Vec::from_iter(self.root().children().filter(starts_line));
        let before = &forms[..forms.partition_point(|it| it.range().end() < range.start())];
        let after = &forms[forms.partition_point(|it| it.range().start() <= range.end())..];
        let (first, last) = (*before.iter().rev().nth(window::CONTEXT)?, *after.get(window::CONTEXT)?);
        let is_nested = |at: &TextSize| {
            !first.range().cover(last.range()).contains(*at)
                && forms.binary_search_by_key(at, |it| it.range().start()).is_err()
                && self.node_at(*at).kind() != NodeKind::String
        };
        let lines = memchr::memmem::find_iter(self.text.as_bytes(), "\n(").map(|at| size(at + 1));
        let is_local = lines.filter(is_nested).nth(window::MOST_NESTED).is_none();
        (is_local && last.id().index() - first.id().index() < MAX_DEPTH).then_some((first, last))
    }

    /// This tree with the forms of `inner` in the place of some nodes.
    fn spliced(
        &self,
        text: Arc<str>,
        replaced: std::ops::Range<u32>,
        inner: &SyntaxTree,
        at: Difference,
    ) -> SyntaxTree {
        let (nodes, patch) = self.patched(replaced, inner, at);
        let [start, end] = [at.old.start(), at.old.end()]
            .map(|offset| self.comments.partition_point(|it| it.range.start() < offset));
        let inside = inner.comments.iter().map(|it| Comment { range: it.range + at.new.start(), ..*it });
        let later = |it: &Comment| Comment {
            range: TextRange::at(at.moved(it.range.start()), it.range.len()),
            ..*it
        };
        let comments = self.comments[..start]
            .iter()
            .copied()
            .chain(inside)
            .chain(self.comments[end..].iter().map(later))
            .collect();
        let error = |it: &SyntaxError| SyntaxError { range: it.range + at.new.start(), ..it.clone() };
        let errors = inner.errors.iter().map(error).collect();
        SyntaxTree { text, nodes: nodes.into(), patch, comments, errors, ..*self }
    }
}

/// From some top-level forms down to the innermost closed lists that hold an edit and all else in which two trees differ.
fn narrowed([old, new]: [&SyntaxTree; 2], mut at: Difference, edit: Difference) -> Difference {
    let [mut then, mut now] = [(old, at.old), (new, at.new)].map(|(tree, range)| {
        Vec::from_iter(tree.nodes_in(range).filter(|it| it.parent() == Some(tree.root())))
    });
    while then.len() == now.len() {
        let mut pairs =
            then.iter().zip(&now).filter(|(a, b)| a.text() != b.text() || a.has_error() || b.has_error());
        let (Some((&a, &b)), None) = (pairs.next(), pairs.next()) else { break };
        let next = Difference { old: a.range(), new: b.range() };
        let are_closed = [a, b].iter().all(|it| is_plain_list(*it) && it.is_closed());
        if !(are_closed && next.fits(&old.text, &new.text) && next.old.contains_range(edit.old)) {
            break;
        }
        (at, then, now) = (next, a.children().collect(), b.children().collect());
    }
    at
}

fn is_plain_list(node: Node<'_>) -> bool {
    node.kind() == NodeKind::List && node.text().starts_with(['(', '['])
}

fn size(length: usize) -> TextSize {
    TextSize::try_from(length).unwrap_or(TextSize::new(u32::MAX))
}
