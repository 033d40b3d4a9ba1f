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
pub(crate) mod window;

use std::sync::Arc;

pub(crate) use lexer::LONGEST_QUOTED_SYMBOL;
pub use lexis::Lexis;
pub(crate) use options::has_read_options;

use self::token::Lexed;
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
    let faulty =
        |it: &Lexed| (!brackets::are_balanced(&it.tokens)).then(|| window::of_text(&text, &it.tokens));
    let mut part = faulty(&lexed);
    if lexed.has_unclosed_string()
        || part.clone().is_some_and(|it| quotes::has_suspect(&text, &lexed.tokens[it]))
    {
        lexed = quotes::repair(&text, lexed, lex);
        part = faulty(&lexed);
    }
    part.into_iter().for_each(|it| brackets::repair(&text, it, &mut lexed.tokens));
    finish(text, lexis, case, lexed)
}

/// Reads some top-level forms of a long text as they are read in it, given more sound ones at each end than [`window::CONTEXT`].
/// `None` if their repair may weigh the rest of the text, as that of a missing quote does.
pub(crate) fn read_part(text: Arc<str>, lexis: Lexis, case: Case) -> Option<SyntaxTree> {
    let mut lexed = lexer::lex(&text, lexis, case, None);
    if lexed.has_unclosed_string() || quotes::has_suspect(&text, &lexed.tokens) {
        return None;
    } else if !brackets::are_balanced(&lexed.tokens) {
        let part = window::around_faults(&text, &lexed.tokens);
        (window::nested_outside(&text, &lexed.tokens, &part) == 0).then_some(())?;
        brackets::repair(&text, part, &mut lexed.tokens);
    }
    Some(finish(text, lexis, case, lexed))
}

fn finish(text: Arc<str>, lexis: Lexis, case: Case, lexed: Lexed) -> SyntaxTree {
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
