//! The state of one expansion, and what forms may do with it. Its fields are private to this folder, so a form gets at
//! scopes, bindings and diagnostics only through the operations here. The engine finds forms in a [`Language`].

mod assignment;
mod body;
mod budget;
mod build;
mod calls;
pub(crate) mod declarations;
mod deferred;
mod draft;
mod exports;
mod expr;
mod fallback;
mod file;
mod file_module;
mod form;
mod format_calls;
mod generics;
mod guess;
mod hosted;
mod import_set;
mod imports;
mod inclusion;
mod invoke;
mod keyword_arguments;
mod keywords;
mod labels;
mod literals;
mod loading;
mod notes;
mod order;
mod others;
mod phase;
mod report;
mod resolve;
mod reuse;
mod rules;
mod top_level;
mod trace;
mod trials;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use scheme_dialects::{Profile, evident_implementation};

pub(crate) use self::body::{Body, BodyKind};
pub(crate) use self::exports::Export;
pub(crate) use self::expr::Reduced;
pub(crate) use self::file_module::IfMissing;
pub(crate) use self::form::{Form, Forms, Handler, Language, Use};
pub(crate) use self::format_calls::FormatCall;
pub(crate) use self::generics::OnProcedure;
pub(crate) use self::inclusion::LetterCase;
pub(crate) use self::notes::{Call, Finished, Notes, Verdict};

pub(crate) use self::reuse::{Findings, Misses, Share};
pub use self::trace::{Expansion, Steps};
use crate::model::*;
use crate::sandbox::Sandbox;

pub(crate) struct Expander<'a> {
    pub(crate) profile: &'a Profile,
    language: &'static Language,
    host: &'a dyn Host,
    options: &'a Options,
    source: &'a Source,
    /// The implementation that the file is written for, where the settings name none that could run it.
    implementation: Option<String>,
    /// The result so far.
    unit: Unit,
    names: Names,
    /// The unit's own texts.
    sources: FxHashMap<SourceId, Source>,
    at: At,
    /// The work done so far.
    steps: u64,
    /// Each inclusion, with the one that it is nested in.
    inclusions: Vec<(SourceId, Option<usize>)>,
    included_bytes: usize,
    /// The keywords that `fluid-let-syntax` has given another binding's meaning, innermost last.
    fluid: Vec<(BindingId, BindingId)>,
    /// The identifiers that `with-ellipsis` has put in the place of `...`, each with its scope, innermost last.
    ellipses: Vec<(Scope, Syntax)>,
    /// The name and the scope of the file's module whose code is being expanded.
    own_module: Option<(Syntax, Scope)>,
    notes: Notes,
    budget: budget::Budget,
    deferred: deferred::Deferred,
    /// The place that a draft is made for.
    focus: Option<draft::Focus<'a>>,
    others: others::Others<'a>,
    previews: guess::Previews,
    /// The transformers whose helpers have all been expanded, by address.
    prepared: FxHashMap<usize, Arc<Expr>>,
    sandbox: Option<Sandbox>,
    /// The latest mark, from which the next is derived.
    marks: u64,
    reuse: reuse::Reuse<'a>,
    trace: Option<trace::Trace>,
}

/// Where the expander is. Deferred code keeps a copy.
#[derive(Clone, Copy)]
pub(crate) struct At {
    /// The innermost written form.
    pub(crate) site: Span,
    /// Whether that form has a syntax error inside, which explains any other fault of its shape.
    pub(crate) damaged: bool,
    /// Whether every Scheme gives the form at hand the same syntax.
    portable: bool,
    /// Nothing is reported unless this is [`Evidence::Expanded`].
    pub(crate) evidence: Evidence,
    /// The innermost unbound operator, which may have been meant as a macro. It is an index into [`Notes::unbound`].
    pub(crate) under: Option<usize>,
    /// Whether this code is left out of the program, as a `cond-expand` clause for another implementation is.
    pub(crate) is_left_out: bool,
    /// The scope that the written forms around are known to be in.
    region: Scope,
    /// The scope of the keyword whose transformer this is.
    home: Option<Scope>,
    /// Whether this code runs while the unit is expanded.
    is_meta: bool,
    /// Whether this is a `define-macro` transformer, whose quasiquoted data are code.
    pub(crate) quotes_code: bool,
    /// Whether this code has waited for the second pass of some body.
    is_deferred: bool,
    /// An index into `inclusions`.
    inclusion: Option<usize>,
    /// How many macro uses this lies in the output of.
    depth: u32,
    /// The value of `steps` at which the outermost of those uses is cut off.
    deadline: Option<u64>,
}

impl<'a> Expander<'a> {
    pub(crate) fn new(
        id: UnitId,
        source: &'a Source,
        profile: &'a Arc<Profile>,
        options: &'a Options,
        host: &'a dyn Host,
        language: &'static Language,
    ) -> Expander<'a> {
        let at = At {
            site: Span { source: source.id, range: Default::default() },
            damaged: false,
            portable: false,
            evidence: Evidence::Expanded,
            under: None,
            is_left_out: false,
            region: Scope::FILE,
            home: None,
            is_meta: false,
            quotes_code: false,
            is_deferred: false,
            inclusion: Some(0),
            depth: 0,
            deadline: None,
        };
        let is_open_choice = profile.many_implementations && options.has_default_implementation();
        Expander {
            profile,
            language,
            host,
            options,
            source,
            implementation: is_open_choice.then(|| evident_implementation(&source.tree)).flatten(),
            unit: Unit::new(id, profile.clone(), profile.top_level(&source.path, &source.tree), source.id),
            names: Names::default(),
            sources: [(source.id, source.clone())].into_iter().collect(),
            at,
            steps: 0,
            inclusions: vec![(source.id, None)],
            included_bytes: 0,
            fluid: Vec::new(),
            ellipses: Vec::new(),
            own_module: None,
            notes: Default::default(),
            budget: Default::default(),
            deferred: Default::default(),
            focus: None,
            others: others::Others::new(host, language),
            previews: Default::default(),
            prepared: FxHashMap::default(),
            sandbox: None,
            marks: id.0.into(),
            reuse: Default::default(),
            trace: None,
        }
    }

    pub(crate) fn at(&self) -> At {
        self.at
    }

    /// Runs `work`, and then returns to the present place.
    pub(crate) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let at = self.at;
        let result = with_stack(|| work(self));
        self.at = at;
        result
    }

    /// The same, starting from an earlier place.
    pub(crate) fn back_at<T>(&mut self, at: At, work: impl FnOnce(&mut Self) -> T) -> T {
        self.nested(|this| {
            this.at = at;
            work(this)
        })
    }

    /// Notes that expansion has reached a form.
    pub(crate) fn step_into(&mut self, form: &Syntax, scope: Scope) {
        self.steps += 1;
        if self.is_written_here(form) {
            self.at.site = form.span();
            self.at.damaged = form.origin() == Origin::Damaged;
            if self.at.region != scope {
                self.region(form.span(), scope);
            }
        }
    }

    /// Notes that the code in a span is in a scope.
    fn region(&mut self, span: Span, scope: Scope) {
        self.at.region = scope;
        match self.is_previewing() {
            true => self.unit.places.template_regions.push((span, scope)),
            false => self.unit.places.regions.push((span, scope)),
        }
    }

    /// Notes that the rest of `form`, from the end of one of its parts, is in a scope.
    pub(crate) fn region_after(&mut self, part: &Syntax, form: &Syntax, scope: Scope) {
        // The end of an unclosed part is still inside it.
        let is_last = part.origin() == Origin::Damaged && part.span().range.end() == form.span().range.end();
        if self.is_written_here(form) && form.span().contains(part.span()) && !is_last {
            let range = scheme_document::TextRange::new(part.span().range.end(), form.span().range.end());
            self.region(Span { range, ..form.span() }, scope);
        }
    }

    fn is_own(&self, span: Span) -> bool {
        span.source == self.at.site.source || self.sources.contains_key(&span.source)
    }

    fn is_written_here(&self, form: &Syntax) -> bool {
        form.is_written() && self.is_own(form.span())
    }

    /// Whether this is real code, not a template or the operands of an unknown macro.
    pub(crate) fn is_certain(&self) -> bool {
        self.at.evidence == Evidence::Expanded
    }

    /// A new scope inside a procedure or `let`.
    pub(crate) fn local_scope(&mut self, parent: Scope) -> Scope {
        self.unit.scopes.add(parent, false)
    }

    /// A new scope that is global if its parent is.
    pub(crate) fn splicing_scope(&mut self, parent: Scope) -> Scope {
        self.unit.scopes.add(parent, self.unit.scopes[parent].global)
    }

    /// Notes that a scope may bind more than is known.
    pub(crate) fn open(&mut self, scope: Scope) {
        self.unit.scopes.open(scope);
    }

    fn top_kind(&self, scope: Scope) -> BodyKind {
        self.notes.top_kind(&self.unit, scope)
    }

    pub(crate) fn scope_id(&self, index: Scope) -> ScopeId {
        ScopeId { unit: self.unit.id, index }
    }
}
