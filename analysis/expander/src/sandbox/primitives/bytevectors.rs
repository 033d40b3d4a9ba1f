//! Bytevectors. The native byte order is little-endian.

use num_bigint::BigInt;
use num_traits::Signed;

use super::{ANY, Primitive, primitive};
use crate::sandbox::data::{at, copy_into, range, set_at};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::number::afford;
use crate::sandbox::value::{Object, Pair, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("bytevector? byte-vector?", 1, 1, |m, a| {
        Ok(matches!(m.object(a[0]), Some(Object::Bytevector(_))).into())
    }),
    primitive("bytevector byte-vector", 0, ANY, from_bytes),
    primitive("make-bytevector make-byte-vector", 1, 2, |m, a| {
        m.budget.reserve(a[0].index()?, 1)?;
        Ok(m.make(Object::Bytevector(vec![a.get(1).map_or(Ok(0), |fill| byte(*fill))?; a[0].index()?])))
    }),
    primitive("bytevector-length", 1, 1, |m, a| Ok(contents(m, a[0])?.len().into())),
    primitive("bytevector=?", 2, 2, |m, a| Ok((slice(m, &a[..1])? == slice(m, &a[1..])?).into())),
    primitive("bytevector-u8-ref byte-vector-ref", 2, 2, |m, a| {
        Ok(Value::Int(at(contents(m, a[0])?, a[1])?.into()))
    }),
    primitive("bytevector-s8-ref", 2, 2, |m, a| {
        Ok(Value::Int(at(contents(m, a[0])?, a[1])?.cast_signed().into()))
    }),
    primitive("bytevector-u8-set! bytevector-s8-set! byte-vector-set!", 3, 3, |m, a| {
        set_at(bytes(m, a[0])?, a[1], byte(a[2])?)
    }),
    primitive("bytevector-fill!", 2, 2, |m, a| {
        let filled = vec![byte(a[1])?; slice(m, &a[..1])?.len()];
        copy_into(bytes(m, a[0])?, Value::Int(0), &filled)
    }),
    primitive("bytevector-copy bytevector->immutable-bytevector", 1, 3, |m, a| {
        slice(m, a).map(|it| m.make(Object::Bytevector(it)))
    }),
    primitive("bytevector-copy!", 5, 5, |m, a| {
        let from = slice(m, &[a[0], a[1], (a[1].index()? + a[4].index()?).into()])?;
        copy_into(bytes(m, a[2])?, a[3], &from)
    }),
    primitive("r7rs:bytevector-copy!", 3, 5, |m, a| {
        let from = slice(m, &a[2..])?;
        copy_into(bytes(m, a[0])?, a[1], &from)
    }),
    primitive("bytevector-append", 0, ANY, |m, a| {
        let mut all = Vec::new();
        for part in a {
            all.extend(slice(m, &[*part])?);
            m.budget.reserve(all.len(), 1)?;
        }
        Ok(m.make(Object::Bytevector(all)))
    }),
    primitive("bytevector->u8-list", 1, 1, |m, a| to_list(m, a[0])),
    primitive("u8-list->bytevector", 1, 1, |m, a| from_bytes(m, &m.items(a[0])?)),
    primitive("string->utf8", 1, 3, |m, a| {
        super::strings::slice(m, a).map(|it| m.make(Object::Bytevector(it.to_string().into())))
    }),
    primitive("utf8->string", 1, 3, |m, a| {
        let bytes = slice(m, a)?;
        m.budget.reserve(bytes.len(), size_of::<char>())?;
        Ok(m.make_string(&*String::from_utf8_lossy(&bytes)))
    }),
    primitive("native-endianness", 0, 0, |m, _| Ok(m.make_symbol("little"))),
    primitive("bytevector-uint-ref", 4, 4, |m, a| get(m, &[Value::False, a[3], a[0], a[1], a[2]])),
    primitive("bytevector-sint-ref", 4, 4, |m, a| get(m, &[Value::True, a[3], a[0], a[1], a[2]])),
    primitive("bytevector-uint-set! bytevector-sint-set!", 5, 5, |m, a| {
        put(m, &[a[4], a[0], a[1], a[2], a[3]])
    }),
];

/// `bytevector-u16-ref`, `bytevector-s32-native-set!` and their like.
pub(super) fn sized_accessor(m: &mut Machine<'_>, name: &str) -> Option<Value> {
    static GET: Primitive = primitive("bytevector-ref", 4, 5, get);
    static PUT: Primitive = primitive("bytevector-set!", 4, 5, put);
    let (kind, operation) = name.strip_prefix("bytevector-")?.split_once('-')?;
    let size = Value::Int(kind.strip_prefix(['u', 's'])?.parse::<i64>().ok()? / 8);
    match operation.trim_start_matches("native-") {
        "ref" => Some(m.partial(&GET, &[kind.starts_with('s').into(), size])),
        "set!" => Some(m.partial(&PUT, &[size])),
        _ => None,
    }
}

/// Takes whether the integer is signed, its size, the bytevector, the index and perhaps the byte order.
fn get(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let mut part = slice(m, &[a[2], a[3], (a[3].index()? + a[1].index()?).into()])?;
    afford(part.len() as u64 * 8, &m.budget)?;
    if is_big_endian(m, a.get(4)) {
        part.reverse();
    }
    part.extend((!a[0].is_true()).then_some(0));
    Ok(m.make_like(BigInt::from_signed_bytes_le(&part), &[]))
}

/// Takes the size, the bytevector, the index, the integer and perhaps the byte order.
fn put(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let (size, number) = (a[0].index()?, m.integer(a[3])?);
    afford((size as u64).saturating_mul(8), &m.budget)?;
    let mut part = number.to_signed_bytes_le();
    part.resize(size, if number.is_negative() { u8::MAX } else { 0 });
    if is_big_endian(m, a.get(4)) {
        part.reverse();
    }
    copy_into(bytes(m, a[1])?, a[2], &part)
}

fn is_big_endian(m: &Machine<'_>, order: Option<&Value>) -> bool {
    order.and_then(|order| m.as_symbol(*order)).is_some_and(|name| name.as_str() == "big")
}

pub(super) fn to_list(m: &mut Machine<'_>, bytevector: Value) -> Outcome {
    let bytes = slice(m, &[bytevector])?;
    m.budget.reserve(bytes.len(), size_of::<Pair>())?;
    Ok(bytes.into_iter().rev().fold(Value::Null, |rest, byte| m.cons(Value::Int(byte.into()), rest)))
}

fn byte(value: Value) -> Outcome<u8> {
    match value {
        Value::Int(number @ -128..=255) => Ok(number as u8),
        _ => Err(Stop::expected("a byte", value)),
    }
}

fn from_bytes(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let bytes = a.iter().map(|item| byte(*item)).collect::<Outcome<_>>()?;
    Ok(m.make(Object::Bytevector(bytes)))
}

fn contents<'m>(m: &'m Machine<'_>, value: Value) -> Outcome<&'m [u8]> {
    match m.object(value) {
        Some(Object::Bytevector(bytes)) => Ok(bytes),
        _ => Err(Stop::expected("a bytevector", value)),
    }
}

fn bytes<'m>(m: &'m mut Machine<'_>, value: Value) -> Outcome<&'m mut [u8]> {
    match m.object_mut(value) {
        Some(Object::Bytevector(bytes)) => Ok(bytes),
        _ => Err(Stop::expected("a bytevector", value)),
    }
}

/// The part of a bytevector that an optional start and end give.
fn slice(m: &mut Machine<'_>, a: &[Value]) -> Outcome<Vec<u8>> {
    let part = range(&a[1..], contents(m, a[0])?.len())?;
    m.budget.spend(part.len() / 16)?;
    Ok(contents(m, a[0])?[part].to_vec())
}
