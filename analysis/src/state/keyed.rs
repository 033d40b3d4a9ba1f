//! An index from names to files, such as from a library to the units that import it.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;
use scheme_vfs::FileId;

/// A hash that stands for a name, so that no name is kept alive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(u64);

#[derive(Clone, Default)]
pub(super) struct Keyed {
    pairs: BTreeSet<(Key, FileId)>,
    keys: FxHashMap<FileId, Vec<Key>>,
}

impl Key {
    pub(super) fn of(value: &(impl Hash + ?Sized)) -> Key {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        Key(hasher.finish())
    }
}

impl Keyed {
    /// Replaces a file's keys, and returns those that it gained or lost.
    pub(super) fn set(&mut self, file: FileId, keys: impl IntoIterator<Item = Key>) -> Vec<Key> {
        let mut new: Vec<Key> = keys.into_iter().collect();
        new.sort_unstable();
        new.dedup();
        let old = self.keys.remove(&file).unwrap_or_default();
        let lost = old.iter().filter(|key| new.binary_search(key).is_err());
        let changed: Vec<Key> =
            lost.chain(new.iter().filter(|key| old.binary_search(key).is_err())).copied().collect();
        for key in &changed {
            if !self.pairs.insert((*key, file)) {
                self.pairs.remove(&(*key, file));
            }
        }
        if !new.is_empty() {
            self.keys.insert(file, new);
        }
        changed
    }

    pub(super) fn all_files(&self) -> Vec<FileId> {
        self.keys.keys().copied().collect()
    }

    pub(super) fn files(&self, key: Key) -> impl Iterator<Item = FileId> {
        self.pairs.range((key, FileId(0))..=(key, FileId(u32::MAX))).map(|(_, file)| *file)
    }
}
