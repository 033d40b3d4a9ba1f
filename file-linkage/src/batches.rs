//! Cycles and topological order, by Tarjan's algorithm on a stack of its own.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::Linkage;

/// Files that can be worked on at the same time, once the batches before are done.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch<F> {
    groups: Vec<Vec<F>>,
}

impl<F> Batch<F> {
    /// Each group is one file, or all the files of one cycle. No group needs another. Both levels are sorted.
    pub fn groups(&self) -> &[Vec<F>] {
        &self.groups
    }
}

#[derive(Clone, Copy)]
enum Visit {
    /// Its group is not complete. It is at this height of the stack of such files.
    Open(usize),
    /// Its group went into this batch.
    Placed(usize),
}

struct Frame<I> {
    needs: I,
    height: usize,
    /// The lowest open file that it reaches.
    lowest: usize,
    /// The first batch that comes after all the placed files that it needs.
    batch: usize,
}

impl<F: Clone + Hash + Ord> Linkage<F> {
    /// Orders `files` and all that they need. Each group is in the earliest batch that follows its needs.
    ///
    /// A file that is not `wanted` counts as absent, so what only it needs is never visited.
    pub fn batches(&self, files: impl IntoIterator<Item = F>, wanted: impl Fn(&F) -> bool) -> Vec<Batch<F>> {
        let mut batches: Vec<Batch<F>> = Vec::new();
        let mut place = |group: Vec<F>, batch: usize| {
            batches.resize_with(batches.len().max(batch + 1), || Batch { groups: Vec::new() });
            batches[batch].groups.push(group);
        };
        let mut visits: FxHashMap<u32, Visit> = FxHashMap::default();
        let (mut open, mut frames) = (Vec::new(), Vec::new());
        for file in files.into_iter().filter(&wanted) {
            let Some(&start) = self.indices.get(&file) else {
                place(vec![file], 0);
                continue;
            };
            let mut entering = Some(start).filter(|start| !visits.contains_key(start));
            loop {
                if let Some(index) = entering.take() {
                    let height = open.len();
                    visits.insert(index, Visit::Open(height));
                    open.push(index);
                    frames.push(Frame {
                        needs: self.matrix.row(index).iter(),
                        height,
                        lowest: height,
                        batch: 0,
                    });
                }
                let Some(frame) = frames.last_mut() else { break };
                if let Some(need) = frame.needs.next() {
                    match visits.get(&need) {
                        Some(Visit::Open(height)) => frame.lowest = frame.lowest.min(*height),
                        Some(Visit::Placed(batch)) => frame.batch = frame.batch.max(batch + 1),
                        None => entering = wanted(&self.files[need as usize]).then_some(need),
                    }
                    continue;
                }
                let Frame { height, lowest, mut batch, .. } = *frame;
                frames.pop();
                if lowest == height {
                    visits.extend(open[height..].iter().map(|index| (*index, Visit::Placed(batch))));
                    place(
                        open.drain(height..).map(|index| self.files[index as usize].clone()).collect(),
                        batch,
                    );
                    batch += 1;
                }
                if let Some(caller) = frames.last_mut() {
                    caller.lowest = caller.lowest.min(lowest);
                    caller.batch = caller.batch.max(batch);
                }
            }
        }
        for batch in &mut batches {
            batch.groups.iter_mut().for_each(|group| group.sort_unstable());
            batch.groups.sort_unstable();
            batch.groups.dedup();
        }
        batches
    }
}

#[cfg(test)]
mod tests;
