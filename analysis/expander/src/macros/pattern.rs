//! Compiles patterns, binding their variables.

use super::{Pattern, Sequence};
use crate::expander::Expander;
use crate::limits::with_stack;
use crate::meaning::Meaning;
use crate::syntax::{Datum, Syntax};
use crate::{BindingId, BindingKind};

/// The identifiers that are special in the patterns and templates of one macro.
#[derive(Clone, Copy, Default)]
pub(crate) struct Vocabulary<'a> {
    pub(crate) literals: &'a [Syntax],
    /// R7RS's replacement for `...`.
    pub(crate) ellipsis: Option<&'a Syntax>,
}

impl Vocabulary<'_> {
    fn has_literal(&self, form: &Syntax) -> bool {
        self.literals.iter().any(|literal| same_key(literal, form))
    }
}

fn same_key(a: &Syntax, b: &Syntax) -> bool {
    a.as_identifier().zip(b.as_identifier()).is_some_and(|(a, b)| a.key() == b.key())
}

impl Expander<'_> {
    /// Binds the pattern's variables in `scope`, and gives them in the order of their slots.
    pub(crate) fn pattern(
        &mut self,
        form: &Syntax,
        words: Vocabulary<'_>,
        scope: u32,
    ) -> (Pattern, Vec<BindingId>) {
        let mut variables = Vec::new();
        (self.next_pattern(form, words, &mut variables, scope), variables)
    }

    /// A pattern whose slots follow those of `variables`.
    pub(crate) fn next_pattern(
        &mut self,
        form: &Syntax,
        words: Vocabulary<'_>,
        variables: &mut Vec<BindingId>,
        scope: u32,
    ) -> Pattern {
        Compiler { expander: self, words, scope, variables }.pattern(form, 0)
    }

    pub(crate) fn is_ellipsis(&mut self, form: &Syntax, words: Vocabulary<'_>, scope: u32) -> bool {
        let is_one = match words.ellipsis {
            Some(ellipsis) => same_key(ellipsis, form),
            None => self.is_keyword(form, scope, "..."),
        };
        is_one && !words.has_literal(form)
    }
}

struct Compiler<'c, 'a> {
    expander: &'c mut Expander<'a>,
    words: Vocabulary<'c>,
    scope: u32,
    variables: &'c mut Vec<BindingId>,
}

impl Compiler<'_, '_> {
    fn pattern(&mut self, form: &Syntax, depth: usize) -> Pattern {
        with_stack(|| match form.datum() {
            Datum::Identifier(_) => self.identifier(form, depth),
            Datum::List(list) => match list.items() {
                [escape, escaped] if self.is_ellipsis(escape) && self.is_ellipsis(escaped) => {
                    Pattern::Literal(escaped.clone())
                }
                items => Pattern::List(self.sequence(items, list.tail(), depth)),
            },
            Datum::Vector(items) => Pattern::Vector(self.sequence(items, None, depth)),
            Datum::Box(content) => Pattern::Box(Box::new(self.pattern(content, depth))),
            // What the expander puts in place of a rule's keyword.
            Datum::Other if !form.is_written() => Pattern::Any,
            _ => Pattern::Atom(form.clone()),
        })
    }

    fn identifier(&mut self, form: &Syntax, depth: usize) -> Pattern {
        if self.words.has_literal(form) {
            self.expander.mention_later(form, self.scope);
            return Pattern::Literal(form.clone());
        }
        if self.is_ellipsis(form) {
            self.expander.invalid(form, "an ellipsis must follow a pattern, once in a list");
            return Pattern::Any;
        }
        if self.expander.is_keyword(form, self.scope, "_") {
            return Pattern::Any;
        }
        let variable =
            self.expander.bind(form, self.scope, BindingKind::PatternVariable, Meaning::Pattern(depth));
        self.variables.push(variable);
        Pattern::Variable(self.variables.len() - 1)
    }

    fn sequence(&mut self, items: &[Syntax], tail: Option<&Syntax>, depth: usize) -> Box<Sequence> {
        let ellipsis = items.iter().skip(1).position(|item| self.is_ellipsis(item));
        let before = self.all(&items[..ellipsis.unwrap_or(items.len())], depth);
        let repeated = ellipsis.map(|at| {
            let first = self.variables.len();
            (self.pattern(&items[at], depth + 1), first..self.variables.len())
        });
        let after = self.all(ellipsis.map_or(&[], |at| &items[at + 2..]), depth);
        Box::new(Sequence { before, repeated, after, tail: tail.map(|tail| self.pattern(tail, depth)) })
    }

    fn all(&mut self, items: &[Syntax], depth: usize) -> Box<[Pattern]> {
        items.iter().map(|item| self.pattern(item, depth)).collect()
    }

    fn is_ellipsis(&mut self, form: &Syntax) -> bool {
        self.expander.is_ellipsis(form, self.words, self.scope)
    }
}
