//! Real numbers: exact integers and ratios of any size within the limit, and flonums.

use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::budget::Budget;
use super::machine::{Machine, Outcome, Stop};
use super::number_text::parse;
use super::value::{Object, Value};
use crate::model::{Datum, SANDBOX_NUMBER_BITS};

#[derive(Clone)]
pub(super) enum Number {
    Exact(BigRational),
    Float(f64),
}

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Number {
    pub(super) fn to_float(&self) -> f64 {
        match self {
            Number::Exact(number) => number.to_f64().unwrap_or(f64::NAN),
            Number::Float(number) => *number,
        }
    }

    /// `None` for infinities and NaNs.
    pub(super) fn to_exact(&self) -> Option<BigRational> {
        match self {
            Number::Exact(number) => Some(number.clone()),
            Number::Float(number) => BigRational::from_float(*number),
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        matches!(self, Number::Exact(_))
    }
}

pub(super) fn bits_of(number: &BigRational) -> u64 {
    number.numer().bits().max(number.denom().bits())
}

/// Charges the budget for arithmetic on a number of this size, which takes quadratic time.
pub(super) fn afford(bits: u64, budget: &Budget) -> Outcome<()> {
    if bits > SANDBOX_NUMBER_BITS {
        return Err(Stop::limit(format!(
            "{SANDBOX_NUMBER_BITS} bits of memory for a number in a transformer"
        )));
    }
    budget.spend((8 + (bits / 64).pow(2) / 8) as usize)
}

/// Pays for a greatest common divisor, which takes a pass over the number for each bit.
pub(super) fn afford_reduction(bits: u64, budget: &Budget) -> Outcome<()> {
    afford(bits, budget)?;
    budget.spend((bits + bits * bits / 512) as usize)
}

impl Machine<'_> {
    pub(super) fn is_number(&self, value: Value) -> bool {
        match self.object(value) {
            Some(Object::Opaque(syntax)) => matches!(syntax.datum(), Datum::Number(_)),
            object => {
                matches!(value, Value::Int(_) | Value::Float(_)) || matches!(object, Some(Object::Exact(_)))
            }
        }
    }

    pub(super) fn number(&self, value: Value) -> Outcome<Number> {
        match (value, self.object(value)) {
            (Value::Int(number), _) => Ok(Number::Exact(BigInt::from(number).into())),
            (Value::Float(number), _) => Ok(Number::Float(number.get())),
            (_, Some(Object::Exact(number))) => {
                let pay = if number.is_integer() { afford } else { afford_reduction };
                pay(bits_of(number), &self.budget)?;
                Ok(Number::Exact((**number).clone()))
            }
            (_, Some(Object::Opaque(syntax))) => match syntax.datum() {
                Datum::Number(spelling) => parse(spelling, 10, &self.budget)?.ok_or_else(complex_numbers),
                _ => Err(Stop::expected("a number", value)),
            },
            _ => Err(Stop::expected("a number", value)),
        }
    }

    pub(super) fn float(&self, value: Value) -> Outcome<f64> {
        Ok(self.number(value)?.to_float())
    }

    /// The exact value of a finite number.
    pub(super) fn rational(&self, value: Value) -> Outcome<BigRational> {
        self.number(value)?.to_exact().ok_or_else(|| Stop::expected("a finite number", value))
    }

    /// The exact value of an integer, which may be a flonum.
    pub(super) fn integer(&self, value: Value) -> Outcome<BigInt> {
        let number = Some(self.rational(value)?).filter(BigRational::is_integer);
        number.map(|number| number.into_raw().0).ok_or_else(|| Stop::expected("an integer", value))
    }

    pub(super) fn make_number(&mut self, number: Number) -> Value {
        match number {
            Number::Float(number) => Value::from(number),
            Number::Exact(number) => match number.numer().to_i64().filter(|_| number.is_integer()) {
                Some(small) => Value::Int(small),
                None => self.make(Object::Exact(Rc::new(number))),
            },
        }
    }

    /// An exact result, made inexact if any of the operands is.
    pub(super) fn make_like(&mut self, result: impl Into<BigRational>, operands: &[Value]) -> Value {
        let result = Number::Exact(result.into());
        self.budget.count(8);
        match operands.iter().any(|operand| matches!(operand, Value::Float(_))) {
            true => Value::from(result.to_float()),
            false => self.make_number(result),
        }
    }

    #[inline]
    pub(super) fn arithmetic(&mut self, operation: Operation, a: Value, b: Value) -> Outcome {
        if let (Value::Int(a), Value::Int(b)) = (a, b) {
            let small = match operation {
                Operation::Add => a.checked_add(b),
                Operation::Subtract => a.checked_sub(b),
                Operation::Multiply => a.checked_mul(b),
                Operation::Divide => a.checked_div(b).filter(|quotient| quotient * b == a),
            };
            if let Some(small) = small {
                return Ok(Value::Int(small));
            }
        }
        self.general_arithmetic(operation, a, b)
    }

    fn general_arithmetic(&mut self, operation: Operation, a: Value, b: Value) -> Outcome {
        let result = match (self.number(a)?, self.number(b)?) {
            (_, Number::Exact(b)) if b.is_zero() && matches!(operation, Operation::Divide) => {
                return Err(division_by_zero());
            }
            (Number::Exact(a), Number::Exact(b)) => Number::Exact(self.exact_arithmetic(operation, a, b)?),
            (a, b) => Number::Float(apply(operation, a.to_float(), b.to_float())),
        };
        Ok(self.make_number(result))
    }

    fn exact_arithmetic(&self, operation: Operation, a: BigRational, b: BigRational) -> Outcome<BigRational> {
        let bits = bits_of(&a) + bits_of(&b);
        if a.is_integer() && b.is_integer() && !matches!(operation, Operation::Divide) {
            afford(bits, &self.budget)?;
            return Ok(apply(operation, a.into_raw().0, b.into_raw().0).into());
        }
        afford_reduction(bits, &self.budget)?;
        Ok(apply(operation, a, b))
    }

    /// `None` if either is a NaN.
    #[inline]
    pub(super) fn compare_numbers(&self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        if let (Value::Int(a), Value::Int(b)) = (a, b) {
            return Ok(Some(a.cmp(&b)));
        }
        self.compare_any_numbers(a, b)
    }

    fn compare_any_numbers(&self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        Ok(match (self.number(a)?, self.number(b)?) {
            // The crate's own comparison recurs once for each term of a continued fraction.
            (Number::Exact(a), Number::Exact(b)) => {
                Some((a.numer() * b.denom()).cmp(&(b.numer() * a.denom())))
            }
            (a, b) => a.to_float().partial_cmp(&b.to_float()),
        })
    }

    pub(super) fn power(&mut self, base: Value, exponent: Value) -> Outcome {
        if let (Value::Int(base), Value::Int(exponent @ 0..64)) = (base, exponent)
            && let Some(small) = base.checked_pow(exponent as u32)
        {
            return Ok(Value::Int(small));
        }
        match (self.number(base)?, self.number(exponent)?) {
            (Number::Exact(base), Number::Exact(exponent)) if exponent.is_integer() => {
                if base.is_zero() && exponent.is_negative() {
                    return Err(division_by_zero());
                }
                let exponent = exponent.numer();
                let count = if bits_of(&base) <= 1 && !exponent.is_zero() {
                    2 - i32::from(exponent.bit(0))
                } else {
                    let count = exponent.to_i32().unwrap_or(i32::MAX);
                    afford(
                        bits_of(&base).saturating_sub(1).saturating_mul(count.unsigned_abs().into()),
                        &self.budget,
                    )?;
                    count
                };
                Ok(self.make_number(Number::Exact(base.pow(count))))
            }
            (base, exponent) => {
                real(base.to_float().powf(exponent.to_float()), &[base.to_float(), exponent.to_float()])
            }
        }
    }
}

fn apply<T: num_traits::NumOps>(operation: Operation, a: T, b: T) -> T {
    match operation {
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => a * b,
        Operation::Divide => a / b,
    }
}

/// The result of a function of flonums. A NaN that came from no NaN stands for a complex number.
pub(super) fn real(result: f64, operands: &[f64]) -> Outcome {
    if result.is_nan() && operands.iter().all(|it| it.is_finite()) {
        Err(complex_numbers())
    } else {
        Ok(Value::from(result))
    }
}

pub(super) fn division_by_zero() -> Box<Stop> {
    Stop::misuse("division by zero")
}

fn complex_numbers() -> Box<Stop> {
    Stop::unsupported("complex numbers")
}
