//! Makes attempts at an excerpt until one has all the forms that it asks about.

use std::cell::RefCell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::LARGEST_PART;
use crate::engine::Misses;
use crate::model::*;

const MOST_ATTEMPTS: usize = 5;
/// See [`Memo::pause`].
const PAUSE: u8 = 8;

/// What the attempts at an excerpt find out.
#[derive(Default)]
pub(crate) struct Findings {
    /// The forms that the next attempt is not to leave out.
    pub(super) awake: FxHashSet<usize>,
    pub(super) wanted: Arc<Mutex<FxHashSet<usize>>>,
    pub(super) is_futile: bool,
    pub(super) changes: Changes,
    /// The value of each statement of an edited form, with the number of those that were left out before it.
    pub(super) values: Vec<(Arc<Expr>, usize)>,
}

impl Findings {
    /// `is_needed` is given for a draft, which has the forms with such names from the start.
    pub(crate) fn excerpt(
        earlier: &Unit,
        is_needed: Option<&dyn Fn(&Name) -> bool>,
        attempt: impl Fn(&RefCell<Findings>, Misses) -> Option<Result<Unit, Misses>>,
    ) -> Option<(Unit, Changes)> {
        let memo = earlier.memo.as_deref().filter(|it| it.pause.load(Relaxed) == 0 && !it.has_state)?;
        let dormant = memo.dormant(earlier);
        let needed = || dormant.needed.lock().unwrap_or_else(PoisonError::into_inner);
        let count = dormant.sums(&(0..memo.forms.len())).forms as usize;
        let is_too_much = |awake: usize| LARGEST_PART * (memo.forms.len() - count + awake) > memo.forms.len();
        let (mut awake, mut misses) = (needed().clone(), Misses::default());
        awake.extend(is_needed.into_iter().flat_map(|it| dormant.definers(it)));
        for _ in 0..MOST_ATTEMPTS {
            if is_too_much(needed().len()) {
                memo.pause.store(PAUSE, Relaxed);
            }
            let findings = (!is_too_much(awake.len())).then(|| Findings { awake, ..Findings::default() })?;
            let findings = RefCell::new(findings);
            let outcome = attempt(&findings, std::mem::take(&mut misses))?;
            let findings = findings.into_inner();
            let wanted = std::mem::take(&mut *findings.wanted.lock().ok()?);
            match outcome {
                _ if !wanted.is_empty() => {}
                _ if findings.is_futile => return None,
                Ok(unit) if is_needed.is_some() => return Some((unit, findings.changes)),
                Ok(unit) => return findings.changes_in(&unit, earlier).map(|it| (unit, it)),
                Err(more) => misses = more,
            }
            // A draft wants other forms at each place.
            needed().extend(wanted.iter().filter(|_| is_needed.is_none()));
            awake = findings.awake;
            awake.extend(wanted);
        }
        None
    }

    /// `None` unless the excerpt gives all that the earlier result does, apart from the code of its edited statements.
    fn changes_in(self, unit: &Unit, earlier: &Unit) -> Option<Changes> {
        let (now, then) = (unit.original_statements(), earlier.original_statements());
        let left_out = unit.scopes.left_out.as_ref()?.sums().statements as usize;
        let pair = |(value, before): &(Arc<Expr>, usize)| {
            let new = now.iter().position(|it| Arc::ptr_eq(&it.value, value))?;
            let old = then.get(new + before).filter(|it| variables(it).eq(variables(&now[new])))?;
            let is_edited =
                || earlier.statement(new + before).and_then(|it| self.changes.moved(it.value.span)).is_none();
            (old.formals.is_some() || is_edited()).then_some((new + before, new))
        };
        let edited = self.values.iter().map(pair).collect::<Option<_>>()?;
        (unit.interface == earlier.interface && now.len() + left_out == then.len())
            .then_some(Changes { edited, ..self.changes })
    }
}

fn variables(statement: &Statement) -> impl Iterator<Item = BindingId> {
    statement.formals.iter().flat_map(Formals::variables)
}
