//! CHICKEN's modules.

use super::chez;
use crate::engine::Handler::{Definition, Statement};
use crate::engine::{Body, Expander, Export, Forms, Use};
use crate::model::Syntax;

pub(super) static FORMS: Forms =
    &[("chicken-module", Definition(chicken_module)), ("reexport", Statement(reexport))];

/// `(module name (export ...) body ...)`, or with `*` for all definitions.
fn chicken_module(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    if !has_name(it.operands) {
        return chez::module_form(cx, it, body);
    }
    cx.library_of(it, |this, forms, body| {
        let Some((exports, forms)) = forms.split_first() else { return };
        // `(module name = other)` and `(module name "path")` have their code elsewhere.
        if exports.is_spelt("=") || forms.is_empty() && exports.as_string().is_some() {
            body.exports.push(Export::Unknown);
            return;
        }
        let is_interface = |it: &Syntax| it.head().is_some_and(|it| it.is_spelt("interface:"));
        let has_interface = exports.name().is_some() && !exports.is_spelt("*");
        if has_interface || exports.items().iter().any(is_interface) {
            body.exports.push(Export::Unknown);
        }
        this.export(exports.items().iter().filter(|it| !is_interface(it)), body.scope, body);
        this.scan_all(forms, body.scope, body);
        if exports.is_spelt("*") {
            this.export_all_definitions(body);
        }
    })
}

/// Tells `(module (a b) (c) (import scheme))` from Chez Scheme's `(module (a b) (define a 1) ...)`, which has no name.
fn has_name(operands: &[Syntax]) -> bool {
    let is_import = |form: &Syntax| form.head().is_some_and(|it| it.is_spelt("import"));
    let is_definition =
        |form: &Syntax| form.head().and_then(Syntax::name).is_some_and(|it| it.starts_with("define"));
    match operands {
        [name, ..] if name.name().is_some() => true,
        [_, exports, body @ ..] => {
            let is_listed = !is_import(exports) && !is_definition(exports) && body.iter().any(is_import);
            exports.is_spelt("*") || is_listed
        }
        _ => false,
    }
}

fn reexport(cx: &mut Expander, it: Use, body: &mut Body) {
    cx.import(it.operands, it.scope, body);
    it.operands.iter().for_each(|set| cx.export_import_set(set, it.scope, body));
}

#[cfg(test)]
mod tests;
