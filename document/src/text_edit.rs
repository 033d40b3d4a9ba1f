//! Replacements of text, as editors apply them.

use std::ops::Range;

use crate::{TextRange, TextSize};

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

    /// The smallest single edit that turns `old` into `new` without splitting a word or a line end, or `None` if
    /// they are equal.
    pub fn between(old: &str, new: &str) -> Option<TextEdit> {
        if old == new {
            return None;
        }
        let is_break = |byte: &u8| matches!(byte, b' ' | b'\t' | b'(' | b')' | b'[' | b']');
        let same = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
        let start = old.as_bytes()[..same]
            .iter()
            .rposition(|byte| is_break(byte) || *byte == b'\n')
            .map_or(0, |at| at + 1);
        let (old, new) = (&old[start..], &new[start..]);
        let same = old.bytes().rev().zip(new.bytes().rev()).take_while(|(old, new)| old == new).count();
        let kept = old.as_bytes()[old.len() - same..].iter().skip_while(|byte| !is_break(byte)).count();
        let size = |length: usize| TextSize::try_from(length).unwrap_or(TextSize::new(u32::MAX));
        let range = TextRange::new(size(start), size(start + old.len() - kept));
        Some(TextEdit { range, text: new[..new.len() - kept].into() })
    }
}

#[cfg(test)]
mod tests;
