//! Pairs, lists and boxes, and the predicates on values of any type.

use super::{ANY, Primitive, pairwise, primitive};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::value::{Object, Pair, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("eq? eqv?", 2, 2, |m, a| Ok(m.eqv(a[0], a[1]).into())),
    primitive("equal? equivalent?", 2, 2, |m, a| Ok(m.equal(a[0], a[1])?.into())),
    primitive("not", 1, 1, |_, a| Ok((!a[0].is_true()).into())),
    primitive("boolean?", 1, 1, |_, a| Ok(matches!(a[0], Value::False | Value::True).into())),
    primitive("boolean=? symbol=?", 2, ANY, |m, a| pairwise(a, |x, y| Ok(m.eqv(x, y)))),
    primitive("void", 0, ANY, |_, _| Ok(Value::Void)),
    primitive("pair?", 1, 1, |_, a| Ok(matches!(a[0], Value::Pair(_)).into())),
    primitive("atom?", 1, 1, |_, a| Ok((!matches!(a[0], Value::Pair(_))).into())),
    primitive("null?", 1, 1, |_, a| Ok(a[0].is_null().into())),
    primitive("list? proper-list?", 1, 1, |m, a| Ok(m.walk(a[0], drop)?.is_some_and(Value::is_null).into())),
    primitive("cons weak-cons ephemeron-cons", 2, 2, |m, a| Ok(m.cons(a[0], a[1]))),
    primitive("car", 1, 1, |m, a| m.car(a[0])),
    primitive("cdr", 1, 1, |m, a| m.cdr(a[0])),
    primitive("caar", 1, 1, |m, a| m.car(m.car(a[0])?)),
    primitive("cadr", 1, 1, |m, a| m.car(m.cdr(a[0])?)),
    primitive("cdar", 1, 1, |m, a| m.cdr(m.car(a[0])?)),
    primitive("cddr", 1, 1, |m, a| m.cdr(m.cdr(a[0])?)),
    primitive("set-car!", 2, 2, |m, a| m.pair_mut(a[0]).map(|pair| pair.car = a[1]).map(|()| Value::Void)),
    primitive("set-cdr!", 2, 2, |m, a| m.pair_mut(a[0]).map(|pair| pair.cdr = a[1]).map(|()| Value::Void)),
    primitive("list", 0, ANY, |m, a| Ok(m.list(a))),
    primitive("cons* list*", 1, ANY, cons_all),
    primitive("make-list", 1, 2, make_list),
    primitive("length", 1, 1, |m, a| length(m, a[0])),
    primitive("append", 0, ANY, append),
    primitive("append!", 0, ANY, append_in_place),
    primitive("reverse reverse!", 1, 1, |m, a| {
        Ok(m.items(a[0])?.into_iter().fold(Value::Null, |rest, item| m.cons(item, rest)))
    }),
    primitive("list-tail", 2, 2, |m, a| tail(m, a[0], a[1])),
    primitive("list-ref", 2, 2, |m, a| m.car(tail(m, a[0], a[1])?)),
    primitive("list-set!", 3, 3, |m, a| set_item(m, a[0], a[1], a[2])),
    primitive("list-head", 2, 2, head),
    primitive("list-copy", 1, 1, |m, a| {
        m.items_and_tail(a[0]).map(|(items, tail)| m.list_onto(&items, tail))
    }),
    primitive("last-pair", 1, 1, |m, a| last_pair(m, a[0])),
    primitive("iota", 1, 3, iota),
    primitive("enumerate", 1, 1, |m, a| iota(m, &[length(m, a[0])?])),
    primitive("box box-immutable", 1, 1, |m, a| Ok(m.make(Object::Box(a[0])))),
    primitive("box?", 1, 1, |m, a| Ok(matches!(m.object(a[0]), Some(Object::Box(_))).into())),
    primitive("unbox", 1, 1, |m, a| match m.object(a[0]) {
        Some(Object::Box(content)) => Ok(*content),
        _ => Err(Stop::expected("a box", a[0])),
    }),
    primitive("set-box!", 2, 2, |m, a| content(m, a[0]).map(|content| *content = a[1]).map(|()| Value::Void)),
];

/// `caddr` and its like.
pub(super) fn composed_accessor(m: &mut Machine<'_>, name: &str) -> Option<Value> {
    /// The path has a bit for each step, first step lowest, set for a cdr, and then a final set bit.
    static FOLLOW: Primitive = primitive("cxr", 2, 2, |m, a| {
        let path = a[0].index()?.max(1);
        (0..path.ilog2())
            .try_fold(a[1], |pair, step| if path >> step & 1 == 1 { m.cdr(pair) } else { m.car(pair) })
    });
    let letters = name.strip_prefix('c')?.strip_suffix('r')?;
    let is_path =
        matches!(letters.len(), 3 | 4) && letters.bytes().all(|letter| matches!(letter, b'a' | b'd'));
    let path = || letters.bytes().fold(1, |path, letter| path << 1 | i64::from(letter == b'd'));
    is_path.then(|| m.partial(&FOLLOW, &[Value::Int(path())]))
}

pub(super) fn cons_all(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    Ok(a.split_last().map_or(Value::Null, |(tail, items)| m.list_onto(items, *tail)))
}

pub(crate) fn append(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let Some((tail, lists)) = a.split_last() else { return Ok(Value::Null) };
    lists.iter().rev().try_fold(*tail, |tail, list| m.items(*list).map(|items| m.list_onto(&items, tail)))
}

fn append_in_place(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let Some((tail, lists)) = a.split_last() else { return Ok(Value::Null) };
    lists.iter().rev().filter(|list| !list.is_null()).try_fold(*tail, |tail, list| {
        m.pair_mut(last_pair(m, *list)?)?.cdr = tail;
        Ok(*list)
    })
}

fn make_list(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let count = a[0].index()?;
    m.budget.reserve(count, size_of::<Pair>())?;
    Ok((0..count).fold(Value::Null, |rest, _| m.cons(a.get(1).copied().unwrap_or_default(), rest)))
}

fn length(m: &Machine<'_>, list: Value) -> Outcome {
    let mut count = 0usize;
    match m.walk(list, |_| count += 1)? {
        Some(Value::Null) => Ok(count.into()),
        _ => Err(Stop::expected("a proper list", list)),
    }
}

pub(super) fn tail(m: &Machine<'_>, list: Value, count: Value) -> Outcome {
    (0..count.index()?).try_fold(list, |rest, _| m.budget.spend(1).and_then(|()| m.cdr(rest)))
}

pub(super) fn set_item(m: &mut Machine<'_>, list: Value, index: Value, item: Value) -> Outcome {
    m.pair_mut(tail(m, list, index)?)?.car = item;
    Ok(Value::Void)
}

fn head(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let (mut items, mut rest) = (Vec::new(), a[0]);
    for _ in 0..a[1].index()? {
        m.budget.reserve(items.len(), size_of::<Pair>())?;
        items.push(m.car(rest)?);
        rest = m.cdr(rest)?;
    }
    Ok(m.list(&items))
}

fn last_pair(m: &Machine<'_>, mut list: Value) -> Outcome {
    while let next @ Value::Pair(_) = m.cdr(list)? {
        m.budget.spend(1)?;
        list = next;
    }
    Ok(list)
}

fn iota(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let count = a[0].index()?;
    m.budget.reserve(count, size_of::<Pair>() + size_of::<Value>())?;
    let (mut next, step) =
        (a.get(1).copied().unwrap_or(Value::Int(0)), a.get(2).copied().unwrap_or(Value::Int(1)));
    let mut items = Vec::with_capacity(count);
    for _ in 0..count {
        items.push(next);
        next = m.arithmetic(crate::sandbox::number::Operation::Add, next, step)?;
    }
    Ok(m.list(&items))
}

fn content<'m>(m: &'m mut Machine<'_>, value: Value) -> Outcome<&'m mut Value> {
    match m.object_mut(value) {
        Some(Object::Box(content)) => Ok(content),
        _ => Err(Stop::expected("a box", value)),
    }
}
