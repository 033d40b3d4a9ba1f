//! The units that idle threads get on with, ahead of the batch or the request at hand.

use std::collections::VecDeque;

use crate::state::{Job, State};
use scheme_file_linkage::Batch;
use scheme_vfs::FileId;

/// How many unsettled units are looked at to find one job.
const WINDOW: usize = 48;

/// A list of suggestions. The state decides whether a unit may run, and no request relies on this list.
#[derive(Default)]
pub(super) struct Agenda {
    /// Each comes after those that it needs.
    files: VecDeque<FileId>,
    /// The revision in which the open files and their imports were listed. `None` if they must be listed again.
    pub(super) opened: Option<u64>,
}

impl Agenda {
    pub(super) fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// Takes the units of a plan. Of a cycle, it takes only the targets.
    pub(super) fn set(&mut self, plan: &[Batch<FileId>], targets: &[FileId]) {
        let mut targets = targets.to_vec();
        targets.sort_unstable();
        self.files.clear();
        for group in plan.iter().flat_map(Batch::groups) {
            self.files
                .extend(group.iter().filter(|it| group.len() == 1 || targets.binary_search(it).is_ok()));
        }
    }

    /// Starts the first stale unit whose needs are settled. Those that are done are settled on the way.
    pub(super) fn next_job(&mut self, state: &mut State) -> Option<Job> {
        let (mut at, mut seen) = (0, 0);
        while let Some(&file) = self.files.get(at).filter(|_| seen < WINDOW) {
            if state.is_unsettled(file) {
                seen += 1;
                if !state.is_ordered(file) {
                    self.opened = None;
                } else if state.running.contains_key(&file) || state.awaited_by(file).next().is_some() {
                    at += 1;
                    continue;
                } else if let Some(job) = state.stale.contains(&file).then(|| state.start(file)).flatten() {
                    return Some(job);
                } else if !state.is_in_cycle(file) {
                    state.try_settle(&[file]);
                }
            }
            self.files.remove(at);
        }
        None
    }
}
