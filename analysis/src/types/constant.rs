//! The types of literals.

use scheme_document::{Magnitude, Numeral};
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
    let Some(numeral) = Numeral::parse(spelling, 10) else { return Atoms::NUMBER };
    match (numeral.magnitude, numeral.is_exact) {
        (Magnitude::Other, _) => Atoms::NUMBER,
        (Magnitude::Integer(_), None | Some(true)) => Atoms::EXACT_INTEGER,
        (Magnitude::Ratio(..), None) | (_, Some(true)) => Atoms::EXACT_RATIONAL,
        _ => match spelling.parse::<f64>() {
            Ok(value) if value.fract() == 0.0 => Atoms::WHOLE_FLONUM,
            Ok(_) => Atoms::OTHER_FLONUM,
            Err(_) => Atoms::FLONUM,
        },
    }
}
