//! Expands the top level of a file: libraries, and a program or script around them.

use std::sync::Arc;

use scheme_dialects::TopLevel;
use scheme_document::{TextRange, TextSize};
use scheme_library_index::LibraryKind;

use super::{Body, BodyKind, Expander, Form, Handler};
use crate::model::*;

impl Expander<'_> {
    pub(super) fn file(&mut self) {
        self.reserve_for_records();
        let forms = self.forms_of(self.source);
        self.unit.top_level = self.top_level();
        let kind = match self.unit.top_level {
            TopLevel::Program => BodyKind::Program,
            TopLevel::Either => BodyKind::ScriptOrProgram,
            _ => BodyKind::Script,
        };
        for forms in self.split_modules(forms) {
            self.top_forms(&forms, kind);
        }
    }

    /// Expands the forms of the file, or of one of its modules.
    fn top_forms(&mut self, forms: &[Syntax], kind: BodyKind) {
        let top = self.top_scope(kind);
        let mut body = Body::new(top, kind);
        let mut span = self.source.span();
        if let Some(first) = forms.first().filter(|_| top != Scope::FILE) {
            span.range = TextRange::new(first.span().range.start(), span.range.end());
            self.nested(|this| this.region(span, top));
            self.end_modules_at(span.range.start());
        }
        let kind_of = |form: &Syntax| LibraryKind::named(form.head()?.name()?);
        if !forms.iter().filter_map(kind_of).any(LibraryKind::is_standard) {
            // Without their sources, the base has their names.
            for library in &self.profile.preloaded {
                let (name, form) =
                    (library.split(' ').map(Name::new).collect::<Vec<_>>(), self.generated_name(library));
                let set = self.find_library(&name, &form, top).map(|imported| imported.set);
                self.unit.scopes.imports_mut(top).sets.extend(set);
            }
            if kind.allows_redefinition() {
                self.load_prelude(&mut body);
            }
        }
        self.scan_all(forms, top, &mut body);
        self.end_first_pass(&mut body);
        self.complete_module(body, span);
    }

    /// Keeps the earlier modules of the file from reaching into the next.
    fn end_modules_at(&mut self, start: TextSize) {
        for library in self.unit.libraries.iter_mut().filter(|it| it.span.range.contains(start)) {
            library.span.range = TextRange::new(library.span.range.start(), start);
        }
    }

    /// The body of a library or program that is the form at hand.
    pub(crate) fn top_body(&mut self, kind: BodyKind) -> Body {
        let top = self.top_scope(kind);
        self.region(self.at.site, top);
        Body::new(top, kind)
    }

    /// The second pass of a body whose code stands at the top of the core tree.
    pub(crate) fn complete_top(&mut self, body: Body) {
        let statements = self.complete(body);
        self.unit.core.statements.extend(statements);
    }

    /// A new top scope, with the names that such a body sees before it imports any.
    fn top_scope(&mut self, kind: BodyKind) -> Scope {
        let top = self.unit.scopes.add_top();
        self.notes.tops.insert(top, kind);
        if self.profile.partly_known {
            self.unit.scopes.open(top);
        }
        let sees_base = match kind {
            BodyKind::Script => true,
            BodyKind::ScriptOrProgram => self.profile.base_outlives_imports,
            _ => !self.follows_a_report(),
        };

        let globals = self.host_globals(top);
        let libraries =
            self.profile.base.iter().filter(|_| sees_base).filter_map(|it| exports_by_rule(it).cloned());
        let globals = (!globals.is_empty()).then(|| Arc::new(globals));
        self.unit.scopes.imports_mut(top).base = globals.into_iter().chain(libraries).collect();
        top
    }

    /// Has a form read a top-level call, if the profile gives the procedure one. Tells whether it could.
    fn call_as_form(&mut self, callee: BindingId, form: &Syntax, scope: Scope, body: &mut Body) -> bool {
        let name = Builtin::of(callee).and_then(|it| self.profile.procedure_forms.get(it.name().as_str()));
        let Some(core @ &Form { handler: Handler::Definition(read), .. }) = name.and_then(|it| self.form(it))
        else {
            return false;
        };
        form.head().into_iter().for_each(|operator| self.refer(operator, callee, Role::Call));
        read(self, core.used(form, Some(callee), scope), body).is_some()
    }

    /// The same for a call inside a top-level expression, such as a branch of an `if`.
    pub(super) fn inner_call_as_form(&mut self, callee: BindingId, form: &Syntax, scope: Scope) -> bool {
        let frame = self.unit.scopes[scope];
        if !frame.global || self.profile.procedure_forms.is_empty() || !self.is_certain() {
            return false;
        }
        let mut body = Body::new(frame.top, self.top_kind(scope));
        body.is_expression = true;
        self.call_as_form(callee, form, scope, &mut body) && {
            self.complete_top(body);
            true
        }
    }

    /// Handles the forms that a file's top level knows without importing them, and calls of `load`.
    /// Tells whether `form` was one.
    pub(super) fn scan_by_spelling(
        &mut self,
        form: &Syntax,
        binding: Option<BindingId>,
        scope: Scope,
        body: &mut Body,
    ) -> bool {
        if let Some(callee) = binding.filter(|_| form.as_list().is_some()) {
            let is_top_level =
                body.scope == self.unit.scopes[scope].top && self.top_kind(scope) != BodyKind::Library;
            return is_top_level
                && (self.call_as_form(callee, form, scope, body) || self.load(callee, form, scope, body));
        }
        if let Some(Datum::Primitive(name)) = form.head().map(Syntax::datum)
            && let Some(core) = self.profile.forms.get(&format!("#%{name}")).and_then(|it| self.form(it))
        {
            self.core_definition(core, core.used(form, None, scope), body);
            return true;
        }
        let keyword = form.head().and_then(Syntax::name).filter(|_| body.scope == Scope::FILE);
        let ambient = keyword.and_then(|name| self.profile.ambient_keywords.iter().find(|it| **it == **name));
        if body.kind == BodyKind::Program
            && ambient.is_some_and(|it| it == "import")
            && std::mem::replace(&mut body.has_imports, true)
        {
            self.invalid_with(
                form,
                "a program has only one `import` form".into(),
                Some("move these import sets into the first".into()),
            );
        }
        ambient
            .and_then(|name| self.form(name))
            .map(|core| self.core_definition(core, core.used(form, None, scope), body))
            .is_some()
    }
}
