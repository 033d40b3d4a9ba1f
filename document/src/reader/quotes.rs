//! Finds the string that lacks its closing quote.
//!
//! One missing quote swaps strings and code for the rest of the text, so the lexer notices it late or never.
//! Each suspect is cut off at the end of its line in turn, and the most plausible reading wins.

use super::token::{Lexed, Token, TokenKind};
use crate::{NodeKind, TextSize};

/// Each suspect costs one more pass over the text.
const SUSPECTS: usize = 6;

/// Whether some tokens have a string that may really be the code between two others.
pub(super) fn has_suspect(text: &str, tokens: &[Token]) -> bool {
    strings(tokens).any(|token| touches_a_word(text, token) && has_lines(text, token))
}

pub(super) fn repair(text: &str, lexed: Lexed, lex: impl Fn(Option<TextSize>) -> Lexed) -> Lexed {
    // Code read as a string runs into the next string's text, or at least holds closing brackets.
    let long: Vec<&Token> = strings(&lexed.tokens).filter(|token| has_lines(text, token)).collect();
    let first_touching = long.iter().position(|token| touches_a_word(text, token));
    let end = first_touching.map_or(long.len(), |index| index + 1);
    let mut suspects: Vec<TextSize> =
        long[..end].iter().rev().take(SUSPECTS / 2).map(|it| it.range.start()).collect();
    let later = long[end..].iter().filter(|token| touches_a_word(text, token));
    suspects.extend(later.take(SUSPECTS / 2).map(|token| token.range.start()));
    let readings = std::iter::once(lexed).chain(suspects.into_iter().map(|cut| lex(Some(cut))));
    readings.min_by_key(|reading| oddness(text, reading)).unwrap_or_else(|| lex(None))
}

fn oddness(text: &str, lexed: &Lexed) -> usize {
    let odd_strings: usize = strings(&lexed.tokens)
        .map(|token| usize::from(has_lines(text, token)) + 2 * usize::from(touches_a_word(text, token)))
        .sum();
    let depth: isize = lexed.tokens.iter().map(super::brackets::depth_change).sum();
    odd_strings + 2 * lexed.errors.count + depth.unsigned_abs().min(2)
}

fn strings(tokens: &[Token]) -> impl Iterator<Item = &Token> {
    tokens.iter().filter(|token| token.kind == TokenKind::Atom(NodeKind::String))
}

fn has_lines(text: &str, token: &Token) -> bool {
    text[token.range].contains(['\n', '\r'])
}

fn touches_a_word(text: &str, token: &Token) -> bool {
    text[token.range.end().into()..]
        .starts_with(|next: char| !next.is_whitespace() && !matches!(next, ')' | ']' | ';'))
}
