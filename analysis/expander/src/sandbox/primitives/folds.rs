//! Applies procedures across lists, vectors and strings, and sorts.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{ANY, Primitive, primitive};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::value::{FALSE, Object, TRUE, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("map map-in-order", 2, ANY, |m, a| map(m, a[0], &a[1..]).map(|results| m.list(&results))),
    primitive("for-each", 2, ANY, |m, a| map(m, a[0], &a[1..]).map(|_| Value::Void)),
    primitive("exists ormap any or-map", 2, ANY, |m, a| search(m, a, FALSE)),
    primitive("for-all andmap every and-map", 2, ANY, |m, a| search(m, a, TRUE)),
    primitive("fold-left", 3, ANY, |m, a| {
        rows(m, &a[2..])?.into_iter().try_fold(a[1], |sum, mut row| {
            row.insert(0, sum);
            m.call(a[0], &row)
        })
    }),
    primitive("fold-right", 3, ANY, |m, a| {
        rows(m, &a[2..])?.into_iter().rev().try_fold(a[1], |sum, row| fold(m, a[0], row, sum))
    }),
    primitive("fold", 3, ANY, |m, a| {
        rows(m, &a[2..])?.into_iter().try_fold(a[1], |sum, row| fold(m, a[0], row, sum))
    }),
    primitive("vector-map", 2, ANY, |m, a| map_sequences(m, a).map(|results| m.make_vector(results))),
    primitive("vector-for-each string-for-each", 2, ANY, |m, a| map_sequences(m, a).map(|_| Value::Void)),
    primitive("string-map", 2, ANY, |m, a| {
        map_sequences(m, a).and_then(|results| super::strings::from_characters(m, &results))
    }),
    primitive("list-sort sort sort!", 2, 2, |m, a| {
        sorted(m, a[0], m.items(a[1])?).map(|items| m.list(&items))
    }),
    primitive("vector-sort", 2, 2, |m, a| {
        sorted(m, a[0], m.vector_items(a[1])?).map(|items| m.make_vector(items))
    }),
    primitive("vector-sort!", 2, 2, |m, a| sort_in_place(m, a[0], a[1])),
    primitive("r7rs:sort r7rs:sort!", 2, 2, |m, a| match m.vector(a[0]) {
        Ok(_) => sort_in_place(m, a[1], a[0]).map(|_| a[0]),
        Err(_) => sorted(m, a[1], m.items(a[0])?).map(|items| m.list(&items)),
    }),
    primitive("merge merge!", 3, 3, |m, a| {
        merged(m, a[0], &m.items(a[1])?, &m.items(a[2])?).map(|items| m.list(&items))
    }),
];

type Row = SmallVec<[Value; 2]>;

/// Visits the first items of the lists, then the second ones, and so on.
fn for_each_row(
    m: &mut Machine<'_>,
    lists: &[Value],
    mut visit: impl FnMut(&mut Machine<'_>, Row) -> Outcome<ControlFlow<()>>,
) -> Outcome<()> {
    let mut rests = Row::from_slice(lists);
    while rests.iter().all(|rest| matches!(rest, Value::Pair(_))) {
        m.budget.spend(rests.len())?;
        let mut row = Row::new();
        for rest in &mut rests {
            row.push(m.car(*rest)?);
            *rest = m.cdr(*rest)?;
        }
        if visit(m, row)?.is_break() {
            return Ok(());
        }
    }
    match rests.iter().zip(lists).find(|(rest, _)| !rest.is_null()) {
        Some((Value::Pair(_), _)) if m.profile.checked_arguments => {
            Err(Stop::misuse("the lists differ in length"))
        }
        Some((_, list)) if m.profile.checked_arguments => Err(Stop::expected("a proper list", *list)),
        _ => Ok(()),
    }
}

fn rows(m: &mut Machine<'_>, lists: &[Value]) -> Outcome<Vec<Row>> {
    let mut rows = Vec::new();
    for_each_row(m, lists, |m, row| {
        m.budget.reserve(rows.len(), size_of::<Row>() + size_of_val(&*row))?;
        rows.push(row);
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(rows)
}

fn fold(m: &mut Machine<'_>, procedure: Value, mut row: Row, sum: Value) -> Outcome {
    row.push(sum);
    m.call(procedure, &row)
}

pub(super) fn map(m: &mut Machine<'_>, procedure: Value, lists: &[Value]) -> Outcome<Vec<Value>> {
    let mut results = Vec::new();
    for_each_row(m, lists, |m, row| {
        m.budget.reserve(results.len(), size_of::<Value>())?;
        results.push(m.call(procedure, &row)?);
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(results)
}

/// `map` on sequences of any kind.
pub(crate) fn map_sequences(m: &mut Machine<'_>, a: &[Value]) -> Outcome<Vec<Value>> {
    let lists =
        a[1..].iter().map(|sequence| super::sequences::as_list(m, *sequence)).collect::<Outcome<Row>>()?;
    map(m, a[0], &lists)
}

/// Gives the first result whose truth differs from that of `neutral`, or else the last.
fn search(m: &mut Machine<'_>, a: &[Value], neutral: Value) -> Outcome {
    let mut result = neutral;
    for_each_row(m, &a[1..], |m, row| {
        result = m.call(a[0], &row)?;
        let is_decided = result.is_true() != neutral.is_true();
        Ok(if is_decided { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    Ok(result)
}

/// A stable merge sort that copes with any predicate.
fn sorted(m: &mut Machine<'_>, less: Value, mut items: Vec<Value>) -> Outcome<Vec<Value>> {
    if items.len() < 2 {
        return Ok(items);
    }
    let later = items.split_off(items.len() / 2);
    let (earlier, later) = (sorted(m, less, items)?, sorted(m, less, later)?);
    merged(m, less, &earlier, &later)
}

fn merged<'v>(
    m: &mut Machine<'_>,
    less: Value,
    mut earlier: &'v [Value],
    mut later: &'v [Value],
) -> Outcome<Vec<Value>> {
    let mut items = Vec::with_capacity(earlier.len() + later.len());
    while let ([a, ..], [b, ..]) = (earlier, later) {
        let side = if m.call(less, &[*b, *a])?.is_true() { &mut later } else { &mut earlier };
        items.extend(side.split_off_first());
    }
    items.extend(earlier.iter().chain(later));
    Ok(items)
}

fn sort_in_place(m: &mut Machine<'_>, less: Value, vector: Value) -> Outcome {
    let sorted = sorted(m, less, m.vector_items(vector)?)?;
    if let Some(Object::Vector(items, _)) = m.object_mut(vector) {
        *items = sorted;
    }
    Ok(Value::Void)
}
