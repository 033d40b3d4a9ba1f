//! Infers only the edited statements of an excerpt, and takes all else from the result that the excerpt starts from.
//!
//! That is sound if each of them reads the same variables in the same order as before, does the same to them, and has
//! the same type. A pass over the whole unit would then go just as the earlier one did.

use scheme_expander::tree::Statement;
use scheme_expander::{BindingId, Changes, Diagnostic, Reference, Unit};

use super::definition::first_variable;
use super::{Inferrer, Reuse, Scope};
use crate::types::memo::Memo;
use crate::types::survey::Survey;
use crate::types::{Surroundings, Type, Types, Typing};

impl Typing {
    /// The diagnostics and the reads of the whole unit, but no types. `self` is the typing of `earlier`.
    pub(crate) fn of_excerpt(
        &self,
        earlier: &Unit,
        (unit, changes): (&Unit, &Changes),
        surroundings: &dyn Surroundings,
    ) -> Option<Typing> {
        let memo = self.memo.as_deref().filter(|_| self.holds_in(surroundings))?;
        let then = memo.writes.iter().filter(|it| changes.moved(it.span).is_none());
        let now = unit.writes().filter(|it| it.binding.is_global() && changes.is_edited(it.span));
        let meaning = |it: &Reference| (it.binding, it.evidence);
        then.map(meaning).eq(now.map(meaning)).then_some(())?;
        let moved = |it: &Diagnostic| {
            let mut moved = it.clone();
            moved.span = changes.moved(it.span)?;
            Some(moved)
        };
        let mut diagnostics: Vec<Diagnostic> = self.diagnostics.iter().map(moved).collect::<Option<_>>()?;
        let mut reads: rustc_hash::FxHashMap<_, _> = self.reads.0.iter().cloned().collect();
        // Nothing is known of such a variable, and no test or call could tell more.
        let is_indifferent = |id: BindingId| {
            id.unit() == Some(unit.id()) && self.globals.get(id) == Type::ANY && !memo.subjects.contains(&id)
        };
        for &(old, new) in changes.edited_statements() {
            let known = memo.get(earlier.original_statements().get(old)?)?;
            let (outcome, statement) = (known.outcome.as_deref()?, unit.original_statements().get(new)?);
            let survey = Survey::of_one(unit, new, &known.findings, memo, outcome, is_indifferent)?;
            let mut inferrer = Inferrer::new(unit, surroundings, survey, Scope::Variables, Reuse::Never);
            (inferrer.memo, inferrer.assumed) = (Some(Memo::default()), Some(&outcome.reads[..]));
            let now = inferrer.alone(statement, new).outcome(None)?;
            let [then, now] = [outcome, &now].map(|it| {
                (&it.value, Vec::from_iter(it.reads.iter().map(|it| (it.variable, it.is_in_procedure))))
            });
            (then == now).then_some(())?;
            let found =
                inferrer.faults.diagnostics(unit, unit.statement(new).map(|it| &*it.value).into_iter());
            if !inferrer.abandoned.is_empty() || !found.iter().all(|it| changes.is_edited(it.span)) {
                return None;
            }
            diagnostics.extend(found);
            reads.extend(inferrer.reads);
        }
        super::settle(&mut diagnostics);
        Some(Typing { diagnostics: diagnostics.into(), reads: Types::sorted(reads), ..Typing::default() })
    }
}

impl<'u> Inferrer<'u> {
    fn alone(&mut self, statement: &'u Statement, index: usize) -> super::recall::Log {
        let mut log = Default::default();
        self.declare(statement, Some(index));
        self.guarded(statement, index, |this| {
            match first_variable(statement) {
                Some(_) => this.define(statement),
                None => this.run(statement),
            }
            log = std::mem::take(&mut this.log);
        });
        log
    }
}
