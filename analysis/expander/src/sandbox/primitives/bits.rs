//! Exact integers as two's complement strings of bits.

use std::ops::{BitAnd, BitOr, BitXor};

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::{ANY, Primitive, primitive};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::number::afford;
use crate::sandbox::value::Value;

pub(super) static TABLE: &[Primitive] = &[
    primitive("bitwise-and logand fxand fxlogand", 0, ANY, |m, a| {
        fold(m, a, -1, BitAnd::bitand, BitAnd::bitand)
    }),
    primitive("bitwise-ior logor logior fxior fxlogor fxlogior", 0, ANY, |m, a| {
        fold(m, a, 0, BitOr::bitor, BitOr::bitor)
    }),
    primitive("bitwise-xor logxor fxxor fxlogxor", 0, ANY, |m, a| {
        fold(m, a, 0, BitXor::bitxor, BitXor::bitxor)
    }),
    primitive("bitwise-not lognot fxnot fxlognot", 1, 1, |m, a| match a[0] {
        Value::Int(number) => Ok(Value::Int(!number)),
        number => exact(m, |m| Ok(!m.integer(number)?)),
    }),
    primitive("bitwise-if fxif", 3, 3, |m, a| match *a {
        [Value::Int(mask), Value::Int(set), Value::Int(clear)] => Ok(Value::Int(mask & set | !mask & clear)),
        _ => exact(m, |m| Ok(select(m.integer(a[0])?, m.integer(a[1])?, m.integer(a[2])?))),
    }),
    primitive(
        "logtest fxlogtest",
        2,
        2,
        |m, a| Ok(((m.integer(a[0])? & m.integer(a[1])?).bits() > 0).into()),
    ),
    primitive(
        "bitwise-arithmetic-shift bitwise-arithmetic-shift-left ash arithmetic-shift fxarithmetic-shift \
         fxarithmetic-shift-left fxsll",
        2,
        2,
        |m, a| match *a {
            [Value::Int(number), Value::Int(left @ -63..=0)] => Ok(Value::Int(number >> -left)),
            [Value::Int(number @ 0..=0xffff_ffff), Value::Int(left @ 1..=30)] => {
                Ok(Value::Int(number << left))
            }
            _ => exact(m, |m| shift(m, m.integer(a[0])?, a[1].int()?)),
        },
    ),
    primitive("bitwise-arithmetic-shift-right fxarithmetic-shift-right fxsra", 2, 2, |m, a| match *a {
        [Value::Int(number), Value::Int(right @ 0..=63)] => Ok(Value::Int(number >> right)),
        _ => exact(m, |m| shift(m, m.integer(a[0])?, a[1].int()?.saturating_neg())),
    }),
    primitive("fxsrl", 2, 2, |m, a| exact(m, |m| Ok((m.integer(a[0])? & ones(m, 0, 61)?) >> a[1].index()?))),
    primitive("bitwise-length integer-length fxlength", 1, 1, |m, a| {
        Ok(Value::Int(natural(m.integer(a[0])?).bits() as i64))
    }),
    primitive("bitwise-bit-count fxbit-count", 1, 1, |m, a| {
        let number = m.integer(a[0])?;
        let count = natural(number.clone()).magnitude().count_ones() as i64;
        Ok(Value::Int(if number.is_negative() { !count } else { count }))
    }),
    primitive("bitwise-first-bit-set fxfirst-bit-set", 1, 1, |m, a| {
        Ok(Value::Int(m.integer(a[0])?.trailing_zeros().map_or(-1, |zeros| zeros as i64)))
    }),
    primitive("bitwise-bit-set? fxbit-set? s7:logbit?", 2, 2, |m, a| {
        Ok(m.integer(a[0])?.bit(a[1].index()? as u64).into())
    }),
    primitive("logbit? fxlogbit?", 2, 2, |m, a| Ok(m.integer(a[1])?.bit(a[0].index()? as u64).into())),
    primitive("logbit0 fxlogbit0", 2, 2, |m, a| {
        replace(m, a[1], a[0].index()?, a[0].index()? + 1, Value::Int(0))
    }),
    primitive("logbit1 fxlogbit1", 2, 2, |m, a| {
        replace(m, a[1], a[0].index()?, a[0].index()? + 1, Value::Int(1))
    }),
    primitive("bitwise-copy-bit fxcopy-bit", 3, 3, |m, a| {
        replace(m, a[0], a[1].index()?, a[1].index()? + 1, a[2])
    }),
    primitive("bitwise-copy-bit-field fxcopy-bit-field", 4, 4, |m, a| {
        replace(m, a[0], a[1].index()?, a[2].index()?, a[3])
    }),
    primitive("bitwise-bit-field fxbit-field", 3, 3, |m, a| match *a {
        [Value::Int(number), Value::Int(start @ 0..), Value::Int(end @ ..=62)] if start <= end => {
            Ok(Value::Int((number & ((1 << end) - 1)) >> start))
        }
        _ => exact(m, |m| field(m, a)),
    }),
    primitive("bitwise-rotate-bit-field fxrotate-bit-field", 4, 4, |m, a| {
        let (field, width) = (field(m, a)?, a[2].index()? - a[1].index()?);
        let count = a[3].index()? % width.max(1);
        let rotated = m.make_like((&field << count) | (field >> (width - count)), &[]);
        replace(m, a[0], a[1].index()?, a[2].index()?, rotated)
    }),
    primitive("bitwise-reverse-bit-field fxreverse-bit-field", 3, 3, |m, a| {
        let (field, width) = (field(m, a)?, (a[2].index()? - a[1].index()?) as u64);
        m.budget.spend(width as usize)?;
        let mut reversed = BigInt::ZERO;
        (0..width).for_each(|bit| reversed.set_bit(width - 1 - bit, field.bit(bit)));
        let reversed = m.make_like(reversed, &[]);
        replace(m, a[0], a[1].index()?, a[2].index()?, reversed)
    }),
];

fn exact(m: &mut Machine<'_>, compute: impl FnOnce(&Machine<'_>) -> Outcome<BigInt>) -> Outcome {
    compute(m).map(|result| m.make_like(result, &[]))
}

#[inline]
fn fold(
    m: &mut Machine<'_>,
    a: &[Value],
    neutral: i32,
    small: fn(i64, i64) -> i64,
    combine: fn(BigInt, BigInt) -> BigInt,
) -> Outcome {
    if let [Value::Int(x), Value::Int(y)] = *a {
        return Ok(Value::Int(small(x, y)));
    }
    exact(m, |m| a.iter().try_fold(neutral.into(), |sum, next| Ok(combine(sum, m.integer(*next)?))))
}

/// The number itself, or its complement if it is negative.
fn natural(number: BigInt) -> BigInt {
    if number.is_negative() { !number } else { number }
}

fn select(mask: BigInt, set: BigInt, clear: BigInt) -> BigInt {
    (&mask & set) | (!mask & clear)
}

fn shift(m: &Machine<'_>, number: BigInt, left: i64) -> Outcome<BigInt> {
    if left < 0 {
        return Ok(number >> left.unsigned_abs());
    }
    afford(number.bits() + left.unsigned_abs(), &m.budget)?;
    Ok(number << left)
}

fn ones(m: &Machine<'_>, start: usize, end: usize) -> Outcome<BigInt> {
    afford(end as u64, &m.budget)?;
    if start > end {
        return Err(Stop::misuse("the bit field ends before it starts"));
    }
    Ok((BigInt::one() << end) - (BigInt::one() << start))
}

/// The bits of the first argument from the second to the third.
fn field(m: &Machine<'_>, a: &[Value]) -> Outcome<BigInt> {
    Ok((m.integer(a[0])? & ones(m, a[1].index()?, a[2].index()?)?) >> a[1].index()?)
}

fn replace(m: &mut Machine<'_>, number: Value, start: usize, end: usize, bits: Value) -> Outcome {
    exact(m, |m| Ok(select(ones(m, start, end)?, m.integer(bits)? << start, m.integer(number)?)))
}
