//! The names in operands that a macro threw away. Another build may keep them, as with a logging macro or a
//! `cond-expand` that a library defines, so they are not called unused.

use rustc_hash::FxHashSet;
use scheme_document::{Abbreviation, NodeKind, TextRange};

use super::Expander;
use crate::{Name, Span};

impl Expander<'_> {
    /// The wanted spellings in written macro uses that are not quoted and have come to mean nothing.
    pub(super) fn discarded_names(&mut self, is_wanted: impl Fn(&str) -> bool) -> FxHashSet<Name> {
        let mut uses = std::mem::take(&mut self.lints.macro_uses);
        uses.sort_unstable_by_key(|it| (it.source.0, it.range.start()));
        let (mut candidates, mut last): (Vec<(Span, Name)>, Option<Span>) = Default::default();
        for span in uses {
            let source = self.sources.get(&span.source).filter(|_| last.is_none_or(|it| !it.contains(span)));
            let Some(source) = source else { continue };
            last = Some(span);
            let mut quoted = TextRange::default();
            for node in source.tree.node_at(span.range.start()).descendants() {
                match node.kind() {
                    _ if quoted.contains_range(node.range()) => {}
                    NodeKind::Abbreviation(Abbreviation::Quote) => quoted = node.range(),
                    NodeKind::Symbol if is_wanted(node.text()) => {
                        candidates.push((Span { range: node.range(), ..span }, self.names.get(node.text())));
                    }
                    _ => {}
                }
            }
        }
        if candidates.is_empty() {
            return FxHashSet::default();
        }
        let resolved: FxHashSet<Span> = self.unit.references.iter().map(|it| it.span).collect();
        candidates.into_iter().filter(|(span, _)| !resolved.contains(span)).map(|(_, name)| name).collect()
    }
}
