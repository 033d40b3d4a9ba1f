//! Blocks and their definitions. A definition is inferred when it is reached or first mentioned.

use scheme_expander::BindingId;
use scheme_expander::tree::{Expr, ExprKind, Statement};

use super::{Context, Inferrer};
use crate::shield::catch_panic;
use crate::types::lattice::Type;
use crate::types::with_stack;

/// How often a top-level statement may visit each of its expressions, on average, and how many visits it gets anyway.
const VISITS_PER_EXPRESSION: usize = 32;
const LEAST_VISITS: usize = 1000;

#[derive(Clone, Copy)]
pub(super) struct Definition<'u> {
    pub(super) statement: &'u Statement,
    /// Its index, if it is at the top level.
    top: Option<usize>,
    pub(super) state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Waiting,
    /// With its place in the order of starting.
    Running(usize),
    /// Its type rests on what is assumed of the running definition that has this place.
    Provisional(usize),
    Done,
}

impl<'u> Inferrer<'u> {
    pub(super) fn top_level(&mut self) {
        let surroundings = self.surroundings;
        // Nothing is known of a variable that has no definition either. Most of a draft is like this.
        let is_blank =
            |it: &Statement| matches!(&it.value.kind, ExprKind::Unknown(_, parts) if parts.is_empty());
        let is_skipped = |it: &Statement| {
            is_blank(it)
                && self.uses.is_some()
                && it
                    .formals
                    .iter()
                    .flat_map(|it| it.variables())
                    .all(|id| self.is_constant(id) && !self.survey.specified.contains_key(&id))
        };
        let statements: Vec<_> =
            self.originals.iter().enumerate().filter(|(_, it)| !is_skipped(it)).collect();
        self.definitions.reserve(statements.len());
        statements.iter().for_each(|(index, statement)| self.declare(statement, Some(*index)));
        for (index, statement) in statements.into_iter().take_while(|_| !surroundings.should_stop()) {
            match self.state_of(statement) {
                Some(State::Waiting) => self.guarded(statement, index, |this| this.define(statement)),
                Some(_) => {}
                None => self.guarded(statement, index, |this| this.run(statement)),
            }
        }
    }

    /// Infers a top-level statement that defines nothing new.
    pub(super) fn run(&mut self, statement: &'u Statement) {
        if self.recall(statement).is_none() {
            let statement = self.opened(statement);
            self.log.value = Some(self.expr(&statement.value));
        }
    }

    /// Runs a block, and gives what `last` makes of the expression that ends it.
    pub(super) fn block<T>(&mut self, all: &'u [Statement], last: fn(&mut Self, &'u Expr) -> T) -> Option<T> {
        let (end, statements) = match all.split_last() {
            Some((end, statements)) if end.formals.is_none() => (Some(&*end.value), statements),
            _ => (None, all),
        };
        statements.iter().for_each(|statement| self.declare(statement, None));
        if end.is_some_and(|end| self.prepare_loop(statements, end)) {
            return end.map(|end| last(self, end));
        }
        // The values of a `let` run in any order, so none of them may count on another having returned.
        let mut postponed = Vec::new();
        for statement in statements {
            if statement.formals.is_none() {
                postponed.drain(..).for_each(|path| self.at.flow.follow_also(path));
                self.expr(&statement.value);
                continue;
            }
            let mark = self.at.flow.mark();
            match self.state_of(statement) {
                Some(State::Waiting) => self.define(statement),
                Some(_) if matches!(statement.value.kind, ExprKind::Lambda(_)) => {}
                Some(_) => self.may_escape(),
                None => drop(self.expr(&statement.value)),
            }
            postponed.extend(Some(self.at.flow.retreat(mark)).filter(|path| path.as_deref() != Some(&[])));
        }
        postponed.into_iter().for_each(|path| self.at.flow.follow_also(path));
        let value = end.map(|end| last(self, end));
        // What is wanted of a second name is wanted of the first.
        for statement in statements {
            if let ExprKind::Variable(other) = statement.value.kind
                && let Some(wanted) = first_variable(statement).and_then(|id| self.hints.remove(&id))
            {
                self.hint(other, wanted);
            }
        }
        value
    }

    /// The type of one of the unit's variables, inferring its definition first if need be.
    pub(super) fn defined(&mut self, id: BindingId) -> Type {
        let found = self.defined_type(id);
        if self.memo.is_some() && id.is_global() {
            self.note_read(id, &found);
        }
        found
    }

    pub(super) fn defined_type(&mut self, id: BindingId) -> Type {
        if let Some(&Definition { statement, top, state }) = self.definitions.get(&id) {
            // Until its definition has run, a script's variable may still be the built-in of that name.
            if self.at.exits.is_none() && top > Some(self.at.statement) {
                return Type::ANY;
            }
            match (state, top) {
                (State::Waiting, Some(index)) => {
                    with_stack(|| self.guarded(statement, index, |this| this.define(statement)));
                }
                (State::Waiting, None) => {
                    let apart =
                        Context { flow: Default::default(), exits: Some(Default::default()), ..self.at };
                    let here = self.enter(apart);
                    with_stack(|| self.define(statement));
                    self.leave(here);
                }
                (State::Running(place), _) => return self.assumption(id, statement, place),
                (State::Provisional(place), _) => self.recursion.rest_on(place),
                (State::Done, _) => {}
            }
        } else if let Some(reads) = self.assumed.filter(|_| id.is_global()) {
            let read =
                reads.iter().find(|it| (it.variable, it.is_in_procedure) == (id, self.at.exits.is_some()));
            return read.map_or(Type::ANY, |it| it.found.clone());
        }
        self.variables.get(&id).cloned().unwrap_or(Type::ANY)
    }

    pub(super) fn set_state(&mut self, statement: &Statement, state: State) {
        for id in statement.formals.iter().flat_map(|formals| formals.variables()) {
            self.definitions.entry(id).and_modify(|definition| definition.state = state);
        }
    }

    pub(super) fn declare(&mut self, statement: &'u Statement, top: Option<usize>) {
        let state = State::Waiting;
        for id in statement.formals.iter().flat_map(|formals| formals.variables()) {
            self.definitions.entry(id).or_insert(Definition { statement, top, state }).state = state;
        }
    }

    /// `None` for an expression, and for a further definition of a variable, which counts as an assignment.
    fn state_of(&self, statement: &Statement) -> Option<State> {
        let definition = self.definitions.get(&first_variable(statement)?)?;
        std::ptr::eq(definition.statement, statement).then_some(definition.state)
    }

    /// Runs the inference of a top-level statement so that neither a fault nor a lack of fuel affects another.
    pub(super) fn guarded(&mut self, statement: &'u Statement, index: usize, work: impl FnOnce(&mut Self)) {
        let budget = LEAST_VISITS + self.survey.sizes.get(index).unwrap_or(&0) * VISITS_PER_EXPRESSION;
        let fresh = Context { statement: index, ..Context::default() };
        let (outer, fuel) = (self.enter(fresh), std::mem::replace(&mut self.fuel, budget));
        let (unit, checkpoint) = (self.unit, self.recursion.checkpoint());
        let binding = || first_variable(statement).and_then(|id| unit.binding(id));
        let (outer_log, faults) = (std::mem::take(&mut self.log), self.faults.count());
        let outcome = catch_panic(|| {
            #[cfg(test)]
            crate::types::tests::interfere(binding());
            work(self);
        });
        let log = std::mem::replace(&mut self.log, outer_log);
        if self.faults.count() == faults && outcome.is_ok() && self.fuel > 0 {
            self.remember(statement, log);
        }
        if outcome.is_err() || self.fuel == 0 {
            let name = binding().map_or("an expression", |it| it.name());
            log::warn!(
                "the type of {name} stays unknown: {}",
                outcome.err().unwrap_or("its budget ran out".into())
            );
            self.roll_back(checkpoint);
            self.set_state(statement, State::Done);
            statement.formals.iter().for_each(|formals| self.bind_values(formals, &Type::ANY));
            self.abandoned.extend(unit.statement(index).map(|it| &*it.value));
        }
        self.leave(outer);
        self.fuel = fuel;
    }

    /// Moves to a context with no facts, and gives the present one.
    fn enter(&mut self, context: Context) -> Context {
        let flow = self.spare_flows.pop().unwrap_or_default();
        std::mem::replace(&mut self.at, Context { flow, ..context })
    }

    fn leave(&mut self, outer: Context) {
        let inner = std::mem::replace(&mut self.at, outer);
        self.spare_flows.push(inner.flow.cleared());
    }
}

pub(super) fn first_variable(statement: &Statement) -> Option<BindingId> {
    statement.formals.as_ref()?.variables().next()
}
