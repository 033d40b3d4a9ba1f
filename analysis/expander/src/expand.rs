//! The ways to expand a file. Each joins the engine with the dialects' forms, and the first with the lints.

use scheme_document::TextSize;

use crate::dialects::language;
use crate::engine::{Expander, Expansion, Misses, Steps};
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
    attempts(|misses| expander().reusing(earlier, misses, false).whole(lints::check))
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
