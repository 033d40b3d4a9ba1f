//! The `cond-expand` requirements that an import or an include stands under.

use std::sync::Arc;

use scheme_document::{Node, NodeKind};

use crate::LibraryName;

/// How deep `cond-expand` forms, and the requirements in each, are followed.
const MAX_NESTING: usize = 64;

/// Says when a piece of a file counts. The default always holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Condition(Option<Arc<[Choice]>>);

/// One clause of one `cond-expand`.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Choice {
    requirements: Arc<[Requirement]>,
    chosen: usize,
}

#[derive(Debug, PartialEq, Eq)]
enum Requirement {
    Feature(String),
    Library(LibraryName),
    All(Vec<Requirement>),
    Any(Vec<Requirement>),
    Not(Box<Requirement>),
}

impl Condition {
    /// Whether each `cond-expand` around the piece chooses its clause, given which features and libraries exist.
    pub fn holds(&self, feature: impl Fn(&str) -> bool, library: impl Fn(&LibraryName) -> bool) -> bool {
        self.choices().iter().all(|choice| {
            let mut candidates = choice.requirements.iter().take(choice.chosen + 1);
            candidates.position(|requirement| requirement.holds(&feature, &library)) == Some(choice.chosen)
        })
    }

    /// Whether the piece stands under no `cond-expand`.
    pub fn is_unconditional(&self) -> bool {
        self.0.is_none()
    }

    /// Each clause of a `cond-expand` that stands under this condition, with the condition of its body.
    pub(crate) fn clauses<'t>(&self, form: Node<'t>) -> Vec<(Node<'t>, Condition)> {
        if self.choices().len() >= MAX_NESTING {
            return Vec::new();
        }
        let clauses = form.children().skip(1);
        let read = |clause: Node| clause.children().next().map_or(NEVER, |test| Requirement::read(test, 0));
        let requirements: Arc<[Requirement]> = clauses.clone().map(read).collect();
        let under = |chosen| {
            let choice = Choice { requirements: requirements.clone(), chosen };
            Condition(Some(self.choices().iter().cloned().chain([choice]).collect()))
        };
        clauses.enumerate().map(|(index, clause)| (clause, under(index))).collect()
    }

    fn choices(&self) -> &[Choice] {
        self.0.as_deref().unwrap_or_default()
    }
}

const NEVER: Requirement = Requirement::Any(Vec::new());

impl Requirement {
    /// What is malformed never holds.
    fn read(node: Node<'_>, depth: usize) -> Requirement {
        let mut operands = node.children().skip(1).map(|operand| Requirement::read(operand, depth + 1));
        match (node.kind(), node.head().or_else(|| node.symbol()).as_deref()) {
            _ if depth >= MAX_NESTING => NEVER,
            (NodeKind::Symbol, Some("else")) => Requirement::All(Vec::new()),
            (NodeKind::Symbol | NodeKind::Keyword, Some(feature)) => Requirement::Feature(feature.into()),
            (NodeKind::List, Some("and")) => Requirement::All(operands.collect()),
            (NodeKind::List, Some("or")) => Requirement::Any(operands.collect()),
            (NodeKind::List, Some("not")) => operands.next().map_or(NEVER, |it| Requirement::Not(it.into())),
            (NodeKind::List, Some("library")) => {
                node.children().nth(1).and_then(LibraryName::from_node).map_or(NEVER, Requirement::Library)
            }
            _ => NEVER,
        }
    }

    fn holds(&self, feature: &dyn Fn(&str) -> bool, library: &dyn Fn(&LibraryName) -> bool) -> bool {
        match self {
            Requirement::Feature(name) => feature(name),
            Requirement::Library(name) => library(name),
            Requirement::All(all) => all.iter().all(|each| each.holds(feature, library)),
            Requirement::Any(any) => any.iter().any(|each| each.holds(feature, library)),
            Requirement::Not(inner) => !inner.holds(feature, library),
        }
    }
}
