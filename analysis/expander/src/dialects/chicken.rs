//! CHICKEN's modules.

use super::chez;
use crate::engine::Handler::Definition;
use crate::engine::{Body, Expander, Forms, Use};

pub(super) static FORMS: Forms = &[("chicken-module", Definition(chicken_module))];

/// `(module name (export ...) body ...)`, or with `*` for all definitions.
fn chicken_module(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    if it.operands.first()?.name().is_none() {
        return chez::module_form(cx, it, body);
    }
    cx.library_of(it, |this, forms, body| {
        let Some((exports, forms)) = forms.split_first() else { return };
        this.export(exports.items(), body.scope, body);
        this.scan_all(forms, body.scope, body);
        if exports.is_spelt("*") {
            this.export_all_definitions(body);
        }
    })
}
