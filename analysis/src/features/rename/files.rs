//! Keeps the paths of `include` and `load` right when files move.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use scheme_document::Node;
use scheme_expander::Span;

use super::{FileMove, Refusal, Rename, Replacement, commit, file_name, node_of};
use crate::{FileId, Location, Snapshot};

/// The edits that must go with moving these files or folders: to the paths that lead to them, and to those in them.
///
/// # Errors
/// If an edited file could not be read back as it was meant.
pub fn rename_files(snapshot: &Snapshot, moves: &[FileMove]) -> Result<Rename, Refusal> {
    let mut warnings = Vec::new();
    let commits = commit(snapshot, &new_paths(snapshot, moves, &mut warnings));
    let commits = commits.map_err(|cause| Refusal(format!("cannot update the paths: {cause}")))?;
    Ok(Rename { warnings, ..Rename::of(snapshot, commits) })
}

pub(super) fn new_paths(
    snapshot: &Snapshot,
    moves: &[FileMove],
    warnings: &mut Vec<String>,
) -> Vec<(Location, Replacement)> {
    let real = |path: &Path| snapshot.state().vfs.real_path(path);
    // Moving a link leaves what it leads to in place.
    let entry = |path: &Path| Some(real(path.parent()?).join(path.file_name()?));
    let moves: Vec<_> = moves.iter().filter_map(|it| entry(&it.from).zip(entry(&it.to))).collect();
    let moved = |path: &Path| -> PathBuf {
        let new = moves
            .iter()
            .find_map(|(from, to)| Some(to.iter().chain(path.strip_prefix(from).ok()?).collect()));
        new.unwrap_or_else(|| path.into())
    };
    let path_of = |file: FileId| snapshot.state().vfs.path(file).to_path_buf();
    let file_of = |source| Some(snapshot.location(Span { source, range: Default::default() })?.file);

    let mut targets: FxHashMap<Location, FileId> = FxHashMap::default();
    for file in snapshot.files() {
        // The header also has the paths of inactive branches, and of what a library loads.
        for include in snapshot.text(file).iter().flat_map(|text| text.header.includes()) {
            let target = snapshot.file_id(&path_of(file).with_file_name(&include.path));
            targets.extend(target.map(|target| (Location { file, range: include.range }, target)));
        }
    }
    for unit in snapshot.all_units() {
        targets.extend(
            unit.inclusions().iter().filter_map(|it| snapshot.location(it.span).zip(file_of(it.source))),
        );
        let is_computed = |source: &&_| unit.inclusions().iter().all(|it| it.source != **source);
        for file in unit.sources().iter().skip(1).filter(is_computed).filter_map(|it| file_of(*it)) {
            if moved(&path_of(file)) != path_of(file) {
                let (name, reader) = (file_name(snapshot, file), file_name(snapshot, FileId(unit.id().0)));
                warnings
                    .push(format!("A macro in {reader} reads {name}, so please update that path yourself"));
            }
        }
    }
    let new_path = |(place, target): (Location, FileId)| {
        let document = snapshot.document(place.file).filter(|_| snapshot.state().is_editable(place.file))?;
        let old = node_of(document.tree(), place.range).and_then(Node::string)?;
        let (from, target) = (path_of(place.file), path_of(target));
        // A path that does not count from its own file counts from some other folder, and goes on doing so.
        let base = match target.ends_with(&*old) && real(&from.with_file_name(&*old)) != target {
            true => moved(target.ancestors().nth(Path::new(&*old).iter().count())?),
            false => moved(&from).parent()?.into(),
        };
        let target = moved(&target);
        if real(&base.join(&*old)) == target
            || moved(&from) == from && !moves.iter().any(|(_, to)| target.starts_with(to))
        {
            return None;
        }
        let new = if Path::new(&*old).is_absolute() { target } else { pathdiff::diff_paths(target, base)? };
        let new = new.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
        let dot = if old.starts_with("./") && !new.starts_with("../") { "./" } else { "" };
        Some((place, Replacement::String(format!("{dot}{new}"))))
    };
    targets.into_iter().filter_map(new_path).collect()
}
