//! Completion of the names in scope.

use scheme_document::{NodeKind, TextEdit, TextRange, write_symbol};
use scheme_expander::{BindingKind, Visible};

use crate::{FilePosition, Snapshot};

/// A name that can be written at the cursor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The name.
    pub label: String,
    /// What sort of thing it stands for.
    pub kind: BindingKind,
    /// The library that it comes from.
    pub detail: Option<String>,
    /// Replaces the whole token at the cursor.
    pub edit: TextEdit,
}

/// The names in scope that begin with the part of the token before the cursor, those of nearer scopes first.
pub fn completion(snapshot: &Snapshot, at: FilePosition) -> Vec<Completion> {
    let Some(text) = snapshot.text(at.file) else { return Vec::new() };
    let tree = text.document.tree();
    let range = match tree.atom_at(at.offset) {
        _ if tree.comment_at(at.offset).is_some() => return Vec::new(),
        Some(atom) if matches!(atom.kind(), NodeKind::Symbol | NodeKind::Number) => atom.range(),
        Some(atom) if atom.range().start() < at.offset => return Vec::new(),
        _ => TextRange::empty(at.offset),
    };
    let Some(prefix) = tree.text().get(range.start().into()..at.offset.into()) else { return Vec::new() };
    let units = snapshot.units(at.file);
    let visible = units.iter().flat_map(|unit| unit.names_at(text.source, at.offset));
    let mut names: Vec<Visible> = visible.filter(|visible| visible.name.starts_with(prefix)).collect();
    names.sort_by(|a, b| (&a.name, a.distance).cmp(&(&b.name, b.distance)));
    names.dedup_by(|a, b| a.name == b.name);
    names.sort_by_key(|visible| visible.distance);
    let complete = |visible: Visible| {
        let symbol = snapshot.symbol(visible.binding)?;
        let edit = TextEdit { range, text: write_symbol(&visible.name, tree.lexis()).into() };
        Some(Completion {
            label: visible.name.to_string(),
            kind: symbol.kind,
            detail: symbol.library(),
            edit,
        })
    };
    names.into_iter().filter_map(complete).collect()
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn offers_what_is_in_scope_and_replaces_the_whole_token() {
        let fixture = Fixture::new(
            r#"(define (f list-z) (list->v«middle»ec list«near» "list«string»")) ; list«comment»
               list-z«outside»
               --- expect
               completes middle list->vector "(list->vector list "
               first near list-z"#,
        );
        for mark in ["string", "comment", "outside"] {
            assert_eq!(fixture.at(mark, super::completion), [], "{mark}");
        }
    }
}
