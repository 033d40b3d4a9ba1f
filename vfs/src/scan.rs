//! The walk that finds a project's files. It goes one folder at a time, so that its caller can pause.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rustc_hash::FxHashSet;

use crate::tree::Entry;
use crate::{Akku, EntryKind, FileFilter, Vfs};

const SKIPPED_FOLDERS: [&str; 5] = [".akku", ".git", ".hg", ".jj", ".svn"];

/// A walk of one folder that is under way.
#[derive(Debug)]
pub struct Scan {
    root: PathBuf,
    real_root: PathBuf,
    filter: FileFilter,
    excludes: Gitignore,
    folders: Vec<Place>,
    /// Followed after all folders, so that a file is listed under its own name if it has one.
    links: VecDeque<Place>,
    seen: FxHashSet<PathBuf>,
    listing: Listing,
}

/// What a scan found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// Each file once, however many names it has.
    pub files: Vec<Listed>,
    /// The Akku projects in the folder, and the nearest one around it.
    pub akku: Vec<Akku>,
    /// The real folders outside the root that links lead to.
    pub linked_folders: Vec<PathBuf>,
    /// The real folders in and around the root that hold one of the [`Scan::MANIFESTS`].
    pub manifest_folders: Vec<PathBuf>,
    /// The real folders in which a change can alter this listing. No ignored folder is among them.
    pub folders: Vec<PathBuf>,
}

/// A file that a scan found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listed {
    /// Its name under the root as the root was given.
    pub name: PathBuf,
    /// Its path without links.
    pub real_path: PathBuf,
}

#[derive(Debug)]
struct Place {
    /// The way to it from the root.
    relative: PathBuf,
    real: PathBuf,
    /// The ignore files above it, weakest first.
    rules: Vec<Arc<Gitignore>>,
}

impl Scan {
    /// The names of the files in which a project says what it depends on.
    pub const MANIFESTS: [&str; 3] = ["Akku.manifest", "Akku.lock", ".gitmodules"];

    /// How the path of a repository's own ignore file ends.
    pub const GIT_EXCLUDE: &str = "info/exclude";

    /// Starts at `root`. `excludes` are patterns as in a `.gitignore` there. A home directory, or a folder above one
    /// such as `/`, is never scanned.
    pub fn new(vfs: &Vfs, root: &Path, filter: &FileFilter, excludes: &[String]) -> Scan {
        let real_root = vfs.real_path(root);
        let mut scan = Scan {
            root: root.into(),
            filter: filter.clone(),
            excludes: rules(&real_root, excludes.iter().map(String::as_str)),
            folders: Vec::new(),
            links: VecDeque::new(),
            seen: FxHashSet::default(),
            listing: Listing::default(),
            real_root: real_root.clone(),
        };
        if Scan::is_refused(vfs, root) {
            log::info!("not scanning {}: it holds more than a project", root.display());
            return scan;
        }
        let around = real_root.ancestors().take_while(|folder| !vfs.tree.is_too_wide(folder));
        scan.listing.akku.extend(around.clone().find_map(|folder| Akku::of_project(vfs, folder)));
        let has_manifest = |it: &&Path| Scan::MANIFESTS.iter().any(|name| vfs.kind(&it.join(name)).is_some());
        scan.listing.manifest_folders.extend(around.skip(1).filter(has_manifest).map(PathBuf::from));
        let rules = scan.outer_rules(vfs);
        scan.folders.push(Place { relative: PathBuf::new(), rules, real: real_root });
        scan
    }

    /// Whether a folder is one that is never scanned.
    pub fn is_refused(vfs: &Vfs, root: &Path) -> bool {
        vfs.tree.is_too_wide(&vfs.real_path(root))
    }

    /// Looks at one more folder or link. False if there was none left.
    pub fn step(&mut self, vfs: &Vfs) -> bool {
        if let Some(folder) = self.folders.pop() {
            self.list(vfs, folder);
        } else if let Some(link) = self.links.pop_front() {
            self.follow(vfs, link);
        } else {
            return false;
        }
        true
    }

    /// Does the rest of the walk.
    pub fn finish(mut self, vfs: &Vfs) -> Listing {
        while self.step(vfs) {}
        self.listing
    }

    fn list(&mut self, vfs: &Vfs, mut folder: Place) {
        if !self.seen.insert(folder.real.clone()) {
            return;
        }
        let entries = vfs.tree.entries(&folder.real);
        self.listing.folders.push(folder.real.clone());
        if entries.contains_key(OsStr::new(".git")) {
            let top = self.real_root.join(&folder.relative);
            folder.rules.insert(0, self.private_rules(vfs, &top));
        }
        if entries.contains_key(OsStr::new(".gitignore")) {
            let text = vfs.tree.text(&folder.real.join(".gitignore")).unwrap_or_default();
            folder.rules.push(Arc::new(rules(&self.real_root.join(&folder.relative), text.lines())));
        }
        if entries.contains_key(OsStr::new(".akku")) {
            self.listing.folders.push(vfs.real_path(&folder.real.join(".akku")));
            if folder.real != self.real_root {
                self.listing.akku.extend(Akku::of_project(vfs, &folder.real));
            }
        }
        if Scan::MANIFESTS.iter().any(|name| entries.contains_key(OsStr::new(name))) {
            self.listing.manifest_folders.push(folder.real.clone());
        }
        for (name, entry) in entries {
            let is_scheme = self.filter.matches(Path::new(&name));
            if entry == Entry::Plain(EntryKind::File) && !is_scheme
                || SKIPPED_FOLDERS.iter().any(|it| name == *it)
            {
                continue;
            }
            let (relative, real) = (folder.relative.join(&name), folder.real.join(&name));
            let place = Place { relative, real, rules: folder.rules.clone() };
            match entry {
                Entry::Plain(kind) => self.take(place, kind),
                Entry::Link => self.links.push_back(place),
                Entry::Special => log::info!("skipping {}: it is not a regular file", place.real.display()),
            }
        }
    }

    fn follow(&mut self, vfs: &Vfs, link: Place) {
        let real = vfs.real_path(&link.real);
        match vfs.kind(&link.real) {
            None => log::info!("skipping {}: the link leads to no file", link.real.display()),
            Some(EntryKind::File) if !self.filter.matches(&link.relative) => {}
            Some(EntryKind::Folder) if self.real_root.starts_with(&real) || vfs.tree.is_too_wide(&real) => {
                log::info!("skipping {}: the link leads to a folder above the project", link.real.display());
            }
            Some(kind) => {
                let is_outside = kind == EntryKind::Folder && !real.starts_with(&self.real_root);
                if is_outside && !self.is_ignored(&link, kind) {
                    self.listing.linked_folders.push(real.clone());
                }
                self.take(Place { real, ..link }, kind);
            }
        }
    }

    fn take(&mut self, place: Place, kind: EntryKind) {
        if self.is_ignored(&place, kind) {
            return;
        }
        if kind == EntryKind::Folder {
            self.folders.push(place);
        } else if self.seen.insert(place.real.clone()) {
            self.listing.files.push(Listed { name: self.root.join(place.relative), real_path: place.real });
        }
    }

    /// The rules of the repository around the root. If they ignore the root itself, the user has overruled them.
    fn outer_rules(&mut self, vfs: &Vfs) -> Vec<Arc<Gitignore>> {
        let root = self.real_root.clone();
        let top = root.ancestors().position(|folder| vfs.kind(&folder.join(".git")).is_some());
        let Some(top) = top.filter(|top| *top > 0) else { return Vec::new() };
        let way: Vec<&Path> = root.ancestors().take(top + 1).collect();
        let mut found = vec![self.private_rules(vfs, way[top])];
        for pair in way.windows(2).rev() {
            let text = vfs.tree.text(&pair[1].join(".gitignore")).unwrap_or_default();
            found.push(Arc::new(rules(pair[1], text.lines())));
            if is_ignored(found.iter().rev().map(|it| &**it), pair[0], EntryKind::Folder) {
                return Vec::new();
            }
        }
        found
    }

    /// The rules in `.git/info/exclude` of the repository whose top folder this is.
    fn private_rules(&mut self, vfs: &Vfs, top: &Path) -> Arc<Gitignore> {
        // In a submodule or a worktree `.git` is a file that names the folder, and worktrees share a common one.
        let named = vfs.tree.text(&top.join(".git"));
        let own = named.as_deref().and_then(|it| it.strip_prefix("gitdir:")).map_or(".git", str::trim);
        let own = vfs.real_path(&top.join(own));
        let common = own.join(vfs.tree.text(&own.join("commondir")).as_deref().map_or("", str::trim));
        let file = vfs.real_path(&common.join(Scan::GIT_EXCLUDE));
        self.listing.folders.extend(file.parent().filter(|it| vfs.kind(it).is_some()).map(PathBuf::from));
        Arc::new(rules(top, vfs.tree.text(&file).unwrap_or_default().lines()))
    }

    fn is_ignored(&self, place: &Place, kind: EntryKind) -> bool {
        let innermost_first = [&self.excludes].into_iter().chain(place.rules.iter().rev().map(|it| &**it));
        is_ignored(innermost_first, &self.real_root.join(&place.relative), kind)
    }
}

fn is_ignored<'a>(rules: impl Iterator<Item = &'a Gitignore>, path: &Path, kind: EntryKind) -> bool {
    let mut verdicts = rules.map(|rules| rules.matched(path, kind == EntryKind::Folder));
    verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
}

pub(crate) fn rules<'a>(folder: &Path, lines: impl Iterator<Item = &'a str>) -> Gitignore {
    let mut builder = GitignoreBuilder::new(folder);
    for line in lines {
        if let Err(error) = builder.add_line(None, line) {
            log::info!("skipping a pattern in {}: {error}", folder.display());
        }
    }
    builder.build().unwrap_or_else(|_| Gitignore::empty())
}

#[cfg(test)]
mod tests;
