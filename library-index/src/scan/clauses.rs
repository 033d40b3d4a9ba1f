//! The shapes of import sets and export specifications.

use scheme_document::{Node, NodeKind, TextRange};

use crate::LibraryName;

/// What a bare symbol in an import names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ModuleNames {
    /// A module in scope, as in Chez.
    Local,
    /// A library, as in Chicken, where `a.b` is `(a b)`.
    Libraries,
}

/// The library inside an import set.
pub(super) fn imported(mut set: Node<'_>, modules: ModuleNames) -> Option<(LibraryName, TextRange)> {
    while let (Some(head), Some(inner)) = (set.head(), set.children().nth(1)) {
        let holds_a_set = LibraryName::from_node(inner).is_some() || inner.head().is_some();
        match &*head {
            "library" if holds_a_set => return Some((LibraryName::from_node(inner)?, inner.range())),
            "only" | "except" | "prefix" | "rename" if holds_a_set || set.children().nth(2).is_some() => {
                set = inner
            }
            "for" | "add-prefix" | "drop-prefix" | "alias" if holds_a_set => set = inner,
            _ => break,
        }
    }
    let name = match set.symbol() {
        Some(module) if modules == ModuleNames::Libraries => LibraryName::new(module.split('.')),
        _ => LibraryName::from_node(set)?,
    };
    Some((name, set.range()))
}

/// The module in Guile's `(a b)` or `((a b) #:select ...)`.
pub(super) fn used_module(spec: Node<'_>) -> Option<(LibraryName, TextRange)> {
    let name = spec.children().next().filter(|first| first.kind() == NodeKind::List).unwrap_or(spec);
    Some((LibraryName::from_node(name)?, name.range()))
}

/// The outer names in `a`, `(rename (a b) ...)`, `(rename a b)` or Guile's `(a . b)`.
pub(super) fn exported(spec: Node<'_>) -> Vec<Node<'_>> {
    let parts: Vec<Node> = spec.children().collect();
    let mut names = match parts[..] {
        [] => vec![spec],
        [_, dot, outer] if dot.kind() == NodeKind::Dot => vec![outer],
        _ if spec.head().as_deref() != Some("rename") => Vec::new(),
        [_, inner, outer] if inner.is_atom() => vec![outer],
        _ => parts.iter().filter_map(|pair| pair.children().nth(1)).collect(),
    };
    names.retain(|name| name.kind() == NodeKind::Symbol);
    names
}

/// The name in `a`, `(macro helper ...)` or `(syntax: macro helper ...)`.
pub(super) fn chicken_export(spec: Node<'_>) -> Option<Node<'_>> {
    match spec.head().as_deref() {
        Some("interface:") => None,
        Some("syntax:") => spec.children().nth(1),
        _ => spec.children().next().or(Some(spec)),
    }
}

/// Chez has a `module` form of the same shape, which defines no library.
pub(super) fn is_chicken_module(form: Node<'_>) -> bool {
    let imports = form.children().skip(3).filter(|form| form.head().as_deref() == Some("import"));
    let mut names = imports.flat_map(|import| import.children().skip(1)).filter_map(|set| {
        Some((imported(set, ModuleNames::Libraries)?.0, imported(set, ModuleNames::Local).is_none()))
    });
    names.any(|(name, is_bare)| match name.parts() {
        [only] if only == "scheme" => is_bare,
        parts => parts.first().is_some_and(|first| first == "chicken"),
    })
}
