//! The texts that the editor has open.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::{Position, TextDocumentContentChangeEvent, Url};
use rustc_hash::FxHashMap;
use scheme_analysis::{FileId, LineCol, LineIndex, PositionEncoding};

use super::uri;

/// Each open text with its file, by its [`path_of`].
pub type Buffers = FxHashMap<PathBuf, (FileId, Buffer)>;

pub struct Buffer {
    /// As the editor spells it, which may be the only spelling that it recognises.
    pub uri: Url,
    pub version: i32,
    pub text: Arc<str>,
}

/// The workspace's name for a document. One that is no file goes by its URI, as a relative path.
pub fn path_of(uri: &Url) -> PathBuf {
    uri::to_path(uri).unwrap_or_else(|| uri.as_str().into())
}

/// Applies changes in order, each to the result of the one before. A position past the end means the end.
pub fn edited(
    text: &str,
    changes: Vec<TextDocumentContentChangeEvent>,
    encoding: PositionEncoding,
) -> String {
    let mut text = Cow::Borrowed(text);
    for change in changes {
        let Some(range) = change.range else {
            text = Cow::Owned(change.text);
            continue;
        };
        let [start, end] = [range.start, range.end].map(|at| offset_of(&text, line_col(at), encoding));
        let (start, end) = (start.min(end), start.max(end));
        match &mut text {
            Cow::Owned(text) => text.replace_range(start..end, &change.text),
            Cow::Borrowed(old) => text = Cow::Owned([&old[..start], &change.text, &old[end..]].concat()),
        }
    }
    text.into_owned()
}

pub fn line_col(position: Position) -> LineCol {
    LineCol { line: position.line, column: position.character }
}

#[cfg(test)]
mod tests;

/// Indexes only the block that the line is in, since counting the lines before is much quicker.
fn offset_of(text: &str, at: LineCol, encoding: PositionEncoding) -> usize {
    const BLOCK: usize = 16 << 10;
    let (mut start, mut line) = (0, at.line);

    while let Some(length) = text.as_bytes().get(start + BLOCK..).and_then(|rest| memchr::memchr(b'\n', rest))
    {
        let block = &text[start..=start + BLOCK + length];
        let count = match memchr::memchr(b'\r', block.as_bytes()) {
            Some(_) => LineIndex::new(block).line_count() - 1,
            None => memchr::memchr_iter(b'\n', block.as_bytes()).count() as u32,
        };
        if count > line {
            return start + usize::from(LineIndex::new(block).offset(LineCol { line, ..at }, encoding));
        }
        (start, line) = (start + block.len(), line - count);
    }
    start + usize::from(LineIndex::new(&text[start..]).offset(LineCol { line, ..at }, encoding))
}
