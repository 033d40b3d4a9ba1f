//! Finds a datum that one `case` lists twice, so that its second mention has no effect.

use rustc_hash::FxHashMap;
use scheme_expander::tree::{Case, Shape};
use scheme_expander::{Code, Diagnostic, Span};

use crate::span::encloses;

#[derive(PartialEq, Eq, Hash)]
enum Datum<'a> {
    Symbol(&'a str),
    Boolean(bool),
    Character(char),
    Integer(i128),
    Number(&'a str),
    String(&'a str),
    Null,
}

/// Only data written inside `form` count. Those of a macro's template are not the user's to remove.
pub(super) fn check_case(case: &Case, form: Span, found: &mut Vec<Diagnostic>) {
    let mut seen = FxHashMap::default();
    for constant in case.clauses.iter().flat_map(|(data, _)| data) {
        let Some(span) = constant.span().filter(|span| encloses(form, *span)) else {
            continue;
        };
        let datum = match constant.shape() {
            Shape::Symbol(name) => Datum::Symbol(name),
            Shape::Boolean(value) => Datum::Boolean(value),
            Shape::Character(value) => Datum::Character(value),
            Shape::Number(spelling) => spelling.parse().map_or(Datum::Number(spelling), Datum::Integer),
            Shape::String(text) => Datum::String(text),
            Shape::List(items, None) if items.is_empty() => Datum::Null,
            _ => continue,
        };
        if *seen.entry(datum).or_insert(span) != span {
            let message = "this `case` has listed the same datum before";
            let help = "only its first mention can match, so remove this one or correct it";
            found.push(Diagnostic::new(Code::DuplicateCaseDatum, span, message).with_help(help));
        }
    }
}
