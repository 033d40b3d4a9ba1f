//! The watches that cover a set of folders.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use notify::{ErrorKind, RecursiveMode, Watcher};
use walkdir::{DirEntry, WalkDir};

use super::{Depth, Targets, is_limit, is_noise};
use crate::project;

/// Whether the system has watches for whole trees. Elsewhere `notify` would walk the tree, ignored folders and all.
const HAS_TREE_WATCHES: bool = cfg!(any(target_os = "macos", windows));

pub struct Coverage {
    watcher: Box<dyn Watcher + Send>,
    /// The targets that need no more work, as they were given.
    handled: Targets,
    /// By their real paths.
    watched: Targets,
    /// The real paths of the targets, missing ones included.
    anchors: BTreeSet<PathBuf>,
}

impl Coverage {
    pub fn new(watcher: Box<dyn Watcher + Send>) -> Coverage {
        Coverage { watcher, handled: Targets::new(), watched: Targets::new(), anchors: BTreeSet::new() }
    }

    /// Watches what is not watched yet, and adds to `changed` what was written there after `since`.
    /// A folder that cannot be watched does not keep the others from it. At the system's limit the deepest go without.
    pub fn extend(
        &mut self,
        targets: &Targets,
        since: SystemTime,
        changed: &mut BTreeSet<PathBuf>,
    ) -> notify::Result<()> {
        let mut new: Vec<_> = targets.difference(&self.handled).cloned().collect();
        new.sort_by_cached_key(|(path, _)| path.iter().count());
        let mut outcome = Ok(());
        for (path, depth) in new {
            match self.add(&path, depth, since, changed) {
                Err(error) if is_limit(&error) => return Err(error),
                result => outcome = outcome.and(result),
            }
            self.handled.insert((path, depth));
        }
        outcome
    }

    /// Whether the watches are out of date once something is created, removed or renamed at this path.
    pub fn depends_on(&self, path: &Path) -> bool {
        self.anchors.range(path.to_owned()..).next().is_some_and(|anchor| anchor.starts_with(path))
    }

    /// Whether a path is in a target or on the way to one. The folder above a missing target holds others too.
    pub fn concerns(&self, path: &Path) -> bool {
        self.depends_on(path) || path.parent().is_some_and(|folder| self.anchors.contains(folder))
    }

    /// A link on the way to a target may be pointed elsewhere, as package managers do. One in a home folder is not seen.
    /// Gives the link if it was made after `since`, and not watched until now.
    fn watch_link(&mut self, link: &Path, since: SystemTime) -> Option<PathBuf> {
        let folder = dunce::canonicalize(link.parent()?).ok().filter(|it| !project::holds_home(it))?;
        let link = folder.join(link.file_name()?);
        if !self.covers(&folder, Depth::Folder) {
            self.watch(&folder, Depth::Folder).ok()?;
        }
        let is_new = link.symlink_metadata().and_then(|it| it.modified()).is_ok_and(|time| time >= since);
        (self.anchors.insert(link.clone()) && is_new).then_some(link)
    }

    fn add(
        &mut self,
        path: &Path,
        depth: Depth,
        since: SystemTime,
        changed: &mut BTreeSet<PathBuf>,
    ) -> notify::Result<()> {
        for link in path.ancestors().filter(|it| it.is_symlink()) {
            changed.extend(self.watch_link(link, since));
        }
        let mut last = None;
        // A missing target can come into being, level by level, while its watch is being set up.
        while let Some((folder, depth)) = self.anchor(path, depth).filter(|(it, _)| last.as_ref() != Some(it))
        {
            let is_covered = self.covers(&folder, depth);
            if !is_covered && project::holds_home(&folder) {
                return Err(notify::Error::generic("a home folder is left alone").add_path(folder));
            } else if !is_covered {
                self.watch(&folder, depth)?;
            }
            let is_new = |entry: &DirEntry| modified(entry).is_some_and(|time| time >= since);
            let entries = WalkDir::new(&folder).max_depth(1).into_iter().flatten().filter(is_new);
            changed.extend(entries.map(DirEntry::into_path).filter(|it| !is_noise(it) && self.concerns(it)));
            last = Some(folder);
        }
        Ok(())
    }

    /// A folder that is unreadable or gone has nothing to show.
    fn watch(&mut self, folder: &Path, depth: Depth) -> notify::Result<()> {
        log::debug!("watching {} ({depth:?})", folder.display());
        let mode = if depth == Depth::Tree { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };
        self.watcher.watch(folder, mode).or_else(|it| if is_out_of_reach(&it) { Ok(()) } else { Err(it) })?;
        self.watched.insert((folder.into(), depth));
        Ok(())
    }

    /// The real folder to watch for a target. For a missing one that is the nearest folder above it.
    fn anchor(&mut self, path: &Path, depth: Depth) -> Option<(PathBuf, Depth)> {
        let real = |folder: &Path| dunce::canonicalize(folder).ok().filter(|real| real.is_dir());
        let (rest, real) =
            path.ancestors().find_map(|folder| Some((path.strip_prefix(folder).ok()?, real(folder)?)))?;
        self.anchors.insert(real.join(rest));
        Some((real, if HAS_TREE_WATCHES && rest.as_os_str().is_empty() { depth } else { Depth::Folder }))
    }

    fn covers(&self, folder: &Path, depth: Depth) -> bool {
        self.watched.contains(&(folder.to_owned(), depth))
            || folder.ancestors().any(|above| self.watched.contains(&(above.to_owned(), Depth::Tree)))
    }
}

fn modified(entry: &DirEntry) -> Option<SystemTime> {
    entry.metadata().ok()?.modified().ok()
}

fn is_out_of_reach(error: &notify::Error) -> bool {
    match &error.kind {
        ErrorKind::Io(error) => {
            matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::NotFound)
        }
        kind => matches!(kind, ErrorKind::PathNotFound),
    }
}
