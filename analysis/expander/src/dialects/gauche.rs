//! Gauche's modules.

use crate::engine::Handler::Definition;
use crate::engine::{Body, Expander, Forms, Use};

pub(super) static FORMS: Forms =
    &[("gauche-module", Definition(define_module)), ("export-all", Definition(export_all))];

/// `(define-module name form ...)`. What follows the first of a file is taken to select that module.
fn define_module(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let (name, forms) = it.operands.split_first()?;
    cx.start_module(name, body);
    cx.scan_all(forms, it.scope, body);
    Some(())
}

fn export_all(_: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    body.exports_all = true;
    it.operands.is_empty().then_some(())
}

#[cfg(test)]
mod tests;
