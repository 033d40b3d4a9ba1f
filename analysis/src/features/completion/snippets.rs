//! The skeletons of standard forms.

use scheme_expander::{BindingKind, Builtin, Family};

/// Lines of a keyword, the dialects that write it so, and its operands.
const SNIPPETS: &str = include_str!("../../../data/snippets.tsv");

/// The snippet for a keyword that is spelt like this at the cursor, without the brackets around the form.
pub(super) fn of(builtin: &Builtin, spelling: &str) -> Option<String> {
    let dialect = if builtin.family() == Family::Chez { "r6rs" } else { "r7rs" };
    let mut rows = SNIPPETS.lines().take_while(|_| builtin.kind() == BindingKind::Macro);
    let operands = rows.find_map(|row| {
        let (dialects, operands) =
            row.strip_prefix(&**builtin.name())?.strip_prefix('\t')?.split_once('\t')?;
        (dialects == "all" || dialects == dialect).then_some(operands)
    })?;
    Some(format!("{} {operands}", spelling.replace('\\', "\\\\").replace('$', "\\$")))
}
