//! Reading a file, and entering its new text into the indices.

use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use scheme_dialects::{Evidence, Profile, Reason};
use scheme_document::{Difference, Document, SyntaxTree};
use scheme_expander::{Source, SourceId, Span, Unit, UnitId};
use scheme_library_index::{Header, LibraryHeader, LibraryName};
use scheme_vfs::{Content, FileId, ReadError};

use super::dialects::Around;
use super::keyed::Key;
use super::keys::{Keys, allows_cycles};
use super::{Standing, State};
use crate::shield::catch_panic;

/// Among fewer files, memory is no concern, and nothing is worth reading or expanding twice. Tests compact all.
const FILES_TO_COMPACT: usize = if cfg!(test) { 1 } else { 500 };

/// One text of one file.
#[derive(Clone)]
pub(crate) struct Text {
    pub(crate) source: SourceId,
    pub(crate) document: Arc<Document>,
    pub(crate) header: Arc<Header>,
    /// The text that the file had before, and where this one differs from it.
    pub(super) edit: Option<(SourceId, Difference)>,
    /// Why the document is empty although the file is not.
    pub(crate) fault: Option<Fault>,
    pub(super) keys: Arc<Keys>,
    pub(crate) profile: Arc<Profile>,
    pub(crate) reason: Reason,
    /// What it shows of its profile by itself, under the top environment `top`.
    pub(super) evidence: Evidence,
    top: Arc<Profile>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    TooLarge,
    Panic(String),
}

/// All that it takes to read a file, on any thread.
pub(crate) struct Reading {
    file: FileId,
    revision: Option<u64>,
    content: Content,
    path: Arc<Path>,
    /// The profile of the top environment.
    top: Arc<Profile>,
    around: Around,
    version: Option<i32>,
    is_open: bool,
    old: Option<Arc<Text>>,
}

/// What a [`Reading`] found.
pub(crate) struct Parsed {
    file: FileId,
    revision: Option<u64>,
    /// `None` if the file is gone. An unchanged text keeps its source id, and a new one is [`UNNUMBERED`].
    text: Option<Text>,
}

const UNNUMBERED: SourceId = SourceId(0);

impl Reading {
    pub(crate) fn run(self) -> Parsed {
        let read = catch_panic(|| match self.content.read() {
            Ok(text) => Some(self.parse(text, None)),
            Err(ReadError::TooLarge) => Some(self.parse("".into(), Some(Fault::TooLarge))),
            Err(_) => None,
        });
        let text = read.unwrap_or_else(|message| Some(self.parse("".into(), Some(Fault::Panic(message)))));
        Parsed { file: self.file, revision: self.revision, text }
    }

    fn parse(&self, text: Arc<str>, fault: Option<Fault>) -> Text {
        let edit = self.old.as_deref().map(|old| (old, Difference::between(old.document.text(), &text)));
        let is_alike =
            |old: &Text| old.fault == fault && Arc::ptr_eq(&old.top, &self.top) && old.fits(self.around);
        if let Some((old, _)) =
            edit.filter(|(old, it)| it.old.is_empty() && it.new.is_empty() && is_alike(old))
        {
            let document = Arc::new(Document::from_tree(old.document.tree().clone(), self.version));
            return Text { document, ..old.clone() };
        }
        let mut ready = edit.filter(|_| self.is_open).and_then(|(old, edit)| {
            old.document.tree().revised(&text, edit).map(|(tree, difference)| (tree, (old, difference)))
        });
        let lasting = ready.as_ref().and_then(|(tree, (old, difference))| {
            let holds = is_alike(old) && old.reason == old.evidence.reason();
            (holds && old.evidence.outlives(old.document.tree(), tree, *difference))
                .then(|| (tree.lexis(), old.evidence))
        });
        // The difference is that of the tree which was read last.
        let mut revised = None;
        let mut read = |lexis| {
            let (tree, origin) = ready.take_if(|(tree, _)| tree.lexis() == lexis).unzip();
            revised = origin;
            tree.unwrap_or_else(|| SyntaxTree::parse(text.clone(), lexis))
        };
        let (mut tree, evidence) = match lasting {
            Some((lexis, evidence)) => (read(lexis), evidence),
            None => self.top.read_by(&self.path, &text, &mut read),
        };
        let (profile, reason) = self.top.choose(&evidence, self.around);
        let lexis = (reason != evidence.reason()).then(|| self.top.lexis_as(&profile, &self.path, &tree));
        if let Some(lexis) = lexis.filter(|it| *it != tree.lexis()) {
            tree = read(lexis);
        }
        let document = Arc::new(match edit {
            Some((old, edit)) => old.document.followed_by(Arc::new(tree), edit, self.version),
            None => Document::from_tree(Arc::new(tree), self.version),
        });
        let tree = document.tree();
        let header = Arc::new(match revised {
            Some((old, difference)) => old.header.revised(old.document.tree(), tree, difference),
            None => Header::read(tree),
        });
        let (keys, top) = (Arc::new(Keys::of(&header, tree, revised, lasting.is_some())), self.top.clone());
        let edit = edit.map(|(old, edit)| (old.source, edit));
        Text { source: UNNUMBERED, edit, document, header, fault, keys, profile, reason, evidence, top }
    }
}

impl Text {
    /// Whether it has the profile that it would get in these surroundings.
    pub(super) fn fits(&self, around: Around) -> bool {
        let (profile, reason) = self.top.choose(&self.evidence, around);
        Arc::ptr_eq(&profile, &self.profile) && reason == self.reason
    }

    pub(crate) fn library_names(&self) -> impl Iterator<Item = &LibraryName> {
        self.header.libraries().iter().map(|library| &library.name)
    }

    pub(crate) fn library(&self, name: &LibraryName) -> Option<&LibraryHeader> {
        self.header.libraries().iter().find(|library| library.name == *name)
    }

    /// Whether it has a module that may be in an import cycle.
    pub(super) fn allows_cycles(&self) -> bool {
        allows_cycles(&self.header)
    }

    /// Whether a list of such a module starts with this name.
    pub(super) fn has_operator(&self, name: &str) -> bool {
        self.keys.has_operator(name)
    }

    /// The outline of the unit whose text this is.
    pub(super) fn outline(&self, unit: UnitId) -> &Arc<Unit> {
        self.keys.stand_in.get_or_init(|| Arc::new(Unit::outline(unit, self.source, &self.header)))
    }
}

impl State {
    pub(crate) fn reading(&self, file: FileId) -> Reading {
        Reading {
            file,
            revision: self.unread.get(&file).copied(),
            content: self.vfs.content(file),
            path: self.vfs.path(file).clone(),
            top: self.settings.options_for(self.vfs.path(file)).top_profile().clone(),
            around: self[file].around,
            version: self.vfs.buffer(file).and_then(|buffer| buffer.version),
            is_open: self.vfs.buffer(file).is_some(),
            old: self[file].text.clone(),
        }
    }

    /// A file's text, which is read now if it is not loaded.
    pub(crate) fn load(&mut self, file: FileId) -> Option<Arc<Text>> {
        if self[file].text.is_none() {
            self.install(self.reading(file).run());
        }
        self[file].text.clone()
    }

    /// Loads these files side by side.
    pub(super) fn load_all(&mut self, files: &[FileId]) {
        let readings = Mutex::new(Vec::from_iter(files.iter().map(|file| self.reading(*file))));
        let read = || Vec::from_iter(std::iter::from_fn(|| readings.lock().pop()).map(Reading::run));
        let helpers = if files.len() > 1 { self.settings.thread_count().min(files.len()) - 1 } else { 0 };
        let texts = std::thread::scope(|scope| {
            // The work of a thread that cannot be started is left to this one.
            let start = |_| std::thread::Builder::new().spawn_scoped(scope, read).ok();
            let helpers = Vec::from_iter((0..helpers).filter_map(start));
            Vec::from_iter(
                read().into_iter().chain(helpers.into_iter().flat_map(|it| it.join().unwrap_or_default())),
            )
        });
        texts.into_iter().for_each(|text| self.install(text));
    }

    pub(crate) fn source(&self, file: FileId) -> Option<Source> {
        let text = self[file].text.as_ref()?;
        let mut source = Source::new(text.source, self.vfs.path(file).clone(), text.document.tree().clone());
        source.is_script = self.settings.scripts.matches(&source.path);
        source.profile = Some(text.profile.clone());
        Some(source)
    }

    /// In a large workspace, lets go of the tree of a file that is not open, and gives its text in that form.
    pub(super) fn compact(&mut self, file: FileId) -> Option<Source> {
        if self.sources.len() < FILES_TO_COMPACT || self.vfs.buffer(file).is_some() {
            return None;
        }
        let text = Arc::make_mut(self[file].text.as_mut()?);
        text.document = Arc::new(text.document.compacted());
        self.source(file)
    }

    /// Takes a text in, unless the file has changed again since the reading began.
    pub(crate) fn install(&mut self, Parsed { file, revision, mut text }: Parsed) {
        if self.unread.get(&file).copied() != revision {
            return;
        }
        self.unread.remove(&file);
        let old = self[file].text.take();
        let is_same = old.as_ref().map(|old| old.source) == text.as_ref().map(|new| new.source);
        if let Some(text) = text.as_mut().filter(|_| !is_same) {
            self.last_source = self.last_source.wrapping_add(1).max(1);
            text.source = SourceId(self.last_source);
            self.sources.insert(text.source, file);
        }
        let new = text.map(Arc::new);
        self[file].text = new.clone();
        if is_same {
            return;
        }
        if self[file].standing.is_member() {
            self.note_evidence(old.as_deref(), new.as_deref());
        }
        if let Some(old) = &old {
            self.sources.remove(&old.source);
        }
        let mentioned = match old.as_ref().zip(new.as_ref()) {
            Some((old, new)) if old.keys.mentions == new.keys.mentions => Vec::new(),
            _ => self.mentions.set(file, new.iter().flat_map(|text| &text.keys.mentions).copied()),
        };
        self.note_dependency(file);
        if old.is_none() && self[file].standing == Standing::Dependency {
            // Loading on demand changes no answer.
            return;
        }
        if !mentioned.is_empty() {
            self.pend_files_with_neighbours();
            mentioned.iter().for_each(|key| self.pend_misplaced(*key));
        }
        let importers: Vec<FileId> = mentioned.iter().flat_map(|key| self.askers.files(*key)).collect();
        importers.into_iter().for_each(|unit| self.pend_sources(unit));
        self.replace_text(file, old.as_deref(), new.as_deref(), &mentioned);
    }

    /// Brings the index up to date with a file's text and standing.
    pub(super) fn enter(&mut self, file: FileId) {
        let text = self[file].text.clone().filter(|_| self[file].standing != Standing::Dependency);
        match &text {
            Some(text) => self.index.insert(file, text.library_names().cloned()),
            None => drop(self.index.remove(&file)),
        }
        self.outlines.set(file, text.as_ref().map(|text| text.header.clone()), &self.index);
    }

    /// The operators of the workspace's top-level forms such as `(make-library (name) ...)`. The index knows only the
    /// libraries that are written out.
    pub(crate) fn possible_generators(&self, library: &LibraryName) -> Vec<(FileId, Span)> {
        let (key, mut found) = (Key::of(library), Vec::new());
        for file in self.mentions.files(key).filter(|file| self[*file].standing.is_member()) {
            let Some(Text { source, keys, .. }) = self[file].text.as_deref() else { continue };
            let named = keys.operators.iter().filter(|(name, _)| *name == key);
            found.extend(named.map(|&(_, range)| (file, Span { source: *source, range })));
        }
        found
    }

    /// The report of a missing library depends on how such forms expand, so a new analysis of their file may change it.
    pub(super) fn pend_missing_libraries(&mut self, file: FileId) {
        let names = self[file].text.iter().flat_map(|text| &text.keys.operators);
        let askers: Vec<FileId> = names.flat_map(|(name, _)| self.askers.files(*name)).collect();
        askers.into_iter().for_each(|unit| self.pend_sources(unit));
    }

    /// An unbound name is reported with the libraries that export it, so a change to those changes the report.
    pub(super) fn pend_hints(&mut self, file: FileId) {
        let units: Vec<FileId> =
            self.outlines.exports_of(file).flat_map(|it| self.unbound.files(Key::of(it))).collect();
        units.into_iter().for_each(|unit| self.pend_sources(unit));
    }

    fn replace_text(&mut self, file: FileId, old: Option<&Text>, new: Option<&Text>, mentioned: &[Key]) {
        self.cancel_jobs_reading(file);
        self.pend(file);
        match old.zip(new) {
            Some((old, new)) => self.suspect_surveyors(old, new, mentioned),
            None => self.suspect_all_surveyors(),
        }
        let has_new_outline = old.map(|text| text.keys.outline) != new.map(|text| text.keys.outline);
        self.ties.doubt(file, has_new_outline);
        if has_new_outline {
            self.outline_reads
                .needed_by(&file)
                .copied()
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|it| self.suspect(it));
            self.pend_hints(file);
            self.enter(file);
            self.pend_hints(file);
            self.dissolve_cycle(file);
        }
        let names = |text: Option<&Text>| text.into_iter().flat_map(Text::library_names).cloned().collect();
        let (before, after): (Vec<_>, Vec<_>) = (names(old), names(new));
        if before != after {
            before.iter().chain(&after).for_each(|name| self.relink_importers(name));
        }
        for includer in self.inclusions.needed_by(&file).copied().collect::<Vec<_>>() {
            self.suspect(includer);
        }
        match new {
            Some(_) => self.relink(file),
            None => {
                self.retire(file);
                self.has_disk_changed = true;
            }
        }
    }
}
