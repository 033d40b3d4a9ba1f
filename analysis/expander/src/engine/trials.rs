//! Finds the code that is run in order to see it fail, as in a test for an exception. It goes by the handlers in the
//! core tree, and follows thunks through the procedures that they are passed to. `docs/certainty.md` has the rules.

mod handler;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use crate::model::*;
use handler::{Handled, judged, operator_of};

/// Written code with more expressions than this is a program, whatever handler is around it.
const MOST_EXPRESSIONS: usize = 64;
/// Under a handler that may be a safety net, a test has just the failing step, and one that reports if it has not failed.
const MOST_STEPS: usize = 2;
/// How many of a unit's own procedures a thunk is followed through.
const MAX_ROUNDS: usize = 8;

/// What one walk of a unit finds.
#[derive(Default)]
struct Sites<'u> {
    handled: Vec<Handled<'u>>,
    /// The calls of procedures that are not built in, which may pass a thunk.
    calls: Vec<&'u [Expr]>,
    procedures: Vec<(BindingId, &'u [Clause])>,
    /// By the slot of each local variable.
    mentions: Vec<Mentions>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mentions {
    None,
    /// It is only ever called, without arguments.
    AsThunk,
    Other,
}

struct Finder<'u> {
    /// The procedure of each parameter, and its index there.
    parameters: FxHashMap<BindingId, (BindingId, usize)>,
    /// The body of each variable that is defined as a thunk.
    thunks: FxHashMap<BindingId, &'u Expr>,
    trials: FxHashMap<BindingId, Trials>,
    has_learnt: bool,
    expected: FxHashSet<Span>,
    /// The top-level variables that are called under a handler, each with the place that passes it.
    passed: Vec<(BindingId, Span)>,
    /// The places of code that is meant to fail and stands elsewhere, as a template does, each with that of its handler.
    borrowed: FxHashSet<[Span; 2]>,
}

impl Expander<'_> {
    pub(super) fn settle_trials(&mut self) {
        let (unit, others) = (&self.unit, &mut self.others);
        let sites = Sites::of(unit);
        let mut finder = Finder::new(&sites);
        // Those of reused forms.
        finder.trials.extend(unit.trials.clone());
        let is_imported = |id: &BindingId| id.unit != unit.id;
        for callee in sites.calls.iter().filter_map(|it| operator_of(it)).filter(is_imported) {
            let found = others.read(unit, callee.unit, || Read::Meaning(callee));
            finder.trials.extend(found.and_then(|it| Some((callee, it.trials.get(&callee)?.clone()))));
        }
        finder.run(&sites);
        let Finder { mut trials, expected, mut passed, borrowed, .. } = finder;
        let may_be_thunk = |it: &Binding| it.assigned || it.arity().is_some_and(|arity| arity.accepts(0));
        passed.retain(|(id, _)| unit.binding(*id).is_some_and(may_be_thunk));
        let thunks = passed.into_iter().filter_map(|(id, place)| Some([unit.binding(id)?.form?, place]));
        self.reuse.entangled = thunks.chain(borrowed).collect();
        trials.retain(|id, _| id.is_global() && !is_imported(id));
        self.unit.trials = trials;
        // Nothing is reported in another unit's template.
        self.unit
            .expected_failures
            .extend(expected.into_iter().filter(|it| self.sources.contains_key(&it.source)));
    }
}

impl<'u> Sites<'u> {
    fn of(unit: &'u Unit) -> Sites<'u> {
        let mut sites =
            Sites { mentions: vec![Mentions::None; unit.locals.end() as usize], ..Sites::default() };
        let new = unit.core.statements.iter().filter(|it| unit.reused_code(&it.value).is_none());
        new.for_each(|it| sites.statement(unit, it, None));
        sites
    }

    fn statement(&mut self, unit: &Unit, statement: &'u Statement, block: Option<&Expr>) {
        if let (Some(formals), ExprKind::Lambda(clauses)) = (&statement.formals, &statement.value.kind) {
            self.procedures.extend(formals.required.first().map(|id| (*id, &clauses[..])));
        }
        self.expr(unit, &statement.value, block.filter(|_| statement.formals.is_some()));
    }

    /// `taker` is the expression that binds the value, or passes it to a procedure.
    fn expr(&mut self, unit: &Unit, expr: &'u Expr, taker: Option<&Expr>) {
        match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Unspecified => {}
            ExprKind::Variable(id) => self.mention(unit, *id, Mentions::Other),
            ExprKind::Block(all) => {
                with_stack(|| all.iter().for_each(|it| self.statement(unit, it, Some(expr))));
            }
            ExprKind::Call(parts) => match (operator_of(parts), parts.len()) {
                (Some(thunk), 1) => self.mention(unit, thunk, Mentions::AsThunk),
                (callee, _) => {
                    let may_be_thunk =
                        |it: &Expr| matches!(it.kind, ExprKind::Lambda(_) | ExprKind::Variable(_));
                    if callee.is_some_and(|it| it.unit().is_none()) {
                        self.handled.extend(Handled::of(expr, taker));
                    } else if parts.iter().skip(1).any(may_be_thunk) {
                        self.calls.push(parts);
                    }
                    with_stack(|| parts.iter().for_each(|it| self.expr(unit, it, Some(expr))));
                }
            },
            _ => {
                self.handled.extend(Handled::of(expr, taker));
                with_stack(|| expr.for_each_child(|it| self.expr(unit, it, None)));
            }
        }
    }

    fn mention(&mut self, unit: &Unit, id: BindingId, how: Mentions) {
        if let Some(known) = self.mentions.get_mut(id.slot as usize).filter(|_| id.unit == unit.id) {
            *known = how.max(*known);
        }
    }
}

impl<'u> Finder<'u> {
    fn new(sites: &Sites<'u>) -> Finder<'u> {
        let (parameters, thunks, trials, has_learnt, expected, passed, borrowed) = Default::default();
        let mut finder = Finder { parameters, thunks, trials, has_learnt, expected, passed, borrowed };
        for (parameter, place) in parameters_in(sites) {
            if sites.mentions.get(parameter.slot as usize) == Some(&Mentions::AsThunk) {
                finder.learn(place, Trial::Plain);
            }
        }
        finder
    }

    fn run(&mut self, sites: &Sites<'u>) {
        let handles = |trials: &Trials| trials.iter().any(|(_, trial)| *trial > Trial::Plain);
        // Most units have no handler, and call no procedure that has one.
        if !sites.handled.is_empty() || self.trials.values().any(handles) {
            self.parameters.extend(parameters_in(sites));
            self.thunks.extend(sites.procedures.iter().filter_map(|(id, it)| Some((*id, thunk_body(it)?))));
        }
        for handled in &sites.handled {
            self.pass(handled.thunk, handled.trial);
        }
        for _ in 0..MAX_ROUNDS {
            self.has_learnt = false;
            for parts in &sites.calls {
                for (index, trial) in self.trials_of(parts).to_vec() {
                    parts.get(index + 1).into_iter().for_each(|thunk| self.pass(thunk, trial));
                }
            }
            if !self.has_learnt {
                break;
            }
        }
        sites.calls.iter().for_each(|parts| self.pass_to_unknown(parts));
    }

    fn trials_of(&self, call: &[Expr]) -> &[(usize, Trial)] {
        operator_of(call).and_then(|it| self.trials.get(&it)).map_or(&[], Vec::as_slice)
    }

    /// A test macro may hand its operand, as a thunk, to a runner that is only chosen when the program runs.
    fn pass_to_unknown(&mut self, call: &'u [Expr]) {
        for (index, thunk) in call.iter().skip(1).enumerate().filter(|(_, it)| !it.written) {
            let ExprKind::Lambda(clauses) = &thunk.kind else { continue };
            let Some(body) = thunk_body(clauses) else { continue };
            let is_operand = |it: &Expr| it.span != thunk.span;
            let is_bare = match &body.kind {
                ExprKind::Block(all) => all.iter().all(|it| is_operand(&it.value)),
                _ => is_operand(body),
            };
            if is_bare && self.trials_of(call).iter().all(|(known, _)| *known != index) {
                self.attempt(body, thunk.span, Trial::Guarded);
            }
        }
    }

    /// Notes that the value of an expression is called in this way.
    fn pass(&mut self, thunk: &'u Expr, trial: Trial) {
        match &thunk.kind {
            _ if trial == Trial::Plain => {}
            ExprKind::Lambda(clauses) => {
                for Clause { body, .. } in clauses.iter() {
                    self.follow_parameters(body, trial);
                    self.attempt(body, thunk.span, trial);
                }
            }
            ExprKind::Variable(id) => {
                self.passed.extend(id.is_global().then_some((*id, thunk.span)));
                self.parameters.get(id).copied().into_iter().for_each(|place| self.learn(place, trial));
                if let Some(body) = self.thunks.get(id) {
                    self.attempt(body, thunk.span, trial);
                }
            }
            _ => {}
        }
    }

    /// Finds the parameters that handled code calls, or passes on to be called.
    fn follow_parameters(&mut self, body: &Expr, trial: Trial) {
        let mut compared = None;
        for expr in handler::bounded(body) {
            let ExprKind::Call(parts) = &expr.kind else { continue };
            for part in parts {
                if let ExprKind::Variable(id) = part.kind
                    && let Some(place) = self.parameters.get(&id).copied()
                    && !compared.get_or_insert_with(|| judged(body, |_| true)).contains(&expr.span)
                {
                    self.learn(place, trial);
                }
            }
        }
    }

    fn learn(&mut self, (procedure, index): (BindingId, usize), trial: Trial) {
        let known = self.trials.entry(procedure).or_default();
        match known.binary_search_by_key(&index, |(index, _)| *index) {
            Ok(at) if known[at].1 >= trial => return,
            Ok(at) => known[at].1 = trial,
            Err(at) => known.insert(at, (index, trial)),
        }
        self.has_learnt = true;
    }

    /// Takes handled code to be meant to fail, if it is short enough for a test. `site` is the form that has put it
    /// under the handler: what a macro adds there does not count.
    fn attempt(&mut self, body: &Expr, site: Span, trial: Trial) {
        let all: Vec<&Expr> = handler::bounded(body).collect();
        let is_step = |it: &&Statement| {
            let does_something = !matches!(it.value.kind, ExprKind::Constant(_) | ExprKind::Block(_));
            it.formals.is_none() && it.value.span != site && does_something
        };
        let steps = |expr: &&Expr| match &expr.kind {
            ExprKind::Block(statements) => statements.iter().filter(is_step).count(),
            _ => 0,
        };
        if all.iter().filter(|it| it.written).count() <= MOST_EXPRESSIONS
            && (trial == Trial::Expected || all.iter().map(steps).sum::<usize>() <= MOST_STEPS)
        {
            let compared = judged(body, |choice| !choice.written && choice.span == site);
            self.expected.extend(all.iter().map(|it| it.span).filter(|it| !compared.contains(it)));
            self.borrowed.extend(all.iter().filter(|it| !site.contains(it.span)).map(|it| [it.span, site]));
        }
    }
}

/// The parameters of all named procedures, each with its procedure and its index there.
fn parameters_in<'s>(sites: &'s Sites) -> impl Iterator<Item = (BindingId, (BindingId, usize))> + 's {
    sites.procedures.iter().flat_map(|&(procedure, clauses)| {
        let named = |it: &'s Clause| {
            it.formals.required.iter().chain(it.optional.iter().map(|(id, _)| id)).enumerate()
        };
        clauses.iter().flat_map(named).map(move |(index, id)| (*id, (procedure, index)))
    })
}

fn thunk_body(clauses: &[Clause]) -> Option<&Expr> {
    let [only] = clauses else { return None };
    only.formals.variables().next().is_none().then_some(&only.body)
}

#[cfg(test)]
mod tests;
