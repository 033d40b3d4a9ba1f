//! Tells the data that the reader accepts for other implementations' sake, and Chez Scheme refuses.

use scheme_document::{Magnitude, Node, NodeKind, Numeral, is_r6rs_identifier};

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

pub(crate) fn is_r6rs(node: Node) -> bool {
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
pub(crate) fn other_escape(string: &str) -> Option<&str> {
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
pub(crate) fn unreadable(node: Node) -> Option<&'static str> {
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
