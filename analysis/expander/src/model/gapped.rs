//! A list in which some runs of indices are set aside, so that the other items keep the numbers they would have had.

use std::ops::{Index, IndexMut, Range};

#[derive(Clone, Debug)]
pub(crate) struct Gapped<T> {
    items: Vec<T>,
    /// In order, and never adjacent.
    gaps: Vec<Gap>,
}

#[derive(Clone, Debug)]
struct Gap {
    indices: Range<u32>,
    /// The size of this gap and all before it.
    skipped: u32,
}

impl<T> Gapped<T> {
    /// The next index.
    pub(crate) fn end(&self) -> u32 {
        self.items.len() as u32 + self.gaps.last().map_or(0, |it| it.skipped)
    }

    pub(crate) fn push(&mut self, item: T) -> u32 {
        self.items.push(item);
        self.end() - 1
    }

    /// Sets the next indices aside.
    pub(crate) fn skip(&mut self, count: u32) {
        let end = self.end();
        let skipped = self.gaps.last().map_or(0, |it| it.skipped) + count;
        let start = self.gaps.pop_if(|it| it.indices.end == end).map_or(end, |it| it.indices.start);
        self.gaps.extend((start < end + count).then_some(Gap { indices: start..end + count, skipped }));
    }

    #[inline]
    pub(crate) fn get(&self, index: u32) -> Option<&T> {
        self.items.get(self.position(index)?)
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, index: u32) -> Option<&mut T> {
        self.position(index).and_then(|at| self.items.get_mut(at))
    }

    /// The items with their indices.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        let (mut gaps, mut next) = (self.gaps.iter().peekable(), 0);
        self.items.iter().map(move |item| {
            next = gaps.next_if(|it| it.indices.start == next).map_or(next, |it| it.indices.end) + 1;
            (next - 1, item)
        })
    }

    pub(crate) fn shrink(&mut self) {
        tighten(&mut self.items);
    }

    #[inline]
    fn position(&self, index: u32) -> Option<usize> {
        if self.gaps.is_empty() { Some(index as usize) } else { self.position_among_gaps(index) }
    }

    fn position_among_gaps(&self, index: u32) -> Option<usize> {
        match self.gaps[..self.gaps.partition_point(|it| it.indices.start <= index)].last() {
            Some(gap) => (index >= gap.indices.end).then(|| (index - gap.skipped) as usize),
            None => Some(index as usize),
        }
    }
}

impl<T> Default for Gapped<T> {
    fn default() -> Gapped<T> {
        Gapped { items: Vec::new(), gaps: Vec::new() }
    }
}

/// Panics for an index in a gap, as for one past the end.
impl<T> Index<u32> for Gapped<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        &self.items[self.position(index).unwrap_or(usize::MAX)]
    }
}

impl<T> IndexMut<u32> for Gapped<T> {
    #[inline]
    fn index_mut(&mut self, index: u32) -> &mut T {
        let position = self.position(index).unwrap_or(usize::MAX);
        &mut self.items[position]
    }
}

/// Moves items into a block of just their size. `shrink_to_fit` may leave them in the larger one.
pub(crate) fn tighten<T>(items: &mut Vec<T>) {
    let mut tight = Vec::with_capacity(items.len());
    tight.append(items);
    *items = tight;
}
