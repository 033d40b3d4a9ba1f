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
mod tests {
    use lsp_types::Range;

    use super::*;

    fn change(from: (u32, u32), to: (u32, u32), text: &str) -> TextDocumentContentChangeEvent {
        let range = Range::new(Position::new(from.0, from.1), Position::new(to.0, to.1));
        TextDocumentContentChangeEvent { range: Some(range), range_length: None, text: text.into() }
    }

    #[test]
    fn each_change_sees_the_one_before() {
        let whole = TextDocumentContentChangeEvent { range: None, range_length: None, text: "😀b".into() };
        let changes = vec![whole, change((0, 2), (0, 2), "\r\n"), change((1, 0), (1, 1), "c")];
        assert_eq!(edited("old", changes, PositionEncoding::Utf16), "😀\r\nc");
    }

    #[test]
    fn ranges_that_do_not_fit_are_clamped() {
        let apply = |change| edited("é\nb", vec![change], PositionEncoding::Utf8);
        assert_eq!(apply(change((0, 99), (9, 0), "!")), "é!");
        assert_eq!(apply(change((0, 1), (0, 1), "!")), "!é\nb");
        assert_eq!(apply(change((1, 1), (1, 0), "!")), "é\n!");
    }
}
