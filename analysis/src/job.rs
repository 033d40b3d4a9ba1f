//! Expands one unit and infers its types. This runs on any thread, while the state may be changing.

mod host;

pub(crate) use host::RecordingHost;
use parking_lot::Mutex;
use scheme_expander::{Host, UnitId, expand, expand_again};
use scheme_vfs::FileId;

use crate::cancel::CancelToken;
use crate::shield::catch_panic;
use crate::state::{Finished, Job, Outcome, State};
use crate::types::{Reuse, Scope, Typing};

impl Job {
    /// `request` stops a job that runs on a request's own thread.
    pub(crate) fn run(self, state: &Mutex<State>, request: Option<&CancelToken>) -> Finished {
        let outcome = if self.ticket.claim() { self.analyse(state, request) } else { Outcome::Cancelled };
        Finished { file: self.file, ticket: self.ticket, outcome }
    }

    fn analyse(&self, state: &Mutex<State>, request: Option<&CancelToken>) -> Outcome {
        let host = RecordingHost::new(state, self.file, [Some(&self.ticket.cancel), request]);
        let earlier = self.earlier.as_deref();
        let reuse = if self.is_edited { Reuse::From(earlier.map(|it| &*it.typing)) } else { Reuse::Never };
        let mut unit = catch_panic(|| {
            #[cfg(test)]
            crate::fixture::interfere(self.source.tree.text(), &host);
            let (id, options) = (UnitId(self.file.0), self.settings.options_for(&self.source.path));
            match self.is_edited {
                true => expand_again(
                    id,
                    &self.source,
                    &options,
                    &host,
                    earlier.and_then(|it| it.unit.as_deref().ok()),
                ),
                false => expand(id, &self.source, &options, &host),
            }
        });
        if let Err(message) = &unit {
            log::error!("the analysis of {} failed: {message}", self.source.path.display());
        }
        let typed = unit.as_ref().ok().filter(|_| self.settings.type_inference && !host.is_cancelled());
        let typing = catch_panic(|| typed.map(|unit| Typing::of(unit, &host, Scope::Variables, reuse)))
            .unwrap_or_else(|message| {
                log::error!("the type inference of {} failed: {message}", self.source.path.display());
                None
            });
        if let (Ok(unit), Some(source)) = (&mut unit, self.compact.clone()) {
            let (record, settings, id) = (host.record.clone(), self.settings.clone(), unit.id());
            unit.compact(move || {
                record.replay(FileId(id.0), |host| {
                    expand(id, &source, &settings.options_for(&source.path), host)
                })
            });
        }
        self.to_sift.iter().for_each(|it| it.sift_words());
        host.finish(self.source.id, unit, typing)
    }
}
