//! Modules whose header takes the rest of a file for their body, as Guile's do.

use rustc_hash::FxHashSet;
use scheme_library_index::{ImportSet, LibraryKind, LibraryName};

use super::exports::Extent;
use super::import_set::Imported;
use super::{Body, BodyKind, Expander};
use crate::model::*;

/// What a file's top level has learnt from its header and its imports.
#[derive(Default)]
pub(crate) struct FileModule {
    name: Option<Syntax>,
    /// The exports that win over other modules' names in an importer.
    pub(crate) replacing: Vec<Syntax>,
    /// Whether a name that two imports bring is that of the earlier one.
    pub(crate) first_import_wins: bool,
    /// The imported names that only a replacing export can hide.
    settled: Exports,
    /// Whether loading one of its imports may have effects.
    pub(super) imports_effects: bool,
}

/// What to do about a module that is not found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfMissing {
    Report,
    /// The program may well run without it.
    Pass,
}

impl Expander<'_> {
    /// Splits a file's forms where a further module starts. A module that is taken up again gets all its forms.
    pub(super) fn split_modules(&self, forms: Vec<Syntax>) -> Vec<Vec<Syntax>> {
        if !self.profile.file_modules {
            return vec![forms];
        }
        let (mut parts, mut names, mut at) = (vec![Vec::new()], Vec::new(), 0);
        for form in forms {
            let head = form.head().and_then(Syntax::name).map_or("", Name::as_str);
            let is_header = LibraryKind::named(head).is_some_and(|it| !it.is_standard());
            let written = form.items().get(1).filter(|_| is_header || head == "select-module");
            // A header with a name such as `a.b` only defines its module, and leaves it to be selected.
            let is_dotted = written.is_some_and(|it| it.name().is_some());
            let written = written.filter(|_| !is_dotted || self.profile.dotted_library_names);
            let mut part = at;
            if let Some(name) = written.and_then(LibraryName::read_dotted) {
                part = names.iter().position(|it| *it == name).unwrap_or(if is_header {
                    names.len()
                } else {
                    at
                });
                names.extend((is_header && part == names.len()).then_some(name));
                parts.resize_with(names.len().max(1), Vec::new);
                at = if is_header && is_dotted { at } else { part };
            }
            parts[part].push(form);
        }
        parts
    }

    /// Makes a file's top level the body of the module with this name.
    pub(crate) fn start_module(&mut self, name: &Syntax, body: &mut Body) {
        self.reuse.spoil();
        if self.is_certain() && self.unit.scopes[body.scope].top == body.scope {
            self.own_module = Some((body.module.name.get_or_insert(name.clone()).clone(), body.scope));
            self.notes.tops.insert(body.scope, BodyKind::FileModule);
        }
    }

    /// Hides the names that a body has without importing them, apart from the host's.
    pub(crate) fn drop_base(&mut self, body: &Body) {
        let libraries = self.profile.base.len();
        let base = &mut self.unit.scopes.imports_mut(body.scope).base;
        base.truncate(base.len().saturating_sub(libraries));
    }

    /// Imports a module by an interface such as `((a b) #:select (c))`.
    pub(crate) fn use_module(
        &mut self,
        spec: &Syntax,
        set: ImportSet<&Syntax>,
        missing: IfMissing,
        body: &mut Body,
    ) {
        let top = self.unit.scopes[body.scope].top;
        // Inside an expression, it takes effect when that runs, and then for the whole file.
        let is_nested = body.scope != top || body.is_expression;
        if is_nested && self.is_certain() {
            self.unit.scopes.imports_mut(top).open_prefixes.push(String::new());
        }
        self.nested(|this| {
            this.step_into(spec, body.scope);
            let missing = if is_nested { IfMissing::Pass } else { missing };
            let found = this.module_named(set.source, missing, body.scope).unwrap_or_else(Imported::unknown);
            let mut imported = this.apply_steps(found, set.steps, body.scope);
            this.settle_duplicates(&mut imported, &mut body.module);
            this.bring_in(imported, spec, body);
        });
    }

    /// All exports of the module that a form names, if this is real code.
    pub(crate) fn module_named(
        &mut self,
        form: &Syntax,
        missing: IfMissing,
        scope: Scope,
    ) -> Option<Imported> {
        let Some((name, _)) = LibraryName::read(form) else {
            self.invalid(form, "expected a module's name, such as `(ice-9 match)`");
            return None;
        };
        let name = Some(name_parts(&name)).filter(|_| self.is_certain())?;
        let found = self.find_library(&name, form, scope);
        if found.is_none() && missing == IfMissing::Report && !self.at.damaged {
            // Modules with one first part come in one package, and one warning says that it is missing.
            let is_first = name.first().is_none_or(|first| self.notes.missing_families.insert(first.clone()));
            self.library_not_found(&name, form, if is_first { Severity::Error } else { Severity::Hint });
        }
        found
    }

    /// Leaves out of an import the names that an earlier one keeps.
    fn settle_duplicates(&mut self, imported: &mut Imported, module: &mut FileModule) {
        let replaces = |binding: &BindingId| imported.replacing.contains(binding);
        let hidden = module.settled.iter().filter(|(name, kept)| {
            imported.set.get(name).is_some_and(|new| new != **kept && !replaces(&new))
        });
        let hidden: Vec<_> = hidden.map(|(name, _)| (name.clone(), None)).collect();
        imported.set.changes.extend(hidden);
        if module.first_import_wins || !imported.replacing.is_empty() {
            let kept = imported.set.iter().filter(|(_, it)| module.first_import_wins || replaces(it));
            module.settled.extend(kept.map(|(name, binding)| (name.clone(), binding)));
        }
    }

    /// The scope of the module at hand, if it has this name.
    pub(super) fn top_if_own(&self, library: &[Name]) -> Option<Scope> {
        let (own, top) = self.own_module.as_ref()?;
        (name_parts(&LibraryName::read(own)?.0) == library).then_some(*top)
    }

    /// What a name means to those who import a module, or with `is_private` inside it. Reports one that it lacks.
    pub(crate) fn name_in_module(
        &mut self,
        module: &Syntax,
        form: &Syntax,
        is_private: bool,
        scope: Scope,
    ) -> Option<BindingId> {
        let (name, library) = (form.name()?, name_parts(&LibraryName::read(module)?.0));
        if let Some(top) = self.top_if_own(&library) {
            return self.resolve_in(&Identifier::plain(name.clone()), self.scope_id(top));
        }
        let imported = self.module_named(module, IfMissing::Pass, scope)?;
        let inside = imported.top.filter(|_| is_private);
        let found = inside
            .and_then(|top| self.resolve_in(&Identifier::plain(name.clone()), top))
            .or(imported.set.get(name));
        if found.is_none() && !is_private && imported.open.is_none() && !self.at.damaged {
            self.not_exported(form, name, &imported);
        }
        found
    }

    /// The second pass of a file's top level, after which its module, if it is one, can be imported.
    pub(super) fn complete_module(&mut self, mut body: Body, span: Span) {
        if body.exports_all {
            self.export_all_definitions(&mut body);
        }
        let (mut exports, module, top) =
            (std::mem::take(&mut body.exports), std::mem::take(&mut body.module), body.scope);

        let (first, has_unknown) = (self.unit.core.statements.len(), body.has_unknown);
        self.complete_top(body);
        exports.append(&mut self.notes.inner_exports);
        let mentions = std::mem::take(&mut self.notes.builtins).into_iter().filter_map(Builtin::of);
        let mentions: FxHashSet<&str> = mentions.map(|it| it.name().as_str()).collect();
        let has = |lists: &[Vec<String>], mentions: &FxHashSet<&str>| {
            lists.iter().any(|all| all.iter().all(|it| mentions.contains(it.as_str())))
        };
        // Code that is not understood may export more.
        let may_export_more = self.unit.scopes[top].open || has(&self.profile.exporting_names, &mentions);
        let opening = &self.profile.opening_names;
        if may_export_more || (has(opening, &mentions) && has(opening, &self.builtins_reached(first))) {
            self.open(top);
        }
        if !self.profile.file_modules {
            return;
        }
        let interface = self.interface(exports);
        let interface = Module { open: interface.open || may_export_more, ..interface };
        let replacing =
            module.replacing.iter().filter_map(|it| self.resolve(it.head().unwrap_or(it), top)).collect();
        if let Some(name) = &module.name {
            let has_effects = !self.profile.eager_imports
                || has_unknown
                || module.imports_effects
                || self.has_effects_from(first);
            self.add_library(name, Extent { span, top, has_effects, replacing }, interface);
        }
    }

    /// Notes an included file that is missing, as a generated one is before the first build. It may define any name, but a
    /// module that has listed its exports is taken to have no more.
    pub(super) fn note_missing_part(&mut self, body: &mut Body) {
        if body.module.name.is_none() || body.exports.is_empty() || !self.is_certain() {
            return self.note_unknown_statement(body);
        }
        body.has_unknown = true;
        self.unit.scopes.imports_mut(body.scope).open_prefixes.push(String::new());
        self.obscure(body.scope);
    }

    /// The built-ins that running the statements from this one on may reach. A procedure that they only define is not run.
    fn builtins_reached(&self, first: usize) -> FxHashSet<&'static str> {
        self.unit.want_all();
        let is_run = |it: &&Statement| it.formals.is_none() || !matches!(it.value.kind, ExprKind::Lambda(_));
        let mut pending: Vec<&Statement> = self.unit.core.statements[first..].iter().filter(is_run).collect();
        let (mut seen, mut found) = (FxHashSet::default(), FxHashSet::default());
        while let Some(statement) = pending.pop() {
            for expr in statement.value.descendants() {
                if let ExprKind::Variable(id) = expr.kind
                    && seen.insert(id)
                {
                    found.extend(Builtin::of(id).map(|it| it.name().as_str()));
                    pending.extend(self.unit.core.definitions.get(&id));
                }
            }
        }
        found
    }

    /// The variable of the using module that an introduced identifier with no binding falls back to.
    pub(super) fn use_site_global(&mut self, form: &Syntax, scope: Scope) -> Option<BindingId> {
        let identifier =
            form.as_identifier().filter(|it| self.profile.use_site_globals && it.context.is_some())?;
        let found =
            self.resolve_in(&identifier.with_context(None), self.scope_id(self.unit.scopes[scope].top))?;
        (!self.meaning(found).is_keyword()).then_some(found)
    }

    /// Notes a built-in, if the dialect has some with which a program may bind names as it runs.
    pub(super) fn note_builtin(&mut self, binding: BindingId) {
        let has_some = !self.profile.opening_names.is_empty() || !self.profile.exporting_names.is_empty();
        if has_some && binding.unit == UnitId::BUILTIN && self.is_certain() {
            self.notes.builtins.insert(binding);
            self.reuse.note(Fact::Builtin(binding));
        }
    }
}
