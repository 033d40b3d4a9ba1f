//! The order of the work that no request waits for.

use scheme_vfs::FileId;

use super::scheduler::Stopped;
use super::{Driver, Work};
use crate::state::State;

/// How many installed files and folders one turn looks at.
const INSTALLED_PER_TURN: usize = 16;
/// So many files take far longer to analyse than the installed libraries take to index.
const LONG_RUN: usize = 500;

impl Driver<'_> {
    pub(super) fn work(&self) -> Result<Work, Stopped> {
        self.catch_up()?;
        let open: Vec<FileId> = {
            let state = self.state();
            state
                .vfs
                .open_files()
                .filter(|file| !state.stale.is_empty() || state.pending.contains(file))
                .collect()
        };
        if self.prepare(&open)? && !is_idle(&self.state()) {
            return Ok(Work::Pending);
        }
        self.finish()?;
        // Only an editor asks for imports. Each turn is short, so that no diagnostics wait for this.
        let open: Vec<FileId> = self.state().vfs.open_files().collect();
        if !open.is_empty() && !self.index_installed(&open, INSTALLED_PER_TURN)? {
            return Ok(Work::Pending);
        }
        if !self.prime(&open) {
            return Ok(Work::Pending);
        }
        self.scheduler.done.take();
        Ok(Work::Done)
    }

    /// Reads up to so many headers of the libraries that are installed for these files, and says whether none is left.
    pub(crate) fn index_installed(&self, files: &[FileId], most: usize) -> Result<bool, Stopped> {
        for _ in 0..most {
            if !self.state().index_installed_a_little(files) {
                return Ok(true);
            }
            self.check()?;
        }
        Ok(false)
    }

    /// Goes on until nothing is stale or pending.
    pub(crate) fn finish(&self) -> Result<(), Stopped> {
        loop {
            self.state().collect_garbage();
            self.catch_up()?;
            // Otherwise the first completion would have to make that index.
            let open: Vec<FileId> = self.state().vfs.open_files().collect();
            if !open.is_empty() && self.state().pending.len() >= LONG_RUN {
                self.index_installed(&open, usize::MAX)?;
            }
            let state = self.state();
            if is_idle(&state) {
                return Ok(());
            }
            // A change may spread to all that depend on these, and one plan for them all is cheaper than many.
            let stale = state.stale.iter().copied();
            let mut files =
                if state.stale.len() > 1 { state.imports.dependents(stale) } else { stale.collect() };
            files.extend(&state.pending);
            drop(state);
            self.prepare(&files)?;
        }
    }

    /// Gets these files' diagnostics ready, and says whether any became due.
    fn prepare(&self, files: &[FileId]) -> Result<bool, Stopped> {
        self.owners(files)?;
        let mut state = self.state();
        let ready: Vec<FileId> = files.iter().copied().filter(|file| state.pending.remove(file)).collect();
        state.due.extend(&ready);
        Ok(!ready.is_empty())
    }
}

fn is_idle(state: &State) -> bool {
    state.stale.is_empty() && state.pending.is_empty()
}
