//! A text that stands in for the source of built-in names.

use scheme_document::{TextRange, TextSize};
use scheme_expander::Builtin;

use super::description::builtin::{describe, section};
use crate::{FilePosition, Snapshot};

/// The signatures and descriptions of a set of built-ins. It is all comments, so it has no diagnostics.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuiltinPage {
    /// A name for its file, such as `r6rs.scm`.
    pub file_name: String,
    /// The page.
    pub text: String,
    /// Where the name that was asked for is described.
    pub range: TextRange,
}

/// The page for the built-in at a position.
pub fn builtin_page(snapshot: &Snapshot, at: FilePosition) -> Option<BuiltinPage> {
    let wanted = snapshot.occurrence_at(at)?.symbols.iter().find_map(|symbol| symbol.builtin())?;
    let page_of = |it: &Builtin| section(it).map_or(it.table().name, String::as_str);
    let page = page_of(wanted);
    // In Scheme mode, eglot would start a second server for the page's folder.
    let mut text = format!(
        ";;; Built-in names: {page}. Written by scheme-analyzer for reading only. -*- mode: lisp-data -*-\n"
    );
    let mut range = TextRange::default();
    for builtin in Builtin::in_table(wanted.table().name).iter().filter(|it| page_of(it) == page) {
        let (name, description) = (builtin.name().as_str(), describe(builtin, builtin.name()));
        let mut lines: Vec<String> = description.signatures.into_iter().map(|it| it.label).collect();
        if lines.is_empty() {
            lines.push(name.into());
        }
        lines.extend(description.prose.map(|prose| format!("  {}", prose.text())));
        lines.extend(snapshot.symbol(builtin.id())?.library().map(|it| format!("  Library: {it}")));
        let entry: String = lines.iter().flat_map(|line| [";; ", line, "\n"]).collect();
        text.push('\n');
        if builtin.id() == wanted.id() {
            let margin = entry.get(..entry.find(name)?)?;
            range = TextRange::at(TextSize::of(&text) + TextSize::of(margin), TextSize::of(name));
        }
        text.push_str(&entry);
    }
    Some(BuiltinPage { file_name: format!("{page}.scm"), text, range })
}

#[cfg(test)]
mod tests;
