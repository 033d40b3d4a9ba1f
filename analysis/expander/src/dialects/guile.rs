//! Guile's modules, as far as navigation needs them.

use crate::engine::{Body, Expander, Export, Form, Use};
use crate::forms::definition::define_form;
use crate::forms::keyword::define_macro;
use crate::forms::lambda::Parameters;
use crate::model::{Expr, ExprKind, Meaning, Role};
use scheme_library_index::{ImportSet, ModuleOption};

pub(super) static FORMS: &[Form] = &[
    Form::definition("define-module", "(name ...) option ...", define_module),
    Form::statement("use-modules", "(name ...) ...", |cx, it, body| {
        cx.open(body.scope);
        it.operands.iter().for_each(|spec| cx.use_module(spec, ImportSet::read_interface(spec), body));
    }),
    Form::definition("define-public", "name value", |cx, it, body| {
        define_form(cx, it, Parameters::Extended, body).map(|()| publish(cx, it, body))
    }),
    Form::definition("define-macro-public", "keyword (parameter ...) body ...", |cx, it, body| {
        define_macro(cx, it, Parameters::Plain, body).map(|()| publish(cx, it, body))
    }),
    Form::expression("module-reference", "(module ...) name", module_reference),
];

fn define_module(cx: &mut Expander<'_>, it: Use<'_>, body: &mut Body) -> Option<()> {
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
fn publish(cx: &mut Expander<'_>, it: Use<'_>, body: &mut Body) {
    let name = std::iter::successors(it.operands.first(), |target| target.head()).last();
    if let Some((name, binding)) = name.and_then(|name| Some((name.name()?, cx.resolve(name, it.scope)?))) {
        body.exports.push(Export::Imported(name.clone(), binding));
    }
}

fn module_reference(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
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
