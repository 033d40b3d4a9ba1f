//! Reports the data that Chez Scheme's reader refuses.
//!
//! Most are refused only in `#!r6rs` mode, in which it reads libraries and programs. That is a warning, since `load` and
//! `include` read the same file without that mode, and other implementations have none.

use scheme_document::{NodeKind, TextRange, TextSize};

use crate::engine::Finished;
use crate::model::*;

/// Reports the first such lexeme of each text, as one directive mends them all.
pub(super) fn check(cx: &mut Finished) {
    let is_judged = cx.unit.profile.lexical_modes && cx.options.has_default_implementation();
    for source in cx.sources.values().filter(|_| is_judged) {
        let (strict, mut first) = (cx.unit.r6rs_ranges(source.id, &source.tree), None);
        let mut sound = Vec::from_iter(
            cx.notes.sound_texts.iter().filter(|it| it.source == source.id).map(|it| it.range),
        );
        sound.sort_unstable_by_key(|it| it.start());
        sound.push(TextRange::empty(TextSize::of(source.tree.text())));
        let starts = std::iter::once(0.into()).chain(sound.iter().map(|it| it.end()));
        let between =
            starts.zip(&sound).map(|(start, next)| TextRange::new(next.start().min(start), next.start()));
        for node in between.flat_map(|it| source.tree.nodes_in(it)).filter(|it| it.kind() != NodeKind::List) {
            if let Some(message) = unreadable(node) {
                let span = Span { source: source.id, range: node.range() };
                cx.found.push((Diagnostic::new(Code::InvalidSyntax, span, message), None));
            } else if first.is_none()
                && !strict.is_empty()
                && !is_r6rs(node)
                && strict.iter().any(|it| it.contains(node.range().start()))
            {
                first = Some(node);
            }
        }
        let is_switched =
            || source.tree.comments().iter().any(|it| &source.tree.text()[it.range] == "#!r6rs");

        if let Some(node) =
            first.filter(|_| is_switched() || !cx.others.host.is_brought_in(source.file_name()))
        {
            let lexeme = node.text().split_inclusive(['(', '=']).next().unwrap_or_default();
            let escape = (node.kind() == NodeKind::String).then(|| other_escape(node.text())).flatten();
            let lexeme = escape.unwrap_or(if node.is_atom() { node.text() } else { lexeme });
            let diagnostic = Diagnostic::new(
                Code::InvalidSyntax,
                Span { source: source.id, range: node.range() },
                format!("`{lexeme:.40}` is not R6RS syntax, and Chez Scheme reads this file as R6RS"),
            );
            let help = match lexeme {
                "#u8(" => "write `#vu8(`",
                _ if escape.is_some() => "write the character itself, or its code as in `\\x1b;`",
                _ if node.kind() == NodeKind::Character => "write it by its code, as in `#\\x1b`",
                _ => "start the file with `#!chezscheme`, in place of any `#!r6rs`",
            };
            cx.found.push((diagnostic.with_help(help).at_most(Severity::Warning), None));
        }
    }
}
