//! The lexical rules that differ between dialects. The reader asks for a rule, never for the name of a lexis.

/// The lexical rules to read by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lexis {
    /// R6RS, R7RS and Chez Scheme together, with the lexemes of Guile, Chicken, MIT, Gambit and Chibi.
    #[default]
    Standard,
    /// s7 and Goldfish, where `|`, `[`, `]` and `'` are parts of symbols and programs extend the `#` syntax.
    S7,
}

/// What a [`Lexis`] accepts.
pub(crate) struct Rules {
    /// `[a b]` is a list. Otherwise square brackets are parts of symbols.
    pub(crate) square_brackets: bool,
    /// `|a b|`, `a\x20;b` and `#{a b}#` are symbols, and `a'b` is two data. Otherwise only a delimiter ends a symbol.
    pub(crate) symbol_escapes: bool,
    /// `#| a #| b |# c |#` is one comment.
    pub(crate) nested_comments: bool,
    /// `"\q"` is an error. Otherwise an unknown escape stands for itself.
    pub(crate) checked_string_escapes: bool,
    /// A backslash at the end of a line in a string also drops the next line's indentation.
    pub(crate) continuation_drops_indent: bool,
    /// `(a . b c)` and `#(a . b)` are data, not errors.
    pub(crate) loose_dots: bool,
    /// `#%car`, `#&a`, `#[a]` and `#lang a` have the meanings that Chez Scheme and others give them. Otherwise
    /// programs extend the `#` syntax, so any `#name` is a datum, beside `#_car` and the raw string `#""a""`.
    pub(crate) fixed_hash_syntax: bool,
    /// `#u(1)` is a bytevector, and `#i(1)` and `#2d((1))` are arrays.
    pub(crate) short_vector_tags: bool,
}

impl Lexis {
    /// Whether a bare symbol may be a file's name, as in `(require stuff.scm)`.
    pub fn has_bare_file_names(self) -> bool {
        self != Lexis::Standard
    }

    #[inline]
    pub(crate) fn rules(self) -> Rules {
        let is_standard = self == Lexis::Standard;
        Rules {
            square_brackets: is_standard,
            symbol_escapes: is_standard,
            nested_comments: is_standard,
            checked_string_escapes: is_standard,
            continuation_drops_indent: is_standard,
            loose_dots: !is_standard,
            fixed_hash_syntax: is_standard,
            short_vector_tags: !is_standard,
        }
    }
}
