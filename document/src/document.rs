//! One version of one file, and the store that holds the current version of each.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::identity::Identities;
use crate::{Difference, Lexis, LineIndex, Node, StableId, SyntaxTree, TextEdit};

/// An immutable text with its syntax tree.
#[derive(Debug)]
pub struct Document {
    tree: Arc<SyntaxTree>,
    lines: OnceLock<LineIndex>,
    version: Option<i32>,
    identities: Identities,
}

impl Document {
    /// Reads `text`. `version` is the editor's number for it, if it comes from an editor.
    pub fn new(text: impl Into<Arc<str>>, lexis: Lexis, version: Option<i32>) -> Document {
        Document::from_tree(Arc::new(SyntaxTree::parse(text, lexis)), version)
    }

    /// Wraps a text that has been read already.
    pub fn from_tree(tree: Arc<SyntaxTree>, version: Option<i32>) -> Document {
        Document { identities: Identities::fresh(&tree), tree, lines: OnceLock::new(), version }
    }

    /// The same for a text that an `edit` has made of this document's. It takes over what it can of the line index.
    pub fn followed_by(&self, tree: Arc<SyntaxTree>, edit: Difference, version: Option<i32>) -> Document {
        let known = self.lines.get().filter(|_| edit.fits(self.text(), tree.text()));
        let lines = known.map(|it| OnceLock::from(it.revised(tree.text(), edit))).unwrap_or_default();
        Document { lines, ..Document::from_tree(tree, version) }
    }

    /// The next version, after `edits`. Nodes that they do not hit keep their [`StableId`]s.
    ///
    /// Gives `None` if the edits do not fit the text; see [`TextEdit::apply`].
    pub fn edited(&self, edits: &[TextEdit], version: Option<i32>) -> Option<Document> {
        let tree = self.tree.reread(TextEdit::apply(self.text(), edits)?);
        Some(self.succeeded_by(tree, edits, version))
    }

    /// The next version, given its whole text. Nodes before the first and after the last difference keep their
    /// [`StableId`]s.
    pub fn revised(&self, text: impl Into<Arc<str>>, version: Option<i32>) -> Document {
        let text = text.into();
        match TextEdit::between(self.text(), &text) {
            Some(edit) => self.succeeded_by(self.tree.reread(text), &[edit], version),
            None => self.with_tree(self.tree.clone(), version),
        }
    }

    /// The same document in a fraction of the memory. It reads its text again when a node is next asked for.
    pub fn compacted(&self) -> Document {
        self.with_tree(Arc::new(self.tree.compacted()), self.version)
    }

    /// The lasting id of a node, or `None` for a node of another tree.
    pub fn stable_id(&self, node: Node<'_>) -> Option<StableId> {
        std::ptr::eq(node.tree(), &*self.tree).then(|| self.identities.of(node.id()))?
    }

    /// The node that an id from this or an earlier version names, if it is still there.
    pub fn resolve(&self, id: StableId) -> Option<Node<'_>> {
        self.tree.node(self.identities.find(id)?)
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        self.tree.text()
    }

    /// The syntax tree.
    pub fn tree(&self) -> &Arc<SyntaxTree> {
        &self.tree
    }

    /// The line index, built on first use.
    pub fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(self.text()))
    }

    /// The editor's number for this text.
    pub fn version(&self) -> Option<i32> {
        self.version
    }

    /// `tree` must have the same nodes.
    fn with_tree(&self, tree: Arc<SyntaxTree>, version: Option<i32>) -> Document {
        Document { tree, lines: OnceLock::new(), version, identities: self.identities.clone() }
    }

    pub(crate) fn succeeded_by(
        &self,
        tree: SyntaxTree,
        edits: &[TextEdit],
        version: Option<i32>,
    ) -> Document {
        let identities = self.identities.inherited(&self.tree, edits, &tree);
        Document { tree: Arc::new(tree), lines: OnceLock::new(), version, identities }
    }
}

/// The current document of each file. A document that was handed out stays valid when it is replaced.
#[derive(Clone, Debug)]
pub struct DocumentStore<Id> {
    documents: FxHashMap<Id, Arc<Document>>,
}

impl<Id> Default for DocumentStore<Id> {
    fn default() -> Self {
        DocumentStore { documents: FxHashMap::default() }
    }
}

impl<Id: Eq + Hash> DocumentStore<Id> {
    /// An empty store.
    pub fn new() -> Self {
        Self::default()
    }

    /// The document of a file.
    pub fn get(&self, id: &Id) -> Option<&Arc<Document>> {
        self.documents.get(id)
    }

    /// Stores a document, and returns the one it replaces.
    pub fn insert(&mut self, id: Id, document: impl Into<Arc<Document>>) -> Option<Arc<Document>> {
        self.documents.insert(id, document.into())
    }

    /// Sets the text of a file, as [`Document::revised`] does if the file is known and keeps its lexis.
    pub fn update(
        &mut self,
        id: Id,
        text: impl Into<Arc<str>>,
        lexis: Lexis,
        version: Option<i32>,
    ) -> Arc<Document> {
        let document = Arc::new(match self.get(&id) {
            Some(old) if old.tree.lexis() == lexis => old.revised(text, version),
            _ => Document::new(text, lexis, version),
        });
        self.documents.insert(id, document.clone());
        document
    }

    /// Forgets a file, and returns its document.
    pub fn remove(&mut self, id: &Id) -> Option<Arc<Document>> {
        self.documents.remove(id)
    }

    /// Every file with its document, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (&Id, &Arc<Document>)> {
        self.documents.iter()
    }
}

#[cfg(test)]
mod tests;
