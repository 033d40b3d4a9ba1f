//! Files of S-expressions that are not code.

use std::path::Path;

use scheme_document::{Node, NodeKind, SyntaxTree};
use serde::Deserialize;

use super::{SIGNS, is_scheme_head, line_head};

/// A query may have one atom that its grammar lacks for this many captures.
const CAPTURES_PER_STRAY: usize = 4;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Queries {
    names: Vec<String>,
}

/// The text from its first datum on. What this tells saves reading a compacted tree again.
fn from_first_datum(tree: &SyntaxTree) -> &str {
    let mut rest = tree.text().trim_start();
    for comment in tree.comments() {
        if usize::from(comment.range.start()) + rest.len() != tree.text().len() {
            break;
        }
        rest = tree.text()[comment.range.end().into()..].trim_start();
    }
    rest
}

/// Whether a text starts as `(define-module (a)` does, and so is code.
pub(super) fn starts_with_definition(tree: &SyntaxTree) -> bool {
    let rest = from_first_datum(tree).strip_prefix("(define-");
    rest.is_some_and(|it| it.trim_start_matches(|it: char| it.is_ascii_lowercase()).starts_with(" ("))
}

/// A tree-sitter query has captures, as in `(identifier) @name`, and none of the variables that code is full of.
pub(super) fn is_query(path: &Path, tree: &SyntaxTree) -> bool {
    if path.extension().is_some_and(|it| it != "scm") || !tree.text().contains('@') {
        return false;
    }
    let folders = path.ancestors().take(3).filter_map(Path::file_stem);
    let is_named_so = folders.into_iter().any(|own| SIGNS.queries.names.iter().any(|it| own == &**it));
    let is_definition = |form: Node<'_>| {
        let target = form.children().nth(1).filter(|it| !is_capture(*it) && !it.text().ends_with(':'));
        target.is_some() && form.head().is_some_and(|it| it == "define" || it.starts_with("define-"))
    };
    if tree.root().children().any(is_definition) {
        return false;
    }
    let (mut captures, mut predicates, mut strays) = (0, 0, 0);
    for list in tree.nodes().filter(|it| matches!(it.kind(), NodeKind::Root | NodeKind::List)) {
        let head =
            list.children().next().filter(|it| it.is_atom() && list.parent().is_some()).map(Node::text);
        if head.is_some_and(|it| it.starts_with(['#', '.']) && it.ends_with(['?', '!'])) {
            predicates += 1;
            continue;
        }
        let mut follows_pattern = false;
        for item in list.children().skip(usize::from(head.is_some())) {
            let text = item.text();
            let is_pattern = matches!(item.kind(), NodeKind::List | NodeKind::String)
                || matches!(text, "_" | "*" | "+" | "?");
            if is_capture(item) {
                captures += usize::from(follows_pattern);
            } else {
                strays +=
                    usize::from(!(is_pattern || text == "." || text.ends_with(':') || text.starts_with('!')));
                follows_pattern = is_pattern;
            }
        }
    }
    let is_evident = is_named_so || predicates > 0 || captures > 1 || tree.root().children().any(is_capture);
    is_evident && captures + predicates > strays * CAPTURES_PER_STRAY
}

/// Whether a text holds only literals, and lists that cannot be forms.
pub(super) fn is_data(tree: &SyntaxTree) -> bool {
    let forms = || tree.root().children();
    tree.errors().is_empty()
        && !line_head(from_first_datum(tree)).is_some_and(is_scheme_head)
        && forms().all(|form| is_literal(form) || is_data_list(form))
        && forms().any(|form| form.kind() == NodeKind::List)
        && !tree.nodes().filter_map(Node::head).any(|head| is_scheme_head(&head))
}

/// `(1 2)`, `(key . 1)` or `((a 1) (b 2))`.
fn is_data_list(list: Node<'_>) -> bool {
    let is_list = |it: Node<'_>| it.kind() == NodeKind::List;
    let is_evident = |list: Node<'_>| {
        let mut items = list.children();
        let (Some(first), Some(second)) = (items.next(), items.next()) else { return false };
        is_literal(first) || second.kind() == NodeKind::Dot || list.children().all(is_list)
    };
    let mut operators =
        std::iter::successors(Some(list), |it| it.children().next()).take_while(|it| is_list(*it));
    operators.any(is_evident)
}

fn is_literal(node: Node<'_>) -> bool {
    use NodeKind::*;
    matches!(node.kind(), Number | String | Character | Boolean | Vector | Bytevector)
}

fn is_capture(node: Node<'_>) -> bool {
    let name = node.text().strip_prefix('@').filter(|_| node.is_atom());
    name.is_some_and(|it| it.starts_with(|first: char| first.is_alphabetic() || first == '_'))
}
