//! Gathers what the checks that need the whole unit judge by, and runs them.

use rustc_hash::FxHashSet;

use super::Expander;
use super::calls::Call;
use super::unbound::Unbound;
use crate::macros::Template;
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
    /// The written uses of macros that are not built in.
    pub(super) macro_uses: Vec<Span>,
    pub(crate) has_too_many_inclusions: bool,
    /// Assignments to top-level variables.
    pub(crate) assignments: Vec<(BindingId, Span)>,
    pub(super) calls: Vec<Call>,
    /// The written operators that some call which a macro built fits.
    pub(super) fitting_operators: FxHashSet<Span>,
    /// Each variable that is defined as another, with that one.
    pub(super) aliases: Vec<(BindingId, BindingId)>,
    pub(super) watched: Vec<(BindingId, Option<usize>)>,
    /// The imported names that were looked up, by top scope and hash.
    pub(super) used_imports: FxHashSet<(u32, u64)>,
    /// Scopes with code that is not understood, and may use any name in sight.
    pub(super) obscure: FxHashSet<u32>,
    /// Scopes with a form that looks like a definition, but whose keyword is unbound.
    pub(super) suspected: FxHashSet<u32>,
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
            self.check_unused();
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
}
