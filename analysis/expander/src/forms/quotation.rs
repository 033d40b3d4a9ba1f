//! `quote` and `quasiquote`.

use super::Use;
use crate::Builtin;
use crate::expander::Expander;
use crate::hygiene::Identifier;
use crate::limits::with_stack;
use crate::syntax::{Datum, Origin, Syntax};
use crate::tree::{Expr, Intrinsic};

/// A run of a list under construction.
enum Piece {
    Item(Expr),
    Spliced(Expr),
}

impl Expander<'_> {
    pub(super) fn quote(&mut self, it: Use<'_>) -> Option<Expr> {
        let [datum] = it.operands else { return None };
        let mut parts = Vec::from_iter((!datum.is_written() && self.is_certain()).then_some(datum));
        while let Some(part) = parts.pop().filter(|_| !self.is_out_of_steps()) {
            self.steps += 1;
            if part.name().is_some() && self.is_own(part.span()) {
                self.lints.quoted.insert(part.span());
            }
            parts.extend(part.parts().filter(|part| !part.is_written()));
        }
        Some(self.constant(datum))
    }

    /// A form such as `(file-options no-create)`, whose operands are symbols.
    pub(super) fn options_form(&mut self, it: Use<'_>) -> Expr {
        let keyword = it.keyword.and_then(Builtin::of).map_or("", |builtin| builtin.name());
        let mut lines = include_str!("../../data/options.txt").lines();
        let known = lines.find_map(|line| line.strip_prefix(keyword)?.strip_prefix(' '));
        if let Some(known) = known.filter(|_| self.dialect.is_strict()) {
            for operand in it.operands.iter().filter(|it| !known.split(' ').any(|word| it.is_spelt(word))) {
                let help = format!("its symbols are: {}", known.replace(' ', ", "));
                self.invalid_with(operand, format!("this is not a symbol of `{keyword}`"), Some(help));
            }
        }
        match (keyword, known, it.operands) {
            ("file-options", Some(known), members) => {
                let span = it.form.span();
                let mut symbol =
                    |word| Syntax::built(Datum::Identifier(Identifier::plain(self.names.get(word))), span);
                let parts = [known.split(' ').map(&mut symbol).collect(), members.to_vec()];
                let parts = parts.map(|items| self.constant(&Syntax::list(items, None, span, Origin::Built)));
                self.intrinsic(Intrinsic::EnumSet, parts.into())
            }
            (_, Some(_), [symbol]) if symbol.name().is_some() => self.constant(symbol),
            _ => self.unknown(it.name()),
        }
    }

    pub(super) fn quasiquote(&mut self, it: Use<'_>) -> Option<Expr> {
        let [template] = it.operands else { return None };
        if self.at.quotes_code {
            self.preview_data_later(template, it.scope);
        }
        Some(self.quasi(template, 0, it.scope).unwrap_or_else(|| self.constant(template)))
    }

    /// The code that builds a template, or `None` if it is a constant.
    fn quasi(&mut self, form: &Syntax, level: usize, scope: u32) -> Option<Expr> {
        self.steps += 1;
        with_stack(|| match form.datum() {
            Datum::List(list) => self.quasi_list(form, list.items(), list.tail(), level, scope),
            Datum::Vector(items) => {
                let pieces = self.quasi_items(items, level, scope);
                let list = self.join(form, items, pieces, None, None)?;
                Some(self.intrinsic(Intrinsic::ListToVector, vec![list]))
            }
            Datum::Box(content) => {
                self.quasi(content, level, scope).map(|value| self.call_primitive("box", [value]))
            }
            _ => None,
        })
    }

    fn quasi_list(
        &mut self,
        form: &Syntax,
        items: &[Syntax],
        tail: Option<&Syntax>,
        level: usize,
        scope: u32,
    ) -> Option<Expr> {
        let (mut own, mut level, mut end) = (items, level, None);
        match (items, tail) {
            // `(a . ,b)` reads as `(a unquote b)`.
            ([before @ .., keyword, value], None)
                if level == 0 && self.is_keyword(keyword, scope, "unquote") =>
            {
                (own, end) = (before, Some(self.expr(value, scope)));
            }
            ([before @ .., keyword, value], None)
                if level == 0
                    && !before.is_empty()
                    && !keyword.is_written()
                    && self.is_keyword(keyword, scope, "unquote-splicing") =>
            {
                (own, end) = (before, Some(self.expr(value, scope)));
            }
            ([keyword, _], None) if self.is_keyword(keyword, scope, "quasiquote") => level += 1,
            ([keyword, ..], None) if level > 0 && self.is_unquoting(keyword, scope).is_some() => level -= 1,
            ([before @ .., keyword, value], None)
                if level > 0 && self.is_keyword(keyword, scope, "unquote") =>
            {
                let inner =
                    Syntax::list(vec![keyword.clone(), value.clone()], None, form.span(), Origin::Built);
                (own, end) =
                    (before, Some(self.quasi(&inner, level, scope).unwrap_or_else(|| self.constant(&inner))));
            }
            _ => {}
        }
        let pieces = self.quasi_items(own, level, scope);
        let end = end.or_else(|| self.quasi(tail?, level, scope));
        self.join(form, own, pieces, end, tail)
    }

    /// For each item, what it stands for unless it is a constant.
    fn quasi_items(&mut self, items: &[Syntax], level: usize, scope: u32) -> Vec<Option<Vec<Piece>>> {
        let piece = |item: &Syntax| {
            if let Some([keyword, values @ ..]) = item.as_proper().filter(|_| level == 0)
                && let Some(piece) = self.is_unquoting(keyword, scope)
            {
                return Some(self.exprs(values, scope).into_iter().map(piece).collect());
            }
            self.quasi(item, level, scope).map(|value| vec![Piece::Item(value)])
        };
        items.iter().map(piece).collect()
    }

    fn is_unquoting(&mut self, keyword: &Syntax, scope: u32) -> Option<fn(Expr) -> Piece> {
        match self.is_keyword(keyword, scope, "unquote") {
            true => Some(Piece::Item),
            false => self
                .is_keyword(keyword, scope, "unquote-splicing")
                .then_some(Piece::Spliced as fn(Expr) -> Piece),
        }
    }

    fn join(
        &mut self,
        form: &Syntax,
        items: &[Syntax],
        pieces: Vec<Option<Vec<Piece>>>,
        end: Option<Expr>,
        tail: Option<&Syntax>,
    ) -> Option<Expr> {
        if end.is_none() && pieces.iter().all(Option::is_none) {
            return None;
        }
        let empty = || Syntax::list(Vec::new(), None, form.span(), Origin::Built);
        let mut is_empty = end.is_none() && tail.is_none();
        let mut rest = end.unwrap_or_else(|| self.constant(&tail.cloned().unwrap_or_else(empty)));
        let mut run = Vec::new();
        for (item, pieces) in items.iter().zip(pieces).rev() {
            for piece in pieces.unwrap_or_else(|| vec![Piece::Item(self.constant(item))]).into_iter().rev() {
                rest = match piece {
                    Piece::Item(value) => {
                        run.push(value);
                        rest
                    }
                    // What is spliced in last need not be a list.
                    Piece::Spliced(list) if is_empty => list,
                    Piece::Spliced(list) => {
                        self.intrinsic(Intrinsic::Append, vec![list, self.cons_onto(&mut run, rest)])
                    }
                };
                is_empty = false;
            }
        }
        Some(self.cons_onto(&mut run, rest))
    }

    fn cons_onto(&self, reversed: &mut Vec<Expr>, rest: Expr) -> Expr {
        match reversed.is_empty() {
            true => rest,
            false => self.intrinsic(Intrinsic::Cons, reversed.drain(..).rev().chain([rest]).collect()),
        }
    }
}
