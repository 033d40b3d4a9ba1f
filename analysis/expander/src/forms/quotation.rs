//! `quote` and `quasiquote`.

use crate::engine::Handler::Expression;
use crate::engine::{Expander, Forms, Use};
use crate::macros::Engine;
use crate::model::*;

pub(super) static FORMS: Forms = &[
    ("quote", Expression(quote)),
    ("quasiquote", Expression(quasiquote)),
    ("options", Expression(|cx, it| Some(options_form(cx, it)))),
];

/// A run of a list under construction.
enum Piece {
    Item(Expr),
    Spliced(Expr),
}

fn quote(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [datum] = it.operands else { return None };
    cx.note_quoted(datum);
    Some(cx.constant(datum))
}

/// A form such as `(file-options no-create)`, whose operands are symbols.
fn options_form(cx: &mut Expander, it: Use) -> Expr {
    let (keyword, folder) =
        (it.builtin_name(), it.keyword.and_then(Builtin::of).map_or("", |it| it.table().name));
    let mut lines = scheme_dialects::file(folder, "options.txt").lines();
    let known = lines.find_map(|line| line.strip_prefix(keyword)?.strip_prefix(' '));
    if let Some(known) = known.filter(|_| !cx.profile.namesakes) {
        for operand in it.operands.iter().filter(|it| !known.split(' ').any(|word| it.is_spelt(word))) {
            let help = format!("its symbols are: {}", known.replace(' ', ", "));
            cx.invalid_with(operand, format!("this is not a symbol of `{keyword}`"), Some(help));
        }
    }
    match (keyword, known, it.operands) {
        ("file-options", Some(known), members) => {
            let span = it.form.span();
            let symbol = |word| Syntax::built(Datum::Identifier(Identifier::plain(Name::new(word))), span);
            let parts = [known.split(' ').map(symbol).collect(), members.to_vec()];
            let parts = parts.map(|items| cx.constant(&Syntax::built_list(items, span)));
            cx.intrinsic(Intrinsic::EnumSet, parts.into())
        }
        (_, Some(_), [symbol]) if symbol.name().is_some() => cx.constant(symbol),
        _ => cx.unknown(it.name()),
    }
}

fn quasiquote(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [template] = it.operands else { return None };
    if cx.at().quotes_code {
        cx.preview_data_later(template, it.scope);
    }
    Some(quasi(cx, template, 0, it.scope).unwrap_or_else(|| cx.constant(template)))
}

/// The code that builds a template, or `None` if it is a constant.
fn quasi(cx: &mut Expander, form: &Syntax, level: usize, scope: Scope) -> Option<Expr> {
    cx.spend(1);
    with_stack(|| match form.datum() {
        Datum::List(list) => quasi_list(cx, form, list.items(), list.tail(), level, scope),
        Datum::Vector(items) => {
            let pieces = quasi_items(cx, items, level, scope);
            let list = join(cx, form, items, pieces, None, None)?;
            Some(cx.intrinsic(Intrinsic::ListToVector, vec![list]))
        }
        Datum::Box(content) => {
            quasi(cx, content, level, scope).map(|value| cx.call_primitive("box", [value]))
        }
        _ => None,
    })
}

fn quasi_list(
    cx: &mut Expander,
    form: &Syntax,
    items: &[Syntax],
    tail: Option<&Syntax>,
    level: usize,
    scope: Scope,
) -> Option<Expr> {
    let (mut own, mut level, mut end) = (items, level, None);
    match (items, tail) {
        // `(a . ,b)` reads as `(a unquote b)`.
        ([before @ .., keyword, value], None) if level == 0 && cx.is_keyword(keyword, scope, "unquote") => {
            (own, end) = (before, Some(cx.expr(value, scope)));
        }
        ([before @ .., keyword, value], None)
            if level == 0
                && !before.is_empty()
                && !keyword.is_written()
                && cx.is_keyword(keyword, scope, "unquote-splicing") =>
        {
            (own, end) = (before, Some(cx.expr(value, scope)));
        }
        ([keyword, _], None) if cx.is_keyword(keyword, scope, "quasiquote") => level += 1,
        ([keyword, ..], None) if level > 0 && is_unquoting(cx, keyword, scope).is_some() => level -= 1,
        ([before @ .., keyword, value], None) if level > 0 && cx.is_keyword(keyword, scope, "unquote") => {
            let inner = Syntax::built_list(vec![keyword.clone(), value.clone()], form.span());
            (own, end) =
                (before, Some(quasi(cx, &inner, level, scope).unwrap_or_else(|| cx.constant(&inner))));
        }
        _ => {}
    }
    let pieces = quasi_items(cx, own, level, scope);
    let end = end.or_else(|| quasi(cx, tail?, level, scope));
    join(cx, form, own, pieces, end, tail)
}

/// For each item, what it stands for unless it is a constant.
fn quasi_items(cx: &mut Expander, items: &[Syntax], level: usize, scope: Scope) -> Vec<Option<Vec<Piece>>> {
    let piece = |item: &Syntax| {
        if let Some([keyword, values @ ..]) = item.as_proper().filter(|_| level == 0)
            && let Some(piece) = is_unquoting(cx, keyword, scope)
        {
            return Some(cx.exprs(values, scope).into_iter().map(piece).collect());
        }
        quasi(cx, item, level, scope).map(|value| vec![Piece::Item(value)])
    };
    items.iter().map(piece).collect()
}

fn is_unquoting(cx: &mut Expander, keyword: &Syntax, scope: Scope) -> Option<fn(Expr) -> Piece> {
    match cx.is_keyword(keyword, scope, "unquote") {
        true => Some(Piece::Item),
        false => {
            cx.is_keyword(keyword, scope, "unquote-splicing").then_some(Piece::Spliced as fn(Expr) -> Piece)
        }
    }
}

fn join(
    cx: &mut Expander,
    form: &Syntax,
    items: &[Syntax],
    pieces: Vec<Option<Vec<Piece>>>,
    end: Option<Expr>,
    tail: Option<&Syntax>,
) -> Option<Expr> {
    if end.is_none() && pieces.iter().all(Option::is_none) {
        return None;
    }
    let empty = || Syntax::built_list(Vec::new(), form.span());
    let mut is_empty = end.is_none() && tail.is_none();
    let mut rest = end.unwrap_or_else(|| cx.constant(&tail.cloned().unwrap_or_else(empty)));
    let mut run = Vec::new();
    for (item, pieces) in items.iter().zip(pieces).rev() {
        for piece in pieces.unwrap_or_else(|| vec![Piece::Item(cx.constant(item))]).into_iter().rev() {
            rest = match piece {
                Piece::Item(value) => {
                    run.push(value);
                    rest
                }
                // What is spliced in last need not be a list.
                Piece::Spliced(list) if is_empty => list,
                Piece::Spliced(list) => {
                    cx.intrinsic(Intrinsic::Append, vec![list, cons_onto(cx, &mut run, rest)])
                }
            };
            is_empty = false;
        }
    }
    Some(cons_onto(cx, &mut run, rest))
}

fn cons_onto(cx: &Expander, reversed: &mut Vec<Expr>, rest: Expr) -> Expr {
    match reversed.is_empty() {
        true => rest,
        false => cx.intrinsic(Intrinsic::Cons, reversed.drain(..).rev().chain([rest]).collect()),
    }
}
