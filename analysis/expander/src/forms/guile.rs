//! Guile's modules, as far as navigation needs them.

use scheme_document::{TextRange, TextSize};

use super::Use;
use super::import_set::Imported;
use super::library::library_name;
use crate::expander::{Body, Expander, Export};
use crate::syntax::{Datum, Syntax};
use crate::tree::{Expr, ExprKind};
use crate::{Role, Source, Span};

impl Expander<'_> {
    pub(super) fn define_module(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        for (option, value) in options(it.operands.get(1..)?) {
            match option {
                "use-module" | "use-syntax" | "autoload" => {
                    self.use_modules(std::slice::from_ref(value), body)
                }
                "export"
                | "export-syntax"
                | "replace"
                | "re-export"
                | "re-export-syntax"
                | "re-export-and-replace" => {
                    self.export(value.items(), it.scope, body);
                }
                _ => {}
            }
        }
        Some(())
    }

    pub(super) fn use_modules(&mut self, specs: &[Syntax], body: &mut Body) {
        self.unit.scopes.open(body.scope);
        for spec in specs.iter().filter(|_| self.is_certain()).collect::<Vec<_>>() {
            let (name, rest) = spec
                .items()
                .split_first()
                .filter(|(name, _)| name.as_list().is_some())
                .unwrap_or((spec, &[]));
            let Some(mut imported) = self.guile_module(name, body.scope) else { continue };
            let mut prefix = None;
            for (option, value) in options(rest) {
                match option {
                    "select" => self.select_from_module(&mut imported, value.items(), body.scope),
                    "prefix" => prefix = Some(value),
                    // `(symbol-prefix-proc 'prefix)`
                    "renamer" => prefix = value.items().get(1).and_then(|quoted| quoted.items().get(1)),
                    _ => {}
                }
            }
            prefix.into_iter().for_each(|prefix| self.prefix(&mut imported, prefix, false));
            self.bring_in(imported, spec, body);
        }
    }

    fn guile_module(&mut self, name: &Syntax, scope: u32) -> Option<Imported> {
        self.find_library(&library_name(name)?.0, name, scope)
    }

    /// Each item is a name, or `(old . new)`.
    fn select_from_module(&mut self, imported: &mut Imported, items: &[Syntax], scope: u32) {
        let names: Vec<Syntax> = items.iter().map(|item| item.head().unwrap_or(item).clone()).collect();
        self.only(imported, &names, scope);
        let pairs: Vec<(&Syntax, &Syntax)> =
            items.iter().filter_map(|item| item.head().zip(item.as_list()?.tail())).collect();
        self.rename(imported, &pairs, false, scope);
    }

    /// Exports the name that a form such as `define-public` has defined.
    pub(super) fn publish(&mut self, it: Use<'_>, body: &mut Body) {
        let name = std::iter::successors(it.operands.first(), |target| target.head()).last();
        if let Some((name, binding)) =
            name.and_then(|name| Some((name.name()?, self.resolve(name, it.scope)?)))
        {
            body.exports.push(Export::Imported(name.clone(), binding));
        }
    }

    /// Makes a library of a file that starts a module. Macros may export more than is seen here.
    pub(crate) fn export_guile_module(&mut self, source: &Source, forms: &[Syntax], exports: Vec<Export>) {
        if !self.dialect.is_foreign() {
            return;
        }
        let interface = super::library::Interface { open: true, ..self.interface(exports) };
        let header = forms.iter().find(|form| form.head().is_some_and(|head| head.is_spelt("define-module")));
        if let Some(name) = header.and_then(|header| header.items().get(1)) {
            let span = Span { source: source.id, range: TextRange::up_to(TextSize::of(source.tree.text())) };
            self.add_library(name, span, interface, true);
        }
    }

    pub(super) fn module_reference(&mut self, it: Use<'_>) -> Option<Expr> {
        let [module, name] = it.operands else { return None };
        let imported = self.is_certain().then(|| self.guile_module(module, it.scope)).flatten();
        let binding = imported.and_then(|imported| imported.set.get(name.name()?));
        Some(match binding.filter(|it| matches!(self.meaning(*it), crate::meaning::Meaning::Variable(_))) {
            Some(variable) => {
                self.refer(name, variable, Role::Read);
                self.node(ExprKind::Variable(variable))
            }
            None => self.unknown(it.name()),
        })
    }
}

/// Each keyword among the forms, with the form after it.
fn options(forms: &[Syntax]) -> impl Iterator<Item = (&str, &Syntax)> {
    forms.iter().zip(forms.iter().skip(1)).filter_map(|(keyword, value)| match keyword.datum() {
        Datum::Keyword(name) => Some((name.as_str(), value)),
        _ => Some((keyword.name()?.strip_prefix(':')?, value)),
    })
}
