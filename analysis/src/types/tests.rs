//! Tests of the whole pass. Those in `judge` and `random` have real implementations check it.

mod cutoff;
mod inference;
mod judge;
mod limits;
mod random;
mod tables;
mod warnings;

use scheme_expander::Binding;

use crate::fixture::Fixture;
use crate::{Code, Diagnostic};

/// Makes the inference of a definition with a certain name fail.
pub(super) fn interfere(binding: Option<&Binding>) {
    assert!(binding.is_none_or(|it| it.name().as_str() != "planted-type-fault"), "a planted fault");
}

/// The workspace whose `a.sps` is a Chez Scheme program with this body.
fn program(body: &str) -> Fixture {
    Fixture::new(&format!("--- a.sps\n(import (chezscheme))\n{body}"))
}

/// The type of the identifier at a mark.
#[track_caller]
fn shown(fixture: &Fixture, mark: &str) -> String {
    let shown = fixture.at(mark, |snapshot, at| {
        let id = snapshot.occurrence_at(at).unwrap().symbols[0].id;
        snapshot.binding_type(id).described(id)
    });
    shown.unwrap_or("any".into())
}

/// The warnings of the pass in a file that has no errors.
#[track_caller]
fn found(fixture: &Fixture, file: &str) -> Vec<Diagnostic> {
    fixture.expect(&format!("clean {file}"));
    let codes = [
        Code::TypeMismatch,
        Code::ArityMismatch,
        Code::FormatMismatch,
        Code::DuplicateCaseDatum,
        Code::InternalError,
    ];
    fixture.diagnostics(file).into_iter().filter(|it| codes.contains(&it.code)).collect()
}
