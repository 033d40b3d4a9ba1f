//! Conversion between byte offsets and the lines and columns that editors count.

use crate::{Difference, TextRange, TextSize};

/// The unit in which columns are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PositionEncoding {
    /// Bytes.
    Utf8,
    /// UTF-16 code units.
    Utf16,
    /// Characters.
    Utf32,
}

/// A position in a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LineCol {
    /// The line, from 0.
    pub line: u32,
    /// The column, from 0.
    pub column: u32,
}

/// The lines of a text. LF, CRLF and CR each end a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineIndex {
    /// Never empty. The ranges leave out the line ends.
    lines: Vec<TextRange>,
    wide: Vec<WideChar>,
}

/// A character of more than one byte, with running totals that keep long lines cheap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct WideChar {
    start: u32,
    end: u32,
    /// The length of the text up to `end`, in UTF-16 code units.
    utf16_end: u32,
    /// The same in characters.
    utf32_end: u32,
}

impl LineIndex {
    /// Indexes a text.
    pub fn new(text: &str) -> LineIndex {
        let bytes = &text.as_bytes()[..text.len().min(u32::MAX as usize - 3)];
        LineIndex { lines: lines_of(bytes), wide: with_totals(wide_characters_of(bytes)) }
    }

    /// The index of a text that an edit has made of this one's. Only the lines around the edit are looked at.
    pub(crate) fn revised(&self, text: &str, edit: Difference) -> LineIndex {
        // An edit at either end of a line may join a CR and an LF.
        let first = self.lines.partition_point(|it| it.start() < edit.old.start()).saturating_sub(1);
        let after = self.lines.partition_point(|it| it.start() <= edit.old.end()) + 1;
        let (start, Some(end)) = (self.lines[first].start(), self.lines.get(after).map(|it| it.start()))
        else {
            return LineIndex::new(text);
        };
        let part = &text.as_bytes()[start.into()..edit.moved(end).into()];
        let mut lines = Vec::with_capacity(self.lines.len() + usize::from(edit.new.len()));
        lines.extend_from_slice(&self.lines[..first]);
        lines.extend(lines_of(part).into_iter().map(|it| it + start));
        lines.pop();
        let moved = |it: &TextRange| TextRange::at(it.start() - edit.old.end() + edit.new.end(), it.len());
        lines.extend(self.lines[after..].iter().map(moved));

        let [before, later] = [start, end].map(|at| self.wide.partition_point(|it| it.start < at.into()));
        let inside = wide_characters_of(part).map(|(at, length)| (at + u32::from(start), length));
        let later =
            self.wide[later..].iter().map(|it| (edit.moved(it.start.into()).into(), it.end - it.start));
        let all =
            self.wide[..before].iter().map(|it| (it.start, it.end - it.start)).chain(inside).chain(later);
        LineIndex { lines, wide: with_totals(all) }
    }

    /// The number of lines. A text that ends in a line end has an empty last line.
    pub fn line_count(&self) -> u32 {
        self.lines.len() as u32
    }

    /// The range of a line without its line end, or `None` past the last line.
    pub fn line_range(&self, line: u32) -> Option<TextRange> {
        self.lines.get(line as usize).copied()
    }

    /// The position of an offset. One inside a character or a line end, or past the text, moves back.
    pub fn position(&self, offset: TextSize, encoding: PositionEncoding) -> LineCol {
        let line = self.lines.partition_point(|line| line.start() <= offset).saturating_sub(1) as u32;
        let range = self.line_range(line).unwrap_or_default();
        let offset = self.character_start(offset.min(range.end()).into());
        LineCol { line, column: self.units(offset, encoding) - self.units(range.start().into(), encoding) }
    }

    /// The offset of a position. One past its line gives the line's end, one past the text the text's end,
    /// and one inside a character the character's start.
    pub fn offset(&self, position: LineCol, encoding: PositionEncoding) -> TextSize {
        let Some(line) = self.line_range(position.line) else {
            return self.lines.last().map(|line| line.end()).unwrap_or_default();
        };
        let units = self.units(line.start().into(), encoding).saturating_add(position.column);
        let passed = self.wide.partition_point(|wide| wide.units_to_end(encoding) <= units);
        let offset = match self.wide[..passed].last() {
            Some(wide) => wide.end.saturating_add(units - wide.units_to_end(encoding)),
            None => units,
        };
        TextSize::new(self.character_start(offset)).min(line.end())
    }

    fn character_start(&self, offset: u32) -> u32 {
        let next = self.wide.get(self.wide.partition_point(|wide| wide.end <= offset));
        next.map_or(offset, |wide| wide.start.min(offset))
    }

    /// The length of the text before `offset`.
    fn units(&self, offset: u32, encoding: PositionEncoding) -> u32 {
        let passed = self.wide.partition_point(|wide| wide.end <= offset);
        self.wide[..passed].last().map_or(offset, |wide| wide.units_to_end(encoding) + (offset - wide.end))
    }
}

impl WideChar {
    fn units_to_end(&self, encoding: PositionEncoding) -> u32 {
        match encoding {
            PositionEncoding::Utf8 => self.end,
            PositionEncoding::Utf16 => self.utf16_end,
            PositionEncoding::Utf32 => self.utf32_end,
        }
    }
}

fn lines_of(bytes: &[u8]) -> Vec<TextRange> {
    let mut lines = Vec::with_capacity(memchr::memchr_iter(b'\n', bytes).count() + 1);
    let mut start = 0;
    for end in memchr::memchr2_iter(b'\n', b'\r', bytes) {
        if !bytes[..=end].ends_with(b"\r\n") {
            lines.push(TextRange::new(start.into(), (end as u32).into()));
        }
        start = end as u32 + 1;
    }
    lines.push(TextRange::new(start.into(), (bytes.len() as u32).into()));
    lines
}

/// The start and the length of each.
fn wide_characters_of(bytes: &[u8]) -> impl Iterator<Item = (u32, u32)> {
    const CHUNK: usize = 32;
    let chunks = bytes.chunks(CHUNK).enumerate().filter(|(_, chunk)| !chunk.is_ascii());
    let bytes = chunks.flat_map(|(index, chunk)| (index * CHUNK..).zip(chunk));
    bytes.filter(|(_, byte)| **byte >= 0xc0).map(|(at, byte)| (at as u32, byte.leading_ones()))
}

fn with_totals(characters: impl Iterator<Item = (u32, u32)>) -> Vec<WideChar> {
    // How many fewer units than bytes there have been, in UTF-16 and in UTF-32.
    let (mut saved16, mut saved32) = (0, 0);
    let wide = characters.map(|(start, length)| {
        (saved16, saved32) = (saved16 + length - 1 - length / 4, saved32 + length - 1);
        let end = start + length;
        WideChar { start, end, utf16_end: end - saved16, utf32_end: end - saved32 }
    });
    wide.collect()
}

#[cfg(test)]
mod tests;
