//! Which names an edit can write, and how. R6RS has no bars, and R7RS has escapes only between them.

use scheme_dialects::Profile;
use scheme_document::{Fragment, Lexis, keyword, write_symbol};

/// The name between bars, if the dialect needs it so.
pub(super) fn barred(name: &str, profile: &Profile) -> Option<String> {
    let escape = |it: char| match it == '|' || it == '\\' || it.is_control() {
        true => format!("\\x{:x};", u32::from(it)),
        false => it.into(),
    };
    (profile.r7rs_notation && write_symbol(name, Lexis::default()) != name)
        .then(|| format!("|{}|", name.chars().map(escape).collect::<String>()))
}

pub(super) fn symbol(name: &str, profile: &Profile) -> Fragment<'static> {
    barred(name, profile).map_or_else(|| Fragment::symbol(name), Fragment::source)
}

/// Whether a name is a keyword such as `:a` or a built-in constant, which nothing can bind.
pub(super) fn is_constant(name: &str, profile: &Profile) -> bool {
    (profile.colon_keywords && keyword(name).is_some()) || profile.constants.iter().any(|it| it == name)
}
