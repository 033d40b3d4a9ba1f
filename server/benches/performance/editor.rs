//! Just enough of an editor to time the server.

use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};

use anyhow::{Context, Result, anyhow, bail};
use crossbeam_channel::Receiver;
use lsp_server::{Message, Notification, Request};
use lsp_types::Url;
use serde_json::{Value, json};

pub const BINARY: &str = env!("CARGO_BIN_EXE_scheme-analyzer");

pub struct Editor {
    process: Child,
    input: ChildStdin,
    inbox: Receiver<Message>,
    last_id: i32,
}

impl Editor {
    pub fn start(root: &Path) -> Result<Editor> {
        let mut process = Command::new(BINARY).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = process.stdin.take().zip(process.stdout.take()).context("no pipes")?;
        let (sender, inbox) = crossbeam_channel::unbounded();
        std::thread::spawn(move || {
            let mut output = BufReader::new(output);
            std::iter::from_fn(|| Message::read(&mut output).ok()?)
                .all(|message| sender.send(message).is_ok())
        });
        let mut editor = Editor { process, input, inbox, last_id: 0 };
        let capabilities =
            json!({ "general": { "positionEncodings": ["utf-8"] }, "textDocument": { "diagnostic": {} } });
        editor.request("initialize", json!({ "rootUri": uri(root)?, "capabilities": capabilities }))?;
        editor.notify("initialized", json!({}))?;
        Ok(editor)
    }

    pub fn open(&mut self, path: &Path) -> Result<String> {
        let text = scheme_vfs::read_file(path)?.0;
        let document = json!({ "uri": uri(path)?, "languageId": "scheme", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }))?;
        Ok(text)
    }

    /// The change that replaces the byte at an offset of `text`.
    pub fn change(text: &str, offset: usize, new: &str) -> Value {
        json!({ "range": { "start": position(text, offset), "end": position(text, offset + 1) }, "text": new })
    }

    pub fn edit(&mut self, path: &Path, change: Value) -> Result<()> {
        let document = json!({ "uri": uri(path)?, "version": self.last_id });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }))
    }

    pub fn ask(&mut self, method: &str, path: &Path, text: &str, offset: usize) -> Result<Value> {
        self.ask_at(method, path, position(text, offset))
    }

    pub fn ask_at(&mut self, method: &str, path: &Path, position: Value) -> Result<Value> {
        let params = json!({ "textDocument": { "uri": uri(path)? }, "position": position, "context": { "includeDeclaration": true, "triggerKind": 1 } });
        self.request(&format!("textDocument/{method}"), params)
    }

    pub fn diagnostics(&mut self, path: &Path) -> Result<Value> {
        self.request("textDocument/diagnostic", json!({ "textDocument": { "uri": uri(path)? } }))
    }

    /// Returns once every file is analysed, which a search for symbols needs.
    pub fn finish(&mut self) -> Result<()> {
        self.request("workspace/symbol", json!({ "query": "no such name" })).map(drop)
    }

    /// Linux only.
    pub fn peak_megabytes(&self) -> Option<f64> {
        let status =
            Command::new("cat").arg(format!("/proc/{}/status", self.process.id())).output().ok()?.stdout;
        let kilobytes: f64 = String::from_utf8(status)
            .ok()?
            .split("VmHWM:")
            .nth(1)?
            .split_whitespace()
            .next()?
            .parse()
            .ok()?;
        Some(kilobytes / 1024.0)
    }

    fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        Ok(Message::from(Notification::new(method.into(), params)).write(&mut self.input)?)
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        self.last_id += 1;
        Message::from(Request::new(self.last_id.into(), method.into(), params)).write(&mut self.input)?;
        for message in &self.inbox {
            if let Message::Response(response) = message {
                let mut response = serde_json::to_value(response)?;
                return response
                    .get_mut("result")
                    .map(Value::take)
                    .with_context(|| format!("{method}: {response}"));
            }
        }
        bail!("the server ended during {method}")
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
    }
}

fn uri(path: &Path) -> Result<String> {
    Ok(Url::from_file_path(path).map_err(|()| anyhow!("{} is not absolute", path.display()))?.into())
}

fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    json!({ "line": before.matches('\n').count(), "character": offset - before.rfind('\n').map_or(0, |at| at + 1) })
}
