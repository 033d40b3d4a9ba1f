//! Expands bodies in two passes: first find the definitions, then expand the code that they defer.

use std::sync::Arc;

use scheme_dialects::BodyOrder;

use super::draft::{Gives, Piece};
use super::file_module::FileModule;
use super::{At, Expander, Export, Handler, Reduced};
use crate::model::*;

/// A body during the first pass.
#[derive(Default)]
pub(crate) struct Body {
    /// Where its definitions go.
    pub(crate) scope: Scope,
    pub(crate) kind: BodyKind,
    pub(crate) exports: Vec<Export>,
    /// Whether it exports every name that it defines.
    pub(crate) exports_all: bool,
    pub(crate) module: FileModule,
    /// Inside `meta`.
    pub(crate) meta: bool,
    /// Whether it stands where only an expression may.
    pub(crate) is_expression: bool,
    pub(crate) has_expression: bool,
    /// Whether it has a form that may be a definition or an expression.
    pub(crate) has_unknown: bool,
    /// Whether it is a program whose `import` form has been met.
    pub(super) has_imports: bool,
    items: Vec<Item>,
    pub(super) keywords: Vec<BindingId>,
    /// Work for the second pass that gives no code.
    pub(super) asides: Vec<usize>,
    /// The forms whose operator had no known meaning when they were met.
    doubtful: Vec<(Syntax, Scope, At)>,
    order_reported: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum BodyKind {
    /// Of a procedure or `let`.
    #[default]
    Local,
    Module,
    Library,
    Program,
    /// A file that starts by importing its language, but may also be run form by form.
    ScriptOrProgram,
    Script,
    /// The top level of a file that has a module's header. It runs as a script does, but sees no other script's names.
    FileModule,
    /// Forms that may not be a body at all, and follow no rules.
    Loose,
}

struct Item {
    formals: Option<Formals>,
    code: usize,
    meta: bool,
    /// Whether it is an expression of a module, which runs after all definitions of the body around that.
    is_late: bool,
}

impl Body {
    pub(crate) fn new(scope: Scope, kind: BodyKind) -> Body {
        Body { scope, kind, ..Body::default() }
    }

    /// Takes over the second pass of a module.
    pub(crate) fn absorb(&mut self, inner: Body) {
        let waits = !self.kind.allows_redefinition();
        self.items
            .extend(inner.items.into_iter().map(|it| Item { is_late: waits && it.formals.is_none(), ..it }));
        self.keywords.extend(inner.keywords);
        self.asides.extend(inner.asides);
    }

    /// The deferred code of its definitions and expressions so far.
    pub(super) fn codes(&self) -> impl Iterator<Item = usize> {
        self.items.iter().map(|item| item.code)
    }

    /// How many items, keywords, exports and asides it has, and the sum of all else that a form can add to it.
    pub(super) fn lengths(&self) -> [usize; 5] {
        let others = self.doubtful.len() + self.module.replacing.len();
        [self.items.len(), self.keywords.len(), self.exports.len(), self.asides.len(), others]
    }

    /// The variables and the deferred code of each item from one on.
    pub(super) fn items_from(&self, first: usize) -> impl Iterator<Item = (&Option<Formals>, usize)> {
        self.items[first..].iter().map(|it| (&it.formals, it.code))
    }

    pub(crate) fn defer_keyword(&mut self, keyword: BindingId) {
        self.keywords.push(keyword);
    }
}

impl BodyKind {
    pub(crate) fn allows_redefinition(self) -> bool {
        matches!(self, BodyKind::Script | BodyKind::ScriptOrProgram | BodyKind::FileModule | BodyKind::Loose)
    }
}

impl Expander<'_> {
    /// The body of a procedure or `let`, which is `forms` within `whole`.
    pub(crate) fn local_body(&mut self, whole: &Syntax, forms: &[Syntax], scope: Scope) -> Expr {
        let inner = self.local_scope(scope);
        let mut body = Body::new(inner, BodyKind::Local);
        self.nested(|this| {
            if let Some(before) = whole.items().iter().nth_back(forms.len()) {
                this.region_after(before, whole, inner);
            }
            this.scan_all(forms, inner, &mut body);
        });
        let ends_in_expression = body.has_unknown || body.items.iter().any(|item| item.formals.is_none());
        if forms.is_empty() || (!ends_in_expression && self.profile.body_order == BodyOrder::DefinitionsFirst)
        {
            self.invalid_with(
                whole,
                "this body has no expression".into(),
                Some("end it with the value to give".into()),
            );
        }
        let statements = self.complete(body);
        self.block(statements)
    }

    pub(crate) fn scan_all(&mut self, forms: &[Syntax], scope: Scope, body: &mut Body) {
        self.reuse.end_stretch();
        for form in forms {
            self.nested(|this| match this.is_top_form(form, scope) {
                true => this.scan_top(form, scope, body),
                false => {
                    this.scan(form, scope, body);
                    this.reuse.end_stretch();
                }
            });
        }
        self.reuse.end_stretch();
    }

    pub(super) fn scan(&mut self, form: &Syntax, scope: Scope, body: &mut Body) {
        let reduced = self.reduce(form, scope);
        match &reduced {
            Reduced::Core(form, core, keyword)
                if !matches!(core.handler, Handler::Expression(_) | Handler::Name(_)) =>
            {
                return self.core_definition(core, core.used(form, Some(*keyword), scope), body);
            }
            Reduced::Core(..) => self.note_expression(body),
            Reduced::Failed(form) => {
                self.note_unknown_statement(body);
                body.doubtful.push((form.clone(), scope, self.at));
            }
            Reduced::Plain(form, binding) => {
                if self.scan_by_spelling(form, *binding, scope, body) {
                    return;
                }
                let is_named = form.head().unwrap_or(form).name().is_some();
                if is_named && binding.is_none_or(|binding| self.is_unknown(binding)) {
                    body.has_unknown = true;
                    body.doubtful.push((form.clone(), scope, self.at));
                } else if !self.at.damaged {
                    self.note_expression(body);
                }
            }
        }
        self.add_item(body, None, move |this| match reduced {
            // A later definition may have given the operator its meaning.
            Reduced::Plain(form, _) => this.expr(&form, scope),
            reduced => this.reduced(reduced, scope),
        });
    }

    fn note_expression(&mut self, body: &mut Body) {
        body.has_expression = true;
        if self.unit.scopes[body.scope].global {
            self.reuse.note_action(|| Action::Expression);
        }
    }

    /// Notes that the body has a form that may define any name.
    pub(crate) fn note_unknown_statement(&mut self, body: &mut Body) {
        body.has_unknown = true;
        self.unit.scopes.open(body.scope);
        if self.is_certain() {
            self.obscure(body.scope);
        }
    }

    /// Adds a definition, or without `formals` an expression, whose code is expanded in the second pass.
    pub(crate) fn add_item(
        &mut self,
        body: &mut Body,
        formals: Option<Formals>,
        work: impl FnOnce(&mut Expander) -> Expr + 'static,
    ) -> usize {
        let code = self.defer(work);
        self.notes.meta_variables.extend(formals.iter().filter(|_| body.meta).flat_map(Formals::variables));
        match &formals {
            Some(formals) if body.meta || self.unit.scopes[body.scope].global => {
                self.deferred.definitions.extend(formals.variables().map(|it| (it, (formals.clone(), code))));
                formals.variables().for_each(|variable| drop(self.unit.core.definitions.remove(&variable)));
            }
            None if body.meta => self.run_at_expansion(code, body.scope),
            _ => {}
        }
        body.items.push(Item { formals, code, meta: body.meta, is_late: false });
        code
    }

    pub(crate) fn add_aside(&mut self, body: &mut Body, work: impl FnOnce(&mut Expander) + 'static) {
        body.asides.push(self.defer(|this| {
            work(this);
            this.node(ExprKind::Unspecified)
        }));
    }

    /// Settles what the forms with unknown operators are taken to define.
    pub(crate) fn end_first_pass(&mut self, body: &mut Body) {
        for (form, scope, at) in std::mem::take(&mut body.doubtful) {
            let Some(operator) = form.head() else { continue };
            self.back_at(at, |this| {
                let binding = this.resolve(operator, scope);
                if this.may_be_macro(operator, binding, scope) {
                    this.note_unknown_statement(body);
                }
                if binding.is_none_or(|binding| !matches!(this.meaning(binding), Meaning::Variable(_))) {
                    this.guess_definition(&form, scope, body);
                }
            });
        }
    }

    /// The second pass.
    pub(crate) fn complete(&mut self, mut body: Body) -> Vec<Statement> {
        self.end_first_pass(&mut body);
        if self.profile.file_modules && self.is_certain() {
            self.notes.inner_exports.append(&mut body.exports);
        }
        let scope = self.unit.scopes[body.scope];
        if scope.global {
            self.reuse.spoil();
        }
        if self.is_drafting() {
            let pieces = self.pieces(&body);
            self.expand_focus(&pieces, scope.global);
            body.keywords.clear();
            body.asides.clear();
        }
        // Transformers go first, so that an edit in a procedure does not renumber what they hold.
        for keyword in body.keywords {
            self.keyword_piece(keyword);
        }
        let mut statements = Vec::with_capacity(body.items.len());
        let (mut late, mut left_out) = (Vec::new(), None);
        for Item { formals, code, meta, is_late } in body.items {
            if self.pass_run(code)
                || scope.global && formals.is_some() && !meta && self.leave_to_other_share(code)
            {
                continue;
            }
            let site = self.deferred.origin(code);
            if self.is_drafting() && self.deferred.site(code).is_some() {
                let value =
                    left_out.get_or_insert_with(|| Arc::new(self.unknown("code out of focus"))).clone();
                statements.push(Statement { formals, value });
                continue;
            }
            let Some(value) = self.piece(code, formals.as_ref(), scope.global) else { continue };
            self.deferred.release(code);
            let statement = Statement { formals, value };
            match &statement.formals {
                Some(formals) => {
                    for variable in formals.variables().filter(|_| meta || scope.global) {
                        self.deferred.definitions.remove(&variable);
                        self.unit.core.definitions.insert(variable, statement.clone());
                    }
                }
                None if scope.global && !body.is_expression => {
                    self.unit.core.effects.entry(scope.top).or_default().push(statement.value.clone())
                }
                None => {}
            }
            if !meta {
                self.note_statement(&statement, site, body.is_expression, scope.global);
                late.extend(is_late.then_some(statements.len()));
                statements.push(statement);
            }
        }
        for code in body.asides {
            self.piece(code, None, scope.global);
        }
        self.check_initialization(&statements, &late, body.scope);
        statements
    }

    fn pieces(&mut self, body: &Body) -> Vec<Piece> {
        let transformers = body.keywords.iter().filter_map(|keyword| match self.meaning(*keyword) {
            Meaning::Deferred(code, ..) => Some(code),
            _ => None,
        });
        let others =
            transformers.chain(body.asides.iter().copied()).map(|code| Piece { code, gives: Gives::Nothing });
        let item = |item: &Item| Piece {
            code: item.code,
            gives: item
                .formals
                .iter()
                .flat_map(Formals::variables)
                .next()
                .map_or(Gives::Result, Gives::Variable),
        };
        others.chain(body.items.iter().map(item)).collect()
    }

    /// Binds a name that a body defines.
    pub(crate) fn define(&mut self, form: &Syntax, body: &mut Body, kind: BindingKind) -> BindingId {
        let Some(identifier) = form.as_identifier() else {
            return self.bind(form, body.scope, kind);
        };
        self.check_order(body);
        let is_variable = matches!(kind, BindingKind::Variable | BindingKind::Procedure);
        self.before_definition(form, is_variable, body);
        let earlier = self.unit.scopes.bound_in(body.scope, identifier.key());
        if self.unit.scopes[body.scope].global && (earlier.is_some() || body.kind == BodyKind::Loose) {
            self.reuse.spoil();
        }
        self.check_redefinition(form, earlier, body);
        if let Some(earlier) = earlier.filter(|earlier| self.is_defined_in(*earlier, body)) {
            match self.meaning(earlier) {
                Meaning::Variable(_) if is_variable => {
                    self.refer(form, earlier, Role::Definition);
                    self.mark_used(earlier);
                    self.mark_assigned(earlier);
                    self.retire_helper(earlier, &identifier.name, body);
                    return earlier;
                }
                // The code so far was written for the macro that is now replaced.
                Meaning::Rules(_) | Meaning::Transformer(_) | Meaning::Deferred(..) => {
                    self.mark_used(earlier);
                    for code in body.codes() {
                        self.force(code, true);
                    }
                    self.steps += body.items.len() as u64;
                }
                _ => self.mark_used(earlier),
            }
        }
        let scopes = &self.unit.scopes;
        let is_new = self.reuse.is_taping()
            && scopes[body.scope].global
            && !scopes.hides(body.scope, None)
            && scopes.lookup(body.scope, &identifier.name, 0).is_none();
        let imports = is_new.then(|| scopes.imports_fingerprint());
        let binding = self.add_definition(form, body.scope, kind);
        if binding.is_global() {
            self.reuse.note_declared(body.scope, || {
                Action::Define(form.clone(), kind, self.at.site, imports, binding)
            });
        }
        binding
    }

    /// What is left of [`Self::define`] for a name that means nothing yet.
    pub(super) fn define_new(&mut self, form: &Syntax, body: &mut Body, kind: BindingKind) -> BindingId {
        self.check_order(body);
        self.add_definition(form, body.scope, kind)
    }

    fn add_definition(&mut self, form: &Syntax, scope: Scope, kind: BindingKind) -> BindingId {
        let binding = self.binding_for(form, scope, kind);
        self.unit.binding_mut(binding).into_iter().for_each(|it| it.defined = true);
        form.as_identifier().into_iter().for_each(|it| self.bind_as(it, scope, binding));
        binding
    }

    pub(crate) fn mark_assigned(&mut self, variable: BindingId) {
        if let Some(binding) = self.unit.binding_mut(variable) {
            binding.assigned = true;
            if variable.is_global() {
                self.reuse.note(Fact::Assigned(variable));
            }
        }
    }

    pub(super) fn check_order(&mut self, body: &mut Body) {
        let is_strict = self.profile.body_order == BodyOrder::DefinitionsFirst;
        let is_ordered = matches!(body.kind, BodyKind::Local | BodyKind::Library | BodyKind::Module);
        let (message, severity) = match self.by_the_standard() {
            Some(severity) if body.is_expression => {
                ("a definition cannot stand where an expression is expected", severity)
            }
            Some(severity) if is_ordered && body.has_expression && is_strict => {
                ("a definition cannot follow an expression here", severity)
            }
            _ => return,
        };
        self.notes.faults += usize::from(is_strict);
        if !std::mem::replace(&mut body.order_reported, true) && !self.at.damaged {
            let diagnostic = Diagnostic::new(Code::InvalidSyntax, self.at.site, message);
            self.report(diagnostic.with_help("move it to the start of a body").at_most(severity));
        }
    }

    /// Reports a name that a body binds although it has defined or imported it already.
    pub(crate) fn check_redefinition(&mut self, form: &Syntax, earlier: Option<BindingId>, body: &Body) {
        let (Some(identifier), Some(severity)) =
            (form.as_identifier(), self.by_the_standard().filter(|_| !body.kind.allows_redefinition()))
        else {
            return;
        };
        let name = &identifier.name;
        let is_top = self.unit.scopes[body.scope].top == body.scope && identifier.marks() == 0;
        let imported = is_top.then(|| self.unit.scopes.imported(body.scope, name)).flatten();
        let is_sure = |this: &mut Self, id| {
            !this.is_unknown(id) || this.unit.binding(id).is_some_and(|it| it.kind == BindingKind::Macro)
        };
        let (code, message, help) = match (earlier, imported) {
            (Some(earlier), _) if is_sure(self, earlier) => (
                Code::DuplicateIdentifier,
                format!("`{name}` is defined twice in this body"),
                "rename or remove one of them".into(),
            ),
            (None, Some(imported))
                if is_sure(self, imported) && !Builtin::of(imported).is_some_and(|it| it.is_recent) =>
            {
                let help = format!("rename it, or leave it out of the import with `(except ... {name})`");
                (Code::ImportConflict, format!("`{name}` is imported, so it cannot also be defined"), help)
            }
            _ => return,
        };
        self.reject(code, form, message, &help, severity);
    }
}
