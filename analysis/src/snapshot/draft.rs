//! Answers about one place from a draft of its unit, so that they need not wait for a long file's analysis.
//!
//! The draft is used even when the full result is at hand. Otherwise an answer would depend on timing.

use std::sync::Arc;

use scheme_expander::Name;
use scheme_vfs::FileId;

use super::{FilePosition, Snapshot};
use crate::job::{self, Analysis};

impl Snapshot<'_> {
    /// Runs `work`, which asks only about the scope at a position and the types of the wanted names there.
    pub(crate) fn with_draft<T>(
        &self,
        at: FilePosition,
        is_wanted: &dyn Fn(&Name) -> bool,
        work: impl FnOnce() -> T,
    ) -> T {
        self.draft.replace(self.draft_at(at, is_wanted));
        let result = work();
        self.draft.take();
        result
    }

    fn draft_at(&self, at: FilePosition, is_wanted: &dyn Fn(&Name) -> bool) -> Option<Arc<Analysis>> {
        let (source, unit) = (self.text(at.file)?.source, self.only_possible_owner(at.file)?);
        let state = &self.driver.scheduler.state;
        let draft = || job::draft(state, unit, self.token(), (source, at.offset), is_wanted);
        self.driver.settle_imports(unit).ok()?;
        // A macro may import what the header does not show. The full analysis sees to that.
        let draft = draft().or_else(|| self.driver.settle(&[unit]).ok().and_then(|()| draft()))?;
        draft.holds(at.file).then_some(draft)
    }

    /// The file itself if nothing can bring it in, or else the one unit that can.
    fn only_possible_owner(&self, file: FileId) -> Option<FileId> {
        let mut state = self.state();
        let mut includers = |file| {
            let mut found = if state.defines_library(file) { Vec::new() } else { state.mentioners(file) };
            state.sort_by_path(&mut found);
            found
        };
        match includers(file)[..] {
            [] => Some(file),
            [only] => includers(only).is_empty().then_some(only),
            _ => None,
        }
    }
}
