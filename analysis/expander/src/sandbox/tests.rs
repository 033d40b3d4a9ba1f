//! Runs transformers through the whole expander.

mod data_macros;
mod hygiene;
mod limits;
mod robustness;
mod values;

use crate::tests::Fixture;
use crate::tree::{ExprKind, Shape};
use crate::{Diagnostic, Options};

/// A program whose one macro use runs `expression` and expands to its value.
fn running(expression: &str) -> String {
    format!("#!chezscheme (import (chezscheme)) (define-syntax run (lambda (form) {expression})) (run)")
}

fn diagnostics(text: &str) -> Vec<Diagnostic> {
    let mut found = Fixture::new(text, Options::default()).diagnostics();
    found.retain(|it| !it.code.as_str().starts_with("unused"));
    found
}

/// The string that the last form of the first file expands to, or else what went wrong.
fn last_string(fixture: &Fixture) -> String {
    let unit = fixture.unit_at(0);
    match unit.statements().last().map(|last| &last.value.kind) {
        Some(ExprKind::Constant(constant)) => match constant.shape() {
            Shape::String(text) => text.to_owned(),
            other => format!("{other:?}"),
        },
        _ => format!("{:?}", unit.diagnostics().iter().map(|it| &it.message).collect::<Vec<_>>()),
    }
}
