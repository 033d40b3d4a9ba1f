//! The options with which a Guile file changes how its later symbols are read, such as `(read-set! keywords 'prefix)`.

use std::sync::{Arc, OnceLock};

use super::Case;
use crate::tree::Switches;
use crate::{KeywordStyle, Node, NodeKind, SyntaxTree, TextRange};

#[derive(Clone, Copy)]
enum Switch {
    /// The style that counts beside `#:name`.
    Keywords(Option<KeywordStyle>),
    Case(Case),
}

/// Whether a top-level form that a range touches changes how later symbols are read.
pub(crate) fn has_read_options(tree: &SyntaxTree, range: TextRange) -> bool {
    let node = tree.node_at(range.start());
    let first = std::iter::once(node).chain(node.ancestors()).filter(|it| it.parent().is_some()).last();
    let forms = std::iter::successors(first, |it| it.next_sibling());
    tree.lexis.rules().read_options
        && !switches(forms.take_while(|it| it.range().start() < range.end())).is_empty()
}

/// Those of some top-level forms, each with the index of the first node that it applies to.
fn switches<'t>(forms: impl Iterator<Item = Node<'t>>) -> Vec<(usize, Switch)> {
    let after = |form: Node| form.id().index() + form.descendants().len() + 1;
    let is_group =
        |form: &Node| matches!(form.children().next().map(Node::text), Some("eval-when" | "begin"));
    let forms = forms.flat_map(|form| {
        let inner = Some(form).filter(is_group).into_iter().flat_map(Node::children);
        inner.chain([form]).filter_map(move |it| Some((after(form), switch(it)?)))
    });
    forms.collect()
}

/// No option moves the ends of a token, so the finished nodes can be changed in place.
pub(super) fn apply(tree: &mut SyntaxTree) {
    let switches = switches(tree.root().children());
    if switches.is_empty() {
        return;
    }
    tree.switches = Switches::Other;
    let mut nodes = tree.nodes.take().unwrap_or_default();
    let (mut switches, mut style, mut case) = (switches.into_iter().peekable(), None, None);
    for (index, node) in Arc::make_mut(&mut nodes).iter_mut().enumerate() {
        while let Some((_, switch)) = switches.next_if(|(from, _)| *from <= index) {
            match switch {
                Switch::Keywords(new) => style = new,
                Switch::Case(new) => case = Some(new),
            }
        }
        let text = &tree.text[node.range];
        let is_keyword = match style {
            Some(KeywordStyle::Prefix) => text.starts_with(':'),
            Some(KeywordStyle::Suffix) => text.ends_with(':'),
            _ => false,
        };
        if node.kind == NodeKind::Symbol && is_keyword && text.len() > 1 {
            node.kind = NodeKind::Keyword;
        }
        node.case = case.unwrap_or(node.case);
        node.is_verbatim &= node.kind == NodeKind::Symbol && node.case == Case::Kept;
    }
    tree.nodes = OnceLock::from(nodes);
}

fn switch(form: Node<'_>) -> Option<Switch> {
    let has = |word: &str| form.descendants().any(|it| it.text() == word);
    Some(match form.children().next()?.text() {
        "read-set!" if has("keywords") && has("prefix") => Switch::Keywords(Some(KeywordStyle::Prefix)),
        "read-set!" if has("keywords") && has("postfix") => Switch::Keywords(Some(KeywordStyle::Suffix)),
        "read-set!" if has("keywords") && has("#f") => Switch::Keywords(None),
        "read-enable" if has("case-insensitive") => Switch::Case(Case::Folded),
        "read-disable" if has("case-insensitive") => Switch::Case(Case::Kept),
        "use-modules" | "define-module" if form.text().contains("srfi-88") && imports_srfi_88(form) => {
            Switch::Keywords(Some(KeywordStyle::Suffix))
        }
        _ => return None,
    })
}

/// That module sets the option when it is loaded.
fn imports_srfi_88(form: Node<'_>) -> bool {
    form.descendants().any(|name| name.children().map(Node::text).eq(["srfi", "srfi-88"]))
        && form.children().nth(1).is_some_and(|own| {
            form.head().as_deref() == Some("use-modules") || !own.text().contains("srfi-88")
        })
}
