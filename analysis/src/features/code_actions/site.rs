//! The file that actions are asked for, seen both as written and as expanded.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use scheme_document::{Document, Fragment, Node, NodeKind, TextEdit, TextRange};
use scheme_expander::{Builtin, Code, Evidence, Reference, Severity, Span, Unit};
use scheme_vfs::FileId;

use super::canonical::{Token, Unfold, canonical};
use super::{ActionKind, CodeAction};
use crate::Snapshot;
use crate::features::written_name;
use crate::snapshot::node_of;
use crate::state::{Analysis, Text};

/// The forms whose parts are top-level forms if they are one themselves.
const CONTAINERS: [&str; 6] =
    ["library", "define-library", "top-level-program", "module", "begin", "cond-expand"];

pub(super) struct Site<'a, 'g> {
    pub(super) snapshot: &'a Snapshot<'g>,
    pub(super) file: FileId,
    pub(super) text: Arc<Text>,
    /// The expansion of the first owner.
    pub(super) unit: Arc<Unit>,
    owners: Vec<Arc<Analysis>>,
    canonical: OnceCell<Option<Vec<Token>>>,
}

impl<'a, 'g> Site<'a, 'g> {
    /// `None` for a dependency or a file that is not Scheme, which get no edits.
    pub(super) fn new(snapshot: &'a Snapshot<'g>, file: FileId) -> Option<Site<'a, 'g>> {
        let is_member = snapshot.state()[file].standing.is_member();
        let text =
            snapshot.text(file).filter(|_| is_member && crate::other_content(snapshot, file).is_none())?;
        let owners = snapshot.owners(file);
        let unit = owners.first()?.unit()?.clone();
        Some(Site { snapshot, file, text, unit, owners, canonical: OnceCell::new() })
    }

    /// The text of a template for new code, indented in the file's style.
    pub(super) fn template(&self, code: &str) -> String {
        crate::features::formatting::new_code(self.snapshot, self.file, code)
    }

    pub(super) fn document(&self) -> &Document {
        &self.text.document
    }

    /// The first owner's program as it is now.
    pub(super) fn canonical(&self) -> Option<&[Token]> {
        self.canonical.get_or_init(|| canonical(&self.unit, Unfold::Nothing)).as_deref()
    }

    pub(super) fn span(&self, node: Node<'_>) -> Span {
        Span { source: self.text.source, range: node.range() }
    }

    /// A name as the file's dialect writes it.
    pub(super) fn symbol(&self, name: &str) -> Fragment<'static> {
        written_name::symbol(name, self.unit.profile())
    }

    /// Whether the file has one meaning, and not one for each file that includes it.
    pub(super) fn has_one_owner(&self) -> bool {
        self.owners.len() == 1
    }

    /// The node that fills a range exactly.
    pub(super) fn node(&self, range: TextRange) -> Option<Node<'_>> {
        node_of(self.document().tree(), range).filter(|node| node.parent().is_some())
    }

    /// The node that fills a span exactly, if that is in this file.
    pub(super) fn node_of(&self, span: Span) -> Option<Node<'_>> {
        self.node(span.range).filter(|_| span.source == self.text.source)
    }

    /// The symbol that a cursor or selection lies on.
    pub(super) fn symbol_at(&self, range: TextRange) -> Option<Node<'_>> {
        let atom = self.document().tree().atom_at(range.start())?;
        (atom.kind() == NodeKind::Symbol && atom.range().contains_range(range)).then_some(atom)
    }

    pub(super) fn references(&self, atom: Node<'_>) -> &[Reference] {
        let found = self.unit.references_at(self.text.source, atom.range().start());
        if found.first().is_some_and(|it| it.span == self.span(atom)) { found } else { &[] }
    }

    /// The built-in at the head of a form, under whatever spelling. A head with no binding stands for itself.
    pub(super) fn keyword(&self, form: Node<'_>) -> Option<String> {
        let spelling = form.head()?;
        match self.references(form.children().next()?).first() {
            Some(reference) => Builtin::of(reference.binding).map(|it| it.name().as_str().into()),
            None => Some(spelling.into()),
        }
    }

    /// Whether a node lies in code that was not expanded, such as an inactive `cond-expand` clause.
    pub(super) fn has_guesses(&self, node: Node<'_>) -> bool {
        node.descendants().flat_map(|it| self.references(it)).any(|it| it.evidence == Evidence::Guess)
    }

    /// The form before which a new top-level definition for `node` goes. In a library or module that is no later than
    /// the first expression.
    pub(super) fn place_for_definition<'t>(&self, node: Node<'t>) -> Option<Node<'t>> {
        let path: Vec<Node> = [node].into_iter().chain(node.ancestors()).collect();
        let is_container = |form: Node| self.keyword(form).is_some_and(|it| CONTAINERS.contains(&&*it));
        let is_clause =
            |form: Node| form.parent().and_then(|it| self.keyword(it)).as_deref() == Some("cond-expand");
        let mut inward = path.into_iter().rev().skip(1);
        let form = inward.find(|&form| form == node || !(is_container(form) || is_clause(form)))?;
        if !matches!(self.keyword(form.parent()?).as_deref(), Some("library" | "module")) {
            return Some(form);
        }
        let expressions = self.unit.statements().iter().filter(|it| it.formals.is_none());
        let expressions: FxHashSet<Span> = expressions.map(|it| it.value.span).collect();
        form.parent()?.children().find(|&it| it == form || expressions.contains(&self.span(it)))
    }

    /// `stem`, with a number if the file or the scope of `node` has that name already.
    pub(super) fn fresh_name(&self, stem: &str, node: Node<'_>) -> String {
        let visible = self.unit.names_at(self.text.source, node.range().start());
        let written = self.document().tree().nodes().filter_map(Node::symbol);
        let taken: FxHashSet<_> = written
            .chain(visible.iter().map(|it| it.name.as_str().into()))
            .filter(|it| it.starts_with(stem))
            .collect();
        let numbered = (2..).map(|number| format!("{stem}-{number}"));
        [stem.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(|name| !taken.contains(&**name))
            .unwrap_or_default()
    }

    /// The first owner's expansion with this as the file's text, unless that has new errors.
    pub(super) fn trial(&self, document: &Document) -> Option<Unit> {
        self.trial_in(self.owners.first()?, document)
    }

    /// Whether every owner expands to the same program with this as the file's text, and still has the names that
    /// were probably meant by misspelt ones.
    pub(super) fn means_the_same(&self, document: &Document) -> bool {
        let meant = |unit: &Unit| {
            unit.diagnostics().iter().filter_map(|it| it.suggestion.clone()).collect::<Vec<_>>()
        };
        self.owners.iter().all(|owner| {
            owner.unit().zip(self.trial_in(owner, document)).is_some_and(|(old, new)| {
                meant(old) == meant(&new)
                    && canonical(old, Unfold::Nothing)
                        .is_some_and(|old| Some(old) == canonical(&new, Unfold::Nothing))
            })
        })
    }

    pub(super) fn action(&self, kind: ActionKind, title: String, edits: Vec<TextEdit>) -> CodeAction {
        CodeAction { title, kind, file: self.file, edits, fixes: None }
    }

    fn trial_in(&self, owner: &Analysis, document: &Document) -> Option<Unit> {
        let faults = |unit: &Unit| {
            let all = unit.diagnostics().iter();
            all.filter(|it| it.severity == Severity::Error || it.code == Code::InvalidSyntax).count()
        };
        let (old, new) = (owner.unit()?, self.snapshot.trial_unit(owner.file, self.file, document)?);
        (new.profile().lineage().eq(old.profile().lineage()) && faults(&new) <= faults(old)).then_some(new)
    }
}
