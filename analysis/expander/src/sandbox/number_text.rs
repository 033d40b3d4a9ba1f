//! Reads and writes real numbers.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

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
pub(super) fn parse(mut text: &str, mut radix: u32, budget: &Budget) -> Outcome<Option<Number>> {
    if let Ok(small) = i64::from_str_radix(text, radix) {
        return Ok(Some(Number::Exact(BigInt::from(small).into())));
    }
    let mut exact = None;
    while let [b'#', letter, ..] = text.as_bytes() {
        match letter.to_ascii_lowercase() {
            b'e' => exact = Some(true),
            b'i' => exact = Some(false),
            b'b' => radix = 2,
            b'o' => radix = 8,
            b'd' => radix = 10,
            b'x' => radix = 16,
            _ => return Ok(None),
        }
        text = &text[2..];
    }
    let text = text.to_ascii_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let magnitude = match unsigned {
        "inf.0" if unsigned.len() < text.len() => Some(Number::Float(f64::INFINITY)),
        "nan.0" if unsigned.len() < text.len() => Some(Number::Float(f64::NAN)),
        _ => match ratio(unsigned, radix, budget)? {
            None if radix == 10 => decimal(unsigned, exact == Some(true), budget)?,
            ratio => ratio.map(Number::Exact),
        },
    };
    Ok(magnitude.map(|magnitude| match (magnitude, text.starts_with('-')) {
        (Number::Exact(number), negative) if exact != Some(false) => {
            Number::Exact(if negative { -number } else { number })
        }
        (number, negative) => Number::Float(if negative { -number.to_float() } else { number.to_float() }),
    }))
}

fn digits(text: &str, radix: u32, budget: &Budget) -> Outcome<Option<BigInt>> {
    if !text.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(None);
    }
    afford(text.len() as u64 * u64::from(radix.ilog2()), budget)?;
    Ok(BigInt::parse_bytes(text.as_bytes(), radix))
}

fn ratio(text: &str, radix: u32, budget: &Budget) -> Outcome<Option<BigRational>> {
    let Some((above, below)) = text.split_once('/') else {
        return Ok(digits(text, radix, budget)?.map(Into::into));
    };
    match (digits(above, radix, budget)?, digits(below, radix, budget)?) {
        (Some(above), Some(below)) if !below.is_zero() => {
            afford_reduction(above.bits().max(below.bits()), budget)?;
            Ok(Some(BigRational::new(above, below)))
        }
        _ => Ok(None),
    }
}

fn decimal(text: &str, exact: bool, budget: &Budget) -> Outcome<Option<Number>> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let text = text.split_once('|').filter(|(_, width)| is_digits(width)).map_or(text, |(number, _)| number);
    let (mantissa, exponent) = text.split_once(['e', 's', 'f', 'd', 'l']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{whole}{fraction}");
    if !is_digits(&all) || !is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        return Ok(None);
    }
    if !exact {
        return Ok(format!("{mantissa}e{exponent}").parse().ok().map(Number::Float));
    }
    let scale = exponent.parse::<i32>().map_or(i64::from(i32::MAX), i64::from) - fraction.len() as i64;
    afford_reduction((scale.unsigned_abs() + all.len() as u64) * 4, budget)?;
    let factor = BigRational::from(BigInt::from(10)).pow(scale as i32);
    Ok(digits(&all, 10, budget)?.map(|number| Number::Exact(factor * number)))
}

impl Machine<'_> {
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
