//! Columns as they appear on a screen, which is what indentation lines up.

const TAB_WIDTH: u32 = 8;

/// The column reached by writing `text` from `column`.
pub(crate) fn advance(column: u32, text: &str) -> u32 {
    text.chars().fold(column, |column, character| match character {
        '\n' | '\r' => 0,
        '\t' => (column - column % TAB_WIDTH).saturating_add(TAB_WIDTH),
        _ => column.saturating_add(1),
    })
}
