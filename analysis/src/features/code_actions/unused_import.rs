//! Removes imports that are unused or repeated, and tells when that cannot change what a program does.

use rustc_hash::FxHashSet;
use scheme_dialects::Conformance;
use scheme_document::{CommentKind, Document, Node, NodeKind, Overlay, TextEdit, TextRange};
use scheme_expander::tree::{Expr, ExprKind};
use scheme_expander::{Code, Import, Library, Unit, UnitId};
use scheme_library_index::{ImportStep, LibraryKind};

use super::site::Site;
use super::{ActionKind, CodeAction};
use crate::span::encloses;
use crate::{Diagnostic, Snapshot};

/// What a diagnostic points at.
#[derive(Clone, Copy)]
struct Target<'t> {
    /// The set that is an operand of `import`.
    set: Node<'t>,
    /// A name in an `only` within it, if not the whole set is meant.
    name: Option<Node<'t>>,
}

/// Whether the last import of a library that may have effects is removed.
#[derive(Clone, Copy, PartialEq)]
enum Caution {
    AsAsked,
    KeepEffects,
}

pub(super) fn action(site: &Site, needless: &Diagnostic) -> Option<CodeAction> {
    let target = target(site, needless)?;
    let import = import_of(site, target.set)?;
    let library = site.node_of(import.name_span)?.text().split_whitespace().collect::<Vec<_>>().join(" ");
    let title = match target.name {
        Some(name) => format!("Remove unused import `{}` from {library}", name.text()),
        None if needless.code == Code::DuplicateImport => format!("Remove repeated import of {library}"),
        None if may_have_effects(site, import) && !is_imported_again(site, target.set, &[]) => {
            format!("Remove unused import {library}, which may have effects")
        }
        None => format!("Remove unused import {library}"),
    };
    let document = without(site, &removal(site, &[target], Caution::AsAsked))?;
    let edit = TextEdit::between(site.document().text(), document.text())?;
    Some(site.action(ActionKind::QuickFix, title, vec![edit]))
}

pub(super) fn safe_edits(site: &Site, found: &[Diagnostic]) -> Option<Vec<TextEdit>> {
    let is_whole = !lacks_code(&site.unit);
    let is_trusted = |it: &&Diagnostic| it.code != Code::UnusedImport || is_whole;
    let targets: Vec<Target> = found.iter().filter(is_trusted).filter_map(|it| target(site, it)).collect();
    let checked = |targets: &[Target]| {
        let document = without(site, &removal(site, targets, Caution::KeepEffects))?;
        let edit = TextEdit::between(site.document().text(), document.text())?;
        site.means_the_same(&document).then(|| vec![edit])
    };
    checked(&targets).or_else(|| {
        let safe: Vec<Target> = targets.iter().copied().filter(|it| checked(&[*it]).is_some()).collect();
        checked(&safe).or_else(|| checked(safe.get(..1)?))
    })
}

/// The written import that a set holds.
pub(super) fn import_of<'s>(site: &'s Site, set: Node<'_>) -> Option<&'s Import> {
    site.unit.imports().iter().find(|it| encloses(site.span(set), it.name_span))
}

/// Whether `holds` is true of the unit of an imported library, or of one that it imports in turn. A library that is
/// missing, or in another implementation's dialect, counts as if it were.
pub(super) fn reaches(
    snapshot: &Snapshot,
    importer: &Unit,
    import: &Import,
    holds: impl Fn(&Unit) -> bool,
) -> bool {
    let is_missing = |unit: &Unit, import: &Import| {
        unit.diagnostics().iter().any(|it| it.code == Code::LibraryNotFound && it.span == import.name_span)
    };
    let (mut pending, mut seen): (Vec<UnitId>, _) = (import.unit.into_iter().collect(), FxHashSet::default());
    while let Some(id) = pending.pop() {
        let Some(unit) = snapshot.unit(id) else { return true };
        let is_known = unit.profile().conformance != Conformance::Unknown
            && !unit.imports().iter().any(|it| is_missing(&unit, it));
        if !is_known || holds(&unit) {
            return true;
        }
        pending.extend(unit.imports().iter().filter_map(|it| it.unit).filter(|it| seen.insert(*it)));
    }
    is_missing(importer, import)
}

/// Whether part of a unit's body seems to be out of sight, where it may use any import.
fn lacks_code(unit: &Unit) -> bool {
    let is_sign = |code| matches!(code, Code::UndefinedExport | Code::LoadFileNotFound);
    unit.may_lack_code() || unit.diagnostics().iter().any(|it| is_sign(it.code))
}

fn may_have_effects(site: &Site, import: &Import) -> bool {
    reaches(site.snapshot, &site.unit, import, |unit| {
        unit.libraries().iter().any(Library::has_effects)
            || unit.statements().iter().any(|it| calls(&it.value))
    })
}

/// Whether evaluating an expression may call or assign anything.
fn calls(expr: &Expr) -> bool {
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        match expr.kind {
            ExprKind::Call(_) | ExprKind::Assign(..) | ExprKind::Unknown(..) | ExprKind::Intrinsic(..) => {
                return true;
            }
            ExprKind::Lambda(_) => {}
            _ => expr.for_each_child(|child| pending.push(child)),
        }
    }
    false
}

fn target<'t>(site: &'t Site, found: &Diagnostic) -> Option<Target<'t>> {
    let node = site
        .node(found.range)
        .filter(|_| matches!(found.code, Code::UnusedImport | Code::DuplicateImport))?;
    let is_clause = |form: Node| site.keyword(form).as_deref() == Some("import");
    let set = [node].into_iter().chain(node.ancestors()).find(|it| it.parent().is_some_and(is_clause))?;
    let is_name = node.kind() == NodeKind::Symbol && node != set;
    (is_name || node == set).then_some(Target { set, name: is_name.then_some(node) })
}

/// The nodes that have to go.
fn removal<'t>(site: &'t Site, targets: &[Target<'t>], caution: Caution) -> Vec<Node<'t>> {
    let (mut sets, mut parts): (Vec<Node>, Vec<Node>) = Default::default();
    for &Target { set, name } in targets.iter().rev() {
        parts.extend(name.into_iter().flat_map(|name| mentions(site, set, name)));
        let is_emptied = |only: Node| only.children().skip(2).all(|it| parts.contains(&it));
        let is_harmless = || {
            (name.is_none() && caution == Caution::AsAsked)
                || is_imported_again(site, set, &sets)
                || import_of(site, set).is_some_and(|import| !may_have_effects(site, import))
        };
        let is_last =
            set.parent().is_some_and(|it| it.children().skip(1).all(|it| it == set || sets.contains(&it)));
        // A program is known by its `import`, which R7RS does not allow to be empty.
        let is_needed = is_last
            && set.parent().is_some_and(|it| {
                it.parent().is_some_and(|it| it.parent().is_none()) && it.previous_sibling().is_none()
            });
        if name.and_then(Node::parent).is_none_or(is_emptied)
            && !is_needed
            && !sets.contains(&set)
            && is_harmless()
        {
            sets.push(set);
        }
    }
    parts.retain(|part| !part.ancestors().any(|it| sets.contains(&it)));
    for &set in &sets {
        let is_optional = |clause: &Node| {
            clause.parent().and_then(LibraryKind::of).is_none_or(|it| it.fixed_clauses().is_empty())
        };
        let emptied =
            set.parent().filter(|it| is_optional(it) && it.children().skip(1).all(|it| sets.contains(&it)));
        let has_comment =
            |it: &Node| it.tree().comments().iter().any(|comment| it.range().contains_range(comment.range));
        parts.push(emptied.filter(|it| !has_comment(it)).unwrap_or(set));
    }
    parts
}

/// The file without these nodes and the comments that end their lines, which would seem to be about what is left.
pub(super) fn without(site: &Site, nodes: &[Node<'_>]) -> Option<Document> {
    let erase = |node: &Node| {
        Some(TextEdit {
            range: TextRange::new(node.range().end(), comment_after(*node)?.end()),
            text: String::new(),
        })
    };
    let mut edits: Vec<TextEdit> = nodes.iter().filter_map(erase).collect();
    edits.sort_by_key(|it| it.range.start());
    edits.dedup();
    let bare = site.document().edited(&edits, None)?;
    let mut overlay = Overlay::new(&bare);
    for node in nodes {
        overlay.remove(bare.tree().node(node.id())?);
    }
    Some(overlay.commit().ok()?.document)
}

/// The line comment that directly follows a node on its line.
pub(super) fn comment_after(node: Node<'_>) -> Option<TextRange> {
    let (tree, end) = (node.tree(), node.range().end());
    let next = tree.comments().get(tree.comments().partition_point(|it| it.range.start() < end))?;
    let gap = &tree.text()[TextRange::new(end, next.range.start())];
    (next.kind == CommentKind::Line && gap.trim_matches([' ', '\t']).is_empty()).then_some(next.range)
}

/// A name in an `only`, and the renamings and lists around it that would be left to name nothing.
fn mentions<'t>(site: &Site, set: Node<'t>, name: Node<'t>) -> Vec<Node<'t>> {
    let meaning = |node: Node| site.references(node).first().map(|it| it.binding);
    let outer = name.ancestors().skip(1).take_while(|it| Some(*it) != set.parent());
    let operands = outer.flat_map(|it| it.children().skip(2));
    let same = operands.filter(|it| {
        meaning(it.children().next().unwrap_or(*it)).is_some_and(|it| Some(it) == meaning(name))
    });
    [name].into_iter().chain(same).collect()
}

/// Whether a set's library is still imported beside it, once `removed` are gone.
fn is_imported_again(site: &Site, set: Node<'_>, removed: &[Node<'_>]) -> bool {
    let library = |set| import_of(site, set).map(|it| &it.library);
    let beside = set.parent().and_then(Node::parent).into_iter().flat_map(Node::children);
    let mut others =
        beside.filter(|it| it.head().as_deref() == Some("import")).flat_map(|it| it.children().skip(1));
    // An import for expansion alone does not run the library.
    others.any(|it| {
        it != set
            && !removed.contains(&it)
            && !matches!(ImportStep::read(it), Some((_, ImportStep::For)))
            && library(it) == library(set)
    })
}
