//! `define` and `define-values`.

use super::lambda::without_head;
use super::{Parameters, Use};
use crate::expander::{Body, Expander};
use crate::meaning::Meaning;
use crate::syntax::Syntax;
use crate::tree::{Expr, ExprKind, Formals};
use crate::{BindingKind, Dialect};

impl Expander<'_> {
    pub(super) fn define_form(&mut self, it: Use<'_>, style: Parameters, body: &mut Body) -> Option<()> {
        let [target, values @ ..] = it.operands else { return None };
        if self.dialect == Dialect::S7 && self.define_as_macro(it, body) {
            return Some(());
        }
        // `(define ((f a) b) ...)` has a parameter list for each level.
        let headers: Vec<&Syntax> = std::iter::successors(Some(target), |header| header.head()).collect();
        let (name, headers) = headers.split_last().filter(|(name, _)| name.name().is_some())?;
        if headers.is_empty() && values.len() > 1 && !self.dialect.is_foreign() {
            self.invalid_with(
                it.form,
                "this definition has more than one value".into(),
                Some("the form is `(define name value)`".into()),
            );
        } else if headers.len() > 1 && self.dialect.is_strict() {
            self.invalid(headers[1], "a name is expected here");
        }
        let kind = if headers.is_empty() { BindingKind::Variable } else { BindingKind::Procedure };
        let early = match (headers, values) {
            ([], [value]) if self.reads_old_value(name, value, body) => Some(self.expr(value, it.scope)),
            _ => None,
        };
        let variable = self.define(name, body, kind, Meaning::Variable(None));
        self.watch(variable, it.form);
        let lists: Vec<Syntax> = headers.iter().rev().filter_map(|header| without_head(header)).collect();
        let (form, scope) = (it.form.clone(), it.scope);
        self.add_item(body, Some(Formals::one(variable)), move |this| {
            // A procedure that only calls itself is unused, except in s7, where a definition has a value.
            let was_used = this.unit.binding(variable).is_some_and(|it| it.used);
            let value = early.unwrap_or_else(|| this.curried(&form, &lists, style, scope));
            if let (ExprKind::Lambda(_), Some(binding)) = (&value.kind, this.unit.binding_mut(variable))
                && this.dialect != Dialect::S7
            {
                binding.used = was_used;
            }
            value
        });
        Some(())
    }

    /// The value that a definition gives, inside a procedure for each of the parameter lists.
    fn curried(&mut self, form: &Syntax, lists: &[Syntax], style: Parameters, scope: u32) -> Expr {
        let values = form.items().get(2..).unwrap_or_default();
        match lists {
            [] => self.sequence(values, scope),
            [formals] => self.lambda_of(form, formals, values, style, scope),
            [formals, rest @ ..] => {
                let clause = self.clause_around(formals, style, scope, |this, inner| {
                    this.nested(|this| this.curried(form, rest, style, inner))
                });
                self.node(ExprKind::Lambda([clause].into()))
            }
        }
    }

    pub(super) fn define_values(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [names, values] = it.operands else { return None };
        let formals = self.formals(names, |this, name| {
            this.define(name, body, BindingKind::Variable, Meaning::Variable(None))
        });
        self.add_expression(body, Some(formals), values, it.scope);
        Some(())
    }

    pub(super) fn add_expression(
        &mut self,
        body: &mut Body,
        formals: Option<Formals>,
        value: &Syntax,
        scope: u32,
    ) {
        let value = value.clone();
        self.add_item(body, formals, move |this| this.expr(&value, scope));
    }

    /// Reads forms that are left out of the program, once all definitions are known.
    pub(super) fn guess_later(&mut self, forms: &[Syntax], scope: u32, body: &mut Body) {
        let forms = forms.to_vec();
        self.add_aside(body, move |this| drop(this.guess(&forms, scope)));
    }
}
