//! Enumeration sets.

use super::{Primitive, primitive};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::value::{FALSE, Tag, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("make-enumeration", 1, 1, |m, a| make(m, a[0], |_, _| Ok(true))),
    primitive("enum-set?", 1, 1, |m, a| Ok(m.has_tag(Tag::EnumSet, a[0]).into())),
    primitive("enum-set-universe", 1, 1, |m, a| make(m, universe(m, a[0])?, |_, _| Ok(true))),
    primitive("enum-set-indexer", 1, 1, |m, a| {
        universe(m, a[0]).map(|universe| m.partial(&INDEX, &[universe]))
    }),
    primitive("enum-set-constructor", 1, 1, |m, a| {
        universe(m, a[0]).map(|universe| m.partial(&MAKE, &[universe]))
    }),
    primitive("enum-set->list", 1, 1, |m, a| members(m, a[0])),
    primitive("enum-set-member?", 2, 2, |m, a| has(m, a[1], a[0]).map(Value::from)),
    primitive("enum-set-subset?", 2, 2, |m, a| is_subset(m, a[0], a[1]).map(Value::from)),
    primitive("enum-set=?", 2, 2, |m, a| Ok((is_subset(m, a[0], a[1])? && is_subset(m, a[1], a[0])?).into())),
    primitive("enum-set-union", 2, 2, |m, a| {
        make(m, universe(m, a[0])?, |m, it| Ok(has(m, a[0], it)? || has(m, a[1], it)?))
    }),
    primitive("enum-set-intersection", 2, 2, |m, a| {
        make(m, universe(m, a[0])?, |m, it| Ok(has(m, a[0], it)? && has(m, a[1], it)?))
    }),
    primitive("enum-set-difference", 2, 2, |m, a| {
        make(m, universe(m, a[0])?, |m, it| Ok(has(m, a[0], it)? && !has(m, a[1], it)?))
    }),
    primitive("enum-set-complement", 1, 1, |m, a| {
        make(m, universe(m, a[0])?, |m, it| Ok(!has(m, a[0], it)?))
    }),
    primitive("enum-set-projection", 2, 2, |m, a| make(m, universe(m, a[1])?, |m, it| has(m, a[0], it))),
];

/// Takes a list of the universe's symbols and a list of the members.
pub(super) static MAKE: Primitive = primitive("enum-set-constructor", 2, 2, |m, a| {
    if !includes(m, a[0], a[1])? {
        return Err(Stop::expected("a list of the universe's symbols", a[1]));
    }
    make(m, a[0], |m, symbol| Ok(position(m, a[1], symbol)?.is_some()))
});

static INDEX: Primitive =
    primitive("enum-set-indexer", 2, 2, |m, a| Ok(position(m, a[0], a[1])?.map_or(FALSE, Value::from)));

fn make(m: &mut Machine<'_>, symbols: Value, keep: impl Fn(&Machine<'_>, Value) -> Outcome<bool>) -> Outcome {
    let (mut universe, mut members) = (Vec::new(), Vec::new());
    for symbol in m.items(symbols)? {
        m.budget.spend(universe.len())?;
        if !universe.iter().any(|earlier| m.eqv(*earlier, symbol)) {
            universe.push(symbol);
            members.extend(keep(m, symbol)?.then_some(symbol));
        }
    }
    let lists = [m.list(&universe), m.list(&members)];
    Ok(m.make_tagged(Tag::EnumSet, &lists))
}

fn universe(m: &Machine<'_>, set: Value) -> Outcome {
    m.fields(Tag::EnumSet, set).map(|[universe, _]| universe)
}

fn members(m: &Machine<'_>, set: Value) -> Outcome {
    m.fields(Tag::EnumSet, set).map(|[_, members]| members)
}

fn position(m: &Machine<'_>, list: Value, symbol: Value) -> Outcome<Option<usize>> {
    Ok(m.items(list)?.iter().position(|item| m.eqv(*item, symbol)))
}

fn has(m: &Machine<'_>, set: Value, symbol: Value) -> Outcome<bool> {
    Ok(position(m, members(m, set)?, symbol)?.is_some())
}

fn includes(m: &Machine<'_>, larger: Value, smaller: Value) -> Outcome<bool> {
    m.items(smaller)?
        .into_iter()
        .try_fold(true, |all, symbol| Ok(all && position(m, larger, symbol)?.is_some()))
}

fn is_subset(m: &Machine<'_>, a: Value, b: Value) -> Outcome<bool> {
    Ok(includes(m, universe(m, b)?, universe(m, a)?)? && includes(m, members(m, b)?, members(m, a)?)?)
}
