//! Answers about one place from a draft of its unit, so that they need not wait for a long file's analysis.
//!
//! The draft is used even when the full result is at hand. Otherwise an answer would depend on timing.

use std::sync::Arc;

use scheme_expander::{Name, UnitId, expand_around_again};
use scheme_vfs::FileId;

use super::{FilePosition, Snapshot};
use crate::shield::catch_panic;
use crate::state::{Analysis, Outcome};
use crate::types::{Reuse, Scope, Typing};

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
        let (place, unit) = ((self.text(at.file)?.source, at.offset), self.only_possible_owner(at.file)?);
        let draft = || {
            let (host, settings, source) =
                (self.host(unit), self.settings(), self.driver.state().source(unit)?);
            let earlier = self.driver.state().analysis(unit).cloned();
            let expand = || {
                expand_around_again(
                    UnitId(unit.0),
                    &source,
                    &settings.options_for(&source.path),
                    &host,
                    earlier.as_ref().and_then(|it| it.unit.as_deref().ok()),
                    place,
                    is_wanted,
                )
            };
            let part = catch_panic(expand).ok()?;
            let typing = catch_panic(|| {
                settings.type_inference.then(|| Typing::of(&part, &host, Scope::Uses, Reuse::Never))
            });
            let outcome = host.finish(source.id, Ok(part), typing.ok().flatten());
            if let Outcome::Done { analysis, .. } = outcome { Some(analysis) } else { None }
        };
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
