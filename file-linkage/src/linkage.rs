//! The graph, and the maps between files and the matrix's indices.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::matrix::{Line, Matrix};

/// The edges between files named by `F`. A file without edges takes no room.
#[derive(Clone, Debug)]
pub struct Linkage<F> {
    pub(crate) matrix: Matrix,
    pub(crate) indices: FxHashMap<F, u32>,
    /// The entry at a free index is left over from its last file.
    pub(crate) files: Vec<F>,
    free: Vec<u32>,
}

impl<F> Default for Linkage<F> {
    fn default() -> Self {
        Linkage {
            matrix: Matrix::default(),
            indices: FxHashMap::default(),
            files: Vec::new(),
            free: Vec::new(),
        }
    }
}

impl<F: Clone + Hash + Ord> Linkage<F> {
    /// A graph without edges.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the edges that leave a file, and says whether they changed.
    pub fn set_needs(&mut self, file: F, needs: impl IntoIterator<Item = F>) -> bool {
        let mut row = Line::default();
        for need in needs {
            row.insert(self.index(need));
        }
        if row.is_empty() && !self.indices.contains_key(&file) {
            return false;
        }
        let index = self.index(file);
        let old = self.matrix.set_row(index, row);
        let changed = old != *self.matrix.row(index);
        for touched in old.iter().chain([index]) {
            let is_alone = self.matrix.row(touched).is_empty() && self.matrix.column(touched).is_empty();
            if is_alone && self.indices.remove(&self.files[touched as usize]).is_some() {
                self.free.push(touched);
            }
        }
        changed
    }

    /// The files that a file needs directly, in no particular order.
    pub fn needs(&self, file: &F) -> impl Iterator<Item = &F> + use<'_, F> {
        self.neighbours(file, Matrix::row)
    }

    /// The files that need a file directly, in no particular order.
    pub fn needed_by(&self, file: &F) -> impl Iterator<Item = &F> + use<'_, F> {
        self.neighbours(file, Matrix::column)
    }

    /// These files and all that they need, directly or not, sorted.
    pub fn dependencies(&self, files: impl IntoIterator<Item = F>) -> Vec<F> {
        self.closure(files, Matrix::row)
    }

    /// These files and all that need them, directly or not, sorted.
    pub fn dependents(&self, files: impl IntoIterator<Item = F>) -> Vec<F> {
        self.closure(files, Matrix::column)
    }

    fn neighbours(&self, file: &F, line: fn(&Matrix, u32) -> &Line) -> impl Iterator<Item = &F> + use<'_, F> {
        let line = self.indices.get(file).map(|index| line(&self.matrix, *index));
        line.into_iter().flat_map(Line::iter).map(|index| &self.files[index as usize])
    }

    fn closure(&self, files: impl IntoIterator<Item = F>, line: fn(&Matrix, u32) -> &Line) -> Vec<F> {
        let mut found: Vec<F> = files.into_iter().collect();
        let mut pending: Vec<u32> = found.iter().filter_map(|file| self.indices.get(file).copied()).collect();
        let mut seen: FxHashSet<u32> = pending.iter().copied().collect();
        while let Some(index) = pending.pop() {
            for next in line(&self.matrix, index).iter().filter(|next| seen.insert(*next)) {
                found.push(self.files[next as usize].clone());
                pending.push(next);
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    fn index(&mut self, file: F) -> u32 {
        *self.indices.entry(file).or_insert_with_key(|file| match self.free.pop() {
            Some(index) => {
                self.files[index as usize] = file.clone();
                index
            }
            None => {
                self.files.push(file.clone());
                self.matrix.grow()
            }
        })
    }
}

#[cfg(test)]
mod tests;
