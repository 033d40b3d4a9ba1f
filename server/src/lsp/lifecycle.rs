//! The LSP loop. It keeps the order of `initialize`, `shutdown` and `exit`, and never waits for analysis.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::json;

use super::client::Client;
use super::queue::{Job, Queue};
use super::transport::Fault;
use super::{Capabilities, Session, editor_process};
use crate::handlers;
use crate::options::Options;

/// How long the exit waits for requests that are still owed an answer, and again for the output.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Uninitialized,
    Running,
    ShutDown,
}

pub fn run(
    input: impl Iterator<Item = Result<Message, Fault>>,
    client: Client,
    options: &Options,
) -> anyhow::Result<ExitCode> {
    let mut server = Server { stage: Stage::Uninitialized, queue: Arc::default(), client, options };
    for message in input {
        match message {
            Ok(Message::Request(request)) => server.request(request)?,
            Ok(Message::Notification(notification)) if notification.method == "exit" => break,
            Ok(Message::Notification(notification)) => server.notification(notification),
            Ok(Message::Response(response)) => server.client.receive(response),
            Err(fault) => server.client.reject(fault),
        }
    }
    server.queue.wait_for_answers(PATIENCE);
    server.client.flush(PATIENCE);
    Ok(if server.stage == Stage::ShutDown { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

struct Server<'a> {
    stage: Stage,
    queue: Arc<Queue>,
    client: Client,
    options: &'a Options,
}

impl Server<'_> {
    fn request(&mut self, request: Request) -> anyhow::Result<()> {
        let (code, refusal) = match (self.stage, request.method.as_str()) {
            (Stage::Uninitialized, "initialize") if request.params.is_object() => {
                return self.initialize(request);
            }
            (Stage::Uninitialized, "initialize") => {
                (ErrorCode::InvalidParams, "the parameters must be an object")
            }
            (Stage::Uninitialized, _) => (ErrorCode::ServerNotInitialized, "`initialize` must come first"),
            (Stage::Running, "initialize") => {
                (ErrorCode::InvalidRequest, "the server is already initialized")
            }
            (Stage::ShutDown, _) => (ErrorCode::InvalidRequest, "the server is shut down"),
            (Stage::Running, method) => {
                if method == "shutdown" {
                    self.stage = Stage::ShutDown;
                }
                self.queue.push_request(request);
                return Ok(());
            }
        };
        self.client.respond(Response::new_err(request.id, code as i32, refusal.into()));
        Ok(())
    }

    fn initialize(&mut self, Request { id, params, .. }: Request) -> anyhow::Result<()> {
        params["processId"].as_u64().into_iter().for_each(editor_process::exit_with);
        let capabilities = Capabilities::new(params["capabilities"].clone());
        let table = handlers::table(&capabilities);
        let about = json!({ "name": "scheme-analyzer", "version": env!("CARGO_PKG_VERSION") });
        self.client
            .respond(Response::new_ok(id, json!({ "capabilities": table.offers(), "serverInfo": about })));
        self.stage = Stage::Running;
        let session = Session::new(capabilities, self.client.clone(), self.queue.clone(), self.options)?;
        Ok(super::spawn("session", move || session.run(&params, &table))?)
    }

    fn notification(&mut self, notification: Notification) {
        match (self.stage, notification.method.as_str()) {
            (_, "$/cancelRequest") => {
                let Ok(id) = serde_json::from_value(notification.params["id"].clone()) else { return };
                if let Some(response) = self.queue.cancel(&id) {
                    self.client.respond(response);
                }
            }
            (Stage::Running, "textDocument/didChange") => match serde_json::from_value(notification.params) {
                Ok(edit) => self.queue.push(Job::Edit(edit)),
                Err(error) => self.client.warn(format!("ignored a malformed edit: {error}")),
            },
            (Stage::Running, _) => self.queue.push(Job::Notification(notification)),
            (_, method) => log::info!("dropped {method}, as the server is not running"),
        }
    }
}
