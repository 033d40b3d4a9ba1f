//! Inlay hints: the inferred types of variables, parameters and procedures' results, beside their binders.

use scheme_document::{Node, NodeKind, TextRange, TextSize};
use scheme_expander::{Binding, BindingId, BindingKind, Evidence};
use scheme_vfs::FileId;

use crate::Snapshot;

/// A longer type leaves out its innermost layers.
const MAX_LENGTH: usize = 32;

/// A type to show between two characters of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InlayHint {
    /// How many bytes come before it.
    pub offset: TextSize,
    /// The text, such as `: string` after a variable or `-> number` after a procedure's header.
    pub label: String,
}

/// The hints for the binders in a range, in order of place. A variable that is bound to a literal or a `lambda` gets
/// none, nor does one that a macro binds several times with different types. A type that is only probable, or that
/// the name says already, is left out.
pub fn inlay_hints(snapshot: &Snapshot, file: FileId, range: TextRange) -> Vec<InlayHint> {
    let Some(text) = snapshot.text(file).filter(|_| snapshot.settings().type_inference) else {
        return Vec::new();
    };
    let units = snapshot.units(file);
    let mut binders: Vec<(TextRange, BindingId)> = Vec::new();
    for unit in &units {
        let binder = |(id, binding): (BindingId, &Binding)| {
            let span = binding
                .span()
                .filter(|it| it.source == text.source && range.intersect(it.range).is_some())?;
            let is_variable = matches!(
                binding.kind(),
                BindingKind::Variable | BindingKind::Parameter | BindingKind::Procedure
            );
            let is_code = unit
                .references_at(span.source, span.range.start())
                .iter()
                .any(|it| it.evidence == Evidence::Expanded);
            (is_variable && is_code && binding.is_written()).then_some((span.range, id))
        };
        binders.extend(unit.bindings().filter_map(binder));
    }
    binders.sort_by_key(|(range, _)| range.start());
    let hint = |copies: &[(TextRange, BindingId)]| {
        let name = text.document.tree().atom_at(copies.first()?.0.start())?;
        let mut hints = copies.iter().map(|(_, id)| hint_for(snapshot, name, *id));
        let first = hints.next()??;
        hints.all(|other| other.as_ref() == Some(&first)).then_some(first)
    };
    let groups = binders.chunk_by(|a, b| a.0 == b.0).take_while(|_| !snapshot.is_cancelled());
    let mut hints: Vec<InlayHint> =
        groups.filter_map(hint).filter(|it| range.contains_inclusive(it.offset)).collect();
    hints.sort_by_key(|hint| hint.offset);
    hints
}

fn hint_for(snapshot: &Snapshot, name: Node<'_>, id: BindingId) -> Option<InlayHint> {
    let symbol = snapshot.symbol(id)?;
    let (form, list) = (symbol.binding()?.form()?.range, name.parent()?);
    if symbol.kind == BindingKind::Procedure {
        let is_header =
            name.previous_sibling().is_none() && list.parent().is_some_and(|it| it.range() == form);
        let result = snapshot
            .binding_type(id)
            .probable_result()
            .brief(MAX_LENGTH)
            .filter(|it| is_header && list.is_closed() && !repeats(name.text(), it))?;
        return Some(InlayHint { offset: list.range().end(), label: format!("-> {result}") });
    }
    let is_literal = |value: Node| value.is_atom() && value.kind() != NodeKind::Symbol;
    if symbol.kind == BindingKind::Variable && name.next_sibling().is_some_and(is_literal) {
        return None;
    }
    let shown = snapshot.binding_type(id).brief(MAX_LENGTH).filter(|it| !repeats(name.text(), it))?;
    Some(InlayHint { offset: name.range().end(), label: format!(": {shown}") })
}

/// Whether a name says its type already, as `queue`, `make-queue`, `queue2` and `empty?` do.
fn repeats(name: &str, shown: &str) -> bool {
    let bare = |text: &str| text.trim_matches(|it: char| !it.is_alphabetic()).to_lowercase();
    let is_last_word =
        || bare(name).strip_suffix(&bare(shown)).is_some_and(|rest| !rest.ends_with(char::is_alphanumeric));
    (name.ends_with('?') && shown == "boolean") || (!shown.starts_with(['(', '#']) && is_last_word())
}

#[cfg(test)]
mod tests;
