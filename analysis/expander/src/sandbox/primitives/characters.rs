//! Characters.

use std::cmp::Ordering;
use std::convert::identity;

use super::{ANY, Primitive, pairwise, primitive};
use crate::sandbox::machine::{Outcome, Stop};
use crate::sandbox::value::{FALSE, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("char?", 1, 1, |_, a| Ok(matches!(a[0], Value::Char(_)).into())),
    primitive("char->integer", 1, 1, |_, a| Ok(Value::Int(a[0].char()? as i64))),
    primitive("integer->char", 1, 1, |_, a| {
        let character = u32::try_from(a[0].int()?).ok().and_then(char::from_u32);
        character.map(Value::from).ok_or_else(|| Stop::expected("a Unicode scalar value", a[0]))
    }),
    primitive("char-", 2, 2, |_, a| Ok(Value::Int(a[0].char()? as i64 - a[1].char()? as i64))),
    primitive("char=?", 1, ANY, |_, a| ordered(a, identity, Ordering::is_eq)),
    primitive("char<?", 1, ANY, |_, a| ordered(a, identity, Ordering::is_lt)),
    primitive("char>?", 1, ANY, |_, a| ordered(a, identity, Ordering::is_gt)),
    primitive("char<=?", 1, ANY, |_, a| ordered(a, identity, Ordering::is_le)),
    primitive("char>=?", 1, ANY, |_, a| ordered(a, identity, Ordering::is_ge)),
    primitive("char-ci=?", 1, ANY, |_, a| ordered(a, fold, Ordering::is_eq)),
    primitive("char-ci<?", 1, ANY, |_, a| ordered(a, fold, Ordering::is_lt)),
    primitive("char-ci>?", 1, ANY, |_, a| ordered(a, fold, Ordering::is_gt)),
    primitive("char-ci<=?", 1, ANY, |_, a| ordered(a, fold, Ordering::is_le)),
    primitive("char-ci>=?", 1, ANY, |_, a| ordered(a, fold, Ordering::is_ge)),
    primitive("char-upcase char-titlecase", 1, 1, |_, a| Ok(Value::from(upper(a[0].char()?)))),
    primitive("char-downcase", 1, 1, |_, a| Ok(Value::from(lower(a[0].char()?)))),
    primitive("char-foldcase", 1, 1, |_, a| Ok(Value::from(fold(a[0].char()?)))),
    primitive("char-alphabetic?", 1, 1, |_, a| Ok(a[0].char()?.is_alphabetic().into())),
    primitive("char-numeric?", 1, 1, |_, a| Ok(a[0].char()?.is_numeric().into())),
    primitive("char-whitespace?", 1, 1, |_, a| Ok(a[0].char()?.is_whitespace().into())),
    primitive("char-upper-case?", 1, 1, |_, a| Ok(a[0].char()?.is_uppercase().into())),
    primitive("char-lower-case?", 1, 1, |_, a| Ok(a[0].char()?.is_lowercase().into())),
    primitive("digit-value", 1, 1, |_, a| {
        Ok(a[0].char()?.to_digit(10).map_or(FALSE, |digit| Value::Int(digit.into())))
    }),
];

fn ordered(a: &[Value], key: fn(char) -> char, test: fn(Ordering) -> bool) -> Outcome {
    pairwise(a, |x, y| Ok(test(key(x.char()?).cmp(&key(y.char()?)))))
}

fn upper(character: char) -> char {
    single(character.to_uppercase()).unwrap_or(character)
}

fn lower(character: char) -> char {
    single(character.to_lowercase()).unwrap_or(character)
}

fn fold(character: char) -> char {
    lower(upper(character))
}

fn single(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if mapped.len() == 1 { mapped.next() } else { None }
}
