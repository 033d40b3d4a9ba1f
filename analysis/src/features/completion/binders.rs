//! Where a new name is being written, no name in scope is meant. Only one that still lacks its binder can be.

use std::collections::BTreeSet;

use scheme_document::{Node, TextRange};
use scheme_expander::{Binding, BindingId, BindingKind, Name, Role, Span, Unit};

use super::context::Cursor;
use super::{Completer, Completion, CompletionScope, Rank, Ranked, names};
use crate::snapshot::node_of;

/// The names to offer if the expansion makes the token a binder, and nothing else.
pub(super) fn at_binder(completer: &Completer, cursor: &Cursor) -> Option<Vec<Ranked>> {
    let token = Span { source: cursor.text.source, range: cursor.range };
    let (unit, id) = cursor.units.iter().find_map(|unit| Some((unit, bound_by(unit, token)?)))?;
    let binding = unit.binding(id)?;
    let reach = reach(cursor, id, binding);
    let uses = unit.unbound().iter().filter(|it| match reach {
        Some(reach) => it.source == token.source && reach.contains_range(it.range),
        None => true,
    });
    let mut wanted: BTreeSet<String> = uses.filter_map(|it| spelling(cursor, *it)).collect();
    if reach.is_none() {
        wanted.extend(undefined_exports(cursor, unit).unwrap_or_default());
    }
    let item = |name: String| {
        let rank = Rank::of(completer.score(cursor, &name)?);
        let scope = if reach.is_none() { CompletionScope::TopLevel } else { CompletionScope::Local };
        Some((rank, Completion { scope, ..Completion::name(cursor, &name, BindingKind::Variable) }))
    };
    let mut found: Vec<Ranked> = wanted.into_iter().filter_map(item).collect();
    if binding.kind() != BindingKind::PatternVariable {
        // In a template, the binder may be one that the macro's user supplies.
        found.extend(names::pattern_variables(completer, cursor));
    }
    Some(found)
}

fn bound_by(unit: &Unit, token: Span) -> Option<BindingId> {
    let references =
        unit.references_at(token.source, token.range.start()).iter().filter(|it| it.span == token);
    let id = match token.range.is_empty() {
        // The stand-in for a blank has no references.
        true => unit.bindings().find(|(_, it)| it.span() == Some(token) && it.is_written())?.0,
        false => references.clone().find(|it| it.role == Role::Definition)?.binding,
    };
    // A macro may also use the name that it binds, in the scope outside.
    let is_used = references.into_iter().any(|it| {
        it.role != Role::Definition && unit.binding(it.binding).is_none_or(|it| it.span() != Some(token))
    });
    (!is_used && !unit.unbound().contains(&token)).then_some(id)
}

/// The code that a local binder is for.
fn reach(cursor: &Cursor, id: BindingId, binding: &Binding) -> Option<TextRange> {
    if id.is_global() && binding.kind() != BindingKind::Field {
        return None;
    }
    let form = binding.form().filter(|it| it.source == cursor.text.source);
    let form = form.and_then(|it| node_of(cursor.text.document.tree(), it.range));
    let around = if binding.is_definition() { form.and_then(Node::parent) } else { form };
    Some(around.map_or(cursor.range, Node::range))
}

fn spelling(cursor: &Cursor, span: Span) -> Option<String> {
    let document = cursor.snapshot.document(cursor.snapshot.location(span)?.file)?;
    Some(node_of(document.tree(), span.range)?.symbol()?.into())
}

/// The names that the library around the cursor exports and does not have.
fn undefined_exports(cursor: &Cursor, unit: &Unit) -> Option<Vec<String>> {
    let start = Span { source: *unit.sources().first()?, range: TextRange::default() };
    let text = cursor.snapshot.text(cursor.snapshot.location(start)?.file)?;
    let library = text
        .header
        .libraries()
        .iter()
        .find(|it| text.source != cursor.text.source || it.range.contains_inclusive(cursor.at.offset))?;
    let bound = unit.top_level_names_at(cursor.text.source, cursor.at.offset);
    let inner = library.exports.iter().filter_map(|export| {
        let outer = node_of(text.document.tree(), export.range)?;
        let is_renamed = outer.parent()?.head().as_deref() != Some("export");
        outer.previous_sibling().filter(|_| is_renamed).unwrap_or(outer).symbol()
    });
    let is_missing = |name: &str| {
        let name = Name::new(name);
        bound.binary_search_by(|it| it.name.cmp(&name)).is_err()
    };
    Some(inner.filter(|it| is_missing(it)).map(String::from).collect())
}
