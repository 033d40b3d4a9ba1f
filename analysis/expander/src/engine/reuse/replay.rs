//! Checks a form's record, and does what the form did.

use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::{Templates, TopForm};
use crate::engine::{At, Body, Expander, Export};
use crate::model::*;

/// How many records or segments are fetched into the processor's cache at a time.
const BATCH: usize = 32;

impl Expander<'_> {
    /// Tells whether the form has a record that holds so far.
    pub(super) fn replay_first_pass(&mut self, index: usize, body: &mut Body) -> bool {
        let Some((record, shift)) = self.usable_record(index) else { return false };
        let shift = shift.with(&record.first_pass, self.unit.next_numbers());
        self.unit.borrow(&record.first_pass, shift.clone(), true);
        self.at.damaged = false;
        let stretch = self.reuse.stretch();
        for action in &record.actions {
            self.act(action, index, &shift, body);
        }
        for it in record.first_pass.facts.iter().filter(|it| it.settled_in.load(Relaxed) != stretch) {
            self.leave_mark(&it.fact, index);
            // The form may just have defined a name that was unbound when it asked.
            if !matches!(it.fact, Fact::Lookup(.., None)) {
                it.settled_in.store(stretch, Relaxed);
            }
        }
        self.take_over(index, &record.first_pass, &shift);
        self.unit.trials.extend(record.trials.iter().cloned());
        if !self.reuse.is_draft {
            self.unit.expected_failures.extend(record.expected_failures.iter().map(|it| shift.span(*it)));
            self.notes.discarded.extend((!record.discarded.is_empty()).then(|| record.discarded.clone()));
        }
        self.notes
            .sound_texts
            .extend((self.profile.lexical_modes && !record.has_odd_lexemes).then(|| shift.place()));
        for source in &record.sources {
            let all = &mut self.unit.reused.sources;
            all.extend((!all.contains(source)).then_some(*source));
        }
        self.reuse.has_hit_limit |= self.is_out_of_steps();
        let form = &mut self.reuse.forms[index];
        form.replayed = Some((record, shift));
        if form.is_spoilt.get() {
            self.reuse.miss(index);
        }
        true
    }

    fn usable_record(&mut self, index: usize) -> Option<(Arc<Record>, Shift)> {
        let (_, memo) = self.reuse.earlier?;
        let TopForm { id, setting, scope, .. } = self.reuse.forms[index];
        let at = *memo.indices.get(&id.seed)?;
        if at >= self.reuse.warm.0 && self.reuse.excerpt.is_none() {
            self.reuse.warm.0 = at + BATCH;
            black_box(memo.records[at..].iter().take(BATCH).flatten().fold(0, |sum, it| sum ^ it.touch()));
        }
        let reuse = &self.reuse;
        let record = memo.records[at].as_ref().filter(|it| (it.id.text, it.setting) == (id.text, setting))?;
        // Only the second pass can have used a macro of a later form.
        let is_earlier = |it: &&FormId| {
            it.span.source != record.id.span.source
                || it.span.order() < record.id.span.order()
                || it.span.contains(record.id.span)
        };
        let shift = Shift::new(self.unit.id, record.id.span, id.span);
        let mut shift = if record.holds_values { shift.with_values() } else { shift };
        let anchors = self.anchors_now(record.anchors.iter().filter(is_earlier), &mut shift)?;
        let is_taken = |it: &Action| match it {
            Action::Define(name, ..) => {
                name.as_identifier().is_some_and(|it| self.unit.scopes.bound_in(scope, it.key()).is_some())
            }
            _ => false,
        };
        // Finding that out only in the second pass would have the expansion start again.
        let is_gone = |it: &FormId| {
            !is_earlier(&it)
                && it.span.source == record.id.span.source
                && !reuse.texts.contains(&it.text)
                && self.at.depth == 0
        };
        if reuse.misses.seeds.contains(&id.seed)
            || record.anchors.iter().any(is_gone)
            || record.actions.iter().any(is_taken)
            // The ids of what a top-level scope binds rest on its number.
            || record.first_pass.frames.iter().any(|it| it.global) && record.first_pass.start.scope != self.unit.next_numbers().scope
            // A draft leaves out code, and with it changes of the counters.
            || reuse.is_draft && record.segments().skip(1).any(|it| it.counters().is_some())
        {
            return None;
        }
        let stretch = self.reuse.stretch();
        let holds = self.has_counters_for(&record.first_pass)
            && (record.anchors.is_empty() || self.may_hold_later(record, &anchors))
            && record
                .first_pass
                .facts
                .iter()
                .all(|it| it.settled_in.load(Relaxed) == stretch || self.holds(&it.fact));
        holds.then(|| {
            self.reuse.forms[index].anchors = anchors;
            (record.clone(), shift)
        })
    }

    /// Whether the macros that the second pass of a form uses are likely to be as they were. Finding the opposite only
    /// then would have the expansion start again.
    fn may_hold_later(&mut self, record: &Record, anchors: &[usize]) -> bool {
        let reuse = &self.reuse;
        let has_lost_record = |form: &TopForm| {
            form.replayed.is_none() && reuse.earlier.is_some_and(|(_, it)| it.record(form.id.seed).is_some())
        };
        // A draft expands a transformer only when it is used, so one that is not there by now would be a miss.
        let is_in_doubt = reuse.is_draft || anchors.iter().any(|it| has_lost_record(&reuse.forms[*it]));
        let mut later = record.segments().skip(1).flat_map(|it| &it.facts).map(|it| &it.fact);
        !is_in_doubt
            || later.all(|fact| match fact {
                Fact::Meaning(id, _) => self.unit.binding(*id).is_none() || self.holds(fact),
                Fact::Definition(..) => !self.reuse.is_draft || self.holds(fact),
                _ => true,
            })
    }

    /// Adds some anchors to a shift and gives their indices, if their texts are as they were.
    fn anchors_now<'r>(
        &self,
        anchors: impl Iterator<Item = &'r FormId>,
        shift: &mut Shift,
    ) -> Option<Vec<usize>> {
        let find = |then: &FormId| {
            let index = *self.reuse.by_seed.get(&then.seed)?;
            let now = self.reuse.forms[index].id;
            shift.add_anchor(then.span, now.span);
            (now.text == then.text).then_some(index)
        };
        anchors.map(find).collect()
    }

    /// The shift for the second pass of a form, by when all its anchors have been met. `None` is a miss.
    fn later_shift(&mut self, form: usize) -> Option<Shift> {
        let (record, shift) = self.reuse.forms[form].replayed.as_ref()?;
        let mut shift = shift.clone();
        if self.reuse.forms[form].anchors.len() < record.anchors.len() {
            let Some(anchors) = self.anchors_now(record.anchors.iter(), &mut shift) else {
                self.reuse.miss(form);
                return None;
            };
            self.reuse.forms[form].anchors = anchors;
            self.reuse.forms[form].replayed.iter_mut().for_each(|it| it.1 = shift.clone());
        }
        Some(shift)
    }

    fn act(&mut self, action: &Action, form: usize, shift: &Shift, body: &mut Body) {
        match action {
            Action::Define(name, kind, site, _, id) | Action::Declare(name, kind, site, id) => {
                self.at.site = shift.span(*site);
                let (name, scopes, next) = (shift.syntax(name), &self.unit.scopes, self.unit.next_numbers());
                let made = match action {
                    Action::Define(.., Some(imports), _)
                        if *imports == scopes.imports_fingerprint()
                            && name
                                .as_identifier()
                                .is_some_and(|it| scopes.is_unheard_of(body.scope, it.key(), &it.name)) =>
                    {
                        self.define_new(&name, body, *kind)
                    }
                    Action::Define(..) => {
                        let made = self.define(&name, body, *kind);
                        self.reuse.end_stretch();
                        made
                    }
                    _ => self.declare(&name, body.scope, *kind),
                };
                // A definition in a script may have earlier code expanded, whose numbers would come before the form's own.
                if made != *id || self.unit.next_numbers() != next {
                    self.reuse.miss(form);
                }
            }
            Action::Bind(name, scope, site, id) => {
                self.at.site = shift.span(*site);
                if self.bind(&shift.syntax(name), *scope, BindingKind::Macro) != *id {
                    self.reuse.miss(form);
                }
            }
            Action::Item(formals, site, segment) => {
                self.at.site = shift.span(*site);
                let piece = segment.clone();
                let code = self.add_item(body, formals.clone(), move |this| this.replay_early(form, &piece));
                self.reuse.wait(code, form, segment);
            }
            Action::Aside(site, segment) => {
                self.at.site = shift.span(*site);
                let piece = segment.clone();
                let code = self.defer(move |this| this.replay_early(form, &piece));
                body.asides.push(code);
                self.reuse.wait(code, form, segment);
            }
            Action::Keyword(id) => body.defer_keyword(*id),
            Action::Transformer(id, style, home, site, segment) => {
                self.at.site = shift.span(*site);
                let piece = segment.clone();
                let code = self.defer(move |this| this.replay_early(form, &piece));
                self.set_meaning(*id, Meaning::Deferred(code, *style, shift.scope(*home)));
                self.reuse.wait(code, form, segment);
            }
            Action::Export(inner, outer, site) => body.exports.push(Export::Written {
                inner: shift.syntax(inner),
                outer: outer.as_ref().map(|it| shift.syntax(it)),
                scope: body.scope,
                at: At { site: shift.span(*site), ..self.at },
            }),
            Action::ExportBinding(name, id) => body.exports.push(Export::Imported(name.clone(), *id)),
            Action::Watch(id) => self.notes.watched.push((*id, None)),
            Action::Property(it) => {
                let value = shift.expr(&it.value);
                self.prepare(&value);
                self.unit.properties.push(Property { value, ..it.clone() });
                self.reuse.end_stretch();
            }
            Action::Expression => body.has_expression = true,
        }
    }

    /// The recorded expression for some deferred code whose turn has come, if it is a reused form's.
    pub(super) fn replay_piece(&mut self, code: usize) -> Option<Arc<Expr>> {
        let (form, segment) = self.reuse.waiting.get_mut(code)?.take()?;
        if code >= self.reuse.warm.1 {
            self.reuse.warm.1 = code + BATCH;
            black_box(
                self.reuse.waiting[code..]
                    .iter()
                    .take(BATCH)
                    .flatten()
                    .fold(0, |sum, (_, it)| sum ^ it.touch()),
            );
        }
        match self.later_shift(form) {
            Some(shift) => _ = self.replay_segment(form, &segment, shift, false),
            None => self.restore_meanings(&segment, None),
        }
        segment.code.as_ref().map(|it| it.value.clone())
    }

    /// The same for a transformer, which other forms may run, and so is brought up to date at once.
    pub(super) fn replay_transformer(&mut self, code: usize) -> bool {
        let waiting = self.deferred.site(code).and_then(|_| self.reuse.waiting.get_mut(code)?.take());
        let Some((form, segment)) = waiting else { return false };
        let expr = self.replay_at_once(form, &segment);
        self.deferred.fill(code, Arc::new(expr));
        true
    }

    /// Replays a piece ahead of its turn. Only a draft picks its pieces, and it needs them up to date.
    fn replay_early(&mut self, form: usize, segment: &Arc<Segment>) -> Expr {
        if !self.reuse.is_draft {
            self.reuse.miss(form);
        }
        self.reuse.end_stretch();
        self.replay_at_once(form, segment)
    }

    fn replay_at_once(&mut self, form: usize, segment: &Arc<Segment>) -> Expr {
        let shift = self.later_shift(form).and_then(|it| self.replay_segment(form, segment, it, true));
        let copy = shift.zip(segment.code.as_ref()).map(|(shift, code)| shift.expr(&code.value));
        copy.and_then(Arc::into_inner).unwrap_or_else(|| {
            self.reuse.miss(form);
            self.unknown("code that is not reused")
        })
    }

    /// Gives the segment's shift, unless this is a miss.
    pub(super) fn replay_segment(
        &mut self,
        form: usize,
        segment: &Arc<Segment>,
        outer: Shift,
        needed_now: bool,
    ) -> Option<Shift> {
        if !self.has_counters_for(segment) {
            self.reuse.miss(form);
        }
        let stretch = self.reuse.stretch();
        for it in segment.facts.iter().filter(|it| it.settled_in.load(Relaxed) != stretch) {
            if !self.holds(&it.fact) {
                self.reuse.miss(form);
                self.restore_meanings(segment, None);
                return None;
            }
            self.leave_mark(&it.fact, form);
            it.settled_in.store(stretch, Relaxed);
        }
        let shift = outer.with(segment, self.unit.next_numbers());
        self.unit.borrow(segment, shift.clone(), needed_now || segment.has_suspects());
        self.take_over(form, segment, &shift);
        Some(shift)
    }

    /// Does what is left of a segment once its facts and its bindings are in place.
    fn take_over(&mut self, form: usize, segment: &Segment, shift: &Shift) {
        self.steps += segment.steps;
        self.reuse.sandbox_steps += segment.sandbox_steps;
        self.restore_meanings(segment, Some(shift));
        if let Some(templates) = segment.templates.clone().filter(|_| !self.reuse.is_draft) {
            let next = self.previews.waiting.len();
            self.reuse
                .templates
                .push(Templates { range: next..next, origin: Err((form, templates, shift.clone())) });
        }
        let Some(it) = &segment.rarities else { return };
        if !self.restore_counters(segment, self.reuse.forms[form].scope) {
            self.reuse.miss(form);
        }
        self.unit.places.references.extend(it.writes.iter().map(|it| shift.reference(it)));
        self.notes.assignments.extend(it.assignments.iter().map(|(id, span)| (*id, shift.span(*span))));
        self.notes.quoted.extend(it.quoted.iter().map(|span| shift.span(*span)));
        self.notes.transformer_locals.extend(it.transformer_locals.iter().map(|id| shift.id(*id)));
        self.notes.aliases.extend(it.aliases.iter().map(|(alias, other)| (*alias, shift.id(*other))));
        it.suspects.iter().for_each(|it| self.restore_suspects(it, shift));
        let procedures =
            it.keyword_procedures.iter().map(|(id, it)| (shift.id(*id), shift.keyword_procedure(it)));
        self.unit.keyword_procedures.extend(procedures);
        let parameters = it.keyword_parameters.iter().map(|it| shift.keyword_parameter(it));
        self.unit.keyword_parameters.extend(parameters.map(|it| (it.variable, it)));
    }

    fn restore_suspects(&mut self, it: &Suspects, shift: &Shift) {
        let (notes, scope) = (&mut self.notes, |it: &Scope| shift.scope(*it));
        let first = notes.unbound.len();
        let under = |it: Option<usize>| it.map(|index| first + index);
        notes.unbound.extend(it.unbound.iter().map(|it| Unbound {
            form: shift.syntax(&it.form),
            scope: shift.scope(it.scope),
            site: shift.span(it.site),
            under: under(it.under),
            ..*it
        }));
        notes.watched.extend(it.watched.iter().map(|(id, operator)| (shift.id(*id), under(*operator))));
        notes.receivers.extend(it.receivers.iter().map(|it| shift.formals(it)));
        notes.obscure.extend(it.obscure.iter().map(scope));
        notes.suspected.extend(it.suspected.iter().map(scope));
    }

    /// This is done after a miss too, so that a procedure's callers are not missed for want of its arity.
    fn restore_meanings(&mut self, segment: &Segment, shift: Option<&Shift>) {
        // A keyword that waits for its transformer has got its meaning from an action.
        for (id, kind, meaning) in
            segment.meanings.iter().filter(|(.., it)| !matches!(it, Meaning::Deferred(..)))
        {
            let meaning = shift.map_or_else(|| meaning.clone(), |it| it.meaning(meaning));
            if let Some(binding) = self.unit.binding_mut(*id) {
                (binding.kind, binding.meaning) = (*kind, meaning);
            }
        }
    }

    /// Whether a question still has its answer.
    fn holds(&mut self, fact: &Fact) -> bool {
        match fact {
            _ if self.left_out_subject(fact).is_some() => true,
            Fact::Lookup(scope, name, marks, found) => self.unit.scopes.peek(*scope, name, *marks) == *found,
            Fact::MayBind(scope, name, answer) => self.unit.scopes.may_bind(*scope, name) == *answer,
            Fact::Meaning(id, answer) => self.meaning_fingerprint(*id) == *answer,
            Fact::Macro(id, sort) => self.macro_sort(*id) == Some(*sort),
            Fact::Definition(id, answer) => self.definition_fingerprint(*id) == *answer,
            Fact::Property(subject, key, answer) => self.property_fingerprint(*subject, *key) == *answer,
            Fact::Library(name, answer) => {
                let form = Syntax::built(Datum::Other, self.at.site);
                self.find_library(name, &form, Scope::FILE).map_or(0, |it| it.fingerprint()) == *answer
            }
            Fact::Label(..) | Fact::Used(_) | Fact::Assigned(_) | Fact::Builtin(_) => true,
            Fact::Obscure(_) | Fact::MayLackCode | Fact::MadeUp(_) => true,
            Fact::GuessedFeatures | Fact::PassedOver(..) => true,
        }
    }

    pub(super) fn leave_mark(&mut self, fact: &Fact, form: usize) {
        if let Some(subject) = self.left_out_subject(fact) {
            return self.reuse.note_left_out_use(fact, subject);
        }
        match fact {
            Fact::Lookup(scope, name, marks, _) => _ = self.lookup(self.scope_id(*scope), name, *marks),
            Fact::Label(label, scope, id) if self.label_binding(label, *scope) != Some(*id) => {
                self.reuse.miss(form)
            }
            Fact::Used(id) => self.mark_used(*id),
            Fact::Assigned(id) => self.mark_assigned(*id),
            Fact::Builtin(id) => _ = self.notes.builtins.insert(*id),
            Fact::Obscure(scope) => self.obscure(*scope),
            Fact::MayLackCode => self.unit.may_lack_code = true,
            Fact::GuessedFeatures => self.notes.has_guessed_features = true,
            Fact::PassedOver(top, name) => self.notes.use_import(*top, name),
            Fact::MadeUp(what) => self.sandbox = Some(self.take_sandbox().with_made_up(what)),
            _ => {}
        }
    }

    /// Covers all that the expansion of other forms reads of a binding. Its arity is read only at the end.
    pub(super) fn meaning_fingerprint(&mut self, id: BindingId) -> u64 {
        let Some(binding) = self.unit.binding(id) else { return 0 };
        let meaning = match &binding.meaning {
            Meaning::Variable(_) => 0,
            Meaning::Rules(it) => self.reuse.fingerprint_once(it),
            // Its index among the deferred code depends on which forms are replayed.
            Meaning::Deferred(_, style, home) => fingerprint(&(style, home)),
            other => fingerprint(other),
        };
        let flags = [binding.defined, binding.span.is_some(), self.notes.meta_variables.contains(&id)];
        mix(meaning, flags.into_iter().fold(1, |bits, it| bits << 1 | u64::from(it)))
    }

    /// If a binding is a macro that is ready for use, the style of its transformer, or `None` for rules.
    pub(super) fn macro_sort(&self, id: BindingId) -> Option<Option<Style>> {
        match &self.unit.binding(id).filter(|it| it.defined && it.span.is_some())?.meaning {
            Meaning::Rules(_) => Some(None),
            Meaning::Transformer(it) => Some(Some(it.style)),
            _ => None,
        }
    }

    pub(super) fn definition_fingerprint(&mut self, id: BindingId) -> u64 {
        self.unit.core.definitions.get(&id).map_or(0, |it| self.reuse.fingerprint_once(&it.value))
    }

    pub(super) fn property_fingerprint(&self, subject: BindingId, key: BindingId) -> u64 {
        fingerprint(&Vec::from_iter(self.unit.global_properties(subject, key)))
    }
}

impl super::Reuse<'_> {
    fn wait(&mut self, code: usize, form: usize, segment: &Arc<Segment>) {
        self.waiting.resize(code, None);
        self.waiting.push(Some((form, segment.clone())));
    }

    fn stretch(&mut self) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        *self.stretch.get_or_insert_with(|| NEXT.fetch_add(1, Relaxed))
    }

    fn fingerprint_once<T: std::hash::Hash + Send + Sync + 'static>(&mut self, it: &Arc<T>) -> u64 {
        self.fingerprints.entry(Arc::as_ptr(it).addr()).or_insert_with(|| (fingerprint(it), it.clone())).0
    }
}
