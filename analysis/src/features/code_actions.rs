//! Code actions: the fixes for diagnostics, and the refactorings that apply to a selection.
//!
//! An action that must keep the program's meaning is offered only after the edited text has been expanded, and its core
//! tree has been found to be the intended one.

mod canonical;
mod clashes;
mod create;
mod effects;
mod export;
mod extract;
mod inline;
mod missing_name;
mod named_fixes;
mod organize;
mod program;
mod site;
#[cfg(test)]
mod tests;
mod unused_import;

use rustc_hash::FxHashSet;
use scheme_document::TextEdit;
use scheme_expander::Code;
use scheme_vfs::FileId;
use site::Site;

use crate::{Diagnostic, Location, Snapshot, diagnostics};

/// How many diagnostics in one selection get fixes.
const MAX_FIXED: usize = 8;

/// A change to one file, ready to apply.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodeAction {
    /// What it does. No two actions of one answer have the same title.
    pub title: String,
    /// What sort of change it is.
    pub kind: ActionKind,
    /// The file that it changes. For an included file, that may be the one with the library's header.
    pub file: FileId,
    /// The edits, in order and not overlapping.
    pub edits: Vec<TextEdit>,
    /// The problem that it mends.
    pub fixes: Option<Diagnostic>,
}

/// The sorts of [`CodeAction`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ActionKind {
    /// It mends a diagnostic.
    QuickFix,
    /// It gives an expression a name.
    Extract,
    /// It replaces a name by its value.
    Inline,
    /// It changes a declaration.
    Rewrite,
    /// It merges and sorts imports.
    OrganizeImports,
}

impl ActionKind {
    /// Every kind.
    pub const ALL: &[ActionKind] =
        &[Self::QuickFix, Self::Extract, Self::Inline, Self::Rewrite, Self::OrganizeImports];
}

/// The actions for a cursor or selection, fixes first.
///
/// With `only`, just those kinds are worked out. Without it, imports are organized only from the head of a file or
/// library.
pub fn code_actions(snapshot: &Snapshot, at: Location, only: Option<&[ActionKind]>) -> Vec<CodeAction> {
    let Some(site) = Site::new(snapshot, at.file) else { return Vec::new() };
    let mut actions = Vec::new();
    for kind in ActionKind::ALL.iter().filter(|kind| only.is_none_or(|only| only.contains(kind))) {
        match kind {
            ActionKind::QuickFix => actions.extend(quick_fixes(&site, at)),
            ActionKind::Extract => actions.extend(extract::actions(&site, at.range).into_iter().flatten()),
            ActionKind::Inline => actions.extend(inline::action(&site, at.range)),
            ActionKind::Rewrite => actions.extend(export::actions(&site, at.range).into_iter().flatten()),
            ActionKind::OrganizeImports => {
                actions.extend(organize::action(&site, only.is_none().then_some(at.range)));
            }
        }
    }
    let mut titles = FxHashSet::default();
    actions.retain(|action| titles.insert(action.title.clone()));
    actions
}

/// The edits of a file that mend diagnostics and cannot change what the program does: they remove unused and repeated
/// imports. Applying them may make further ones possible.
pub fn safe_fixes(snapshot: &Snapshot, file: FileId) -> Vec<TextEdit> {
    let fixes = |site: Site| unused_import::safe_edits(&site, &diagnostics(snapshot, file));
    Site::new(snapshot, file).and_then(fixes).unwrap_or_default()
}

fn quick_fixes(site: &Site, at: Location) -> Vec<CodeAction> {
    let all = diagnostics(site.snapshot, at.file).into_iter();
    let mut actions = Vec::new();
    for found in all.filter(|it| it.range.intersect(at.range).is_some()).take(MAX_FIXED) {
        let fixes = match found.code {
            Code::UnboundIdentifier | Code::UnknownName => missing_name::actions(site, &found)
                .into_iter()
                .flatten()
                .chain(create::action(site, &found))
                .collect(),
            Code::UnusedImport | Code::DuplicateImport => Vec::from_iter(unused_import::action(site, &found)),
            _ => named_fixes::actions(site, &found).unwrap_or_default(),
        };
        actions.extend(fixes.into_iter().map(|action| CodeAction { fixes: Some(found.clone()), ..action }));
    }
    actions
}
