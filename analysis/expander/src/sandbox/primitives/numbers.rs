//! Arithmetic. The fixnum and flonum procedures are the generic ones under other names.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::{ANY, Primitive, pairwise, primitive};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::number::{Number, Operation, afford_reduction, division_by_zero, real};
use crate::sandbox::number_text::parse;
use crate::sandbox::value::{FALSE, TRUE, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("number? complex?", 1, 1, |m, a| Ok(m.is_number(a[0]).into())),
    primitive("real? real-valued?", 1, 1, |m, a| classify(m, a[0], |_| true)),
    primitive("rational? rational-valued?", 1, 1, |m, a| {
        classify(m, a[0], |it| it.is_exact() || it.to_float().is_finite())
    }),
    primitive("integer? integer-valued?", 1, 1, |m, a| {
        classify_integer(m, a[0], |it| it.to_exact().is_some_and(|it| it.is_integer()))
    }),
    primitive("exact-integer?", 1, 1, |m, a| classify_integer(m, a[0], is_exact_integer)),
    primitive("exact-rational?", 1, 1, |m, a| classify(m, a[0], Number::is_exact)),
    primitive("ratnum?", 1, 1, |m, a| classify(m, a[0], |it| it.is_exact() && !is_exact_integer(it))),
    primitive("fixnum?", 1, 1, |_, a| Ok(is_fixnum(a[0]).into())),
    primitive("bignum?", 1, 1, |m, a| classify(m, a[0], |it| is_exact_integer(it) && !is_fixnum(a[0]))),
    primitive("flonum? float?", 1, 1, |_, a| Ok(matches!(a[0], Value::Float(_)).into())),
    primitive("exact?", 1, 1, |m, a| Ok(m.number(a[0])?.is_exact().into())),
    primitive("inexact?", 1, 1, |m, a| Ok((!m.number(a[0])?.is_exact()).into())),
    primitive("nan? flnan?", 1, 1, |m, a| Ok(m.float(a[0])?.is_nan().into())),
    primitive("finite? flfinite?", 1, 1, |m, a| Ok(m.number(a[0])?.to_exact().is_some().into())),
    primitive("infinite? flinfinite?", 1, 1, |_, a| {
        Ok(matches!(a[0], Value::Float(it) if it.get().is_infinite()).into())
    }),
    primitive("flinteger?", 1, 1, |m, a| Ok((m.float(a[0])?.fract() == 0.0).into())),
    primitive("= fx= fx=? fl= fl=?", 1, ANY, |m, a| ordered(m, a, Ordering::is_eq)),
    primitive("< fx< fx<? fl< fl<?", 1, ANY, |m, a| ordered(m, a, Ordering::is_lt)),
    primitive("> fx> fx>? fl> fl>?", 1, ANY, |m, a| ordered(m, a, Ordering::is_gt)),
    primitive("<= fx<= fx<=? fl<= fl<=?", 1, ANY, |m, a| ordered(m, a, Ordering::is_le)),
    primitive(">= fx>= fx>=? fl>= fl>=?", 1, ANY, |m, a| ordered(m, a, Ordering::is_ge)),
    primitive("zero? fxzero? flzero?", 1, 1, |m, a| ordered(m, &[a[0], ZERO], Ordering::is_eq)),
    primitive("positive? fxpositive? flpositive?", 1, 1, |m, a| ordered(m, &[a[0], ZERO], Ordering::is_gt)),
    primitive("negative? fxnegative? flnegative?", 1, 1, |m, a| ordered(m, &[a[0], ZERO], Ordering::is_lt)),
    primitive("nonnegative? fxnonnegative? flnonnegative?", 1, 1, |m, a| {
        ordered(m, &[a[0], ZERO], Ordering::is_ge)
    }),
    primitive("nonpositive? fxnonpositive? flnonpositive?", 1, 1, |m, a| {
        ordered(m, &[a[0], ZERO], Ordering::is_le)
    }),
    primitive("odd? fxodd? flodd?", 1, 1, |m, a| is_odd(m, a[0]).map(Value::from)),
    primitive("even? fxeven? fleven?", 1, 1, |m, a| is_odd(m, a[0]).map(|it| (!it).into())),
    primitive("max fxmax flmax", 1, ANY, |m, a| extreme(m, a, Ordering::Greater)),
    primitive("min fxmin flmin", 1, ANY, |m, a| extreme(m, a, Ordering::Less)),
    primitive("+ fx+ fl+", 0, ANY, |m, a| fold(m, Operation::Add, ZERO, a)),
    primitive("* fx* fl*", 0, ANY, |m, a| fold(m, Operation::Multiply, ONE, a)),
    primitive("- fx- fl-", 1, ANY, |m, a| match a {
        [Value::Float(one)] => Ok(Value::from(-one.get())),
        _ => fold(m, Operation::Subtract, ZERO, a),
    }),
    primitive("/ fl/", 1, ANY, |m, a| fold(m, Operation::Divide, ONE, a)),
    primitive("add1 1+ fx1+", 1, 1, |m, a| m.arithmetic(Operation::Add, a[0], ONE)),
    primitive("sub1 1- -1+ fx1-", 1, 1, |m, a| m.arithmetic(Operation::Subtract, a[0], ONE)),
    primitive("square", 1, 1, |m, a| m.arithmetic(Operation::Multiply, a[0], a[0])),
    primitive("abs magnitude fxabs flabs", 1, 1, |m, a| unary(m, a[0], BigRational::abs, f64::abs)),
    primitive("floor flfloor", 1, 1, |m, a| unary(m, a[0], BigRational::floor, f64::floor)),
    primitive("ceiling flceiling", 1, 1, |m, a| unary(m, a[0], BigRational::ceil, f64::ceil)),
    primitive("truncate fltruncate", 1, 1, |m, a| unary(m, a[0], BigRational::trunc, f64::trunc)),
    primitive("round flround", 1, 1, |m, a| unary(m, a[0], round_to_even, f64::round_ties_even)),
    primitive("numerator flnumerator", 1, 1, |m, a| {
        m.rational(a[0]).map(|it| m.make_like(it.into_raw().0, a))
    }),
    primitive("denominator fldenominator", 1, 1, |m, a| {
        m.rational(a[0]).map(|it| m.make_like(it.into_raw().1, a))
    }),
    primitive("real-part", 1, 1, |m, a| m.number(a[0]).map(|_| a[0])),
    primitive("imag-part", 1, 1, |m, a| m.number(a[0]).map(|_| ZERO)),
    primitive("quotient truncate-quotient fxquotient fx/", 2, 2, |m, a| {
        Ok(divide(m, a, Rounding::Truncate)?[0])
    }),
    primitive("remainder truncate-remainder fxremainder", 2, 2, |m, a| {
        Ok(divide(m, a, Rounding::Truncate)?[1])
    }),
    primitive("truncate/", 2, 2, |m, a| divide(m, a, Rounding::Truncate).map(|both| m.values(&both))),
    primitive("floor-quotient", 2, 2, |m, a| Ok(divide(m, a, Rounding::Floor)?[0])),
    primitive("modulo floor-remainder fxmodulo", 2, 2, |m, a| Ok(divide(m, a, Rounding::Floor)?[1])),
    primitive("floor/", 2, 2, |m, a| divide(m, a, Rounding::Floor).map(|both| m.values(&both))),
    primitive("div fxdiv fldiv", 2, 2, |m, a| Ok(divide(m, a, Rounding::Euclid)?[0])),
    primitive("mod fxmod flmod", 2, 2, |m, a| Ok(divide(m, a, Rounding::Euclid)?[1])),
    primitive("div-and-mod fxdiv-and-mod fldiv-and-mod", 2, 2, |m, a| {
        divide(m, a, Rounding::Euclid).map(|both| m.values(&both))
    }),
    primitive("div0 fxdiv0 fldiv0", 2, 2, |m, a| Ok(divide(m, a, Rounding::Centre)?[0])),
    primitive("mod0 fxmod0 flmod0", 2, 2, |m, a| Ok(divide(m, a, Rounding::Centre)?[1])),
    primitive("div0-and-mod0 fxdiv0-and-mod0 fldiv0-and-mod0", 2, 2, |m, a| {
        divide(m, a, Rounding::Centre).map(|it| m.values(&it))
    }),
    primitive("gcd", 0, ANY, |m, a| fold_integers(m, a, 0, BigInt::gcd)),
    primitive("lcm", 0, ANY, |m, a| fold_integers(m, a, 1, BigInt::lcm)),
    primitive("exact inexact->exact", 1, 1, |m, a| m.rational(a[0]).map(|it| m.make_like(it, &[]))),
    primitive("flonum->fixnum", 1, 1, |m, a| m.rational(a[0]).map(|it| m.make_like(it.trunc(), &[]))),
    primitive("inexact exact->inexact fixnum->flonum real->flonum", 1, 1, |m, a| {
        m.float(a[0]).map(Value::from)
    }),
    primitive("expt flexpt", 2, 2, |m, a| m.power(a[0], a[1])),
    primitive("sqrt flsqrt", 1, 1, square_root),
    primitive("isqrt", 1, 1, |m, a| integer_root(m, a[0]).map(|(root, _)| m.make_like(root, a))),
    primitive("exact-integer-sqrt", 1, 1, |m, a| {
        let both = <[BigInt; 2]>::from(integer_root(m, a[0])?).map(|part| m.make_like(part, &[]));
        Ok(m.values(&both))
    }),
    primitive("exp flexp", 1, 1, |m, a| transcendental(m, a[0], f64::exp)),
    primitive("sin flsin", 1, 1, |m, a| transcendental(m, a[0], f64::sin)),
    primitive("cos flcos", 1, 1, |m, a| transcendental(m, a[0], f64::cos)),
    primitive("tan fltan", 1, 1, |m, a| transcendental(m, a[0], f64::tan)),
    primitive("asin flasin", 1, 1, |m, a| transcendental(m, a[0], f64::asin)),
    primitive("acos flacos", 1, 1, |m, a| transcendental(m, a[0], f64::acos)),
    primitive("atan flatan", 1, 2, |m, a| match a {
        [y, x] => Ok(Value::from(m.float(*y)?.atan2(m.float(*x)?))),
        _ => transcendental(m, a[0], f64::atan),
    }),
    primitive("log fllog", 1, 2, |m, a| {
        let logarithms = a.iter().map(|it| transcendental(m, *it, f64::ln)).collect::<Outcome<Vec<_>>>()?;
        logarithms[1..]
            .iter()
            .try_fold(logarithms[0], |above, below| m.arithmetic(Operation::Divide, above, *below))
    }),
    primitive("number->string", 1, 3, |m, a| {
        m.number_in_radix(a[0], radix(a.get(1))?).map(|text| m.make_string(text))
    }),
    primitive("string->number", 1, 2, |m, a| {
        Ok(parse(&m.string(a[0])?, radix(a.get(1))?, &m.budget)?
            .map_or(FALSE, |number| m.make_number(number)))
    }),
    primitive("fixnum-width", 0, 0, |_, _| Ok(Value::Int(FIXNUM_WIDTH))),
    primitive("greatest-fixnum most-positive-fixnum", 0, 0, |_, _| Ok(Value::Int(FIXNUMS.end - 1))),
    primitive("least-fixnum most-negative-fixnum", 0, 0, |_, _| Ok(Value::Int(FIXNUMS.start))),
];

const ZERO: Value = Value::Int(0);
const ONE: Value = Value::Int(1);

/// As in a 64-bit Chez Scheme.
const FIXNUM_WIDTH: i64 = 61;
const FIXNUMS: std::ops::Range<i64> = -(1 << (FIXNUM_WIDTH - 1))..1 << (FIXNUM_WIDTH - 1);

/// Where the remainder of a division lies.
#[derive(Clone, Copy)]
enum Rounding {
    /// On the dividend's side of zero.
    Truncate,
    /// On the divisor's side.
    Floor,
    /// Not below zero.
    Euclid,
    /// As near to zero as can be.
    Centre,
}

fn is_fixnum(value: Value) -> bool {
    matches!(value, Value::Int(number) if FIXNUMS.contains(&number))
}

fn is_exact_integer(number: &Number) -> bool {
    matches!(number, Number::Exact(number) if number.is_integer())
}

fn classify(m: &Machine<'_>, value: Value, test: impl Fn(&Number) -> bool) -> Outcome {
    Ok((m.is_number(value) && test(&m.number(value)?)).into())
}

/// For a test that holds of every small integer.
fn classify_integer(m: &Machine<'_>, value: Value, test: impl Fn(&Number) -> bool) -> Outcome {
    if matches!(value, Value::Int(_)) { Ok(TRUE) } else { classify(m, value, test) }
}

fn is_odd(m: &Machine<'_>, value: Value) -> Outcome<bool> {
    if let Value::Int(small) = value { Ok(small.is_odd()) } else { Ok(m.integer(value)?.is_odd()) }
}

#[inline]
fn ordered(m: &Machine<'_>, a: &[Value], test: impl Fn(Ordering) -> bool) -> Outcome {
    if let [Value::Int(x), Value::Int(y)] = a {
        return Ok(test(x.cmp(y)).into());
    }
    pairwise(a, |x, y| Ok(m.compare_numbers(x, y)?.is_some_and(&test)))
}

fn extreme(m: &mut Machine<'_>, a: &[Value], side: Ordering) -> Outcome {
    let better = |best, next: &Value| {
        m.compare_numbers(*next, best).map(|order| if order == Some(side) { *next } else { best })
    };
    let best = a.iter().try_fold(a[0], better)?;
    if a.iter().any(|it| matches!(it, Value::Float(_))) { m.float(best).map(Value::from) } else { Ok(best) }
}

#[inline]
fn fold(m: &mut Machine<'_>, operation: Operation, neutral: Value, a: &[Value]) -> Outcome {
    let (first, others) = if a.len() < 2 { (neutral, a) } else { (a[0], &a[1..]) };
    others.iter().try_fold(first, |sum, next| m.arithmetic(operation, sum, *next))
}

fn fold_integers(
    m: &mut Machine<'_>,
    a: &[Value],
    neutral: i32,
    combine: fn(&BigInt, &BigInt) -> BigInt,
) -> Outcome {
    let mut result = BigInt::from(neutral);
    for next in a {
        let next = m.integer(*next)?;
        afford_reduction(result.bits() + next.bits(), &m.budget)?;
        result = combine(&result, &next);
    }
    Ok(m.make_like(result, a))
}

fn unary(
    m: &mut Machine<'_>,
    value: Value,
    exact: fn(&BigRational) -> BigRational,
    float: fn(f64) -> f64,
) -> Outcome {
    Ok(match m.number(value)? {
        Number::Exact(number) => m.make_like(exact(&number), &[]),
        Number::Float(number) => Value::from(float(number)),
    })
}

fn round_to_even(number: &BigRational) -> BigRational {
    let rounded = number.round();
    if *number.denom() == BigInt::from(2) && rounded.numer().is_odd() { number.trunc() } else { rounded }
}

/// The quotient and the remainder.
#[inline]
fn divide(m: &mut Machine<'_>, a: &[Value], rounding: Rounding) -> Outcome<[Value; 2]> {
    if let (&[Value::Int(x @ 0..), Value::Int(y @ 1..)], false) = (a, matches!(rounding, Rounding::Centre)) {
        return Ok([Value::Int(x / y), Value::Int(x % y)]);
    }
    divide_any(m, a, rounding)
}

fn divide_any(m: &mut Machine<'_>, a: &[Value], rounding: Rounding) -> Outcome<[Value; 2]> {
    let (x, y) = (m.rational(a[0])?, m.rational(a[1])?);
    if y.is_zero() {
        return Err(division_by_zero());
    }
    let (above, below) = (x.numer() * y.denom(), y.numer() * x.denom());
    let quotient = match rounding {
        Rounding::Truncate => &above / &below,
        Rounding::Floor => above.div_floor(&below),
        Rounding::Euclid => above.div_floor(&below.abs()) * below.signum(),
        Rounding::Centre => (&above + &above + below.abs()).div_floor(&(below.abs() * 2)) * below.signum(),
    };
    let (rest, scale) = (above - &quotient * below, x.denom() * y.denom());
    let remainder =
        if x.is_integer() && y.is_integer() { rest.into() } else { BigRational::new(rest, scale) };
    Ok([m.make_like(quotient, a), m.make_like(remainder, a)])
}

fn integer_root(m: &Machine<'_>, value: Value) -> Outcome<(BigInt, BigInt)> {
    let number = Some(m.integer(value)?).filter(|number| !number.is_negative());
    let number = number.ok_or_else(|| Stop::expected("a natural number", value))?;
    afford_reduction(number.bits(), &m.budget)?;
    let root = number.sqrt();
    let rest = number - &root * &root;
    Ok((root, rest))
}

fn square_root(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let number = m.number(a[0])?;
    if let Number::Exact(exact) = &number
        && !exact.is_negative()
    {
        afford_reduction(exact.numer().bits(), &m.budget)?;
        let root = BigRational::new(exact.numer().sqrt(), exact.denom().sqrt());
        if root.numer().pow(2) == *exact.numer() && root.denom().pow(2) == *exact.denom() {
            return Ok(m.make_like(root, &[]));
        }
    }
    real(number.to_float().sqrt(), &[number.to_float()])
}

/// Results such as that of `(exp 0)` and `(log 1)` are exact.
fn transcendental(m: &Machine<'_>, value: Value, function: fn(f64) -> f64) -> Outcome {
    let argument = m.float(value)?;
    match (value, function(argument)) {
        (Value::Int(0 | 1), result @ (0.0 | 1.0)) => Ok(Value::Int(result as i64)),
        (_, result) => real(result, &[argument]),
    }
}

fn radix(given: Option<&Value>) -> Outcome<u32> {
    match given {
        None => Ok(10),
        Some(Value::Int(radix @ 2..=36)) => Ok(*radix as u32),
        Some(other) => Err(Stop::expected("a radix", *other)),
    }
}
