//! The analysis of one unit, and its result. A job runs on any thread, while the state may be changing.

mod host;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use host::Answers;
use host::RecordingHost;
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use scheme_document::TextSize;
use scheme_expander::{
    Diagnostic, Host, Name, Reliance, Source, SourceId, Unit, UnitId, expand, expand_around,
};
use scheme_library_index::LibraryName;
use scheme_vfs::FileId;

use crate::state::State;
use crate::types::{Surroundings, Typing};
use crate::{CancelToken, Settings};

pub(crate) struct Job {
    pub(crate) file: FileId,
    pub(crate) source: Source,
    /// If the result is to be compacted, the same text in its compact form.
    pub(crate) compact: Option<Source>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) ticket: Arc<Ticket>,
}

/// Shared by a job and the state that waits for it.
#[derive(Default)]
pub(crate) struct Ticket {
    is_claimed: AtomicBool,
    cancel: CancelToken,
}

pub(crate) struct Finished {
    pub(crate) file: FileId,
    pub(crate) ticket: Arc<Ticket>,
    pub(crate) outcome: Outcome,
}

pub(crate) enum Outcome {
    /// `read` has the runs of other units that it was given.
    Done {
        analysis: Arc<Analysis>,
        read: Vec<Arc<Unit>>,
    },
    /// It imports these libraries, which have to be analysed first.
    Needs(Vec<LibraryName>),
    Cancelled,
}

/// All that is known of one unit.
pub(crate) struct Analysis {
    pub(crate) file: FileId,
    pub(crate) source: SourceId,
    /// The expansion, or the message of the panic that ended it.
    pub(crate) unit: Result<Arc<Unit>, String>,
    /// Empty if type inference is off.
    pub(crate) typing: Arc<Typing>,
    pub(crate) answers: Answers,
    /// While this and the types of its top-level bindings stay the same, only readers of bodies are affected by a new run.
    pub(crate) interface: Option<u64>,
    /// Its own file and those that it brings in, sorted.
    pub(crate) files: Vec<FileId>,
    /// The texts of other units that its spans point into, which go out of date when those are edited.
    pub(crate) foreign_sources: Vec<SourceId>,
}

impl Job {
    /// `request` stops a job that runs on a request's own thread.
    pub(crate) fn run(self, state: &Mutex<State>, request: Option<&CancelToken>) -> Finished {
        let outcome = if self.ticket.claim() { self.analyse(state, request) } else { Outcome::Cancelled };
        Finished { file: self.file, ticket: self.ticket, outcome }
    }

    fn analyse(&self, state: &Mutex<State>, request: Option<&CancelToken>) -> Outcome {
        let host = RecordingHost::new(state, self.file, [Some(&self.ticket.cancel), request]);
        let mut unit = catch_panic(|| {
            #[cfg(test)]
            crate::fixture::interfere(self.source.tree.text(), &host);
            expand(UnitId(self.file.0), &self.source, &self.settings.options, &host)
        });
        if let Err(message) = &unit {
            log::error!("the analysis of {} failed: {message}", self.source.path.display());
        }
        let typed = unit.as_ref().ok().filter(|_| self.settings.type_inference && !host.should_stop());
        let typing = catch_panic(|| typed.map(|unit| Typing::of(unit, &host))).unwrap_or_else(|message| {
            log::error!("the type inference of {} failed: {message}", self.source.path.display());
            None
        });
        let typing = Arc::new(typing.unwrap_or_default());
        if let (Ok(unit), Some(source)) = (&mut unit, self.compact.clone()) {
            let (record, settings, id) = (host.record(), self.settings.clone(), unit.id());
            unit.compact(move || record.replay(|host| expand(id, &source, &settings.options, host)));
        }
        host.finish(|answers| Analysis::new(self.file, self.source.id, unit.map(Arc::new), typing, answers))
    }
}

impl Ticket {
    /// True for the first who asks. A request claims a job that still waits in the pool, to run it at once.
    pub(crate) fn claim(&self) -> bool {
        !self.is_claimed.swap(true, Ordering::Relaxed)
    }

    pub(crate) fn cancel(&self) {
        self.claim();
        self.cancel.cancel();
    }
}

impl Analysis {
    fn new(
        file: FileId,
        source: SourceId,
        unit: Result<Arc<Unit>, String>,
        typing: Arc<Typing>,
        answers: Answers,
    ) -> Analysis {
        let expanded = unit.as_deref().ok();
        let own: FxHashSet<SourceId> = expanded.iter().flat_map(|unit| unit.sources()).copied().collect();
        let found = answers.files.values().flatten().filter(|(_, it)| expanded.is_none() || own.contains(it));
        let mut files: Vec<FileId> = found.map(|(file, _)| *file).chain([file]).collect();
        files.sort_unstable();
        files.dedup();
        let references = expanded.iter().flat_map(|unit| unit.references()).map(|it| it.span);
        let binders =
            expanded.iter().flat_map(|unit| unit.bindings()).flat_map(|(_, it)| [it.span(), it.form()]);
        let others = references.chain(binders.flatten()).map(|span| span.source).filter(|it| *it != source);
        let foreign_sources = others.collect::<FxHashSet<_>>().difference(&own).copied().collect();
        Analysis {
            file,
            source,
            interface: expanded.map(Unit::interface),
            unit,
            typing,
            answers,
            files,
            foreign_sources,
        }
    }

    /// The units that it read from, unless it failed.
    pub(crate) fn reads(&self) -> Option<Vec<(UnitId, Reliance)>> {
        let typed = self.typing.dependencies().map(|unit| (unit, Reliance::Interface));
        Some(self.unit.as_ref().ok()?.dependencies().chain(typed).collect())
    }

    /// The problems that expansion and type inference found, unless it failed.
    pub(crate) fn diagnostics(&self) -> Option<impl Iterator<Item = &Diagnostic>> {
        Some(self.unit.as_ref().ok()?.diagnostics().iter().chain(&self.typing.diagnostics))
    }

    pub(crate) fn has_interface_of(&self, other: &Analysis) -> bool {
        self.interface == other.interface && self.typing.globals == other.typing.globals
    }

    pub(crate) fn holds(&self, file: FileId) -> bool {
        self.files.binary_search(&file).is_ok()
    }
}

/// Runs `work` with the host that a settled unit would be expanded with. Its questions are not kept.
pub(crate) fn with_host<T>(
    state: &Mutex<State>,
    unit: FileId,
    token: Option<&CancelToken>,
    work: impl FnOnce(&dyn Host) -> T,
) -> T {
    work(&RecordingHost::new(state, unit, [token, None]))
}

/// The part of a unit around a place, with its types. Gives nothing if the unit has to wait for more imports.
pub(crate) fn draft(
    state: &Mutex<State>,
    unit: FileId,
    token: Option<&CancelToken>,
    at: (SourceId, TextSize),
    is_wanted: &dyn Fn(&Name) -> bool,
) -> Option<Arc<Analysis>> {
    let (source, settings) = {
        let state = state.lock();
        (state.source(unit)?, state.settings.clone())
    };
    let host = RecordingHost::new(state, unit, [token, None]);
    let id = UnitId(unit.0);
    let drafted = catch_panic(|| expand_around(id, &source, &settings.options, &host, at, is_wanted)).ok()?;
    let typing = catch_panic(|| settings.type_inference.then(|| Typing::with_locals(&drafted, &host)));
    let typing = Arc::new(typing.ok().flatten().unwrap_or_default());
    match host.finish(|answers| Analysis::new(unit, source.id, Ok(Arc::new(drafted)), typing, answers)) {
        Outcome::Done { analysis, .. } => Some(analysis),
        Outcome::Needs(_) | Outcome::Cancelled => None,
    }
}

/// Runs `work`, and turns a panic into its message.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let literal = payload.downcast_ref::<&str>().copied();
        literal.or(payload.downcast_ref::<String>().map(String::as_str)).unwrap_or("no message").to_owned()
    })
}
