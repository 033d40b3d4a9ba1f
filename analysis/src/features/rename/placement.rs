//! Keeps a library's name and its file's path in agreement: when the file moves, and when they are found to differ.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode;
use scheme_library_index::{LibraryName, implementation_of, paths_with_endings};

use super::{Attempt, FileMove, FileMoves, Rename, Replacement, commit, file_name, files, library};
use crate::features::diagnostics::misplaced;
use crate::state::{State, folder_of, is_implementation};
use crate::{Diagnostic, FileId, Location, Snapshot, diagnostics};

/// A fix for `library-path-mismatch`. Unlike a [`CodeAction`](crate::CodeAction), it may change and move several files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathFix {
    /// What it does.
    pub title: String,
    /// The edits and moves.
    pub change: Rename,
    /// The problem that it mends.
    pub fixes: Diagnostic,
}

/// The fixes for a misplaced library whose name is at a cursor or selection: to move its file, and to rename it.
pub fn path_fixes(snapshot: &Snapshot, at: Location, moves: FileMoves) -> Vec<PathFix> {
    let mut fixes = Vec::new();
    for (name, report) in
        misplaced(snapshot, at.file).into_iter().filter(|(_, it)| it.range.intersect(at.range).is_some())
    {
        let is_it = |it: &Diagnostic| (it.code, it.range) == (report.code, report.range);
        let Some(report) = diagnostics(snapshot, at.file).into_iter().find(is_it) else { continue };
        let path = real_path(snapshot, at.file);
        let Some(base) = Base::guess(&snapshot.state(), &path, &name) else { continue };
        let moving =
            (moves == FileMoves::Possible).then(|| move_fix(snapshot, at.file, &name, &base)).flatten();
        let found = moving.into_iter().chain(rename_fix(snapshot, at.file, &name, &base));
        fixes.extend(found.map(|(title, change)| PathFix { title, change, fixes: report.clone() }));
    }
    fixes
}

/// Renames the libraries that lie where their names say, and would not once their files have moved.
pub(super) fn new_names(
    snapshot: &Snapshot,
    moved: &dyn Fn(&Path) -> PathBuf,
    warnings: &mut Vec<String>,
) -> Vec<(Location, Replacement)> {
    let mut replacements = Vec::new();
    let mut taken = Vec::new();
    for file in snapshot.files() {
        let Some((old, new)) = name_after_move(snapshot, file, moved) else { continue };
        let mut rename = || -> Attempt<()> {
            let providers = library::providers(snapshot, &old, file)?;
            let stays = |it: &&FileId| name_after_move(snapshot, **it, moved).is_none_or(|(_, it)| it != new);
            if let Some(variant) = providers.iter().find(stays) {
                return Err(format!("{} defines it too", file_name(snapshot, *variant)));
            } else if taken.iter().any(|(file, _)| providers.contains(file)) {
                return Ok(());
            }
            replacements
                .extend(library::new_name(snapshot, &old, &providers, file, &new.to_string(), warnings)?.1);
            taken.push((file, old.to_string()));
            Ok(())
        };
        if let Err(cause) = rename() {
            warnings.push(format!("{old} is not renamed to {new}, because {cause}"));
        }
    }
    if let Some(Err(cause)) = (!replacements.is_empty()).then(|| library::check(snapshot, &replacements)) {
        let names: Vec<String> = taken.into_iter().map(|(_, name)| name).collect();
        warnings.push(format!("Could not rename {}, because {cause}", names.join(" and ")));
        replacements.clear();
    }
    replacements
}

/// The old and the new name of the library that a file's path spells, if they differ.
fn name_after_move(
    snapshot: &Snapshot,
    file: FileId,
    moved: &dyn Fn(&Path) -> PathBuf,
) -> Option<(LibraryName, LibraryName)> {
    let from = real_path(snapshot, file);
    let to =
        Some(moved(&from)).filter(|to| *to != from && snapshot.settings().possible_files().matches(to))?;
    let text = snapshot.text(file)?;
    let state = snapshot.state();
    if !state.is_editable(file) || !state.is_found_by_search(file) {
        return None;
    }
    let is_spelt = |name: &&LibraryName| {
        folder_of(&from, name).is_some()
            || Base::guess(&state, &from, name).and_then(|it| it.name_of(&from, name)).as_ref() == Some(name)
    };
    let old = text.library_names().find(is_spelt)?;
    let own =
        folder_of(&from, old).map(moved).filter(|it| to.starts_with(it) && state.root_around(it).is_some());
    if let Some(folder) = folder_of(&to, old) {
        // A name of one part fits in every folder, so there has to be a reason to search the new one.
        let has_libraries = || {
            state.members().into_iter().any(|other| {
                let mut names = state[other].text.iter().flat_map(|text| text.library_names());
                names.any(|name| folder_of(state.vfs.path(other), name) == Some(folder))
            })
        };
        if old.parts().len() > 1
            || own.is_none()
            || state.workspace_folders().any(|it| it == folder)
            || has_libraries()
        {
            return None;
        }
    }
    let base = own.map(|folder| Base { folder, first: None }).or_else(|| Base::guess(&state, &to, old))?;
    base.name_of(&to, old).filter(|new| new != old).map(|new| (old.clone(), new))
}

fn move_fix(snapshot: &Snapshot, file: FileId, name: &LibraryName, base: &Base) -> Option<(String, Rename)> {
    let mut moves: Vec<FileMove> = Vec::new();
    for provider in library::providers(snapshot, name, file).ok()? {
        let to = base.path_of(name, split_ending(&real_path(snapshot, provider))?.1)?;
        if snapshot.state().existing(&to).is_some() || moves.iter().any(|it| it.to == to) {
            return None;
        }
        moves.push(FileMove { from: snapshot.path(provider), to });
    }
    let root = snapshot.state().root_around(&base.folder)?;
    let title = format!("Move the file to `{}`", moves.first()?.to.strip_prefix(&root).ok()?.display());
    // The editor may know the root by another name than its real one.
    let depth = real_path(snapshot, file).strip_prefix(&root).ok()?.iter().count();
    let shown = snapshot.path(file).ancestors().nth(depth).map(PathBuf::from);
    if let Some(shown) = shown.filter(|it| snapshot.state().vfs.real_path(it) == root) {
        moves.iter_mut().for_each(|it| it.to = shown.join(it.to.strip_prefix(&root).unwrap_or(&it.to)));
    }
    let mut warnings = Vec::new();
    let commits = commit(snapshot, &files::new_paths(snapshot, &moves, &mut warnings)).ok()?;
    Some((title, Rename { moves, warnings, ..Rename::of(snapshot, commits) }))
}

fn rename_fix(
    snapshot: &Snapshot,
    file: FileId,
    name: &LibraryName,
    base: &Base,
) -> Option<(String, Rename)> {
    let new = base.name_of(&real_path(snapshot, file), name)?;
    let change = library::rename(snapshot, name, file, &new.to_string(), FileMoves::Impossible).ok()?;
    (!change.files.is_empty()).then(|| (format!("Rename the library to `{new}`"), change))
}

/// The folder that a library's name counts from.
struct Base {
    folder: PathBuf,
    /// The name's first part, if the folder itself stands for that.
    first: Option<String>,
}

impl Base {
    /// For a library whose path need not fit its name. `None` outside the roots.
    fn guess(state: &State, path: &Path, name: &LibraryName) -> Option<Base> {
        let root = state.root_around(path)?;
        let folders = || path.ancestors().skip(1).take_while(|it| it.starts_with(&root));
        let first = name.parts().first().filter(|_| name.parts().len() > 1);
        let is_named = |folder: &&Path| {
            let names = folder.file_name().zip(first);
            names.is_some_and(|(own, first)| {
                own == &**first || *folder == root && own.eq_ignore_ascii_case(first)
            })
        };
        if let Some(folder) = folders().find(is_named) {
            return Some(Base { folder: folder.into(), first: first.cloned() });
        }
        let near = || folders().take(name.parts().len());
        let folder =
            near().find(|folder| state.workspace_folders().any(|it| it == *folder)).or(near().last())?;
        Some(Base { folder: folder.into(), first: None })
    }

    /// The name that a path spells, for the library that is now called `old`.
    fn name_of(&self, path: &Path, old: &LibraryName) -> Option<LibraryName> {
        let folders = path.parent()?.strip_prefix(&self.folder).ok()?.iter();
        let components = folders.chain([OsStr::new(split_ending(path)?.0)]);
        let decoded =
            |it: &OsStr| Some(percent_decode(it.as_encoded_bytes()).decode_utf8().ok()?.into_owned());
        let mut parts: Vec<String> =
            self.first.clone().map(Some).into_iter().chain(components.map(decoded)).collect::<Option<_>>()?;
        // `geo/main.sls` is a place for `(geo)`.
        if parts.len() > 1 && parts.len() == old.parts().len() + 1 && path.ends_with("main.sls") {
            parts.pop();
        }
        Some(LibraryName::new(parts))
    }

    fn path_of(&self, name: &LibraryName, ending: &str) -> Option<PathBuf> {
        let rest =
            name.parts().iter().skip(usize::from(self.first.is_some())).flat_map(|part| part.split('/'));
        Some(self.folder.join(paths_with_endings(&LibraryName::new(rest), &[ending.into()]).first()?))
    }
}

/// A file's stem, and what follows it: `compat` and `.ikarus.sls`.
fn split_ending(path: &Path) -> Option<(&str, &str)> {
    let (name, stem) = (path.file_name()?.to_str()?, path.file_stem()?.to_str()?);
    let variant = implementation_of(name).filter(|it| is_implementation(it));
    name.split_at_checked(stem.len() - variant.map_or(0, |it| it.len() + 1))
}

fn real_path(snapshot: &Snapshot, file: FileId) -> PathBuf {
    snapshot.state().vfs.path(file).to_path_buf()
}

#[cfg(test)]
mod tests;
