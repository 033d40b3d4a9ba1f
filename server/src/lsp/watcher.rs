//! Watches the disk, as editors do that badly or not at all. An event is only a hint to look again.
//!
//! Only the folders that the analysis has consulted are watched. A new folder is first a hint, then scanned, and then
//! watched. The times of its files show what happened in between.

mod coverage;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use coverage::Coverage;
use crossbeam_channel::{Receiver, Sender};
use lsp_types::notification::DidChangeWatchedFiles;
use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Config, ErrorKind, EventKind, RecommendedWatcher, Watcher as _};
use scheme_analysis::{FileFilter, Settings};
use scheme_vfs::Scan;
use serde_json::json;

use super::client::Client;
use super::queue::{Job, Queue};

/// Hints are passed on when the disk has been quiet for this long...
const QUIET: Duration = Duration::from_millis(30);
/// ...or, if it never is, after this long.
const LONGEST_DELAY: Duration = Duration::from_millis(500);
/// File times come from a clock that can be this far behind.
const CLOCK_LAG: Duration = Duration::from_millis(50);
/// The pause after the system has lost events. It doubles while that goes on, up to the longest.
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const LIMIT_REACHED: &str = "The system's limit on watched folders is reached, so some changes on disk may go \
    unnoticed. Add large folders to `excludes`, or raise the limit (`fs.inotify.max_user_watches` and \
    `max_user_instances` on Linux).";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    /// A folder with consulted folders below it. Some systems cover them all with one watch.
    Tree,
    /// Only what is directly in a folder.
    Folder,
}

pub type Targets = BTreeSet<(PathBuf, Depth)>;

/// What to watch.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Plan {
    /// Few folders, which need not exist.
    pub named: Targets,
    pub consulted: Arc<BTreeSet<PathBuf>>,
}

type Handler = Box<dyn FnMut(notify::Result<notify::Event>) + Send>;
/// Gets a watcher from the system.
type Connect = Box<dyn Fn(Handler) -> notify::Result<Box<dyn notify::Watcher + Send>> + Send>;

pub struct Watcher {
    inbox: Sender<Input>,
    /// When the targets were last set. A file in a new target that was written since then may have been missed.
    covered: SystemTime,
    has_enlisted: bool,
}

enum Input {
    Watch(Plan, SystemTime),
    Event(notify::Result<notify::Event>),
}

impl Watcher {
    /// Changes to the log file are not reported, since reporting them could write to it.
    pub fn start(queue: Arc<Queue>, log_file: Option<PathBuf>) -> std::io::Result<Watcher> {
        // A link could lead to a home folder. The workspace names the linked folders that it needs.
        let config = Config::default().with_follow_symlinks(false);
        let connect: Connect =
            Box::new(move |handler| Ok(Box::new(RecommendedWatcher::new(handler, config)?)));
        let (inbox, inputs) = crossbeam_channel::unbounded();
        let log_file = log_file.and_then(|path| dunce::canonicalize(path).ok());
        let thread = Thread { log_file, ..Thread::new(connect, inbox.clone(), queue) };
        super::spawn("watcher", move || thread.run(&inputs))?;
        Ok(Watcher { inbox, covered: SystemTime::now(), has_enlisted: false })
    }

    /// Sets what is watched, once the analysis has come to rest. What changed in a new target between its reading and
    /// its watching is reported too.
    pub fn watch(&mut self, plan: Plan) {
        let since = std::mem::replace(&mut self.covered, SystemTime::now());
        drop(self.inbox.send(Input::Watch(plan, since)));
    }

    /// Asks the editor, once, to report changes. The globs are plain strings, as not all editors take others.
    pub fn enlist(&mut self, client: &Client, filter: &FileFilter) {
        if std::mem::replace(&mut self.has_enlisted, true) {
            return;
        }
        let sources = filter.endings().iter().map(|ending| format!("*.{ending}"));
        let others = [Settings::FILE_NAME, ".gitignore", ".akku/list"].into_iter().chain(Scan::MANIFESTS);
        let names = sources.chain(others.map(String::from));
        let watchers: Vec<_> = names.map(|name| json!({ "globPattern": format!("**/{name}") })).collect();
        client.register::<DidChangeWatchedFiles>("files", json!({ "watchers": watchers }));
    }
}

struct Thread {
    connect: Connect,
    inbox: Sender<Input>,
    queue: Arc<Queue>,
    log_file: Option<PathBuf>,
    /// `None` while the watches are given up, until the next plan comes.
    plan: Option<Plan>,
    targets: Targets,
    coverage: Option<Coverage>,
    hints: BTreeSet<PathBuf>,
    /// A target has come or gone, so the watches must be set up again.
    is_stale: bool,
    has_lost_events: bool,
    /// When events were last lost, and the pause that followed.
    last_loss: Option<(Instant, Duration)>,
    has_warned: bool,
}

impl Thread {
    fn new(connect: Connect, inbox: Sender<Input>, queue: Arc<Queue>) -> Thread {
        Thread {
            connect,
            inbox,
            queue,
            log_file: None,
            plan: None,
            targets: Targets::new(),
            coverage: None,
            hints: BTreeSet::new(),
            is_stale: false,
            has_lost_events: false,
            last_loss: None,
            has_warned: false,
        }
    }

    fn run(mut self, inputs: &Receiver<Input>) {
        while let Ok(first) = inputs.recv() {
            let (began, deadline) = (SystemTime::now(), Instant::now() + LONGEST_DELAY);
            self.take(first);
            if self.hints.is_empty() && !self.is_stale && !self.has_lost_events {
                continue;
            }
            while let Some(input) =
                (Instant::now() < deadline).then(|| inputs.recv_timeout(QUIET).ok()).flatten()
            {
                self.take(input);
            }
            if self.has_lost_events {
                std::thread::sleep(self.back_off(Instant::now()));
                inputs.try_iter().for_each(drop);
            }
            self.report(began);
        }
    }

    fn take(&mut self, input: Input) {
        match input {
            Input::Watch(plan, _) if self.plan.as_ref() == Some(&plan) => {}
            Input::Watch(plan, since) => {
                let consulted = plan.consulted.iter().map(|folder| (folder.clone(), Depth::Folder));
                let targets = consulted.chain(plan.named.iter().cloned()).collect();
                self.is_stale |= !self.targets.is_subset(&targets);
                (self.plan, self.targets) = (Some(plan), targets);
                self.cover(since);
            }
            Input::Event(Ok(event)) if event.need_rescan() => self.has_lost_events = self.plan.is_some(),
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

    /// After a loss of events everything has to be read again. Reading makes events too, which could cause the next
    /// loss, so nothing is watched until that is done. Gives the time to wait before it begins.
    fn back_off(&mut self, now: Instant) -> Duration {
        (self.plan, self.coverage, self.is_stale, self.has_lost_events) = (None, None, false, false);
        self.hints.extend(std::mem::take(&mut self.targets).into_iter().map(|(path, _)| path));
        let mut outer: Option<PathBuf> = None;
        self.hints.retain(|path| {
            let is_outermost = !outer.as_ref().is_some_and(|outer| path.starts_with(outer));
            outer = outer.take().filter(|_| !is_outermost).or_else(|| Some(path.clone()));
            is_outermost
        });
        let recent = self.last_loss.filter(|(time, _)| now < *time + 2 * LONGEST_PAUSE);
        let pause = recent.map_or(FIRST_PAUSE, |(_, pause)| LONGEST_PAUSE.min(2 * pause));
        log::info!("the system lost events; looking at everything again in {pause:?}");
        self.last_loss = Some((now, pause));
        pause
    }

    /// Passes on the hints that have gathered since `began`.
    fn report(&mut self, began: SystemTime) {
        if std::mem::take(&mut self.is_stale) {
            self.coverage = None;
            self.cover(began);
        }
        let hints = std::mem::take(&mut self.hints).into_iter();
        let hints: Vec<_> = hints.filter(|path| Some(path) != self.log_file.as_ref()).collect();
        if !hints.is_empty() {
            log::debug!("changes on disk: {hints:?}");
            self.queue.push(Job::LookAgain(hints));
        }
    }

    fn cover(&mut self, since: SystemTime) {
        let inbox = self.inbox.clone();
        let forward = move |mut event: notify::Result<notify::Event>| {
            if event.as_mut().map_or(true, keep_changes) {
                drop(inbox.send(Input::Event(event)));
            }
        };
        let connect = || (self.connect)(Box::new(forward)).map(Coverage::new);
        let mut coverage = match self.coverage.take().map_or_else(connect, Ok) {
            Ok(coverage) => coverage,
            // All that the system can lack for a new watcher is room.
            Err(error) => return self.give_up(&notify::Error { kind: ErrorKind::MaxFilesWatch, ..error }),
        };
        let since = since.checked_sub(CLOCK_LAG).unwrap_or(since);
        if let Err(error) = coverage.extend(&self.targets, since, &mut self.hints) {
            self.give_up(&error);
        }
        self.coverage = Some(coverage);
    }

    fn give_up(&mut self, error: &notify::Error) {
        log::warn!("cannot watch everything: {error}");
        let is_news = is_limit(error) && !std::mem::replace(&mut self.has_warned, true);
        self.queue.push(Job::WatchFailed(is_news.then_some(LIMIT_REACHED)));
    }
}

fn is_limit(error: &notify::Error) -> bool {
    matches!(error.kind, ErrorKind::MaxFilesWatch)
}

/// Drops what cannot matter from an event, and tells whether anything is left. Reading is no change.
fn keep_changes(event: &mut notify::Event) -> bool {
    event.paths.retain(|path| !is_noise(path));
    let is_read =
        event.kind.is_access() && event.kind != EventKind::Access(AccessKind::Close(AccessMode::Write));
    event.need_rescan() || !(is_read || event.paths.is_empty())
}

/// Git's own files but for its ignore file, and the links with which Emacs locks a file.
fn is_noise(path: &Path) -> bool {
    (path.iter().any(|part| part == ".git") && !path.ends_with(Scan::GIT_EXCLUDE))
        || path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".#"))
}

#[cfg(test)]
mod tests;
