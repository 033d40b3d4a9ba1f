//! The units that idle threads get on with, ahead of the batch or the request at hand.

use std::cmp::Reverse;
use std::collections::VecDeque;

use crate::state::{Job, State};
use rustc_hash::FxHashMap;
use scheme_file_linkage::Batch;
use scheme_vfs::FileId;

/// How many unsettled units are looked at to find one job.
const WINDOW: usize = 48;

/// A list of suggestions. The state decides whether a unit may run, and no result rests on this list.
#[derive(Default)]
pub(super) struct Agenda {
    /// The most urgent first, so each comes after those that it needs.
    files: VecDeque<(Urgency, FileId)>,
    /// Whether the errand at hand waits for all of them, so that its batches follow this order. A request does not
    /// rely on that while the pool has other work.
    pub(super) is_awaited: bool,
    /// The revision in which the open files and their imports were listed. `None` if they must be listed again.
    pub(super) opened: Option<u64>,
}

/// Of two jobs that can start, the lesser goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Urgency {
    /// That of the first target which needs it.
    turn: u64,
    /// The bytes of the longest chain of units that starts with it. No number of threads can shorten that.
    chain: Reverse<usize>,
}

impl Urgency {
    pub(super) const MOST: Urgency = Urgency { turn: 0, chain: Reverse(usize::MAX) };

    fn and(self, other: Urgency) -> Urgency {
        Urgency { turn: self.turn.min(other.turn), chain: self.chain.min(other.chain) }
    }
}

impl Agenda {
    pub(super) fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// Takes the units of a plan, whose targets come with their turns. Of a cycle, it takes only the targets.
    pub(super) fn set(
        &mut self,
        plan: &[Batch<FileId>],
        targets: impl Iterator<Item = (FileId, u64)>,
        state: &State,
    ) {
        let turns: FxHashMap<FileId, u64> = targets.collect();
        let (mut files, mut of_importers) = (Vec::new(), FxHashMap::<FileId, Urgency>::default());
        for group in plan.iter().rev().flat_map(Batch::groups) {
            let own = |file: &FileId| {
                let alone = Urgency { turn: turns.get(file).copied().unwrap_or(u64::MAX), chain: Reverse(0) };
                let Urgency { turn, chain } = of_importers.get(file).map_or(alone, |it| it.and(alone));
                Urgency { turn, chain: Reverse(chain.0 + 1 + state.size_of(*file)) }
            };
            let Some(urgency) = group.iter().map(own).reduce(Urgency::and) else { continue };
            for need in group.iter().flat_map(|file| state.imports.needs(file)) {
                of_importers.entry(*need).and_modify(|it| *it = it.and(urgency)).or_insert(urgency);
            }
            let taken = group.iter().filter(|it| group.len() == 1 || turns.contains_key(it));
            files.extend(taken.map(|file| (urgency, *file)));
        }
        files.sort_unstable();
        self.files = files.into();
    }

    /// Starts the first stale unit whose needs are settled. Those that are done are settled on the way.
    pub(super) fn next_job(&mut self, state: &mut State) -> Option<(Urgency, Job)> {
        let (mut at, mut seen) = (0, 0);
        while let Some(&(urgency, file)) = self.files.get(at).filter(|_| seen < WINDOW) {
            if state.is_unsettled(file) {
                seen += 1;
                if !state.is_ordered(file) {
                    self.opened = None;
                } else if state.running.contains_key(&file) || state.awaited_by(file).next().is_some() {
                    at += 1;
                    continue;
                } else if let Some(job) = state.stale.contains(&file).then(|| state.start(file)).flatten() {
                    return Some((urgency, job));
                } else if !state.is_in_cycle(file) {
                    state.try_settle(&[file]);
                }
            }
            self.files.remove(at);
        }
        None
    }
}
