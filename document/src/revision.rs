//! Reads an edited text by reading only the list that the edit lies in.

use std::sync::Arc;

use crate::tree::{NodeData, Switches};
use crate::{Comment, MAX_DEPTH, Node, NodeKind, SyntaxTree, TextRange, TextSize, reader};

/// What starts or ends a token that is read differently if its other end is missing, and how far the first two reach.
const FAR_REACHING: [&str; 8] = ["|", "#{", "}#", "#!", "!#", "#<", "<#", "#>"];
const REACH: usize = reader::LONGEST_QUOTED_SYMBOL;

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
        const BLOCK: usize = 256;
        let (old, new) = (old.as_bytes(), new.as_bytes());
        let blocks = old.chunks_exact(BLOCK).zip(new.chunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
        let skipped = blocks * BLOCK;
        let start = skipped + old[skipped..].iter().zip(&new[skipped..]).take_while(|(a, b)| a == b).count();
        let (old, new) = (&old[start..], &new[start..]);
        let blocks =
            old.rchunks_exact(BLOCK).zip(new.rchunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
        let [old_rest, new_rest] = [old, new].map(|it| it[..it.len() - blocks * BLOCK].iter().rev());
        let rest = old_rest.zip(new_rest);
        let kept = blocks * BLOCK + rest.take_while(|(a, b)| a == b).count();
        let size = |length: usize| TextSize::try_from(length).unwrap_or(TextSize::new(u32::MAX));
        let range = |part: &[u8]| TextRange::new(size(start), size(start + part.len() - kept));
        Difference { old: range(old), new: range(new) }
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
    /// It is far quicker on a long text, but gives `None` where that could go wrong, as when either text has an error.
    pub fn revised(&self, text: &Arc<str>, edit: Difference) -> Option<(SyntaxTree, Difference)> {
        if !self.errors.is_empty() || !edit.fits(&self.text, text) || self.switches > Switches::Case {
            return None;
        }
        let (first, last) = self.lists_around(edit.old)?;
        let old = first.range().cover(last.range());
        let new = TextRange::new(old.start(), old.end() - edit.old.end() + edit.new.end());
        let (part, start) = (text.get(std::ops::Range::<usize>::from(new))?, usize::from(old.start()));
        let before = &text.as_bytes()[start.saturating_sub(REACH)..start];
        if FAR_REACHING.iter().any(|it| part.contains(it) || self.text[old].contains(it))
            || FAR_REACHING[..2].iter().any(|it| memchr::memmem::find(before, it.as_bytes()).is_some())
        {
            return None;
        }
        let replaced = first.id().index()..self.data()[last.id().index()].after as usize;
        let inner = reader::read(part.into(), self.lexis, self.data()[replaced.start].case);
        let forms = || inner.root().children();
        let is_labelled = |nodes: &[NodeData]| nodes.iter().any(|it| it.kind == NodeKind::Label);
        let is_sound = inner.errors.is_empty()
            && forms().next().is_some_and(|it| is_plain_list(it) && it.range().start() == 0.into())
            && forms().last().is_some_and(|it| is_plain_list(it) && it.range().end() == new.len())
            && (forms().count() == 1 || first.parent() == Some(self.root()))
            && first.ancestors().count() + inner.data().len() < MAX_DEPTH
            && !is_labelled(&self.data()[replaced.clone()]);
        let difference = Difference { old, new };
        let tree = is_sound.then(|| self.spliced(text.clone(), replaced, &inner, difference))?;
        (!reader::has_read_options(&tree, new)).then_some((tree, difference))
    }

    /// The nodes that start in a range, in preorder.
    pub fn nodes_in(&self, range: TextRange) -> impl Iterator<Item = Node<'_>> {
        let index = |offset| self.data().partition_point(|it| it.range.start() < offset).max(1) as u32;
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

    /// This tree with the forms of `inner` in the place of some nodes.
    fn spliced(
        &self,
        text: Arc<str>,
        replaced: std::ops::Range<usize>,
        inner: &SyntaxTree,
        at: Difference,
    ) -> SyntaxTree {
        let (old, parent) = (self.data(), self.data()[replaced.start].parent);
        let (first, end) = (replaced.start as u32, replaced.end as u32);
        let new_end = first + inner.data().len() as u32 - 1;
        let later = |range: TextRange| TextRange::new(at.moved(range.start()), at.moved(range.end()));
        let mut nodes = Vec::with_capacity(old.len() - replaced.len() + inner.data().len() - 1);
        nodes.extend_from_slice(&old[..replaced.start]);
        nodes.extend(inner.data()[1..].iter().map(|it| NodeData {
            range: it.range + at.new.start(),
            parent: if it.parent == 0 { parent } else { it.parent + first - 1 },
            after: it.after + first - 1,
            ..*it
        }));
        nodes.extend(old[replaced.end..].iter().map(|it| NodeData {
            range: TextRange::at(it.range.start() - at.old.end() + at.new.end(), it.range.len()),
            parent: if it.parent < end { it.parent } else { it.parent - end + new_end },
            after: it.after - end + new_end,
            ..*it
        }));
        for index in std::iter::successors(Some(parent), |it| (*it != 0).then(|| old[*it as usize].parent)) {
            let around = &mut nodes[index as usize];
            around.range = TextRange::new(around.range.start(), at.moved(around.range.end()));
            around.after = around.after - end + new_end;
        }
        let before = self.comments.iter().take_while(|it| it.range.start() < at.old.start()).copied();
        let inside = inner.comments.iter().map(|it| Comment { range: it.range + at.new.start(), ..*it });
        let after = self.comments.iter().skip_while(|it| it.range.start() < at.old.end());
        let comments =
            before.chain(inside).chain(after.map(|it| Comment { range: later(it.range), ..*it })).collect();
        SyntaxTree { text, nodes: nodes.into_boxed_slice().into(), comments, errors: Box::default(), ..*self }
    }
}

fn is_plain_list(node: Node<'_>) -> bool {
    node.kind() == NodeKind::List && node.text().starts_with(['(', '['])
}
