//! Random structural edits against a naive model of the tree.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use scheme_document::*;

use crate::generate::{self, data};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    Replace,
    Remove,
    Wrap,
    Before(Spacing),
    After(Spacing),
    Append(Spacing),
    Reverse,
}

type Plan<'d> = Vec<(Node<'d>, Change)>;

fn changes(count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<(Index, Change)>> {
    let spacings = [Spacing::Matching, Spacing::SameLine, Spacing::OwnLine, Spacing::Paragraph];
    let all = spacings.into_iter().flat_map(|it| {
        [
            Change::Replace,
            Change::Remove,
            Change::Wrap,
            Change::Before(it),
            Change::After(it),
            Change::Append(it),
            Change::Reverse,
        ]
    });
    prop::collection::vec((any::<Index>(), select(all.collect::<Vec<_>>())), count)
}

/// Gives each change a node of its own that it applies to.
fn plan<'d>(base: &'d Document, changes: &[(Index, Change)]) -> Plan<'d> {
    let is_quoted =
        |node: &Node| node.parent().is_some_and(|it| matches!(it.kind(), NodeKind::Abbreviation(_)));
    let nodes: Vec<Node> = base.tree().root().descendants().filter(|node| !is_quoted(node)).collect();
    let mut plan = Plan::new();
    for (index, change) in changes.iter().filter(|_| !nodes.is_empty()) {
        let node = *index.get(&nodes);
        let applies = node.kind() == NodeKind::List || !matches!(change, Change::Append(_) | Change::Reverse);
        if applies && plan.iter().all(|(taken, _)| *taken != node) {
            plan.push((node, *change));
        }
    }
    plan
}

fn overlay<'d>(base: &'d Document, plan: &[(Node<'d>, Change)]) -> Overlay<'d> {
    let mut overlay = Overlay::new(base);
    for &(node, change) in plan {
        let new = Fragment::symbol("new");
        match change {
            Change::Replace => overlay.replace(node, new),
            Change::Remove => overlay.remove(node),
            Change::Wrap => overlay.wrap(node, "(new\n $0)"),
            Change::Before(spacing) => overlay.insert_before(node, new, spacing),
            Change::After(spacing) => overlay.insert_after(node, new, spacing),
            Change::Append(spacing) => overlay.append(node, new, spacing),
            Change::Reverse => {
                overlay.reorder(&node.children().collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>())
            }
        }
    }
    overlay
}

/// The data that a node should turn into.
fn model(node: Node, plan: &Plan) -> Vec<String> {
    let change = plan.iter().find(|(changed, _)| *changed == node).map(|(_, change)| *change);
    let mut children: Vec<Vec<String>> = node.children().map(|child| model(child, plan)).collect();
    match change {
        Some(Change::Reverse) => children.reverse(),
        Some(Change::Append(_)) => children.push(vec!["new".into()]),
        _ => {}
    }
    let own = if node.is_atom() {
        data(node)
    } else {
        format!("{:?}({})", node.kind(), children.concat().join(" "))
    };
    match change {
        Some(Change::Replace) => vec!["new".into()],
        Some(Change::Remove) => vec![],
        Some(Change::Wrap) => vec![format!("List(new {own})")],
        Some(Change::Before(_)) => vec!["new".into(), own],
        Some(Change::After(_)) => vec![own, "new".into()],
        _ => vec![own],
    }
}

/// The nodes that a change touches.
fn touched((node, change): (Node<'_>, Change)) -> Vec<Node<'_>> {
    let whole = |node| std::iter::once(node).chain(Node::descendants(node));
    let count = node.children().count();
    match change {
        Change::Replace | Change::Remove | Change::Wrap => whole(node).collect(),
        Change::Reverse => node
            .children()
            .enumerate()
            .filter(|(at, _)| 2 * at + 1 != count)
            .flat_map(|it| whole(it.1))
            .collect(),
        _ => vec![node],
    }
}

proptest! {
    #![proptest_config(generate::config(1000))]

    #[test]
    fn valid_code_is_edited_as_the_model_says(text in generate::program(), changes in changes(0..6)) {
        let base = Document::new(&*text, Lexis::Standard, None);
        let plan = plan(&base, &changes);
        let commit = overlay(&base, &plan).commit().unwrap();
        let new = SyntaxTree::parse(TextEdit::apply(&text, &commit.edits).unwrap(), Lexis::Standard);
        prop_assert_eq!(vec![data(new.root())], model(base.tree().root(), &plan));
        prop_assert!(!plan.is_empty() || commit.edits.is_empty());

        let dropped = plan.iter().filter(|(_, change)| matches!(change, Change::Remove | Change::Replace));
        let survives = |comment: &&Comment| dropped.clone().all(|(node, _)| !node.range().contains_range(comment.range));
        prop_assert_eq!(new.comments().len(), base.tree().comments().iter().filter(survives).count());
    }

    #[test]
    fn broken_code_is_edited_rightly_or_not_at_all(
        text in prop_oneof![generate::half_typed_program(), generate::junk()],
        changes in changes(0..3),
    ) {
        let base = Document::new(&*text, Lexis::Standard, None);
        let plan = plan(&base, &changes);
        match overlay(&base, &plan).commit() {
            Ok(commit) => prop_assert_eq!(vec![data(commit.document.tree().root())], model(base.tree().root(), &plan)),
            Err(error) => prop_assert!(!plan.is_empty() && error == EditError::Misread),
        }
    }

    #[test]
    fn ids_survive_changes_elsewhere(text in generate::program(), changes in changes(1..4)) {
        let base = Document::new(&*text, Lexis::Standard, None);
        let plan = plan(&base, &changes);
        let touched: Vec<Node> = plan.iter().copied().flat_map(touched).collect();
        let later = overlay(&base, &plan).commit().unwrap().document;
        for node in base.tree().nodes() {
            let id = base.stable_id(node).unwrap();
            let Some(now) = later.resolve(id) else {
                prop_assert!(touched.contains(&node), "{:?} lost its id in {:?}", node, later.text());
                continue;
            };
            prop_assert_eq!((later.stable_id(now), now.kind()), (Some(id), node.kind()));
            let is_intact = !touched.contains(&node) && node.descendants().all(|inner| !touched.contains(&inner));
            prop_assert!(!is_intact || data(now) == data(node));
        }
    }

    #[test]
    fn overlays_merge_exactly_when_they_touch_different_nodes(
        text in generate::program(), first in changes(1..3), second in changes(1..3),
    ) {
        let base = Document::new(&*text, Lexis::Standard, None);
        let (first, second) = (plan(&base, &first), plan(&base, &second));
        let taken: Vec<Node> = first.iter().copied().flat_map(touched).collect();
        let are_apart = second.iter().copied().flat_map(touched).all(|node| !taken.contains(&node));
        let mut merged = overlay(&base, &first);
        prop_assert_eq!(merged.merge(overlay(&base, &second)).is_ok(), are_apart);
        let expected = if are_apart { [second, first].concat() } else { first };
        prop_assert_eq!(merged.commit().unwrap().edits, overlay(&base, &expected).commit().unwrap().edits);
    }
}
