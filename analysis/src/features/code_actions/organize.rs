//! Merges and sorts imports. Comments move with the sets that they are about.

use rustc_hash::FxHashSet;
use scheme_document::{Document, Node, NodeKind, Overlay, Spacing, TextEdit, TextRange, TextSize};
use scheme_expander::Library;
use scheme_library_index::{ImportSet, ImportStep, LibraryKind};

use super::site::Site;
use super::unused_import::{comment_after, import_of, reaches};
use super::{ActionKind, CodeAction};

/// With a `cursor`, there is an action only if that is at or above the imports of its library or program.
pub(super) fn action(site: &Site, cursor: Option<TextRange>) -> Option<CodeAction> {
    let written = clauses(site.document());
    let head = |clause: &Node| {
        let library = clause.parent().filter(|it| it.parent().is_some() && it.previous_sibling().is_some());
        TextRange::new(library.map_or(TextSize::new(0), |it| it.range().start()), clause.range().end())
    };
    let is_near = cursor.is_none_or(|cursor| written.iter().any(|it| head(it).intersect(cursor).is_some()));
    if !is_near || written.iter().any(|it| it.has_error()) {
        return None;
    }
    let has_effects = |set: &Node| {
        let import = import_of(site, *set);
        import.is_none_or(|it| {
            reaches(site.snapshot, &site.unit, it, |unit| unit.libraries().iter().any(Library::has_effects))
        })
    };
    let ordered: FxHashSet<Vec<Word>> =
        written.iter().flat_map(|it| sets(*it)).filter(has_effects).map(library_of).collect();

    let joined = step(site.document(), join)?;
    let merged = step(&joined, merge)?;
    let sorted = step(&merged, |overlay, clause| sort(overlay, clause, &ordered))?;
    let result = [sorted, merged]
        .into_iter()
        .find(|it| it.text() == site.document().text() || site.means_the_same(it))?;
    let edit = TextEdit::between(site.document().text(), result.text())?;
    Some(site.action(ActionKind::OrganizeImports, "Organize imports".into(), vec![edit]))
}

fn step(document: &Document, change: impl for<'d> Fn(&mut Overlay<'d>, Node<'d>)) -> Option<Document> {
    let mut overlay = Overlay::new(document);
    clauses(document).into_iter().for_each(|clause| change(&mut overlay, clause));
    Some(overlay.commit().ok()?.document)
}

/// The `import` forms at the top level of the file and of its libraries.
fn clauses(document: &Document) -> Vec<Node<'_>> {
    let is_unit = |form: &Node| {
        LibraryKind::of(*form).is_some_and(LibraryKind::is_standard)
            || form.head().as_deref() == Some("top-level-program")
    };
    let forms = document.tree().root().children();
    let inner = forms.clone().filter(is_unit).flat_map(|it| it.children().skip(1));
    forms.chain(inner).filter(is_clause).collect()
}

fn is_clause(form: &Node<'_>) -> bool {
    form.head().as_deref() == Some("import") && sets(*form).all(|set| set.kind() == NodeKind::List)
}

fn sets(clause: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    clause.children().skip(1)
}

/// Moves the sets of the clauses that directly follow into the first, up to one that has a comment.
fn join<'d>(overlay: &mut Overlay<'d>, clause: Node<'d>) {
    let continues = |next: &Node| {
        next.previous_sibling().is_some_and(|before| {
            let line = next.tree().text()[next.range().end().into()..].lines().next().unwrap_or_default();
            let stretch = TextRange::new(before.range().end(), next.range().end() + TextSize::of(line));
            is_clause(&before) && is_clause(next) && !has_comment(*next, stretch)
        })
    };
    if !continues(&clause) {
        for next in std::iter::successors(clause.next_sibling(), |it| it.next_sibling()).take_while(continues)
        {
            sets(next).for_each(|set| overlay.append(clause, set, Spacing::OwnLine));
            overlay.remove(next);
        }
    }
}

/// Drops repeated sets, gathers the `only` sets of one library in the first, and drops those beside the whole library.
/// A set with a comment stays, since the comment would be left to another.
fn merge<'d>(overlay: &mut Overlay<'d>, clause: Node<'d>) {
    let inner = |set| only(set).map(|(inner, _)| inner).filter(|it| !it.is_atom());
    let all: Vec<_> = sets(clause).map(|set| (set, words(set), inner(set).map(words))).collect();
    let mut listed = FxHashSet::default();
    for (index, (set, whole, source)) in all.iter().enumerate() {
        let is_movable = !is_commented(*set);
        let first =
            all.iter().find(|(_, _, other)| other.is_some() && other == source).map(|(first, ..)| *first);
        let new_names = set.children().skip(2).filter(|name| listed.insert((source.clone(), name.text())));
        let new_names: Vec<Node> = new_names.collect();
        let covering = all.iter().position(|(_, other, _)| Some(other) == source.as_ref());
        match first {
            _ if !is_movable => {}
            _ if all[..index].iter().any(|(_, other, _)| other == whole) || covering.is_some() => {
                overlay.remove(*set)
            }
            Some(first) if first != *set => {
                new_names.into_iter().for_each(|name| overlay.append(first, name, Spacing::SameLine));
                overlay.remove(*set);
            }
            _ => {}
        }
    }
}

/// Sorts by library name. The libraries in `ordered` take their places in the order that they had.
fn sort<'d>(overlay: &mut Overlay<'d>, clause: Node<'d>, ordered: &FxHashSet<Vec<Word>>) {
    let is_ordered = |set: &Node| ordered.contains(&library_of(*set));
    let mut sorted: Vec<Node> = sets(clause).collect();
    sorted.sort_by_cached_key(|set| library_of(*set));
    let mut in_turn = sets(clause).filter(is_ordered);
    for set in sorted.iter_mut().filter(|set| is_ordered(set)) {
        *set = in_turn.next().unwrap_or(*set);
    }
    overlay.reorder(&sorted);
    for (_, mut names) in sorted.into_iter().filter_map(only) {
        names.sort_by_key(|name| name.text());
        if names.iter().all(|name| name.kind() == NodeKind::Symbol) {
            overlay.reorder(&names);
        }
    }
}

/// The set inside an `only`, and the names that it selects.
fn only(set: Node<'_>) -> Option<(Node<'_>, Vec<Node<'_>>)> {
    if let (inner, ImportStep::Only(names)) = ImportStep::read(set)? { Some((inner, names)) } else { None }
}

/// A part of a name. Numbers, also in SRFI 97's form `:1`, sort by value.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Word(Option<u64>, String);

fn words(form: Node<'_>) -> Vec<Word> {
    let word = |node: Node| match node.kind() {
        NodeKind::List => Word(None, format!("({}", node.children().count())),
        _ => Word(node.text().trim_start_matches(':').parse().ok(), node.text().into()),
    };
    form.descendants().map(word).collect()
}

fn library_of(set: Node<'_>) -> Vec<Word> {
    words(ImportSet::read(set, |_| false).source)
}

/// Whether there is a comment in a set, on the lines above it or at the end of its line.
fn is_commented(set: Node<'_>) -> bool {
    let before = set.previous_sibling().map(|it| comment_after(it).unwrap_or(it.range()).end());
    comment_after(set).is_some()
        || has_comment(set, TextRange::new(before.unwrap_or(set.range().start()), set.range().end()))
}

fn has_comment(node: Node<'_>, range: TextRange) -> bool {
    node.tree().comments().iter().any(|comment| range.contains(comment.range.start()))
}
