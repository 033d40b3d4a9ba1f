//! Finds the lexemes that Chez Scheme refuses in `#!r6rs` mode, in which it reads libraries and programs.
//!
//! It is a warning, since `load` reads the same file without that mode, and other implementations have none.

use scheme_document::{Node, NodeKind, is_r6rs_identifier};

use crate::engine::Finished;
use crate::model::*;

const CHARACTER_NAMES: [&str; 12] = [
    "nul",
    "alarm",
    "backspace",
    "tab",
    "linefeed",
    "newline",
    "vtab",
    "page",
    "return",
    "esc",
    "space",
    "delete",
];

/// Reports the first such lexeme of each text, as one directive mends them all.
pub(super) fn check(cx: &mut Finished) {
    for source in cx.sources.values().filter(|_| cx.options.has_default_implementation()) {
        let strict = cx.unit.r6rs_ranges(source.id, &source.tree);
        let is_refused =
            |node: &Node| !is_r6rs(*node) && strict.iter().any(|it| it.contains(node.range().start()));
        if let Some(node) = source.tree.nodes().take_while(|_| !strict.is_empty()).find(is_refused) {
            let lexeme = node.text().split_inclusive(['(', '=']).next().unwrap_or_default();
            let lexeme = if node.is_atom() { node.text() } else { lexeme };
            let diagnostic = Diagnostic::new(
                Code::InvalidSyntax,
                Span { source: source.id, range: node.range() },
                format!("`{lexeme:.40}` is not R6RS syntax, and Chez Scheme reads this file as R6RS"),
            );
            let help = match lexeme {
                "#u8(" => "write `#vu8(`",
                _ if node.kind() == NodeKind::Character => "write it by its code, as in `#\\x1b`",
                _ => "start the file with `#!chezscheme`, in place of any `#!r6rs`",
            };
            cx.found.push((diagnostic.with_help(help).at_most(Severity::Warning), None));
        }
    }
}

fn is_r6rs(node: Node) -> bool {
    match node.kind() {
        NodeKind::Symbol => is_r6rs_identifier(node.text()),
        NodeKind::Boolean => node.text().len() == 2,
        NodeKind::Vector => node.text().starts_with("#("),
        NodeKind::Bytevector => node.text().starts_with("#vu8("),
        NodeKind::Character => {
            let name = node.text().get(2..).unwrap_or_default();
            name.chars().count() == 1 || name.starts_with('x') || CHARACTER_NAMES.contains(&name)
        }
        NodeKind::Array
        | NodeKind::Record
        | NodeKind::Box
        | NodeKind::Label
        | NodeKind::Keyword
        | NodeKind::Primitive
        | NodeKind::Special => false,
        _ => true,
    }
}
