//! The reader: text to tokens, repair of the tokens if the text is unbalanced, tokens to a tree.

mod brackets;
mod builder;
pub(crate) mod character;
mod hash;
mod layout;
mod lexer;
mod lexis;
mod literals;
pub(crate) mod number;
mod options;
mod quotes;
pub(crate) mod string;
mod token;

use std::sync::Arc;

pub(crate) use lexer::LONGEST_QUOTED_SYMBOL;
pub use lexis::Lexis;
pub(crate) use options::has_read_options;

use crate::{SyntaxError, SyntaxTree, TextRange};

/// The deepest nesting that is read. A form below it becomes one error node.
pub const MAX_DEPTH: usize = 20_000;

/// The most syntax errors that are listed for one text.
pub const MAX_ERRORS: usize = 100;

/// Whether `#!fold-case` is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    Kept,
    Folded,
}

pub(crate) fn read(text: Arc<str>, lexis: Lexis, case: Case) -> SyntaxTree {
    if u32::try_from(text.len()).is_err() {
        let mut tree = read("".into(), lexis, case);
        let message = "this text is over the limit of 4 GiB; split it".into();
        tree.errors = Box::new([SyntaxError { range: TextRange::default(), message }]);
        return tree;
    }
    let lex = |cut| lexer::lex(&text, lexis, case, cut);
    let mut lexed = lex(None);
    if lexed.has_unclosed_string() || !brackets::are_balanced(&lexed.tokens) {
        lexed = quotes::repair(&text, lexed, lex);
        if !brackets::are_balanced(&lexed.tokens) {
            lexed.tokens = brackets::repair(&text, &lexed.tokens);
        }
    }
    let mut tree = builder::build(text, lexis, case, lexed);
    if lexis.rules().read_options {
        options::apply(&mut tree);
    }
    tree
}

/// Collects syntax errors, and spends no memory on those past the limit.
#[derive(Default)]
struct Errors {
    listed: Vec<SyntaxError>,
    unlisted: Option<TextRange>,
    count: usize,
}

impl Errors {
    fn report(&mut self, range: TextRange, message: impl std::fmt::Display) {
        self.count += 1;
        if self.listed.len() < MAX_ERRORS {
            self.listed.push(SyntaxError { range, message: message.to_string() });
        } else {
            self.unlisted = Some(self.unlisted.map_or(range, |unlisted| unlisted.cover(range)));
        }
    }

    fn finish(mut self) -> Box<[SyntaxError]> {
        self.listed.sort_by_key(|error| error.range.start());
        if let Some(range) = self.unlisted {
            let message = format!(
                "there are more than {MAX_ERRORS} syntax errors; mend the others, or exclude this file if it is not Scheme"
            );
            self.listed.push(SyntaxError { range, message });
        }
        self.listed.into()
    }
}
