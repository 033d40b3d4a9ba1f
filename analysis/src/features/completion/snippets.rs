//! The skeletons of standard forms. A row of a dialect's `snippets.tsv` has a keyword and its operands.

use scheme_expander::{BindingKind, Builtin};

/// The snippet for a keyword that is spelt like this at the cursor, without the brackets around the form.
pub(super) fn of(builtin: &Builtin, spelling: &str) -> Option<String> {
    let folders =
        [builtin.table().name, "common"].into_iter().filter(|_| builtin.kind() == BindingKind::Macro);
    let mut rows = folders.flat_map(|folder| scheme_dialects::file(folder, "snippets.tsv").lines());
    let operands = rows.find_map(|row| row.strip_prefix(&**builtin.name())?.strip_prefix('\t'))?;
    Some(format!("{} {operands}", spelling.replace('\\', "\\\\").replace('$', "\\$")))
}
