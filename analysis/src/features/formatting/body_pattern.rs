//! Reads from a macro's definition how many operands come before its body.

use scheme_document::{Abbreviation, IndentStyle, Node, NodeKind};

/// How much of a definition is looked at.
const MAX_NODES: usize = 20_000;

type Styles<'a, 't> = &'a dyn Fn(Node<'t>) -> IndentStyle;

/// The style of the macro whose binder is `keyword`, if one of its patterns ends in a body.
pub(super) fn style<'t>(keyword: Node<'t>, styles: Styles<'_, 't>) -> Option<IndentStyle> {
    let parent = keyword.parent()?;
    // `(define-macro (keyword . pattern) ...)` and `(define-syntax-rule (keyword . pattern) ...)`
    let is_header = keyword.previous_sibling().is_none()
        && parent.previous_sibling().is_some_and(|it| it.text().starts_with("def"));
    let definition = if is_header { parent.parent()? } else { parent };
    if definition.descendants().len() > MAX_NODES {
        return None;
    }
    let is_dispatch = |form: &Node| matches!(form.head().as_deref(), Some("syntax-rules" | "syntax-case"));
    // A dispatch that is applied to the whole use is the last one that no other holds.
    let mut dispatches = definition.descendants().filter(is_dispatch);
    let dispatch =
        dispatches.rfind(|it| !it.ancestors().take_while(|it| *it != definition).any(|it| is_dispatch(&it)));
    let rules = dispatch
        .into_iter()
        .flat_map(|it| it.children().skip(2))
        .filter_map(|rule| Some((rule.children().next()?, rule)));
    let rules = rules.chain(is_header.then_some((parent, definition)));
    let mut counts: Vec<(usize, Node)> = rules
        .filter_map(|(pattern, rule)| Some((operands_before_body(pattern, rule, styles)?, pattern)))
        .collect();
    counts.sort_by_key(|(count, _)| *count);
    let is_named = |pattern: Node| pattern.children().nth(1).is_some_and(|it| it.kind() == NodeKind::Symbol);
    match counts.first()? {
        (1, first) if !is_named(*first) && counts.iter().any(|(count, it)| *count == 2 && is_named(*it)) => {
            Some(IndentStyle::Let)
        }
        (count, _) => u32::try_from(*count).ok().map(IndentStyle::Body),
    }
}

/// A body is a repeated last variable that is called so, or that the rule puts where another form has its body.
fn operands_before_body<'t>(pattern: Node<'t>, rule: Node<'t>, styles: Styles<'_, 't>) -> Option<usize> {
    let operands: Vec<Node> = pattern.children().skip(1).collect();
    let (before, repeated) = match &operands[..] {
        [before @ .., dot, rest] if dot.kind() == NodeKind::Dot => (before, *rest),
        [before @ .., repeated, ellipsis] if ellipsis.text() == "..." => (before, *repeated),
        _ => return None,
    };
    if repeated.kind() != NodeKind::Symbol || before.iter().any(|it| it.text() == "...") {
        return None;
    }
    let is_named_body = |name: &Node| name.is_atom() && name.text().to_ascii_lowercase().contains("body");
    let uses = rule.descendants().filter(|it| it.text() == repeated.text() && it.parent() != Some(pattern));
    let in_templates = uses.filter_map(|used| {
        let body = body_before(used, styles)?;
        Some(before.iter().rev().zip(body.iter().rev()).take_while(|(a, b)| a.text() == b.text()).count())
    });
    let by_name =
        is_named_body(&repeated).then(|| before.iter().rev().take_while(|it| is_named_body(it)).count());
    Some(before.len() - in_templates.chain(by_name).max()?)
}

/// If a variable is spliced into a body, the forms of that body before it.
fn body_before<'t>(used: Node<'t>, styles: Styles<'_, 't>) -> Option<Vec<Node<'t>>> {
    let splice =
        used.parent().filter(|it| it.kind() == NodeKind::Abbreviation(Abbreviation::UnquoteSplicing));
    let is_dot = |node: &Node| node.kind() == NodeKind::Dot;
    let is_spliced = used.next_sibling().is_some_and(|it| it.text() == "...")
        || used.previous_sibling().is_some_and(|it| is_dot(&it));
    let element = splice.or(is_spliced.then_some(used))?;
    let before: Vec<Node> =
        element.parent()?.children().take_while(|it| *it != element && !is_dot(it)).collect();
    let operands = match styles(*before.first().filter(|it| it.kind() == NodeKind::Symbol)?) {
        IndentStyle::Body(count) => usize::try_from(count).ok()?,
        IndentStyle::Let => 1 + usize::from(before.len() > 2 && before.get(1)?.is_atom()),
        IndentStyle::Definition => 1,
        _ => return None,
    };
    Some(before.get(operands + 1..)?.to_vec())
}
