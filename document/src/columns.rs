//! Columns as they appear on a screen, which is what indentation lines up.

use unicode_width::UnicodeWidthChar;

const TAB_WIDTH: u32 = 8;

pub(crate) const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The column reached by writing `text` from `column`.
pub(crate) fn advance(column: u32, text: &str) -> u32 {
    text.chars().fold(column, |column, character| match character {
        '\n' | '\r' => 0,
        '\t' => (column - column % TAB_WIDTH).saturating_add(TAB_WIDTH),
        _ => column.saturating_add(character.width().unwrap_or(1) as u32),
    })
}

/// The part of its line that comes before `offset`.
pub(crate) fn line_before(text: &str, offset: impl Into<usize>) -> &str {
    text[..offset.into()].rsplit(LINE_ENDS).next().unwrap_or_default()
}

pub(crate) fn column_at(text: &str, offset: impl Into<usize>) -> u32 {
    advance(0, line_before(text, offset))
}

pub(crate) fn is_indentation(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t'))
}

pub(crate) fn count_line_ends(text: &str) -> usize {
    text.matches(LINE_ENDS).count() - text.matches("\r\n").count()
}
