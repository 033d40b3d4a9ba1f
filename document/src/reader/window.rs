//! Narrows the repair of a long text to the top-level forms around its faults, so that its cost does not grow with the rest.

use std::ops::Range;

use super::brackets::depth_change;
use super::token::{Bracket, Token, TokenKind};

/// A shorter text is repaired whole in about a millisecond.
pub(crate) const LEAST_BYTES: usize = 100 << 10;
/// How many sound forms on each side are weighed too.
pub(crate) const CONTEXT: usize = 2;
/// With more nested lists at the margin than this, some form such as a module leaves its body there. A fault in that body
/// shows only at an end of the form.
pub(crate) const MOST_NESTED: usize = 3;

/// The tokens of a whole text to repair.
pub(super) fn of_text(text: &str, tokens: &[Token]) -> Range<usize> {
    let local = (text.len() >= LEAST_BYTES).then(|| around_faults(text, tokens));
    // A bracket too many at the end may be that of a module whose header has one too many.
    let ends_early =
        |it: &Range<usize>| it.end == tokens.len() && tokens.iter().map(depth_change).sum::<isize>() < 0;
    local
        .filter(|it| nested_outside(text, tokens, it) <= MOST_NESTED && !ends_early(it))
        .unwrap_or(0..tokens.len())
}

pub(crate) fn is_at_margin(text: &str, offset: usize) -> bool {
    offset == 0 || text.as_bytes()[offset - 1] == b'\n'
}

/// All before and after these tokens are balanced forms.
pub(super) fn around_faults(text: &str, tokens: &[Token]) -> Range<usize> {
    let steps = tokens.iter().enumerate().filter_map(|(index, it)| match it.kind {
        TokenKind::Open(_, bracket) => Some((index, bracket, true)),
        TokenKind::Close(bracket) => Some((index, bracket, false)),
        _ => None,
    });
    let starts_line = |index: &usize| is_at_margin(text, tokens[*index].range.start().into());
    // Going forwards, the last form that is reached has a fault. Going backwards, it is the one after a fault.
    let before: Vec<usize> = outermost(steps.clone(), true).filter(starts_line).collect();
    let after: Vec<usize> = outermost(steps.rev(), false).filter(starts_line).collect();
    let bound = |starts: &[usize]| starts.iter().rev().nth(CONTEXT).copied();
    bound(&before).unwrap_or(0)..bound(&after).unwrap_or(tokens.len())
}

/// How many lines before and after a part start with a `(` that lies inside another form.
pub(super) fn nested_outside(text: &str, tokens: &[Token], part: &Range<usize>) -> usize {
    let mut depth = 0;
    let is_nested = |it: &&Token| {
        depth += depth_change(it);
        depth > 1 && is_at_margin(text, it.range.start().into()) && &text[it.range] == "("
    };
    tokens[..part.start].iter().chain(&tokens[part.end..]).filter(is_nested).count()
}

/// The opening brackets of the outermost forms, up to a bracket that matches none. Each step tells whether its bracket opens.
fn outermost(
    steps: impl Iterator<Item = (usize, Bracket, bool)>,
    is_forwards: bool,
) -> impl Iterator<Item = usize> {
    let mut entered = Vec::new();
    let step = move |(index, bracket, opens): (usize, Bracket, bool)| {
        if opens == is_forwards {
            entered.push(bracket);
        } else if entered.pop() != Some(bracket) {
            return None;
        }
        Some((opens && entered.len() == usize::from(is_forwards)).then_some(index))
    };
    steps.map_while(step).flatten()
}
