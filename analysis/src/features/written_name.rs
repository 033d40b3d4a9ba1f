//! How an edit writes a name that needs escapes. R6RS has no bars, and R7RS has escapes only between them.

use scheme_document::{Fragment, Lexis, write_symbol};
use scheme_expander::Dialect;

/// The name between bars, if the dialect needs it so.
pub(super) fn barred(name: &str, dialect: Dialect) -> Option<String> {
    let escape = |it: char| match it == '|' || it == '\\' || it.is_control() {
        true => format!("\\x{:x};", u32::from(it)),
        false => it.into(),
    };
    (dialect == Dialect::R7rs && write_symbol(name, Lexis::default()) != name)
        .then(|| format!("|{}|", name.chars().map(escape).collect::<String>()))
}

pub(super) fn symbol(name: &str, dialect: Dialect) -> Fragment<'static> {
    barred(name, dialect).map_or_else(|| Fragment::symbol(name), Fragment::source)
}
