//! What is known of the places in a unit's texts: what each identifier means, and which scope each form is in.

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_document::{Abbreviation, NodeKind, TextRange, TextSize};

use super::*;

/// How many distinct meanings of one identifier in a template are recorded.
const MEANINGS_KEPT: usize = 64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    pub(crate) references: Vec<Reference>,
    pub(crate) computed_references: Vec<ComputedReference>,
    /// Each written form whose scope is not that of the form around it.
    pub(crate) regions: Vec<(Span, Scope)>,
    /// Like `regions`, for the forms in macro templates, which are read as if they were code.
    pub(crate) template_regions: Vec<(Span, Scope)>,
    /// The written uses of macros that are not built in. Once settled, only the outermost.
    pub(crate) macro_uses: Vec<Span>,
}

impl Places {
    /// The length of each list.
    pub(crate) fn ends(&self) -> [usize; 5] {
        let Places { references, computed_references, regions, template_regions, macro_uses } = self;
        [references.len(), computed_references.len(), regions.len(), template_regions.len(), macro_uses.len()]
    }

    /// What was added between two results of [`Self::ends`].
    pub(crate) fn between(&self, from: [usize; 5], to: [usize; 5]) -> Places {
        Places {
            references: self.references[from[0]..to[0]].to_vec(),
            computed_references: self.computed_references[from[1]..to[1]].to_vec(),
            regions: self.regions[from[2]..to[2]].to_vec(),
            template_regions: self.template_regions[from[3]..to[3]].to_vec(),
            macro_uses: self.macro_uses[from[4]..to[4]].to_vec(),
        }
    }

    pub(crate) fn add(&mut self, recorded: &Places, shift: &Shift) {
        let region = |(span, scope): &(Span, Scope)| (shift.span(*span), shift.scope(*scope));
        self.references.extend(recorded.references.iter().map(|it| shift.reference(it)));
        self.computed_references.extend(recorded.computed_references.iter().map(|it| ComputedReference {
            name: it.name.clone(),
            parts: shift.parts(&it.parts).into(),
            binding: shift.id(it.binding),
        }));
        self.regions.extend(recorded.regions.iter().map(region));
        self.template_regions.extend(recorded.template_regions.iter().map(region));
        self.macro_uses.extend(recorded.macro_uses.iter().map(|it| shift.span(*it)));
    }

    /// Drops the guesses at what has turned out to be data.
    pub(crate) fn forget_guesses(&mut self, quoted: &FxHashSet<Span>) {
        self.references.retain(|it| it.evidence != Evidence::Guess || !quoted.contains(&it.span));
    }

    /// Sorts by place, and keeps for each identifier the best reference of each distinct meaning.
    pub(crate) fn settle(&mut self, unit: &Unit) {
        let mut references = std::mem::take(&mut self.references);
        // One number sorts much faster than the whole order, and few references share it.
        let start =
            |it: &Reference| u64::from(it.span.source.0) << 32 | u64::from(u32::from(it.span.range.start()));
        radix_sort(&mut references, start);
        // A unit's id tells when its file was first seen, so its library's name orders namesakes instead.
        let order = |it: &Reference| {
            (it.span.range.end(), it.evidence, it.role, it.binding.unit().is_none(), it.binding.slot)
        };
        let library = |it: &Reference| {
            let imports = unit.imports.iter().filter(|import| import.unit == Some(it.binding.unit.whole()));
            imports.map(|import| &import.library).min()
        };
        let by_library = |a: &Reference, b: &Reference| match a.binding == b.binding {
            true => std::cmp::Ordering::Equal,
            false => library(a).cmp(&library(b)),
        };
        for ties in references.chunk_by_mut(|a, b| start(a) == start(b)).filter(|it| it.len() > 1) {
            ties.sort_by(|a, b| order(a).cmp(&order(b)).then_with(|| by_library(a, b)));
        }
        let binder = |it: &Reference| {
            unit.binding(it.binding).and_then(|binding| Some((binding.span?, &binding.name)))
        };
        let kept = &mut self.references;
        kept.reserve(references.len());
        for group in references.chunk_by(|a, b| a.span == b.span) {
            let first = kept.len();
            kept.push(group[0]);
            for next in group[1..].iter().take_while(|it| it.evidence == group[0].evidence) {
                let is_new = |it: &Reference| {
                    it.binding != next.binding && (binder(it).is_none() || binder(it) != binder(next))
                };
                if kept.len() - first < MEANINGS_KEPT && kept[first..].iter().all(is_new) {
                    kept.push(*next);
                }
            }
        }
        self.macro_uses.sort_unstable_by_key(|it| it.order());
        self.macro_uses.dedup_by(|inner, outer| outer.contains(*inner));
        self.computed_references
            .sort_by_key(|it| (it.parts.first().map(|it| it.written.order()), it.binding));
        self.computed_references.dedup();
    }

    pub(crate) fn shrink(&mut self) {
        tighten(&mut self.references);
        tighten(&mut self.regions);
        tighten(&mut self.macro_uses);
        tighten(&mut self.template_regions);
    }

    /// The references of the identifier that contains or ends at an offset.
    pub(crate) fn references_at(&self, source: SourceId, offset: TextSize) -> &[Reference] {
        let end =
            self.references.partition_point(|it| (it.span.source, it.span.range.start()) <= (source, offset));
        let before = &self.references[..end];
        match before.last().map(|last| last.span) {
            Some(span) if span.source == source && span.range.contains_inclusive(offset) => {
                &before[before.partition_point(|it| it.span.order() < span.order())..]
            }
            _ => &[],
        }
    }

    /// Whether an atom is in an operand of a macro and has come to mean nothing.
    pub(crate) fn discards(&self, atom: Span) -> bool {
        let uses = &self.macro_uses[..self.macro_uses.partition_point(|it| it.order() <= atom.order())];
        uses.last().is_some_and(|it| it.contains(atom))
            && self.references_at(atom.source, atom.range.start()).iter().all(|it| it.span != atom)
    }

    /// Visits the wanted spellings among the operands that macros threw away, apart from quoted ones.
    pub(crate) fn for_each_discarded(
        &self,
        sources: &FxHashMap<SourceId, Source>,
        is_wanted: impl Fn(&str) -> bool,
        mut visit: impl FnMut(&str),
    ) {
        for (span, source) in self.macro_uses.iter().filter_map(|it| Some((*it, sources.get(&it.source)?))) {
            let mut quoted = TextRange::default();
            for node in source.tree.node_at(span.range.start()).descendants() {
                match node.kind() {
                    _ if quoted.contains_range(node.range()) => {}
                    NodeKind::Abbreviation(Abbreviation::Quote) => quoted = node.range(),
                    NodeKind::Symbol
                        if is_wanted(node.text()) && self.discards(Span { range: node.range(), ..span }) =>
                    {
                        visit(node.text());
                    }
                    _ => {}
                }
            }
        }
    }
}

/// The scope of the smallest region around an offset.
pub(crate) fn innermost(regions: &[(Span, Scope)], source: SourceId, offset: TextSize) -> Option<Scope> {
    let around =
        regions.iter().filter(|(span, _)| span.source == source && span.range.contains_inclusive(offset));
    around.min_by_key(|(span, scope)| (span.range.len(), std::cmp::Reverse(*scope))).map(|(_, scope)| *scope)
}

/// Sorts with one pass for each byte in which the keys differ.
fn radix_sort<T: Copy>(items: &mut Vec<T>, key: impl Fn(&T) -> u64) {
    let first = items.first().map_or(0, &key);
    let differing = items.iter().fold(0, |bits, it| bits | (key(it) ^ first));
    let mut sorted = items.clone();
    for shift in (0..u64::BITS).step_by(8).filter(|shift| (differing >> shift) as u8 != 0) {
        let byte = |it: &T| usize::from((key(it) >> shift) as u8);
        let mut places = [0; 256];
        items.iter().for_each(|it| places[byte(it)] += 1);
        places.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for item in items.iter() {
            let place = &mut places[byte(item)];
            sorted[*place] = *item;
            *place += 1;
        }
        std::mem::swap(items, &mut sorted);
    }
}
