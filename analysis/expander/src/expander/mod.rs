//! The state of one expansion.

use crate::{Dialect, Host, Options, Source, Unit, UnitId};

/// Expands a file, with all that it includes. Never fails: problems become diagnostics.
pub fn expand(id: UnitId, source: &Source, options: &Options, _host: &dyn Host) -> Unit {
    let forms = crate::convert::convert(source, &mut Default::default());
    Unit::new(id, Dialect::of(source, &forms, options), source.id)
}
