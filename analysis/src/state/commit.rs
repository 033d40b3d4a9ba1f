//! Starts jobs and takes their results in. A result counts only if all that it read is still the same, and it makes
//! only those units stale that read something which it changed.

use std::sync::Arc;

use scheme_expander::{Code, Reliance, Unit, UnitId};
use scheme_library_index::LibraryName;
use scheme_vfs::FileId;

use super::jobs::Ticket;
use super::keyed::Key;
use super::{Analysis, Answers, Finished, Job, Linking, Outcome, State, Survey};

/// An import that a macro makes can close a cycle. In a cycle the macro is not seen, so the import goes away, and so
/// on for ever. Once a unit has lost imports this often in one revision, it keeps them all until the next change.
const MAX_LOSSES: u32 = 3;

/// A shorter text is expanded in about the time between two keystrokes.
const WORTH_PRIMING: usize = 32 << 10;

/// In a shorter text, replaying all forms takes about a millisecond. Tests try an excerpt of each.
pub(crate) const WORTH_AN_EXCERPT: usize = if cfg!(test) { 1 } else { WORTH_PRIMING };

/// A thread that shares in an expansion should get at least so many bytes.
const WORTH_A_THREAD: usize = 128 << 10;

/// After an edit that expands no more forms than this, the result before it is not kept.
const FEW_FORMS: usize = 4;

/// A job whose result has not come in yet.
#[derive(Clone)]
pub(crate) struct Running {
    pub(crate) ticket: Arc<Ticket>,
    /// The files that it has read so far.
    pub(crate) files: Vec<FileId>,
}

impl State {
    /// The job for a stale unit whose needs are settled, or nothing if its result turns out to hold.
    pub(crate) fn start(&mut self, file: FileId) -> Option<Job> {
        let kept = self.unit(file).filter(|unit| !unit.redo).and_then(|unit| unit.analysis.clone());
        let holds = kept.as_ref().is_some_and(|it| self.gives_same_answers(it) && self.is_current(it));
        let job = (!holds).then(|| self.job(file, kept.and(self.starting_point(file)))).flatten();
        if job.is_none() {
            self.stale.remove(&file);
        }
        job
    }

    /// The result that a unit's next expansion can take most from.
    pub(crate) fn starting_point(&self, file: FileId) -> Option<Arc<Analysis>> {
        let unit = self.unit(file)?;
        let previous = unit.previous.as_ref().filter(|(_, texts)| self.buffers_of(file).eq(texts));
        previous.map(|(it, _)| it).or(unit.analysis.as_ref()).cloned()
    }

    /// The texts of those of a unit's files that are open.
    fn buffers_of(&self, file: FileId) -> impl Iterator<Item = &Arc<str>> {
        let others = self.analysis(file).into_iter().flat_map(|it| &it.files).filter(move |it| **it != file);
        others.copied().chain([file]).filter_map(|it| Some(&self.vfs.buffer(it)?.text))
    }

    /// The units of a long open file whose results were made while it was closed, and so hold nothing to reuse.
    pub(crate) fn unprimed_units(&self, file: FileId) -> Vec<FileId> {
        let is_long = self.vfs.buffer(file).is_some_and(|it| it.text.len() >= WORTH_PRIMING);
        let is_due = |unit: &FileId| {
            let result = self
                .analysis(*unit)
                .and_then(|it| it.base().unit())
                .filter(|it| it.expanded_forms().is_none());
            result.is_some() && self.is_final(*unit) && self.unit(*unit).is_some_and(|it| !it.is_primed)
        };
        self.inclusions.needed_by(&file).copied().chain([file]).filter(|it| is_long && is_due(it)).collect()
    }

    /// A job that expands such a unit again before the first edit needs that. Its present result stays in use meanwhile.
    pub(crate) fn priming_job(&mut self, file: FileId) -> Option<Job> {
        self.unit_mut(file)?.is_primed = true;
        self.job(file, None)
    }

    fn job(&mut self, file: FileId, earlier: Option<Arc<Analysis>>) -> Option<Job> {
        let source = self.source(file)?;
        let ticket = Arc::new(Ticket::default());
        self.running.insert(file, Running { ticket: ticket.clone(), files: vec![file] });
        let longest = self.buffers_of(file).map(|it| it.len()).max();
        // Many files are opened and never edited, and a short one can wait for its records until it is.
        let is_edited =
            longest.is_some_and(|length| length >= WORTH_PRIMING || self.analysis(file).is_some());
        let is_long = longest.is_some_and(|length| length >= WORTH_AN_EXCERPT);
        let compact = if longest.is_some() { None } else { self.compact(file) };
        let to_sift =
            self[file].text.clone().filter(|_| compact.is_some() && self.vfs.open_files().next().is_some());
        Some(Job {
            file,
            source,
            compact,
            to_sift,
            is_edited,
            is_long,
            to_count: self[file].text.clone().filter(|it| is_long && it.profile.module_imports),
            threads: (self.size_of(file) / WORTH_A_THREAD)
                .min((1 + self.settings.thread_count()).saturating_sub(self.running.len())),
            earlier,
            settings: self.settings.clone(),
            ticket,
        })
    }

    /// Takes a job's result in if it is still true, and says so. If not, the unit stays stale.
    pub(crate) fn commit(&mut self, Finished { file, ticket, outcome }: Finished) -> bool {
        if !self.running.get(&file).is_some_and(|running| Arc::ptr_eq(&running.ticket, &ticket)) {
            return false;
        }
        self.running.remove(&file);
        match outcome {
            Outcome::Cancelled => {}
            Outcome::Needs(names) => {
                let asked = self.unit(file).into_iter().flat_map(|unit| unit.asked.clone());
                self.set_asked(file, asked.chain(names).collect());
                self.relink(file);
            }
            Outcome::Done { analysis, read } => {
                let is_latest =
                    |unit: &Arc<Unit>| self.expanded(unit.id()).is_some_and(|it| Arc::ptr_eq(it, unit));
                if (read.iter().all(is_latest) || self.is_current(&analysis))
                    && self.gives_same_answers(&analysis)
                {
                    self.store(analysis, &read);
                    return true;
                }
            }
        }
        false
    }

    pub(crate) fn expanded(&self, unit: UnitId) -> Option<&Arc<Unit>> {
        let file = FileId(unit.whole().0);
        if unit.is_outline() {
            Some(self[file].text.as_ref()?.outline(unit.whole()))
        } else {
            self.analysis(file)?.unit()
        }
    }

    pub(super) fn cancel_job(&mut self, file: FileId) {
        self.running.remove(&file).into_iter().for_each(|running| running.ticket.cancel());
    }

    pub(crate) fn cancel_jobs(&mut self, is_lost: impl Fn(&Running) -> bool) {
        self.running
            .extract_if(|_, running| is_lost(running))
            .for_each(|(_, running)| running.ticket.cancel());
    }

    pub(super) fn cancel_jobs_reading(&mut self, file: FileId) {
        self.cancel_jobs(|running| running.files.contains(&file));
    }

    /// Notes that the diagnostics of all the files of a unit may have changed.
    pub(super) fn pend_sources(&mut self, file: FileId) {
        if let Some(analysis) = self.analysis(file).cloned() {
            analysis.files.iter().for_each(|file| self.pend(*file));
        }
    }

    fn is_current(&self, analysis: &Analysis) -> bool {
        analysis.summary().is_ok_and(|unit| unit.is_current(|id| self.expanded(id).cloned()))
            && analysis.has_current_types(|id| Some(self.analysis(FileId(id.0))?))
    }

    fn gives_same_answers(&mut self, analysis: &Analysis) -> bool {
        let (file, Answers { libraries, tested, files, folders, surveys }) =
            (analysis.file, &analysis.answers);
        self.sources.contains_key(&analysis.source)
            && libraries.iter().all(|(name, answer)| self.library_answer(file, name) == *answer)
            && tested.iter().all(|(name, exists)| self.provider(file, name).is_some() == *exists)
            && surveys.iter().all(|(question, answer)| self.survey(question) == *answer)
            && folders.as_ref().is_none_or(|folders| self.library_folders(file) == *folders)
            && files.iter().all(|(question, answer)| match (self.find_file(file, question), answer) {
                (Ok(now), Ok((_, source))) => self.sources.get(source) == Some(&now),
                (now, then) => now.err() == then.err(),
            })
    }

    fn store(&mut self, analysis: Arc<Analysis>, read: &[Arc<Unit>]) {
        let file = analysis.file;
        self.pend_sources(file);
        let Some(unit) = self.unit_mut(file) else { return };
        let old = unit.analysis.replace(analysis.clone());
        (unit.redo, unit.is_primed) = (false, false);
        self.keep_previous(file, old.clone());
        self.analysed += 1;
        self.pend_sources(file);
        self.record_reads(&analysis, read);
        analysis.files.iter().for_each(|file| self.pend_missing_libraries(*file));

        // If expansion found other imports, the result has to be checked once more, in its new place in the order.
        self.set_asked(file, analysis.answers.libraries.keys().cloned().collect());
        self.relink(file);
        self.link(file);
        if self.unit(file).is_some_and(|unit| unit.linking == Linking::Ordered) {
            self.stale.remove(&file);
        }

        let suspects: Vec<FileId> = match old.is_some_and(|old| old.has_interface_of(&analysis)) {
            true => self.body_reads.needed_by(&file).copied().collect(),
            false => self.reads.needed_by(&file).chain(self.imports.needed_by(&file)).copied().collect(),
        };
        for suspect in suspects {
            if !self.share_cycle(file, suspect) {
                self.suspect(suspect);
            }
        }
    }

    fn keep_previous(&mut self, file: FileId, old: Option<Arc<Analysis>>) {
        let buffers = self.buffers_of(file).cloned().collect();
        let Some(unit) = self.unit_mut(file) else { return };
        let expanded = unit.analysis.as_ref().and_then(|it| it.summary().ok()?.expanded_forms());
        let before = std::mem::replace(&mut unit.buffers, buffers);
        let is_worth_it = expanded > Some(FEW_FORMS) && !before.is_empty() && before != unit.buffers;
        unit.previous = old.filter(|_| is_worth_it).map(|it| (it, before));
    }

    fn record_reads(&mut self, analysis: &Analysis, read: &[Arc<Unit>]) {
        let file = analysis.file;
        let reads =
            analysis.reads().unwrap_or_else(|| read.iter().map(|it| (it.id(), Reliance::Bodies)).collect());
        let (outlines, reads): (Vec<_>, Vec<_>) = reads.into_iter().partition(|(unit, _)| unit.is_outline());
        self.outline_reads.set_needs(file, outlines.iter().map(|(unit, _)| FileId(unit.whole().0)));
        let reading =
            |least| reads.iter().filter(move |(_, it)| *it >= least).map(|(unit, _)| FileId(unit.0));
        self.reads.set_needs(file, reading(Reliance::Interface));
        self.body_reads.set_needs(file, reading(Reliance::Bodies));
        let included = analysis.answers.files.values().flatten().map(|(file, _)| *file);
        self.may_have_garbage |= self.inclusions.set_needs(file, included);
        let diagnostics = analysis.summary().into_iter().flat_map(|unit| unit.diagnostics());
        let names = diagnostics
            .filter(|it| matches!(it.code, Code::UnboundIdentifier | Code::UnknownName))
            .filter_map(|it| it.name.as_deref());
        self.unbound.set(file, names.map(Key::of));
        self.surveyors.set(file, analysis.answers.surveys.keys().map(Survey::key));
    }

    fn set_asked(&mut self, file: FileId, mut asked: Vec<LibraryName>) {
        let revision = self.revision;
        let Some(unit) = self.unit_mut(file) else { return };
        asked.sort();
        if unit.asked.iter().any(|name| asked.binary_search(name).is_err()) {
            unit.losses = if unit.last_loss == revision { unit.losses + 1 } else { 1 };
            unit.last_loss = revision;
            if unit.losses > MAX_LOSSES {
                asked.append(&mut unit.asked);
                asked.sort();
            }
        }
        asked.dedup();
        unit.asked = asked;
    }
}
