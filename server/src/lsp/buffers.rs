//! The texts that the editor has open.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{Position, TextDocumentContentChangeEvent, Url};
use rustc_hash::FxHashMap;
use scheme_analysis::{FileId, LineCol, LineIndex, PositionEncoding};

use super::uri;

#[derive(Default)]
pub struct Buffers {
    open: FxHashMap<PathBuf, (FileId, Buffer)>,
}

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

impl Buffers {
    pub fn get(&self, path: &Path) -> Option<&Buffer> {
        self.open.get(path).map(|(_, buffer)| buffer)
    }

    pub fn insert(&mut self, path: PathBuf, file: FileId, buffer: Buffer) {
        self.open.insert(path, (file, buffer));
    }

    pub fn remove(&mut self, path: &Path) -> Option<FileId> {
        self.open.remove(path).map(|(file, _)| file)
    }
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
