//! Expands one unit and infers its types. This runs on any thread, while the state may be changing.

mod host;

use std::sync::Arc;

pub(crate) use host::RecordingHost;
use parking_lot::Mutex;
use scheme_expander::{
    Host, Options, Source, Unit, UnitId, expand, expand_again, expand_excerpt, expand_on_threads,
};
use scheme_vfs::FileId;

use crate::cancel::CancelToken;
use crate::settings::Settings;
use crate::shield::catch_panic;
use crate::state::{Analysis, Finished, Job, Outcome, Rest, Results, State};
use crate::types::{Reuse, Scope, Surroundings, Typing};

/// One text to analyse.
#[derive(Clone)]
struct Task {
    id: UnitId,
    source: Source,
    settings: Arc<Settings>,
}

impl Job {
    /// `request` stops a job that runs on a request's own thread.
    pub(crate) fn run(self, state: &Mutex<State>, request: Option<&CancelToken>) -> Finished {
        let outcome = if self.ticket.claim() { self.analyse(state, request) } else { Outcome::Cancelled };
        Finished { file: self.file, ticket: self.ticket, outcome }
    }

    fn analyse(&self, state: &Mutex<State>, request: Option<&CancelToken>) -> Outcome {
        let (file, tokens) = (self.file, [Some(&self.ticket.cancel), request]);
        let new_host = || RecordingHost::new(state, file, tokens);
        let host = new_host();
        let task =
            Task { id: UnitId(self.file.0), source: self.source.clone(), settings: self.settings.clone() };
        let base = self.earlier.as_ref().filter(|_| self.is_long).map(Analysis::base);
        let excerpt = catch_panic(|| task.excerpt(&host, base?)).inspect_err(|message| {
            log::error!("an excerpt of {} failed: {message}", self.source.path.display())
        });
        if let Ok(Some((results, rest))) = excerpt {
            return host.finish(self.source.id, results, Some(rest));
        }
        let earlier = self.is_edited.then(|| self.earlier.as_deref().map(Analysis::reusable));
        let expand_unit = |options: &Options| match earlier {
            None => expand(task.id, &self.source, options, &host),
            Some(None) => expand_on_threads(task.id, &self.source, options, &host, (self.threads, new_host)),
            Some(Some(earlier)) => task.again(options, &host, earlier),
        };
        let reuse = earlier.map_or(Reuse::Never, |it| Reuse::From(it.map(|it| &*it.typing)));
        let (mut unit, typing) = task.whole(&host, expand_unit, (&host, reuse));
        if let (Ok(unit), Some(source)) = (&mut unit, self.compact.clone()) {
            let (record, Task { id, settings, .. }) = (host.record.clone(), task);
            unit.compact(move || {
                record.replay(FileId(id.0), |host| {
                    expand(id, &source, &settings.options_for(&source.path), host)
                })
            });
        }
        self.to_sift.iter().for_each(|it| it.sift_words());
        self.to_count.iter().for_each(|it| it.count_symbols());
        host.finish(self.source.id, Results::new(unit, typing), None)
    }
}

impl Task {
    fn again(&self, options: &Options, host: &dyn Host, earlier: &Results) -> Unit {
        expand_again(self.id, &self.source, options, host, earlier.unit.as_deref().ok())
    }

    fn whole(
        &self,
        host: &dyn Host,
        expand_unit: impl FnOnce(&Options) -> Unit,
        (types, reuse): (&dyn Surroundings, Reuse),
    ) -> (Result<Unit, String>, Option<Typing>) {
        let Task { source, settings, .. } = self;
        let unit = catch_panic(|| {
            #[cfg(test)]
            crate::fixture::interfere(source.tree.text(), host);
            expand_unit(&settings.options_for(&source.path))
        });
        if let Err(message) = &unit {
            log::error!("the analysis of {} failed: {message}", source.path.display());
        }
        let typed = unit.as_ref().ok().filter(|_| settings.type_inference && !host.is_cancelled());
        let typing = catch_panic(|| typed.map(|unit| Typing::of(unit, types, Scope::Variables, reuse)))
            .unwrap_or_else(|message| {
                log::error!("the type inference of {} failed: {message}", source.path.display());
                None
            });
        (unit, typing)
    }

    /// Analyses only the edited forms, if that gives the diagnostics of all.
    fn excerpt(&self, host: &RecordingHost, base: &Arc<Analysis>) -> Option<(Results, Rest)> {
        let (options, earlier) = (self.settings.options_for(&self.source.path), base.unit()?);
        let (unit, changes) = expand_excerpt(self.id, &self.source, &options, host, earlier)?;
        let typing = match self.settings.type_inference {
            true => Some(base.typing().of_excerpt(earlier, (&unit, &changes), host)?),
            false => None,
        };
        let results = Results::new(Ok(unit), typing);
        let (task, mut record, known) = (self.clone(), host.record.clone(), results.typing.clone());
        let whole = move |earlier: &Results| {
            let types = (known.surroundings(), Reuse::From(Some(&earlier.typing)));
            let work =
                |host: &dyn Host| task.whole(host, |options| task.again(options, host, earlier), types);
            let (unit, typing) = std::mem::take(&mut record).replay(FileId(task.id.0), work);
            Results::new(unit, typing)
        };
        Some((results, Rest::new(base.clone(), Box::new(whole))))
    }
}
