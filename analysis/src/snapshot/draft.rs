//! Answers about one place from a draft of its unit, so that they need not wait for a long file's analysis.
//!
//! The draft is used even when the full result is at hand. Otherwise an answer would depend on timing.

use std::sync::Arc;

use scheme_expander::{Name, UnitId, expand_around_again, expand_excerpt_around};
use scheme_vfs::FileId;

use super::{FilePosition, Snapshot};
use crate::shield::catch_panic;
use crate::state::{Analysis, Outcome, Results, State, WORTH_AN_EXCERPT};
use crate::types::{Reuse, Scope, Typing};

/// A fragment with up to so many possible owners is completed with the names of all, from their full results.
const FEW_OWNERS: usize = 3;

/// Tell the wanted names, and the needed ones, which include those.
type Names<'n> = [&'n dyn Fn(&Name) -> bool; 2];

impl Snapshot<'_> {
    /// Runs `work`, which asks only about the scope at a position, the types of the wanted names there, and the bindings of the
    /// needed ones.
    pub(crate) fn with_draft<T>(&self, at: FilePosition, names: Names, work: impl FnOnce() -> T) -> T {
        self.draft.replace(self.draft_at(at, names));
        let result = work();
        self.draft.take();
        result
    }

    fn draft_at(&self, at: FilePosition, names: Names) -> Option<Arc<Analysis>> {
        let (place, unit) = ((self.text(at.file)?.source, at.offset), self.owner_to_draft(at.file)?);
        let draft = || {
            let (host, settings, source) =
                (self.host(unit), self.settings(), self.driver.state().source(unit)?);
            let earlier = self.driver.state().starting_point(unit);
            let (id, options) = (UnitId(unit.0), settings.options_for(&source.path));
            let is_long = self.text(at.file)?.document.text().len() >= WORTH_AN_EXCERPT;
            let base = earlier.as_ref().filter(|_| is_long).and_then(|it| it.base().unit());
            let expand = || {
                let excerpt =
                    base.and_then(|it| expand_excerpt_around(id, &source, &options, &host, it, place, names));
                let earlier = earlier.as_ref().and_then(|it| it.reusable().unit.as_deref().ok());
                excerpt.unwrap_or_else(|| {
                    expand_around_again(id, &source, &options, &host, earlier, place, names[0])
                })
            };
            let part = catch_panic(expand).ok()?;
            let typing = catch_panic(|| {
                settings.type_inference.then(|| Typing::of(&part, &host, Scope::Uses, Reuse::Never))
            });
            let outcome = host.finish(source.id, Results::new(Ok(part), typing.ok().flatten()), None);
            if let Outcome::Done { analysis, .. } = outcome { Some(analysis) } else { None }
        };
        self.driver.settle_imports(unit).ok()?;
        // A macro may import what the header does not show. The full analysis sees to that.
        let draft = draft().or_else(|| self.driver.settle(&[unit]).ok().and_then(|()| draft()))?;
        draft.holds(at.file).then_some(draft)
    }

    /// The file itself if nothing can bring it in, or else the one unit that can. Of many that may, one stands for all: the
    /// first that is seen to do so, and a library rather than a script.
    fn owner_to_draft(&self, file: FileId) -> Option<FileId> {
        let mut state = self.state();
        let includers = |state: &mut State, file| {
            let mut found = if state.defines_library(file) { Vec::new() } else { state.mentioners(file) };
            state.sort_by_path(&mut found);
            found
        };
        let mut candidates = includers(&mut state, file);
        match candidates.len() {
            0 => return Some(file),
            1 => {}
            2..=FEW_OWNERS => return None,
            _ => {
                let name = state.vfs.path(file).file_name()?.to_str()?;
                let is_named =
                    |it: &FileId| state[*it].text.iter().any(|it| it.included_names().any(|it| it == name));
                candidates.retain(|it| is_named(it) && !state.is_other_variant(*it));
                candidates.sort_by_key(|it| !state.defines_library(*it));
            }
        }
        candidates.into_iter().find(|it| includers(&mut state, *it).is_empty())
    }
}
