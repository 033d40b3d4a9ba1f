//! Vectors.

use super::{ANY, Primitive, primitive};
use crate::sandbox::data::{at, copy_into, range, set_at};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::value::{Object, Pair, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("vector?", 1, 1, |m, a| Ok(matches!(m.object(a[0]), Some(Object::Vector(..))).into())),
    primitive("vector immutable-vector", 0, ANY, |m, a| Ok(m.make_vector(a.to_vec()))),
    primitive("make-vector", 1, 2, |m, a| {
        m.budget.reserve(a[0].index()?, size_of::<Value>())?;
        Ok(m.make_vector(vec![a.get(1).copied().unwrap_or(Value::Int(0)); a[0].index()?]))
    }),
    primitive("vector-length", 1, 1, |m, a| Ok(m.vector(a[0])?.len().into())),
    primitive("vector-ref", 2, 2, |m, a| at(m.vector(a[0])?, a[1])),
    primitive("vector-set! vector-set-fixnum!", 3, 3, |m, a| set_at(items(m, a[0])?, a[1], a[2])),
    primitive("vector->list", 1, 3, |m, a| {
        let items = slice(m, a)?;
        m.budget.reserve(items.len(), size_of::<Pair>())?;
        Ok(m.list(&items))
    }),
    primitive("list->vector", 1, 1, from_list),
    primitive("vector-copy vector->immutable-vector subvector", 1, 3, |m, a| {
        slice(m, a).map(|items| m.make_vector(items))
    }),
    primitive("vector-append", 0, ANY, append),
    primitive("vector-fill!", 2, 4, |m, a| {
        let part = range(&a[2..], m.vector(a[0])?.len())?;
        m.budget.spend(part.len())?;
        items(m, a[0])?[part].fill(a[1]);
        Ok(Value::Void)
    }),
    primitive("r7rs:vector-copy!", 3, 5, |m, a| {
        let from = slice(m, &a[2..])?;
        copy_into(items(m, a[0])?, a[1], &from)
    }),
];

pub(super) fn from_list(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    m.items(a[0]).map(|items| m.make_vector(items))
}

pub(crate) fn append(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let mut all = Vec::new();
    for vector in a {
        let items = m.vector(*vector)?;
        m.budget.reserve(all.len() + items.len(), size_of::<Value>())?;
        all.extend_from_slice(items);
    }
    Ok(m.make_vector(all))
}

/// The part of a vector that an optional start and end give.
pub(super) fn slice(m: &Machine<'_>, a: &[Value]) -> Outcome<Vec<Value>> {
    let items = m.vector(a[0])?;
    let part = range(&a[1..], items.len())?;
    m.budget.spend(part.len())?;
    Ok(items[part].to_vec())
}

pub(crate) fn items<'m>(m: &'m mut Machine<'_>, value: Value) -> Outcome<&'m mut [Value]> {
    match m.object_mut(value) {
        Some(Object::Vector(items, _)) => Ok(items),
        _ => Err(Stop::expected("a vector", value)),
    }
}
