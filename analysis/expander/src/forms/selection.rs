//! The forms that choose code at expansion time: `cond-expand` and `meta-cond`.

use std::sync::Arc;

use super::Use;
use super::import::combine;
use super::library::library_name;
use crate::Dialect;
use crate::expander::{Body, Expander, Export};
use crate::syntax::Syntax;

impl Expander<'_> {
    pub(super) fn cond_expand(&mut self, it: Use<'_>, body: &mut Body) {
        let chosen = self.choose_clause(it, body);
        self.scan_all(chosen, it.scope, body);
    }

    /// The forms of the first clause that holds. The other clauses are read for navigation only.
    pub(super) fn choose_clause<'s>(&mut self, it: Use<'s>, body: &mut Body) -> &'s [Syntax] {
        let mut chosen = None;
        for clause in it.operands {
            match clause.items() {
                [] => self.invalid(clause, "expected a clause such as `(feature form ...)`"),
                [requirement, forms @ ..] if chosen.is_none() && self.holds(requirement) => {
                    chosen = Some(forms)
                }
                [requirement, forms @ ..] => {
                    let tests_library = requirement.head().is_some_and(|word| word.is_spelt("library"));
                    self.lints.has_guessed_features |=
                        chosen.is_none() && !tests_library && self.is_certain();
                    self.pass_over(forms, it.scope, body);
                }
            }
        }
        // With no clause that fits, the code is meant for an implementation whose features are not known.
        if chosen.is_none() {
            self.unknown_choice(it, body);
            body.exports.push(Export::Unknown);
        }
        chosen.unwrap_or_default()
    }

    /// Elsewhere an inactive clause is code, so what it mentions, or a file that it includes may mention, is in use.
    fn pass_over(&mut self, forms: &[Syntax], scope: u32, body: &mut Body) {
        self.guess_later(forms, scope, body);
        let (top, mut unread) = (self.unit.scopes[scope].top, Vec::from_iter(forms));
        while let Some(form) = unread.pop() {
            self.steps += 1;
            form.name().into_iter().for_each(|name| self.lints.use_import(top, name));
            match form.head().and_then(Syntax::name).map(|name| name.as_str()) {
                Some("import") => {}
                Some(word) if word.starts_with("include") => {
                    self.lints.obscure(scope);
                    let form = form.clone();
                    self.add_aside(body, move |this| {
                        form.items().iter().for_each(|path| this.guess_file(path, scope))
                    });
                }
                _ => unread.extend(form.parts()),
            }
        }
    }

    /// Notes that it is not known which clause applies, nor therefore what value the form has.
    fn unknown_choice(&mut self, it: Use<'_>, body: &mut Body) {
        self.note_unknown_statement(body);
        if body.is_expression || !self.unit.scopes[body.scope].global {
            let name = it.name().to_owned();
            self.add_item(body, None, move |this| this.unknown(&name));
        }
    }

    fn holds(&self, requirement: &Syntax) -> bool {
        match (requirement.name(), requirement.items()) {
            (Some(feature), _) => feature.as_str() == "else" || self.has_feature(feature),
            (_, [word, name]) if word.is_spelt("library") => {
                library_name(name).is_some_and(|(name, _)| self.has_library(&name))
            }
            _ => combine(requirement, &|inner| self.holds(inner)).unwrap_or(false),
        }
    }

    pub(crate) fn has_feature(&self, feature: &str) -> bool {
        match self.dialect {
            _ if self.implementation.as_deref() == Some(feature) => true,
            Dialect::Guile if matches!(feature, "guile" | "guile-2" | "guile-2.2" | "guile-3") => true,
            Dialect::Guile if feature == self.options.implementation => false,
            _ => self.options.has_feature(feature),
        }
    }

    /// Chez Scheme drops forms that are for its compiler only when it runs a source file.
    pub(super) fn eval_when(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let (situations, forms) = it.operands.split_first()?;
        if self.dialect.is_strict()
            && situations.items().iter().all(|situation| situation.is_spelt("compile"))
        {
            self.guess_later(forms, it.scope, body);
        } else {
            self.scan_all(forms, it.scope, body);
        }
        Some(())
    }

    pub(super) fn meta_cond(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let mut is_settled = false;
        for clause in it.operands {
            let Some((test, forms)) = clause.items().split_first() else {
                self.malformed(clause, "a clause such as `(test form ...)`", it.scope);
                continue;
            };
            let holds = self.is_keyword(test, it.scope, "else") || {
                let code = Arc::new(self.expr(test, it.scope));
                let value = if is_settled || !self.is_certain() {
                    Some(false)
                } else {
                    self.evaluate(&code, it.form, it.scope)
                };
                if value.is_none() {
                    self.unknown_choice(it, body);
                    is_settled = true;
                }
                value == Some(true)
            };
            if holds && !std::mem::replace(&mut is_settled, true) {
                self.scan_all(forms, it.scope, body);
            } else {
                self.pass_over(forms, it.scope, body);
            }
        }
        body.has_unknown = true;
        Some(())
    }
}
