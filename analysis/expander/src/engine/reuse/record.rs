//! Notes what the forms that are expanded ask and do.

use std::ops::Range;
use std::sync::Arc;

use super::state::among;
use super::{Reuse, Templates};
use crate::engine::{Body, Expander, Export};
use crate::model::*;

/// A segment in the making.
pub(super) struct Tape {
    pub(super) form: usize,
    pub(super) start: Lengths,
    pub(super) end: Lengths,
    pub(super) facts: Vec<Arc<Noted>>,
    /// The top-level bindings that it has given a meaning.
    touched: Vec<BindingId>,
    /// Its definitions, and whether it has met an expression. Only a first pass may have any.
    actions: Vec<Planned>,
    /// All that is known of it when it ends.
    pub(super) segment: Segment,
    pub(super) rarities: Rarities,
    pub(super) aliased: Vec<BindingId>,
    has_run_sandbox: bool,
    /// As they stood at its start.
    counters: Vec<Counter>,
    /// The tape that read its templates.
    pub(super) templates: Option<usize>,
}

/// An action, whose code may not be expanded yet.
pub(super) enum Planned {
    Done(Action),
    Item(Option<Formals>, Span, usize),
    Aside(Span, usize),
    Transformer(BindingId, Style, Scope, Span, usize),
}

/// How far the unit's lists had come at some time.
#[derive(Clone, Copy, Default)]
pub(super) struct Lengths {
    pub(super) numbers: Numbers,
    pub(super) places: [usize; 5],
    pub(super) watched: usize,
    /// The sum of all those that no record holds.
    unrecorded: usize,
    globals: usize,
    global_changes: usize,
    properties: usize,
    assignments: usize,
    aliases: usize,
    pub(super) unbound: usize,
    pub(super) receivers: usize,
    templates: usize,
    steps: u64,
    sandbox_steps: i64,
}

impl Expander<'_> {
    pub(super) fn record_first_pass(&mut self, index: usize, form: &Syntax, body: &mut Body) {
        let scope = self.reuse.forms[index].scope;
        self.reuse.end_stretch();
        if !self.reuse.is_recording {
            return self.scan(form, scope, body);
        }
        self.reuse.running = Some(index);
        self.reuse.forms[index].keyword = form.head().and_then(Syntax::name).map_or(0, |it| hash_of(it));
        let (tape, [items, keywords, exports, asides, unrecorded]) = (self.start_tape(index), body.lengths());
        let flags = [&mut body.exports_all, &mut body.has_unknown].map(std::mem::take);
        self.scan(form, scope, body);
        if body.exports_all || body.has_unknown {
            self.reuse.spoil();
        }
        (body.exports_all, body.has_unknown) = (body.exports_all || flags[0], body.has_unknown || flags[1]);
        let actions = std::mem::take(&mut self.reuse.tapes[tape].actions);
        self.reuse.forms[index].recorded = Some((tape, actions));
        self.end_tape(tape, true);
        if body.lengths()[4] != unrecorded {
            self.reuse.spoil();
        }
        if self.reuse.forms[index].is_spoilt.get() {
            return;
        }
        let Tape { start, end, .. } = self.reuse.tapes[tape];
        let mut actions = Vec::new();
        for (formals, code) in body.items_from(items) {
            let is_global = formals.iter().flat_map(Formals::variables).all(BindingId::is_global);
            let Some(site) = self.deferred.site(code).filter(|_| is_global) else {
                return self.reuse.spoil();
            };
            actions.push(Planned::Item(formals.clone(), site, code));
        }
        for &code in &body.asides[asides..] {
            let Some(site) = self.deferred.site(code) else { return self.reuse.spoil() };
            actions.push(Planned::Aside(site, code));
        }
        for &keyword in &body.keywords[keywords..] {
            let Some(binding) = self.unit.binding(keyword).filter(|_| keyword.is_global()) else {
                return self.reuse.spoil();
            };
            actions.push(Planned::Done(Action::Keyword(keyword)));
            if let Meaning::Deferred(code, style, home) = binding.meaning {
                let is_own = self.reuse.pieces.get(code) == Some(&(Some(index), Some(tape)));
                let Some(site) = self.deferred.site(code).filter(|_| is_own) else {
                    return self.reuse.spoil();
                };
                actions.push(Planned::Transformer(keyword, style, home, site, code));
            }
        }
        for export in &body.exports[exports..] {
            actions.push(Planned::Done(match export {
                Export::Written { inner, outer, at, scope: own } if *own == scope => {
                    Action::Export(inner.clone(), outer.clone(), at.site)
                }
                Export::Imported(name, binding) => Action::ExportBinding(name.clone(), *binding),
                _ => return self.reuse.spoil(),
            }));
        }
        let watched = self.notes.watched[start.watched..end.watched].iter().filter(|(id, _)| id.is_global());
        actions.extend(watched.map(|(id, _)| Planned::Done(Action::Watch(*id))));
        let properties = self.unit.properties[start.properties..]
            .iter()
            .filter(|it| self.unit.scopes[it.scope].global)
            .cloned();
        actions.extend(properties.map(|it| Planned::Done(Action::Property(it))));
        self.reuse.forms[index].recorded.iter_mut().for_each(|(_, all)| all.append(&mut actions));
    }

    /// Expands some deferred code of a body in its turn.
    pub(in crate::engine) fn piece(
        &mut self,
        code: usize,
        formals: Option<&Formals>,
        global: bool,
    ) -> Option<Arc<Expr>> {
        let is_top = global && self.reuse.tape.is_none() && self.deferred.site(code).is_some();
        if let Some(value) = is_top.then(|| self.replay_piece(code)).flatten() {
            return Some(value);
        }
        let owner = self.reuse.pieces.get(code).and_then(|(form, _)| *form).filter(|_| is_top);
        let outer = self.reuse.running;
        let tape = owner.map(|form| {
            self.reuse.running = Some(form);
            let tape = self.start_tape(form);
            self.reuse.pieces[code].1 = Some(tape);
            tape
        });
        let value = self.force(code, global);
        formals.zip(value.as_ref()).into_iter().for_each(|(formals, value)| self.note_value(formals, value));
        if let Some(tape) = tape {
            self.end_tape(tape, false);
            if let Some(value) = value.clone().filter(|_| !self.reuse.is_spoilt()) {
                let (has_effects, reads) = (self.has_effects(&value), self.certain_reads(&value));
                self.reuse.tapes[tape].segment.code = Some(Expanded { value, has_effects, reads });
            }
            self.reuse.running = outer;
        }
        value
    }

    /// The same for the transformer of a keyword, if it is still waiting.
    pub(in crate::engine) fn keyword_piece(&mut self, keyword: BindingId) {
        let is_top = keyword.is_global() && self.reuse.is_active() && self.reuse.tape.is_none();
        if let Some(&Meaning::Deferred(code, ..)) =
            self.unit.binding(keyword).filter(|_| is_top).map(|it| &it.meaning)
        {
            if !self.replay_transformer(code) {
                self.piece(code, None, true);
            }
            self.reuse.end_stretch();
        }
        self.force_keyword(keyword);
    }

    /// Runs `work`, which expands some deferred code. If that is another segment's, neither form gets a record.
    pub(in crate::engine) fn for_owner<T>(&mut self, code: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let here = (self.reuse.running, self.reuse.tape);
        let Some((owner, _)) = self.reuse.pieces.get(code).copied().filter(|it| *it != here) else {
            return work(self);
        };
        self.reuse.spoil();
        (self.reuse.running, self.reuse.tape) = (owner, None);
        self.reuse.spoil();
        let result = work(self);
        (self.reuse.running, self.reuse.tape) = here;
        self.reuse.end_stretch();
        result
    }

    /// Reads some templates as code by `read`, or replays that.
    pub(in crate::engine) fn read_templates(&mut self, templates: Templates, read: impl FnOnce(&mut Self)) {
        match templates.origin {
            Ok(parent) => {
                let form = self.reuse.tapes[parent].form;
                self.reuse.running = Some(form);
                let tape = self.start_tape(form);
                read(self);
                self.end_tape(tape, false);
                (self.reuse.tapes[parent].templates, self.reuse.running) = (Some(tape), None);
            }
            Err((form, segment, shift)) => _ = self.replay_segment(form, &segment, shift, false),
        }
    }

    fn start_tape(&mut self, form: usize) -> usize {
        let (end, facts, touched, actions, segment, rarities, aliased, templates) = Default::default();
        self.sandbox.iter_mut().for_each(|it| _ = it.take_reads());
        self.note_counters();
        let (start, has_run_sandbox, counters) = (self.lengths(), false, self.reuse.state.counters.clone());
        let tape = Tape {
            form,
            start,
            end,
            facts,
            touched,
            actions,
            segment,
            rarities,
            aliased,
            templates,
            has_run_sandbox,
            counters,
        };
        self.reuse.tapes.push(tape);
        *self.reuse.tape.insert(self.reuse.tapes.len() - 1)
    }

    fn end_tape(&mut self, index: usize, is_first_pass: bool) {
        if let Some(sandbox) = self.sandbox.as_mut().filter(|_| self.reuse.tapes[index].has_run_sandbox) {
            let (reads, known) = (sandbox.take_reads(), &mut self.reuse.sandbox_reads);
            let reads = known.get(&reads[..]).cloned().unwrap_or_else(|| reads.into());
            known.insert(reads.clone());
            self.note_counters();
            let tape = &mut self.reuse.tapes[index];
            let counters =
                [&tape.counters, &self.reuse.state.counters].map(|it| among(it, &reads).cloned().collect());
            tape.rarities.counters =
                Some(counters).filter(|[before, after]: &[Box<[_]>; 2]| before.len() + after.len() > 0);
            tape.segment.sandbox_reads = Some(reads);
            self.note_helpers();
        }
        self.reuse.tape = None;
        self.reuse.end_stretch();
        let end = self.lengths();
        let tape = &mut self.reuse.tapes[index];
        let (form, start) = (&self.reuse.forms[tape.form], tape.start);
        let defined: Vec<BindingId> = form.defined().collect();
        let named = form.actions().filter(|it| matches!(it, Action::Define(..) | Action::Bind(..))).count();
        let splicing = (start.numbers.scope..end.numbers.scope)
            .take_while(|_| is_first_pass && !form.is_spoilt.get())
            .filter(|it| self.unit.scopes.get(Scope(*it)).is_some_and(|it| it.global));
        let added = if is_first_pass { (defined.len(), named + splicing.count()) } else { (0, 0) };
        tape.touched.extend(defined.iter().filter(|_| is_first_pass));
        let states = tape.touched.iter().filter_map(|id| Some((*id, self.unit.binding(*id)?)));
        tape.segment.meanings = states.map(|(id, it)| (id, it.kind, it.meaning.clone())).collect();
        // Those of a transformer that is expanded at once are expanded along with it, which a replay would not do.
        let has_helpers = |meaning: &Meaning| {
            let Meaning::Transformer(it) = meaning else { return false };
            it.code()
                .descendants()
                .filter_map(Expr::variable)
                .any(|id| id.is_global() && id.unit == self.unit.id)
        };
        let is_plain = |(id, kind, meaning): &(BindingId, BindingKind, Meaning)| {
            let is_macro =
                is_first_pass && *kind == BindingKind::Macro && meaning.is_keyword() && !has_helpers(meaning);
            defined.contains(id)
                && (is_macro
                    || *kind == BindingKind::Field
                    || matches!(meaning, Meaning::Variable(_) | Meaning::Record(_)))
        };
        let is_recordable = end.unrecorded == start.unrecorded
            && (end.globals - start.globals, end.global_changes - start.global_changes) == added
            && (is_first_pass
                || self.unit.properties[start.properties..]
                    .iter()
                    .all(|it| !self.unit.scopes[it.scope].global))
            && tape.actions.is_empty()
            && tape.segment.meanings.iter().all(is_plain);
        if !is_recordable || form.is_spoilt.get() {
            return form.is_spoilt.set(true);
        }
        // These are asked before the definitions are replayed, which imply their answers.
        tape.facts.retain(|it| match it.fact {
            Fact::Lookup(.., Some(id)) | Fact::Meaning(id, _) => !(is_first_pass && defined.contains(&id)),
            _ => true,
        });
        tape.facts.sort_by_key(|it| matches!(it.fact, Fact::Library(..)));
        // Only a template of a top-level macro can lead to a transformer's variables once its form is done.
        if form.defines_macro(&self.unit) {
            let locals =
                (start.numbers.local..end.numbers.local).map(|slot| BindingId { unit: self.unit.id, slot });
            tape.rarities
                .transformer_locals
                .extend(locals.filter(|it| self.notes.transformer_locals.contains(it)));
        }
        tape.rarities.assignments = self.notes.assignments[start.assignments..].into();
        for &(alias, other) in &self.notes.aliases[start.aliases..] {
            tape.rarities.aliases.extend(alias.is_global().then_some((alias, other)));
            tape.aliased.extend((other.is_global() && other.unit == self.unit.id).then_some(other));
        }
        let keywords =
            tape.touched.iter().filter_map(|id| Some((*id, self.unit.keyword_procedures.get(id)?.clone())));
        tape.rarities.keyword_procedures.extend(keywords);
        (tape.end, tape.segment.start, tape.segment.steps) = (end, start.numbers, end.steps - start.steps);
        tape.segment.sandbox_steps = end.sandbox_steps - start.sandbox_steps;
        let range: Range<usize> = start.templates..end.templates;
        self.reuse.templates.extend((!range.is_empty()).then_some(Templates { range, origin: Ok(index) }));
    }

    fn lengths(&self) -> Lengths {
        let unit = &self.unit;
        let in_unit = [unit.libraries.len(), unit.imports.len(), unit.inclusions.len(), unit.sources.len()];
        let others = [unit.methods.len(), unit.unexpanded.len(), self.ellipses.len(), self.inclusions.len()];
        Lengths {
            numbers: unit.next_numbers(),
            places: unit.places.ends(),
            watched: self.notes.watched.len(),
            unrecorded: self.notes.unrecorded() + in_unit.iter().chain(&others).sum::<usize>(),
            globals: unit.globals.len(),
            global_changes: unit.scopes.changes,
            properties: unit.properties.len(),
            assignments: self.notes.assignments.len(),
            aliases: self.notes.aliases.len(),
            unbound: self.notes.unbound.len(),
            receivers: self.notes.receivers.len(),
            templates: self.previews.waiting.len(),
            steps: self.steps,
            sandbox_steps: self.sandbox.as_ref().map_or(0, |it| it.steps()),
        }
    }

    /// Notes what a lookup has found, unless the form's local scopes have answered it. `binder` is the scope that has.
    pub(in crate::engine) fn note_lookup_answer(
        &mut self,
        [scope, binder]: [Scope; 2],
        name: &Name,
        marks: u64,
        found: Option<BindingId>,
    ) {
        if self.reuse.is_taping() {
            let scope = self.global_around(scope).max(binder);
            self.reuse.note(Fact::Lookup(scope, name.clone(), marks, found));
        }
    }

    /// Notes that what one of the unit's own bindings means has been read.
    pub(in crate::engine) fn note_meaning(&mut self, id: BindingId) {
        if self.reuse.running.is_none() || id.unit != self.unit.id || !id.is_global() {
            return;
        }
        // No macro is run in a template.
        if let Some(sort) = self.macro_sort(id).filter(|_| self.is_previewing()) {
            return self.reuse.note(Fact::Macro(id, sort));
        }
        if self.unit.binding(id).is_some_and(|it| !matches!(it.meaning, Meaning::Variable(_))) {
            self.anchor_to(id);
        }
        if self.reuse.is_taping() {
            let fact = Fact::Meaning(id, self.meaning_fingerprint(id));
            self.reuse.note(fact);
        }
    }

    /// Notes that a local binding is used or assigned. A template can lead to one in another form's transformer, and neither
    /// form's record could say so.
    #[inline]
    pub(in crate::engine) fn note_local_touched(&mut self, id: BindingId) {
        let Some(running) = self.reuse.running else { return };
        if self.reuse.tape.is_some_and(|it| id.slot < self.reuse.tapes[it].start.numbers.local)
            && let Some(place) = self.unit.binding(id).and_then(|it| it.form)
            && !self.reuse.forms[running].id.span.contains(place)
        {
            self.reuse.spoil();
            self.reuse.insist_on(place);
        }
    }

    /// Notes that the unit's own properties have been searched.
    pub(in crate::engine) fn note_property_read(&mut self, subject: BindingId, key: BindingId) {
        if self.reuse.running.is_some() {
            let fitting = self.unit.global_properties(subject, key);
            fitting.for_each(|it| self.reuse.anchor(self.reuse.form_around(it.value.span)));
            self.reuse.note(Fact::Property(subject, key, self.property_fingerprint(subject, key)));
        }
    }

    /// Notes that transformers may run one of the unit's own variables. Its form is always expanded.
    pub(in crate::engine) fn note_helper(&mut self, id: BindingId) {
        let is_own = id.unit == self.unit.id && id.is_global();
        if is_own && !self.reuse.forms.is_empty() && !self.reuse.helpers.contains(&id) {
            self.reuse.helpers.push(id);
            self.owner_of(id).into_iter().for_each(|form| self.reuse.miss(form));
        }
    }

    /// The sandbox asks for a definition only once, so a form that can reach the unit's macros depends on all helpers.
    fn note_helpers(&mut self) {
        if self.reuse.running.is_some_and(|form| !self.reuse.forms[form].anchors.is_empty()) {
            for id in self.reuse.helpers.clone() {
                self.anchor_to(id);
                let fact = Fact::Definition(id, self.definition_fingerprint(id));
                self.reuse.note(fact);
            }
        }
    }

    fn anchor_to(&mut self, id: BindingId) {
        let owner = self.owner_of(id);
        self.reuse.anchor(owner);
    }

    fn owner_of(&mut self, id: BindingId) -> Option<usize> {
        if let Some(known) = self.reuse.owners.get(&id) {
            return *known;
        }
        let owner = self.unit.binding(id)?.form.and_then(|it| self.reuse.form_around(it));
        *self.reuse.owners.entry(id).or_insert(owner)
    }

    pub(in crate::engine) fn global_around(&self, scope: Scope) -> Scope {
        match self.reuse.tape.map(|it| &self.reuse.tapes[it]) {
            Some(tape) if scope.0 >= tape.start.numbers.scope => self.reuse.forms[tape.form].scope,
            _ => self.unit.scopes.global_around(scope),
        }
    }
}

impl Reuse<'_> {
    /// Whether facts are wanted.
    #[inline]
    pub(in crate::engine) fn is_taping(&self) -> bool {
        self.tape.is_some() && !self.is_spoilt()
    }

    fn is_spoilt(&self) -> bool {
        self.running.is_some_and(|it| self.forms[it].is_spoilt.get())
    }

    pub(in crate::engine) fn note(&mut self, fact: Fact) {
        let Some(tape) = self.tape else { return };
        let (fact, last) = self
            .facts
            .entry(fingerprint(&fact))
            .or_insert_with(|| (Arc::new(Noted { fact, settled_in: 0.into() }), usize::MAX));
        if std::mem::replace(last, tape) != tape {
            self.tapes[tape].facts.push(fact.clone());
        }
    }

    /// How many facts the running tape has.
    pub(in crate::engine) fn fact_count(&self) -> usize {
        self.tape.map_or(0, |it| self.tapes[it].facts.len())
    }

    /// Takes back a use, unless it was among the first facts.
    pub(in crate::engine) fn forget_use(&mut self, id: BindingId, first: usize) {
        let Some(facts) = self.tape.map(|it| &mut self.tapes[it].facts) else { return };
        if let Some(at) =
            facts.iter().skip(first).position(|it| matches!(it.fact, Fact::Used(used) if used == id))
        {
            self.facts.remove(&fingerprint(&facts.remove(first + at).fact));
        }
    }

    pub(in crate::engine) fn note_action(&mut self, action: impl FnOnce() -> Action) {
        if let Some(tape) = self.tape {
            self.tapes[tape].actions.push(Planned::Done(action()));
        }
    }

    /// The same for an action that makes a binding in a scope.
    pub(in crate::engine) fn note_declared(&mut self, scope: Scope, action: impl FnOnce() -> Action) {
        if self.running.is_some_and(|it| self.forms[it].scope != scope) {
            self.spoil();
        }
        self.note_action(action);
    }

    /// Whether a scope has been made in the running tape.
    pub(in crate::engine) fn has_made(&self, scope: Scope) -> bool {
        self.tape.is_some_and(|it| scope.0 >= self.tapes[it].start.numbers.scope)
    }

    /// Notes that a top-level binding has got a meaning.
    pub(in crate::engine) fn note_touched(&mut self, id: BindingId) {
        if let Some(tape) = self.tape.filter(|_| id.is_global()) {
            self.tapes[tape].touched.push(id);
        }
    }

    pub(in crate::engine) fn note_quoted(&mut self, span: Span) {
        self.tape.into_iter().for_each(|it| self.tapes[it].rarities.quoted.push(span));
    }

    /// Notes that a transformer has run, and what it has got a made-up answer about.
    pub(in crate::engine) fn note_sandbox(&mut self, made_up: Option<&'static str>) {
        self.tape.into_iter().for_each(|it| self.tapes[it].has_run_sandbox = true);
        self.state.is_stale = true;
        made_up.into_iter().for_each(|what| self.note(Fact::MadeUp(what)));
    }

    /// Notes who has made the next piece of deferred code.
    pub(in crate::engine) fn note_piece(&mut self) {
        self.pieces.extend(self.is_recording.then_some((self.running, self.tape)));
    }

    pub(in crate::engine) fn take_templates(&mut self) -> Vec<Templates> {
        std::mem::take(&mut self.templates)
    }

    fn anchor(&mut self, owner: Option<usize>) {
        if let Some((form, owner)) = self.running.zip(owner).filter(|(form, owner)| form != owner) {
            let anchors = &mut self.forms[form].anchors;
            anchors.extend((!anchors.contains(&owner)).then_some(owner));
        }
    }
}

impl super::TopForm {
    /// The top-level bindings that its first pass has made.
    pub(super) fn defined(&self) -> impl Iterator<Item = BindingId> {
        self.actions().filter_map(|it| match it {
            Action::Define(.., id) | Action::Declare(.., id) | Action::Bind(.., id) => Some(*id),
            _ => None,
        })
    }

    pub(super) fn defines_macro(&self, unit: &Unit) -> bool {
        self.defined().filter_map(|id| unit.binding(id)).any(|it| it.kind == BindingKind::Macro)
    }

    fn actions(&self) -> impl Iterator<Item = &Action> {
        self.recorded.iter().flat_map(|(_, actions)| actions).filter_map(|it| match it {
            Planned::Done(action) => Some(action),
            _ => None,
        })
    }
}
