//! Chez Scheme's `module`, `alias` and `meta`.

use std::sync::Arc;

use super::Use;
use super::lambda::without_head;
use crate::expander::{Body, BodyKind, Expander};
use crate::meaning::{Meaning, Module};
use crate::{BindingKind, Dialect, Role};

impl Expander<'_> {
    pub(super) fn module(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        if self.dialect == Dialect::Other && it.operands.first()?.name().is_some() {
            return self.chicken_module(it);
        }
        let (name, exports, forms) = match it.operands {
            [name, exports, forms @ ..] if name.name().is_some() => (Some(name), exports, forms),
            [exports, forms @ ..] => (None, exports, forms),
            [] => return None,
        };
        let specs = exports.as_list()?.items();
        let mut inner = Body::new(self.splicing_scope(it.scope), BodyKind::Module);
        inner.meta = body.meta;
        self.nested(|this| {
            this.region_after(it.form.head().unwrap_or(exports), it.form, inner.scope);
            this.export(specs, inner.scope, &mut inner);
            this.scan_all(forms, inner.scope, &mut inner);
        });
        self.end_first_pass(&mut inner);
        let interface = self.interface(std::mem::take(&mut inner.exports));
        body.absorb(inner);
        if let Some(name) = name {
            let module = Module {
                exports: interface.exports,
                name: name.as_identifier().cloned(),
                open: interface.open,
            };
            self.define(name, body, BindingKind::Module, Meaning::Module(Arc::new(module)));
            return Some(());
        }
        for (export, binding) in interface.exports {
            self.unit.scopes.bind(body.scope, export.key(), &export.name, binding);
        }
        if interface.open {
            self.note_unknown_statement(body);
        }
        Some(())
    }

    /// `(module name (export ...) body ...)`, or with `*` for all definitions.
    fn chicken_module(&mut self, it: Use<'_>) -> Option<()> {
        self.library_of(it, |this, forms, body| {
            let Some((exports, forms)) = forms.split_first() else { return };
            this.export(exports.items(), body.scope, body);
            this.scan_all(forms, body.scope, body);
            if exports.is_spelt("*") {
                this.export_all_definitions(body);
            }
        })
    }

    pub(super) fn alias(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [new, old] = it.operands else { return None };
        let identifier = new.as_identifier().filter(|_| old.name().is_some())?;
        match self.require(old, it.scope, Role::Read) {
            Some(binding) => {
                self.refer(new, binding, Role::Alias);
                self.unit.scopes.bind(body.scope, identifier.key(), &identifier.name, binding);
            }
            None => drop(self.define(new, body, BindingKind::Unknown, Meaning::Unknown)),
        }
        Some(())
    }

    pub(super) fn meta(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let form = without_head(it.form).filter(|form| form.head().is_some())?;
        let before = (body.meta, body.has_expression);
        body.meta = true;
        self.scan_all(&[form], it.scope, body);
        (body.meta, body.has_expression) = before;
        Some(())
    }
}
