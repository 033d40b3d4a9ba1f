//! Characters.

use std::cmp::Ordering;

use super::{ANY, pairwise};
use crate::sandbox::machine::{Outcome, Stop};
use crate::sandbox::value::{FALSE, Value};

primitives! {
    "char?" (1) => |_, a| Ok(matches!(a[0], Value::Char(_)).into()),
    "char->integer" (1) => |_, a| Ok(Value::Int(a[0].char()? as i64)),
    "integer->char" (1) => |_, a| {
        let character = u32::try_from(a[0].int()?).ok().and_then(char::from_u32);
        character.map(Value::Char).ok_or_else(|| Stop::expected("a Unicode scalar value", a[0]))
    },
    "char-" (2) => |_, a| Ok(Value::Int(a[0].char()? as i64 - a[1].char()? as i64)),
    "char=?" (1, ANY) => |_, a| ordered(a, same, Ordering::is_eq),
    "char<?" (1, ANY) => |_, a| ordered(a, same, Ordering::is_lt),
    "char>?" (1, ANY) => |_, a| ordered(a, same, Ordering::is_gt),
    "char<=?" (1, ANY) => |_, a| ordered(a, same, Ordering::is_le),
    "char>=?" (1, ANY) => |_, a| ordered(a, same, Ordering::is_ge),
    "char-ci=?" (1, ANY) => |_, a| ordered(a, fold, Ordering::is_eq),
    "char-ci<?" (1, ANY) => |_, a| ordered(a, fold, Ordering::is_lt),
    "char-ci>?" (1, ANY) => |_, a| ordered(a, fold, Ordering::is_gt),
    "char-ci<=?" (1, ANY) => |_, a| ordered(a, fold, Ordering::is_le),
    "char-ci>=?" (1, ANY) => |_, a| ordered(a, fold, Ordering::is_ge),
    "char-upcase char-titlecase" (1) => |_, a| Ok(Value::Char(upper(a[0].char()?))),
    "char-downcase" (1) => |_, a| Ok(Value::Char(lower(a[0].char()?))),
    "char-foldcase" (1) => |_, a| Ok(Value::Char(fold(a[0].char()?))),
    "char-alphabetic?" (1) => |_, a| Ok(a[0].char()?.is_alphabetic().into()),
    "char-numeric?" (1) => |_, a| Ok(a[0].char()?.is_numeric().into()),
    "char-whitespace?" (1) => |_, a| Ok(a[0].char()?.is_whitespace().into()),
    "char-upper-case?" (1) => |_, a| Ok(a[0].char()?.is_uppercase().into()),
    "char-lower-case?" (1) => |_, a| Ok(a[0].char()?.is_lowercase().into()),
    "digit-value" (1) => |_, a| Ok(a[0].char()?.to_digit(10).map_or(FALSE, |digit| Value::Int(digit.into()))),
}

fn ordered(a: &[Value], key: fn(char) -> char, test: fn(Ordering) -> bool) -> Outcome {
    pairwise(a, |x, y| Ok(test(key(x.char()?).cmp(&key(y.char()?)))))
}

fn same(character: char) -> char {
    character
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
