//! The jobs of the session, in the order of their arrival. The lock is never held while a job runs.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Notification, Request, RequestId, Response};
use lsp_types::DidChangeTextDocumentParams;
use parking_lot::{Condvar, Mutex};
use scheme_analysis::{CancelToken, Work};
use serde_json::Value;

use super::configuration::Question;

#[derive(Debug)]
pub enum Job {
    Request(Request, CancelToken),
    Edit(DidChangeTextDocumentParams),
    Notification(Notification),
    /// These files and folders may have changed on disk.
    LookAgain(Vec<PathBuf>),
    /// The server cannot see every change on disk for itself. The user may have to be told why.
    WatchFailed(Option<&'static str>),
    /// The editor's answer to a question about its settings.
    Settings(Question, Value),
    /// The background thread has let go of the workspace.
    Worked(Work),
}

/// Any thread may push. One thread takes jobs, and calls `answered` after each request.
#[derive(Default)]
pub struct Queue {
    state: Mutex<State>,
    arrival: Condvar,
    answer: Condvar,
}

#[derive(Default)]
struct State {
    jobs: VecDeque<Job>,
    running: Option<(RequestId, CancelToken)>,
    idle: Option<CancelToken>,
}

impl Queue {
    pub fn push_request(&self, request: Request) {
        self.push(Job::Request(request, CancelToken::new()));
    }

    /// Adds a job. An edit joins one of the same file that directly precedes it.
    pub fn push(&self, job: Job) {
        let State { jobs, idle, .. } = &mut *self.state.lock();
        if let Some(token) = idle.take() {
            token.cancel();
        }
        match (jobs.back_mut(), job) {
            (Some(Job::Edit(last)), Job::Edit(edit)) if last.text_document.uri == edit.text_document.uri => {
                if edit.content_changes.iter().any(|change| change.range.is_none()) {
                    last.content_changes.clear();
                }
                last.content_changes.extend(edit.content_changes);
                last.text_document = edit.text_document;
            }
            (_, job) => jobs.push_back(job),
        }
        self.arrival.notify_one();
    }

    /// Takes the next job, waiting for one if there is none.
    pub fn take(&self) -> Job {
        let mut state = self.state.lock();
        loop {
            if let Some(job) = state.jobs.pop_front() {
                if let Job::Request(request, token) = &job {
                    state.running = Some((request.id.clone(), token.clone()));
                }
                return job;
            }
            self.arrival.wait(&mut state);
        }
    }

    /// Waits until there is a job, or the time has come.
    pub fn wait_until(&self, time: Instant) {
        self.arrival.wait_while_until(&mut self.state.lock(), |state| state.jobs.is_empty(), time);
    }

    /// If no job waits, a token for work that can wait. The next job to arrive cancels it.
    pub fn idle(&self) -> Option<CancelToken> {
        let mut state = self.state.lock();
        state.jobs.is_empty().then(|| state.idle.get_or_insert_default().clone())
    }

    /// Notes that the answer to the running request is sent.
    pub fn answered(&self) {
        self.state.lock().running = None;
        self.answer.notify_all();
    }

    /// A waiting request leaves the queue, and the caller sends the answer that this gives.
    /// A running one is told to stop, and the session answers it.
    pub fn cancel(&self, id: &RequestId) -> Option<Response> {
        let mut state = self.state.lock();
        if let Some((_, token)) = state.running.as_ref().filter(|(running, _)| running == id) {
            token.cancel();
            return None;
        }
        let at =
            state.jobs.iter().position(|job| matches!(job, Job::Request(request, _) if request.id == *id))?;
        state.jobs.remove(at);
        Some(cancelled(id.clone()))
    }

    /// Waits until no request is owed an answer, or the time is up.
    pub fn wait_for_answers(&self, patience: Duration) {
        let is_owing = |state: &mut State| {
            state.running.is_some() || state.jobs.iter().any(|job| matches!(job, Job::Request(..)))
        };
        self.answer.wait_while_until(&mut self.state.lock(), is_owing, Instant::now() + patience);
    }
}

pub fn cancelled(id: RequestId) -> Response {
    Response::new_err(id, ErrorCode::RequestCanceled as i32, "the request was cancelled".into())
}

#[cfg(test)]
mod tests;
