//! The watches that cover a set of folders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};
use walkdir::WalkDir;

use super::{Depth, Targets, is_noise};
use crate::project;

pub struct Coverage {
    watcher: RecommendedWatcher,
    /// By their real paths.
    watched: Targets,
    /// Folders whose coming or going changes what must be watched.
    anchors: BTreeSet<PathBuf>,
}

impl Coverage {
    pub fn new(handler: impl notify::EventHandler) -> notify::Result<Coverage> {
        // A link could lead to a home folder. The workspace names the linked folders that it needs.
        let watcher =
            RecommendedWatcher::new(handler, notify::Config::default().with_follow_symlinks(false))?;
        Ok(Coverage { watcher, watched: Targets::new(), anchors: BTreeSet::new() })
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
            let Some((folder, depth)) = self.anchor(path, *depth) else { continue };
            if self.covers(&folder, depth) {
                continue;
            }
            if project::holds_home(&folder) {
                outcome =
                    outcome.and(Err(notify::Error::generic("a home folder is left alone").add_path(folder)));
                continue;
            }
            let (mode, levels) = match depth {
                Depth::Tree => (RecursiveMode::Recursive, usize::MAX),
                Depth::Folder => (RecursiveMode::NonRecursive, 1),
            };
            outcome = outcome.and(self.watcher.watch(&folder, mode));
            let entries = WalkDir::new(&folder).max_depth(levels).into_iter();
            for entry in entries.filter_entry(|entry| !is_noise(entry.path())).flatten() {
                if entry
                    .metadata()
                    .ok()
                    .and_then(|data| data.modified().ok())
                    .is_some_and(|time| time >= since)
                {
                    changed.insert(entry.into_path());
                }
            }
            self.watched.insert((folder, depth));
        }
        outcome
    }

    /// Whether the watches are out of date once something is created, removed or renamed at this path.
    pub fn depends_on(&self, path: &Path) -> bool {
        self.anchors.range(path.to_owned()..).next().is_some_and(|anchor| anchor.starts_with(path))
    }

    /// Whether a path is in a target or on the way to one. The folder above a missing target holds others too.
    pub fn concerns(&self, path: &Path) -> bool {
        self.depends_on(path) || path.ancestors().any(|folder| self.anchors.contains(folder))
    }

    /// The real folder to watch for a target. For a missing one that is the nearest folder above it.
    fn anchor(&mut self, path: &Path, depth: Depth) -> Option<(PathBuf, Depth)> {
        let existing = path.ancestors().find(|folder| folder.is_dir())?;
        let real = dunce::canonicalize(existing).ok()?;
        self.anchors.insert(real.join(path.strip_prefix(existing).ok()?));
        Some((real, if existing == path { depth } else { Depth::Folder }))
    }

    fn covers(&self, folder: &Path, depth: Depth) -> bool {
        self.watched.contains(&(folder.to_owned(), depth))
            || folder.ancestors().any(|above| self.watched.contains(&(above.to_owned(), Depth::Tree)))
    }
}
