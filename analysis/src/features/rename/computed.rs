//! Follows a rename into the macro uses that build a reference from written parts, as one that makes `point-x` of
//! `point` and `x` does.

use rustc_hash::FxHashMap;
use scheme_expander::{ComputedReference, Span};

use super::Attempt;
use super::origin::{Origin, respell};
use super::plan::{Planner, respelt};

impl Planner<'_, '_> {
    pub(super) fn follow_computed(&mut self) -> Attempt<()> {
        let program = self.program;
        for reference in program.units.iter().flat_map(|unit| unit.computed_references()) {
            let id = program.meaning(reference.binding);
            let now = respelt(&reference.name, &reference.parts, &self.changes);
            if self.renamed.contains_key(&id) {
                self.change_parts(reference)?;
            } else if let Some(now) = now
                && let Some(part) = reference.parts.iter().find(|it| self.changes.contains_key(&it.written))
                && self.is_mere_part(part.written)
            {
                self.rename_origin(Origin::Binder(id), part.written, &reference.name, &now)?;
            }
        }
        Ok(())
    }

    /// Changes the parts of a reference so that it spells the new name of its binding. If none can do that, the check of
    /// the whole rename refuses it.
    fn change_parts(&mut self, reference: &ComputedReference) -> Attempt<()> {
        let ComputedReference { name, parts, binding, .. } = reference;
        let Some(symbol) = self.program.snapshot.symbol(*binding) else { return Ok(()) };
        let wanted = self.renamed.get(&symbol.id).and_then(|new| respell(name, &symbol.name, new));
        let Some(wanted) = wanted.filter(|it| Some(it) != respelt(name, parts, &self.changes).as_ref())
        else {
            return Ok(());
        };
        let made_from = symbol.binding().and_then(|it| it.made_from()).unwrap_or_default();
        let new_words: FxHashMap<&str, &String> = made_from
            .iter()
            .filter_map(|it| Some((symbol.name.get(it.bytes.clone())?, self.changes.get(&it.written)?)))
            .collect();
        let alike = parts
            .iter()
            .filter_map(|it| Some((it.written, (*new_words.get(name.get(it.bytes.clone())?)?).clone())));
        let alike: Vec<(Span, String)> = alike.collect();
        let free = parts.iter().rev().filter(|it| self.is_mere_part(it.written));
        let differing = free.filter_map(|it| Some((it.written, differing_part(name, &wanted, &it.bytes)?)));
        // The same word may stand twice, as in `node-node`, and only one of them change.
        let singles = alike.iter().cloned().chain(differing).map(|it| vec![it]);
        let fits = |changes: &Vec<(Span, String)>| {
            respelt(name, parts, &changes.iter().cloned().collect()).as_ref() == Some(&wanted)
        };
        let found = std::iter::once(alike.clone()).chain(singles).find(fits);
        found.into_iter().flatten().try_for_each(|(span, new)| self.change(span, new))
    }

    /// Whether an identifier means nothing itself, and no binder is made from it.
    fn is_mere_part(&self, span: Span) -> bool {
        let mut parts = self.program.owners(span.source).iter().flat_map(|unit| unit.bindings());
        self.references_at(span).is_empty()
            && !parts.any(|(_, it)| it.made_from().is_some_and(|it| it.iter().any(|it| it.written == span)))
    }
}

/// What some bytes of `old` have to become for it to spell `new`.
pub(super) fn differing_part(old: &str, new: &str, bytes: &std::ops::Range<usize>) -> Option<String> {
    let rest = new.strip_prefix(old.get(..bytes.start)?)?.strip_suffix(old.get(bytes.end..)?)?;
    (!rest.is_empty()).then(|| rest.to_owned())
}
