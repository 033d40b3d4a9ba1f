//! Keeps the diagnostics that the editor shows up to date.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use lsp_types::notification::PublishDiagnostics;
use lsp_types::request::WorkspaceDiagnosticRefresh;
use lsp_types::{Diagnostic, PublishDiagnosticsParams, Url};
use rustc_hash::{FxHashMap, FxHashSet};
use scheme_analysis::FileId;

use super::Context;
use super::client::Client;

/// How many of the files that become due together are published even while the user types.
const BURST: usize = 64;
/// The others wait until there has been no edit for this long, so that answers do not queue behind them.
const PAUSE: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Publisher {
    /// The files to publish at once.
    due: VecDeque<FileId>,
    /// The files to publish at the next pause in typing.
    backlog: VecDeque<FileId>,
    /// Until when the backlog is held.
    held: Option<Instant>,
    is_due: FxHashSet<FileId>,
    /// The files that have pushed diagnostics, with the URI that clears them.
    shown: FxHashMap<FileId, Url>,
    /// The latest diagnostics of each file that the editor pulls. It is asked to pull again only when they change.
    pulled: FxHashMap<FileId, Vec<Diagnostic>>,
}

impl Publisher {
    /// Notes files whose diagnostics may have changed. They go ahead of those that still wait.
    pub fn add(&mut self, files: Vec<FileId>) {
        for (rank, file) in files.into_iter().enumerate().rev() {
            self.is_due.insert(file);
            if rank < BURST { &mut self.due } else { &mut self.backlog }.push_front(file);
        }
    }

    pub fn note_edit(&mut self, time: Instant) {
        self.held = Some(time + PAUSE);
    }

    pub fn has_work(&self, now: Instant) -> bool {
        !self.due.is_empty() || self.backlog_time(now).is_some_and(|time| time <= now)
    }

    /// When the backlog may be published, if there is one.
    pub fn backlog_time(&self, now: Instant) -> Option<Instant> {
        (!self.backlog.is_empty()).then(|| self.held.unwrap_or(now))
    }

    /// Publishes until no file is due, or the snapshot is cancelled.
    pub fn publish(&mut self, context: &Context<'_>) {
        let (client, mut must_pull_again) = (context.client, false);
        while let Some(file) = self.next(Instant::now()) {
            let version = context.buffers.get(&context.snapshot.path(file)).map(|(_, it)| it.version);
            let diagnostics = context.diagnostics(file);
            if context.snapshot.is_cancelled() {
                self.add(vec![file]);
                break;
            }
            if version.is_some() && context.capabilities.pulls_diagnostics() {
                self.clear(file, client);
                let before = self.pulled.entry(file).or_default();
                must_pull_again |= *before != diagnostics;
                *before = diagnostics;
            } else if let Some(uri) =
                context.uri(file).filter(|_| version.is_some() || !diagnostics.is_empty())
            {
                self.push(file, PublishDiagnosticsParams { uri, diagnostics, version }, client);
            } else {
                self.clear(file, client);
            }
        }
        if must_pull_again {
            client.request::<WorkspaceDiagnosticRefresh>(());
        }
    }

    /// Takes back what was pushed for a file.
    pub fn clear(&mut self, file: FileId, client: &Client) {
        if let Some(uri) = self.shown.remove(&file) {
            take_back(uri, client);
        }
    }

    /// Publishes a closed file again, since its text and URI on disk may differ, and the editor no longer pulls it.
    pub fn closed(&mut self, file: FileId) {
        self.pulled.remove(&file);
        self.add(vec![file]);
    }

    fn next(&mut self, now: Instant) -> Option<FileId> {
        while self.has_work(now) {
            let file = self.due.pop_front().or_else(|| self.backlog.pop_front())?;
            if self.is_due.remove(&file) {
                return Some(file);
            }
        }
        None
    }

    fn push(&mut self, file: FileId, params: PublishDiagnosticsParams, client: &Client) {
        if self.shown.get(&file) != Some(&params.uri) {
            self.clear(file, client);
        }
        if params.diagnostics.is_empty() {
            self.shown.remove(&file);
        } else {
            self.shown.insert(file, params.uri.clone());
        }
        client.notify::<PublishDiagnostics>(params);
    }
}

/// Has the editor show no diagnostics for a document.
pub fn take_back(uri: Url, client: &Client) {
    client.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri, Vec::new(), None));
}

#[cfg(test)]
mod tests;
