//! The forms that bind keywords.

use std::sync::Arc;

use super::binding::Order;
use super::lambda::without_head;
use super::{Form, Parameters, Use};
use crate::expander::{Body, Expander, Reduced};
use crate::meaning::Meaning;
use crate::sandbox::Style;
use crate::syntax::{Origin, Syntax};
use crate::tree::{Expr, ExprKind};
use crate::unit::Property;
use crate::{BindingId, BindingKind, Dialect, Role};

impl Expander<'_> {
    pub(super) fn define_syntax(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [target, rest @ ..] = it.operands else { return None };
        let name = Some(target.head().unwrap_or(target)).filter(|name| name.name().is_some())?;
        let keyword = self.define_keyword(name, it, body);
        let meaning = match (without_head(target), rest) {
            (Some(formals), _) => {
                self.deferred_procedure(it, formals, rest.len(), Parameters::Plain, Style::Hygienic)
            }
            (None, [transformer]) => self.transformer_meaning(transformer, it.scope),
            (None, _) => return None,
        };
        self.set_meaning(keyword, meaning);
        Some(())
    }

    pub(super) fn define_syntax_rule(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let ([pattern, template] | [pattern, _, template]) = it.operands else { return None };
        let keyword = self.define_keyword(pattern.head()?, it, body);
        let rule = Syntax::list(vec![pattern.clone(), template.clone()], None, it.form.span(), Origin::Built);
        let no_literals = Syntax::list(Vec::new(), None, it.form.span(), Origin::Built);
        let meaning = self.rules_meaning(Form::SyntaxRules, Use { operands: &[no_literals, rule], ..it });
        self.set_meaning(keyword, meaning);
        Some(())
    }

    /// `(define-macro (name . parameters) body ...)`, `(define-macro name procedure)` and
    /// `(defmacro name parameters body ...)`.
    pub(super) fn define_macro(&mut self, it: Use<'_>, style: Parameters, body: &mut Body) -> Option<()> {
        let [target, first, rest @ ..] = it.operands else { return None };
        let name = Some(target.head().unwrap_or(target)).filter(|name| name.name().is_some())?;
        let keyword = self.define_keyword(name, it, body);
        let meaning = match without_head(target) {
            Some(formals) => self.deferred_procedure(it, formals, rest.len() + 1, style, Style::Unhygienic),
            None if rest.is_empty() => {
                let (procedure, scope) = (first.clone(), it.scope);
                self.deferred_transformer(Style::Unhygienic, scope, move |this| this.expr(&procedure, scope))
            }
            None => self.deferred_procedure(it, first.clone(), rest.len(), style, Style::Unhygienic),
        };
        self.set_meaning(keyword, meaning);
        Some(())
    }

    /// s7's `(define name (macro parameters body ...))`. Tells whether the definition has that shape.
    pub(super) fn define_as_macro(&mut self, it: Use<'_>, body: &mut Body) -> bool {
        let [name, value] = it.operands else { return false };
        let [keyword, formals, code @ ..] = value.items() else { return false };
        let Some(core) = self.resolve(keyword, it.scope).filter(|_| name.name().is_some()) else {
            return false;
        };
        if !matches!(self.meaning(core), Meaning::Core(Form::Macro)) {
            return false;
        }
        self.refer(keyword, core, Role::Call);
        let style = if Use::unbound(value, it.scope).name().ends_with('*') {
            Parameters::Extended
        } else {
            Parameters::Plain
        };
        let (keyword, inner) = (self.define_keyword(name, it, body), Use::unbound(value, it.scope));
        let meaning = self.deferred_procedure(inner, formals.clone(), code.len(), style, Style::Unhygienic);
        self.set_meaning(keyword, meaning);
        true
    }

    pub(super) fn define_auxiliary(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [name] = it.operands else { return None };
        let keyword = self.define_keyword(name, it, body);
        self.set_meaning(keyword, Meaning::Core(Form::Auxiliary));
        Some(())
    }

    /// Chez Scheme's old, unhygienic macros. Their uses are not expanded.
    pub(super) fn extend_syntax(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [header, rules @ ..] = it.operands else { return None };
        self.define_keyword(header.head()?, it, body);
        self.guess_later(rules, it.scope, body);
        Some(())
    }

    fn define_keyword(&mut self, name: &Syntax, it: Use<'_>, body: &mut Body) -> BindingId {
        let keyword = self.define(name, body, BindingKind::Macro, Meaning::Unknown);
        self.watch(keyword, it.form);
        body.defer_keyword(keyword);
        keyword
    }

    pub(super) fn let_syntax(&mut self, it: Use<'_>, order: Order, body: &mut Body) -> Option<()> {
        let [bindings, forms @ ..] = it.operands else { return None };
        let pairs = self.pairs(bindings.as_proper()?, "a binding such as `(keyword transformer)`", it.scope);
        let inner = self.splicing_scope(it.scope);
        let keywords: Vec<BindingId> = pairs
            .iter()
            .map(|(name, _)| self.bind(name, inner, BindingKind::Macro, Meaning::Unknown))
            .collect();
        for (keyword, (_, transformer)) in keywords.into_iter().zip(pairs) {
            let meaning = self
                .transformer_meaning(transformer, if order == Order::Recursive { inner } else { it.scope });
            self.set_meaning(keyword, meaning);
            body.defer_keyword(keyword);
        }
        self.region_after(bindings, it.form, inner);
        self.scan_all(forms, inner, body);
        Some(())
    }

    pub(super) fn fluid_let_syntax(&mut self, it: Use<'_>) -> Option<Expr> {
        let [bindings, body @ ..] = it.operands else { return None };
        let (mut changes, inner) = (Vec::new(), self.local_scope(it.scope));
        for (name, transformer) in
            self.pairs(bindings.as_proper()?, "a binding such as `(keyword transformer)`", it.scope)
        {
            let meaning = self.transformer_meaning(transformer, it.scope);
            let label = self.names.get(name.name().map_or("_", |name| name));
            let replacement = self.add_binding(label, 0, inner, BindingKind::Macro, meaning);
            self.force_keyword(replacement);
            match self.mention(name, it.scope, Role::Read) {
                Some(keyword) => changes.push((keyword, replacement)),
                None => {
                    changes.push((self.bind(name, inner, BindingKind::Macro, Meaning::Unknown), replacement))
                }
            }
        }
        let outer = self.fluid.len();
        self.fluid.extend(changes);
        let body = self.local_body(it.form, body, inner);
        self.fluid.truncate(outer);
        Some(body)
    }

    /// What the right-hand side of a keyword's binding makes of it.
    fn transformer_meaning(&mut self, form: &Syntax, scope: u32) -> Meaning {
        self.nested(|this| {
            (this.at.home, this.at.is_meta) = (Some(scope), true);
            let reduced = this.reduce_transformer(form, scope);
            match &reduced {
                Reduced::Core(form, core @ (Form::SyntaxRules | Form::IdentifierSyntax), keyword) => {
                    let it = Use::new(form, *keyword, scope);
                    this.begin_form(*core, it);
                    return this.rules_meaning(*core, it);
                }
                // The names in a procedure's templates may be defined further down.
                Reduced::Core(_, Form::Lambda, _) | Reduced::Failed(_) => {}
                Reduced::Plain(name, Some(other))
                    if name.name().is_some() && is_keyword(&this.meaning(*other)) =>
                {
                    this.refer(name, *other, Role::Read);
                    return this.force_keyword(*other);
                }
                // So may those in `(er-macro-transformer (lambda ...))`, and its helpers.
                _ if !this.dialect.is_strict() => {}
                _ => {
                    let code = Arc::new(this.without_focus(|this| this.reduced(reduced, scope)));
                    this.prepare(&code);
                    return this.transformer(code, Style::Hygienic, scope);
                }
            }
            this.deferred_transformer(Style::Hygienic, scope, move |this| this.reduced(reduced, scope))
        })
    }

    /// Outside R6RS, a keyword on its own names its transformer.
    fn reduce_transformer(&mut self, form: &Syntax, scope: u32) -> Reduced {
        match self.resolve(form, scope).filter(|_| self.dialect != Dialect::R6rs) {
            Some(binding) => Reduced::Plain(form.clone(), Some(binding)),
            None => self.reduce(form, scope),
        }
    }

    /// A transformer whose body is the last `length` items of the defining form.
    fn deferred_procedure(
        &mut self,
        it: Use<'_>,
        formals: Syntax,
        length: usize,
        parameters: Parameters,
        style: Style,
    ) -> Meaning {
        let (form, scope) = (it.form.clone(), it.scope);
        self.deferred_transformer(style, scope, move |this| {
            let body = &form.items()[form.items().len() - length..];
            this.lambda_of(&form, &formals, body, parameters, scope)
        })
    }

    fn deferred_transformer(
        &mut self,
        style: Style,
        scope: u32,
        work: impl FnOnce(&mut Expander<'_>) -> Expr + 'static,
    ) -> Meaning {
        let code = self.defer(move |this| {
            (this.at.home, this.at.is_meta) = (Some(scope), true);
            this.at.quotes_code = style == Style::Unhygienic;
            let (faults, is_damaged) = (this.lints.faults, this.at.damaged);
            let code = work(this);
            // A half-typed transformer would reject uses that are right.
            let is_broken = is_damaged || this.lints.faults > faults;
            if is_broken { this.unknown_around("a transformer with an error", vec![code]) } else { code }
        });
        Meaning::Deferred(code, style, scope)
    }

    pub(super) fn define_property(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [subject, key, value] = it.operands else { return None };
        let (subject, key) =
            (self.require(subject, it.scope, Role::Read), self.require(key, it.scope, Role::Read));
        let value = Arc::new(self.without_focus(|this| this.expr(value, it.scope)));
        self.prepare(&value);
        if let Some((subject, key)) = subject.zip(key).filter(|_| self.is_certain()) {
            self.unit.properties.push(Property { subject, key, scope: body.scope, value });
        }
        Some(())
    }

    pub(super) fn syntax_error(&mut self, it: Use<'_>) -> Expr {
        let message = it
            .operands
            .first()
            .and_then(Syntax::as_string)
            .unwrap_or("this form is rejected by `syntax-error`");
        self.at.portable = true;
        self.invalid(it.form, message);
        let name = self.names.get(it.name());
        self.node(ExprKind::Unknown(name, Box::default()))
    }
}

fn is_keyword(meaning: &Meaning) -> bool {
    matches!(
        meaning,
        Meaning::Core(_)
            | Meaning::Rules(_)
            | Meaning::Transformer(_)
            | Meaning::Deferred(..)
            | Meaning::Unknown
    )
}
