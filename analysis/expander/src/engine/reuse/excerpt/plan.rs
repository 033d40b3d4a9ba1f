//! Finds the edited forms of a text, and chooses the runs of forms to leave out.

use std::ops::Range;

use rustc_hash::FxHashSet;
use scheme_document::{Difference, Node, TextRange, TextSize};

use super::LARGEST_PART;
use crate::engine::Expander;
use crate::engine::reuse::{node_of, text_hash};
use crate::model::*;

/// With edits in more places than this, it is time for a new result to start from.
const MOST_EDITS: usize = 6;

/// The stretches that two texts share, then and now.
type Kept = Vec<(Span, Span)>;

/// Some forms that may be left out, side by side in a stretch that is kept.
struct Part<'m> {
    all: &'m [Placed],
    forms: Range<usize>,
    then: Span,
    now: Span,
}

impl Expander<'_> {
    /// The forms of a text that are left out, if this is an excerpt.
    pub(in crate::engine::reuse) fn plan_runs(&mut self, source: &Source) -> Runs {
        let runs = self.reuse.excerpt.is_some().then(|| self.runs_in(source));
        self.reuse.give_up_unless(!matches!(runs, Some(None)));
        runs.flatten().unwrap_or_default()
    }

    fn runs_in(&mut self, source: &Source) -> Option<Runs> {
        let (excerpt, left_out) = (self.reuse.excerpt.as_mut()?, self.unit.scopes.left_out.as_mut()?);
        let (memo, dormant, mut findings) = (excerpt.memo, &*left_out.dormant, excerpt.findings.borrow_mut());
        let (kept, edited) = compare(memo, memo.texts.iter().find(|it| it.path == source.path)?, source)?;
        let ends =
            kept.iter().skip(1).map(|(_, it)| it.range.start()).chain([TextSize::of(source.tree.text())]);
        let holes =
            Vec::from_iter(kept.iter().zip(ends).map(|((_, it), end)| TextRange::new(it.range.end(), end)));
        if LARGEST_PART * holes.iter().map(|it| usize::from(it.len())).sum::<usize>()
            > source.tree.text().len()
        {
            return None;
        }
        let parts =
            dormant.groups.iter().flat_map(|group| kept.iter().filter_map(|it| Part::of(memo, group, it)));
        let (parts, focus) = (Vec::from_iter(parts), self.focus.and_then(|it| it.offset_in(source.id)));
        let in_focus = parts.iter().find_map(|it| it.last_started(focus?));
        // No run may reach up to the place of a draft.
        findings.awake.extend(in_focus.into_iter().flat_map(|it| [it.saturating_sub(1), it]));
        // It saves an attempt to start with what the edited forms use, and did.
        let records = edited.into_iter().chain(in_focus).filter_map(|it| memo.record(memo.forms[it].id.seed));
        findings.awake.extend(records.flat_map(|it| dormant.used_by(it)));
        let words = holes.iter().flat_map(|it| source.tree.nodes_in(*it)).filter_map(Node::symbol);
        findings.awake.extend(words.filter_map(|it| dormant.definer(Key::new(&self.names.get(&it), 0))));

        let mut runs = Runs::default();
        for part in &parts {
            for run in part.without(&findings.awake) {
                let [first, last] = part.ends_of(&run, source)?;
                runs.insert(first.start(), last);
                excerpt.unscanned.insert(Span { source: source.id, range: first.cover(last) }, run.clone());
                left_out.runs.push(run);
            }
        }
        left_out.runs.sort_unstable_by_key(|it| it.start);
        findings.changes.kept.extend(kept);
        Some(runs)
    }
}

impl<'m> Part<'m> {
    fn of(memo: &'m Memo, group: &Range<usize>, &(then, now): &(Span, Span)) -> Option<Part<'m>> {
        let own = Some(&memo.forms[group.clone()]).filter(|it| it[0].id.span.source == then.source)?;
        let start = group.start + own.partition_point(|it| it.id.span.range.start() < then.range.start());
        let end = group.start + own.partition_point(|it| it.id.span.range.end() <= then.range.end());
        (start < end).then_some(Part { all: &memo.forms, forms: start..end, then, now })
    }

    /// Where a form is now.
    fn place(&self, form: &Placed) -> Span {
        form.id.span.moved(self.then, self.now)
    }

    /// The last form that starts up to an offset, if that lies among the forms.
    fn last_started(&self, offset: TextSize) -> Option<usize> {
        let own = &self.all[self.forms.clone()];
        let last = own.partition_point(|it| self.place(it).range.start() <= offset).checked_sub(1)?;
        (offset <= self.place(own.last()?).range.end()).then_some(self.forms.start + last)
    }

    /// The runs between some forms.
    fn without(&self, awake: &FxHashSet<usize>) -> Vec<Range<usize>> {
        let mut ends = Vec::from_iter(
            awake.iter().copied().filter(|it| self.forms.contains(it)).chain([self.forms.end]),
        );
        ends.sort_unstable();
        let starts = std::iter::once(self.forms.start).chain(ends.iter().map(|it| it + 1));
        starts.zip(&ends).map(|(start, end)| start..*end).filter(|it| !it.is_empty()).collect()
    }

    /// The places of the first and the last form of a run, if all of it is read as it was. The same text is read in the same
    /// way if its start is.
    fn ends_of(&self, run: &Range<usize>, source: &Source) -> Option<[TextRange; 2]> {
        let node = |form: usize| node_of(source, self.place(&self.all[form]));
        let (first, last) = (node(run.start)?, node(run.end - 1)?);
        let whole = first.range().cover(last.range());
        let is_same = first.parent() == last.parent()
            && text_hash(first) == self.all[run.start].id.text
            && source.tree.errors().iter().all(|it| !whole.contains(it.range.start()));
        is_same.then(|| [first.range(), last.range()])
    }
}

/// Also gives the edited forms. Each stretch ends before one of them, or at an edit between forms.
fn compare(memo: &Memo, old: &Source, new: &Source) -> Option<(Kept, Vec<usize>)> {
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
