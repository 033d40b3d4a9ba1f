//! The jobs of the session, in the order of their arrival. The lock is never held while a job runs.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Notification, Request, RequestId, Response};
use lsp_types::DidChangeTextDocumentParams;
use parking_lot::{Condvar, Mutex};
use scheme_analysis::{CancelToken, Work};

#[derive(Debug)]
pub enum Job {
    Request(Request, CancelToken),
    Edit(DidChangeTextDocumentParams),
    Notification(Notification),
    /// These files and folders may have changed on disk.
    LookAgain(Vec<PathBuf>),
    /// The server cannot see every change on disk for itself.
    WatchFailed,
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
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn edit(file: &str, version: i32, change: Value) -> Job {
        let document = json!({ "uri": format!("file:///{file}"), "version": version });
        Job::Edit(
            serde_json::from_value(json!({ "textDocument": document, "contentChanges": [change] })).unwrap(),
        )
    }

    fn insertion(text: &str) -> Value {
        json!({ "range": lsp_types::Range::default(), "text": text })
    }

    fn request(id: i32) -> Request {
        Request::new(id.into(), "ask".into(), ())
    }

    fn drain(queue: &Queue) -> Vec<String> {
        let describe = |job| match job {
            Job::Edit(edit) => {
                let texts: String = edit.content_changes.iter().map(|change| change.text.as_str()).collect();
                format!("{} v{} {texts}", edit.text_document.uri.path(), edit.text_document.version)
            }
            Job::Request(request, _) => request.id.to_string(),
            other => format!("{other:?}"),
        };
        std::iter::from_fn(|| queue.idle().is_none().then(|| queue.take())).map(describe).collect()
    }

    #[test]
    fn consecutive_edits_of_a_file_merge() {
        let queue = Queue::default();
        queue.push(edit("a", 1, insertion("x")));
        queue.push(edit("a", 2, insertion("y")));
        assert_eq!(drain(&queue), ["/a v2 xy"]);
    }

    #[test]
    fn edits_do_not_merge_across_a_request_or_another_file() {
        let queue = Queue::default();
        queue.push(edit("a", 1, insertion("x")));
        queue.push_request(request(7));
        queue.push(edit("a", 2, insertion("y")));
        queue.push(edit("b", 1, insertion("z")));
        assert_eq!(drain(&queue), ["/a v1 x", "7", "/a v2 y", "/b v1 z"]);
    }

    #[test]
    fn a_whole_text_replaces_the_edits_before_it() {
        let queue = Queue::default();
        queue.push(edit("a", 1, insertion("x")));
        queue.push(edit("a", 2, json!({ "text": "whole" })));
        assert_eq!(drain(&queue), ["/a v2 whole"]);
    }

    #[test]
    fn a_waiting_request_is_cancelled_once_and_never_runs() {
        let queue = Queue::default();
        queue.push_request(request(1));
        queue.push_request(request(2));
        assert_eq!(queue.cancel(&1.into()).unwrap().response_result.unwrap_err().code, -32800);
        assert!(queue.cancel(&1.into()).is_none());
        assert_eq!(drain(&queue), ["2"]);
    }

    #[test]
    fn a_job_interrupts_idle_work() {
        let queue = Queue::default();
        let token = queue.idle().unwrap();
        assert!(!token.is_cancelled());
        queue.push_request(request(1));
        assert!(token.is_cancelled() && queue.idle().is_none());
    }

    #[test]
    fn a_running_request_is_told_to_stop() {
        let queue = Queue::default();
        queue.push_request(request(1));
        let Job::Request(_, token) = queue.take() else { panic!("expected the request") };
        assert!(queue.cancel(&2.into()).is_none() && !token.is_cancelled());
        assert!(queue.cancel(&1.into()).is_none() && token.is_cancelled());
    }
}
