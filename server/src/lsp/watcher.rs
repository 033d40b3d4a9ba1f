//! Watches the disk, as editors do that badly or not at all. An event is only a hint to look again.

mod coverage;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use coverage::Coverage;
use crossbeam_channel::{Receiver, Sender};
use lsp_types::notification::{DidChangeWatchedFiles, Notification};
use lsp_types::request::RegisterCapability;
use lsp_types::{Registration, RegistrationParams};
use notify::EventKind;
use notify::event::{AccessKind, AccessMode, ModifyKind};
use scheme_analysis::{FileFilter, Settings};
use serde_json::json;

use super::client::Client;
use super::queue::{Job, Queue};

/// Hints are passed on when the disk has been quiet for this long...
const QUIET: Duration = Duration::from_millis(30);
/// ...or, if it never is, after this long.
const LONGEST_DELAY: Duration = Duration::from_millis(500);
/// File times come from a clock that can be this far behind.
const CLOCK_LAG: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    /// A folder and all below it.
    Tree,
    /// Only what is directly in a folder.
    Folder,
}

pub type Targets = BTreeSet<(PathBuf, Depth)>;

pub struct Watcher {
    inbox: Sender<Input>,
    targets: Targets,
    /// When the targets were last set. A file in a new target that was written since then may have been missed.
    covered: SystemTime,
    has_enlisted: bool,
}

enum Input {
    Watch(Targets, SystemTime),
    Event(notify::Result<notify::Event>),
}

impl Watcher {
    /// Changes to the log file are not reported, since reporting them could write to it.
    pub fn start(queue: Arc<Queue>, log_file: Option<PathBuf>) -> std::io::Result<Watcher> {
        let (inbox, inputs) = crossbeam_channel::unbounded();
        let thread = Thread {
            inbox: inbox.clone(),
            queue,
            log_file: log_file.and_then(|path| dunce::canonicalize(path).ok()),
            targets: Targets::new(),
            coverage: None,
            hints: BTreeSet::new(),
            is_stale: false,
        };
        super::spawn("watcher", move || thread.run(&inputs))?;
        Ok(Watcher { inbox, targets: Targets::new(), covered: SystemTime::now(), has_enlisted: false })
    }

    /// Sets what is watched. What changed in a new target between its reading and its watching is reported too.
    pub fn watch(&mut self, targets: Targets) {
        let since = std::mem::replace(&mut self.covered, SystemTime::now());
        if targets != self.targets && self.inbox.send(Input::Watch(targets.clone(), since)).is_ok() {
            self.targets = targets;
        }
    }

    /// Asks the editor, once, to report changes. The globs are plain strings, as not all editors take others.
    pub fn enlist(&mut self, client: &Client, filter: &FileFilter) {
        if std::mem::replace(&mut self.has_enlisted, true) {
            return;
        }
        let sources = filter.endings().iter().map(|ending| format!("*.{ending}"));
        let others =
            [Settings::FILE_NAME, ".gitignore", ".akku/list"].into_iter().chain(scheme_vfs::Scan::MANIFESTS);
        let names = sources.chain(others.map(String::from));
        let watchers: Vec<_> = names.map(|name| json!({ "globPattern": format!("**/{name}") })).collect();
        let registration = Registration {
            id: "scheme-analyzer/files".into(),
            method: DidChangeWatchedFiles::METHOD.into(),
            register_options: Some(json!({ "watchers": watchers })),
        };
        client.request::<RegisterCapability>(RegistrationParams { registrations: vec![registration] });
    }
}

struct Thread {
    inbox: Sender<Input>,
    queue: Arc<Queue>,
    log_file: Option<PathBuf>,
    targets: Targets,
    coverage: Option<Coverage>,
    hints: BTreeSet<PathBuf>,
    /// A target has come or gone, so the watches must be set up again.
    is_stale: bool,
}

impl Thread {
    fn run(mut self, inputs: &Receiver<Input>) {
        while let Ok(first) = inputs.recv() {
            let (began, deadline) = (SystemTime::now(), Instant::now() + LONGEST_DELAY);
            self.take(first);
            while let Some(input) =
                (Instant::now() < deadline).then(|| inputs.recv_timeout(QUIET).ok()).flatten()
            {
                self.take(input);
            }
            if std::mem::take(&mut self.is_stale) {
                self.coverage = None;
                self.cover(began);
            }
            self.coverage.iter_mut().for_each(Coverage::settle);
            let hints = std::mem::take(&mut self.hints).into_iter();
            let hints: Vec<_> = hints.filter(|path| Some(path) != self.log_file.as_ref()).collect();
            if !hints.is_empty() {
                log::debug!("changes on disk: {hints:?}");
                self.queue.push(Job::LookAgain(hints));
            }
        }
    }

    fn take(&mut self, input: Input) {
        match input {
            Input::Watch(targets, since) => {
                self.is_stale |= !self.targets.is_subset(&targets);
                self.targets = targets;
                self.cover(since);
            }
            Input::Event(Ok(event)) if event.need_rescan() => {
                self.is_stale = true;
                self.hints.extend(self.targets.iter().map(|(path, _)| path.clone()));
            }
            Input::Event(Ok(event)) => {
                let is_write =
                    matches!(event.kind, EventKind::Modify(ModifyKind::Data(_) | ModifyKind::Metadata(_)));
                let Some(coverage) = &self.coverage else { return };
                for path in event.paths.into_iter().filter(|path| coverage.concerns(path)) {
                    self.is_stale |= !is_write && !event.kind.is_access() && coverage.depends_on(&path);
                    self.hints.insert(path);
                }
            }
            Input::Event(Err(error)) => self.give_up(&error),
        }
    }

    fn cover(&mut self, since: SystemTime) {
        let inbox = self.inbox.clone();
        let forward = move |mut event: notify::Result<notify::Event>| {
            if event.as_mut().map_or(true, keep_changes) {
                drop(inbox.send(Input::Event(event)));
            }
        };
        let mut coverage = match self.coverage.take().map_or_else(|| Coverage::new(forward), Ok) {
            Ok(coverage) => coverage,
            Err(error) => return self.give_up(&error),
        };
        let since = since.checked_sub(CLOCK_LAG).unwrap_or(since);
        if let Err(error) = coverage.extend(&self.targets, since, &mut self.hints) {
            self.give_up(&error);
        }
        self.coverage = Some(coverage);
    }

    fn give_up(&self, error: &notify::Error) {
        log::warn!("cannot watch everything: {error}");
        self.queue.push(Job::WatchFailed);
    }
}

/// Drops what cannot matter from an event, and tells whether anything is left. Reading is no change.
fn keep_changes(event: &mut notify::Event) -> bool {
    event.paths.retain(|path| !is_noise(path));
    let is_read =
        event.kind.is_access() && event.kind != EventKind::Access(AccessKind::Close(AccessMode::Write));
    event.need_rescan() || !(is_read || event.paths.is_empty())
}

/// Git's own files, and the links with which Emacs locks a file.
fn is_noise(path: &Path) -> bool {
    path.iter().any(|part| part == ".git")
        || path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".#"))
}
