//! Expands the top level of a file: libraries, and a program or script around them.

use std::sync::Arc;

use super::{Body, BodyKind, Expander};
use crate::builtins::Exports;
use crate::forms::Form;
use crate::meaning::Meaning;
use crate::syntax::Syntax;
use crate::{BindingId, BindingKind, Dialect, Name, Source, TopEnvironment};

impl Expander<'_> {
    pub(super) fn file(&mut self, source: &Source, forms: &[Syntax]) {
        let kind = self.file_kind(source, forms);
        let top = self.top_scope(kind);
        let mut body = Body::new(top, kind);
        if self.options.environment == TopEnvironment::Goldfish
            && self.dialect == Dialect::S7
            && !forms.iter().any(is_library)
        {
            self.import_preloaded(top);
        }
        self.scan_all(forms, top, &mut body);
        self.end_first_pass(&mut body);
        let exports = std::mem::take(&mut body.exports);
        let statements = self.complete(body);
        self.unit.core.statements.extend(statements);
        self.export_guile_module(source, forms, exports);
    }

    /// Goldfish imports these before it runs a script. Without their sources, the names alone are known.
    fn import_preloaded(&mut self, top: u32) {
        for part in ["base", "error", "oop"] {
            let (name, form) = ([Name::new("liii"), Name::new(part)], self.generated_name(part));
            let set = self.find_library(&name, &form, top).map(|imported| imported.set);
            self.unit.scopes.imports_mut(top).sets.extend(set);
        }
    }

    fn file_kind(&self, source: &Source, forms: &[Syntax]) -> BodyKind {
        let has_head = |form: &Syntax, head: &str| form.head().is_some_and(|it| it.is_spelt(head));
        let first = forms.iter().find(|form| !is_library(form));
        let Some(import) = first.filter(|form| has_head(form, "import")) else { return BodyKind::Script };
        let text = source.tree.text();
        let first_line = text.lines().next().filter(|line| line.starts_with("#!")).unwrap_or_default();
        let imports_language = Dialect::named_by(import).is_some();
        match self.dialect {
            Dialect::R6rs if first_line.contains("--script") => BodyKind::Script,
            Dialect::R6rs if source.path.extension().is_some_and(|it| it == "sps") => BodyKind::Program,
            Dialect::R6rs
                if ["scheme-script", "--program", "#!r6rs"].iter().any(|it| first_line.contains(it)) =>
            {
                BodyKind::Program
            }
            // Scripts often start by importing what they see anyway.
            Dialect::R6rs
                if import.items().iter().any(|set| {
                    matches!(set.items(), [only] if only.is_spelt("scheme"))
                        || set.head().is_some_and(|it| it.is_spelt("chezscheme"))
                }) =>
            {
                BodyKind::Script
            }
            Dialect::R6rs | Dialect::R7rs if imports_language => BodyKind::ScriptOrProgram,
            _ => BodyKind::Script,
        }
    }

    /// A new top scope, with the names that such a body sees before it imports any.
    pub(crate) fn top_scope(&mut self, kind: BodyKind) -> u32 {
        let top = self.unit.scopes.add_top();
        self.tops.insert(top, kind);
        if self.dialect.is_foreign() {
            self.unit.scopes.open(top);
        }
        let sees_base = match kind {
            BodyKind::Script => true,
            BodyKind::ScriptOrProgram => self.dialect == Dialect::R6rs,
            _ => self.by_the_standard().is_none(),
        };
        let base = if sees_base { self.dialect.base(self.options.environment) } else { Vec::new() };
        let mut globals = Exports::default();
        for name in &self.options.globals {
            let name = self.names.get(name);
            globals.insert(
                name.clone(),
                self.add_binding(name, 0, top, BindingKind::Variable, Meaning::Variable(None)),
            );
        }
        let libraries = base.into_iter().filter_map(|(family, name)| family.library(name).cloned());
        let globals = (!globals.is_empty()).then(|| Arc::new(globals));
        self.unit.scopes.imports_mut(top).base = globals.into_iter().chain(libraries).collect();
        top
    }

    /// Handles the forms that a file's top level knows without importing them, and calls of `load`.
    /// Tells whether `form` was one.
    pub(super) fn scan_by_spelling(
        &mut self,
        form: &Syntax,
        binding: Option<BindingId>,
        scope: u32,
        body: &mut Body,
    ) -> bool {
        if let Some(callee) = binding.filter(|_| form.as_list().is_some()) {
            let is_top_level =
                body.scope == self.unit.scopes[scope].top && self.top_kind(scope) != BodyKind::Library;
            return is_top_level && self.load(callee, form, scope, body);
        }
        let core = match form.head().and_then(Syntax::name).map(|name| name.as_str()) {
            _ if body.scope != 0 => return false,
            Some("import") => Form::Import,
            Some("library") => Form::Library,
            Some("define-library") => Form::DefineLibrary,
            Some("cond-expand") if self.dialect != Dialect::R6rs => Form::CondExpand,
            _ => return false,
        };
        self.core_definition(core, crate::forms::Use::unbound(form, scope), body);
        true
    }
}

fn is_library(form: &Syntax) -> bool {
    form.head().is_some_and(|head| head.is_spelt("library") || head.is_spelt("define-library"))
}
