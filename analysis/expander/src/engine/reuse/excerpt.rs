//! Expands an *excerpt* of a unit: the forms that have been edited, and those that they or the lints ask about.
//!
//! The others are left out in *runs*, each of which costs as much as one form. That gives the diagnostics of the whole unit
//! as long as the same forms stand in the same order and define the same things, which is checked. An attempt that asks
//! about a form that it has left out is made again with that form.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_document::{Difference, Node, TextRange, TextSize};

use super::{Misses, Reuse, node_of, text_hash};
use crate::engine::draft::fits;
use crate::engine::{Body, Expander};
use crate::model::*;

/// With edits in more places than this, it is time for a new result to start from.
const MOST_EDITS: usize = 6;
/// An excerpt has at most this part of all forms, and of the text in edited ones. A larger one would save too little.
const LARGEST_PART: usize = 4;
const MOST_ATTEMPTS: usize = 5;
/// See [`Memo::pause`].
const PAUSE: u8 = 8;

/// How the texts and statements of an excerpt lie to those of the result that it starts from.
#[derive(Debug, Default)]
pub struct Changes {
    /// The stretches of its texts that have no edited form, then and now.
    kept: Vec<(Span, Span)>,
    edited: Vec<(usize, usize)>,
}

/// What the attempts at an excerpt find out.
#[derive(Default)]
pub(crate) struct Findings {
    /// The forms that the next attempt is not to leave out.
    awake: FxHashSet<usize>,
    wanted: Arc<Mutex<FxHashSet<usize>>>,
    is_futile: bool,
    changes: Changes,
    /// The value of each statement of an edited form, with the number of those that were left out before it.
    values: Vec<(Arc<Expr>, usize)>,
}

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

impl Changes {
    /// Where a place of the earlier result is now, unless it lies in an edited form.
    pub fn moved(&self, span: Span) -> Option<Span> {
        let mut stretches = self.kept.iter().filter(|(then, _)| then.source == span.source).peekable();
        if stretches.peek().is_none() {
            return Some(span);
        }
        let (then, now) = stretches.find(|(then, _)| then.contains(span))?;
        Some(Span { source: now.source, range: span.range - then.range.start() + now.range.start() })
    }

    /// Whether a place of the excerpt lies in an edited form.
    pub fn is_edited(&self, span: Span) -> bool {
        let mut stretches = self.kept.iter().filter(|(_, now)| now.source == span.source).peekable();
        stretches.peek().is_some() && !stretches.any(|(_, now)| now.contains(span))
    }

    /// The statements of the edited forms: the index of each in the earlier result, and in the excerpt.
    pub fn edited_statements(&self) -> &[(usize, usize)] {
        &self.edited
    }
}

impl Findings {
    /// Makes attempts until one has all the forms that it needs. For a draft, those with needed names are among them
    /// from the start.
    pub(crate) fn excerpt(
        earlier: &Unit,
        is_needed: Option<&dyn Fn(&Name) -> bool>,
        attempt: impl Fn(&RefCell<Findings>, Misses) -> Option<Result<Unit, Misses>>,
    ) -> Option<(Unit, Changes)> {
        let memo = earlier.memo.as_deref().filter(|it| it.pause.load(Relaxed) == 0)?;
        let dormant = memo.dormant(earlier);
        let needed = || dormant.needed.lock().unwrap_or_else(PoisonError::into_inner);
        let count = dormant.sums(&(0..memo.forms.len())).forms as usize;
        let is_too_much = |awake: usize| LARGEST_PART * (memo.forms.len() - count + awake) > memo.forms.len();
        let (mut awake, mut misses) = (needed().clone(), Misses::default());
        awake.extend(is_needed.into_iter().flat_map(|it| dormant.definers(it)));
        for _ in 0..MOST_ATTEMPTS {
            if is_too_much(needed().len()) {
                memo.pause.store(PAUSE, Relaxed);
            }
            let findings = (!is_too_much(awake.len())).then(|| Findings { awake, ..Findings::default() })?;
            let findings = RefCell::new(findings);
            let outcome = attempt(&findings, std::mem::take(&mut misses))?;
            let findings = findings.into_inner();
            let wanted = std::mem::take(&mut *findings.wanted.lock().ok()?);
            match outcome {
                _ if !wanted.is_empty() => {}
                _ if findings.is_futile => return None,
                Ok(unit) if is_needed.is_some() => return Some((unit, findings.changes)),
                Ok(unit) => return findings.changes_in(&unit, earlier).map(|it| (unit, it)),
                Err(more) => misses = more,
            }
            // A draft wants other forms at each place.
            needed().extend(wanted.iter().filter(|_| is_needed.is_none()));
            awake = findings.awake;
            awake.extend(wanted);
        }
        None
    }

    /// `None` unless the excerpt gives all that the earlier result does, apart from the code of its edited statements.
    fn changes_in(self, unit: &Unit, earlier: &Unit) -> Option<Changes> {
        let (now, then) = (unit.original_statements(), earlier.original_statements());
        let left_out = unit.scopes.left_out.as_ref()?.sums().statements as usize;
        let pair = |(value, before): &(Arc<Expr>, usize)| {
            let new = now.iter().position(|it| Arc::ptr_eq(&it.value, value))?;
            let old = then.get(new + before).filter(|it| variables(it).eq(variables(&now[new])))?;
            let is_edited =
                || earlier.statement(new + before).and_then(|it| self.changes.moved(it.value.span)).is_none();
            (old.formals.is_some() || is_edited()).then_some((new + before, new))
        };
        let edited = self.values.iter().map(pair).collect::<Option<_>>()?;
        (unit.interface == earlier.interface && now.len() + left_out == then.len())
            .then_some(Changes { edited, ..self.changes })
    }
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

    /// Chooses the forms of a text to leave out.
    pub(super) fn plan_runs(&mut self, source: &Source) -> Runs {
        let runs = self.reuse.excerpt.is_some().then(|| self.runs_in(source));
        self.reuse.give_up_unless(!matches!(runs, Some(None)));
        runs.flatten().unwrap_or_default()
    }

    fn runs_in(&mut self, source: &Source) -> Option<Runs> {
        let (excerpt, left_out) = (self.reuse.excerpt.as_mut()?, self.unit.scopes.left_out.as_mut()?);
        let (memo, dormant, findings) =
            (excerpt.memo, &*left_out.dormant, &mut *excerpt.findings.borrow_mut());
        let old = memo.texts.iter().find(|it| it.path == source.path)?;
        let (kept, mut edited) = compare(memo, old, source)?;
        let (forms, end) = (&memo.forms, TextSize::of(source.tree.text()));
        let now = |(then, now): &(Span, Span), form: usize| Span {
            source: now.source,
            range: forms[form].id.span.range - then.range.start() + now.range.start(),
        };
        let within = |(then, _): &(Span, Span), group: &Range<usize>| {
            let all =
                Some(&forms[group.clone()]).filter(|it| it[0].id.span.source == old.id).unwrap_or_default();
            group.start + all.partition_point(|it| it.id.span.range.start() < then.range.start())
                ..group.start + all.partition_point(|it| it.id.span.range.end() <= then.range.end())
        };
        let parts = dormant.groups.iter().flat_map(|group| kept.iter().map(|it| (it, within(it, group))));
        let parts: Vec<_> = parts.filter(|(_, it)| !it.is_empty()).collect();
        // No run may reach over the place of a draft.
        let focus = self.focus.and_then(|it| it.offset_in(source.id));
        for (offset, (stretch, part)) in parts.iter().filter_map(|it| Some((focus?, it))) {
            if now(stretch, part.start)
                .range
                .cover(now(stretch, part.end - 1).range)
                .contains_inclusive(offset)
            {
                let then = offset - stretch.1.range.start() + stretch.0.range.start();
                let last = part.start
                    + forms[part.start + 1..part.end].partition_point(|it| it.id.span.range.start() <= then);
                edited.push(last);
                findings.awake.extend([last.saturating_sub(1), last]);
            }
        }
        // It saves an attempt to start with what the edited forms use, and did.
        let records = edited.iter().filter_map(|it| memo.record(forms[*it].id.seed));
        findings.awake.extend(records.flat_map(|it| dormant.used_by(it)));
        let holes = kept.iter().zip(kept.iter().skip(1).map(|(_, it)| it.range.start()).chain([end]));
        let holes: Vec<_> = holes.map(|((_, it), next)| TextRange::new(it.range.end(), next)).collect();
        if LARGEST_PART * holes.iter().map(|it| usize::from(it.len())).sum::<usize>() > usize::from(end) {
            return None;
        }
        let words = holes.iter().flat_map(|it| source.tree.nodes_in(*it)).filter_map(Node::symbol);
        findings.awake.extend(words.filter_map(|it| dormant.definer(Key::new(&self.names.get(&it), 0))));
        let (mut awake, mut runs) = (Vec::from_iter(findings.awake.iter().copied()), Runs::default());
        awake.sort_unstable();
        for (stretch, part) in parts {
            let inside = &awake
                [awake.partition_point(|it| *it < part.start)..awake.partition_point(|it| *it < part.end)];
            let starts = std::iter::once(part.start).chain(inside.iter().map(|it| it + 1));
            for run in starts
                .zip(inside.iter().copied().chain([part.end]))
                .map(|(a, b)| a..b)
                .filter(|it| !it.is_empty())
            {
                let (first, last) =
                    (node_of(source, now(stretch, run.start))?, node_of(source, now(stretch, run.end - 1))?);
                let place = Span { source: source.id, range: first.range().cover(last.range()) };
                // The same text is read in the same way if its start is.
                let is_sound = first.parent() == last.parent()
                    && text_hash(first) == forms[run.start].id.text
                    && source.tree.errors().iter().all(|it| !place.range.contains(it.range.start()));
                is_sound.then_some(())?;
                runs.insert(place.range.start(), last.range());
                excerpt.unscanned.insert(place, run.clone());
                left_out.runs.push(run);
            }
        }
        left_out.runs.sort_unstable_by_key(|it| it.start);
        findings.changes.kept.extend(kept);
        Some(runs)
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
        let has_imports = |it: &Action| matches!(it, Action::Define(.., Some(imports), _) if *imports == self.unit.scopes.imports_fingerprint());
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
            && reuse.state.variables.is_empty()
            && !(reuse.state.is_everywhere || reuse.has_hit_limit)
            && !self.unit.globals.iter().any(is_run_by_others)
            && !self
                .unit
                .properties
                .iter()
                .any(|it| self.unit.scopes[it.scope].global && findings.changes.is_edited(it.value.span))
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
            it.memo.forms.get(it.next - 1).is_some_and(|it| it.id.seed == id.seed)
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

/// The stretches that two texts share, which end before an edited form or at an edit between forms, and the edited forms.
fn compare(memo: &Memo, old: &Source, new: &Source) -> Option<(Vec<(Span, Span)>, Vec<usize>)> {
    let (mut kept, mut edited, mut then, mut now) =
        (Vec::new(), Vec::new(), TextSize::new(0), TextSize::new(0));
    let start_after = |source: &Source, offset: TextSize| {
        let end = TextSize::of(source.tree.text());
        source.tree.nodes_in(TextRange::new(offset, end)).next().map_or(end, |it| it.range().start())
    };
    for _ in 0..=MOST_EDITS {
        let rests = (old.tree.text().get(then.into()..)?, new.tree.text().get(now.into()..)?);
        let same = if old.id == new.id {
            TextSize::of(rests.0)
        } else {
            Difference::start_between(rests.0, rests.1)
        };
        let is_last = [rests.0, rests.1].iter().all(|it| TextSize::of(*it) == same);
        let at = old.tree.node_at(then + same);
        let form = std::iter::once(at).chain(at.ancestors()).filter(|_| !is_last).find_map(|it| {
            let index = *memo.dormant.get()?.leaves.get(&Span { source: old.id, range: it.range() })?;
            (it.range().start() < then + same).then_some((index, it.range()))
        });
        let length = form.map_or(Some(same), |(_, it)| it.start().checked_sub(then))?;
        let stretch =
            |source: &Source, start| Span { source: source.id, range: TextRange::at(start, length) };
        kept.push((stretch(old, then), stretch(new, now)));
        (then, now) = match form {
            _ if is_last => return Some((kept, edited)),
            Some((index, place)) => {
                edited.push(index);
                let node =
                    Some(new.tree.node_at(now + length)).filter(|it| it.range().start() == now + length)?;
                // An unclosed form reaches over the blanks after it.
                match node.is_closed() {
                    true => (place.end(), node.range().end()),
                    false => (start_after(old, place.end()), start_after(new, node.range().end())),
                }
            }
            None => (start_after(old, then + same), start_after(new, now + same)),
        };
    }
    None
}

fn variables(statement: &Statement) -> impl Iterator<Item = BindingId> {
    statement.formals.iter().flat_map(Formals::variables)
}
