//! Notes what the lints will need to know while the unit is expanded, and hands it to them once it is finished.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::others::Others;
use super::{At, BodyKind, Expander, Export, FormatCall, Misses};
use crate::model::*;

/// What a lint reads. It changes nothing but the list of diagnostics.
pub(crate) struct Finished<'f, 'h> {
    pub(crate) unit: &'f Unit,
    pub(crate) sources: &'f FxHashMap<SourceId, Source>,
    pub(crate) options: &'f Options,
    pub(crate) others: &'f mut Others<'h>,
    pub(crate) notes: &'f Notes,
    /// Each diagnostic, with the unbound operator that it lies under.
    pub(crate) found: Vec<(Diagnostic, Option<usize>)>,
}

/// What the lints give.
#[derive(Default)]
pub(crate) struct Verdict {
    /// In order of place.
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Those that are not reported, since they lie under an operator that may be a macro.
    pub(crate) withheld: Vec<Diagnostic>,
}

#[derive(Default)]
pub(crate) struct Notes {
    /// What sort of body each top scope belongs to.
    pub(super) tops: FxHashMap<Scope, BodyKind>,
    /// Whether what transformers gave may rest on a made-up answer about the machine.
    pub(crate) has_made_up_answers: bool,
    /// Each diagnostic, with the unbound operator that it lies under.
    pub(super) pending: Vec<(Diagnostic, Option<usize>)>,
    pub(crate) unbound: Vec<Unbound>,
    /// The names that stand where a foreign type must, and are none.
    pub(crate) unknown_ftypes: Vec<Unbound>,
    pub(crate) undefined_exports: Vec<Unbound>,
    /// Counts invalid forms, whether or not they are reported.
    pub(crate) faults: usize,
    pub(crate) imports: Vec<WrittenImport>,
    /// A fingerprint of each import set, by top scope.
    pub(crate) import_forms: FxHashSet<(Scope, u64)>,
    /// Whether a `cond-expand` has passed over a clause for want of a feature, or the code uses an extension.
    pub(crate) has_guessed_features: bool,
    /// The identifiers of templates that some expansion has quoted.
    pub(crate) quoted: FxHashSet<Span>,
    /// The binding of each label that has been matched, by the place where it is listed.
    pub(super) labels: FxHashMap<Span, BindingId>,
    /// What `meta` defines.
    pub(super) meta_variables: FxHashSet<BindingId>,
    /// The local variables of transformers.
    pub(super) transformer_locals: FxHashSet<BindingId>,

    /// The built-ins that the top level at hand has mentioned, if the profile has `opening_names` or `exporting_names`.
    pub(super) builtins: FxHashSet<BindingId>,
    /// The exports that stand inside expressions of the file's module.
    pub(super) inner_exports: Vec<Export>,
    /// The first parts of the names of the modules that were not found.
    pub(super) missing_families: FxHashSet<Name>,
    /// The work that a draft has spent on finding literals.
    pub(super) literal_visits: usize,
    pub(crate) has_too_many_inclusions: bool,
    /// Assignments to top-level variables.
    pub(crate) assignments: Vec<(BindingId, Span)>,
    pub(crate) calls: Vec<Call>,
    pub(crate) format_calls: Vec<FormatCall>,
    /// The written operators that a macro has put in a call with a fitting number of arguments.
    pub(crate) fitting_operators: FxHashSet<Span>,
    /// Each variable that is defined as another, with that one.
    pub(super) aliases: Vec<(BindingId, BindingId)>,
    /// The bindings to report if unused, each with the unbound operator that it lies under.
    pub(crate) watched: Vec<(BindingId, Option<usize>)>,
    /// The watched variables that receive the values of one expression.
    pub(crate) receivers: Vec<Formals>,
    /// The imported names that were looked up, by top scope and hash.
    pub(crate) used_imports: FxHashSet<(Scope, u64)>,
    /// Scopes with code that is not understood, and may use any name in sight.
    pub(crate) obscure: FxHashSet<Scope>,
    /// Scopes with a form that looks like a definition, but whose keyword is unbound.
    pub(crate) suspected: FxHashSet<Scope>,
    /// The spellings among the operands that macros threw away in reused forms.
    pub(crate) discarded: Vec<Arc<[Name]>>,
    /// The places of reused forms that have no datum which the dialect may refuse to read.
    pub(crate) sound_texts: Vec<Span>,
}

/// A call that may pass the wrong number of arguments, or a wrong keyword.
pub(crate) struct Call {
    /// The variable whose arity is filled in at the end.
    pub(super) callee: Option<BindingId>,
    pub(crate) arity: Option<Arity>,
    pub(crate) keywords: Option<Arc<KeywordProcedure>>,
    /// Whether the form is `(apply callee operand ... list)`.
    pub(crate) is_applied: bool,
    pub(crate) form: Syntax,
    pub(crate) at: At,
}

/// An import set at the top of a library or program.
pub(crate) struct WrittenImport {
    pub(crate) top: Scope,
    pub(crate) span: Span,
    pub(crate) label: String,
    pub(crate) set: ImportTable,
    /// For `only`, each name as the importer sees it, and where it is listed.
    pub(crate) listed: Vec<(Name, Span)>,
}

impl Notes {
    pub(crate) fn top_kind(&self, unit: &Unit, scope: Scope) -> BodyKind {
        self.tops.get(&unit.scopes[scope].top).copied().unwrap_or(BodyKind::Script)
    }

    /// The sum of the notes that no record of a form can hold, so that a form which adds one is never reused.
    pub(super) fn unrecorded(&self) -> usize {
        let Notes {
            tops,
            pending,
            unknown_ftypes,
            undefined_exports,
            imports,
            import_forms,
            meta_variables,
            inner_exports,
            missing_families,
            // A record holds these, or the form is spoilt where it adds one.
            unbound: _,
            quoted: _,
            transformer_locals: _,
            labels: _,
            builtins: _,
            assignments: _,
            aliases: _,
            watched: _,
            receivers: _,
            used_imports: _,
            obscure: _,
            suspected: _,
            discarded: _,
            sound_texts: _,
            has_made_up_answers: _,
            has_guessed_features: _,
            has_too_many_inclusions: _,
            // These matter only within their form.
            faults: _,
            literal_visits: _,
            calls: _,
            format_calls: _,
            fitting_operators: _,
        } = self;
        let reports = pending.len() + unknown_ftypes.len() + undefined_exports.len();
        let modules =
            tops.len() + imports.len() + import_forms.len() + inner_exports.len() + missing_families.len();
        reports + modules + meta_variables.len()
    }

    pub(crate) fn use_import(&mut self, top: Scope, name: &Name) {
        self.used_imports.insert((top, name.hash_code()));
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
            self.obscure(self.unit.scopes[it.scope.index].top);
        }
    }

    /// Notes a reference if a macro has made it of other identifiers than its binder.
    pub(super) fn note_computed(&mut self, form: &Syntax, binding: BindingId) {
        if let Some(Identifier { name, made: Some(parts), .. }) = form.as_identifier()
            && !parts.is_empty()
            && self.is_certain()
            && self.unit.binding(binding).is_none_or(|it| it.made.as_ref() != Some(parts))
        {
            let reference = ComputedReference { name: name.clone(), parts: parts[..].into(), binding };
            let all = &mut self.unit.places.computed_references;
            all.extend((all.last() != Some(&reference)).then_some(reference));
        }
    }

    /// Asks for a warning if the binding that a written form makes turns out unused.
    pub(crate) fn watch(&mut self, binding: BindingId, form: &Syntax) {
        if self.is_certain() && self.is_written_here(form) {
            self.notes.watched.push((binding, self.at.under));
        }
    }

    /// Asks for warnings if all these variables turn out unused.
    pub(crate) fn watch_together(&mut self, formals: &Formals, form: &Syntax) {
        let before = self.notes.watched.len();
        formals.variables().for_each(|it| self.watch(it, form));
        self.notes.receivers.extend((self.notes.watched.len() > before + 1).then(|| formals.clone()));
    }

    /// Notes that code which is not understood may use any name that a scope sees.
    pub(crate) fn obscure(&mut self, scope: Scope) {
        self.notes.obscure.insert(scope);
        self.note_obscure(scope);
    }

    /// For a record, only the global scopes that such code can see matter.
    pub(super) fn note_obscure(&mut self, scope: Scope) {
        if self.reuse.is_taping() {
            self.reuse.note(Fact::Obscure(self.global_around(scope)));
        }
    }

    fn unbound_here(&self, form: &Syntax, scope: Scope, role: Role) -> Unbound {
        let At { site, evidence, under, is_left_out, damaged: is_damaged, .. } = self.at;
        Unbound {
            form: form.clone(),
            scope,
            role,
            site,
            evidence,
            under,
            is_left_out,
            is_damaged,
            bound_later: None,
        }
    }

    pub(super) fn note_unbound(&mut self, form: &Syntax, scope: Scope, role: Role) {
        if let Some(trace) = &mut self.trace {
            trace.note_binding(form, None, self.at.evidence);
        }
        let is_hosts = form.name().is_some_and(|it| self.fits_host_pattern(it));
        if !self.is_previewing() && !self.is_placeholder(form) && !is_hosts {
            self.notes.unbound.push(self.unbound_here(form, scope, role));
        }
    }

    /// Whether a name is like `@NAME@` in a file that a build fills in.
    fn is_placeholder(&self, form: &Syntax) -> bool {
        form.name().is_some_and(|it| it.split('@').count() > 2)
            && self.sources.get(&form.span().source).is_some_and(|it| scheme_dialects::is_template(&it.path))
    }

    pub(super) fn note_undefined_export(&mut self, form: &Syntax, scope: Scope) {
        let undefined = self.unbound_here(form, scope, Role::Export);
        self.notes.undefined_exports.extend(self.is_certain().then_some(undefined));
    }

    pub(crate) fn note_unknown_ftype(&mut self, form: &Syntax, scope: Scope) {
        let unknown = self.unbound_here(form, scope, Role::Read);
        self.notes.unknown_ftypes.extend(self.is_certain().then_some(unknown));
    }

    /// A base type such as `int` has no binding, and a variable of that name does not hide it.
    pub(crate) fn named_ftype(&mut self, form: &Syntax, scope: Scope) -> Option<BindingId> {
        self.resolve(form, scope)
            .filter(|it| !matches!(self.meaning(*it), Meaning::Variable(_) | Meaning::Core(_)))
    }

    /// Notes the identifiers of templates in a datum that a macro has quoted, so that no guess takes them for code.
    pub(crate) fn note_quoted(&mut self, datum: &Syntax) {
        let mut parts = Vec::from_iter((!datum.is_written() && self.is_certain()).then_some(datum));
        while let Some(part) = parts.pop().filter(|_| !self.is_out_of_steps()) {
            self.steps += 1;
            if part.name().is_some() && self.is_own(part.span()) {
                self.notes.quoted.insert(part.span());
                self.reuse.note_quoted(part.span());
            }
            parts.extend(part.parts().filter(|part| !part.is_written()));
        }
    }

    /// Expands the whole file, and has `lint` give its diagnostics.
    pub(crate) fn whole(mut self, lint: fn(Finished) -> Verdict) -> Result<Unit, Misses> {
        if !self.reuse.has_records() {
            // About half of a text's data are references.
            self.unit.places.references.reserve(self.source.tree.nodes().len() / 2);
        }
        self.file();
        self.run_previews();
        self.settle_unbound();
        self.settle_arities();
        self.settle_trials();
        self.judge_replays()?;
        self.leave_marks_of_left_out()?;
        let reused = self.reused_dependencies();
        let mut memo = self.memo();
        self.settle_places();
        self.settle_extensions();
        self.notes.has_made_up_answers = self.sandbox.is_some_and(|it| it.has_made_up_answers());
        let Expander { mut unit, sources, options, mut others, mut notes, .. } = self;

        let found = std::mem::take(&mut notes.pending);
        let Verdict { diagnostics, withheld } = lint(Finished {
            unit: &unit,
            sources: &sources,
            options,
            others: &mut others,
            notes: &notes,
            found,
        });
        unit.diagnostics = diagnostics;
        unit.dependencies = others.into_dependencies(reused);
        memo.iter_mut().for_each(|it| it.settle(&unit, &withheld));
        unit.memo = memo;
        // No other unit can see these.
        unit.properties.retain(|it| unit.scopes[it.scope].global);
        let left_out = unit.scopes.left_out.as_ref().map_or(0, |it| it.sums().interface);
        unit.interface = unit.interface_fingerprint().wrapping_add(left_out);
        unit.shrink();
        Ok(unit)
    }

    pub(super) fn settle_places(&mut self) {
        let mut places = std::mem::take(&mut self.unit.places);
        places.forget_guesses(&self.notes.quoted);
        places.settle(&self.unit);
        self.unit.places = places;
        if self.reuse.has_records() {
            self.unit.reused.quoted = std::mem::take(&mut self.notes.quoted);
        }
    }

    /// Looks again for the names that had no binding when they were met.
    pub(super) fn settle_unbound(&mut self) {
        let mut all = std::mem::take(&mut self.notes.unbound);
        for it in &mut all {
            (self.at.site, self.at.evidence) = (it.site, it.evidence);
            let Some(binding) = self.resolve(&it.form, it.scope) else {
                self.unit.unbound.extend(self.is_written_here(&it.form).then(|| it.form.span()));
                let is_call = it.role == Role::Call && self.profile.many_implementations;
                self.notes.has_guessed_features |=
                    is_call && it.form.name().is_some_and(|it| scheme_dialects::is_extension(it));
                continue;
            };
            // An assignment that was expanded before its variable's definition is missing from the core tree.
            if it.role == Role::Write {
                self.mark_assigned(binding);
                self.refer_weakly(&it.form, binding, it.role);
            } else {
                self.refer(&it.form, binding, it.role);
            }
            it.bound_later =
                Some(it.role == Role::Write || matches!(self.meaning(binding), Meaning::Variable(_)));
        }
        self.notes.unbound = all;
        self.unit.unbound.sort_unstable_by_key(|it| it.order());
        let mut ftypes = std::mem::take(&mut self.notes.unknown_ftypes);
        ftypes.retain(|it| self.named_ftype(&it.form, it.scope).is_none());
        self.notes.unknown_ftypes = ftypes;
    }
}
