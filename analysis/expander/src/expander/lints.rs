//! The checks that need the whole unit, chiefly what is never used.

use rustc_hash::FxHashSet;

use super::calls::Call;
use super::unbound::Unbound;
use super::{BodyKind, Expander};
use crate::macros::Template;
use crate::meaning::Meaning;
use crate::scopes::ImportSet;
use crate::syntax::Syntax;
use crate::tree::{Expr, ExprKind};
use crate::{BindingId, Code, Diagnostic, Dialect, Name, Role, Severity, Span};

#[derive(Default)]
pub(crate) struct Lints {
    /// Each diagnostic, with the unbound operator that it lies under.
    pub(super) pending: Vec<(Diagnostic, Option<usize>)>,
    pub(super) unbound: Vec<Unbound>,
    pub(super) unknown_ftypes: Vec<Unbound>,
    /// Counts invalid forms, whether or not they are reported.
    pub(crate) faults: usize,
    pub(crate) imports: Vec<WrittenImport>,
    /// A fingerprint of each import set, by top scope.
    pub(crate) import_forms: FxHashSet<(u32, u64)>,
    /// Whether a `cond-expand` has passed over a clause for want of a feature, or the code uses an extension.
    pub(crate) has_guessed_features: bool,
    /// The identifiers of templates that some expansion has quoted.
    pub(crate) quoted: FxHashSet<Span>,
    /// What `meta` defines.
    pub(super) meta_variables: FxHashSet<BindingId>,
    /// The local variables of transformers.
    pub(super) transformer_locals: FxHashSet<BindingId>,
    pub(crate) has_too_many_inclusions: bool,
    /// Assignments to top-level variables.
    pub(crate) assignments: Vec<(BindingId, Span)>,
    pub(super) calls: Vec<Call>,
    /// Each variable that is defined as another, with that one.
    pub(super) aliases: Vec<(BindingId, BindingId)>,
    watched: Vec<(BindingId, Option<usize>)>,
    /// The imported names that were looked up, by top scope and hash.
    used_imports: FxHashSet<(u32, u64)>,
    /// Scopes with code that is not understood, and may use any name in sight.
    obscure: FxHashSet<u32>,
    /// Scopes with a form that looks like a definition, but whose keyword is unbound.
    suspected: FxHashSet<u32>,
}

/// An import set at the top of a library or program.
pub(crate) struct WrittenImport {
    pub(crate) top: u32,
    pub(crate) span: Span,
    pub(crate) label: String,
    pub(crate) set: ImportSet,
    /// For `only`, each name as the importer sees it, and where it is listed.
    pub(crate) listed: Vec<(Name, Span)>,
}

impl Lints {
    pub(crate) fn obscure(&mut self, scope: u32) {
        self.obscure.insert(scope);
    }

    pub(super) fn suspect_definitions(&mut self, scope: u32) {
        self.suspected.insert(scope);
    }

    pub(crate) fn may_have_definitions(&self, scope: u32) -> bool {
        self.suspected.contains(&scope)
    }

    pub(crate) fn use_import(&mut self, top: u32, name: &Name) {
        self.used_imports.insert((top, name.hash_code()));
    }

    pub(super) fn last_unbound(&self) -> Option<usize> {
        self.unbound.len().checked_sub(1)
    }
}

impl Expander<'_> {
    /// A lone identifier from a template may serve as the context of names that are computed at each use.
    pub(crate) fn note_context(&mut self, value: &Expr) {
        if let ExprKind::Template(it) = &value.kind
            && matches!(&it.template, Template::Constant(form) if form.name().is_some())
            && it.scope.unit == self.unit.id
            && self.is_certain()
        {
            self.lints.obscure(self.unit.scopes[it.scope.index].top);
        }
    }

    /// Asks for a warning if the binding that a written form makes turns out unused.
    pub(crate) fn watch(&mut self, binding: BindingId, form: &Syntax) {
        if self.is_certain() && self.is_written_here(form) {
            self.lints.watched.push((binding, self.at.under));
        }
    }

    pub(super) fn run_lints(&mut self) {
        let doubts = self.report_unbound();
        self.report_unknown_ftypes();
        self.settle_aliases();
        self.excuse_moved_paths();
        self.check_calls();
        if self.sources.values().all(|source| source.tree.errors().is_empty()) {
            self.check_lexemes();
            let obscure = self.obscure_scopes();
            let renamable = self.renamable_names();
            self.check_unused_bindings(&obscure, &renamable);
            self.check_unused_imports(&obscure, &renamable);
        }
        let is_sure =
            |under: Option<usize>| under.is_none_or(|operator| doubts.get(operator) == Some(&false));
        // Chez Scheme runs no R7RS library, so under the default settings its real features are not known.
        let may_differ = self.lints.has_guessed_features
            && self.dialect == Dialect::R7rs
            && self.options.has_default_implementation();
        let ceiling =
            if self.dialect.is_foreign() || may_differ { Severity::Warning } else { Severity::Error };
        let pending = std::mem::take(&mut self.lints.pending).into_iter();
        let mut all: Vec<Diagnostic> =
            pending.filter(|(_, under)| is_sure(*under)).map(|(it, _)| it.at_most(ceiling)).collect();
        all.sort_by(|a, b| (a.span.order(), a.code, &a.message).cmp(&(b.span.order(), b.code, &b.message)));
        all.dedup_by(|a, b| (a.span, a.code, &a.message) == (b.span, b.code, &b.message));
        self.unit.diagnostics = all;
    }

    /// Code that sets where Chez Scheme searches may find what the workspace does not.
    fn excuse_moved_paths(&mut self) {
        for (code, parameter) in
            [(Code::LoadFileNotFound, "source-directories"), (Code::LibraryNotFound, "library-directories")]
        {
            if self.lints.pending.iter().any(|(it, _)| it.code == code)
                && let Some(parameter) = self.primitive(parameter)
                && self.unit.references.iter().any(|it| it.binding == parameter && it.role != Role::Import)
                && self.unit.libraries.is_empty()
            {
                let affected = self.lints.pending.iter_mut().filter(|(it, _)| it.code == code);
                affected.for_each(|(it, _)| it.severity = it.severity.max(Severity::Warning));
            }
        }
    }

    /// The scopes whose names some code that is not understood can see.
    fn obscure_scopes(&self) -> FxHashSet<u32> {
        let mut all = FxHashSet::default();
        for &scope in self.lints.obscure.iter().chain(&self.lints.suspected) {
            self.unit.scopes.chain(scope).take_while(|scope| all.insert(*scope)).for_each(drop);
        }
        all
    }

    fn check_unused_bindings(&mut self, obscure: &FxHashSet<u32>, renamable: &FxHashSet<Name>) {
        let used: FxHashSet<Span> = self
            .unit
            .bindings()
            .filter(|(_, it)| it.used && it.written)
            .filter_map(|(_, it)| it.span)
            .collect();
        for (id, under) in std::mem::take(&mut self.lints.watched) {
            // s7 itself reads variables such as `+documentation+`.
            let is_exempt = |name: &str| {
                name.starts_with('_')
                    || (self.dialect == Dialect::S7 && name.starts_with('+') && name.ends_with('+'))
            };
            let Some(binding) = self.unit.binding(id).filter(|it| it.written && !is_exempt(&it.name)) else {
                continue;
            };
            let Some(span) =
                binding.span.filter(|span| !used.contains(span) && !obscure.contains(&binding.scope))
            else {
                continue;
            };
            let name = &binding.name;
            let diagnostic = match (id.is_global(), self.top_kind(binding.scope)) {
                (false, _) => {
                    Diagnostic::new(Code::UnusedLocalVariable, span, format!("`{name}` is never used"))
                        .with_help("remove it, or start its name with `_`")
                }
                _ if renamable.contains(name) => continue,
                (true, BodyKind::Library) if self.by_the_standard().is_some() => Diagnostic::new(
                    Code::UnusedDefinition,
                    span,
                    format!("`{name}` is neither used nor exported"),
                )
                .with_help("export it, or remove it"),
                (true, BodyKind::Program) => {
                    Diagnostic::new(Code::UnusedDefinition, span, format!("`{name}` is never used"))
                        .with_help("remove it, or start its name with `_`")
                }
                _ => continue,
            };
            self.lints.pending.push((diagnostic.about(name), under));
        }
    }

    /// The quoted symbols of a unit with a procedural macro, which may make identifiers of them when it is used.
    fn renamable_names(&self) -> FxHashSet<Name> {
        let transformers = self.unit.bindings().filter_map(|(_, binding)| match &binding.meaning {
            Meaning::Transformer(transformer) => Some(&*transformer.code),
            _ => None,
        });
        let mut exprs: Vec<&Expr> = transformers.collect();
        if !exprs.is_empty() {
            exprs.extend(self.unit.core.definitions.values().map(|definition| &*definition.value));
        }
        let (mut data, mut names) = (Vec::new(), FxHashSet::default());
        while let Some(expr) = exprs.pop() {
            if let ExprKind::Constant(constant) = &expr.kind {
                data.push(&constant.0);
            }
            expr.for_each_child(|child| exprs.push(child));
        }
        // Macros can make data that share their parts, and so are far larger than they look.
        for _ in 0..crate::limits::OUTPUT_SIZE {
            let Some(datum) = data.pop() else { break };
            names.extend(datum.name().cloned());
            data.extend(datum.parts());
        }
        names
    }

    fn check_unused_imports(&mut self, obscure: &FxHashSet<u32>, renamable: &FxHashSet<Name>) {
        for import in
            std::mem::take(&mut self.lints.imports).into_iter().filter(|it| !obscure.contains(&it.top))
        {
            let is_used = |name: &Name| {
                self.lints.used_imports.contains(&(import.top, name.hash_code())) || renamable.contains(name)
            };
            let mut unused = Vec::new();
            for (name, span) in import.listed.iter().filter(|(name, _)| !is_used(name)) {
                let diagnostic = Diagnostic::new(
                    Code::UnusedImport,
                    *span,
                    format!("`{name}` is imported but never used"),
                );
                unused.push(diagnostic.about(name).with_help("remove it from the import"));
            }
            if import.listed.is_empty()
                && import.set.iter().next().is_some()
                && !import.set.iter().any(|(name, _)| is_used(name))
            {
                let label = &import.label;
                let help = format!("remove the import, or write `(only {label})` to keep it for its effects");
                unused.push(
                    Diagnostic::new(Code::UnusedImport, import.span, format!("nothing from {label} is used"))
                        .with_help(help),
                );
            }
            self.lints.pending.extend(unused.into_iter().map(|diagnostic| (diagnostic, None)));
        }
    }
}
