//! The watches that cover a set of folders.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use notify::{Config, ErrorKind, RecommendedWatcher, RecursiveMode, Watcher};
use walkdir::{DirEntry, WalkDir};

use super::{Depth, Targets, is_noise};
use crate::project;

pub struct Coverage {
    watcher: RecommendedWatcher,
    /// By their real paths.
    watched: Targets,
    /// The real paths of the targets, missing ones included.
    anchors: BTreeSet<PathBuf>,
}

impl Coverage {
    pub fn new(handler: impl notify::EventHandler) -> notify::Result<Coverage> {
        Ok(Coverage {
            watcher: RecommendedWatcher::new(handler, config())?,
            watched: Targets::new(),
            anchors: BTreeSet::new(),
        })
    }

    /// Watches what is not watched yet, and adds to `changed` what was written there after `since`.
    /// A folder that cannot be watched does not keep the others from it.
    pub fn extend(
        &mut self,
        targets: &Targets,
        since: SystemTime,
        changed: &mut BTreeSet<PathBuf>,
    ) -> notify::Result<()> {
        let mut outcome = Ok(());
        for (path, depth) in targets {
            for link in path.ancestors().filter(|it| it.is_symlink()) {
                changed.extend(self.watch_link(link, since));
            }
            // A missing target can come into being, level by level, while its watch is being set up.
            while let Some((folder, depth)) =
                self.anchor(path, *depth).filter(|(it, depth)| !self.covers(it, *depth))
            {
                if project::holds_home(&folder) {
                    outcome = outcome
                        .and(Err(notify::Error::generic("a home folder is left alone").add_path(folder)));
                    break;
                }
                log::debug!("watching {} ({depth:?})", folder.display());
                outcome = outcome.and(self.watch(&folder, depth));
                let is_new = |entry: &DirEntry| modified(entry).is_some_and(|time| time >= since);
                changed.extend(
                    walk(&folder, depth)
                        .filter(is_new)
                        .map(DirEntry::into_path)
                        .filter(|it| self.concerns(it)),
                );
                self.watched.insert((folder, depth));
            }
        }
        outcome
    }

    /// Waits until the folders that were reported as new are watched, so that a look at them misses no later change.
    pub fn settle(&mut self) {
        // This changes nothing. It is answered by the thread that adds those watches, once it has done so.
        let _ = self.watcher.configure(config());
    }

    /// Whether the watches are out of date once something is created, removed or renamed at this path.
    pub fn depends_on(&self, path: &Path) -> bool {
        self.anchors.range(path.to_owned()..).next().is_some_and(|anchor| anchor.starts_with(path))
    }

    /// Whether a path is in a target or on the way to one. The folder above a missing target holds others too.
    pub fn concerns(&self, path: &Path) -> bool {
        self.depends_on(path) || path.ancestors().any(|folder| self.anchors.contains(folder))
    }

    /// A link on the way to a target may be pointed elsewhere, as package managers do. One in a home folder is not seen.
    /// Gives the link if it was made after `since`, and not watched until now.
    fn watch_link(&mut self, link: &Path, since: SystemTime) -> Option<PathBuf> {
        let folder = dunce::canonicalize(link.parent()?).ok().filter(|it| !project::holds_home(it))?;
        let link = folder.join(link.file_name()?);
        if !self.covers(&folder, Depth::Folder) && self.watch(&folder, Depth::Folder).is_ok() {
            self.watched.insert((folder, Depth::Folder));
        }
        let is_new = link.symlink_metadata().and_then(|it| it.modified()).is_ok_and(|time| time >= since);
        (self.anchors.insert(link.clone()) && is_new).then_some(link)
    }

    fn watch(&mut self, folder: &Path, depth: Depth) -> notify::Result<()> {
        let mode = if depth == Depth::Tree { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };
        match self.watcher.watch(folder, mode) {
            // `notify` stops at the first folder that is unreadable or gone, and leaves the later ones unwatched.
            Err(error) if depth == Depth::Tree && is_out_of_reach(&error) => {
                let folders = walk(folder, depth).skip(1).filter(|entry| entry.file_type().is_dir());
                let mut errors = folders.filter_map(|entry| self.watcher.watch(entry.path(), mode).err());
                errors.find(|error| !is_out_of_reach(error)).map_or(Ok(()), Err)
            }
            outcome => outcome,
        }
    }

    /// The real folder to watch for a target. For a missing one that is the nearest folder above it.
    fn anchor(&mut self, path: &Path, depth: Depth) -> Option<(PathBuf, Depth)> {
        let real = |folder: &Path| dunce::canonicalize(folder).ok().filter(|real| real.is_dir());
        let (rest, real) =
            path.ancestors().find_map(|folder| Some((path.strip_prefix(folder).ok()?, real(folder)?)))?;
        self.anchors.insert(real.join(rest));
        Some((real, if rest.as_os_str().is_empty() { depth } else { Depth::Folder }))
    }

    fn covers(&self, folder: &Path, depth: Depth) -> bool {
        self.watched.contains(&(folder.to_owned(), depth))
            || folder.ancestors().any(|above| self.watched.contains(&(above.to_owned(), Depth::Tree)))
    }
}

/// A link could lead to a home folder. The workspace names the linked folders that it needs.
fn config() -> Config {
    Config::default().with_follow_symlinks(false)
}

fn walk(folder: &Path, depth: Depth) -> impl Iterator<Item = DirEntry> + use<> {
    let entries = WalkDir::new(folder).max_depth(if depth == Depth::Tree { usize::MAX } else { 1 });
    entries.into_iter().filter_entry(|entry| !is_noise(entry.path())).flatten()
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
