//! Answers the expander from the state, and records each answer so that it can be checked later.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use scheme_expander::{BindingId, FileError, Host, Name, Provider, Source, SourceId, Unit, UnitId};
use scheme_library_index::LibraryName;
use scheme_vfs::FileId;

use crate::cancel::CancelToken;
use crate::shield::with_stack;
use crate::state::{
    Analysis, Answers, LibraryAnswer, Outcome, PathQuestion, Rest, Results, Search, State, Survey,
};
use crate::types::{Surroundings, Type, Typing};

/// Gives one answer to each question, however the state changes meanwhile.
pub(crate) struct RecordingHost<'a> {
    state: &'a Mutex<State>,
    file: FileId,
    tokens: [Option<&'a CancelToken>; 2],
    pub(super) record: Record,
    /// The types that go with each of the record's units.
    typings: RefCell<FxHashMap<UnitId, Arc<Typing>>>,
    /// Whether a library was asked for that has to be analysed first.
    has_needs: Cell<bool>,
    has_asked_for_folders: Cell<bool>,
}

/// All that a host has told, to expand the same text in the same way at any later time.
#[derive(Clone, Default)]
pub(super) struct Record {
    answers: RefCell<Answers>,
    units: RefCell<FxHashMap<UnitId, Arc<Unit>>>,
    sources: RefCell<FxHashMap<SourceId, Source>>,
}

impl Record {
    pub(super) fn replay<T>(self, file: FileId, work: impl FnOnce(&dyn Host) -> T) -> T {
        // Every question has its answer already, so the state is never asked.
        let state = Mutex::default();
        work(&RecordingHost { record: self, ..RecordingHost::new(&state, file, [None, None]) })
    }
}

impl Drop for Record {
    /// Each unit may hold the record of the next, along a whole chain of imports.
    fn drop(&mut self) {
        with_stack(|| self.units.get_mut().clear());
    }
}

impl<'a> RecordingHost<'a> {
    pub(crate) fn new(state: &'a Mutex<State>, file: FileId, tokens: [Option<&'a CancelToken>; 2]) -> Self {
        let (record, typings, has_needs, has_asked_for_folders) = Default::default();
        RecordingHost { state, file, tokens, record, typings, has_needs, has_asked_for_folders }
    }

    /// Has this stand in for the text with the same id, wherever that is included.
    pub(crate) fn substitute(&self, source: Source) {
        self.record.sources.borrow_mut().insert(source.id, source);
    }

    fn survey(&self, question: Survey) -> bool {
        *self
            .record
            .answers
            .borrow_mut()
            .surveys
            .entry(question)
            .or_insert_with_key(|it| self.state.lock().survey(it))
    }

    /// What came of expanding the text `source` with this host.
    pub(crate) fn finish(self, source: SourceId, results: Results, rest: Option<Rest>) -> Outcome {
        if self.has_needs.get() {
            Outcome::Needs(self.record.answers.take().libraries.into_keys().collect())
        } else if self.is_cancelled() {
            Outcome::Cancelled
        } else {
            let read = self.record.units.take().into_values().collect();
            let analysis = Analysis::new(self.file, source, results, rest, self.record.answers.take());
            Outcome::Done { analysis: Arc::new(analysis), read }
        }
    }
}

impl Host for RecordingHost<'_> {
    fn library(&self, name: &[Name]) -> Provider {
        let mut answers = self.record.answers.borrow_mut();
        let answer = answers.libraries.entry(library_name(name)).or_insert_with_key(|name| {
            let mut state = self.state.lock();
            match state.library_answer(self.file, name) {
                LibraryAnswer::Expanded(file) if !state.precedes(file, self.file) => LibraryAnswer::Unready,
                answer => answer,
            }
        });
        let provider = match answer.clone() {
            LibraryAnswer::Expanded(file) => self.unit(UnitId(file.0)).map(Provider::Expanded),
            LibraryAnswer::Outlined(file) => self.unit(UnitId(file.0).outline()).map(Provider::Expanded),
            LibraryAnswer::Names { file, exports, cycle } => {
                Some(Provider::Cyclic { unit: UnitId(file.0), exports, cycle })
            }
            LibraryAnswer::Missing => Some(Provider::Missing),
            LibraryAnswer::Unready => None,
        };
        self.has_needs.set(self.has_needs.get() || provider.is_none());
        provider.unwrap_or(Provider::Missing)
    }

    fn has_library(&self, name: &[Name]) -> bool {
        let mut answers = self.record.answers.borrow_mut();
        let exists = |name: &LibraryName| self.state.lock().provider(self.file, name).is_some();
        *answers.tested.entry(library_name(name)).or_insert_with_key(exists)
    }

    fn unit(&self, id: UnitId) -> Option<Arc<Unit>> {
        if let Some(unit) = self.record.units.borrow().get(&id) {
            return Some(unit.clone());
        }
        let state = self.state.lock();
        let unit = state
            .expanded(id)
            .filter(|_| id.is_outline() || !state.is_out_of_reach(FileId(id.0), self.file))?;
        self.typings
            .borrow_mut()
            .extend(state.analysis(FileId(id.0)).map(|it| (id, it.exported_types().clone())));
        self.record.units.borrow_mut().insert(id, unit.clone());
        Some(unit.clone())
    }

    fn file(&self, from: &Path, path: &str) -> Result<Source, FileError> {
        let mut answers = self.record.answers.borrow_mut();
        let search = if self.has_asked_for_folders.get() { Search::OwnFolderFirst } else { Search::Literal };
        let question = PathQuestion { from: from.into(), path: path.into(), search };
        let (_, id) = (*answers.files.entry(question).or_insert_with_key(|question| {
            let mut state = self.state.lock();
            let file = state.find_file(self.file, question)?;
            let source = state.source(file).ok_or(FileError::NotFound)?;
            state.running.get_mut(&self.file).into_iter().for_each(|running| running.files.push(file));
            Ok((file, self.record.sources.borrow_mut().entry(source.id).or_insert(source).id))
        }))?;
        self.record.sources.borrow().get(&id).cloned().ok_or(FileError::NotFound)
    }

    fn library_folders(&self) -> Vec<PathBuf> {
        let mut answers = self.record.answers.borrow_mut();
        self.has_asked_for_folders.set(true);
        answers.folders.get_or_insert_with(|| self.state.lock().library_folders(self.file)).clone()
    }

    fn is_common(&self, name: &Name) -> bool {
        self.survey(Survey::Common(name.clone()))
    }

    fn is_widespread(&self, name: &Name) -> bool {
        self.survey(Survey::Widespread(name.clone()))
    }

    fn is_defined_by_script(&self, name: &Name) -> bool {
        self.survey(Survey::DefinedByScript(name.clone()))
    }

    fn is_mentioned(&self, file_name: &str) -> bool {
        self.survey(Survey::Mentioned(file_name.into(), self.file))
    }

    fn is_brought_in(&self, file_name: &str) -> bool {
        self.survey(Survey::BroughtIn(file_name.into()))
    }

    fn is_cancelled(&self) -> bool {
        self.has_needs.get() || self.tokens.iter().flatten().any(|token| token.is_cancelled())
    }
}

impl Surroundings for RecordingHost<'_> {
    fn type_of(&self, id: BindingId) -> Option<Type> {
        let unit = self.unit(id.unit()?)?;
        self.typings.borrow().get(&unit.id()).map(|typing| typing.globals.get(id))
    }

    fn should_stop(&self) -> bool {
        self.is_cancelled()
    }
}

fn library_name(parts: &[Name]) -> LibraryName {
    LibraryName::new(parts.iter().map(Name::as_str))
}
