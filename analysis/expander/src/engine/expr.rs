//! Expands expressions.

use super::inclusion::is_loader;
use super::{Expander, Form};
use crate::model::*;

/// A form with the macros at its head expanded.
pub(crate) enum Reduced {
    /// A list that starts with a built-in keyword.
    Core(Syntax, &'static Form, BindingId),
    /// A call, a variable or a constant, with the binding of its operator or of itself.
    Plain(Syntax, Option<BindingId>),
    /// A macro use that could not be expanded.
    Failed(Syntax),
}

impl Expander<'_> {
    pub(crate) fn exprs(&mut self, forms: &[Syntax], scope: Scope) -> Vec<Expr> {
        forms.iter().map(|form| self.expr(form, scope)).collect()
    }

    /// Expands macros until the form is no macro use. Moves `self.at` along, so it belongs in `nested`.
    pub(crate) fn reduce(&mut self, original: &Syntax, scope: Scope) -> Reduced {
        // The latest output of a macro that is a written form takes the place of the original in a failure.
        let (mut form, mut written) = (original.clone(), None);
        let failed = |written: Option<Syntax>| Reduced::Failed(written.unwrap_or_else(|| original.clone()));
        let depth = self.at.depth + 1;
        loop {
            self.step_into(&form, scope);
            if self.must_stop() || (!form.is_written() && self.is_out_of_steps()) {
                self.cut_off_for_steps(scope);
                return failed(written);
            }
            let binding = match self.resolve(form.head().unwrap_or(&form), scope) {
                Some(binding) => binding,
                None => match self.with_named_keyword(&form, scope) {
                    Some((named, Some(keyword))) if self.meaning(keyword).is_keyword() => {
                        form = named;
                        keyword
                    }
                    Some((named, binding)) => {
                        named
                            .head()
                            .zip(binding)
                            .into_iter()
                            .for_each(|(name, it)| self.refer(name, it, Role::Call));
                        return failed(written);
                    }
                    None => return Reduced::Plain(form, None),
                },
            };
            let keyword = form.head().unwrap_or(&form);
            let meaning = self.meaning(binding);
            let meaning = self.native_meaning(binding, &meaning).unwrap_or(meaning);
            if let Some(core) = form.as_list().and_then(|_| self.form_meant(&meaning)) {
                let form = self.with_binder_filled(core, &form).unwrap_or(form);
                return Reduced::Core(self.with_value_filled(core, &form).unwrap_or(form), core, binding);
            }
            let meaning = match meaning {
                Meaning::Deferred(..) => self.force_keyword(binding),
                meaning @ (Meaning::Rules(_) | Meaning::Transformer(_)) => meaning,
                _ => return Reduced::Plain(form, Some(binding)),
            };
            if form.as_list().is_none() && self.is_first_class(&meaning) {
                return Reduced::Plain(form, Some(binding));
            }
            self.refer(keyword, binding, Role::Call);
            self.check_macro_order(keyword, binding);
            self.check_context(keyword, binding, scope);
            if self.is_written_here(&form) {
                self.unit.places.macro_uses.push(form.span());
            }

            self.at.depth = depth;
            let filled = self
                .with_blank_filled(&form)
                .and_then(|it| self.macro_step(&meaning, it.head()?, &it, scope));
            match filled.or_else(|| self.macro_step(&meaning, keyword, &form, scope)) {
                Some(output) if depth <= DEPTH && output.weight() <= OUTPUT_SIZE => {
                    written = output.is_written().then(|| output.clone()).or(written);
                    form = output;
                    continue;
                }
                Some(_) if depth > DEPTH => self.cut_off_for_depth(scope),
                Some(_) => self.cut_off(&format!("{OUTPUT_SIZE} data in one macro's output"), scope),
                None => {}
            }
            return failed(written);
        }
    }

    /// The built-in form that a keyword with this meaning is read as.
    fn form_meant(&self, meaning: &Meaning) -> Option<&'static Form> {
        match meaning {
            Meaning::Core(name) => self.form(name),
            Meaning::Enumeration(..) => self.form("enumeration"),
            _ => None,
        }
    }

    /// The built-in form, or else the declaration, that the profile has in the place of a library's macro.
    fn native_meaning(&mut self, keyword: BindingId, meaning: &Meaning) -> Option<Meaning> {
        let keyword = Some(keyword).filter(|_| meaning.is_keyword())?;
        let (name, library) = self.listed_as_native(keyword, &self.profile.native_macros)?;
        match self.form(&name) {
            Some(form) => Some(Meaning::Core(form.name)),
            None => self.fallback_library(&library)?.get(&name).map(|declared| self.meaning(*declared)),
        }
    }

    /// The value of `#%name`, or of another form that names a primitive.
    pub(crate) fn primitive_reference(&mut self, form: &Syntax, name: &Name) -> Expr {
        match self.primitive_named(name).map(|it| (it, self.meaning(it))) {
            Some((primitive, meaning)) if self.profile.first_class_macros || !meaning.is_keyword() => {
                return self.node(ExprKind::Variable(primitive));
            }
            // The undocumented primitives are not listed, and a newer version may have more.
            _ if self.profile.namesakes || name.starts_with('$') || self.at.damaged => {}
            _ => self.reject(
                Code::UnboundIdentifier,
                form,
                format!("`{name}` is not a primitive"),
                "check its spelling",
                Severity::Warning,
            ),
        }
        self.unknown(name)
    }

    /// The binding that `#%name` or `#_name` stands for.
    fn primitive_named(&self, name: &Name) -> Option<BindingId> {
        exports_by_rule(&self.profile.primitive_library)?.get(name).copied()
    }

    /// Whether a macro's keyword on its own is a value rather than a use.
    fn is_first_class(&self, meaning: &Meaning) -> bool {
        let is_unhygienic = matches!(meaning, Meaning::Transformer(it) if it.style == Style::Unhygienic);
        is_unhygienic || self.profile.first_class_macros
    }

    pub(crate) fn reduced(&mut self, reduced: Reduced, scope: Scope) -> Expr {
        let (mut expr, form) = match reduced {
            Reduced::Core(form, core, keyword) => {
                (self.core_expr(core, core.used(&form, Some(keyword), scope)), form)
            }
            Reduced::Plain(form, binding) => (self.plain(&form, binding, scope), form),
            Reduced::Failed(form) => return self.unknown_use(&form, scope),
        };
        if !expr.written && self.is_written_here(&form) {
            (expr.span, expr.written) = (form.span(), true);
        }
        expr
    }

    fn plain(&mut self, form: &Syntax, binding: Option<BindingId>, scope: Scope) -> Expr {
        match form.datum() {
            Datum::Identifier(_) => self.variable(form, binding, scope, Role::Read),
            Datum::List(list) if list.len() > 0 => self.call(form, binding, scope),
            Datum::List(_) if !self.profile.empty_forms => {
                self.invalid_with(
                    form,
                    "`()` is not an expression".into(),
                    Some("write `'()` for the empty list".into()),
                );
                self.constant(form)
            }
            Datum::Primitive(name) => self.primitive_reference(form, name),
            Datum::Error => self.unknown("unreadable text"),
            Datum::Vector(items) if !self.is_certain() => self.guess(items, scope),
            // Chez Scheme 10 has a parameter that allows it.
            Datum::Vector(_) if !self.profile.empty_forms && self.is_written_here(form) => {
                let message = "a vector is not an expression in R6RS";
                let diagnostic = Diagnostic::new(Code::InvalidSyntax, form.span(), message);
                self.report(diagnostic.with_help("quote it, as in `'#(1 2)`").at_most(Severity::Warning));
                self.constant(form)
            }
            _ => self.constant(form),
        }
    }

    fn variable(&mut self, form: &Syntax, binding: Option<BindingId>, scope: Scope, role: Role) -> Expr {
        let name = form.name().map_or("", |name| name);
        let Some(binding) = binding.or_else(|| self.use_site_global(form, scope)) else {
            if self.profile.colon_keywords && scheme_document::keyword(name).is_some() {
                return self.constant(form);
            }
            self.note_unbound(form, scope, role);
            return self.unknown(name);
        };
        self.refer(form, binding, role);
        let fault = match self.meaning(binding) {
            Meaning::Pattern(_) => Some("is a pattern variable, so it belongs inside a `syntax` template"),
            Meaning::Core(_) | Meaning::Enumeration(..) if !self.profile.first_class_macros => {
                Some("is a keyword, not a value")
            }
            // Another library may be in a dialect where the name is a variable.
            Meaning::Record(_)
                if self.profile.syntactic_record_names
                    && binding.unit().is_none_or(|it| it == self.unit.id) =>
            {
                Some(
                    "names a record type, and is not a value; use its constructor, or `record-type-descriptor`",
                )
            }
            Meaning::Module(_) => Some("is a module, not a value"),
            Meaning::Variable(_) if self.is_out_of_phase(binding, scope) => Some(
                "does not exist yet when a transformer runs; import it from another library, or use `meta define`",
            ),
            Meaning::Variable(_) if self.is_gone_at_run_time(binding) => {
                Some("is defined with `meta`, so it does not exist when the program runs")
            }
            Meaning::Variable(_) if self.belongs_to_transformer(binding) => Some(
                "is a variable of the transformer, and is gone when its output runs; bind it with `with-syntax`, or insert it with `#,`",
            ),
            _ => None,
        };
        if let Some(fault) = fault {
            self.at.portable = false;
            self.invalid(form, format!("`{name}` {fault}"));
            return self.unknown(name);
        }
        self.note_builtin(binding);
        self.check_indirect_export(form, binding);
        self.check_context(form, binding, scope);
        if self.profile.first_class_environments
            && ["curlet", "funclet"].iter().any(|it| Builtin::is(binding, it))
        {
            self.obscure(scope);
        }
        if role == Role::Read
            && is_loader(binding)
            && self.top_kind(scope).allows_redefinition()
            && self.loads_into_top(scope)
        {
            self.unit.scopes.open(self.unit.scopes[scope].top);
        }
        self.node(ExprKind::Variable(binding))
    }

    fn call(&mut self, form: &Syntax, binding: Option<BindingId>, scope: Scope) -> Expr {
        let [operator, operands @ ..] = form.items() else { return self.constant(form) };
        let mut parts = Vec::with_capacity(operands.len() + 1);
        if let Datum::Primitive(name) = operator.datum()
            && let Some(keyword) = self.primitive_named(name).filter(|_| self.profile.first_class_macros)
            && let Meaning::Core(core) = self.meaning(keyword)
            && let Some(core) = self.form(core)
        {
            return self.core_expr(core, core.used(form, Some(keyword), scope));
        }
        if binding.is_some_and(|callee| self.inner_call_as_form(callee, form, scope)) {
            return self.unknown(operator.name().map_or("", |name| name));
        } else if operator.name().is_none() {
            parts.push(self.expr(operator, scope));
        } else if self.may_be_macro(operator, binding, scope) {
            self.require(operator, scope, Role::Call);
            return self.unknown_use(form, scope);
        } else {
            let unbound = self.notes.unbound.len();
            let mut callee = self.variable(operator, binding, scope, Role::Call);
            (callee.span, callee.written) = (self.place_of(operator), self.is_written_here(operator));
            parts.push(callee);
            if binding.is_none() && self.is_certain() {
                self.at.under = Some(unbound).filter(|it| *it < self.notes.unbound.len()).or(self.at.under);
                if operands.iter().any(|it| it.as_string().is_some()) {
                    self.unit.may_lack_code = true;
                    self.reuse.note(Fact::MayLackCode);
                }
            }
        }
        parts.extend(operands.iter().map(|operand| self.expr(operand, scope)));
        if self.at.is_meta && self.profile.explicit_renaming {
            self.note_renaming(&parts, scope);
        }
        if let Some(tail) = form.tail() {
            self.invalid_everywhere(form, "a call cannot be a dotted list", Some("use `apply`"));
            parts.push(self.expr(tail, scope));
            return self.unknown_around("a dotted call", parts);
        }
        self.note_call(&parts, form);
        if let ExprKind::Variable(callee) = parts[0].kind {
            self.note_format_call(callee, form);
            if Builtin::of(callee).is_none_or(|builtin| builtin.name().as_str() == "datum->syntax") {
                parts.iter().for_each(|part| self.note_context(part));
            }
            self.load_in_expression(callee, form, scope);
            let is_environment =
                |name| operands.first().and_then(Syntax::head).is_some_and(|it| it.is_spelt(name));
            let defines = |it: &Builtin| match it.name().as_str() {
                "define-top-level-value" | "set-top-level-value!" => true,
                "varlet" => ["rootlet", "outlet"].into_iter().any(is_environment),
                _ => false,
            };
            if Builtin::is(callee, "varlet") && is_environment("curlet") {
                self.unit.scopes.open(scope);
            }
            if Builtin::of(callee).is_some_and(defines) && self.top_kind(scope).allows_redefinition() {
                self.unit.scopes.open(self.unit.scopes[scope].top);
            }
        }
        self.node(ExprKind::Call(parts.into()))
    }

    /// Whether an operator may be a macro whose transformer is not known.
    pub(super) fn may_be_macro(
        &mut self,
        operator: &Syntax,
        binding: Option<BindingId>,
        scope: Scope,
    ) -> bool {
        match (binding.map(|it| self.meaning(it)), operator.as_identifier()) {
            (Some(Meaning::Unknown | Meaning::Forward(_)), _) => true,
            (Some(Meaning::Pattern(_)), _) => !self.is_certain(),
            (None, Some(identifier)) => {
                !self.is_certain() || self.may_be_bound(identifier, self.scope_id(scope))
            }
            _ => false,
        }
    }

    pub(crate) fn expr(&mut self, form: &Syntax, scope: Scope) -> Expr {
        self.nested(|this| {
            let reduced = this.reduce(form, scope);
            this.reduced(reduced, scope)
        })
    }
}
