//! Takes jobs from the queue, one at a time. It owns the server's state, so edits and requests cannot race.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use lsp_server::{Request, Response};
use lsp_types::notification::DidChangeConfiguration;
use lsp_types::request::WorkspaceConfiguration;
use lsp_types::{ConfigurationItem, ConfigurationParams, DidChangeTextDocumentParams, Url};
use scheme_analysis::{CancelToken, Guard, Settings, Work, Workspace};
use serde_json::{Value, json};

use super::background::Background;
use super::buffers::{self, Buffer, Buffers};
use super::client::Client;
use super::configuration::{self, Configuration};
use super::publisher::{self, Publisher};
use super::queue::{Job, Queue};
use super::refresher::Refresher;
use super::table::shielded;
use super::watcher::{Depth, Plan, Watcher};
use super::{Capabilities, Context, Table, uri};
use crate::options::Options;
use crate::project;

/// Editors send edits and requests in bursts. Other work waits this long for the next one, rather than get in its way.
const BURST_GAP: Duration = Duration::from_millis(2);
/// A burst that lasts longer than this no longer holds up diagnostics and background analysis.
const LONGEST_BURST: Duration = Duration::from_millis(500);

pub struct Session {
    capabilities: Capabilities,
    client: Client,
    queue: Arc<Queue>,
    workspace: Arc<Workspace>,
    buffers: Buffers,
    roots: Vec<PathBuf>,
    /// The folder of the first opened file. Settings are looked for there while the editor names no root.
    first_folder: Option<PathBuf>,
    configuration: Configuration,
    background: Background,
    publisher: Publisher,
    refresher: Refresher,
    watcher: Watcher,
}

impl Session {
    pub(super) fn new(
        capabilities: Capabilities,
        client: Client,
        queue: Arc<Queue>,
        options: &Options,
    ) -> std::io::Result<Session> {
        let flags = options.layer();
        let workspace = Arc::new(Workspace::new(Settings::from_layers([&flags])));
        Ok(Session {
            background: Background::start(workspace.clone(), queue.clone(), client.clone(), &capabilities)?,
            watcher: Watcher::start(queue.clone(), options.log_path.clone())?,
            configuration: Configuration::new(flags),
            buffers: Buffers::default(),
            roots: Vec::new(),
            first_folder: None,
            publisher: Publisher::default(),
            refresher: Refresher::new(&capabilities),
            capabilities,
            client,
            queue,
            workspace,
        })
    }

    /// Serves the editor that sent these parameters with `initialize`, until the process ends.
    pub(super) fn run(mut self, initialize: &Value, table: &Table) {
        self.survive("the start", |session| {
            session.configuration.set_initial(&initialize["initializationOptions"]);
            session.change_roots(roots(initialize), &[]);
        });
        let mut last_idle = Instant::now();
        loop {
            while let Some(token) = self.queue.idle() {
                let now = Instant::now();
                last_idle = now;
                if self.publisher.has_work(now) {
                    self.survive("the diagnostics", |session| session.publish(token));
                    continue;
                }
                if self.refresher.has_work() {
                    self.survive("the refresh", |session| session.refresh(token, Refresher::check));
                    continue;
                }
                self.background.resume();
                let Some(time) = self.publisher.backlog_time(now) else { break };
                self.queue.wait_until(time);
            }
            match self.queue.take() {
                Job::Request(request, _) if request.method == "shutdown" => {
                    self.client.respond(Response::new_ok(request.id, ()));
                    return self.queue.answered();
                }
                job => {
                    let may_be_in_burst = matches!(job, Job::Request(..) | Job::Edit(_));
                    self.survive("a change", |session| session.handle(job, table));
                    if may_be_in_burst && last_idle.elapsed() < LONGEST_BURST {
                        self.queue.wait_until(Instant::now() + BURST_GAP);
                    }
                }
            }
        }
    }

    pub fn open(&mut self, uri: Url, version: i32, text: String) {
        let path = buffers::path_of(&uri);
        if self.roots.is_empty() && path.is_absolute() {
            self.adopt_project(path.parent().unwrap_or(&path));
        }
        self.set_buffer(path, Buffer { uri, version, text: text.into() });
    }

    pub fn close(&mut self, uri: &Url) {
        let path = buffers::path_of(uri);
        if let Some((file, buffer)) = self.buffers.remove(&path) {
            if self.capabilities.pulls_diagnostics() {
                // Helix would go on showing what it has pulled.
                publisher::take_back(buffer.uri, &self.client);
            }
            self.publisher.closed(file);
        }
        self.refresher.forget(&path);
        self.change(|workspace| workspace.close_buffer(&path));
    }

    /// Takes a hint that these files or folders may have changed on disk.
    pub fn look_again(&mut self, paths: &[PathBuf]) {
        let files = self.configuration.files();
        let may_hold_settings = |path: &PathBuf| {
            path.ends_with(Settings::FILE_NAME)
                || path.join(Settings::FILE_NAME).exists()
                || files.iter().any(|file| file.starts_with(path))
        };
        if paths.iter().any(may_hold_settings) {
            self.configure();
        }
        self.change(|workspace| paths.iter().for_each(|path| workspace.look_again(path)));
    }

    pub fn change_roots(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.roots.retain(|root| !removed.contains(root) && !added.contains(root));
        self.roots.extend(added.iter().filter(|root| !project::holds_home(root)).cloned());
        log::info!("the roots are {:?}", self.roots);
        self.configure();
        self.change(|workspace| {
            removed.iter().for_each(|root| workspace.remove_root(root));
            added.iter().for_each(|root| workspace.add_root(root));
        });
    }

    /// Some editors neither send their settings nor announce a change unless they are asked to.
    pub fn subscribe_to_settings(&mut self) {
        if self.capabilities.has("/workspace/didChangeConfiguration/dynamicRegistration") {
            let options = json!({ "section": configuration::SECTION });
            self.client.register::<DidChangeConfiguration>("settings", options);
        }
        self.ask_for_settings();
    }

    /// Takes the editor's settings. If they hold nothing for this server, its own are asked for.
    pub fn change_settings(&mut self, settings: &Value) {
        if self.configuration.change(settings) { self.configure() } else { self.ask_for_settings() }
    }

    /// Runs `body` with the workspace locked.
    pub(super) fn read<T>(&self, token: CancelToken, body: impl FnOnce(&Context<'_>) -> T) -> T {
        let Session { capabilities, client, buffers, workspace, .. } = self;
        body(&Context { snapshot: workspace.lock().snapshot(token), capabilities, client, buffers })
    }

    fn handle(&mut self, job: Job, table: &Table) {
        match job {
            Job::Request(request, token) => self.answer(request, &token, table),
            Job::Edit(edit) => self.edit(edit),
            Job::Notification(notification) => table.apply(self, notification),
            Job::LookAgain(paths) => self.look_again(&paths),
            Job::WatchFailed(warning) => {
                warning.into_iter().for_each(|warning| self.client.warn(warning.into()));
                self.enlist_editor();
            }
            Job::Settings(question, section) => {
                self.configuration.answer(question, &section);
                self.configure();
            }
            Job::Worked(work) => self.collect(work),
        }
    }

    fn answer(&mut self, request: Request, token: &CancelToken, table: &Table) {
        let (method, began) = (request.method.clone(), Instant::now());
        let viewed = self.refresher.first_view(&request);
        self.client.respond(table.answer(self, request, token));
        self.queue.answered();
        log::debug!("{method} took {:.1?}", began.elapsed());
        if let Some(path) = viewed {
            self.refresh(CancelToken::new(), |refresher, context| refresher.note(path, context));
        }
    }

    fn edit(&mut self, edit: DidChangeTextDocumentParams) {
        let DidChangeTextDocumentParams { text_document: document, content_changes } = edit;
        let path = buffers::path_of(&document.uri);
        let before = self.buffers.get(&path).map(|(_, buffer)| &*buffer.text);
        if before.is_none() && content_changes.iter().all(|change| change.range.is_some()) {
            return log::warn!("ignored an edit of {}, which is not open", document.uri);
        }
        self.publisher.note_edit(Instant::now());
        let text = buffers::edited(before.unwrap_or_default(), content_changes, self.capabilities.encoding());
        self.set_buffer(path, Buffer { uri: document.uri, version: document.version, text: text.into() });
    }

    fn set_buffer(&mut self, path: PathBuf, buffer: Buffer) {
        let file =
            self.change(|workspace| workspace.set_buffer(&path, buffer.text.clone(), Some(buffer.version)));
        if self.capabilities.pulls_diagnostics() {
            self.publisher.clear(file, &self.client);
        }
        self.refresher.forget(&path);
        self.buffers.insert(path, (file, buffer));
    }

    /// Without a root from the editor, an open file shows where the project and its settings are.
    fn adopt_project(&mut self, folder: &Path) {
        if let Some(root) = project::marked_root(folder) {
            self.change_roots(vec![root.to_owned()], &[]);
        } else if self.first_folder.is_none() {
            self.first_folder = Some(folder.to_owned());
            self.configure();
        }
    }

    fn ask_for_settings(&self) {
        if !self.capabilities.has("/workspace/configuration") {
            return;
        }
        let items = vec![ConfigurationItem { scope_uri: None, section: Some(configuration::SECTION.into()) }];
        let (queue, question) = (self.queue.clone(), self.configuration.question());
        self.client.ask::<WorkspaceConfiguration>(ConfigurationParams { items }, move |answer| {
            answer.into_iter().for_each(|sections| queue.push(Job::Settings(question, sections[0].clone())));
        });
    }

    fn configure(&mut self) {
        let folders = if self.roots.is_empty() { self.first_folder.as_slice() } else { &self.roots };
        let (settings, problems) = self.configuration.resolve(folders);
        problems.into_iter().for_each(|problem| self.client.warn(problem));
        self.change(|workspace| workspace.set_settings(settings));
    }

    fn change<T>(&mut self, body: impl FnOnce(&mut Guard<'_>) -> T) -> T {
        self.background.add_work();
        body(&mut self.workspace.lock())
    }

    /// Takes in what the background thread has finished.
    fn collect(&mut self, work: Work) {
        self.background.turn_ended(work);
        let mut guard = self.workspace.lock();
        let due = guard.take_due();
        self.refresher.add(&due, &self.buffers);
        self.publisher.add(due);
        if work == Work::Done {
            let depth = |recursive| if recursive { Depth::Tree } else { Depth::Folder };
            let needed =
                guard.watched_folders().into_iter().map(|folder| (folder.path, depth(folder.recursive)));
            // Roots and library paths are watched even while they do not exist, so that their creation is seen.
            let named = self
                .roots
                .iter()
                .chain(&guard.settings().library_paths)
                .map(|path| (path.clone(), Depth::Tree));
            let settings = self.configuration.files().iter().filter_map(|file| file.parent());
            let named =
                needed.chain(named).chain(settings.map(|path| (path.into(), Depth::Folder))).collect();
            self.watcher.watch(Plan { named, consulted: guard.consulted_folders() });
        }
    }

    fn publish(&mut self, token: CancelToken) {
        let Session { capabilities, client, buffers, workspace, publisher, .. } = self;
        publisher.publish(&Context {
            snapshot: workspace.lock().snapshot(token),
            capabilities,
            client,
            buffers,
        });
    }

    fn refresh(&mut self, token: CancelToken, body: impl FnOnce(&mut Refresher, &Context<'_>)) {
        let Session { capabilities, client, buffers, workspace, refresher, .. } = self;
        body(
            refresher,
            &Context { snapshot: workspace.lock().snapshot(token), capabilities, client, buffers },
        );
    }

    /// Asks the editor to report changes on disk, since the server's own watcher has failed.
    fn enlist_editor(&mut self) {
        if self.capabilities.has("/workspace/didChangeWatchedFiles/dynamicRegistration") {
            let filter = self.workspace.lock().settings().possible_files();
            self.watcher.enlist(&self.client, &filter);
        }
    }

    /// Runs `body`, and turns its panic into a warning for the user.
    fn survive(&mut self, task: &str, body: impl FnOnce(&mut Session)) {
        if let Err(failure) = shielded(task, || body(self)) {
            self.client.warn(failure.message);
        }
    }
}

/// `rootPath` counts only from editors too old to know `rootUri`. Beside a null `rootUri` it is merely the
/// folder that the editor was started in.
fn roots(initialize: &Value) -> Vec<PathBuf> {
    let path = |uri: &Value| uri::to_path(&Url::parse(uri.as_str()?).ok()?);
    let folders = initialize["workspaceFolders"].as_array().into_iter().flatten();
    let mut roots: Vec<_> = folders.filter_map(|folder| path(&folder["uri"])).collect();
    if roots.is_empty() {
        roots.extend(match initialize.get("rootUri") {
            Some(uri) => path(uri),
            None => initialize["rootPath"].as_str().map(PathBuf::from).filter(|path| path.is_absolute()),
        });
    }
    roots
}
