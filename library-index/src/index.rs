//! The tree of library names, with the files that provide each.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use crate::LibraryName;

/// Finds files, named by any ordered id `F`, from library names. Its answers do not depend on the order in
/// which files were added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LibraryIndex<F> {
    /// The tree in preorder, which is the order of names. Only nodes with files are stored, so an inner node
    /// exists exactly as long as something is below it.
    providers: BTreeMap<LibraryName, Vec<F>>,
    root: BTreeSet<F>,
    names: BTreeMap<F, Vec<LibraryName>>,
}

impl<F> Default for LibraryIndex<F> {
    fn default() -> Self {
        LibraryIndex { providers: BTreeMap::new(), root: BTreeSet::new(), names: BTreeMap::new() }
    }
}

impl<F: Ord + Clone> LibraryIndex<F> {
    /// An empty index.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file under the libraries it defines, or at the root if it defines none. A known file is moved.
    pub fn insert(&mut self, file: F, names: impl IntoIterator<Item = LibraryName>) {
        self.update(file, names);
    }

    /// As [`insert`](Self::insert), and returns the names that the file gained or lost, whose importers must be
    /// linked again.
    pub fn update(&mut self, file: F, names: impl IntoIterator<Item = LibraryName>) -> Vec<LibraryName> {
        let new: BTreeSet<LibraryName> = names.into_iter().collect();
        let old: BTreeSet<LibraryName> = self.remove(&file).into_iter().collect();
        if new.is_empty() {
            self.root.insert(file.clone());
        }
        for name in &new {
            let files = self.providers.entry(name.clone()).or_default();
            files.insert(files.partition_point(|other| *other < file), file.clone());
        }
        let changed = old.symmetric_difference(&new).cloned().collect();
        self.names.insert(file, new.into_iter().collect());
        changed
    }

    /// Removes a file, and the nodes that this leaves empty. Returns the names it provided.
    pub fn remove(&mut self, file: &F) -> Vec<LibraryName> {
        self.root.remove(file);
        let names = self.names.remove(file).unwrap_or_default();
        for name in &names {
            let Some(files) = self.providers.get_mut(name) else { continue };
            files.retain(|other| other != file);
            if files.is_empty() {
                self.providers.remove(name);
            }
        }
        names
    }

    /// The files that define a library, sorted.
    pub fn providers(&self, name: &LibraryName) -> &[F] {
        self.providers.get(name).map_or(&[], Vec::as_slice)
    }

    /// The libraries that a file defines, sorted.
    pub fn names(&self, file: &F) -> &[LibraryName] {
        self.names.get(file).map_or(&[], Vec::as_slice)
    }

    /// The files that define no library, sorted.
    pub fn root_files(&self) -> impl Iterator<Item = &F> {
        self.root.iter()
    }

    /// The parts that can follow `prefix` in a library's name, sorted.
    pub fn children(&self, prefix: &[String]) -> impl Iterator<Item = &str> {
        let below = self.providers.range((Bound::Excluded(LibraryName::new(prefix)), Bound::Unbounded));
        let mut parts: Vec<&str> =
            below.map_while(|(name, _)| Some(name.parts().strip_prefix(prefix)?.first()?.as_str())).collect();
        parts.dedup();
        parts.into_iter()
    }

    /// Every library with its files, sorted by name.
    pub fn iter(&self) -> impl Iterator<Item = (&LibraryName, &[F])> {
        self.providers.iter().map(|(name, files)| (name, files.as_slice()))
    }
}

#[cfg(test)]
mod tests;
