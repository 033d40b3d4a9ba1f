//! Finds the data that the reader accepts for other implementations' sake, and Chez Scheme refuses.
//!
//! Most are refused only in `#!r6rs` mode, in which it reads libraries and programs. That is a warning, since `load` and
//! `include` read the same file without that mode, and other implementations have none.

use scheme_document::{Magnitude, Node, NodeKind, Numeral, is_r6rs_identifier};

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
    let is_judged = cx.unit.profile.lexical_modes && cx.options.has_default_implementation();
    for source in cx.sources.values().filter(|_| is_judged) {
        let (strict, mut first) = (cx.unit.r6rs_ranges(source.id, &source.tree), None);
        for node in source.tree.nodes().filter(|it| it.kind() != NodeKind::List) {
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
        let is_switched = source.tree.comments().iter().any(|it| &source.tree.text()[it.range] == "#!r6rs");

        if let Some(node) = first.filter(|_| is_switched || !cx.others.host.is_brought_in(source.file_name()))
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

fn is_r6rs(node: Node) -> bool {
    match node.kind() {
        NodeKind::Symbol => is_r6rs_identifier(node.text()),
        NodeKind::String => other_escape(node.text()).is_none(),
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

/// The first escape in a string that the reader knows and R6RS does not.
fn other_escape(string: &str) -> Option<&str> {
    let mut rest = string;
    loop {
        rest = &rest[rest.find('\\')?..];
        match rest.as_bytes().get(1)? {
            b'\'' | b'|' | b'0'..=b'9' => return Some(&rest[..2]),
            next => rest = &rest[1 + usize::from(*next == b'\\')..],
        }
    }
}

/// Why Chez Scheme cannot read a datum in any mode.
fn unreadable(node: Node) -> Option<&'static str> {
    match node.kind() {
        NodeKind::Dot if node.previous_sibling().is_none() => Some("a dot needs a datum before it"),
        NodeKind::Number if node.text().contains("/0") => {
            let Numeral { magnitude: Magnitude::Ratio(_, below), is_exact, .. } =
                Numeral::parse(node.text(), 10)?
            else {
                return None;
            };
            (is_exact != Some(false) && below.bytes().all(|it| it == b'0'))
                .then_some("an exact number cannot be divided by zero")
        }
        _ => None,
    }
}
