//! The types of literals.

use scheme_expander::tree::{Constant, Shape};

use super::atoms::Atoms;
use super::lattice::Type;

/// How many layers of a literal get a type.
const MAX_DEPTH: usize = 3;

/// A list with more items than this has one type for them all.
const MAX_TUPLE: usize = 8;

/// A list or vector with more items than this has a type for their outermost layer only.
const MAX_TABLE: usize = 64;

pub(super) fn constant_type(constant: &Constant) -> Type {
    layer(constant, MAX_DEPTH)
}

fn layer(constant: &Constant, depth: usize) -> Type {
    let inner = |item: &Constant| layer(item, depth - 1);
    let any_of = |items: &[Constant]| {
        let depth = if items.len() > MAX_TABLE { 0 } else { depth - 1 };
        items.iter().fold(Type::NEVER, |all, item| all.join(&layer(item, depth)))
    };
    Type::of(match constant.shape() {
        Shape::Symbol(_) => Atoms::SYMBOL,
        Shape::Boolean(true) => Atoms::TRUE,
        Shape::Boolean(false) => Atoms::FALSE,
        Shape::Character(_) => Atoms::CHAR,
        Shape::Number(spelling) => number(spelling),
        Shape::String(_) => Atoms::STRING,
        Shape::Bytevector => Atoms::BYTEVECTOR,
        Shape::List(items, None) if items.is_empty() => Atoms::NULL,
        Shape::List(items, tail) if depth > 0 && items.len() <= MAX_TUPLE => {
            let tail = tail.as_ref().map_or(Type::of(Atoms::NULL), inner);
            return Type::chain(&items.iter().map(inner).collect::<Vec<_>>(), tail);
        }
        Shape::List(items, None) if depth > 0 => return Type::list_of(&any_of(&items)).only(Atoms::PAIR),
        Shape::List(..) => Atoms::PAIR,
        Shape::Vector(items) if depth > 0 => return Type::vector_of(&any_of(&items)),
        Shape::Vector(_) => Atoms::VECTOR,
        _ => Atoms::ALL,
    })
}

fn number(spelling: &str) -> Atoms {
    let unsigned = spelling.trim_start_matches(['+', '-']);
    let is_digits = |text: &str, radix| !text.is_empty() && text.chars().all(|it| it.is_digit(radix));
    let has_radix =
        |prefix, radix| unsigned.strip_prefix(prefix).is_some_and(|digits| is_digits(digits, radix));
    if is_digits(unsigned, 10) || has_radix("#x", 16) || has_radix("#b", 2) || has_radix("#o", 8) {
        Atoms::EXACT_INTEGER
    } else if unsigned.split_once('/').is_some_and(|(a, b)| is_digits(a, 10) && is_digits(b, 10)) {
        Atoms::EXACT_RATIONAL
    } else if let Ok(value) = unsigned.parse::<f64>() {
        if value.fract() == 0.0 { Atoms::WHOLE_FLONUM } else { Atoms::OTHER_FLONUM }
    } else if matches!(unsigned, "inf.0" | "nan.0") {
        Atoms::FLONUM
    } else {
        Atoms::NUMBER
    }
}
