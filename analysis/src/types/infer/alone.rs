//! Infers only the edited statements of an excerpt, and takes all else from the result that the excerpt starts from.
//!
//! That is sound if each of them reads the same variables in the same order as before, does the same to them, and has
//! the same type. A pass over the whole unit would then go just as the earlier one did.

use scheme_expander::tree::Statement;
use scheme_expander::{Changes, Diagnostic, Reference, Unit};

use super::definition::first_variable;
use super::{Inferrer, Reuse, Scope};
use crate::types::memo::Memo;
use crate::types::survey::Survey;
use crate::types::{Surroundings, Types, Typing};

impl Typing {
    /// The diagnostics and the reads of the whole unit, but no types. `self` is the typing of `earlier`.
    pub(crate) fn of_excerpt(
        &self,
        earlier: &Unit,
        (unit, changes): (&Unit, &Changes),
        surroundings: &dyn Surroundings,
    ) -> Option<Typing> {
        let memo = self.memo.as_deref().filter(|_| self.holds_in(surroundings))?;
        let writes = |unit: &Unit, is_edited: &dyn Fn(&Reference) -> bool| {
            let found = unit.writes().filter(|it| it.binding.is_global() && is_edited(it));
            Vec::from_iter(found.map(|it| (it.binding, it.evidence)))
        };
        if writes(earlier, &|it| changes.moved(it.span).is_none())
            != writes(unit, &|it| changes.is_edited(it.span))
        {
            return None;
        }
        let moved = |it: &Diagnostic| {
            let mut moved = it.clone();
            moved.span = changes.moved(it.span)?;
            Some(moved)
        };
        let mut diagnostics: Vec<Diagnostic> = self.diagnostics.iter().map(moved).collect::<Option<_>>()?;
        let mut reads: rustc_hash::FxHashMap<_, _> = self.reads.0.iter().cloned().collect();
        for &(old, new) in changes.edited_statements() {
            let known = memo.get(earlier.original_statements().get(old)?)?;
            let (outcome, statement) = (known.outcome.as_deref()?, unit.original_statements().get(new)?);
            let survey = Survey::of_one(unit, new, &known.findings, memo, outcome)?;
            let mut inferrer = Inferrer::new(unit, surroundings, survey, Scope::Variables, Reuse::Never);
            (inferrer.memo, inferrer.assumed) = (Some(Memo::default()), Some(&outcome.reads[..]));
            inferrer
                .alone(statement, new)
                .outcome(None)
                .filter(|it| (&it.value, &it.reads) == (&outcome.value, &outcome.reads))?;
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
