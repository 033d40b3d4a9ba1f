//! Keeps the diagnostics that the editor shows up to date.

use std::collections::VecDeque;

use lsp_types::notification::PublishDiagnostics;
use lsp_types::request::WorkspaceDiagnosticRefresh;
use lsp_types::{Diagnostic, PublishDiagnosticsParams, Url};
use rustc_hash::{FxHashMap, FxHashSet};
use scheme_analysis::FileId;

use super::Context;
use super::client::Client;

#[derive(Default)]
pub struct Publisher {
    due: VecDeque<FileId>,
    is_due: FxHashSet<FileId>,
    /// The files that have pushed diagnostics, with the URI that clears them.
    shown: FxHashMap<FileId, Url>,
    /// For each file that the editor pulls, what it had when last due.
    pulled: FxHashMap<FileId, Vec<Diagnostic>>,
}

impl Publisher {
    /// Notes files whose diagnostics may have changed. They go ahead of those that still wait.
    pub fn add(&mut self, files: Vec<FileId>) {
        for file in files.into_iter().rev() {
            self.is_due.insert(file);
            self.due.push_front(file);
        }
    }

    pub fn has_work(&self) -> bool {
        !self.due.is_empty()
    }

    /// Publishes until no file is due, or the snapshot is cancelled.
    pub fn publish(&mut self, context: &Context<'_>, client: &Client) {
        let mut must_pull_again = false;
        while let Some(file) = self.due.pop_front() {
            if !self.is_due.remove(&file) {
                continue;
            }
            let version = context.buffers.get(&context.snapshot.path(file)).map(|buffer| buffer.version);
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
            client.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri, Vec::new(), None));
        }
    }

    /// A closed file may have another text and another URI, and the editor no longer pulls it.
    pub fn closed(&mut self, file: FileId) {
        self.pulled.remove(&file);
        self.add(vec![file]);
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
