//! The result of analysing one unit, with the answers that it rests on.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use scheme_expander::{Diagnostic, FileError, Reliance, SourceId, Unit, UnitId};
use scheme_library_index::LibraryName;
use scheme_vfs::FileId;

use super::{LibraryAnswer, PathQuestion, Survey};
use crate::types::Typing;

/// All that is known of one unit.
pub(crate) struct Analysis {
    pub(crate) file: FileId,
    pub(crate) source: SourceId,
    /// Those of an excerpt if there is a `rest`.
    results: Results,
    rest: Option<Rest>,
    pub(crate) answers: Answers,
    /// The fingerprint of what importers see. While it and the exported types stay the same, an edit affects only
    /// the units whose transformers ran its procedures.
    pub(crate) interface: Option<u64>,
    /// Its own file and those that it brings in, sorted.
    pub(crate) files: Vec<FileId>,
    /// The texts of other units that its spans point into, which go out of date when those are edited.
    pub(crate) borrowed_sources: Vec<SourceId>,
}

pub(crate) struct Results {
    /// The expansion, or the message of the panic that ended it.
    pub(crate) unit: Result<Arc<Unit>, String>,
    /// Empty if type inference is off.
    pub(crate) typing: Arc<Typing>,
}

/// What an analysis of only an excerpt has besides.
pub(crate) struct Rest {
    /// The whole analysis that the excerpt starts from.
    base: Arc<Analysis>,
    /// Made when more than diagnostics are first asked for.
    whole: OnceLock<Results>,
    make: Mutex<Box<MakeWhole>>,
}

/// Takes the results of the base.
type MakeWhole = dyn FnMut(&Results) -> Results + Send;

impl Rest {
    pub(crate) fn new(base: Arc<Analysis>, make: Box<MakeWhole>) -> Rest {
        Rest { base, whole: OnceLock::new(), make: Mutex::new(make) }
    }
}

impl Results {
    pub(crate) fn new(unit: Result<Unit, String>, typing: Option<Typing>) -> Results {
        Results { unit: unit.map(Arc::new), typing: Arc::new(typing.unwrap_or_default()) }
    }
}

/// What a unit was told about libraries and files, failures included. Its result holds while these do.
#[derive(Clone, Default)]
pub(crate) struct Answers {
    pub(crate) libraries: FxHashMap<LibraryName, LibraryAnswer>,
    pub(crate) tested: FxHashMap<LibraryName, bool>,
    pub(crate) files: FxHashMap<PathQuestion, Result<(FileId, SourceId), FileError>>,
    pub(crate) surveys: FxHashMap<Survey, bool>,
    pub(crate) folders: Option<Vec<PathBuf>>,
}

impl Analysis {
    pub(crate) fn new(
        file: FileId,
        source: SourceId,
        results: Results,
        rest: Option<Rest>,
        answers: Answers,
    ) -> Analysis {
        let expanded = results.unit.as_deref().ok();
        let own: FxHashSet<SourceId> = expanded.iter().flat_map(|unit| unit.sources()).copied().collect();
        let found = answers.files.values().flatten().filter(|(_, it)| expanded.is_none() || own.contains(it));
        let mut files: Vec<FileId> = found.map(|(file, _)| *file).chain([file]).collect();
        files.sort_unstable();
        files.dedup();
        let mut borrowed_sources = expanded.map(Unit::other_sources).unwrap_or_default();
        borrowed_sources.extend(rest.iter().flat_map(|it| &it.base.borrowed_sources));
        let interface = expanded.map(Unit::interface);
        Analysis { file, source, interface, results, rest, answers, files, borrowed_sources }
    }

    pub(crate) fn unit(&self) -> Option<&Arc<Unit>> {
        self.whole().unit.as_ref().ok()
    }

    pub(crate) fn typing(&self) -> &Typing {
        &self.whole().typing
    }

    /// The unit or else an excerpt, which has all its diagnostics, dependencies, libraries, imports and inclusions. The error
    /// is the message of the panic that ended the expansion.
    pub(crate) fn summary(&self) -> Result<&Unit, &String> {
        self.results.unit.as_deref()
    }

    /// A typing with the types of all top-level variables.
    pub(crate) fn exported_types(&self) -> &Arc<Typing> {
        &self.rest.as_ref().map_or(self, |it| &it.base).results.typing
    }

    /// The analysis that the next excerpt starts from.
    pub(crate) fn base(self: &Arc<Self>) -> &Arc<Analysis> {
        self.rest.as_ref().map_or(self, |it| &it.base)
    }

    #[cfg(test)]
    pub(crate) fn is_excerpt(&self) -> bool {
        self.rest.as_ref().is_some_and(|it| it.whole.get().is_none())
    }

    /// The latest whole results that are at hand.
    pub(crate) fn reusable(&self) -> &Results {
        self.rest.as_ref().map_or(&self.results, |it| it.whole.get().unwrap_or(&it.base.results))
    }

    /// Whether all the types that it read of other units are still the same.
    pub(crate) fn has_current_types<'a>(&self, others: impl Fn(UnitId) -> Option<&'a Analysis>) -> bool {
        self.results.typing.is_current(|id| Some(others(id)?.exported_types()))
    }

    fn whole(&self) -> &Results {
        self.rest
            .as_ref()
            .map_or(&self.results, |it| it.whole.get_or_init(|| it.make.lock()(&it.base.results)))
    }

    /// The units that it read from, unless it failed.
    pub(crate) fn reads(&self) -> Option<Vec<(UnitId, Reliance)>> {
        let typed = self.results.typing.dependencies().map(|unit| (unit, Reliance::Interface));
        Some(self.summary().ok()?.dependencies().chain(typed).collect())
    }

    /// The problems that expansion and type inference found, unless it failed.
    pub(crate) fn diagnostics(&self) -> Option<impl Iterator<Item = &Diagnostic>> {
        Some(self.summary().ok()?.diagnostics().iter().chain(&self.results.typing.diagnostics))
    }

    pub(crate) fn has_interface_of(&self, other: &Analysis) -> bool {
        let (own, others) = (self.exported_types(), other.exported_types());
        self.interface == other.interface && (Arc::ptr_eq(own, others) || own.globals == others.globals)
    }

    pub(crate) fn holds(&self, file: FileId) -> bool {
        self.files.binary_search(&file).is_ok()
    }
}
