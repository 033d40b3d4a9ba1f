//! Lets an expansion skip the top-level forms that have not changed since the last one.
//!
//! Each form is either expanded and *recorded*, or *replayed* from its record. A record lists what the form asked of
//! the rest of the unit, and is replayed only while those answers hold. A form that does anything which a record cannot
//! say is *spoilt*, and is expanded each time. Where a replay turns out wrong, that is a *miss*, and the expansion
//! starts again without that record.

mod excerpt;
mod finish;
mod record;
mod replay;
mod shares;
mod state;

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_document::{Node, NodeKind};

use self::excerpt::Excerpting;
pub(crate) use self::excerpt::Findings;
use self::record::{Planned, Tape};
pub(crate) use self::shares::Share;
use super::{Body, BodyKind, Expander};
use crate::model::*;

/// Recording a shorter form takes no time to speak of.
const LONG_FORM: usize = 8 << 10;

/// The records that earlier attempts have found wrong.
#[derive(Default)]
pub(crate) struct Misses {
    seeds: FxHashSet<u64>,
    /// Whether a form that was left unread has reached something other than a body.
    reads_all: bool,
    /// Whether no record is to be trusted.
    is_total: bool,
}

#[derive(Default)]
pub(super) struct Reuse<'a> {
    /// The last expansion, if its records may be used.
    earlier: Option<(&'a Unit, &'a Memo)>,
    /// What that read of other units, all of which still holds.
    dependencies: Vec<Dependency>,
    misses: Misses,
    has_missed: bool,
    is_recording: bool,
    is_draft: bool,
    /// How many forms so far have each label.
    ranks: FxHashMap<u64, u64>,
    /// In the order of their first passes. Empty unless forms are recorded or replayed.
    forms: Vec<TopForm>,
    by_seed: FxHashMap<u64, usize>,
    /// The forms that were left unread, with the hashes of their texts.
    stubs: FxHashMap<Span, u64>,
    /// The hashes of the texts of all lists that may be top-level forms, unless all were read at once.
    texts: FxHashSet<u64>,
    containers: FxHashSet<u64>,
    /// While recording, the form that is being expanded, and the stretch of that work.
    running: Option<usize>,
    tape: Option<usize>,
    tapes: Vec<Tape>,
    /// The form and the tape that made each piece of deferred code.
    pieces: Vec<(Option<usize>, Option<usize>)>,
    /// The form and the segment of each piece of deferred code that is to be replayed, by the index of that.
    waiting: Vec<Option<(usize, Arc<Segment>)>>,
    templates: Vec<Templates>,
    /// Each distinct fact by its fingerprint, with the last tape that noted it.
    facts: FxHashMap<u64, (Arc<Noted>, usize)>,
    /// The stretch of replay in which no answer has changed, if one has begun. No other expansion has its number.
    stretch: Option<u64>,
    /// The fingerprints of macros and definitions, by address. Each keeps its subject alive.
    fingerprints: FxHashMap<usize, (u64, Arc<dyn Send + Sync>)>,
    /// The form that makes each binding that has been asked about.
    owners: FxHashMap<BindingId, Option<usize>>,
    /// The unit's own variables that transformers may have run.
    helpers: Vec<BindingId>,
    /// The places of code that runs under a handler, each with that of the handler. No record can tie two forms so.
    pub(super) entangled: Vec<[Span; 2]>,
    /// Those of them that lie in different forms.
    tied: Vec<Span>,
    state: state::Tally,
    /// Each distinct list of the variables that a segment's transformers read.
    sandbox_reads: FxHashSet<Arc<[BindingId]>>,
    /// See [`Memo::in_flux`].
    in_flux: Option<u64>,
    has_hit_limit: bool,
    /// How many of the earlier records, and of the pieces that wait, have been fetched into the cache.
    warm: (usize, usize),
    excerpt: Option<Excerpting<'a>>,
    share: Share,
    sandbox_steps: i64,
}

struct TopForm {
    id: FormId,
    /// The keyword that it starts with.
    keyword: u64,
    scope: Scope,
    setting: u64,
    /// The forms whose macros it uses.
    anchors: Vec<usize>,
    /// Whether what it defines may have places in a file that it has read.
    reads_files: Cell<bool>,
    /// See [`Placed::is_leaf`].
    is_leaf: bool,
    is_spoilt: Cell<bool>,
    /// Its first tape, and what it did to its body.
    recorded: Option<(usize, Vec<Planned>)>,
    replayed: Option<(Arc<Record>, Shift)>,
}

/// Some templates that wait to be read as code.
pub(super) struct Templates {
    /// Their indices among all that wait.
    pub(super) range: std::ops::Range<usize>,
    /// The tape that found them, or else the form that is replayed, with the record of their reading.
    origin: Result<usize, (usize, Arc<Segment>, Shift)>,
}

impl Misses {
    /// Has the next attempt use no record.
    pub(crate) fn give_up(&mut self) {
        self.is_total = true;
    }
}

impl<'a> Expander<'a> {
    /// Has the expansion use the records of an earlier one, and unless it is a draft, make its own.
    pub(crate) fn reusing(mut self, earlier: Option<&'a Unit>, misses: Misses, is_draft: bool) -> Self {
        let earlier = earlier.filter(|it| !misses.is_total && it.id == self.unit.id);
        let earlier = earlier.and_then(|unit| Some((unit, unit.memo.as_deref()?))).filter(|(unit, memo)| {
            Arc::ptr_eq(&unit.profile, &self.unit.profile)
                && memo.options == *self.options
                && memo.premises == self.premises()
                && unit.is_current(|id| self.host.unit(id))
        });
        let current = |it: &Dependency| Dependency {
            version: self.host.unit(it.unit).map_or_else(Arc::default, |unit| unit.version.clone()),
            ..it.clone()
        };
        let dependencies = earlier.iter().flat_map(|(unit, _)| &unit.dependencies).map(current).collect();
        self.reuse =
            Reuse { earlier, dependencies, misses, is_recording: !is_draft, is_draft, ..Reuse::default() };
        self
    }

    /// Makes room for as many forms as there were.
    pub(in crate::engine) fn reserve_for_records(&mut self) {
        let earlier = self.reuse.earlier.filter(|_| self.reuse.excerpt.is_none());
        let count = earlier.map_or(0, |(_, memo)| memo.records.len());
        self.unit.reserve_borrowed(count);
        self.reuse.reserve(count);
    }

    fn premises(&self) -> u64 {
        fingerprint(&(&self.implementation, &self.source.path, self.source.is_script))
    }

    /// The top-level data of one of the unit's texts. Those that have records are left unread until they are needed.
    pub(super) fn forms_of(&mut self, source: &Source) -> Vec<Syntax> {
        let Some((_, memo)) = self
            .reuse
            .earlier
            .filter(|_| !self.reuse.misses.reads_all && self.at.depth == 0 && !self.at.is_deferred)
        else {
            self.note_read_whole(source);
            return convert(source, &mut self.names, &self.profile.prefixes);
        };
        let runs = self.plan_runs(source);
        let Reuse { stubs, texts, .. } = &mut self.reuse;
        convert_some(source, &mut self.names, &self.profile.prefixes, &runs, &mut |node, is_sound| {
            let keyword = node.children().next().map_or("", Node::text);
            if keyword == "begin" || memo.containers.contains(&hash_of(keyword)) {
                return Reading::Operands;
            }
            let text = text_hash(node);
            texts.insert(text);
            let text = Some(text).filter(|it| is_sound && memo.labels.contains_key(it));
            stubs.extend(text.map(|it| (Span { source: source.id, range: node.range() }, it)));
            if text.is_some() { Reading::Nothing } else { Reading::All }
        })
    }

    /// Whether a form of a body is a unit of reuse.
    pub(super) fn is_top_form(&self, form: &Syntax, scope: Scope) -> bool {
        !self.at.is_deferred
            && self.unit.scopes[scope].global
            && matches!(form.datum(), Datum::List(_) | Datum::Other)
            && self.is_written_here(form)
    }

    /// The first pass over such a form.
    pub(super) fn scan_top(&mut self, form: &Syntax, scope: Scope, body: &mut Body) {
        if self.scan_run(form, scope, body) {
            return;
        }
        let stub = form.as_list().is_none().then(|| self.reuse.stubs.remove(&form.span())).flatten();
        let known = stub.and_then(|text| self.reuse.earlier?.1.labels.get(&text).copied());
        let label = known.unwrap_or_else(|| label_of(form));
        let rank = self.reuse.ranks.entry(label).and_modify(|it| *it += 1).or_default();
        let seed = mix(mix(label, *rank), self.unit.id.0.into());
        let outer_marks = std::mem::replace(&mut self.marks, seed);
        if self.reuse.is_active() {
            let text = stub.or_else(|| (!self.is_container_next()).then(|| self.identity_of(form))?);
            let id = FormId { label, seed, text: text.unwrap_or_default(), span: form.span() };
            self.reuse.misses.reads_all |= stub.is_some() && self.at.depth > 0;
            self.reuse.has_missed |= stub.is_some() && self.at.depth > 0;
            let is_plain = text.is_some()
                && self.is_plain_place(form, scope, body)
                && self.focus.is_none_or(|it| !it.lies_in(id.span));
            let (index, outer) = self.enter_form(id, scope, body, is_plain);
            if !(is_plain && self.replay_first_pass(index, body)) {
                self.leave_unrecorded_if_in_flux(index);
                let read = stub.and_then(|_| self.read_stub(id.span));
                self.record_first_pass(index, read.as_ref().unwrap_or(form), body);
                self.reuse.end_stretch();
            }
            self.reuse.running = outer;
        } else {
            self.scan(form, scope, body);
        }
        self.marks = outer_marks;
    }

    /// Whether a form stands where a record can say all that bears on it.
    fn is_plain_place(&self, form: &Syntax, scope: Scope, body: &Body) -> bool {
        scope == body.scope
            && !(body.meta || body.is_expression || self.at.is_meta || body.kind == BodyKind::Loose)
            && form.origin() == Origin::Written
            && self.is_certain()
            && self.at.under.is_none()
    }

    /// See [`Record::setting`].
    fn setting(&self, scope: Scope, body: &Body) -> u64 {
        let module = self.own_module.as_ref().map(|(name, top)| (label_of_module(name), *top));
        let kinds = (body.kind as u8, self.top_kind(scope) as u8);
        fingerprint(&(scope, kinds, self.at.region, self.at.portable, module, self.ellipses.len()))
    }

    /// See [`Memo::in_flux`].
    fn leave_unrecorded_if_in_flux(&mut self, index: usize) {
        let (form, Some((_, memo))) = (&self.reuse.forms[index], self.reuse.earlier) else { return };
        let length = usize::from(form.id.span.range.len());
        let is_most = length > LONG_FORM && 2 * length > self.source.tree.text().len();
        if is_most
            && self.reuse.forms.len() > 1
            && memo.in_flux != Some(form.id.text)
            && self.reuse.in_flux.is_none()
        {
            form.is_spoilt.set(true);
            self.reuse.in_flux = Some(form.id.text);
        }
    }

    /// Gives the index of a new form, and that of the one around it. That one only holds others, and gets no record.
    fn enter_form(
        &mut self,
        id: FormId,
        scope: Scope,
        body: &Body,
        is_plain: bool,
    ) -> (usize, Option<usize>) {
        let (at, setting) = (self.at, self.setting(scope, body));
        let reuse = &mut self.reuse;
        reuse.note_form(id);
        reuse.spoil();
        reuse.tape = None;
        if let Some(outer) = reuse.running.filter(|_| at.depth == 0) {
            reuse.containers.insert(reuse.forms[outer].keyword);
            reuse.forms[outer].is_leaf = false;
        }
        let (anchors, reads_files, recorded, replayed) = Default::default();
        let (is_spoilt, is_leaf) = (Cell::new(!is_plain), at.depth == 0);
        let form = TopForm {
            id,
            keyword: 0,
            scope,
            setting,
            anchors,
            reads_files,
            is_leaf,
            is_spoilt,
            recorded,
            replayed,
        };
        reuse.by_seed.insert(id.seed, reuse.forms.len());
        reuse.forms.push(form);
        (reuse.forms.len() - 1, reuse.running.take())
    }

    /// A hash of a form's text, and of the contexts that a macro may have given it.
    fn identity_of(&self, form: &Syntax) -> Option<u64> {
        let text = text_hash(node_of(self.sources.get(&form.span().source)?, form.span())?);
        Some(if self.at.depth == 0 { text } else { mix(text, fingerprint(form)) })
    }

    fn read_stub(&mut self, span: Span) -> Option<Syntax> {
        let source = self.sources.get(&span.source)?;
        Some(convert_one(source, node_of(source, span)?, &mut self.names, &self.profile.prefixes))
    }
}

impl Reuse<'_> {
    /// Notes that the running form has done something that no record can say.
    pub(super) fn spoil(&self) {
        self.running.into_iter().for_each(|it| self.forms[it].is_spoilt.set(true));
    }

    /// Notes that the answer to some fact may have changed.
    pub(super) fn end_stretch(&mut self) {
        self.stretch = None;
    }

    pub(super) fn note_file_read(&self) {
        self.spoil();
        self.running.into_iter().for_each(|it| self.forms[it].reads_files.set(true));
    }

    pub(super) fn note_limit(&mut self) {
        self.has_hit_limit = true;
    }

    /// Notes that a transformer may run the top-level expressions of its own unit.
    pub(super) fn note_state(&mut self) {
        self.state.is_everywhere = true;
    }

    /// Whether there are records to replay.
    pub(super) fn has_records(&self) -> bool {
        self.earlier.is_some()
    }

    /// Whether forms are recorded or replayed.
    pub(super) fn is_active(&self) -> bool {
        self.is_recording || self.earlier.is_some()
    }

    /// Notes that the form around a place must be expanded, now and next time.
    pub(super) fn insist_on(&mut self, place: Span) {
        self.form_around(place).into_iter().for_each(|form| self.miss(form));
    }

    fn miss(&mut self, form: usize) {
        let form = &self.forms[form];
        form.is_spoilt.set(true);
        if form.replayed.is_some() {
            self.misses.seeds.insert(form.id.seed);
            self.has_missed = true;
        }
    }

    fn form_around(&self, place: Span) -> Option<usize> {
        self.forms.iter().rposition(|it| it.id.span.contains(place))
    }

    fn reserve(&mut self, count: usize) {
        self.ranks.reserve(count);
        self.forms.reserve(count + count / 8 + 16);
        self.by_seed.reserve(count);
        self.stubs.reserve(count);
        self.texts.reserve(count);
        self.waiting.reserve(count);
        self.pieces.reserve(count);
    }
}

/// A hash of a form's first two atoms, such as `define` and a name. Most edits leave it alone.
fn label_of(form: &Syntax) -> u64 {
    const MOST_NESTING: usize = 4;
    let first_atom = |part: &Syntax| {
        let atom = std::iter::successors(Some(part), |it| it.head()).take(MOST_NESTING).last();
        match atom.map(Syntax::datum) {
            Some(Datum::Identifier(it)) => it.name.hash_code(),
            Some(Datum::String(text)) => hash_of(text),
            _ => 0,
        }
    };
    form.parts().take(2).fold(0, |hash, part| mix(hash, first_atom(part)))
}

fn text_hash(node: Node<'_>) -> u64 {
    mix(hash_of(node.text()), node.reading_hash())
}

fn node_of(source: &Source, span: Span) -> Option<Node<'_>> {
    Some(source.tree.node_at(span.range.start()))
        .filter(|it| it.range() == span.range && it.kind() == NodeKind::List)
}

fn label_of_module(name: &Syntax) -> u64 {
    name.parts().filter_map(Syntax::name).fold(0, |hash, part| mix(hash, part.hash_code()))
}
