//! A small editor. Files go by their names in the project, and positions by the text found there.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use serde_json::{Value, json};

use crate::folder::{BINARY, Folder};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client<'a> {
    folder: &'a Folder,
    pub process: Child,
    inbox: Receiver<Value>,
    last_id: i32,
    buffers: BTreeMap<String, (i32, String)>,
    /// Every message from the server so far.
    pub received: Vec<Value>,
    /// The parameters of the latest diagnostics pushed for each file.
    pub pushed: BTreeMap<String, Value>,
    /// What the server announced.
    pub offers: Value,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
}

impl<'a> Client<'a> {
    /// An initialized server with the folder as its root, for an editor without optional capabilities.
    pub fn start(folder: &'a Folder) -> Client<'a> {
        Client::spawn(folder, &[]).initialize(json!({}))
    }

    /// Like `start`, for an editor with these capabilities that also takes code actions with edits.
    pub fn with_actions(folder: &'a Folder, mut capabilities: Value) -> Client<'a> {
        let kinds = json!({ "codeActionKind": { "valueSet": ["quickfix", "refactor", "source"] } });
        capabilities["textDocument"]["codeAction"]["codeActionLiteralSupport"] = kinds;
        Client::spawn(folder, &[]).initialize(json!({ "capabilities": capabilities }))
    }

    pub fn spawn(folder: &'a Folder, arguments: &[&str]) -> Client<'a> {
        let mut command = folder.command(BINARY);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, inbox) = crossbeam_channel::unbounded();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut output)).try_for_each(|it| sender.send(it))
        });
        let (buffers, received, pushed, offers, settings) = Default::default();
        Client { folder, process, inbox, last_id: 0, buffers, received, pushed, offers, settings }
    }

    /// Initializes with the folder as the root, unless `params` says otherwise.
    pub fn initialize(mut self, params: Value) -> Client<'a> {
        let mut all = json!({ "processId": null, "rootUri": self.folder.uri(""), "capabilities": {} });
        all.as_object_mut().unwrap().extend(params.as_object().unwrap().clone());
        self.offers = self.request("initialize", all)["capabilities"].take();
        self.notify("initialized", json!({}));
        self
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.process.stdin.as_ref().unwrap().write_all(bytes).unwrap();
    }

    pub fn write_frame(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.write_frame(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Sends a request, and gives its id without waiting.
    pub fn send(&mut self, method: &str, params: Value) -> i32 {
        self.last_id += 1;
        let message = json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params });
        self.write_frame(&message.to_string());
        self.last_id
    }

    pub fn response(&mut self, id: impl Into<Value>) -> Value {
        let id = id.into();
        self.message(|message| message.get("id") == Some(&id) && message.get("method").is_none())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        let response = self.response(id);
        response.get("result").unwrap_or_else(|| panic!("{method} failed: {response}")).clone()
    }

    pub fn error_code(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.response(id)["error"]["code"].take()
    }

    /// The first message that fits, waiting for it if need be.
    pub fn message(&mut self, fits: impl Fn(&Value) -> bool) -> Value {
        self.wait("a message", |client| client.received.iter().any(&fits));
        self.received.iter().find(|message| fits(message)).unwrap().clone()
    }

    /// The parameters of each message so far with this method.
    pub fn all(&self, method: &str) -> Vec<&Value> {
        self.received.iter().filter(|message| message["method"] == method).map(|it| &it["params"]).collect()
    }

    #[track_caller]
    pub fn wait(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self) {
            let Ok(message) = self.inbox.recv_deadline(deadline) else {
                let last: Vec<_> = self.received.iter().rev().take(5).map(Value::to_string).collect();
                panic!("waited in vain for {what}; the last messages were {last:#?}");
            };
            if message["method"] == "textDocument/publishDiagnostics" {
                let params = &message["params"];
                self.pushed.insert(self.folder.name(params["uri"].as_str().unwrap()), params.clone());
            } else if let (Some(id), Some(method)) = (message.get("id"), message.get("method")) {
                let result =
                    if method == "workspace/configuration" { json!([self.settings]) } else { Value::Null };
                self.write_frame(&json!({ "jsonrpc": "2.0", "id": id, "result": result }).to_string());
            }
            self.received.push(message);
        }
    }

    /// The codes last pushed for a file, if the push is for its present version.
    pub fn shown(&self, name: &str) -> Option<Vec<String>> {
        let version = json!(self.buffers.get(name).map(|(version, _)| version));
        self.pushed
            .get(name)
            .filter(|params| params["version"] == version)
            .map(|it| codes(&it["diagnostics"]))
    }

    /// Waits, without asking for anything, until a file shows these codes.
    #[track_caller]
    pub fn shows(&mut self, name: &str, expected: &[&str]) {
        self.wait(&format!("{expected:?} in {name}"), |client| {
            client.shown(name).is_some_and(|it| it == expected)
        });
    }

    pub fn pull(&mut self, name: &str) -> Vec<String> {
        codes(
            &self.request("textDocument/diagnostic", json!({ "textDocument": self.document(name) }))["items"],
        )
    }

    pub fn document(&self, name: &str) -> Value {
        json!({ "uri": self.folder.uri(name) })
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.into(), (0, text.into()));
        let document =
            json!({ "uri": self.folder.uri(name), "languageId": "scheme", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": self.document(name) }));
    }

    /// Replaces the last `old` in an open file, with an incremental edit.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let (text, range) = (&self.buffers[name].1, self.range(name, old));
        let (before, after) = text.rsplit_once(old).unwrap();
        self.change(name, [before, new, after].concat(), json!({ "range": range, "text": new }));
    }

    /// Replaces an open file, by sending the whole text.
    pub fn rewrite(&mut self, name: &str, text: &str) {
        self.change(name, text.into(), json!({ "text": text }));
    }

    /// The range of the last `needle` in an open file, in the agreed encoding.
    pub fn range(&self, name: &str, needle: &str) -> Value {
        let text = &self.buffers[name].1;
        let position = |offset: usize| {
            let line = text[..offset].rsplit('\n').next().unwrap();
            let character = match self.offers["positionEncoding"].as_str() {
                Some("utf-8") => line.len(),
                Some("utf-32") => line.chars().count(),
                _ => line.encode_utf16().count(),
            };
            json!({ "line": text[..offset].matches('\n').count(), "character": character })
        };
        let start = text.rfind(needle).unwrap();
        json!({ "start": position(start), "end": position(start + needle.len()) })
    }

    /// The parameters of a request at the `"start"` or `"end"` of the last `needle`.
    pub fn at(&self, name: &str, needle: &str, side: &str) -> Value {
        json!({ "textDocument": self.document(name), "position": self.range(name, needle)[side] })
    }

    pub fn definition(&mut self, name: &str, needle: &str) -> Vec<String> {
        let found = self.request("textDocument/definition", self.at(name, needle, "start"));
        self.places(&found)
    }

    /// Each location as `NAME:LINE:CHARACTER`.
    pub fn places(&self, locations: &Value) -> Vec<String> {
        let place = |location: &Value| {
            let start = &location["range"]["start"];
            format!(
                "{}:{}:{}",
                self.folder.name(location["uri"].as_str().unwrap()),
                start["line"],
                start["character"]
            )
        };
        locations.as_array().into_iter().flatten().map(place).collect()
    }

    pub fn close_input(&mut self) {
        self.process.stdin = None;
    }

    /// Waits for the server to end. Gives its exit code and what it wrote to standard error.
    pub fn ending(&mut self) -> (i32, String) {
        let deadline = Instant::now() + PATIENCE;
        self.received.extend(std::iter::from_fn(|| self.inbox.recv_deadline(deadline).ok()));
        assert!(Instant::now() < deadline, "the server did not exit");
        let errors = std::io::read_to_string(self.process.stderr.take().unwrap()).unwrap();
        (self.process.wait().unwrap().code().unwrap(), errors)
    }

    fn change(&mut self, name: &str, text: String, change: Value) {
        let version = self.buffers[name].0 + 1;
        self.buffers.insert(name.into(), (version, text));
        let document = json!({ "uri": self.folder.uri(name), "version": version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }
}

impl Drop for Client<'_> {
    fn drop(&mut self) {
        // Both fail if the server has already ended.
        let _ = (self.process.kill(), self.process.wait());
    }
}

/// The codes of the errors. Warnings are left out, so that a new lint breaks no test of the protocol.
fn codes(diagnostics: &Value) -> Vec<String> {
    let errors = diagnostics.as_array().unwrap().iter().filter(|diagnostic| diagnostic["severity"] == 1);
    errors.map(|diagnostic| diagnostic["code"].as_str().unwrap().into()).collect()
}

/// `lsp_server` cannot read a response with a null id.
fn read(output: &mut impl BufRead) -> Option<Value> {
    let header: Vec<_> = output.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = header.first()?.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    serde_json::from_reader(Read::take(output, length)).ok()
}
