//! Keeps the paths of `include` and `load` right when files move.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;
use scheme_document::Node;
use scheme_expander::{Span, Unit};
use scheme_library_index::IncludeKind;

use super::{FileMove, Refusal, Rename, Replacement, commit, file_name, node_of, placement};
use crate::{FileId, Location, Snapshot};

/// The edits that must go with moving these files or folders: to the paths that lead to them, to those in them,
/// and to the names of the libraries that are found by their paths.
///
/// # Errors
/// If an edited file could not be read back as it was meant.
pub fn rename_files(snapshot: &Snapshot, moves: &[FileMove]) -> Result<Rename, Refusal> {
    let mut warnings = Vec::new();
    let mut replacements = new_paths(snapshot, moves, &mut warnings);
    let mover = Mover::new(snapshot, moves);
    replacements.extend(placement::new_names(snapshot, &|path| mover.moved(path), &mut warnings));
    let commits = commit(snapshot, &replacements);
    let commits = commits.map_err(|cause| Refusal(format!("cannot update the paths: {cause}")))?;
    Ok(Rename { warnings, ..Rename::of(snapshot, commits) })
}

pub(super) fn new_paths(
    snapshot: &Snapshot,
    moves: &[FileMove],
    warnings: &mut Vec<String>,
) -> Vec<(Location, Replacement)> {
    let mover = Mover::new(snapshot, moves);
    let file_of = |source| Some(snapshot.location(Span { source, range: Default::default() })?.file);

    let mut targets: FxHashMap<Location, FileId> = FxHashMap::default();
    for file in snapshot.files() {
        // The header also has the paths of inactive branches, and of what a library loads.
        for include in snapshot.text(file).iter().flat_map(|text| text.header.includes()) {
            let beside = snapshot.file_id(&mover.path(file).with_file_name(&include.path));
            let target = beside.or_else(|| snapshot.file_id(&mover.root_of(file)?.join(&include.path)));
            targets.extend(target.map(|target| (Location { file, range: include.range }, target)));
        }
    }
    for unit in snapshot.all_units() {
        targets.extend(
            unit.inclusions().iter().filter_map(|it| snapshot.location(it.span).zip(file_of(it.source))),
        );
        let is_computed = |source: &&_| unit.inclusions().iter().all(|it| it.source != **source);
        for file in unit.sources().iter().skip(1).filter(is_computed).filter_map(|it| file_of(*it)) {
            if mover.moves(&mover.path(file)) {
                let (name, reader) = (file_name(snapshot, file), file_name(snapshot, FileId(unit.id().0)));
                warnings
                    .push(format!("A macro in {reader} reads {name}, so please update that path yourself"));
            }
        }
    }
    let new_path = |(place, target)| Some((place, Replacement::String(mover.new_path(place, target)?)));
    targets.into_iter().filter_map(new_path).collect()
}

struct Mover<'a, 'g> {
    snapshot: &'a Snapshot<'g>,
    /// From and to, as real paths.
    moves: Vec<(PathBuf, PathBuf)>,
}

/// Where the implementation looks for a relative path.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Search {
    /// Beside the file that holds the path.
    Beside,
    /// In the working folder, which is taken to be the root if the path is right from there.
    WorkingFolder,
    /// Beside this library's file, unless the path starts with `.` or `..`, and then in the working folder.
    Library(FileId),
}

impl<'a, 'g> Mover<'a, 'g> {
    fn new(snapshot: &'a Snapshot<'g>, moves: &[FileMove]) -> Self {
        // Moving a link leaves what it leads to in place.
        let entry =
            |path: &Path| Some(snapshot.state().vfs.real_path(path.parent()?).join(path.file_name()?));
        Mover { snapshot, moves: moves.iter().filter_map(|it| entry(&it.from).zip(entry(&it.to))).collect() }
    }

    /// `None` if the path can stay.
    fn new_path(&self, place: Location, target: FileId) -> Option<String> {
        let snapshot = self.snapshot;
        let document = snapshot.document(place.file).filter(|_| snapshot.state().is_editable(place.file))?;
        let node = node_of(document.tree(), place.range)?;
        let written = node.string()?;
        let (old, from, target) = (Path::new(&*written), self.path(place.file), self.path(target));
        let search = self.search(place, node);
        let home = if let Search::Library(file) = search { self.path(file) } else { from.clone() };
        if ![&from, &home, &target].into_iter().any(|it| self.moves(it)) {
            return None;
        }
        let counts_from = |folder: &&Path| self.real(&folder.join(old)) == target;
        let root = self.root_of(place.file);
        let is_beside_library = matches!(search, Search::Library(_)) && !is_dotted(old);
        let working = root.as_deref().filter(|_| search != Search::Beside && !is_beside_library);
        let anchor = [&home, &from].into_iter().find(|it| it.parent().is_some_and(|it| counts_from(&it)));
        let base = match (working.filter(counts_from), anchor) {
            (Some(root), _) => self.moved(root),
            (None, Some(file)) => self.moved(file).parent()?.into(),
            // A path that counts from some other folder goes on doing so.
            (None, None) if target.ends_with(old) => self.moved(target.ancestors().nth(old.iter().count())?),
            (None, None) => self.moved(root.as_deref().filter(counts_from).or(from.parent())?),
        };
        let target = self.moved(&target);
        if self.real(&base.join(old)) == target {
            return None;
        }
        let mut new = if old.is_absolute() { target.clone() } else { pathdiff::diff_paths(&target, base)? };
        if let Some(root) = root.filter(|_| is_beside_library && is_dotted(&new)) {
            new = pathdiff::diff_paths(target, self.moved(&root))?;
        }
        let dot = if written.starts_with("./") && !is_dotted(&new) { "./" } else { "" };
        Some(format!("{dot}{}", new.to_str()?.replace(std::path::MAIN_SEPARATOR, "/")))
    }

    fn search(&self, place: Location, path: Node<'_>) -> Search {
        let snapshot = self.snapshot;
        let is_load = snapshot.text(place.file).is_some_and(|text| {
            text.header.includes().iter().any(|it| it.range == place.range && it.kind == IncludeKind::Load)
        });
        let searches_working_folder = |unit: &Unit| {
            unit.profile().includes_from_working_folder
                && snapshot.settings().options.has_default_implementation()
                && !snapshot.state().is_other_variant(FileId(unit.id().0))
        };
        if path.parent().and_then(Node::head).is_some_and(|head| head.ends_with("-relative")) {
            return Search::Beside;
        } else if is_load {
            return Search::WorkingFolder;
        }
        match snapshot.units(place.file).iter().find(|unit| searches_working_folder(unit)) {
            Some(unit) if unit.libraries().is_empty() => Search::WorkingFolder,
            Some(unit) => Search::Library(FileId(unit.id().0)),
            None => Search::Beside,
        }
    }

    fn moved(&self, path: &Path) -> PathBuf {
        let mut moves = self.moves.iter();
        let new = moves.find_map(|(from, to)| Some(to.iter().chain(path.strip_prefix(from).ok()?).collect()));
        new.unwrap_or_else(|| path.into())
    }

    fn moves(&self, path: &Path) -> bool {
        self.moves.iter().any(|(from, _)| path.starts_with(from))
    }

    fn root_of(&self, file: FileId) -> Option<PathBuf> {
        let state = self.snapshot.state();
        state.workspace_folders().find(|root| state.vfs.path(file).starts_with(root)).map(PathBuf::from)
    }

    fn path(&self, file: FileId) -> PathBuf {
        self.snapshot.state().vfs.path(file).to_path_buf()
    }

    fn real(&self, path: &Path) -> PathBuf {
        self.snapshot.state().vfs.real_path(path)
    }
}

fn is_dotted(path: &Path) -> bool {
    matches!(path.components().next(), Some(Component::CurDir | Component::ParentDir))
}
