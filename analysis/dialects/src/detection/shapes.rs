//! The signs that lie inside a top-level form whose keyword several implementations have.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use scheme_document::Node;

use super::{Found, find, has_head};
use crate::Profile;

/// The profile that a form shows by its operands.
pub(crate) fn by_shape(form: Node<'_>) -> Found {
    let head = form.head()?;
    let is_it = |shape: &String| {
        let Some(operand) = shape.strip_prefix(&*head).and_then(|it| it.strip_prefix(' ')) else {
            return false;
        };
        let mut operands = form.children().skip(1);
        match operand.strip_prefix('(').and_then(|it| it.strip_suffix(')')) {
            Some(word) => operands.filter_map(Node::head).any(|it| spells(word, &it)),
            None => operands.next().and_then(Node::symbol).is_some_and(|it| spells(operand, &it)),
        }
    };
    static KEYWORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        Profile::all().iter().flat_map(|it| &it.signs.shapes).filter_map(|it| it.split(' ').next()).collect()
    });
    match &*head {
        "define" => None,
        "module" => form.children().find_map(by_tests),
        _ if !KEYWORDS.contains(&*head) => by_tests(form),
        _ => find(|it| it.shapes.iter().any(is_it)).or_else(|| by_tests(form)),
    }
}

/// A `cond-expand` that only tells the versions of one implementation apart.
fn by_tests(form: Node<'_>) -> Found {
    let clauses = has_head(&form, "cond-expand").then(|| form.children())?;
    let words = clauses.filter_map(|it| it.children().next()).flat_map(|it| it.descendants().chain([it]));
    let features: Vec<_> =
        words.filter_map(Node::symbol).filter(|it| !["and", "or", "not", "else"].contains(&&**it)).collect();
    features.first()?;
    find(|it| features.iter().all(|feature| it.tests.iter().any(|test| spells(test, feature))))
}

/// Whether a word fits a pattern, which may end in `*` for any rest.
fn spells(pattern: &str, word: &str) -> bool {
    pattern.strip_suffix('*').map_or(pattern == word, |start| word.starts_with(start))
}
