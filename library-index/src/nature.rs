//! Tells from a module's text alone which of its exports are variables, for importers that cannot wait for its expansion.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use scheme_document::{Node, SyntaxTree, TextRange};

/// What an exported name seems to be. They are ordered by how much an importer needs its definition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Nature {
    /// A plain definition makes it.
    Variable,
    /// It is imported, a macro defines it, or its library was not looked at so closely.
    #[default]
    Unclear,
    /// A form such as `define-syntax` makes it.
    Macro,
}

static DEFINERS: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let rows = include_str!("../data/definers.txt").lines().filter(|line| !line.starts_with(';'));
    let rows = rows.filter_map(|line| line.split_once(' '));
    rows.flat_map(|(what, keywords)| keywords.split(' ').map(move |keyword| (keyword, what))).collect()
});

/// Whether [`definitions`] looks past the first operand of a form with this keyword.
pub(crate) fn reads_whole(keyword: &str) -> bool {
    DEFINERS.get(keyword) == Some(&"variables")
}

/// Whether each syntax error lies in a definition that has swallowed no other form, or is a bracket too many after one. While
/// such a definition is being typed, its module's importers need not be analysed again.
pub(crate) fn errors_hide_nothing(tree: &SyntaxTree) -> bool {
    let may_export = |head: Cow<'_, str>| head.ends_with("-public") || head.contains("export");
    let is_harmless = |form: Node<'_>, error: TextRange| {
        (form.range().contains_range(error) || matches!(&tree.text()[error], ")" | "]"))
            && definitions(form).is_some_and(|it| !it.is_empty())
            && !form.text().contains("\n(")
            && !form.descendants().filter_map(Node::head).any(may_export)
    };
    tree.errors().iter().all(|error| {
        let started = tree.root().children().take_while(|it| it.range().start() <= error.range.start());
        started.last().is_some_and(|form| is_harmless(form, error.range))
    })
}

/// The names that a top-level form defines. `None` if its keyword is not known.
pub(crate) fn definitions(form: Node<'_>) -> Option<Vec<(Cow<'_, str>, Nature)>> {
    let target = || std::iter::successors(form.children().nth(1), |it| it.children().next()).last();
    let named = |nature| Vec::from_iter(target().and_then(Node::symbol).map(|name| (name, nature)));
    Some(match *DEFINERS.get(&*form.head()?)? {
        "variable" => named(Nature::Variable),
        "macro" => named(Nature::Macro),
        "variables" => form.descendants().filter_map(Node::symbol).map(|it| (it, Nature::Variable)).collect(),
        _ => Vec::new(),
    })
}
