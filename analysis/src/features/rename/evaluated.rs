//! Refuses a rename when quoted data that spell the name reach `eval`, or another built-in that finds variables by name.
//!
//! It follows values backwards from those built-ins, through variables, containers, and the parameters and results of
//! procedures. A datum that comes from a file or from input is not seen.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_expander::tree::{Constant, Expr, ExprKind, Shape, Statement};
use scheme_expander::{BindingId, Builtin, Role, Span, Unit};

use super::Attempt;
use super::plan::Planner;
use crate::types::{reflects, returns};

/// Where the values of variables come from, in several units.
#[derive(Default)]
struct Flows<'u> {
    /// What each variable is defined as or assigned.
    values: FxHashMap<BindingId, Vec<&'u Expr>>,
    /// The operands of each call of a variable.
    calls: FxHashMap<BindingId, Vec<&'u [Expr]>>,
    /// The procedure of each parameter, and the operands that it takes.
    parameters: FxHashMap<BindingId, (BindingId, std::ops::Range<usize>)>,
    /// The operands beside each procedure that is passed on, as the lists of a `map` are. By parameter, or by name.
    beside: FxHashMap<BindingId, Vec<&'u [Expr]>>,
    /// The calls that hand their operands to a built-in such as `eval`.
    sinks: Vec<(Span, &'u [Expr])>,
}

impl Planner<'_, '_> {
    pub(super) fn check_evaluated(&self) -> Attempt<()> {
        let changed = self.old_spellings();
        let is_affected = |unit: &&Arc<Unit>| {
            let mut texts = unit.sources().iter().filter_map(|it| self.program.text(*it));
            texts.any(|text| changed.values().any(|old| text.document.text().contains(old)))
        };
        let (evaluating, others): (Vec<_>, Vec<_>) = self.program.units.iter().partition(|it| evaluates(it));
        if evaluating.is_empty() {
            return Ok(());
        }
        let mut flows = Flows::default();
        evaluating.into_iter().chain(others.into_iter().filter(is_affected)).for_each(|it| flows.add(it));
        let names = self.names_in_reach(&changed);
        let mut seen = FxHashSet::default();
        for (sink, operands) in flows.sinks.iter().filter(|(_, it)| !self.has_other_environment(it)) {
            for (expr, constant) in flows.constants(operands, &mut seen) {
                let is_use = |word: &&str| names.contains(*word) && !self.means_another(word, expr.span);
                let is_changed = |spans: &[Span]| spans.iter().any(|it| changed.contains_key(it));
                let found = match constant.shape() {
                    Shape::String(text) => text.split(is_delimiter).find(is_use),
                    _ => {
                        constant.symbols().find(|(it, spans)| is_use(it) || is_changed(spans)).map(|it| it.0)
                    }
                };
                if let Some(name) = found {
                    let (datum, sink) = (self.describe(expr.span), self.describe(*sink));
                    return Err(format!(
                        "`{name}` is quoted at {datum}, and the code at {sink} may evaluate it"
                    ));
                }
            }
        }
        Ok(())
    }

    /// The old spellings that an environment can hold: those at the top level of a script, and those that are exported.
    fn names_in_reach<'c>(&self, changed: &'c FxHashMap<Span, String>) -> FxHashSet<&'c str> {
        let is_in_reach = |span: &Span| {
            self.references_at(*span).iter().any(|(unit, it)| {
                let is_exported = matches!(it.role, Role::Export | Role::Alias);
                it.binding.is_global() && (is_exported || unit.libraries().is_empty())
            })
        };
        changed.iter().filter(|(span, _)| is_in_reach(span)).map(|(_, old)| old.as_str()).collect()
    }

    /// Whether the scripts that hold a place have a binding of their own with this name, which stays as it is.
    fn means_another(&self, name: &str, place: Span) -> bool {
        self.program.owners(place.source).iter().all(|unit| {
            let mut namesakes =
                unit.bindings().filter(|(id, it)| id.is_global() && it.name().as_str() == name);
            unit.libraries().is_empty() && namesakes.any(|(id, _)| !self.renamed.contains_key(&id))
        })
    }

    /// Whether a call names an environment, such as `(environment '(rnrs))`, that has none of the workspace's libraries.
    fn has_other_environment(&self, operands: &[Expr]) -> bool {
        let Some(ExprKind::Call(parts)) = operands.get(1).map(|it| &it.kind) else { return false };
        let [operator, sets @ ..] = &parts[..] else { return false };
        let is_other = |set: &Expr| {
            let ExprKind::Constant(set) = &set.kind else { return false };
            let words: Vec<&str> = set.symbols().map(|(word, _)| word).collect();
            let mut libraries = self.program.units.iter().flat_map(|unit| unit.libraries());
            !libraries.any(|library| {
                let mut parts = library.name().iter().filter(|it| it.parse::<u64>().is_err());
                parts.all(|part| words.contains(&part.as_str()))
            })
        };
        let makes_environment = builtin_of(operator).is_some_and(|it| it.name().ends_with("environment"));
        makes_environment && !sets.is_empty() && sets.iter().all(is_other)
    }
}

impl<'u> Flows<'u> {
    fn add(&mut self, unit: &'u Unit) {
        unit.statements().iter().for_each(|it| self.define(it));
        for expr in unit.statements().iter().flat_map(|it| it.value.descendants()) {
            match &expr.kind {
                ExprKind::Block(statements) => statements.iter().for_each(|it| self.define(it)),
                ExprKind::Assign(id, value) => self.values.entry(*id).or_default().push(value),
                ExprKind::Unknown(name, operands) if name.as_str() == EVAL => {
                    self.sinks.push((expr.span, operands));
                }
                ExprKind::Call(parts) => self.call(expr, parts),
                _ => {}
            }
        }
    }

    fn define(&mut self, statement: &'u Statement) {
        for id in statement.formals.iter().flat_map(|it| it.variables()) {
            self.values.entry(id).or_default().push(&statement.value);
            let ExprKind::Lambda(clauses) = &statement.value.kind else { continue };
            for formals in clauses.iter().map(|it| &it.formals) {
                let required = formals.required.iter().zip(0..).map(|(it, at)| (*it, (id, at..at + 1)));
                let rest = formals.rest.map(|it| (it, (id, formals.required.len()..usize::MAX)));
                self.parameters.extend(required.chain(rest));
            }
        }
    }

    fn call(&mut self, expr: &Expr, parts: &'u [Expr]) {
        let [operator, operands @ ..] = parts else { return };
        if parts.iter().any(is_evaluator) {
            self.sinks.push((expr.span, operands));
        }
        if let ExprKind::Variable(callee) = operator.kind {
            self.calls.entry(callee).or_default().push(operands);
        }
        for (index, part) in parts.iter().enumerate() {
            let takers: Vec<BindingId> = match &part.kind {
                ExprKind::Lambda(clauses) => clauses.iter().flat_map(|it| it.formals.variables()).collect(),
                ExprKind::Variable(id) if index > 0 => vec![*id],
                _ => continue,
            };
            takers.into_iter().for_each(|id| self.beside.entry(id).or_default().push(&parts[index + 1..]));
        }
    }

    /// The quoted data that the values of some expressions may hold, apart from those behind the variables in `seen`.
    fn constants(&self, exprs: &'u [Expr], seen: &mut FxHashSet<BindingId>) -> Vec<(&'u Expr, &'u Constant)> {
        let (mut pending, mut found) = (Vec::from_iter(exprs), Vec::new());
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Constant(constant) => found.push((expr, constant)),
                ExprKind::Variable(id) if seen.insert(*id) => self.push_sources(*id, &mut pending),
                ExprKind::If(parts) => pending.extend(&parts[1..]),
                ExprKind::Case(case) => {
                    pending.extend(case.clauses.iter().map(|it| &it.1).chain([&case.otherwise]));
                }
                ExprKind::Block(statements) => pending.extend(statements.last().map(|it| &*it.value)),
                ExprKind::Call(parts)
                    if parts.first().and_then(builtin_of).is_some_and(|it| !returns(it)) => {}
                _ => expr.for_each_child(|it| pending.push(it)),
            }
        }
        found
    }

    fn push_sources(&self, id: BindingId, pending: &mut Vec<&'u Expr>) {
        let beside = |id| self.beside.get(&id).into_iter().flatten().copied().flatten();
        pending.extend(self.values.get(&id).into_iter().flatten());
        if let Some((procedure, taken)) = self.parameters.get(&id) {
            let calls = self.calls.get(procedure).into_iter().flatten();
            pending.extend(calls.flat_map(|it| it.iter().take(taken.end).skip(taken.start)));
            pending.extend(beside(*procedure));
        } else if !self.values.contains_key(&id) && !id.is_global() {
            pending.extend(beside(id));
        }
    }
}

/// An implementation whose names are not known has this one all the same.
const EVAL: &str = "eval";

fn evaluates(unit: &Unit) -> bool {
    let builtins: FxHashSet<BindingId> =
        unit.references().iter().map(|it| it.binding).filter(|it| it.unit().is_none()).collect();
    unit.profile().partly_known || builtins.into_iter().filter_map(Builtin::of).any(reflects)
}

fn is_evaluator(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Unknown(name, _) if name.as_str() == EVAL)
        || builtin_of(expr).is_some_and(reflects)
}

fn builtin_of(expr: &Expr) -> Option<&'static Builtin> {
    if let ExprKind::Variable(id) = expr.kind { Builtin::of(id) } else { None }
}

fn is_delimiter(character: char) -> bool {
    character.is_whitespace() || "()[]'`,\"".contains(character)
}
