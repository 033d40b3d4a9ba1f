//! Reads JSON-RPC messages. A bad frame costs only itself: it is described, skipped, and reading goes on.

use std::io::{self, BufRead, Read};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::Value;

const MAX_MESSAGE_BYTES: u64 = 128 << 20;
const MAX_HEADER_LINE_BYTES: u64 = 8 << 10;
const LENGTH_HEADER: &str = "content-length:";

/// A frame that holds no message, with the error that answers it.
#[derive(Debug)]
pub struct Fault {
    /// Null when the frame shows no id.
    pub id: Value,
    pub code: ErrorCode,
    pub message: String,
}

/// The messages of a stream, until it ends.
pub struct Reader<R> {
    input: R,
    limit: u64,
    /// What is left of an oversized message. It is skipped after the error is on its way.
    unread: u64,
}

impl<R: BufRead> Reader<R> {
    pub fn new(input: R) -> Reader<R> {
        Reader { input, limit: MAX_MESSAGE_BYTES, unread: 0 }
    }

    fn read(&mut self) -> io::Result<Result<Message, Fault>> {
        io::copy(&mut (&mut self.input).take(std::mem::take(&mut self.unread)), &mut io::sink())?;
        let Some(length) = self.read_headers()? else {
            return Ok(Err(parse_error("the message has no valid Content-Length header".into())));
        };
        if length > self.limit {
            self.unread = length;
            let limit = self.limit >> 20;
            return Ok(Err(parse_error(format!(
                "a message of {length} bytes is over the size limit of {limit} MiB"
            ))));
        }
        let mut body = Vec::new();
        if ((&mut self.input).take(length).read_to_end(&mut body)? as u64) < length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(decode(&body))
    }

    /// The length header is found anywhere in a line, as it follows the remains of a bad frame directly.
    fn read_headers(&mut self) -> io::Result<Option<u64>> {
        let (mut length, mut has_header, mut line) = (None, false, Vec::new());
        loop {
            if (&mut self.input).take(MAX_HEADER_LINE_BYTES).read_until(b'\n', &mut line)? == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            if !line.ends_with(b"\n") {
                line.drain(..line.len().saturating_sub(64));
                continue;
            }
            let text = String::from_utf8_lossy(&line).to_ascii_lowercase();
            line.clear();
            if let Some((_, value)) = text.rsplit_once(LENGTH_HEADER) {
                length = value.trim().parse().ok();
            }
            match text.trim() {
                "" if has_header => return Ok(length),
                "" => {}
                _ => has_header = true,
            }
        }
    }
}

impl<R: BufRead> Iterator for Reader<R> {
    type Item = Result<Message, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().inspect_err(|error| log::info!("input ended: {error}")).ok()
    }
}

fn decode(body: &[u8]) -> Result<Message, Fault> {
    let value = serde_json::from_slice(body)
        .or_else(|_| serde_json::from_str(&mend_text(body)))
        .map_err(|error| parse_error(format!("the message is not JSON: {error}")))?;
    let invalid = |id, message: &str| Fault { id, code: ErrorCode::InvalidRequest, message: message.into() };
    let Value::Object(mut fields) = value else {
        return Err(invalid(Value::Null, "a message must be a JSON object"));
    };
    let params = fields.remove("params").unwrap_or_default();
    let raw_id = fields.get("id").cloned().unwrap_or_default();
    let id = serde_json::from_value::<RequestId>(raw_id.clone());
    match (fields.remove("method"), id) {
        (Some(Value::String(method)), Ok(id)) => Ok(Request { id, method, params }.into()),
        (Some(Value::String(method)), _) if raw_id.is_null() => Ok(Notification { method, params }.into()),
        (Some(Value::String(_)), _) => Err(invalid(raw_id, "an id must be a string or a 32-bit integer")),
        // A response is never answered, however odd it is: two programs could keep that up for ever.
        (None, id) if fields.contains_key("result") || fields.contains_key("error") => {
            let id = id.unwrap_or_else(|_| raw_id.to_string().into());
            Ok(match fields.remove("error").filter(|error| !error.is_null()) {
                Some(error) => {
                    Response::new_err(id, ErrorCode::UnknownErrorCode as i32, error.to_string()).into()
                }
                None => Response::new_ok(id, fields.remove("result")).into(),
            })
        }
        _ => Err(invalid(raw_id, "the message names no method")),
    }
}

/// Replaces stray bytes and halves of surrogate pairs, which editors send for a badly encoded buffer.
/// Dropping such a message would leave the server with another text than the editor's.
fn mend_text(body: &[u8]) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let text = String::from_utf8_lossy(body);
    let (mut rest, mut mended) = (&*text, String::with_capacity(text.len()));
    while let Some((plain, escape)) = rest.find('\\').and_then(|at| rest.split_at_checked(at)) {
        let (length, replacement) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, None),
            (Some(0xD800..0xE000), _) => (6, Some("\u{FFFD}")),
            _ => (if escape.starts_with("\\\\") { 2 } else { 1 }, None),
        };
        let (written, after) = escape.split_at(length);
        mended.extend([plain, replacement.unwrap_or(written)]);
        rest = after;
    }
    mended + rest
}

fn parse_error(message: String) -> Fault {
    Fault { id: Value::Null, code: ErrorCode::ParseError, message }
}

#[cfg(test)]
mod tests;
