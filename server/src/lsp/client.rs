//! Sends messages to the editor. A thread of its own writes them, so a slow reader holds nobody up.

use std::io::{BufWriter, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender};
use lsp_server::{Message, Notification, Request, RequestId, Response};
use lsp_types::notification::ShowMessage;
use lsp_types::request::RegisterCapability;
use lsp_types::{MessageType, Registration, RegistrationParams, ShowMessageParams};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::transport::Fault;

type Callback = Box<dyn FnOnce(Option<Value>) + Send>;

#[derive(Clone)]
pub struct Client {
    output: Sender<Output>,
    last_id: Arc<AtomicI32>,
    awaited: Arc<Mutex<FxHashMap<RequestId, Callback>>>,
}

enum Output {
    Message(Message),
    Fault(Fault),
    Flushed(Sender<()>),
}

impl Client {
    pub fn new(stream: impl Write + Send + 'static) -> Client {
        let (output, pending) = crossbeam_channel::unbounded();
        std::thread::spawn(move || {
            if let Err(error) = write_all(&pending, BufWriter::new(stream)) {
                log::info!("output ended: {error}");
            }
        });
        Client { output, last_id: Arc::default(), awaited: Arc::default() }
    }

    pub fn respond(&self, response: Response) {
        self.send(Output::Message(response.into()));
    }

    pub fn reject(&self, fault: Fault) {
        log::warn!("{}", fault.message);
        self.send(Output::Fault(fault));
    }

    pub fn notify<N: lsp_types::notification::Notification>(&self, params: N::Params) {
        self.send(Output::Message(Notification::new(N::METHOD.into(), params).into()));
    }

    /// Sends a request whose answer does not matter.
    pub fn request<R: lsp_types::request::Request>(&self, params: R::Params) {
        self.ask::<R>(params, drop);
    }

    /// Sends a request. `then` gets its result, or `None` for an error. It runs on the LSP loop, so it must not wait.
    pub fn ask<R: lsp_types::request::Request>(
        &self,
        params: R::Params,
        then: impl FnOnce(Option<Value>) + Send + 'static,
    ) {
        let id = RequestId::from(self.last_id.fetch_add(1, Ordering::Relaxed).wrapping_add(1));
        self.awaited.lock().insert(id.clone(), Box::new(then));
        self.send(Output::Message(Request::new(id, R::METHOD.into(), params).into()));
    }

    /// Asks the editor to send a notification from now on.
    pub fn register<N: lsp_types::notification::Notification>(&self, name: &str, options: Value) {
        let id = format!("scheme-analyzer/{name}");
        let registration = Registration { id, method: N::METHOD.into(), register_options: Some(options) };
        self.request::<RegisterCapability>(RegistrationParams { registrations: vec![registration] });
    }

    /// Takes the editor's answer to one of the server's requests.
    pub fn receive(&self, response: Response) {
        let result =
            response.response_result.inspect_err(|error| log::warn!("the editor refused: {}", error.message));
        let callback = self.awaited.lock().remove(&response.id);
        if let Some(then) = callback {
            then(result.ok());
        }
    }

    pub fn warn(&self, message: String) {
        log::warn!("{message}");
        let message = crate::escape::line(&message);
        self.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::WARNING, message });
    }

    /// Waits until all that was sent is written, or the time is up.
    pub fn flush(&self, patience: Duration) {
        let (done, wait) = crossbeam_channel::bounded(1);
        if self.output.send(Output::Flushed(done)).is_ok() && wait.recv_timeout(patience).is_err() {
            log::info!("the editor did not read the last messages");
        }
    }

    fn send(&self, output: Output) {
        // This fails only when the editor has gone, and then the input ends too.
        let _ = self.output.send(output);
    }
}

fn write_all(pending: &Receiver<Output>, mut stream: impl Write) -> std::io::Result<()> {
    for output in pending {
        match output {
            Output::Message(message) => message.write(&mut stream)?,
            // `Response` cannot hold the null id that these need.
            Output::Fault(Fault { id, code, message }) => {
                let error = json!({ "code": code as i32, "message": message });
                let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
                write!(stream, "Content-Length: {}\r\n\r\n{body}", body.len())?;
                stream.flush()?;
            }
            Output::Flushed(done) => drop(done.send(())),
        }
    }
    Ok(())
}
