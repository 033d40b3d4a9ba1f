//! Expands an *excerpt* of a unit: the forms that have been edited, and those that they or the lints ask about.
//!
//! The others are left out in *runs*, each of which costs as much as one form. That gives the diagnostics of the whole unit
//! as long as the same forms stand in the same order and define the same things, which is checked. An attempt that asks
//! about a form that it has left out is made again with that form.

mod attempts;
mod plan;

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use self::attempts::Findings;
use super::{Misses, Reuse};
use crate::engine::draft::fits;
use crate::engine::{Body, Expander};
use crate::model::*;

/// An excerpt has at most this part of all forms, and of the text in edited ones. A larger one would save too little.
const LARGEST_PART: usize = 4;

pub(super) struct Excerpting<'a> {
    memo: &'a Memo,
    findings: &'a RefCell<Findings>,
    /// The index of the form that has to come next.
    next: usize,
    /// The runs that wait for the first pass, by their places, and for the second, by their deferred code.
    unscanned: FxHashMap<Span, Range<usize>>,
    deferred: FxHashMap<usize, Range<usize>>,
    statements_left_out: usize,
    /// In a draft, the forms that are left out and used, each with whether it has been paid for.
    used: FxHashMap<usize, bool>,
}

impl<'a> Expander<'a> {
    /// Has an expansion that reuses records leave out what it can, and make none.
    pub(crate) fn excerpting(mut self, findings: &'a RefCell<Findings>) -> Option<Self> {
        let (_, memo) = self.reuse.earlier?;
        let (dormant, wanted) = (memo.dormant.get()?.clone(), findings.borrow().wanted.clone());
        self.unit.scopes.left_out = Some(Box::new(LeftOut { dormant, runs: Vec::new(), wanted }));
        let (next, unscanned, deferred, statements_left_out, used) = Default::default();
        self.reuse.excerpt =
            Some(Excerpting { memo, findings, next, unscanned, deferred, statements_left_out, used });
        self.reuse.is_recording = false;
        Some(self)
    }

    /// Notes that a text is read in a way that does not tell which of its forms have been edited.
    pub(in crate::engine) fn note_read_whole(&mut self, source: &Source) {
        self.reuse
            .give_up_unless(self.reuse.excerpt.as_ref().is_none_or(|it| it.memo.text(source.id).is_some()));
    }

    /// Whether the form at hand is known to hold others, so that its text need not be looked at.
    pub(super) fn is_container_next(&self) -> bool {
        let next = self.reuse.excerpt.as_ref().and_then(|it| it.memo.forms.get(it.next));
        self.at.depth == 0 && next.is_some_and(|it| !it.is_leaf)
    }

    /// The first pass over a form, if it stands for a run.
    pub(super) fn scan_run(&mut self, form: &Syntax, scope: Scope, body: &mut Body) -> bool {
        let Some(run) = self.reuse.excerpt.as_mut().and_then(|it| it.unscanned.remove(&form.span())) else {
            return false;
        };
        let (reports, first) =
            (self.notes.faults + self.notes.pending.len(), self.left_out_record(run.start));
        self.check_order(body);
        let imports = Some(self.unit.scopes.imports_fingerprint());
        let has_imports = |it: &Action| matches!(it, Action::Define(.., then, _) if *then == imports);
        let is_same = first
            .is_some_and(|it| it.setting == self.setting(scope, body) && it.actions.iter().any(has_imports))
            && self.is_plain_place(form, scope, body)
            && self.at.depth == 0
            && self.notes.faults + self.notes.pending.len() == reports;
        self.at.site = form.span();
        self.notes.sound_texts.push(form.span());
        let code = self.add_item(body, None, |this| {
            this.reuse.give_up_unless(false);
            this.unknown("code that is left out")
        });
        let is_next = self.reuse.excerpt.as_mut().is_some_and(|it| {
            it.deferred.insert(code, run.clone());
            std::mem::replace(&mut it.next, run.end) == run.start
        });
        self.reuse.give_up_unless(is_same && is_next);
        true
    }

    /// The second pass over some deferred code, if it stands for a run.
    pub(in crate::engine) fn pass_run(&mut self, code: usize) -> bool {
        let Some((excerpt, left_out)) = self.reuse.excerpt.as_mut().zip(self.unit.scopes.left_out.as_ref())
        else {
            return false;
        };
        let Some(run) = excerpt.deferred.remove(&code) else { return false };
        let (sums, made_up) = (left_out.dormant.sums(&run), left_out.dormant.made_up(&run));
        excerpt.statements_left_out += sums.statements as usize;
        self.deferred.release(code);
        if !self.reuse.is_draft {
            made_up.into_iter().for_each(|what| self.leave_mark(&Fact::MadeUp(what), run.start));
            self.steps += sums.steps;
            self.reuse.sandbox_steps += sums.sandbox_steps as i64;
            self.unit.locals.skip(sums.locals as u32);
            self.unit.scopes.skip(sums.scopes as u32);
        }
        true
    }

    /// If some deferred code stands for a run, wants those of its forms that a draft would spend its spare steps on. It gives
    /// the steps that would be left, so that one attempt finds them all.
    pub(in crate::engine) fn spend_on_run(
        &mut self,
        code: usize,
        only_used: bool,
        mut left: u64,
    ) -> Option<u64> {
        let excerpt = self.reuse.excerpt.as_ref()?;
        let run = excerpt.deferred.get(&code)?.clone();
        let mut chosen = Vec::from_iter(excerpt.used.keys().copied().filter(|it| run.contains(it)));
        chosen.sort_unstable();
        for form in chosen.into_iter().filter(|_| only_used).chain(run.filter(|_| !only_used)) {
            let (excerpt, left_out) = (self.reuse.excerpt.as_mut()?, self.unit.scopes.left_out.as_ref()?);
            if left == 0 {
                break;
            } else if !fits(left_out.dormant.shortest[form], left)
                || excerpt.used.insert(form, true) == Some(true)
            {
                continue;
            }
            left_out.want([form]);
            let record = self.left_out_record(form)?;
            left = left.saturating_sub(record.segments().skip(1).map(|it| it.steps + 1).sum());
            for id in record.uses() {
                self.leave_mark(&Fact::Used(id), form);
            }
        }
        Some(left)
    }

    /// Notes a finished statement, which was made by the written form at `site`.
    pub(in crate::engine) fn note_statement(
        &mut self,
        statement: &Statement,
        site: Span,
        is_nested: bool,
        is_global: bool,
    ) {
        let Some(excerpt) = self.reuse.excerpt.as_ref().filter(|_| is_global) else { return };
        let mut findings = excerpt.findings.borrow_mut();
        if findings.changes.is_edited(site) {
            findings.values.push((statement.value.clone(), excerpt.statements_left_out));
            findings.is_futile |= is_nested;
        }
    }

    /// The form that is left out, and whose variable a fact is about. Such a fact holds if the excerpt does.
    pub(super) fn left_out_subject(&self, fact: &Fact) -> Option<usize> {
        let left_out = self.unit.scopes.left_out.as_ref()?;
        let (Fact::Lookup(.., Some(id)) | Fact::Meaning(id, _) | Fact::Used(id)) = fact else { return None };
        left_out.definer(*id)
    }

    /// Gives up an excerpt if its edits may bear on the forms that it leaves out.
    pub(super) fn judge_excerpt(&mut self, earlier: &Unit) {
        let Some((excerpt, left_out)) = self.reuse.excerpt.as_ref().zip(self.unit.scopes.left_out.as_ref())
        else {
            return;
        };
        let (reuse, findings) = (&self.reuse, excerpt.findings.borrow());
        let is_syntax = |it: &Binding| !matches!(it.meaning, Meaning::Variable(_));
        let is_run_by_others = |(slot, it): (&u32, &Binding)| {
            let is_helper = || reuse.helpers.iter().any(|id| id.slot == *slot);
            it.form.is_some_and(|form| findings.changes.is_edited(form))
                && (is_syntax(it) || earlier.globals.get(slot).is_none_or(is_syntax) || is_helper())
        };
        // An interface is known only at the end, and a draft has none.
        let has_same_names = || {
            let then = excerpt.memo.names.get_or_init(|| earlier.scopes.global_fingerprint());
            self.unit.scopes.global_fingerprint().wrapping_add(left_out.sums().names) == *then
        };
        let holds = excerpt.next == excerpt.memo.forms.len()
            && excerpt.unscanned.len() + excerpt.deferred.len() == 0
            && self.unit.sources.len() == earlier.sources.len()
            && !(reuse.has_state() || reuse.has_hit_limit)
            && !self.unit.globals.iter().any(is_run_by_others)
            && !self
                .unit
                .properties
                .iter()
                .any(|it| self.unit.scopes[it.scope].global && findings.changes.is_edited(it.value.span))
            && !reuse.tied.iter().any(|it| findings.changes.is_edited(*it))
            && (reuse.is_draft || excerpt.memo.tied.iter().all(|it| findings.changes.moved(*it).is_some()))
            && (!reuse.is_draft || has_same_names());
        drop(findings);
        self.reuse.give_up_unless(holds);
    }

    /// Tells the lints what the forms that are left out have used. Fails if the attempt is of no use anyway.
    pub(in crate::engine) fn leave_marks_of_left_out(&mut self) -> Result<(), Misses> {
        let (Some(left_out), mut discarded) = (self.unit.scopes.left_out.as_ref(), Vec::new()) else {
            return Ok(());
        };
        let is_futile = self.reuse.excerpt.as_ref().is_some_and(|it| it.findings.borrow().is_futile);
        if is_futile || left_out.wanted.lock().is_ok_and(|it| !it.is_empty()) {
            return Err(Misses::default());
        }
        for mark in left_out.marks() {
            match mark {
                Trace::Import(top, name) => self.notes.use_import(*top, name),
                Trace::Discarded(name) => discarded.push(name.clone()),
            }
        }
        self.notes.discarded.push(discarded.into());
        for (slot, it) in self.unit.globals.iter_mut().filter(|(_, it)| !it.used) {
            it.used = left_out.uses(BindingId { unit: self.unit.id, slot: *slot });
        }
        Ok(())
    }

    fn left_out_record(&self, form: usize) -> Option<Arc<Record>> {
        self.unit.scopes.left_out.as_ref()?.dormant.records.get(form)?.clone()
    }
}

impl Reuse<'_> {
    /// Notes that a form's first pass begins.
    pub(super) fn note_form(&mut self, id: FormId) {
        let is_next = self.excerpt.as_mut().is_none_or(|it| {
            it.next += 1;
            let is_edited = || it.findings.borrow().changes.is_edited(id.span);
            // A directive between forms may change how those after it are read.
            let is_read_alike = |then: &Placed| !then.is_leaf || then.id.text == id.text || is_edited();
            it.memo.forms.get(it.next - 1).is_some_and(|then| then.id.seed == id.seed && is_read_alike(then))
        });
        self.give_up_unless(is_next);
    }

    pub(super) fn note_left_out_use(&mut self, fact: &Fact, form: usize) {
        if let Some(excerpt) =
            self.excerpt.as_mut().filter(|_| self.is_draft && matches!(fact, Fact::Used(_)))
        {
            excerpt.used.entry(form).or_default();
        }
    }

    fn give_up_unless(&self, holds: bool) {
        self.excerpt.iter().filter(|_| !holds).for_each(|it| it.findings.borrow_mut().is_futile = true);
    }
}
