//! Reads and writes real numbers.

use num_bigint::BigInt;
use num_rational::BigRational;

use scheme_document::{Magnitude, Numeral};

use super::budget::{Account, Budget};
use super::machine::{Machine, Outcome, Stop};
use super::number::{Number, afford, afford_reduction};
use super::value::Value;

/// Whether two spellings are of `eqv?` real numbers. Long ones and large powers are taken to differ.
pub(crate) fn is_same_number(a: &str, b: &str) -> bool {
    let budget = Account::default().grant();
    let value = |text: &str| {
        let is_cheap = text.len() <= 64 && !text.to_ascii_lowercase().contains("#e");
        is_cheap.then(|| parse(text, 10, &budget).ok()).flatten().flatten()
    };
    match (value(a), value(b)) {
        (Some(Number::Exact(a)), Some(Number::Exact(b))) => a == b,
        (Some(Number::Float(a)), Some(Number::Float(b))) => a.to_bits() == b.to_bits(),
        _ => false,
    }
}

/// `None` if the text spells no real number. Fails before it would make one that is too large.
pub(super) fn parse(text: &str, radix: u32, budget: &Budget) -> Outcome<Option<Number>> {
    if let Ok(small) = i64::from_str_radix(text, radix) {
        return Ok(Some(Number::Exact(BigInt::from(small).into())));
    }
    let Some(Numeral { radix, is_exact, is_negative, magnitude, .. }) = Numeral::parse(text, radix) else {
        return Ok(None);
    };
    let digits = |text: &str| -> Outcome<BigInt> {
        afford(text.len() as u64 * u64::from(radix.ilog2()), budget)?;
        Ok(BigInt::parse_bytes(text.as_bytes(), radix).unwrap_or_default())
    };
    let number = match magnitude {
        Magnitude::Infinity => Number::Float(f64::INFINITY),
        Magnitude::NaN => Number::Float(f64::NAN),
        Magnitude::Integer(all) => Number::Exact(digits(all)?.into()),
        Magnitude::Ratio(above, below) if below.bytes().any(|digit| digit != b'0') => {
            let (above, below) = (digits(above)?, digits(below)?);
            afford_reduction(above.bits().max(below.bits()), budget)?;
            Number::Exact(BigRational::new(above, below))
        }
        Magnitude::Decimal(whole, fraction, exponent) => {
            let exponent = if exponent.is_empty() { "0" } else { exponent };
            if radix == 10 && is_exact != Some(true) {
                Number::Float(format!("{whole}.{fraction}e{exponent}").parse().unwrap_or(f64::NAN))
            } else {
                let scale = i32::from_str_radix(exponent, radix).map_or(i64::from(i32::MAX), i64::from)
                    - fraction.len() as i64;
                afford_reduction(
                    (scale.unsigned_abs() + (whole.len() + fraction.len()) as u64)
                        * u64::from(radix.ilog2() + 1),
                    budget,
                )?;
                let factor = BigRational::from(BigInt::from(radix)).pow(scale as i32);
                let exact = Number::Exact(factor * digits(&format!("{whole}{fraction}"))?);
                if is_exact == Some(true) { exact } else { Number::Float(exact.to_float()) }
            }
        }
        _ => return Ok(None),
    };
    Ok(Some(match number {
        Number::Exact(number) if is_exact != Some(false) => {
            Number::Exact(if is_negative { -number } else { number })
        }
        number => Number::Float(if is_negative { -number.to_float() } else { number.to_float() }),
    }))
}

impl Machine<'_> {
    /// As `number_to_string`, with the digits above 9 in the dialect's letter case.
    pub(super) fn number_in_radix(&self, value: Value, radix: u32) -> Outcome<String> {
        let text = self.number_to_string(value, radix)?;
        Ok(if self.profile.upper_case_digits && radix > 10 { text.to_uppercase() } else { text })
    }

    pub(super) fn number_to_string(&self, value: Value, radix: u32) -> Outcome<String> {
        if let (Value::Int(number), 10) = (value, radix) {
            return Ok(number.to_string());
        }
        Ok(match self.number(value)? {
            Number::Exact(number) if number.is_integer() => number.numer().to_str_radix(radix),
            Number::Exact(number) => {
                format!("{}/{}", number.numer().to_str_radix(radix), number.denom().to_str_radix(radix))
            }
            Number::Float(_) if radix != 10 => {
                return Err(Stop::unsupported("writing a flonum in another radix"));
            }
            Number::Float(number) if number.is_nan() => "+nan.0".to_owned(),
            Number::Float(number) if number.is_infinite() => {
                if number > 0.0 { "+inf.0" } else { "-inf.0" }.to_owned()
            }
            Number::Float(number) if number != 0.0 && !(1e-3..1e10).contains(&number.abs()) => {
                format!("{number:e}")
            }
            Number::Float(number) if number.fract() == 0.0 => format!("{number}.0"),
            Number::Float(number) => number.to_string(),
        })
    }
}
