//! What each identifier is bound to, for colouring.

use rustc_hash::FxHashMap;
use scheme_document::{NodeKind, TextRange};
use scheme_expander::{BindingKind, Evidence, Role};

use crate::{FileId, Snapshot};

/// An identifier whose binding is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SemanticToken {
    /// Where it is.
    pub range: TextRange,
    /// What it stands for.
    pub kind: BindingKind,
    /// Whether it is the binder.
    pub is_definition: bool,
    /// Whether it is assigned here.
    pub is_assignment: bool,
    /// Whether its binding is built in.
    pub is_builtin: bool,
}

/// The identifiers that overlap a range, in order. Data and names that are only guessed at have no token.
pub fn semantic_tokens(snapshot: &Snapshot, file: FileId, range: TextRange) -> Vec<SemanticToken> {
    let Some(text) = snapshot.text(file) else { return Vec::new() };
    let units = snapshot.units(file);
    let mut references: Vec<_> = (units.iter().flat_map(|unit| unit.references()))
        .filter(|it| it.span.source == text.source && it.evidence != Evidence::Guess)
        .filter(|it| it.span.range.intersect(range).is_some_and(|common| !common.is_empty()))
        .collect();
    references.sort_by_key(|it| (it.span.range.start(), it.evidence));
    references.dedup_by_key(|it| it.span.range.start());
    let mut meanings = FxHashMap::default();
    let mut tokens = Vec::new();
    for it in references {
        let meaning = *meanings.entry(it.binding).or_insert_with(|| {
            snapshot.symbol(it.binding).map(|symbol| (symbol.kind, symbol.unit.is_none()))
        });
        let node = text.document.tree().node_at(it.span.range.start());
        let is_token =
            node.range() == it.span.range && matches!(node.kind(), NodeKind::Symbol | NodeKind::Primitive);
        if let Some((kind, is_builtin)) =
            meaning.filter(|(kind, _)| is_token && *kind != BindingKind::Unknown)
        {
            let (is_definition, is_assignment) = (it.role == Role::Definition, it.role == Role::Write);
            tokens.push(SemanticToken {
                range: it.span.range,
                kind,
                is_definition,
                is_assignment,
                is_builtin,
            });
        }
    }
    tokens
}

#[cfg(test)]
mod tests;
