//! The view of the workspace that features take. It analyses what they ask about, when they ask.

mod draft;
mod keywords;
mod outline;
mod symbol;
mod trial;
mod typing;
mod uses;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use outline::{DocumentSymbol, SymbolKind};
pub(crate) use outline::{node_of, outline};
use parking_lot::MutexGuard;
use scheme_document::{Document, TextRange, TextSize};
use scheme_expander::{Span, Unit, UnitId};
use scheme_vfs::FileId;
pub(crate) use symbol::Symbol;

use crate::cancel::CancelToken;
use crate::settings::Settings;
use crate::state::{Analysis, State, Text};
use crate::workspace::{Driver, Errand, Guard};

/// The workspace with every change so far.
///
/// Once its token is cancelled, features return soon with incomplete answers, which must be dropped.
pub struct Snapshot<'g> {
    driver: Driver<'g>,
    /// Stands in for a unit's result during [`Self::with_draft`].
    draft: RefCell<Option<Arc<Analysis>>>,
}

/// A place between two bytes of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FilePosition {
    /// The file.
    pub file: FileId,
    /// How many bytes come before it.
    pub offset: TextSize,
}

/// A range of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// The file.
    pub file: FileId,
    /// The bytes.
    pub range: TextRange,
}

impl Guard<'_> {
    /// The view that features take.
    pub fn snapshot(&mut self, cancel: CancelToken) -> Snapshot<'_> {
        let driver = Driver { scheduler: &self.scheduler, errand: Errand::Request(cancel) };
        driver.state().collect_garbage();
        Snapshot { driver, draft: RefCell::default() }
    }
}

impl Snapshot<'_> {
    /// The file at a path, under any of its names. One that exists and is not loaded yet is read.
    pub fn file_id(&self, path: &Path) -> Option<FileId> {
        let mut state = self.driver.state();
        if let Some(open) = state.vfs.buffer_id(path) {
            return Some(open);
        }
        let real = state.vfs.real_path(path);
        let file = state.existing(&real)?;
        drop(state);
        self.text(file).map(|_| file)
    }

    /// The name that the client opened a file by, or else its name under a root as the root was given.
    ///
    /// # Panics
    /// If the id is not one of this workspace.
    pub fn path(&self, file: FileId) -> PathBuf {
        self.driver.state().shown_path(file)
    }

    /// A file's text and tree, unless it is gone. Those of a file that is too large are empty.
    pub fn document(&self, file: FileId) -> Option<Arc<Document>> {
        Some(self.text(file)?.document.clone())
    }

    /// The files that get diagnostics, sorted by path: those under a root, added or open.
    pub fn files(&self) -> Vec<FileId> {
        let state = self.state();
        let mut files = state.members();
        files.sort_by_cached_key(|file| state.shown_path(*file));
        files
    }

    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        &self.driver.scheduler.settings
    }

    /// Whether its token has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.driver.check().is_err()
    }
}

/// The building blocks of features.
impl Snapshot<'_> {
    /// The state with every file read, for its library index and its files' standings. Drop it before the next call
    /// on the snapshot, which takes the same lock.
    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        // After a cancellation, any answer will do.
        let _ = self.driver.catch_up();
        self.driver.state()
    }

    /// Finishes the state's index of the libraries that are installed for a file, so that no answer depends on how far it
    /// had come.
    pub(crate) fn index_installed(&self, file: FileId) {
        // After a cancellation, any answer will do.
        let _ = self.driver.catch_up().and_then(|()| self.driver.index_installed(&[file], usize::MAX));
    }

    /// A file's document, header and source id.
    pub(crate) fn text(&self, file: FileId) -> Option<Arc<Text>> {
        self.state().load(file)
    }

    /// The analyses that a file is part of, sorted by path: its own, or those of the units that bring it in.
    /// Variants for other implementations count only if there is nothing else.
    pub(crate) fn owners(&self, file: FileId) -> Vec<Arc<Analysis>> {
        if let Some(draft) = self.draft.borrow().clone().filter(|draft| draft.holds(file)) {
            return vec![draft];
        }
        let owners = self.driver.catch_up().and_then(|()| self.driver.owners(&[file]));
        let mut owners = owners.ok().and_then(|mut owners| owners.remove(&file)).unwrap_or_default();
        let state = self.driver.state();
        if !owners.iter().all(|owner| state.is_other_variant(*owner)) {
            owners.retain(|owner| !state.is_other_variant(*owner));
        }
        owners.into_iter().filter_map(|owner| state.analysis(owner).cloned()).collect()
    }

    /// The expansions among a file's [`owners`](Self::owners).
    pub(crate) fn units(&self, file: FileId) -> Vec<Arc<Unit>> {
        self.owners(file).iter().filter_map(|owner| owner.unit().cloned()).collect()
    }

    /// The owners of all the files that get diagnostics, sorted by path. This analyses the whole workspace.
    pub(crate) fn all_units(&self) -> Vec<Arc<Unit>> {
        let owners = self.driver.finish().and_then(|()| {
            let members = self.driver.state().members();
            self.driver.owners(&members)
        });
        let mut roots: Vec<FileId> = owners.unwrap_or_default().into_values().flatten().collect();
        let state = self.driver.state();
        state.sort_by_path(&mut roots);
        roots.into_iter().filter_map(|root| state.expanded(UnitId(root.0)).cloned()).collect()
    }

    /// A unit that one which the snapshot gave depends on.
    pub(crate) fn unit(&self, id: UnitId) -> Option<Arc<Unit>> {
        if id.is_outline() {
            self.driver.state().expanded(id).cloned()
        } else {
            self.analysis(id)?.unit().cloned()
        }
    }

    /// The analysis that such a [`unit`](Self::unit) is part of. The others in a cycle are analysed only now.
    pub(crate) fn analysis(&self, id: UnitId) -> Option<Arc<Analysis>> {
        let file = FileId(id.0);
        if let Some(draft) = self.draft.borrow().clone().filter(|draft| draft.file == file) {
            return Some(draft);
        }
        let mut state = self.driver.state();
        // Nothing has needed the unit yet if it is seen only through its outline.
        state.want(file);
        if !state.is_final(file) {
            let settle = || self.driver.catch_up().and_then(|()| self.driver.settle(&[file]));
            MutexGuard::unlocked(&mut state, settle).ok()?;
        }
        state.analysis(file).cloned()
    }

    /// All that these units import, however indirectly.
    pub(crate) fn dependencies(&self, units: &[FileId]) -> Vec<FileId> {
        // Expanding the rest of a cycle may find more imports. After a cancellation, any answer will do.
        let _ = self.driver.catch_up().and_then(|()| self.driver.settle_with_cycles(units));
        self.driver.state().imports.dependencies(units.iter().copied())
    }

    /// Where a span is, unless it points into a text that has been replaced.
    pub(crate) fn location(&self, span: Span) -> Option<Location> {
        Some(Location { file: *self.driver.state().sources.get(&span.source)?, range: span.range })
    }

    /// A unit's result with no span into a replaced text.
    ///
    /// An edit that only moves a macro leaves its users' results in place, with spans into the macro's old text. They
    /// are expanded again only when a feature needs those spans.
    pub(crate) fn with_current_spans(&self, id: UnitId) -> Option<Arc<Unit>> {
        self.analysis(id)?;
        let file = FileId(id.0);
        let is_outdated = |state: &State| {
            state
                .analysis(file)
                .is_some_and(|it| it.borrowed_sources.iter().any(|it| !state.sources.contains_key(it)))
        };
        // If once is not enough, the old spans come from a macro that a macro defined in some library between.
        for includes_imports in [false, true] {
            let mut state = self.driver.state();
            if !is_outdated(&state) {
                break;
            }
            let files = if includes_imports { state.imports.dependencies([file]) } else { vec![file] };
            files.into_iter().for_each(|file| state.redo(file));
            drop(state);
            self.driver.settle(&[file]).ok()?;
        }
        self.unit(id)
    }

    /// Sorts by path and place.
    pub(crate) fn sort<T>(&self, items: &mut [T], location: impl Fn(&T) -> Location) {
        let state = self.driver.state();
        items.sort_by_key(|item| {
            let Location { file, range } = location(item);
            (state.vfs.path(file).as_os_str(), range.start(), range.end())
        });
    }
}
