//! Splits a text into tokens and comments. What begins with `#` is left to [`super::hash`].

use std::fmt::Display;

use super::token::{Bracket, Lexed, Token, TokenKind};
use super::{Case, Errors, Lexis, brackets, number, string};
use crate::{Abbreviation, Comment, CommentKind, NodeKind, TextRange, TextSize};

/// How many searches for a terminator may run to the end of the text, so that junk is read in linear time.
const FAILED_SEARCHES: u32 = 16;

/// How far a `|` or `#{` is followed in search of its end.
pub(crate) const LONGEST_QUOTED_SYMBOL: usize = 1024;

/// The string that starts at `cut`, if any, is taken to lack its closing quote.
pub(super) fn lex(text: &str, lexis: Lexis, case: Case, cut: Option<TextSize>) -> Lexed {
    let tokens = Vec::with_capacity(text.len() / 4);
    let out = Lexed { tokens, comments: Vec::new(), errors: Errors::default() };
    let mut lexer = Lexer {
        text,
        lexis,
        case,
        cut,
        has_curly_lists: false,
        start: 0,
        at: 0,
        line_end: 0,
        failed_searches: 0,
        depth: (0, 0),
        nesting: 0,
        out,
    };
    lexer.run();
    lexer.out
}

pub(super) struct Lexer<'a> {
    pub(super) text: &'a str,
    pub(super) lexis: Lexis,
    pub(super) case: Case,
    /// Whether `#!curly-infix` has been read.
    pub(super) has_curly_lists: bool,
    /// Where the current token starts.
    pub(super) start: usize,
    pub(super) at: usize,
    cut: Option<TextSize>,
    /// Remembered, so that a long line is searched once.
    line_end: usize,
    failed_searches: u32,
    /// A number of tokens, and how many brackets they leave open.
    depth: (usize, isize),
    /// How many brackets are open, not counting those that close nothing.
    nesting: usize,
    out: Lexed,
}

impl<'a> Lexer<'a> {
    fn run(&mut self) {
        let has_squares = self.lexis.rules().square_brackets;
        loop {
            self.at +=
                self.text.as_bytes()[self.at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
            self.start = self.at;
            let Some(byte) = self.peek(0) else { return };
            match byte {
                b'(' => self.take(1, TokenKind::Open(NodeKind::List, Bracket::Round)),
                b')' => self.take(1, TokenKind::Close(Bracket::Round)),
                b'[' if has_squares => self.take(1, TokenKind::Open(NodeKind::List, Bracket::Square)),
                b']' if has_squares => self.take(1, TokenKind::Close(Bracket::Square)),
                b'{' if self.has_curly_lists => self.take(1, TokenKind::Open(NodeKind::List, Bracket::Curly)),
                b'}' if self.has_curly_lists => self.take(1, TokenKind::Close(Bracket::Curly)),
                b'\'' => self.abbreviation(1, Abbreviation::Quote),
                b'`' => self.abbreviation(1, Abbreviation::Quasiquote),
                b',' if self.peek(1) == Some(b'@') => self.abbreviation(2, Abbreviation::UnquoteSplicing),
                b',' => self.abbreviation(1, Abbreviation::Unquote),
                b';' => {
                    let line = self.rest_of_line();
                    // R6RS also ends a line at these.
                    let length = if line.is_ascii() { None } else { line.find(['\u{85}', '\u{2028}']) };
                    self.comment(length.unwrap_or(line.len()), CommentKind::Line);
                }
                b'"' => self.string(NodeKind::String),
                b'#' => self.hash(),
                b'!'..=b'~' => self.word(),
                _ => match self.rest().chars().next() {
                    Some(blank) if is_blank(blank) => self.at += blank.len_utf8(),
                    _ => self.word(),
                },
            }
        }
    }

    pub(super) fn peek(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.at + ahead).copied()
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn rest_of_line(&mut self) -> &'a str {
        if self.line_end <= self.at {
            let rest = self.rest().as_bytes();
            self.line_end = self.at + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        }
        &self.text[self.at..self.line_end]
    }

    /// The text of the current token so far.
    pub(super) fn written(&self) -> &'a str {
        &self.text[self.start..self.at]
    }

    /// Ends the current token after `length` more bytes.
    #[inline]
    pub(super) fn take(&mut self, length: usize, kind: TokenKind) {
        self.at += length;
        self.push(Token { kind, case: self.case, is_verbatim: false, range: range(self.start, self.at) });
    }

    #[inline]
    fn push(&mut self, token: Token) {
        let before = self.nesting;
        self.nesting = before.saturating_add_signed(super::brackets::depth_change(&token));
        match self.out.tokens.last_mut() {
            // What lies below the limit is not read, so it takes no memory as a part of the bracket above it.
            Some(last) if before.min(self.nesting) > super::MAX_DEPTH => {
                last.range = last.range.cover(token.range)
            }
            _ => self.out.tokens.push(token),
        }
    }

    pub(super) fn atom(&mut self, kind: NodeKind) {
        self.take(0, TokenKind::Atom(kind));
    }

    pub(super) fn abbreviation(&mut self, length: usize, abbreviation: Abbreviation) {
        self.take(length, TokenKind::Prefix(NodeKind::Abbreviation(abbreviation)));
    }

    pub(super) fn comment(&mut self, length: usize, kind: CommentKind) {
        self.at += length;
        self.out.comments.push(Comment { range: range(self.start, self.at), kind });
    }

    /// Whether the current token is first on its line, and is part of no other datum.
    pub(super) fn starts_top_level_line(&mut self) -> bool {
        let (counted, depth) = &mut self.depth;
        *depth += self.out.tokens[*counted..].iter().map(brackets::depth_change).sum::<isize>();
        *counted = self.out.tokens.len();
        let is_prefix = |it: &Token| matches!(it.kind, TokenKind::Prefix(_) | TokenKind::DatumComment);
        *depth == 0
            && self.text[..self.start].ends_with(['\n', '\r'])
            && !self.out.tokens.last().is_some_and(is_prefix)
    }

    pub(super) fn comment_out_rest(&mut self) {
        let (rest, comment) = (self.rest(), self.rest().trim_start());
        self.start = self.at + rest.len() - comment.len();
        if !comment.is_empty() {
            self.comment(rest.trim_end().len(), CommentKind::Block);
        }
    }

    /// Ends the current token as an error.
    pub(super) fn invalid(&mut self, message: impl Display) {
        self.report(self.start, self.at, message);
        self.atom(NodeKind::Error);
    }

    pub(super) fn report(&mut self, start: usize, end: usize, message: impl Display) {
        self.out.errors.report(range(start, end), message);
    }

    /// Runs a search that may cover the rest of the text, unless too many have failed.
    pub(super) fn search(&mut self, find: impl FnOnce(&'a str) -> Option<usize>) -> Option<usize> {
        if self.failed_searches == FAILED_SEARCHES {
            return None;
        }
        let found = find(self.rest());
        self.failed_searches += u32::from(found.is_none());
        found
    }

    /// Reads from the opening quote on.
    pub(super) fn string(&mut self, kind: NodeKind) {
        let quote = self.at;
        let is_cut = self.cut.map(usize::from) == Some(self.start);
        self.at += 1;
        let Some(length) =
            self.search(|rest| if is_cut { Some(0) } else { string::length(rest) }).filter(|_| !is_cut)
        else {
            self.report(quote, quote + 1, "this string is never closed; add the closing `\"`");
            let length = string::unclosed_length(self.rest_of_line());
            return self.take(length, TokenKind::UnclosedString);
        };
        if self.lexis.rules().checked_string_escapes {
            for bad in string::bad_escapes(&self.rest()[..length]) {
                let message = "this is not a string escape; write `\\\\` for a backslash";
                self.report(self.at + bad.start, self.at + bad.end, message);
            }
        }
        self.take(length + 1, TokenKind::Atom(kind));
    }

    fn word(&mut self) {
        // Most words are plain ASCII names up to a space or a bracket.
        let bytes = &self.text.as_bytes()[self.at..];
        let length = bytes.iter().position(|&byte| !PLAIN[usize::from(byte)]).unwrap_or(bytes.len());
        let is_whole = match bytes.get(length) {
            Some(b']') => self.lexis.rules().square_brackets,
            next => matches!(next, Some(b' ' | b')' | b'\n')),
        };
        if is_whole && bytes.first().is_some_and(|&first| first > b'9') {
            self.at += length;
            let (kind, case) = (TokenKind::Atom(NodeKind::Symbol), self.case);
            let range = range(self.start, self.at);
            return self.push(Token { kind, case, is_verbatim: case == Case::Kept, range });
        }
        self.skip_name();
        let word = self.written();
        if word == "." {
            self.atom(NodeKind::Dot);
        } else if number::is_number(word) {
            self.atom(NodeKind::Number);
        } else if word.starts_with(|first: char| first.is_control()) {
            self.invalid("a control character cannot stand here; delete it");
        } else {
            self.atom(NodeKind::Symbol);
        }
    }

    /// Moves to the end of a symbol or number.
    pub(super) fn skip_name(&mut self) {
        loop {
            let bytes = &self.text.as_bytes()[self.at..];
            self.at += bytes.iter().take_while(|&&byte| PLAIN[usize::from(byte)]).count();
            let Some(character) = self.rest().chars().next() else { return };
            self.at += match character {
                _ if self.is_delimiter(character) => return,
                _ if !self.lexis.rules().symbol_escapes => character.len_utf8(),
                '|' => self.bars_length(),
                '\\' => self.escape_length(),
                '#' if matches!(self.peek(1), Some(b'|' | b';')) => return,
                // These end a symbol in Chez. Guile's `x'` is told apart by having nothing to quote.
                '\'' | '`' | ',' if self.quotes_a_datum() => return,
                _ => character.len_utf8(),
            };
        }
    }

    pub(super) fn is_delimiter(&self, character: char) -> bool {
        match character {
            '(' | ')' | '"' | ';' => true,
            '[' | ']' => self.lexis.rules().square_brackets,
            '{' | '}' => self.has_curly_lists,
            _ => is_blank(character),
        }
    }

    fn quotes_a_datum(&self) -> bool {
        let next = self.rest().chars().take(8).find(|character| !matches!(character, '\'' | '`' | ','));
        next.is_some_and(|next| !is_blank(next) && !matches!(next, ')' | ']' | ';'))
    }

    fn escape_length(&self) -> usize {
        let after = &self.rest()[1..];
        match string::hex_escape(after) {
            Some((_, length)) => 1 + length,
            None => {
                1 + after.chars().next().filter(|next| !matches!(next, '\n' | '\r')).map_or(0, char::len_utf8)
            }
        }
    }

    /// The length of `|...|`, or 1 for a bar that quotes nothing: a mantissa width, or a letter as in Guile.
    fn bars_length(&mut self) -> usize {
        let before = self.written();
        let is_width = self.peek(1).is_some_and(|next| next.is_ascii_digit())
            && before.len() < LONGEST_QUOTED_SYMBOL
            && number::is_number(before);
        if is_width {
            return 1;
        }
        let (mut escaped, mut has_lines, mut has_code) = (false, false, false);
        let mut escaped_bar = None;
        for (offset, byte) in self.rest().bytes().enumerate().skip(1).take(LONGEST_QUOTED_SYMBOL) {
            match byte {
                b'|' if !escaped => return offset + 1,
                b'|' if !has_lines => escaped_bar = escaped_bar.or(Some(offset + 1)),
                b'\n' | b'\r' => has_lines = true,
                b'(' | b')' | b'[' | b']' | b'"' | b';' | b'#' => has_code = true,
                _ => {}
            }
            if has_lines && has_code {
                break;
            }
            escaped = byte == b'\\' && !escaped;
        }
        if escaped_bar.is_none()
            && before.is_empty()
            && self.peek(1).is_some_and(|next| next.is_ascii_alphanumeric())
        {
            self.report(self.at, self.at + 1, "this `|` is never closed; add a `|` at the end of the symbol");
        }
        // Chez has no escapes between bars, so there `|\|` is a whole symbol.
        escaped_bar.unwrap_or(1)
    }
}

/// The bytes that continue a name under every lexis.
const PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] = !matches!(
            byte,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'"' | b';' | b'|' | b'\\' | b'#' | b'\'' | b'`' | b','
        );
        byte += 1;
    }
    table
};

/// White space, a byte-order mark, or the end-of-file mark of old editors.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\x1a')
}

fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

#[cfg(test)]
mod tests;
