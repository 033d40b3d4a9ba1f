//! Work that must leave the workspace as it is.

use std::sync::Arc;

use scheme_expander::Host;
use scheme_vfs::FileId;

use super::Snapshot;
use crate::workspace::Errand;
use crate::{CancelToken, Workspace, job};

impl Snapshot<'_> {
    /// Runs `ask` on a copy of the workspace in which files have other texts. The copy has the same file ids, and
    /// shares each result that those texts leave true.
    pub(crate) fn with_texts<T>(
        &self,
        texts: impl IntoIterator<Item = (FileId, Arc<str>)>,
        ask: impl FnOnce(&Snapshot) -> T,
    ) -> T {
        let mut state = self.state().fork();
        for (file, text) in texts {
            state.set_buffer(&state.shown_path(file), text, None);
        }
        let copy = Workspace::with_state(state);
        ask(&copy.lock().snapshot(self.token().cloned().unwrap_or_default()))
    }

    /// Runs `work` with a host that answers as it did when a unit was expanded.
    pub(crate) fn with_host<T>(&self, unit: FileId, work: impl FnOnce(&dyn Host) -> T) -> T {
        job::with_host(&self.driver.scheduler.state, unit, self.token(), work)
    }

    pub(super) fn token(&self) -> Option<&CancelToken> {
        match &self.driver.errand {
            Errand::Request(token) => Some(token),
            Errand::Background { .. } => None,
        }
    }
}
