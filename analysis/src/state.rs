//! All that the workspace knows. It sits behind one lock, which is never held while a file is expanded.
//!
//! A file that is expanded as a root is a *unit*. A unit is *stale* until its result has been checked against the
//! current results of the others, and *settled* once neither it nor anything it depends on is stale.

mod analysis;
mod commit;
mod cycles;
mod dialects;
mod garbage;
mod inputs;
mod installed;
mod jobs;
mod keyed;
mod keys;
mod links;
mod manifests;
mod outlines;
mod paths;
mod placement;
mod providers;
mod roots;
mod spellings;
mod templates;
mod text;
mod ties;
mod watched;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut};
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use analysis::{Analysis, Answers, Rest, Results};
pub(crate) use commit::WORTH_AN_EXCERPT;
pub(crate) use installed::InstalledLibrary;
pub(crate) use jobs::{Finished, Job, Outcome};
use keyed::Keyed;
pub(crate) use manifests::{Certainty, Unfetched};
pub(crate) use outlines::Importers;
pub(crate) use paths::{PathQuestion, Search};
pub(crate) use providers::{LibraryAnswer, folder_of, is_implementation};
use rustc_hash::{FxHashMap, FxHashSet};
use scheme_expander::SourceId;
use scheme_file_linkage::Linkage;
use scheme_library_index::{LibraryIndex, LibraryName};
use scheme_vfs::{FileId, Vfs};
pub(crate) use spellings::Survey;
pub(crate) use templates::product_of;
pub(crate) use text::{Fault, Parsed, Reading, Text};
pub use watched::WatchedFolder;

use crate::settings::Settings;

#[derive(Clone, Default)]
pub(crate) struct State {
    pub(crate) settings: Arc<Settings>,
    pub(crate) vfs: Vfs,
    files: Vec<File>,
    /// An empty entry, given for a file id beyond the end of `files`.
    blank: File,
    /// The file of each current text.
    pub(crate) sources: FxHashMap<SourceId, FileId>,
    last_source: u32,
    /// Counts the changes to the inputs.
    pub(crate) revision: u64,
    /// The files whose text may have changed, each with the revision that said so.
    pub(crate) unread: BTreeMap<FileId, u64>,

    roots: roots::Roots,
    manifests: manifests::Manifests,
    /// A cache of the folders to watch, cleared by whatever may change them.
    watched: Option<watched::Watched>,
    /// The folders in which a library or an included file has been looked for.
    searched: FxHashSet<PathBuf>,
    /// Whether files may have come or gone in a way that the index does not show.
    has_disk_changed: bool,
    /// Whether a file's standing, or what it shows of its dialect, has changed.
    has_new_evidence: bool,
    /// The units whose imports or includes were looked for on the disk.
    probing: BTreeSet<FileId>,
    /// A cache of searches on the disk: for a library, each folder that was tried and the file found there.
    lookups: FxHashMap<LibraryName, Vec<(PathBuf, Option<FileId>)>>,
    /// For a file outside the roots, the files near it that might include it.
    neighbours: BTreeMap<FileId, Vec<FileId>>,

    /// The libraries of all files but dependencies, which are found by their paths.
    pub(crate) index: LibraryIndex<FileId>,
    pub(crate) outlines: outlines::Outlines,
    pub(crate) installed: Arc<installed::Installed>,
    /// Files by the file names that they mention.
    mentions: Keyed,
    /// Units by the libraries that they import or test for.
    askers: Keyed,
    /// Units by the names that are unbound in them.
    unbound: Keyed,
    /// Units by the [`Survey`] questions that they asked.
    surveyors: Keyed,
    /// The files whose libraries were found not to fit their paths, by the mentions that decide whether that matters.
    misplaced: Keyed,

    /// From a unit to the providers of its imports. This alone orders the analysis.
    pub(crate) imports: Linkage<FileId>,
    /// Which imports are left out of `imports`, as they would close a cycle.
    ties: ties::Ties,
    /// From a unit to the files whose outlines it read.
    outline_reads: Linkage<FileId>,
    /// From a unit to the files that it includes, loads or has a transformer look at.
    pub(crate) inclusions: Linkage<FileId>,
    /// From a unit to those whose results it read.
    reads: Linkage<FileId>,
    /// From a unit to those whose procedures its transformers ran, so that an edit of a body affects it.
    body_reads: Linkage<FileId>,

    pub(crate) stale: BTreeSet<FileId>,
    /// The units whose imports or cycle must be worked out again. While there are none, all cycles are known.
    unordered: BTreeSet<FileId>,
    /// A unit is settled while its `settled` equals this, so raising it unsettles all units at once.
    epoch: u64,
    pub(crate) running: FxHashMap<FileId, commit::Running>,
    /// The files whose diagnostics may have changed and are not ready.
    pub(crate) pending: BTreeSet<FileId>,
    /// The files whose diagnostics may have changed and are ready.
    pub(crate) due: BTreeSet<FileId>,
    /// The loaded files that are there only because something needs them.
    pub(crate) dependencies: BTreeSet<FileId>,
    may_have_garbage: bool,
    /// How many expansions have been committed.
    pub(crate) analysed: u64,
    /// How many files have been visited by walks over the graph or the listings.
    #[cfg(test)]
    pub(crate) walked: usize,
}

#[derive(Clone, Default)]
pub(crate) struct File {
    pub(crate) text: Option<Arc<Text>>,
    pub(crate) standing: Standing,
    /// The standing that the host gave it, with `add_file` or `add_memory_library`.
    pinned: Option<Standing>,
    /// Its name under a root, if the scan lists it.
    listed: Option<PathBuf>,
    /// The name that the client last knew it by.
    shown: Option<PathBuf>,
    /// The revision in which it was last opened.
    pub(crate) opened: u64,
    /// What its project shows of its dialect.
    around: dialects::Around,
    unit: Option<Box<UnitState>>,
}

/// Why a file is there. Among the providers of a library, an earlier standing wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    /// A scan lists it, or it was added.
    Project,
    /// It is open and under a root, but ignored or not yet saved.
    Unlisted,
    /// The host put it into memory as a library.
    Host,
    /// Something needs it.
    #[default]
    Dependency,
    /// It is open, and none of the above.
    Loose,
}

#[derive(Clone, Default)]
struct UnitState {
    analysis: Option<Arc<Analysis>>,
    /// The texts of the open files that it was made from.
    buffers: Vec<Arc<str>>,
    /// The result before it with its texts, if the edit between them was costly. That edit may well be taken back.
    previous: Option<(Arc<Analysis>, Vec<Arc<str>>)>,
    /// Whether to expand it again even if its result holds.
    redo: bool,
    /// Whether it has been expanded for reuse since its result came in, or that was tried.
    is_primed: bool,
    linking: Linking,
    /// Whether `cycle` was worked out for the present `links`. If linking again finds the same ones, it still holds.
    was_ordered: bool,
    /// Each library that it imports, sorted.
    links: Vec<Link>,
    /// The imports that expansion asked for, sorted.
    asked: Vec<LibraryName>,
    /// The latest revision in which an expansion dropped one of `asked`.
    last_loss: u64,
    /// How many expansions did so in that revision.
    losses: u32,
    /// The members of its import cycle, if it is in one.
    cycle: Option<Arc<[FileId]>>,
    /// Names the part of its cycle that written imports hold together, by the first file in that part.
    core: Option<FileId>,
    /// The revision for which its result is final, although other members of its cycle may still be stale.
    vouched: Option<u64>,
    /// The `epoch` in which it was last settled.
    settled: Option<u64>,
}

#[derive(Clone, PartialEq, Eq)]
struct Link {
    name: LibraryName,
    provider: Option<FileId>,
    /// Whether the import is written in the header, and so does not depend on expansion.
    is_written: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Linking {
    /// Its edges in `imports` may be out of date.
    #[default]
    Unlinked,
    /// Its edges are right, but its cycle may not be.
    Unordered,
    Ordered,
}

impl Standing {
    /// Whether such a file gets diagnostics.
    pub(crate) fn is_member(self) -> bool {
        !matches!(self, Standing::Host | Standing::Dependency)
    }
}

impl State {
    pub(crate) fn new(settings: Settings, vfs: Vfs) -> State {
        State { settings: Arc::new(settings), vfs, has_disk_changed: true, ..State::default() }
    }

    /// A copy that shares all texts and results, and waits for no job.
    pub(crate) fn fork(&self) -> State {
        State { running: FxHashMap::default(), ..self.clone() }
    }

    /// The files that get diagnostics.
    pub(crate) fn members(&self) -> Vec<FileId> {
        let files = (0..).map(FileId).zip(&self.files);
        files.filter(|(_, file)| file.standing.is_member() && file.text.is_some()).map(|(id, _)| id).collect()
    }

    pub(crate) fn analysis(&self, file: FileId) -> Option<&Arc<Analysis>> {
        self.unit(file)?.analysis.as_ref()
    }

    pub(crate) fn defines_library(&self, file: FileId) -> bool {
        self[file].text.as_ref().is_some_and(|text| !text.header.libraries().is_empty())
    }

    /// The length of a file's text, which tells roughly how long its analysis takes.
    pub(crate) fn size_of(&self, file: FileId) -> usize {
        self[file].text.as_ref().map_or(0, |text| text.document.text().len())
    }

    /// The name that the client knows a file by.
    pub(crate) fn shown_path(&self, file: FileId) -> PathBuf {
        let opened = self.vfs.buffer(file).map(|buffer| &buffer.name);
        let name = opened.or(self[file].listed.as_ref()).or(self[file].shown.as_ref());
        name.cloned().unwrap_or_else(|| self.vfs.path(file).to_path_buf())
    }

    /// Puts files into an order that does not depend on when each was first seen.
    pub(crate) fn sort_by_path(&self, files: &mut Vec<FileId>) {
        files.sort_by_key(|file| self.vfs.path(*file).as_os_str());
        files.dedup();
    }

    /// Notes that a file's diagnostics may have changed.
    fn pend(&mut self, file: FileId) {
        if self[file].standing.is_member() {
            self.due.remove(&file);
            self.pending.insert(file);
        }
    }

    fn unit(&self, file: FileId) -> Option<&UnitState> {
        self[file].unit.as_deref()
    }

    fn unit_mut(&mut self, file: FileId) -> Option<&mut UnitState> {
        self[file].unit.as_deref_mut()
    }
}

impl Index<FileId> for State {
    type Output = File;

    fn index(&self, file: FileId) -> &File {
        self.files.get(file.0 as usize).unwrap_or(&self.blank)
    }
}

impl IndexMut<FileId> for State {
    fn index_mut(&mut self, file: FileId) -> &mut File {
        let index = file.0 as usize;
        if self.files.len() <= index {
            self.files.resize_with(index + 1, File::default);
        }
        &mut self.files[index]
    }
}
