//! The result of analysing one unit, with the answers that it rests on.

use std::path::PathBuf;
use std::sync::Arc;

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
    /// The expansion, or the message of the panic that ended it.
    pub(crate) unit: Result<Arc<Unit>, String>,
    /// Empty if type inference is off.
    pub(crate) typing: Arc<Typing>,
    pub(crate) answers: Answers,
    /// The fingerprint of what importers see. While it and the exported types stay the same, an edit affects only
    /// the units whose transformers ran its procedures.
    pub(crate) interface: Option<u64>,
    /// Its own file and those that it brings in, sorted.
    pub(crate) files: Vec<FileId>,
    /// The texts of other units that its spans point into, which go out of date when those are edited.
    pub(crate) borrowed_sources: Vec<SourceId>,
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
        unit: Result<Unit, String>,
        typing: Option<Typing>,
        answers: Answers,
    ) -> Analysis {
        let (unit, typing) = (unit.map(Arc::new), Arc::new(typing.unwrap_or_default()));
        let expanded = unit.as_deref().ok();
        let own: FxHashSet<SourceId> = expanded.iter().flat_map(|unit| unit.sources()).copied().collect();
        let found = answers.files.values().flatten().filter(|(_, it)| expanded.is_none() || own.contains(it));
        let mut files: Vec<FileId> = found.map(|(file, _)| *file).chain([file]).collect();
        files.sort_unstable();
        files.dedup();
        let borrowed_sources = expanded.map(Unit::other_sources).unwrap_or_default();
        let interface = expanded.map(Unit::interface);
        Analysis { file, source, interface, unit, typing, answers, files, borrowed_sources }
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
