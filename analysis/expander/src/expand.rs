//! The ways to expand a file. Each joins the engine with the dialects' forms, and the first with the lints.

use scheme_document::TextSize;

use crate::dialects::language;
use crate::engine::{Expander, Expansion, Findings, Misses, Share, Steps};
use crate::lints;
use crate::model::*;

/// After so many attempts that reused something wrongly, the next reuses nothing.
const MOST_ATTEMPTS: usize = 4;

/// Expands a file, with all that it includes. Never fails: problems become diagnostics.
pub fn expand(id: UnitId, source: &Source, options: &Options, host: &dyn Host) -> Unit {
    let profile = options.profile_of(source);
    attempts(|_| Expander::new(id, source, &profile, options, host, language()).whole(lints::check))
}

/// The same for a file that is being edited. It takes from `earlier`, the last result of this function for the file, the
/// top-level forms that the edits have not affected. The result is as if nothing had been reused, but takes more memory.
pub fn expand_again(
    id: UnitId,
    source: &Source,
    options: &Options,
    host: &dyn Host,
    earlier: Option<&Unit>,
) -> Unit {
    let profile = options.profile_of(source);
    let expander = || Expander::new(id, source, &profile, options, host, language());
    let unit = attempts(|misses| expander().reusing(earlier, misses, false).whole(lints::check));
    let is_all_new = unit.memo.as_ref().is_some_and(|it| it.expanded == it.forms.len());
    if is_all_new { ready_for_excerpts(unit) } else { unit }
}

/// What [`expand_again`] gives without an earlier result, on up to so many threads. Each gets a host of its own from `helper`.
///
/// Only a text that mostly defines variables is shared out, such as a list of packages. The threads do more work in all than one would.
pub fn expand_on_threads<H: Host>(
    id: UnitId,
    source: &Source,
    options: &Options,
    host: &dyn Host,
    (threads, helper): (usize, impl Fn() -> H + Sync),
) -> Unit {
    let profile = options.profile_of(source);
    let expand_share = |share| {
        let host = helper();
        let expander = Expander::new(id, source, &profile, options, &host, language());
        let outcome = expander.reusing(None, Misses::default(), false).sharing(share).whole(lints::check);
        outcome.ok().filter(|_| !host.is_cancelled())
    };
    let mut shares = Share::all(&source.tree, threads).into_iter();
    let earlier = shares.next().and_then(|first| {
        std::thread::scope(|scope| {
            // The forms of a thread that cannot be started are left to the last expansion.
            let start = |share| std::thread::Builder::new().spawn_scoped(scope, || expand_share(share)).ok();
            let (others, own) = (Vec::from_iter(shares.filter_map(start)), expand_share(first));
            let mut others =
                others.into_iter().map(|it| it.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
            others.try_fold(own?, |all, share| all.with_share(share?))
        })
    });
    ready_for_excerpts(expand_again(id, source, options, host, earlier.as_ref()))
}

/// The first edit would have to do this, which takes a small part of the time that expanding all forms has.
fn ready_for_excerpts(unit: Unit) -> Unit {
    unit.memo.iter().for_each(|it| _ = it.dormant(&unit));
    unit
}

/// Expands the code around an offset in one of a unit's texts, the first few definitions whose names are wanted,
/// and a little more. The rest stands in the core tree as unknown code.
///
/// The result has the scopes at that place, but no diagnostics, and is no provider for other units.
pub fn expand_around(
    id: UnitId,
    source: &Source,
    options: &Options,
    host: &dyn Host,
    place: (SourceId, TextSize),
    is_wanted: &dyn Fn(&Name) -> bool,
) -> Unit {
    expand_around_again(id, source, options, host, None, place, is_wanted)
}

/// The same, taking what it can from a result of [`expand_again`].
pub fn expand_around_again(
    id: UnitId,
    source: &Source,
    options: &Options,
    host: &dyn Host,
    earlier: Option<&Unit>,
    place: (SourceId, TextSize),
    is_wanted: &dyn Fn(&Name) -> bool,
) -> Unit {
    let profile = options.profile_of(source);
    let expander = || Expander::new(id, source, &profile, options, host, language());
    attempts(|misses| expander().reusing(earlier, misses, true).draft(place, is_wanted))
}

/// Expands only those forms of a long file that differ from `earlier`, a result of [`expand_again`], and the few that they ask
/// about. The other forms take no time.
///
/// The result has the diagnostics, the interface and the dependencies of the whole file, but not all its bindings, references
/// and statements. It is no provider for other units. It is `None` if the edits may bear on other forms, as a new name or
/// arity does, or if too few forms can be left out.
pub fn expand_excerpt(
    id: UnitId,
    source: &Source,
    options: &Options,
    host: &dyn Host,
    earlier: &Unit,
) -> Option<(Unit, Changes)> {
    let profile = options.profile_of(source);
    let expander = || Expander::new(id, source, &profile, options, host, language());
    Findings::excerpt(earlier, None, |findings, misses| {
        Some(expander().reusing(Some(earlier), misses, false).excerpting(findings)?.whole(lints::check))
    })
}

/// The same for [`expand_around_again`]. Of the top-level variables, it may lack the bindings of those whose names are not
/// needed, and all wanted names must be.
pub fn expand_excerpt_around(
    id: UnitId,
    source: &Source,
    options: &Options,
    host: &dyn Host,
    earlier: &Unit,
    place: (SourceId, TextSize),
    [is_wanted, is_needed]: [&dyn Fn(&Name) -> bool; 2],
) -> Option<Unit> {
    let profile = options.profile_of(source);
    let expander = || Expander::new(id, source, &profile, options, host, language());
    let found = Findings::excerpt(earlier, Some(is_needed), |findings, misses| {
        Some(expander().reusing(Some(earlier), misses, true).excerpting(findings)?.draft(place, is_wanted))
    });
    found.map(|(unit, _)| unit)
}

/// Expands a file again, to show the innermost written macro use around an offset in one of its texts.
pub fn expand_use(
    id: UnitId,
    source: &Source,
    options: &Options,
    host: &dyn Host,
    place: (SourceId, TextSize),
    steps: Steps,
) -> Option<Expansion> {
    let profile = options.profile_of(source);
    Expander::new(id, source, &profile, options, host, language()).traced(place, steps)
}

/// An attempt that reuses nothing cannot fail.
fn attempts(attempt: impl Fn(Misses) -> Result<Unit, Misses>) -> Unit {
    let (mut misses, mut count) = (Misses::default(), 0);
    loop {
        match attempt(misses) {
            Ok(unit) => return unit,
            Err(more) => (misses, count) = (more, count + 1),
        }
        if count >= MOST_ATTEMPTS {
            misses.give_up();
        }
    }
}
