//! The `cond-expand` requirements that an import or an include stands under.

use std::sync::Arc;

use scheme_document::Node;

use crate::requirement::MAX_NESTING;
use crate::{LibraryName, Requirement};

/// Says when a piece of a file counts. The default always holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Condition(Option<Arc<[Choice]>>);

/// One clause of one `cond-expand`.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Choice {
    requirements: Arc<[Requirement]>,
    chosen: usize,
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
        let requirements: Arc<[Requirement]> = clauses.clone().map(Requirement::of_clause).collect();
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
