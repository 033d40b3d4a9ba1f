//! The state of one expansion. Its methods are spread over this folder, `forms` and `macros`.

mod body;
mod budget;
mod calls;
mod deferred;
mod discarded;
mod draft;
mod expr;
mod file;
mod foreign;
mod guess;
mod invoke;
mod lexemes;
mod lints;
mod order;
mod phase;
mod report;
mod resolve;
mod trace;
mod unbound;
mod unused;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use self::body::{Body, BodyKind, Export};
pub use self::draft::expand_around;
pub(crate) use self::expr::Reduced;
pub(crate) use self::lints::WrittenImport;
pub(crate) use self::report::library_label;
pub use self::trace::{Expansion, Steps, expand_use};
use crate::convert::Names;
use crate::dialect::evident_implementation;
use crate::ids::ScopeId;
use crate::limits::with_stack;
use crate::sandbox::Sandbox;
use crate::syntax::{Origin, Syntax};
use crate::tree::{Expr, ExprKind};
use crate::{BindingId, Dialect, Evidence, Host, Name, Options, Source, SourceId, Span, Unit, UnitId};

/// Expands a file, with all that it includes. Never fails: problems become diagnostics.
pub fn expand(id: UnitId, source: &Source, options: &Options, host: &dyn Host) -> Unit {
    let (mut expander, forms) = Expander::new(id, source, options, host);
    expander.file(source, &forms);
    expander.finish()
}

pub(crate) struct Expander<'a> {
    pub(crate) host: &'a dyn Host,
    pub(crate) options: &'a Options,
    pub(crate) dialect: Dialect,
    /// The implementation that the file is written for, where the settings name none that could run it.
    pub(crate) implementation: Option<Name>,
    /// The result so far.
    pub(crate) unit: Unit,
    pub(crate) names: Names,
    /// The unit's own texts.
    pub(crate) sources: FxHashMap<SourceId, Source>,
    pub(crate) at: At,
    /// The work done so far.
    pub(crate) steps: u64,
    /// Each inclusion, with the one that it is nested in.
    pub(crate) inclusions: Vec<(SourceId, Option<usize>)>,
    pub(crate) included_bytes: usize,
    /// What sort of body each top scope belongs to.
    pub(crate) tops: FxHashMap<u32, BodyKind>,
    /// The keywords that `fluid-let-syntax` has given another binding's meaning, innermost last.
    pub(crate) fluid: Vec<(BindingId, BindingId)>,
    pub(crate) lints: lints::Lints,
    budget: budget::Budget,
    deferred: deferred::Deferred,
    /// What a draft is made for.
    focus: Option<draft::Focus<'a>>,
    foreign: foreign::Foreign,
    previews: guess::Previews,
    /// The transformers whose helpers have all been expanded, by address.
    prepared: FxHashMap<usize, Arc<Expr>>,
    sandbox: Option<Sandbox>,
    marks: u64,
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
    pub(crate) portable: bool,
    /// Nothing is reported unless this is [`Evidence::Expanded`].
    pub(crate) evidence: Evidence,
    /// The innermost unbound operator, which may have been meant as a macro.
    pub(crate) under: Option<usize>,
    /// The scope that the written forms around are known to be in.
    pub(crate) region: u32,
    /// The scope of the keyword whose transformer this is.
    pub(crate) home: Option<u32>,
    /// Whether this code runs while the unit is expanded.
    pub(crate) is_meta: bool,
    /// Whether this is a `define-macro` transformer, whose quasiquoted data are code.
    pub(crate) quotes_code: bool,
    /// An index into `inclusions`.
    pub(crate) inclusion: Option<usize>,
    /// How many macro uses this lies in the output of.
    pub(crate) depth: u32,
    /// The value of `steps` at which the outermost of those uses is cut off.
    pub(crate) deadline: Option<u64>,
}

impl<'a> Expander<'a> {
    fn new(
        id: UnitId,
        source: &Source,
        options: &'a Options,
        host: &'a dyn Host,
    ) -> (Expander<'a>, Vec<Syntax>) {
        let mut names = Names::default();
        let forms = crate::convert::convert(source, &mut names);
        let dialect = Dialect::of(source, &forms, options);
        let at = At {
            site: Span { source: source.id, range: Default::default() },
            damaged: false,
            portable: false,
            evidence: Evidence::Expanded,
            under: None,
            region: 0,
            home: None,
            is_meta: false,
            quotes_code: false,
            inclusion: Some(0),
            depth: 0,
            deadline: None,
        };
        let expander = Expander {
            host,
            options,
            dialect,
            implementation: (dialect == Dialect::R7rs && options.has_default_implementation())
                .then(|| evident_implementation(&forms))
                .flatten(),
            unit: Unit::new(id, dialect, source.id),
            names,
            sources: [(source.id, source.clone())].into_iter().collect(),
            at,
            steps: 0,
            inclusions: vec![(source.id, None)],
            included_bytes: 0,
            tops: FxHashMap::default(),
            fluid: Vec::new(),
            lints: Default::default(),
            budget: Default::default(),
            deferred: Default::default(),
            focus: None,
            foreign: Default::default(),
            previews: Default::default(),
            prepared: FxHashMap::default(),
            sandbox: None,
            marks: 0,
            trace: None,
        };
        (expander, forms)
    }

    fn finish(mut self) -> Unit {
        self.run_previews();
        self.run_lints();
        self.settle_references();
        self.settle_dependencies();
        let mut unit = self.unit;
        unit.interface = unit.interface_fingerprint();
        unit.shrink();
        unit
    }

    /// Runs `work`, and then returns to the present place.
    pub(crate) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let at = self.at;
        let result = with_stack(|| work(self));
        self.at = at;
        result
    }

    /// Notes that expansion has reached a form.
    pub(crate) fn step_into(&mut self, form: &Syntax, scope: u32) {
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
    pub(crate) fn region(&mut self, span: Span, scope: u32) {
        self.at.region = scope;
        match self.is_previewing() {
            true => self.unit.template_regions.push((span, scope)),
            false => self.unit.regions.push((span, scope)),
        }
    }

    /// Notes that the rest of `form`, from the end of one of its parts, is in a scope.
    pub(crate) fn region_after(&mut self, part: &Syntax, form: &Syntax, scope: u32) {
        // The end of an unclosed part is still inside it.
        let is_last = part.origin() == Origin::Damaged && part.span().range.end() == form.span().range.end();
        if self.is_written_here(form) && form.span().contains(part.span()) && !is_last {
            let range = scheme_document::TextRange::new(part.span().range.end(), form.span().range.end());
            self.region(Span { range, ..form.span() }, scope);
        }
    }

    pub(crate) fn is_own(&self, span: Span) -> bool {
        span.source == self.at.site.source || self.sources.contains_key(&span.source)
    }

    pub(crate) fn is_written_here(&self, form: &Syntax) -> bool {
        form.is_written() && self.is_own(form.span())
    }

    /// Whether this is real code, not a template or the operands of an unknown macro.
    pub(crate) fn is_certain(&self) -> bool {
        self.at.evidence == Evidence::Expanded
    }

    pub(crate) fn scope_id(&self, index: u32) -> ScopeId {
        ScopeId { unit: self.unit.id, index }
    }

    /// A new scope inside a procedure or `let`.
    pub(crate) fn local_scope(&mut self, parent: u32) -> u32 {
        self.unit.scopes.add(parent, false)
    }

    /// A new scope that is global if its parent is.
    pub(crate) fn splicing_scope(&mut self, parent: u32) -> u32 {
        self.unit.scopes.add(parent, self.unit.scopes[parent].global)
    }

    pub(crate) fn top_kind(&self, scope: u32) -> BodyKind {
        self.tops.get(&self.unit.scopes[scope].top).copied().unwrap_or(BodyKind::Script)
    }

    pub(crate) fn node(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.at.site, written: false }
    }
}
