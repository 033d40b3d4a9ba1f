//! The parts of a unit that an earlier expansion made. Each is brought up to date when it is first read, so an edit
//! pays only for those that somebody asks about.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_document::TextSize;

use super::*;

#[derive(Debug, Default)]
pub(crate) struct Reused {
    /// In the order of their numbers.
    segments: Vec<Borrowed>,
    /// The index of the segment that each top-level expression comes from, by its address.
    codes: FxHashMap<usize, u32>,
    /// The texts of other units that the segments' places lie in.
    pub(crate) sources: Vec<SourceId>,
    /// The identifiers of templates that some expansion has quoted, so that no guess about them counts.
    pub(crate) quoted: FxHashSet<Span>,
    places: OnceLock<Places>,
    scopes: OnceLock<Scopes>,
    core: OnceLock<Core>,
}

#[derive(Debug)]
struct Borrowed {
    segment: Arc<Segment>,
    shift: Shift,
    /// Where its numbers start now. They are gaps in the unit's own lists, unless it has been copied into them.
    start: Numbers,
    is_copied: bool,
    locals: OnceLock<Box<[Binding]>>,
    statement: OnceLock<Statement>,
}

impl Unit {
    /// The top-level statements, each with the places and local bindings of the expansion that made it.
    ///
    /// Where [`expand_again`](crate::expand_again) has reused a statement, its value is the same object as in the earlier
    /// unit, so a tool can reuse what it made of that. [`Unit::statement`] gives its present form.
    pub fn original_statements(&self) -> &[Statement] {
        &self.stored_core().statements
    }

    /// One of the [`statements`](Unit::statements). It does not bring the others up to date.
    pub fn statement(&self, index: usize) -> Option<&Statement> {
        self.original_statements().get(index).map(|it| self.up_to_date(it))
    }

    /// If one of the [`statements`](Unit::statements) is reused, the place of the top-level form that it comes from.
    pub fn reused_form(&self, statement: usize) -> Option<Span> {
        Some(self.borrowed(&self.original_statements().get(statement)?.value)?.shift.place())
    }

    /// Whether one of the [`statements`](Unit::statements) may have code from any of some places. It does not bring that up to date.
    pub fn may_have_code_from(&self, statement: usize, places: &[Span]) -> bool {
        let reused = self.original_statements().get(statement).and_then(|it| self.borrowed(&it.value));
        reused.is_none_or(|it| it.shift.places().any(|form| places.iter().any(|it| form.contains(*it))))
    }

    /// The [`references`](Unit::references) that assign. It does not bring the others up to date.
    pub fn writes(&self) -> impl Iterator<Item = &Reference> {
        self.places.references.iter().filter(|it| it.role == Role::Write)
    }

    /// The texts of other units that its references and bindings lie in, in no particular order.
    pub fn other_sources(&self) -> Vec<SourceId> {
        let references = self.places.references.iter().map(|it| it.span);
        let binders = self.new_bindings().flat_map(|(_, it)| [it.span, it.form]).flatten();
        let all = references.chain(binders).map(|it| it.source).chain(self.reused.sources.iter().copied());
        let mut found = Vec::new();
        for source in all.filter(|it| !self.sources.contains(it)) {
            found.extend((!found.contains(&source)).then_some(source));
        }
        found
    }

    /// For a result of [`expand_again`](crate::expand_again), how many top-level forms it did not reuse. A `library` and
    /// each of its forms count as one.
    pub fn expanded_forms(&self) -> Option<usize> {
        self.memo.as_ref().map(|it| it.expanded)
    }

    /// The definition of a variable that transformers may run.
    pub(crate) fn definition(&self, variable: BindingId) -> Option<&Statement> {
        self.stored_core().definitions.get(&variable).map(|it| self.up_to_date(it))
    }

    /// What was recorded of a top-level expression, if it is reused.
    pub(crate) fn reused_code(&self, value: &Arc<Expr>) -> Option<&Expanded> {
        self.borrowed(value)?.segment.code.as_ref()
    }

    /// Notes that all forms are looked at, so that no excerpt will do.
    pub(crate) fn want_all(&self) {
        self.scopes.left_out.iter().for_each(|it| it.want_all());
    }

    pub(crate) fn next_numbers(&self) -> Numbers {
        Numbers { local: self.locals.end(), scope: self.scopes.next_index().0 }
    }

    /// Takes a recorded segment in. Its bindings and scopes stay where they are, unless they are `needed_now`.
    pub(crate) fn borrow(&mut self, segment: &Arc<Segment>, shift: Shift, needed_now: bool) {
        let (start, index) = (self.next_numbers(), self.reused.segments.len() as u32);
        if needed_now {
            for it in &segment.locals {
                self.locals.push(Binding { meaning: shift.meaning(&it.meaning), ..shift.binding(it) });
            }
            self.scopes.copy(segment, &shift);
        } else {
            self.locals.skip(segment.locals.len() as u32);
            self.scopes.skip(segment.frames.len() as u32);
        }
        self.reused.codes.extend(segment.code.as_ref().map(|it| (Arc::as_ptr(&it.value).addr(), index)));
        let (segment, is_copied, (locals, statement)) = (segment.clone(), needed_now, Default::default());
        self.reused.segments.push(Borrowed { segment, shift, start, is_copied, locals, statement });
    }

    pub(crate) fn reserve_borrowed(&mut self, forms: usize) {
        self.reused.segments.reserve(2 * forms);
        self.reused.codes.reserve(forms);
        self.globals.reserve(forms);
        self.scopes.reserve(forms);
        self.places.references.reserve(2 * forms);
        self.core.definitions.reserve(forms);
    }

    /// A local binding in a gap.
    pub(super) fn reused_local(&self, slot: u32) -> Option<&Binding> {
        let before =
            &self.reused.segments[..self.reused.segments.partition_point(|it| it.start.local <= slot)];
        before.last().and_then(|it| it.locals().get((slot - it.start.local) as usize))
    }

    /// The top-level statements of the reused form that has made a local binding, up to date.
    pub(crate) fn reused_statements_around(&self, id: BindingId) -> Vec<&Statement> {
        let before =
            &self.reused.segments[..self.reused.segments.partition_point(|it| it.start.local <= id.slot)];
        let maker =
            before.last().filter(|it| ((id.slot - it.start.local) as usize) < it.segment.locals.len());
        let Some(form) = maker.map(|it| it.shift.place()) else { return Vec::new() };
        let is_its = |it: &&Statement| self.borrowed(&it.value).is_some_and(|it| it.shift.place() == form);
        self.core.statements.iter().filter(is_its).map(|it| self.up_to_date(it)).collect()
    }

    /// The local bindings in gaps whose binders may lie at a place.
    pub(crate) fn reused_locals_near(&self, place: Span) -> impl Iterator<Item = &Binding> {
        let is_near =
            move |it: &&Borrowed| !it.is_copied && it.shift.places().any(|form| form.contains(place));
        self.reused.segments.iter().filter(is_near).flat_map(Borrowed::locals)
    }

    pub(super) fn reused_locals(&self) -> impl Iterator<Item = (u32, &Binding)> {
        let gaps = self.reused.segments.iter().filter(|it| !it.is_copied);
        gaps.flat_map(|it| (it.start.local..).zip(it.locals()))
    }

    /// All places, those of reused forms too.
    pub(crate) fn all_places(&self) -> &Places {
        if self.reused.segments.is_empty() {
            return &self.places;
        }
        self.reused.places.get_or_init(|| {
            let mut all = self.places.clone();
            self.reused.segments.iter().for_each(|it| all.add(&it.segment.places, &it.shift));
            all.forget_guesses(&self.reused.quoted);
            all.settle(self);
            all
        })
    }

    /// Places that have all there is to know about an offset. In a form that is not reused, none need be brought up to date.
    pub(crate) fn places_at(&self, source: SourceId, offset: TextSize) -> &Places {
        let is_near = |it: &Borrowed| {
            it.shift.places().any(|it| it.source == source && it.range.contains_inclusive(offset))
        };
        let is_whole = self.reused.places.get().is_some() || !self.sources.contains(&source);
        if is_whole || self.reused.segments.iter().any(is_near) { self.all_places() } else { &self.places }
    }

    /// Scopes among which this one is, with its ancestors.
    pub(crate) fn scopes_with(&self, scope: Scope) -> &Scopes {
        if self.reused.segments.is_empty() || self.scopes.get(scope).is_some() {
            return &self.scopes;
        }
        self.reused.scopes.get_or_init(|| {
            let gaps = self.reused.segments.iter().filter(|it| !it.is_copied);
            self.scopes.filled(gaps.map(|it| (Scope(it.start.scope), &*it.segment, &it.shift)))
        })
    }

    /// The whole core tree.
    pub(crate) fn core(&self) -> &Core {
        let stored = self.stored_core();
        if self.reused.codes.is_empty() {
            return stored;
        }
        let statement = |it| self.up_to_date(it).clone();
        let effect = |value| self.effect_up_to_date(value);
        self.reused.core.get_or_init(|| Core {
            statements: stored.statements.iter().map(statement).collect(),
            definitions: stored.definitions.iter().map(|(id, it)| (*id, statement(it))).collect(),
            effects: stored
                .effects
                .iter()
                .map(|(top, all)| (*top, all.iter().map(effect).collect()))
                .collect(),
        })
    }

    pub(super) fn effect_up_to_date(&self, value: &Arc<Expr>) -> Arc<Expr> {
        self.up_to_date(&Statement { formals: None, value: value.clone() }).value.clone()
    }

    fn borrowed(&self, value: &Arc<Expr>) -> Option<&Borrowed> {
        self.reused.segments.get(*self.reused.codes.get(&Arc::as_ptr(value).addr())? as usize)
    }

    pub(crate) fn up_to_date<'u>(&'u self, statement: &'u Statement) -> &'u Statement {
        let moved = self.borrowed(&statement.value).filter(|it| !it.shift.is_still());
        let Some(Borrowed { shift, statement: known, .. }) = moved else {
            return statement;
        };
        known.get_or_init(|| Statement {
            formals: statement.formals.clone(),
            value: shift.expr(&statement.value),
        })
    }
}

impl Reused {
    /// Drops what was put together while the unit was not finished.
    pub(super) fn forget_wholes(&mut self) {
        (self.places, self.scopes, self.core) = Default::default();
    }
}

impl Borrowed {
    fn locals(&self) -> &[Binding] {
        if self.shift.is_still() {
            return &self.segment.locals;
        }
        self.locals.get_or_init(|| self.segment.locals.iter().map(|it| self.shift.binding(it)).collect())
    }
}
