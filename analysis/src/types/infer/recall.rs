//! Skips the top-level statements that a [`Memo`](crate::types::memo::Memo) knows.
//!
//! A recall reads the same variables in the same order as inference would, so that all others are inferred as ever.

use std::cell::RefCell;
use std::sync::Arc;

use scheme_expander::BindingId;
use scheme_expander::tree::{ExprKind, Statement};

use super::definition::{State, first_variable};
use super::{Inferrer, Reuse};
use crate::types::lattice::Type;
use crate::types::memo::{Outcome, Read};
use crate::types::survey::Usage;

/// What the top-level statement at hand has read so far.
#[derive(Default)]
pub(super) struct Log {
    reads: Vec<Read>,
    /// Whether its type rests on what is assumed of another statement.
    is_tangled: bool,
    pub(super) defines_local_record: bool,
    /// Its type, once it has been inferred.
    pub(super) value: Option<Type>,
    pub(super) subjects: RefCell<Vec<BindingId>>,
}

impl Log {
    pub(super) fn outcome(self, own: Option<Usage>) -> Option<Outcome> {
        let (value, mut subjects) = (self.value.filter(|_| !self.is_tangled)?, self.subjects.into_inner());
        // Such a type holds the id of its variable, which the next expansion may change or give to another.
        let types = || self.reads.iter().map(|it| &it.found).chain([&value]);
        if self.defines_local_record && types().any(Type::has_local_record) {
            return None;
        }
        subjects.sort_unstable();
        subjects.dedup();
        Some(Outcome { value, reads: self.reads.into(), subjects: subjects.into(), own })
    }
}

impl<'u> Inferrer<'u> {
    /// The earlier type of the top-level statement at hand, if this is it and that still holds.
    pub(super) fn recall(&mut self, statement: &Statement) -> Option<Type> {
        let earlier = self.earlier.filter(|_| self.is_top(statement) && !self.recursion.has_given_up())?;
        if let Reuse::Beside(_, wanted) = self.reuse {
            self.unit
                .reused_form(self.at.statement)
                .filter(|_| wanted.binary_search(&self.at.statement).is_err())?;
        }
        let outcome =
            earlier.get(statement)?.outcome.as_ref().filter(|it| it.own == self.own_usage(statement))?;
        let holds = outcome.reads.iter().all(|read| {
            self.at.exits = read.is_in_procedure.then(Default::default);
            self.defined_type(read.variable) == read.found
                && self.is_constant(read.variable) == read.is_constant
                && !(self.note_mention(read.variable) && self.log.is_tangled)
        });
        self.at.exits = None;
        if holds {
            self.recalled[self.at.statement] = true;
            self.memo.iter_mut().for_each(|it| it.set_outcome(statement, Some(outcome.clone())));
        }
        holds.then(|| outcome.value.clone())
    }

    /// A statement as it is to be inferred: up to date, and with its local variables surveyed.
    pub(super) fn opened(&mut self, statement: &'u Statement) -> &'u Statement {
        let Some(current) = self.is_top(statement).then(|| self.unit.statement(self.at.statement)).flatten()
        else {
            return statement;
        };
        self.survey.complete(self.unit, self.at.statement);
        current
    }

    /// Notes the type that was found for a variable, if another top-level statement defines that.
    pub(super) fn note_read(&mut self, variable: BindingId, found: &Type) {
        if !self.note_mention(variable) {
            return;
        }
        let (is_in_procedure, is_constant) = (self.at.exits.is_some(), self.is_constant(variable));
        let read = Read { variable, is_in_procedure, is_constant, found: found.clone() };
        // Looking back only a little keeps this linear.
        if !self.log.reads.iter().rev().take(32).any(|it| *it == read) {
            self.log.reads.push(read);
        }
    }

    /// Notes whether a variable's type rests on an assumption. False if the statement at hand defines it.
    fn note_mention(&mut self, variable: BindingId) -> bool {
        let definition = self.definitions.get(&variable);
        let is_own = definition.is_some_and(|it| self.is_top(it.statement));
        self.log.is_tangled |= definition.filter(|_| !is_own).is_some_and(|it| match it.state {
            State::Running(_) => matches!(it.statement.value.kind, ExprKind::Lambda(_)),
            state => matches!(state, State::Provisional(_)),
        });
        !is_own
    }

    /// Keeps what the top-level statement at hand has come to.
    pub(super) fn remember(&mut self, statement: &Statement, log: Log) {
        let own = self.own_usage(statement);
        if let Some(memo) = self.memo.as_mut().filter(|_| log.value.is_some()) {
            memo.set_outcome(
                statement,
                log.outcome(own).filter(|_| !self.recursion.has_given_up()).map(Arc::new),
            );
        }
    }

    pub(super) fn is_top(&self, statement: &Statement) -> bool {
        self.originals.get(self.at.statement).is_some_and(|it| std::ptr::eq(it, statement))
    }

    fn own_usage(&self, statement: &Statement) -> Option<Usage> {
        self.survey
            .variables
            .get(&first_variable(statement)?)
            .filter(|it| it.recursions > 0)
            .map(Usage::of_value)
    }
}
