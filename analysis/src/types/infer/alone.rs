//! Infers only the edited statements of an excerpt, and takes all else from the result that the excerpt starts from.
//!
//! That is sound if each of them reads the same variables in the same order as before, does the same to them, and has
//! the same type. A pass over the whole unit would then go just as the earlier one did.

use rustc_hash::FxHashMap;
use scheme_expander::tree::Statement;
use scheme_expander::{BindingId, Changes, Diagnostic, Reference, Unit};

use super::definition::first_variable;
use super::recall::Log;
use super::{Inferrer, Reuse, Scope};
use crate::types::memo::{Known, Memo, Outcome};
use crate::types::survey::Survey;
use crate::types::{Surroundings, Type, Types, Typing};

/// If an edit bears on more statements than this, a pass over all is no slower.
const MOST_READERS: usize = 32;

struct Amendment<'a> {
    memo: &'a Memo,
    surroundings: &'a dyn Surroundings,
    /// The variables that an edit has put in code which is not understood, as under a half-typed operator.
    obscured: Vec<BindingId>,
    reads: FxHashMap<BindingId, Type>,
}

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
        let reads = self.reads.0.iter().cloned().collect();
        let mut amendment = Amendment { memo, surroundings, obscured: Vec::new(), reads };
        let known = |index: usize| memo.get(earlier.original_statements().get(index)?);
        let edited = changes.edited_statements();
        // The first round only finds what they obscure.
        for &(old, new) in edited.iter().skip(1) {
            amendment.survey(unit, new, known(old)?)?;
        }
        for &(old, new) in edited {
            let found = amendment.infer(unit, new, known(old)?)?;
            // A macro may have put a sound copy of the faulty code in another statement.
            found.iter().all(|it| edited.len() == 1 && changes.is_edited(it.span)).then_some(())?;
            diagnostics.extend(found);
        }
        let obscured = amendment.obscured.clone();
        let keeps_its_type = |id: &BindingId| {
            let held = self.globals.get(*id);
            id.unit() == Some(unit.id()) && held.procedure().is_none() && held.clone().doubted() == held
        };
        obscured.iter().all(keeps_its_type).then_some(())?;
        let may_differ = |index: &usize| {
            edited.iter().all(|(old, _)| old != index)
                && known(*index).is_none_or(|it| match &it.outcome {
                    Some(outcome) => outcome.subjects.iter().any(|id| obscured.contains(id)),
                    None => obscured.iter().any(|id| it.findings.mentions(*id)),
                })
        };
        let count = if obscured.is_empty() { 0 } else { earlier.original_statements().len() };
        for (number, index) in (0..count).filter(may_differ).enumerate() {
            (number < MOST_READERS && amendment.infer(earlier, index, known(index)?)?.is_empty())
                .then_some(())?;
        }
        super::settle(&mut diagnostics);
        Some(Typing {
            diagnostics: diagnostics.into(),
            reads: Types::sorted(amendment.reads),
            ..Typing::default()
        })
    }
}

impl Amendment<'_> {
    fn survey(&mut self, unit: &Unit, index: usize, known: &Known) -> Option<Survey> {
        Survey::of_one(
            unit,
            index,
            (&known.findings, known.outcome.as_deref()?),
            self.memo,
            &mut self.obscured,
        )
    }

    /// The diagnostics of a statement, if it comes to what is known of it.
    fn infer(&mut self, unit: &Unit, index: usize, known: &Known) -> Option<Vec<Diagnostic>> {
        let (survey, then) = (self.survey(unit, index, known)?, known.outcome.as_deref()?);
        let mut inferrer = Inferrer::new(unit, self.surroundings, survey, Scope::Variables, Reuse::Never);
        (inferrer.memo, inferrer.assumed) = (Some(Memo::default()), Some(&then.reads[..]));
        let now = inferrer.alone(unit.original_statements().get(index)?, index).outcome(None)?;
        let reads =
            |it: &Outcome| Vec::from_iter(it.reads.iter().map(|it| (it.variable, it.is_in_procedure)));
        (inferrer.abandoned.is_empty() && now.value == then.value && reads(&now) == reads(then))
            .then_some(())?;
        self.reads.extend(inferrer.reads);
        Some(inferrer.faults.diagnostics(unit, unit.statement(index).map(|it| &*it.value).into_iter()))
    }
}

impl<'u> Inferrer<'u> {
    fn alone(&mut self, statement: &'u Statement, index: usize) -> Log {
        let mut log = Log::default();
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
