//! Structural edits: changes to nodes, kept in an overlay until they are printed, read again and checked.

mod error;
mod fragment;
mod output;
mod printer;
mod sequence;

use std::collections::BTreeMap;

pub use error::EditError;
pub use fragment::Fragment;

use crate::{Document, Node, NodeId, TextEdit, shape};

/// Changes to the nodes of a document, which itself never changes.
///
/// All nodes are those of the base document, whatever has been recorded so far. A change inside a node that is
/// replaced or removed shows only where a [`Fragment`] carries that node. A change that cannot be made is
/// reported by [`commit`](Self::commit).
///
/// ```
/// use scheme_document::{Document, Fragment, Lexis, Overlay};
///
/// let document = Document::new("(display (* 2 x)) ; twice", Lexis::default(), Some(3));
/// let call = document.tree().root().children().next().unwrap();
/// let product = call.children().nth(1).unwrap();
///
/// let mut overlay = Overlay::new(&document);
/// overlay.replace(product, Fragment::symbol("y"));
/// overlay.replace(call, Fragment::template("(let ((y $0))\n  $1)", [product.into(), call.into()]));
/// let commit = overlay.commit().unwrap();
/// assert_eq!(commit.document.text(), "(let ((y (* 2 x)))\n  (display y)) ; twice");
/// assert_eq!(commit.version, Some(3));
/// ```
#[derive(Clone, Debug)]
pub struct Overlay<'d> {
    base: &'d Document,
    changes: BTreeMap<NodeId, Changes<'d>>,
    error: Option<EditError>,
}

/// What sets an inserted fragment off from its neighbour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Spacing {
    /// Whichever of the others the neighbour has.
    #[default]
    Matching,
    /// A space.
    SameLine,
    /// A line break.
    OwnLine,
    /// A blank line.
    Paragraph,
}

/// The checked result of an [`Overlay`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Commit {
    /// The version of the document that the edits apply to.
    pub version: Option<i32>,
    /// The edits, in order and not overlapping.
    pub edits: Vec<TextEdit>,
    /// The document after the edits. It has no version.
    pub document: Document,
}

/// Everything recorded for one node.
#[derive(Clone, Debug, Default)]
struct Changes<'d> {
    fate: Fate<'d>,
    /// The sibling that is printed in its place.
    occupant: Option<Node<'d>>,
    before: Vec<Insertion<'d>>,
    after: Vec<Insertion<'d>>,
    appended: Vec<Insertion<'d>>,
}

type Insertion<'d> = (Fragment<'d>, Spacing);

#[derive(Clone, Debug, Default, PartialEq)]
enum Fate<'d> {
    #[default]
    Kept,
    Removed,
    Replaced(Fragment<'d>),
}

impl<'d> Overlay<'d> {
    /// An overlay with no changes.
    pub fn new(base: &'d Document) -> Overlay<'d> {
        Overlay { base, changes: BTreeMap::new(), error: None }
    }

    /// Whether nothing has been recorded.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.error.is_none()
    }

    /// Puts a fragment in a node's place. Recording the same replacement twice is harmless.
    pub fn replace(&mut self, node: Node<'d>, fragment: impl Into<Fragment<'d>>) {
        self.decide(node, Fate::Replaced(fragment.into()));
    }

    /// Puts a node inside a template, where it is `$0`. See [`Fragment::template`].
    pub fn wrap(&mut self, node: Node<'d>, template: &str) {
        self.replace(node, Fragment::template(template, [node.into()]));
    }

    /// Removes a node with the blank space it needed. The comments around it stay.
    pub fn remove(&mut self, node: Node<'d>) {
        self.decide(node, Fate::Removed);
    }

    /// Inserts before a node. On a line of its own, the fragment goes above the comments on that node.
    pub fn insert_before(&mut self, node: Node<'d>, fragment: impl Into<Fragment<'d>>, spacing: Spacing) {
        self.require(node.parent().is_some(), EditError::Misplaced);
        self.changes_of(node).before.push((fragment.into(), spacing));
    }

    /// Inserts after a node, and after what was inserted there earlier.
    pub fn insert_after(&mut self, node: Node<'d>, fragment: impl Into<Fragment<'d>>, spacing: Spacing) {
        self.require(node.parent().is_some(), EditError::Misplaced);
        self.changes_of(node).after.push((fragment.into(), spacing));
    }

    /// Adds a last element to a bracketed form, or a last form to the root.
    pub fn append(&mut self, parent: Node<'d>, fragment: impl Into<Fragment<'d>>, spacing: Spacing) {
        self.require(!parent.is_atom(), EditError::Misplaced);
        self.changes_of(parent).appended.push((fragment.into(), spacing));
    }

    /// Puts some children of one form into the given order, in the places that they now take up. Each takes
    /// along its own changes, the comment lines directly above it and the comment that ends its line.
    pub fn reorder(&mut self, siblings: &[Node<'d>]) {
        let mut places = siblings.to_vec();
        places.sort_by_key(|place| place.id());
        let are_siblings =
            places.windows(2).all(|pair| pair[0] != pair[1] && pair[0].parent() == pair[1].parent());
        self.require(are_siblings, EditError::Misplaced);
        for (place, &occupant) in
            places.into_iter().zip(siblings).filter(|(place, occupant)| place != *occupant)
        {
            let earlier = self.changes_of(place).occupant.replace(occupant);
            self.require(earlier.is_none(), EditError::Conflict(place.range()));
        }
    }

    /// Adds the changes of another overlay on the same base, if the two touch different nodes. Replacing,
    /// removing, moving or carrying a node touches all that is in it.
    ///
    /// # Errors
    ///
    /// On a conflict, or if `other` has another base or an error of its own, nothing is added.
    pub fn merge(&mut self, other: Overlay<'d>) -> Result<(), EditError> {
        other.error.clone().map_or(Ok(()), Err)?;
        if !std::sync::Arc::ptr_eq(self.base.tree(), other.base.tree()) {
            return Err(EditError::ForeignNode);
        }
        let (ours, theirs) = (self.touched(), other.touched());
        for (one, another) in [(&ours, &theirs), (&theirs, &ours)] {
            for (node, reach) in one.values() {
                let last = node.descendants().next_back().filter(|_| *reach == Reach::Whole).unwrap_or(*node);
                if let Some((_, (both, _))) = another.range(node.id()..=last.id()).next() {
                    return Err(EditError::Conflict(both.range()));
                }
            }
        }
        self.changes.extend(other.changes);
        Ok(())
    }

    /// The same changes on a later version of the base, found there by their [`StableId`](crate::StableId)s.
    ///
    /// # Errors
    ///
    /// [`EditError::Stale`] if a node that it touches is gone, or has been edited where that matters.
    pub fn rebase<'n>(&self, later: &'n Document) -> Result<Overlay<'n>, EditError> {
        self.error.clone().map_or(Ok(()), Err)?;
        let find = |node: Node<'d>| later.resolve(self.base.stable_id(node)?);
        let mut moved = BTreeMap::new();
        for (id, (node, reach)) in self.touched() {
            let is_intact = |now: &Node| reach == Reach::Itself || now.text() == node.text();
            let now = find(node).filter(is_intact).filter(|now| now.parent() == node.parent().and_then(find));
            moved.insert(id, now.ok_or(EditError::Stale(node.range()))?);
        }
        // Every node in a change is a touched one, so these lookups succeed.
        let node = |id: NodeId| moved.get(&id).copied().unwrap_or(later.tree().root());
        let fragment = |fragment: &Fragment<'d>| fragment.map_nodes(|carried| node(carried.id()));
        let insertions =
            |all: &[Insertion<'d>]| all.iter().map(|(it, spacing)| (fragment(it), *spacing)).collect();
        let changes = self.changes.iter().map(|(&id, old)| {
            let fate = match &old.fate {
                Fate::Kept => Fate::Kept,
                Fate::Removed => Fate::Removed,
                Fate::Replaced(by) => Fate::Replaced(fragment(by)),
            };
            let (before, after, appended) =
                (insertions(&old.before), insertions(&old.after), insertions(&old.appended));
            (
                node(id).id(),
                Changes { fate, occupant: old.occupant.map(|it| node(it.id())), before, after, appended },
            )
        });
        Ok(Overlay { base: later, changes: changes.collect(), error: None })
    }

    /// Prints the changed tree with untouched text kept byte for byte, reads it again, and gives the edits if it
    /// is the intended tree and has no more syntax errors than the base.
    ///
    /// # Errors
    ///
    /// The first change that could not be recorded or printed, or [`EditError::Misread`].
    pub fn commit(&self) -> Result<Commit, EditError> {
        self.error.clone().map_or(Ok(()), Err)?;
        let old = self.base.tree();
        let (edits, intended) = printer::print(old, &self.changes)?;
        let new = old.reread(TextEdit::apply(old.text(), &edits).ok_or(EditError::Misread)?);
        if new.errors().len() > old.errors().len() || !shape::marks(&new).eq(intended) {
            return Err(EditError::Misread);
        }
        Ok(Commit {
            version: self.base.version(),
            document: self.base.succeeded_by(new, &edits, None),
            edits,
        })
    }

    fn decide(&mut self, node: Node<'d>, fate: Fate<'d>) {
        self.require(node.parent().is_some(), EditError::Misplaced);
        let current = &mut self.changes_of(node).fate;
        let is_free = *current == Fate::Kept || *current == fate;
        *current = fate;
        self.require(is_free, EditError::Conflict(node.range()));
    }

    fn changes_of(&mut self, node: Node<'d>) -> &mut Changes<'d> {
        self.require(std::ptr::eq(node.tree(), &**self.base.tree()), EditError::ForeignNode);
        self.changes.entry(node.id()).or_default()
    }

    fn require(&mut self, holds: bool, otherwise: EditError) {
        if !holds {
            self.error.get_or_insert(otherwise);
        }
    }

    fn touched(&self) -> BTreeMap<NodeId, (Node<'d>, Reach)> {
        let changed = self.changes.iter().filter_map(|(&id, changes)| {
            let stays = changes.fate == Fate::Kept && changes.occupant.is_none();
            Some((self.base.tree().node(id)?, if stays { Reach::Itself } else { Reach::Whole }))
        });
        let carried = self.changes.values().flat_map(Changes::fragments).flat_map(Fragment::nodes);
        changed.chain(carried.map(|node| (node, Reach::Whole))).map(|touch| (touch.0.id(), touch)).collect()
    }
}

/// How much of a node a change lays claim to.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Itself,
    Whole,
}

impl<'d> Changes<'d> {
    fn fragments(&self) -> impl Iterator<Item = &Fragment<'d>> {
        let replacement = if let Fate::Replaced(by) = &self.fate { Some(by) } else { None };
        [&self.before, &self.after, &self.appended]
            .into_iter()
            .flatten()
            .map(|(fragment, _)| fragment)
            .chain(replacement)
    }
}
