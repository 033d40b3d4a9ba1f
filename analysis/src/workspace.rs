//! The workspace, and the mutex that keeps edits and analysis apart.

mod agenda;
mod background;
mod guard;
mod owners;
mod scheduler;
mod settle;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};

pub use guard::Guard;
use parking_lot::{Mutex, MutexGuard};
pub(crate) use scheduler::{Driver, Errand, Scheduler};
use scheme_vfs::Vfs;

use crate::settings::Settings;
use crate::state::State;

/// A set of Scheme files and all that is known of them. Share it between threads in an `Arc`.
pub struct Workspace {
    scheduler: Mutex<Scheduler>,
    /// How many callers of `lock` are waiting.
    waiting: AtomicUsize,
}

/// Whether [`Workspace::work`] has more to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// Nothing, until the next change.
    Done,
    /// It should be called again.
    Pending,
}

/// How far the background work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub phase: Phase,
    /// How many files are through this phase.
    pub done: usize,
    /// How many are known to need it. This grows as dependencies are found.
    pub total: usize,
}

/// The stages of background work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Files are read and their libraries indexed.
    Reading,
    /// Files are expanded and checked.
    Analysing,
}

impl Workspace {
    /// An empty workspace that reads from the disk.
    pub fn new(settings: Settings) -> Workspace {
        Workspace::with_state(State::new(settings, Vfs::new()))
    }

    /// An empty workspace that never touches the disk. It has only buffers and the files put into memory.
    pub fn in_memory(settings: Settings) -> Workspace {
        Workspace::with_state(State::new(settings, Vfs::in_memory()))
    }

    /// Takes the mutex, which is not re-entrant. A running [`work`](Self::work) commits what is finished and lets
    /// go. The files that it had started go on in the pool.
    pub fn lock(&self) -> Guard<'_> {
        self.waiting.fetch_add(1, Ordering::SeqCst);
        let scheduler = self.scheduler.lock();
        self.waiting.fetch_sub(1, Ordering::SeqCst);
        Guard { scheduler }
    }

    /// Scans, reads, links and analyses what is due, open files first. It is meant for a background thread, which
    /// must not hold a [`Guard`].
    ///
    /// It returns early when someone calls [`lock`](Self::lock), and when the open files are ready before the others.
    /// After each return, [`Guard::take_due`] has the files to publish. `progress` is called with the mutex held.
    pub fn work(&self, progress: &mut dyn FnMut(Progress)) -> Work {
        let mut scheduler = self.scheduler.lock();
        while self.waiting.load(Ordering::SeqCst) > 0 {
            MutexGuard::unlocked_fair(&mut scheduler, std::thread::yield_now);
        }
        let errand = Errand::Background { waiting: &self.waiting, progress: RefCell::new(progress) };
        let work = Driver { scheduler: &scheduler, errand }.work().unwrap_or(Work::Pending);
        MutexGuard::unlock_fair(scheduler);
        work
    }

    /// Calls [`work`](Self::work) until it is done.
    pub fn finish(&self, progress: &mut dyn FnMut(Progress)) {
        while self.work(progress) == Work::Pending {}
    }

    pub(crate) fn with_state(state: State) -> Workspace {
        Workspace { scheduler: Mutex::new(Scheduler::new(state)), waiting: AtomicUsize::new(0) }
    }
}
