//! The texts that the editor has open.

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
    let mut text = text.to_owned();
    for change in changes {
        let Some(range) = change.range else {
            text = change.text;
            continue;
        };
        let lines = LineIndex::new(&text);
        let [start, end] =
            [range.start, range.end].map(|at| usize::from(lines.offset(line_col(at), encoding)));
        text.replace_range(start.min(end)..start.max(end), &change.text);
    }
    text
}

pub fn line_col(position: Position) -> LineCol {
    LineCol { line: position.line, column: position.character }
}

#[cfg(test)]
mod tests;
