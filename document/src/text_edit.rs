//! Replacements of text, as editors apply them.

use std::ops::Range;

use crate::TextRange;

/// Replaces a range of a text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TextEdit {
    /// The bytes to replace, in the text as it was before any edit of the same set.
    pub range: TextRange,
    /// What takes their place.
    pub text: String,
}

impl TextEdit {
    /// Applies a set of edits. Insertions at one place keep their order.
    ///
    /// Gives `None` if two edits overlap, or if one lies outside the text or splits a character.
    pub fn apply(text: &str, edits: &[TextEdit]) -> Option<String> {
        let mut sorted: Vec<&TextEdit> = edits.iter().collect();
        sorted.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        let mut result = String::with_capacity(text.len());
        let mut copied = 0;
        for edit in sorted {
            let Range { start, end } = edit.range.into();
            result.push_str(text.get(copied..start)?);
            result.push_str(&edit.text);
            copied = end;
        }
        result.push_str(text.get(copied..)?);
        Some(result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edit(start: u32, end: u32, text: &str) -> TextEdit {
        TextEdit { range: TextRange::new(start.into(), end.into()), text: text.into() }
    }

    #[test]
    fn applies_edits_given_in_any_order() {
        assert_eq!(TextEdit::apply("abcd", &[edit(3, 4, "x"), edit(0, 2, "")]).unwrap(), "cx");
    }

    #[test]
    fn refuses_edits_that_do_not_fit() {
        assert_eq!(TextEdit::apply("abcd", &[edit(0, 2, ""), edit(1, 3, "")]), None);
        assert_eq!(TextEdit::apply("abcd", &[edit(2, 9, "")]), None);
        assert_eq!(TextEdit::apply("λ", &[edit(1, 1, "x")]), None);
    }
}
