//! Guile's modules, as far as navigation needs them.

use crate::engine::Handler::{Definition, Expression, Statement};
use crate::engine::{Body, Expander, Export, Forms, Use};
use crate::forms::definition::define_form;
use crate::forms::keyword::define_macro;
use crate::model::*;
use scheme_library_index::{ImportSet, ModuleOption};

pub(super) static FORMS: Forms = &[
    ("define-module", Definition(define_module)),
    (
        "use-modules",
        Statement(|cx, it, body| {
            cx.open(body.scope);
            it.operands.iter().for_each(|spec| cx.use_module(spec, ImportSet::read_interface(spec), body));
        }),
    ),
    ("define-public", Definition(|cx, it, body| define_form(cx, it, body).map(|()| publish(cx, it, body)))),
    (
        "define-macro-public",
        Definition(|cx, it, body| define_macro(cx, it, body).map(|()| publish(cx, it, body))),
    ),
    ("module-reference", Expression(module_reference)),
];

fn define_module(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    body.module_name.get_or_insert(it.operands.first()?.clone());
    for option in ModuleOption::read_all(&Vec::from_iter(it.operands.get(1..)?)) {
        match option {
            ModuleOption::Use(spec, set) => cx.use_module(spec, set, body),
            ModuleOption::Export(specs) => cx.export(specs, it.scope, body),
            _ => {}
        }
    }
    Some(())
}

/// Exports the name that a form such as `define-public` has defined.
fn publish(cx: &mut Expander, it: Use, body: &mut Body) {
    let name = std::iter::successors(it.operands.first(), |target| target.head()).last();
    if let Some((name, binding)) = name.and_then(|name| Some((name.name()?, cx.resolve(name, it.scope)?))) {
        body.exports.push(Export::Imported(name.clone(), binding));
    }
}

fn module_reference(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [module, name] = it.operands else { return None };
    let binding = cx.library_named(module, it.scope).and_then(|imported| imported.set.get(name.name()?));
    Some(match binding.filter(|it| matches!(cx.meaning(*it), Meaning::Variable(_))) {
        Some(variable) => {
            cx.refer(name, variable, Role::Read);
            cx.node(ExprKind::Variable(variable))
        }
        None => cx.unknown(it.name()),
    })
}

#[cfg(test)]
mod tests;
