//! Finds the lexemes that Chez Scheme refuses in `#!r6rs` mode, in which it reads libraries and programs.
//!
//! It is a warning, since `load` reads the same file without that mode, and other implementations have none.

use scheme_document::{CommentKind, Node, NodeKind, is_r6rs_identifier};

use super::{BodyKind, Expander};
use crate::{Code, Diagnostic, Severity, Source, Span};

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

impl Expander<'_> {
    /// Reports the first such lexeme of each text, as one directive mends them all.
    pub(super) fn check_lexemes(&mut self) {
        if !self.dialect.is_strict() || !self.options.has_default_implementation() {
            return;
        }
        let is_library = |form: Node<'_>| form.head().is_some_and(|head| head == "library");
        for source in self.sources.values() {
            let starts_strict = source.id == self.unit.sources[0]
                && (self.top_kind(0) == BodyKind::Program || source.tree.root().children().all(is_library));
            if let Some(node) = first_refused(source, starts_strict) {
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
                self.lints.pending.push((diagnostic.with_help(help).at_most(Severity::Warning), None));
            }
        }
    }
}

fn first_refused(source: &Source, starts_strict: bool) -> Option<Node<'_>> {
    let tree = &source.tree;
    let directives = tree.comments().iter().filter(|it| it.kind == CommentKind::Directive);
    let modes: Vec<_> = directives
        .filter_map(|it| match &tree.text()[it.range] {
            "#!r6rs" => Some((it.range.start(), true)),
            "#!chezscheme" => Some((it.range.start(), false)),
            _ => None,
        })
        .collect();
    if !starts_strict && modes.iter().all(|(_, is_strict)| !is_strict) {
        return None;
    }
    tree.nodes().filter(|node| !is_r6rs(*node)).find(|node| {
        let earlier = &modes[..modes.partition_point(|(at, _)| *at < node.range().start())];
        earlier.last().map_or(starts_strict, |(_, is_strict)| *is_strict)
    })
}

fn is_r6rs(node: Node<'_>) -> bool {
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
