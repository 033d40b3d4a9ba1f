//! Judges the replays once the whole unit is known, and turns the tapes into records.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;
use scheme_document::NodeKind;

use super::record::{Planned, Tape};
use super::{Misses, TopForm, node_of};
use crate::engine::{Expander, Notes};
use crate::model::*;

/// The lints look for references to these among those that are not reused.
const WATCHED_BUILTINS: [&str; 3] = ["eval", "source-directories", "library-directories"];

/// What reused forms once read of other units is never forgotten. So all are expanded again when that has grown by so much.
const MOST_STALE_READS: usize = 20_000;

impl Expander<'_> {
    /// Fails if something was replayed that should have been expanded.
    pub(in crate::engine) fn judge_replays(&mut self) -> Result<(), Misses> {
        self.note_counters();
        let own = self.sandbox.as_ref();
        let sandbox_steps = self.reuse.sandbox_steps + own.map_or(0, |it| it.steps());
        self.reuse.has_hit_limit |= self.steps > STEPS_PER_UNIT || sandbox_steps >= SANDBOX_STEPS_PER_UNIT;
        for places in std::mem::take(&mut self.reuse.entangled) {
            if let [Some(code), Some(handler)] = places.map(|it| self.reuse.form_around(it))
                && code != handler
            {
                self.reuse.miss(code);
                self.reuse.miss(handler);
                self.reuse.tied.extend(places);
            }
        }
        let Some((earlier, memo)) = self.reuse.earlier else { return Ok(()) };
        self.judge_excerpt(earlier);
        let changed =
            if self.reuse.is_draft { FxHashSet::default() } else { changed_variables(earlier, &self.unit) };
        for index in 0..self.reuse.forms.len() {
            let form = &self.reuse.forms[index];
            let Some((record, _)) = &form.replayed else { continue };
            let is_missed = self.reuse.rests_on_state(record)
                || record.aliased.iter().any(|(id, is_later)| self.is_defined_after(*id, form) != *is_later)
                || record.rests_on(&changed);
            if is_missed {
                self.reuse.miss(index);
            }
        }
        let has_new_premises = self.unit.top_level != earlier.top_level
            || (!self.reuse.is_draft && self.assigned_imports() != memo.assigned_imports);
        let reuse = &mut self.reuse;
        reuse.misses.reads_all |= !reuse.stubs.is_empty();
        reuse.misses.is_total = (reuse.has_hit_limit || has_new_premises) && reuse.has_replayed();
        match reuse.has_missed || reuse.misses.is_total || !reuse.stubs.is_empty() {
            true if !self.host.is_cancelled() => Err(std::mem::take(&mut reuse.misses)),
            _ => Ok(()),
        }
    }

    fn is_defined_after(&self, id: BindingId, form: &TopForm) -> bool {
        let (here, place) = (form.id.span, self.unit.binding(id).and_then(|it| it.span));
        place.is_some_and(|it| it.source != here.source || it.range.start() > here.range.start())
    }

    fn assigned_imports(&self) -> u64 {
        let all = self.notes.assignments.iter().map(|(id, _)| *id).filter(|id| id.unit != self.unit.id);
        unordered(FxHashSet::from_iter(all))
    }

    /// What the reused forms have read of other units, and perhaps more.
    pub(in crate::engine) fn reused_dependencies(&mut self) -> Vec<Dependency> {
        if self.reuse.has_replayed() { std::mem::take(&mut self.reuse.dependencies) } else { Vec::new() }
    }

    /// The records of all forms that can have one, if they are wanted. The unit's places must not be settled yet.
    pub(in crate::engine) fn memo(&mut self) -> Option<Box<Memo>> {
        if !self.reuse.is_recording {
            return None;
        }
        let first_reads =
            self.reuse.earlier.filter(|_| self.reuse.has_replayed()).and_then(|(_, it)| it.first_reads);
        let mut memo = Memo {
            containers: std::mem::take(&mut self.reuse.containers),
            options: self.options.clone(),
            premises: self.premises(),
            assigned_imports: self.assigned_imports(),
            first_reads,
            in_flux: self.reuse.in_flux,
            expanded: self.reuse.forms.iter().filter(|it| it.replayed.is_none()).count(),
            forms: self.reuse.forms.iter().map(|it| Placed { id: it.id, is_leaf: it.is_leaf }).collect(),
            has_state: self.reuse.has_state(),
            tied: std::mem::take(&mut self.reuse.tied),
            texts: self.sources.values().cloned().collect(),
            scripts: self
                .notes
                .tops
                .iter()
                .filter(|(_, it)| it.allows_redefinition())
                .map(|(top, _)| *top)
                .collect(),
            pause: self.reuse.earlier.map_or(0, |(_, it)| it.pause.load(Relaxed).saturating_sub(1)).into(),
            ..Memo::default()
        };
        memo.records.reserve(self.reuse.forms.len());
        memo.indices.reserve(self.reuse.forms.len());
        memo.labels.reserve(self.reuse.forms.len());
        let mut segments = self.segments();
        let mut expected: Vec<Span> = self.unit.expected_failures.iter().copied().collect();
        expected.sort_unstable_by_key(|it| it.order());
        for index in (0..self.reuse.forms.len()).filter(|_| !self.reuse.has_hit_limit).collect::<Vec<_>>() {
            let replayed = self.reuse.forms[index].replayed.take().map(|(record, _)| record);
            if let Some(record) =
                replayed.or_else(|| self.record(index, &mut segments, &expected).map(Arc::new))
            {
                memo.add(record);
            }
        }
        Some(Box::new(memo))
    }

    /// The segment of each tape whose form is not spoilt.
    fn segments(&mut self) -> Vec<Option<Segment>> {
        let (unit, reuse) = (&self.unit, &mut self.reuse);
        let mut entries: Vec<(Key, &Entry)> = unit.scopes.local_entries().collect();
        entries.sort_unstable_by_key(|(_, it)| it.scope);
        let (mut procedures, mut parameters) =
            (Vec::from_iter(&unit.keyword_procedures), Vec::from_iter(&unit.keyword_parameters));
        procedures.sort_unstable_by_key(|(id, _)| id.slot);
        parameters.sort_unstable_by_key(|(id, _)| id.slot);
        let finish = |tape: &mut Tape| {
            let form = Some(&reuse.forms[tape.form]).filter(|it| !it.is_spoilt.get())?;
            let (start, end) = (tape.start.numbers, tape.end.numbers);
            let (locals, scopes) = (start.local..end.local, start.scope..end.scope);
            let mut places = unit.places.between(tape.start.places, tape.end.places);
            places.settle(unit);
            places.shrink();
            let is_watched =
                |it: &Reference| WATCHED_BUILTINS.iter().any(|name| Builtin::is(it.binding, name));
            let own = || locals.clone().filter_map(|slot| unit.locals.get(slot));
            if places.references.iter().any(is_watched) {
                form.is_spoilt.set(true);
                return None;
            }
            let mut rarities = Rarities {
                suspects: suspects(tape, unit, &self.notes),
                ..std::mem::take(&mut tape.rarities)
            };
            rarities.writes.extend(places.references.iter().filter(|it| it.role == Role::Write));
            let procedures = within(&procedures, &locals, |(id, _)| id.slot).iter();
            rarities.keyword_procedures.extend(procedures.map(|(id, it)| (**id, (*it).clone())));
            let parameters = within(&parameters, &locals, |(id, _)| id.slot).iter();
            rarities.keyword_parameters.extend(parameters.map(|(_, it)| (*it).clone()));
            let entries = within(&entries, &scopes, |(_, it)| it.scope.0).iter();
            Some(Segment {
                facts: std::mem::take(&mut tape.facts).into(),
                locals: own().map(Binding::copy).collect(),
                frames: scopes.map(|it| unit.scopes[Scope(it)]).collect(),
                entries: entries.map(|(key, it)| (*key, (*it).clone())).collect(),
                places,
                rarities: (!rarities.is_empty()).then(|| Box::new(rarities)),
                ..std::mem::take(&mut tape.segment)
            })
        };
        reuse.tapes.iter_mut().map(finish).collect()
    }

    fn record(
        &mut self,
        index: usize,
        segments: &mut [Option<Segment>],
        expected: &[Span],
    ) -> Option<Record> {
        let anchors = self.all_anchors(index)?;
        let form = Some(&self.reuse.forms[index]).filter(|it| !it.is_spoilt.get())?;
        let (id, setting) = (form.id, form.setting);
        let trials: Box<[_]> =
            form.defined().filter_map(|id| Some((id, self.unit.trials.get(&id)?.clone()))).collect();
        let node = node_of(self.sources.get(&id.span.source)?, id.span)?;
        // Procedures that pass a thunk around could keep up each other's handler after it is gone.
        if trials.iter().flat_map(|(_, all)| all).any(|(_, trial)| *trial > Trial::Plain)
            || node.descendants().any(|it| matches!(it.kind(), NodeKind::Label | NodeKind::LabelRef))
        {
            return None;
        }
        let shift = Shift::new(self.unit.id, id.span, id.span);
        let reaches_all = |shift: &Shift| {
            form.defined().filter_map(|id| self.unit.binding(id)).all(|it| shift.reaches_all_of(&it.meaning))
        };
        let holds_values = !reaches_all(&shift);
        if holds_values && !reaches_all(&shift.with_values()) {
            return None;
        }
        let (first, planned) = self.reuse.forms[index].recorded.take()?;
        let (reuse, mut aliased) = (&self.reuse, Vec::new());
        let mut segment = |tape: usize| {
            aliased.extend(&reuse.tapes[tape].aliased);
            let templates = reuse.tapes[tape].templates.map(|it| segments[it].take().map(Arc::new));
            let templates = templates.map_or(Some(None), |it| it.map(Some))?;
            Some(Arc::new(Segment { templates, ..segments[tape].take()? }))
        };
        let first_pass = segment(first)?;
        let mut piece = |code: usize| segment(reuse.pieces.get(code)?.1?).filter(|it| it.code.is_some());
        let action = |it| match it {
            Planned::Done(action) => Some(action),
            Planned::Item(formals, site, code) => Some(Action::Item(formals, site, piece(code)?)),
            Planned::Aside(site, code) => Some(Action::Aside(site, piece(code)?)),
            Planned::Transformer(id, style, home, site, code) => {
                Some(Action::Transformer(id, style, home, site, piece(code)?))
            }
        };
        let actions = planned.into_iter().map(action).collect::<Option<_>>()?;
        aliased.sort_unstable();
        aliased.dedup();
        let aliased =
            aliased.into_iter().map(|it| (it, self.is_defined_after(it, &reuse.forms[index]))).collect();
        let later = &expected
            [expected.partition_point(|it| it.order() < (id.span.source, id.span.range.start(), 0.into()))..];
        let expected_failures = later.iter().copied().take_while(|it| id.span.contains(*it)).collect();
        let (discarded, sources) = Default::default();
        let has_odd_lexemes = self.profile.lexical_modes
            && node.descendants().any(|it| !is_r6rs(it) || unreadable(it).is_some());
        let record = Record {
            id,
            setting,
            anchors,
            first_pass,
            actions,
            expected_failures,
            trials,
            aliased,
            discarded,
            sources,
            has_odd_lexemes,
            holds_values,
        };
        Some(record).filter(|it| !reuse.rests_on_state(it)).map(|it| self.with_summaries(it))
    }

    /// Adds what the unit would otherwise have to search the segments for.
    fn with_summaries(&self, record: Record) -> Record {
        let (mut places, mut sources, mut discarded) = (Places::default(), Vec::new(), Vec::new());
        for segment in record.segments() {
            places.references.extend(&segment.places.references);
            places.macro_uses.extend(&segment.places.macro_uses);
            let binders = segment.locals.iter().flat_map(|it| [it.span, it.form]).flatten();
            for span in segment.places.references.iter().map(|it| it.span).chain(binders) {
                sources.extend((!sources.contains(&span.source)).then_some(span.source));
            }
        }
        sources.retain(|it| !self.sources.contains_key(it));
        places.forget_guesses(&self.notes.quoted);
        places.settle(&self.unit);
        places.for_each_discarded(&self.sources, |_| true, |name| discarded.push(Name::new(name)));
        discarded.sort_unstable();
        discarded.dedup();
        Record { discarded: discarded.into(), sources: sources.into(), ..record }
    }

    /// A form's anchors and theirs, unless the places of one of them cannot be followed.
    fn all_anchors(&self, index: usize) -> Option<Box<[FormId]>> {
        let forms = &self.reuse.forms;
        let (mut all, mut next) = (forms[index].anchors.clone(), 0);
        while let Some(form) = all.get(next).map(|it| &forms[*it]) {
            let further: Vec<usize> =
                form.anchors.iter().copied().filter(|it| *it != index && !all.contains(it)).collect();
            all.extend(further);
            next += 1;
        }
        // The innermost of nested forms comes first.
        all.sort_unstable_by_key(|it| std::cmp::Reverse(*it));
        let is_steady = |it: &usize| !forms[*it].reads_files.get() && forms[*it].id.text != 0;
        all.iter().all(is_steady).then(|| all.iter().map(|it| forms[*it].id).collect())
    }
}

impl super::Reuse<'_> {
    fn has_replayed(&self) -> bool {
        self.excerpt.is_some() || self.forms.iter().any(|it| it.replayed.is_some())
    }
}

impl Memo {
    /// Drops the records of the forms with calls that the lints have found fault with.
    pub(in crate::engine) fn settle(&mut self, unit: &Unit, withheld: &[Diagnostic]) {
        let is_of_call = |it: &&Diagnostic| {
            matches!(it.code, Code::ArityMismatch | Code::UnknownKeyword | Code::FormatMismatch)
        };
        let faults =
            Vec::from_iter(unit.diagnostics.iter().chain(withheld).filter(is_of_call).map(|it| it.span));
        let is_faulty = |form: &FormId| faults.iter().any(|it| form.span.contains(*it));
        let reads = unit.dependencies.iter().map(|it| it.reads.len()).sum();
        if reads > *self.first_reads.get_or_insert(reads) + MOST_STALE_READS {
            self.records.fill(None);
        } else if !faults.is_empty() {
            for record in &mut self.records {
                record.take_if(|it| is_faulty(&it.id) || it.anchors.iter().any(is_faulty));
            }
        }
    }
}

/// The top-level variables whose calls are judged differently now.
pub(super) fn changed_variables(earlier: &Unit, now: &Unit) -> FxHashSet<BindingId> {
    let verdict = |unit: &Unit, id: BindingId| {
        let keywords = unit.keyword_procedures.get(&id).map(fingerprint);
        (unit.binding(id).map(Binding::arity), unit.trials.get(&id).cloned(), keywords)
    };
    let all = now.globals.keys().map(|slot| BindingId { unit: now.id, slot: *slot });
    all.filter(|id| verdict(earlier, *id) != verdict(now, *id)).collect()
}

/// What the lints have to look at in a tape, if it has an unbound name or a local binding that seems unused.
fn suspects(tape: &Tape, unit: &Unit, notes: &Notes) -> Option<Suspects> {
    let (start, end) = (tape.start, tape.end);
    let unbound = &notes.unbound[start.unbound..end.unbound];
    let watched = notes.watched[start.watched..end.watched].iter().filter(|(id, _)| !id.is_global());
    let is_unused =
        |id| unit.binding(id).is_some_and(|it| !it.used && it.written && !it.name.starts_with('_'));
    if unbound.is_empty() && !watched.clone().any(|(id, _)| is_unused(*id)) {
        return None;
    }
    // An operator's operands are expanded along with it, so it lies in the same tape.
    let own = |under: Option<usize>| under?.checked_sub(start.unbound);
    let among = |all: &FxHashSet<Scope>| {
        (start.numbers.scope..end.numbers.scope).map(Scope).filter(|it| all.contains(it)).collect()
    };
    Some(Suspects {
        unbound: unbound
            .iter()
            .map(|it| Unbound { under: own(it.under), bound_later: None, ..it.clone() })
            .collect(),
        watched: watched.map(|(id, under)| (*id, own(*under))).collect(),
        receivers: notes.receivers[start.receivers..end.receivers].into(),
        obscure: among(&notes.obscure),
        suspected: among(&notes.suspected),
    })
}

/// The sorted items whose keys lie in a range.
fn within<'i, T>(items: &'i [T], range: &std::ops::Range<u32>, key: impl Fn(&T) -> u32) -> &'i [T] {
    &items[items.partition_point(|it| key(it) < range.start)..items.partition_point(|it| key(it) < range.end)]
}
