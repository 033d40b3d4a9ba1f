//! The indentation rules: from the elements of a form so far to the column of its next line.

use super::IndentStyle;
use crate::{Node, NodeKind};

pub(crate) const BODY_INDENT: u32 = 2;

/// Where something starts in the formatted text.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// Only compared for equality.
    pub(super) line: u32,
    pub(super) column: u32,
    /// The column of the first datum that starts on this line.
    pub(super) line_column: u32,
}

/// A bracketed form whose end has not been reached.
pub(super) struct Frame<'t> {
    pub(super) node: Node<'t>,
    bracket: Place,
    /// `None` if the form does not begin with a word, so that it is laid out as data.
    style: Option<IndentStyle>,
    count: u32,
    first: Place,
    second: Place,
    last: Place,
    /// The column of an earlier line, which the remaining lines follow.
    settled: Option<u32>,
}

impl<'t> Frame<'t> {
    pub(super) fn new(
        node: Node<'t>,
        bracket: Place,
        styles: &dyn Fn(Node<'t>) -> Option<IndentStyle>,
    ) -> Frame<'t> {
        let style = node.children().next().filter(|&head| is_word(head)).map(|head| {
            let name = head.symbol().filter(|_| head.kind() == NodeKind::Symbol);
            let style = name.map_or(IndentStyle::Call, |name| {
                styles(head).unwrap_or_else(|| IndentStyle::standard(&name))
            });
            let is_named = head.next_sibling().is_some_and(|name| name.kind() == NodeKind::Symbol);
            if style == IndentStyle::Let { IndentStyle::Body(1 + u32::from(is_named)) } else { style }
        });
        let unset = Place::default();
        Frame { node, bracket, style, count: 0, first: unset, second: unset, last: unset, settled: None }
    }

    /// Records the next element.
    pub(super) fn add(&mut self, place: Place, begins_line: bool) {
        if begins_line && self.count > 0 && self.operands_before_body().is_none_or(|left| left <= 0) {
            self.settled = Some(place.column);
        }
        match self.count {
            0 => self.first = place,
            1 => self.second = place,
            _ => {}
        }
        self.last = place;
        self.count += 1;
    }

    /// The column for a line that starts here.
    pub(super) fn indent(&self) -> u32 {
        if self.count == 0 {
            return self.bracket.column + 1;
        }
        let (aligned, body) = (self.aligned(), self.bracket.column + BODY_INDENT);
        self.settled.unwrap_or(match (self.style, self.operands_before_body()) {
            (Some(IndentStyle::Definition), _) if self.last.line == self.bracket.line => body,
            (_, Some(1..)) if self.count <= 2 => body + BODY_INDENT,
            (_, Some(0)) if self.count == 1 || body <= aligned => body,
            _ => aligned,
        })
    }

    /// The column that lines up with the elements above.
    fn aligned(&self) -> u32 {
        let is_spaced = self.first.line == self.bracket.line && self.first.column > self.bracket.column + 1;
        match self.style {
            _ if self.last.line != self.first.line => self.last.line_column,
            Some(_) if self.count > 1 && !is_spaced => self.second.column,
            _ => self.first.column,
        }
    }

    /// How many operands are still to come before the body. It is negative once the body has begun.
    fn operands_before_body(&self) -> Option<i64> {
        match self.style {
            Some(IndentStyle::Body(operands)) => Some(i64::from(operands) + 1 - i64::from(self.count)),
            _ => None,
        }
    }
}

/// Whether Emacs takes a datum for a name, as it does numbers, booleans and quoted symbols.
fn is_word(datum: Node<'_>) -> bool {
    let mut inside = std::iter::successors(Some(datum), |prefix| prefix.children().next());
    inside.find(|node| !node.kind().is_prefix()).is_some_and(|node| {
        node.is_atom()
            && !matches!(node.kind(), NodeKind::String | NodeKind::Character)
            && !node.text().starts_with('|')
    })
}
