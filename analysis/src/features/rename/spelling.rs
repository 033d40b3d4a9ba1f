//! The reports allow fewer identifiers than the reader takes, and Chez Scheme holds libraries and programs to R6RS.

use scheme_document::{CommentKind, Lexis, is_r6rs_identifier, write_symbol};
use scheme_expander::Dialect;
use scheme_library_index::LibraryKind;

use super::{Attempt, Replacement, file_name};
use crate::{FileId, Snapshot};

/// Whether the implementation can read the new names in a file.
pub(super) fn check<'r>(
    snapshot: &Snapshot,
    file: FileId,
    replacements: impl Iterator<Item = &'r Replacement>,
) -> Attempt<()> {
    let mut names = replacements.flat_map(|it| match it {
        Replacement::Symbol(name) | Replacement::Around(_, name) => {
            vec![write_symbol(name, Lexis::default()).into()]
        }
        Replacement::Library(parts) => parts.clone(),
        Replacement::String(_) => Vec::new(),
    });
    let is_r7rs = || snapshot.units(file).iter().any(|unit| unit.dialect() == Dialect::R7rs);
    let misfit = |name: String| match is_r6rs_identifier(&name) {
        true => None,
        false if is_strict(snapshot, file) => Some((name, "R6RS")),
        false => {
            let is_number = name.bytes().all(|it| it.is_ascii_digit());
            (name.starts_with(|it: char| it.is_ascii_digit()) && !is_number && is_r7rs())
                .then_some((name, "R7RS"))
        }
    };
    match names.find_map(misfit) {
        Some((name, report)) => Err(format!(
            "`{name}` is not an identifier in {report}, by which {} is read",
            file_name(snapshot, file)
        )),
        None => Ok(()),
    }
}

fn is_strict(snapshot: &Snapshot, file: FileId) -> bool {
    let Some(text) = snapshot.text(file) else { return false };
    let directives = text.document.tree().comments().iter().filter(|it| it.kind == CommentKind::Directive);
    let mode = directives
        .map(|it| &text.document.text()[it.range])
        .find(|it| ["#!r6rs", "#!chezscheme"].contains(it));
    let is_library = text.header.libraries().iter().any(|it| it.kind == LibraryKind::R6rs);
    let is_program =
        || text.header.is_program() && snapshot.path(file).extension().is_some_and(|it| it == "sps");
    mode.map_or_else(|| is_library || is_program(), |it| it == "#!r6rs")
}
