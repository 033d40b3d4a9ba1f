//! Fixed points. Definitions that mention each other form a group, found as in Tarjan's algorithm. The one that
//! started first infers the group again until nothing that it assumed turns out too narrow.

use rustc_hash::FxHashMap;
use scheme_expander::BindingId;
use scheme_expander::tree::{self, Expr, ExprKind, Statement};
use smallvec::SmallVec;

use super::Inferrer;
use super::definition::{State, first_variable};
use super::lambda::{Known, parameters_of};
use crate::types::atoms::Atoms;
use crate::types::lattice::{Detail, Type};
use crate::types::procedure::{Clause, Procedure};

/// After this many rounds, a group assumes nothing of itself.
const MAX_ROUNDS: usize = 6;

#[derive(Default)]
pub(super) struct Recursion {
    /// What is assumed of each recursive procedure. It only ever widens, so a nested loop starts where it left off.
    assumed: FxHashMap<BindingId, Assumption>,
    started: usize,
    group: Group,
    provisional: Vec<BindingId>,
}

/// The group that the current definition is in, as far as is known.
#[derive(Clone, Copy, Default)]
pub(super) struct Group {
    /// The place of the earliest running definition that it rests on.
    rests_on: Option<usize>,
    /// Whether an assumption was too narrow.
    is_unsettled: bool,
    /// Whether it has had all its rounds.
    has_given_up: bool,
}

#[derive(Default)]
struct Assumption {
    /// For each clause, its result and whether it may escape. Empty until the procedure mentions itself.
    outcomes: Vec<(Type, bool)>,
    /// For a loop, what its calls pass.
    arguments: Option<Vec<Type>>,
    /// Whether anything but its own tail calls has used the outcomes in this round.
    is_relied_on: bool,
}

impl Recursion {
    pub(super) fn rest_on(&mut self, place: usize) {
        self.group.rests_on = Some(self.group.rests_on.map_or(place, |earliest| earliest.min(place)));
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.group.has_given_up
    }

    pub(super) fn checkpoint(&self) -> (Group, usize) {
        (self.group, self.provisional.len())
    }
}

impl<'u> Inferrer<'u> {
    pub(super) fn define(&mut self, statement: &'u Statement) {
        let (Some(formals), Some(id)) = (&statement.formals, first_variable(statement)) else { return };
        let (outer, provisional) = self.recursion.checkpoint();
        self.recursion.started += 1;
        self.recursion.group = Group { has_given_up: outer.has_given_up, ..Group::default() };
        let (place, mark) = (self.recursion.started, self.at.flow.mark());
        self.set_state(statement, State::Running(place));
        let (recalled, is_top) = (self.recall(statement), self.is_top(statement));
        if let Some(value) = &recalled {
            self.bind_values(formals, self.survey.specified.get(&id).cloned().as_ref().unwrap_or(value));
        }
        let statement = if recalled.is_some() { statement } else { self.opened(statement) };
        let is_iterative = recalled.is_none() && self.is_iterative(id, &statement.value);
        for round in (1..).take_while(|_| recalled.is_none()) {
            let value = self.value_of(id, &statement.value, is_iterative);
            self.revise(id, &value);
            self.check_values(formals, &statement.value, &value);
            self.bind_values(formals, self.survey.specified.get(&id).cloned().as_ref().unwrap_or(&value));
            if is_top {
                self.log.value = Some(value);
            }
            let group = self.recursion.group;
            if group.rests_on.is_some_and(|it| it < place) || !group.is_unsettled || group.has_given_up {
                break;
            }
            self.roll_back((Group { has_given_up: round == MAX_ROUNDS, ..Group::default() }, provisional));
            self.at.flow.forget(mark);
        }
        let inner = std::mem::replace(&mut self.recursion.group, outer);
        if let Some(earliest) = inner.rests_on.filter(|earliest| *earliest < place) {
            self.set_state(statement, State::Provisional(earliest));
            self.recursion.provisional.push(id);
            self.recursion.group.is_unsettled |= inner.is_unsettled;
            self.recursion.rest_on(earliest);
        } else {
            self.set_state(statement, State::Done);
            self.settle(provisional, State::Done);
        }
    }

    /// Forgets the definitions that have rested on assumptions since a checkpoint.
    pub(super) fn roll_back(&mut self, (group, provisional): (Group, usize)) {
        self.settle(provisional, State::Waiting);
        self.recursion.group = group;
    }

    /// The type of a variable inside its own definition.
    pub(super) fn assumption(&mut self, id: BindingId, statement: &Statement, place: usize) -> Type {
        let ExprKind::Lambda(clauses) = &statement.value.kind else { return Type::ANY };
        self.recursion.rest_on(place);
        if self.recursion.group.has_given_up {
            return self.as_held_by(id, Type::of(Atoms::PROCEDURE));
        }
        let Assumption { outcomes, is_relied_on, .. } = self.recursion.assumed.entry(id).or_default();
        match self.at.exits.as_mut().filter(|it| it.iterates == Some(id)) {
            Some(exits) => exits.note_recursion(&self.at.flow),
            None => *is_relied_on = true,
        }
        outcomes.resize(clauses.len(), (Type::NEVER, false));
        let clause = |(clause, (result, may_escape)): (_, &(Type, bool))| Clause {
            may_escape: *may_escape,
            ..Clause::new(parameters_of(clause, |_| Type::ANY), result.clone())
        };
        let clauses = clauses.iter().zip(outcomes.iter()).map(clause).collect();
        self.as_held_by(id, Type::detailed(Detail::Procedure(Procedure::Clauses(clauses))))
    }

    /// Whether a block is a named `let`: a procedure whose every call is known, and the call that enters it.
    pub(super) fn prepare_loop(&mut self, statements: &[Statement], end: &Expr) -> bool {
        let ([only], ExprKind::Call(parts)) = (statements, &end.kind) else { return false };
        let (Some(id), ExprKind::Lambda(clauses)) = (first_variable(only), &only.value.kind) else {
            return false;
        };
        let [clause] = &clauses[..] else { return false };
        let is_entered =
            matches!(parts.first().map(|it| &it.kind), Some(ExprKind::Variable(it)) if *it == id);
        let count = clause.formals.required.len();
        let is_plain =
            clause.formals.rest.is_none() && clause.optional.is_empty() && count + 1 == parts.len();
        let is_only_called = self.survey.variables.get(&id).is_some_and(|it| !it.is_operand);
        let is_loop = is_entered && is_plain && is_only_called && self.is_constant(id) && !id.is_global();
        if is_loop {
            self.recursion
                .assumed
                .entry(id)
                .or_default()
                .arguments
                .get_or_insert_with(|| vec![Type::NEVER; count]);
        }
        is_loop
    }

    /// Notes the arguments of a call, if it calls a loop. A call from outside the loop infers it.
    pub(super) fn pass_to_loop(&mut self, id: BindingId, passed: &[Type]) {
        let arguments = self.recursion.assumed.get_mut(&id).and_then(|it| it.arguments.as_mut());
        let Some((arguments, &definition)) = arguments.and_then(|it| Some((it, self.definitions.get(&id)?)))
        else {
            return;
        };
        let is_inside = matches!(definition.state, State::Running(_));
        let is_spliced = passed.len() != arguments.len() || passed.iter().any(Type::is_several);
        for (index, argument) in
            arguments.iter_mut().enumerate().filter(|_| !(is_inside && self.at.flow.is_dead))
        {
            let passed =
                passed.get(index).filter(|_| !is_spliced).map_or(Type::ANY, |it| it.clone().shared());
            let wider = argument.join(&passed).as_part();
            self.recursion.group.is_unsettled |= is_inside && wider != *argument;
            *argument = wider;
        }
        if !is_inside {
            self.define(definition.statement);
        }
    }

    /// Whether a procedure mentions itself only in tail calls. Those add nothing to its result, so a wider assumption
    /// about that calls for no further round.
    fn is_iterative(&self, id: BindingId, value: &Expr) -> bool {
        let (ExprKind::Lambda(clauses), Some(usage)) = (&value.kind, self.survey.variables.get(&id)) else {
            return false;
        };
        let [clause] = &clauses[..] else { return false };
        usage.recursions > 0
            && self.is_constant(id)
            && !self.is_predicate(id)
            && tail_calls(clause, id) == usage.recursions
    }

    fn is_predicate(&self, id: BindingId) -> bool {
        self.unit.binding(id).is_some_and(|it| it.name().ends_with('?'))
    }

    fn value_of(&mut self, id: BindingId, value: &'u Expr, is_iterative: bool) -> Type {
        match &value.kind {
            ExprKind::Lambda(clauses) => {
                let passed = self.recursion.assumed.get(&id).and_then(|it| it.arguments.clone());
                let arguments = passed.filter(|_| !self.recursion.group.has_given_up).unwrap_or_default();
                let (is_predicate, iterates) = (self.is_predicate(id), is_iterative.then_some(id));
                self.lambda(clauses, Known { arguments, is_predicate, variable: Some(id), iterates })
            }
            ExprKind::RecordType(record) => {
                self.log.defines_local_record |= !id.is_global();
                self.record_type(id, record)
            }
            _ => self.expr(value),
        }
    }

    /// Widens what is assumed of a procedure to what was found.
    fn revise(&mut self, id: BindingId, found: &Type) {
        let Some((found, assumed)) =
            found.procedure().and_then(|it| Some((it, self.recursion.assumed.get_mut(&id)?)))
        else {
            return;
        };
        let is_relied_on = std::mem::take(&mut assumed.is_relied_on);
        for (outcome, clause) in assumed.outcomes.iter_mut().zip(found.clauses()) {
            // One that never returns may loop for ever, which is no failure.
            let may_escape = outcome.1 || clause.may_escape || clause.result.is_never();
            let wider = (outcome.0.join(&clause.result).as_part(), may_escape);
            let matters = is_relied_on || clause.result.is_never();
            self.recursion.group.is_unsettled |= wider != *outcome && matters;
            *outcome = wider;
        }
    }

    fn settle(&mut self, from: usize, state: State) {
        for id in self.recursion.provisional.split_off(from.min(self.recursion.provisional.len())) {
            if let Some(statement) = self.definitions.get(&id).map(|it| it.statement) {
                self.set_state(statement, state);
            }
        }
    }
}

/// How many calls of a variable a clause ends in, with arguments that the clause itself would take.
fn tail_calls(clause: &tree::Clause, callee: BindingId) -> usize {
    let (mut count, mut pending) = (0, SmallVec::<[&Expr; 8]>::from_elem(&clause.body, 1));
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::If(parts) => pending.extend(&parts[1..]),
            ExprKind::And(parts) | ExprKind::Or(parts) => pending.extend(parts.last()),
            ExprKind::Block(all) => {
                pending.extend(all.last().filter(|it| it.formals.is_none()).map(|it| &*it.value))
            }
            ExprKind::Case(case) => {
                pending.extend(case.clauses.iter().map(|it| &it.1).chain([&case.otherwise]))
            }
            ExprKind::Call(parts) if parts.len() == clause.formals.required.len() + 1 => {
                count += usize::from(matches!(parts[0].kind, ExprKind::Variable(it) if it == callee));
            }
            _ => {}
        }
    }
    count
}
