//! Chez Scheme's modules, and its definitions for expansion time.

use crate::engine::Handler::{Definition, Statement};
use crate::engine::{Body, BodyKind, Expander, Forms, Use};
use crate::forms::keyword::define_keyword;
use crate::model::*;
use std::sync::Arc;

pub(super) static FORMS: Forms = &[
    ("module", Definition(module_form)),
    ("import-only", Statement(|cx, it, body| cx.import_only(it, body))),
    ("indirect-export", Statement(|cx, it, body| cx.mention_in_turn(it.operands.to_vec(), it.scope, body))),
    ("alias", Definition(alias)),
    ("meta", Definition(meta)),
    ("meta-cond", Definition(meta_cond)),
    ("extend-syntax", Definition(extend_syntax)),
    ("define-property", Definition(define_property)),
];

pub(crate) fn module_form(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let (name, exports, forms) = match it.operands {
        [name, exports, forms @ ..] if name.name().is_some() => (Some(name), exports, forms),
        [exports, forms @ ..] => (None, exports, forms),
        [] => return None,
    };
    let specs = exports.as_list()?.items();
    let mut inner = Body::new(cx.splicing_scope(it.scope), BodyKind::Module);
    inner.meta = body.meta;
    cx.nested(|this| {
        this.region_after(it.form.head().unwrap_or(exports), it.form, inner.scope);
        this.export(specs, inner.scope, &mut inner);
        this.scan_all(forms, inner.scope, &mut inner);
    });
    cx.end_first_pass(&mut inner);
    let interface = cx.interface(std::mem::take(&mut inner.exports));
    body.absorb(inner);
    if let Some(name) = name {
        let module = Module { name: name.as_identifier().cloned(), ..interface };
        let binding = cx.define(name, body, BindingKind::Module);
        cx.set_meaning(binding, Meaning::Module(Arc::new(module)));
        return Some(());
    }
    for (export, binding) in interface.exports {
        cx.bind_as(&export, body.scope, binding);
    }
    if interface.open {
        cx.note_unknown_statement(body);
    }
    Some(())
}

fn alias(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [new, old] = it.operands else { return None };
    let identifier = new.as_identifier().filter(|_| old.name().is_some())?;
    match cx.require(old, it.scope, Role::Read) {
        Some(binding) => {
            cx.refer(new, binding, Role::Alias);
            cx.bind_as(identifier, body.scope, binding);
        }
        None => drop(cx.define(new, body, BindingKind::Unknown)),
    }
    Some(())
}

fn meta(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let form = it.form.without_head().filter(|form| form.head().is_some())?;
    let before = (body.meta, body.has_expression);
    body.meta = true;
    cx.at_expansion_time(|this| this.scan_all(&[form], it.scope, body));
    (body.meta, body.has_expression) = before;
    Some(())
}

fn meta_cond(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let mut is_settled = false;
    for clause in it.operands {
        let Some((test, forms)) = clause.items().split_first() else {
            cx.malformed(clause, "a clause such as `(test form ...)`", it.scope);
            continue;
        };
        let holds = cx.is_keyword(test, it.scope, "else") || {
            let code = Arc::new(cx.at_expansion_time(|this| this.expr(test, it.scope)));
            let value = if is_settled || !cx.is_certain() {
                Some(false)
            } else {
                cx.evaluate(&code, it.form, it.scope)
            };
            if value.is_none() {
                cx.unknown_choice(it, body);
                is_settled = true;
            }
            value == Some(true)
        };
        if holds && !std::mem::replace(&mut is_settled, true) {
            cx.scan_all(forms, it.scope, body);
        } else {
            cx.pass_over(forms, it.scope, body);
        }
    }
    body.has_unknown = true;
    Some(())
}

/// Chez Scheme's old, unhygienic macros. Their uses are not expanded.
fn extend_syntax(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [header, rules @ ..] = it.operands else { return None };
    define_keyword(cx, header.head()?, it, body);
    cx.guess_later(rules, it.scope, body);
    Some(())
}

fn define_property(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [subject, key, value] = it.operands else { return None };
    let (subject, key) = (cx.require(subject, it.scope, Role::Read), cx.require(key, it.scope, Role::Read));
    let value = cx.meta_code(|this| this.expr(value, it.scope));
    if let Some((subject, key)) = subject.zip(key) {
        cx.add_property(Property { subject, key, scope: body.scope, value });
    }
    Some(())
}
