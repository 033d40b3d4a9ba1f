//! Takes one macro step, by rules or in the sandbox, and answers the sandbox's questions.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Expander, declarations};
use crate::macros::apply_rules;
use crate::model::*;

use crate::sandbox::machine::{Machine, Outcome};
use crate::sandbox::{Compiler, Failure, Invocation, Sandbox};

/// What a step costs before it has matched or built anything.
const STEP_COST: u64 = 10;

impl Expander<'_> {
    /// The output of a macro for one use. `None`, with a report, if there is none.
    pub(crate) fn macro_step(
        &mut self,
        meaning: &Meaning,
        keyword: &Syntax,
        form: &Syntax,
        scope: Scope,
    ) -> Option<Syntax> {
        // A template's pattern variables stand for anything, so no macro can be trusted to match it.
        if self.is_previewing() {
            return None;
        }
        self.note_expected_literals(meaning, form);
        self.start_allowance(form, scope);
        self.steps += STEP_COST;
        let name = keyword.name().map_or("", |name| name);
        let is_assignment = !form.head().unwrap_or(form).is_same(keyword);
        let outcome = match meaning {
            _ if self.is_out_of_steps() => Err(Failure::Cancelled),
            Meaning::Rules(rules) => {
                let own = if is_assignment { rules.assignment.as_slice() } else { &rules.rules };
                let output = apply_rules(self, own, rules.scope, form, self.scope_id(scope));
                output.map_err(|fault| Failure::Violation {
                    message: format!("this use of `{name}` {fault}"),
                    form: None,
                })
            }
            Meaning::Transformer(transformer) => self.transform(transformer, form, scope, is_assignment),
            _ => return None,
        };
        match outcome {
            Ok(output) => {
                if let Some(trace) = self.trace.as_mut().filter(|_| !meaning.is_declared()) {
                    trace.note_step(form, &output);
                }
                return Some(output);
            }
            Err(_) if self.is_out_of_steps() => self.cut_off_for_steps(scope),
            Err(failure) => {
                self.at.portable = matches!(meaning, Meaning::Rules(_));
                self.report_failure(failure, name, form);
            }
        }
        None
    }

    fn transform(
        &mut self,
        macro_: &Transformer,
        form: &Syntax,
        scope: Scope,
        is_assignment: bool,
    ) -> Result<Syntax, Failure> {
        if !self.options.sandbox && macro_.home.unit.declared_index().is_none() {
            return Err(Failure::Unsupported(String::new()));
        }
        self.at.region = scope;
        // Expanding the transformer's helpers makes scopes too. Another unit's transformer has none here.
        if macro_.home.unit == self.unit.id {
            self.prepare(macro_.code());
        }
        if is_assignment && !self.in_sandbox(scope, |it| it.is_variable_transformer(macro_))? {
            return Err(Failure::Violation { message: "a keyword cannot be assigned".into(), form: None });
        }
        let next_scope = self.scope_id(self.unit.scopes.next_index());
        let output = self.in_sandbox(scope, |it| it.transform(macro_, form, next_scope))?;
        self.steps += 10 * STEP_COST;
        Ok(output)
    }

    pub(super) fn in_sandbox<T>(
        &mut self,
        scope: Scope,
        job: impl FnOnce(&mut Machine) -> Outcome<T>,
    ) -> Result<T, Failure> {
        let mut sandbox = self.take_sandbox();
        let current = Invocation::outside(self.scope_id(scope), self.at.site);
        let result = sandbox.run(self, current, job);
        self.reuse.note_sandbox(sandbox.latest_made_up());
        self.sandbox = Some(sandbox);
        result
    }

    pub(super) fn take_sandbox(&mut self) -> Sandbox {
        let new = || Sandbox::new(self.unit.profile.clone(), &self.language.primitives);
        self.sandbox.take().unwrap_or_else(|| new().watching_state(self.reuse.is_active()))
    }

    /// Expands the definitions of this unit that some code needs, directly or not.
    pub(crate) fn prepare(&mut self, code: &Arc<Expr>) {
        if self.prepared.insert(Arc::as_ptr(code).addr(), code.clone()).is_some() {
            return;
        }
        let (mut pieces, mut seen) = (vec![code.clone()], FxHashSet::default());
        while let Some(piece) = pieces.pop() {
            let mut exprs = vec![&*piece];
            while let Some(expr) = exprs.pop() {
                if let Some(id) = expr.variable()
                    && id.unit == self.unit.id
                    && seen.insert(id)
                {
                    self.note_helper(id);
                    self.force_definition(id);
                    pieces.extend(
                        self.unit.core.definitions.get(&id).map(|definition| definition.value.clone()),
                    );
                }
                expr.for_each_child(|child| exprs.push(child));
            }
        }
    }

    /// Whether an expression is true at expansion time. `None`, with a report, if it cannot be run.
    pub(crate) fn evaluate(&mut self, code: &Arc<Expr>, form: &Syntax, scope: Scope) -> Option<bool> {
        self.reuse.spoil();
        let outcome = self.run(code, scope);
        let name = form.head().and_then(Syntax::name).map_or("meta", |name| name);
        outcome.map_err(|failure| self.report_failure(failure, name, form)).ok()
    }

    /// Runs a `meta` expression. If it fails, so will the macros that rely on it, and those say so.
    pub(super) fn run_at_expansion(&mut self, code: usize, scope: Scope) {
        if let Some(code) = self.force(code, true).filter(|_| self.is_certain()) {
            let _ = self.run(&code, scope);
        }
    }

    fn run(&mut self, code: &Arc<Expr>, scope: Scope) -> Result<bool, Failure> {
        if !self.options.sandbox {
            return Err(Failure::Unsupported(String::new()));
        }
        self.prepare(code);
        self.in_sandbox(scope, |it| it.evaluate_once(code).map(|value| value.is_true()))
    }

    fn report_failure(&mut self, failure: Failure, name: &str, form: &Syntax) {
        // Elsewhere, a transformer may rely on what the program did before it ran.
        let is_faithful = self.follows_a_report();
        let (cause, severity) = match failure {
            Failure::Cancelled => return,
            Failure::Limit(limit) => return self.report_limit(&limit),
            Failure::Violation { message, form: part } if !self.profile.partly_known => {
                let part = part.filter(|part| self.is_written_here(part));
                let help = format!("see the definition of `{name}` for the forms that it accepts");
                return self.invalid_with(part.as_ref().unwrap_or(form), message, Some(help));
            }
            Failure::Raised(message) if is_faithful && !self.at.damaged => {
                let message = format!("the transformer of `{name}` raised an exception: {message}");
                self.count_unexpanded("the transformer raised an exception");
                return self.report(
                    Diagnostic::new(Code::InvalidSyntax, self.at.site, message).at_most(Severity::Warning),
                );
            }
            Failure::Raised(message) | Failure::Violation { message, .. } => {
                (format!("its transformer failed: {message}"), Severity::Hint)
            }
            Failure::Refused(effect) => (format!("the sandbox refuses {effect}"), Severity::Information),
            Failure::Unsupported(_) if !self.options.sandbox => {
                ("the sandbox is turned off".into(), Severity::Hint)
            }
            Failure::Unsupported(what) if what.contains(' ') => {
                (format!("it runs into {what}"), Severity::Hint)
            }
            Failure::Unsupported(what) => (format!("the sandbox lacks `{what}`"), Severity::Hint),
        };
        self.count_unexpanded(cause.split(": ").next().unwrap_or(&cause));
        let keyword = form.head().map_or(self.at.site, |keyword| self.place_of(keyword));
        let diagnostic =
            Diagnostic::new(Code::UnexpandedMacro, keyword, format!("`{name}` was not expanded: {cause}"));
        let diagnostic = diagnostic
            .with_help("in its uses, names are matched by spelling and only probable slips are reported");
        self.report(Diagnostic { severity, name: Some(Name::new(name)), ..diagnostic });
    }
}

impl Compiler for Expander<'_> {
    fn definition(&mut self, variable: BindingId) -> Option<Statement> {
        self.note_helper(variable);
        self.read(variable.unit, || Read::Definition(variable))?.definition(variable).cloned()
    }

    fn effects(&mut self, variable: BindingId) -> Vec<Arc<Expr>> {
        let unit = self.read(variable.unit, || Read::Effects(variable));
        let effects = unit.map(|unit| unit.effects_for(variable)).unwrap_or_default();
        if variable.unit == self.unit.id {
            self.reuse.note_state();
        }
        effects
    }

    fn stand_in(&mut self, builtin: &Builtin) -> Option<BindingId> {
        declarations::stand_in(builtin, self.language)
    }

    fn native(&mut self, variable: BindingId) -> Option<&'static Builtin> {
        let (name, library) = self.listed_as_native(variable, &self.profile.native_procedures)?;
        Builtin::of(*self.fallback_library(&library)?.get(&name)?)
    }

    fn kind_of(&mut self, binding: BindingId) -> BindingKind {
        let kind =
            Builtin::of(binding).map(Builtin::kind).or_else(|| self.binding(binding).map(|it| it.kind));
        kind.unwrap_or(BindingKind::Unknown)
    }

    fn name_of(&mut self, binding: BindingId) -> Option<Name> {
        Builtin::of(binding).map(Builtin::name).or_else(|| self.binding(binding).map(|it| &it.name)).cloned()
    }

    fn resolve(&mut self, identifier: &Identifier, scope: ScopeId) -> Option<BindingId> {
        self.resolve_in(identifier, scope).inspect(|binding| self.mark_used(*binding))
    }

    fn same_binding(&mut self, a: (&Syntax, ScopeId), b: (&Syntax, ScopeId)) -> bool {
        Expander::same_binding(self, a, b)
    }

    fn matches_label(&mut self, form: (&Syntax, ScopeId), label: (&Syntax, ScopeId)) -> bool {
        Expander::matches_label(self, form, label)
    }

    fn compile_time_value(&mut self, keyword: BindingId) -> Option<Arc<Expr>> {
        match self.meaning(keyword) {
            Meaning::Transformer(it) if !matches!(it.original_code().kind, ExprKind::Lambda(_)) => {
                Some(it.code().clone())
            }
            Meaning::Record(_) => Some(Arc::new(self.node(ExprKind::Variable(keyword)))),
            _ => None,
        }
    }

    fn property(
        &mut self,
        subject: (&Identifier, ScopeId),
        key: (&Identifier, ScopeId),
    ) -> Option<Arc<Expr>> {
        let scope = subject.1;
        let (subject, key) =
            (Compiler::resolve(self, subject.0, scope)?, Compiler::resolve(self, key.0, key.1)?);
        self.note_property_read(subject, key);
        let imported = self.unit.imports.iter().rev().filter_map(|import| import.unit);
        let mut waiting: VecDeque<_> =
            [scope.unit, self.unit.id].into_iter().chain(imported).chain([subject.unit]).collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = waiting.pop_front() {
            let unit = seen.insert(id).then(|| self.read(id, || Read::Property(subject, key))).flatten();
            let Some(unit) = unit else { continue };
            let is_visible = |at: Scope| {
                unit.scopes_with(at)[at].global
                    || (id == scope.unit && unit.scopes_with(scope.index).encloses(at, scope.index))
            };
            if let Some(found) = unit
                .properties
                .iter()
                .rfind(|it| it.subject == subject && it.key == key && is_visible(it.scope))
            {
                return Some(found.value.clone());
            }
            waiting.extend(unit.may_have_reexported(subject));
        }
        None
    }

    fn note_lookup(&mut self, identifier: &Syntax, scope: ScopeId) {
        if let Some(binding) = identifier.as_identifier().and_then(|it| self.resolve_in(it, scope)) {
            self.refer_weakly(identifier, binding, Role::Read);
        }
    }

    fn library_exports(&mut self, name: &[Name]) -> Option<Vec<Name>> {
        let form = self.generated_name("library");
        let imported = self.find_library(name, &form, Scope::FILE).filter(|it| it.open.is_none())?;
        Some(imported.set.iter().map(|(name, _)| name.clone()).collect())
    }

    fn is_assigned(&mut self, variable: BindingId) -> bool {
        self.binding(variable).is_some_and(|it| it.assigned)
    }

    fn fresh_mark(&mut self) -> Mark {
        Expander::fresh_mark(self)
    }

    fn latest_mark(&self) -> Mark {
        Mark(self.marks)
    }

    fn open(&mut self, path: &str) -> Result<Source, FileError> {
        let source = self.find_file(self.at.site, path)?;
        if self.is_certain() {
            self.note_read_whole(&source);
            self.adopt_source(&source, self.at.region);
        }
        Ok(source)
    }

    fn host(&self) -> &dyn Host {
        self.host
    }
}
