//! Narrows the repair of a long text to the top-level forms around its faults, so that its cost does not grow with the rest.

use std::ops::Range;

use memchr::memmem;

use super::token::{Bracket, Token, TokenKind};

/// A shorter text is repaired whole in about a millisecond.
const LEAST_BYTES: usize = 100 << 10;
/// How many sound forms on each side are weighed too.
pub(crate) const CONTEXT: usize = 2;

/// A library may leave its body at the margin, where a bracket too many in its header looks like its end.
pub(crate) fn is_repaired_locally(text: &str) -> bool {
    let has = |start: &str| memmem::find_iter(text.as_bytes(), start).any(|at| is_at_margin(text, at));
    text.len() >= LEAST_BYTES && !has("(library") && !has("(define-library")
}

pub(crate) fn is_at_margin(text: &str, offset: usize) -> bool {
    offset == 0 || matches!(text.as_bytes()[offset - 1], b'\n' | b'\r')
}

/// The tokens to repair. All before and after them are balanced forms.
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
