//! Relates an excerpt to the result that it starts from.

use super::Span;

/// How the texts and statements of an excerpt relate to those of the result that it starts from.
#[derive(Debug, Default)]
pub struct Changes {
    /// The stretches of its texts that have no edited form, then and now.
    pub(crate) kept: Vec<(Span, Span)>,
    pub(crate) edited: Vec<(usize, usize)>,
}

impl Changes {
    /// Where a place of the earlier result is now, unless it lies in an edited form.
    pub fn moved(&self, span: Span) -> Option<Span> {
        let mut stretches = self.kept.iter().filter(|(then, _)| then.source == span.source).peekable();
        if stretches.peek().is_none() {
            return Some(span);
        }
        stretches.find(|(then, _)| then.contains(span)).map(|(then, now)| span.moved(*then, *now))
    }

    /// Whether a place of the excerpt lies in an edited form.
    pub fn is_edited(&self, span: Span) -> bool {
        let mut stretches = self.kept.iter().filter(|(_, now)| now.source == span.source).peekable();
        stretches.peek().is_some() && !stretches.any(|(_, now)| now.contains(span))
    }

    /// The statements of the edited forms: the index of each in the earlier result, and in the excerpt.
    pub fn edited_statements(&self) -> &[(usize, usize)] {
        &self.edited
    }
}
