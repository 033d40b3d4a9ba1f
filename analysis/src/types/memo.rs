//! What the pass found of each top-level statement of a file that is being edited. The next pass takes it over for a
//! statement that the expander has reused, as long as the types that it read are the same.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use scheme_expander::tree::{Expr, Statement};
use scheme_expander::{BindingId, Reference};

use super::lattice::Type;
use super::survey::{Findings, Premises, Usage};

#[derive(Debug, Default)]
pub(super) struct Memo {
    /// By the address of the statement's original value.
    statements: FxHashMap<usize, Known>,
    pub(super) premises: Premises,
    /// The references that assign a variable which is not local.
    pub(super) writes: Vec<Reference>,
    /// What happens to each variable that is not local.
    pub(super) usages: FxHashMap<BindingId, Usage>,

    /// How many statements were inferred, and not recalled.
    #[cfg(test)]
    pub(super) inferred: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Known {
    /// Keeps the address taken.
    _original: Arc<Expr>,
    pub(super) findings: Arc<Findings>,
    /// Absent if the statement has a fault, or is one of several that call each other.
    pub(super) outcome: Option<Arc<Outcome>>,
}

#[derive(Debug)]
pub(super) struct Outcome {
    pub(super) value: Type,
    pub(super) reads: Box<[Read]>,
    /// The top-level variables of which it would learn more if they were constant, or does.
    pub(super) subjects: Box<[BindingId]>,
    /// If it mentions its own variable, what may happen to that.
    pub(super) own: Option<Usage>,
}

/// What a statement found when it first mentioned another's variable.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Read {
    pub(super) variable: BindingId,
    pub(super) is_in_procedure: bool,
    pub(super) is_constant: bool,
    pub(super) found: Type,
}

impl Memo {
    pub(super) fn with_capacity(statements: usize) -> Memo {
        Memo {
            statements: FxHashMap::with_capacity_and_hasher(statements, Default::default()),
            ..Memo::default()
        }
    }

    pub(super) fn get(&self, original: &Statement) -> Option<&Known> {
        self.statements.get(&Arc::as_ptr(&original.value).addr())
    }

    pub(super) fn add(&mut self, original: &Statement, findings: Arc<Findings>) {
        let known = Known { _original: original.value.clone(), findings, outcome: None };
        self.statements.insert(Arc::as_ptr(&original.value).addr(), known);
    }

    pub(super) fn set_outcome(&mut self, original: &Statement, outcome: Option<Arc<Outcome>>) {
        self.statements.entry(Arc::as_ptr(&original.value).addr()).and_modify(|it| it.outcome = outcome);
    }

    pub(super) fn with_usages(self, mut usages: FxHashMap<BindingId, Usage>) -> Memo {
        let count = usages.len();
        usages.retain(|id, _| id.is_global());
        if usages.len() < count / 2 {
            usages.shrink_to_fit();
        }
        Memo { usages, ..self }
    }

    #[cfg(test)]
    pub(super) fn having_inferred(self, inferred: usize) -> Memo {
        Memo { inferred, ..self }
    }
}
