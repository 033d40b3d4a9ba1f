//! Resolves the edited texts in a copy of the workspace, and compares what each identifier means.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use scheme_document::{Commit, TextRange, TextSize};
use scheme_expander::tree::ExprKind;
use scheme_expander::{BindingId, Code, Severity, Span, Unit};

use super::{Attempt, describe, texts};
use crate::{FileId, Location, Snapshot};

/// The units that a rename can affect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    /// Those that hold this file.
    File(FileId),
    Workspace,
}

/// An offset in a file as it was before the edits.
type Place = (FileId, TextSize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    Builtin(BindingId),
    Binder(Place),
    /// It has no place to compare.
    Unknown,
}

#[derive(Default)]
struct Facts {
    /// What each identifier means, and the variables that each macro use comes to refer to.
    meanings: BTreeSet<(Place, Meaning)>,
    faults: BTreeMap<(Place, Code), String>,
    unexpanded: BTreeSet<Place>,
    unbound: BTreeSet<Place>,
}

/// The identifiers at `exempt` are rewritten into several.
pub(super) fn verify(
    snapshot: &Snapshot,
    commits: &BTreeMap<FileId, Commit>,
    reach: Reach,
    exempt: &[Location],
) -> Attempt<()> {
    let units = |snapshot: &Snapshot| match reach {
        Reach::File(file) => snapshot.units(file),
        Reach::Workspace => snapshot.all_units(),
    };
    let old: FxHashMap<_, _> = units(snapshot).into_iter().map(|unit| (unit.id(), unit)).collect();
    let is_exempt = |(file, offset): Place| {
        exempt.iter().any(|it| it.file == file && it.range.contains_inclusive(offset))
    };
    let no_edits = BTreeMap::new();
    snapshot.with_texts(texts(commits), |edited| {
        for unit in units(edited) {
            if old.get(&unit.id()).is_some_and(|old| Arc::ptr_eq(old, &unit)) {
                continue;
            }
            let facts = |snapshot: &Snapshot, commits| {
                let unit = snapshot.with_current_spans(unit.id());
                unit.map(|unit| Reader { snapshot, commits, known: FxHashMap::default() }.facts(&unit))
                    .unwrap_or_default()
            };
            compare(snapshot, &facts(snapshot, &no_edits), &facts(edited, commits), is_exempt)?;
        }
        if edited.is_cancelled() { Err("it was cancelled".into()) } else { Ok(()) }
    })
}

fn compare(snapshot: &Snapshot, old: &Facts, new: &Facts, is_exempt: impl Fn(Place) -> bool) -> Attempt<()> {
    let at = |(file, offset): Place| describe(snapshot, Location { file, range: TextRange::empty(offset) });
    let name = |(file, offset): Place| {
        let document = snapshot.document(file);
        let node = document.as_ref().map(|it| it.tree().node_at(offset)).filter(|it| it.is_atom());
        node.map_or("a name that a macro makes".into(), |it| format!("`{}`", it.text()))
    };
    let is_written =
        |place: &Place| snapshot.document(place.0).is_some_and(|it| it.tree().node_at(place.1).is_atom());
    let gained: Vec<_> =
        new.meanings.difference(&old.meanings).filter(|(place, _)| !is_exempt(*place)).collect();
    // Whether a name that stays unbound is reported depends on what other scripts define.
    let is_old = |key: &(Place, Code)| old.faults.contains_key(key) || old.unbound.contains(&key.0);
    let fault = new.faults.iter().find(|(key, _)| !is_old(key) && !is_exempt(key.0));
    let capture = gained.iter().find(|(place, _)| is_written(place)).or(gained.first());
    match (fault, capture) {
        (Some(((place, code), message)), _) if capture.is_none() || *code != Code::ArityMismatch => {
            return Err(format!("at {} there would be a new fault: {message}", at(*place)));
        }
        (_, Some((place, meaning))) => {
            let captor = match meaning {
                Meaning::Binder(binder) => format!("the binding at {}", at(*binder)),
                Meaning::Builtin(_) => "a built-in".into(),
                Meaning::Unknown => "another binding".into(),
            };
            return Err(format!("{} at {} would be captured by {captor}", name(*place), at(*place)));
        }
        _ => {}
    }
    if let Some((place, _)) = old.meanings.difference(&new.meanings).find(|(place, _)| !is_exempt(*place)) {
        return Err(format!("{} at {} would lose its binding", name(*place), at(*place)));
    }
    match new.unexpanded.difference(&old.unexpanded).next() {
        Some(place) => Err(format!("the macro use at {} could no longer be expanded", at(*place))),
        None => Ok(()),
    }
}

struct Reader<'a, 'g> {
    snapshot: &'a Snapshot<'g>,
    /// The edits that led to the snapshot's texts.
    commits: &'a BTreeMap<FileId, Commit>,
    known: FxHashMap<BindingId, Meaning>,
}

impl Reader<'_, '_> {
    fn facts(mut self, unit: &Unit) -> Facts {
        let mut facts = Facts::default();
        let mut mentions: Vec<(Span, BindingId)> =
            unit.references().iter().map(|it| (it.span, it.binding)).collect();
        // A macro can also refer to a name that it computes, which is written nowhere.
        for expr in unit.statements().iter().flat_map(|it| it.value.descendants()) {
            if let ExprKind::Variable(id) = expr.kind
                && !expr.written
                && unit.sources().contains(&expr.span.source)
            {
                mentions.push((expr.span, id));
            }
        }
        for (span, id) in mentions {
            let meaning = self.meaning(id);
            facts.meanings.extend(self.place(span).map(|place| (place, meaning)));
        }
        let is_lint =
            |code| matches!(code, Code::UnusedImport | Code::UnusedLocalVariable | Code::UnusedDefinition);
        for it in unit.diagnostics().iter().filter(|it| it.severity <= Severity::Warning && !is_lint(it.code))
        {
            facts.faults.extend(self.place(it.span).map(|place| ((place, it.code), it.message.clone())));
        }
        facts.unbound.extend(unit.unbound().iter().filter_map(|it| self.place(*it)));
        facts.unexpanded.extend(unit.unexpanded().iter().filter_map(|it| self.place(it.span)));
        facts
    }

    fn meaning(&mut self, id: BindingId) -> Meaning {
        if let Some(known) = self.known.get(&id) {
            return *known;
        }
        let meaning = self.snapshot.symbol(id).and_then(|symbol| {
            let Some(unit) = symbol.id.unit() else { return Some(Meaning::Builtin(symbol.id)) };
            let unit = self.snapshot.with_current_spans(unit)?;
            let binding = unit.binding(symbol.id)?;
            // Which of its parts a made name is placed at can depend on which text is newer.
            let parts = binding.made_from().into_iter().flatten().filter_map(|it| self.place(it.written));
            parts.max().or_else(|| self.place(binding.span()?)).map(Meaning::Binder)
        });
        *self.known.entry(id).or_insert(meaning.unwrap_or(Meaning::Unknown))
    }

    fn place(&self, span: Span) -> Option<Place> {
        let Location { file, range } = self.snapshot.location(span)?;
        let mut offset = range.start();
        for edit in self.commits.get(&file).into_iter().flat_map(|commit| &commit.edits) {
            // `offset` counts as if the edits from this one on had been made, and the earlier ones not.
            let written = TextRange::at(edit.range.start(), TextSize::of(&edit.text));
            if offset <= written.start() {
                break;
            } else if offset < written.end() {
                return Some((file, written.start()));
            }
            offset = offset - written.len() + edit.range.len();
        }
        Some((file, offset))
    }
}
