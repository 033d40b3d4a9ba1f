//! A quoted symbol means no binding, so it is completed from the other data of its file.

use std::collections::BTreeSet;

use scheme_document::Node;
use scheme_expander::BindingKind;

use super::context::Cursor;
use super::{Completer, Completion, CompletionKind, Rank, Ranked, names};
use crate::features::library_name::is_data;

pub(super) fn symbols(completer: &Completer, cursor: &Cursor) -> Vec<Ranked> {
    // A template's quotation may hold them.
    let mut found = names::pattern_variables(completer, cursor);
    let matching = |node: Node<'_>| {
        let name = node.symbol().filter(|it| !cursor.is_on(node) && *it != "quote")?;
        let score = completer.score(cursor, &name).filter(|_| is_data(node))?;
        Some((score, String::from(name)))
    };
    let mut quoted: BTreeSet<_> = cursor.text.document.tree().nodes().filter_map(matching).collect();
    quoted.retain(|(_, name)| found.iter().all(|(_, it)| it.label != *name));
    found.extend(quoted.into_iter().map(|(score, name)| {
        let item = Completion::name(cursor, &name, BindingKind::Unknown);
        (Rank::of(score), Completion { kind: CompletionKind::Symbol, ..item })
    }));
    found
}
