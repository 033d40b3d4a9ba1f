//! The file tree: files in memory, laid over the disk if there is one.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::ops::Bound;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// What a path leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// A regular file.
    File,
    /// A folder.
    Folder,
}

/// A name in a folder, before links are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    Plain(EntryKind),
    Link,
    Special,
}

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub(crate) has_disk: bool,
    pub(crate) memory: BTreeMap<PathBuf, Arc<str>>,
}

impl Tree {
    pub(crate) fn is_on_disk(&self, path: &Path) -> bool {
        self.has_disk && path.is_absolute()
    }

    /// Resolves the links in the part of a path that exists, and the dots in the rest.
    pub(crate) fn real_path(&self, path: &Path) -> PathBuf {
        if !path.is_absolute() {
            return path.into();
        }
        let resolved =
            |start: &Path| Some((dunce::canonicalize(start).ok()?, path.strip_prefix(start).ok()?));
        let existing = path.ancestors().filter(|_| self.has_disk).find_map(resolved);
        let (mut real, rest) = existing.unwrap_or((PathBuf::new(), path));
        let mut has_climbed = false;
        for part in rest.components() {
            match part {
                Component::ParentDir => has_climbed |= real.pop(),
                part => real.push(part),
            }
        }
        // Climbing out of a missing folder may lead back to links. No dots are left, so this recurs once.
        if has_climbed { self.real_path(&real) } else { real }
    }

    pub(crate) fn kind(&self, path: &Path) -> Option<EntryKind> {
        match self.memory_under(path).next() {
            Some(first) if first.as_os_str().is_empty() => Some(EntryKind::File),
            Some(_) => Some(EntryKind::Folder),
            None if self.is_on_disk(path) => kind_of(fs::metadata(path).ok()?.file_type()),
            None => None,
        }
    }

    /// The names in a folder, sorted.
    pub(crate) fn entries(&self, folder: &Path) -> BTreeMap<OsString, Entry> {
        let mut entries = BTreeMap::new();
        match self.is_on_disk(folder).then(|| fs::read_dir(folder)) {
            Some(Ok(listing)) => entries.extend(listing.flatten().filter_map(|entry| {
                let kind = entry.file_type().ok()?;
                let other = if kind.is_symlink() { Entry::Link } else { Entry::Special };
                Some((entry.file_name(), kind_of(kind).map_or(other, Entry::Plain)))
            })),
            Some(Err(error)) => log::info!("skipping {}: {error}", folder.display()),
            None => {}
        }
        for mut parts in self.memory_under(folder).map(Path::iter) {
            let Some(name) = parts.next() else { continue };
            let kind = if parts.next().is_some() { EntryKind::Folder } else { EntryKind::File };
            entries.insert(name.into(), Entry::Plain(kind));
        }
        entries
    }

    /// The text of a file that steers the scan, if it can be read.
    pub(crate) fn text(&self, path: &Path) -> Option<Arc<str>> {
        let from_disk = || crate::read_file(path).ok().map(|(text, _)| text.into());
        self.memory.get(path).cloned().or_else(|| self.is_on_disk(path).then(from_disk)?)
    }

    /// Whether a real folder holds far more than a project: a home directory, or one above it such as `/`.
    pub(crate) fn is_too_wide(&self, folder: &Path) -> bool {
        let holds_home =
            || std::env::home_dir().is_some_and(|home| self.real_path(&home).starts_with(folder));
        self.has_disk && (folder.parent().is_none() || holds_home())
    }

    fn memory_under<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        let from = self.memory.range::<Path, _>((Bound::Included(path), Bound::Unbounded));
        from.map_while(move |(file, _)| file.strip_prefix(path).ok())
    }
}

fn kind_of(kind: fs::FileType) -> Option<EntryKind> {
    kind.is_file().then_some(EntryKind::File).or(kind.is_dir().then_some(EntryKind::Folder))
}
