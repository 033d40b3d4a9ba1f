//! Takes the cycles out of the imports among modules that may import each other, by *cutting* some of those imports.
//!
//! Over a cut import, a module sees only the provider's outline, so it need not wait for it. An import is cut only
//! inside a cycle, and the more it is needed for macros, the later. The choice rests on texts and paths alone.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_file_linkage::{Batch, Linkage};
use scheme_library_index::{Import, ImportPlace, Nature};
use scheme_vfs::FileId;

use super::{State, Text};

#[derive(Clone, Default)]
pub(super) struct Ties {
    /// The modules that a linked one leads to, itself included.
    modules: FxHashMap<FileId, Module>,
    /// The modules whose ties may have changed.
    doubted: BTreeSet<FileId>,
}

#[derive(Clone, Default)]
struct Module {
    /// One for each provider, sorted.
    ties: Vec<Tie>,
    /// The providers whose imports are cut, sorted.
    cuts: Vec<FileId>,
}

/// All the imports from one module to another.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Tie {
    provider: FileId,
    /// Whether the provider is loaded with the importer, and not when it is first used.
    is_eager: bool,
    /// The greatest among the provider's exports that the importer writes as operators.
    need: Nature,
}

impl Ties {
    pub(super) fn is_cut(&self, importer: FileId, provider: FileId) -> bool {
        self.modules.get(&importer).is_some_and(|it| it.cuts.binary_search(&provider).is_ok())
    }

    /// The modules that one imports, whether or not it waits for them.
    pub(super) fn providers(&self, importer: FileId) -> impl Iterator<Item = FileId> {
        self.modules.get(&importer).into_iter().flat_map(|it| &it.ties).map(|tie| tie.provider)
    }

    pub(super) fn importers(&self) -> impl Iterator<Item = FileId> {
        self.modules.keys().copied()
    }

    /// Notes that a file has a new text. If its outline has changed, so may its importers' needs.
    pub(super) fn doubt(&mut self, file: FileId, has_new_outline: bool) {
        if !self.modules.contains_key(&file) {
            return;
        }
        self.doubted.insert(file);
        if has_new_outline {
            let importers =
                self.modules.iter().filter(|(_, it)| it.ties.iter().any(|tie| tie.provider == file));
            self.doubted.extend(importers.map(|(importer, _)| importer));
        }
    }

    /// Notes that a library may have another provider.
    pub(super) fn doubt_all(&mut self) {
        if self.doubted.len() < self.modules.len() {
            self.doubted.extend(self.modules.keys());
        }
    }

    pub(super) fn forget(&mut self, file: FileId) {
        self.modules.remove(&file);
        self.doubted.remove(&file);
    }
}

impl State {
    /// Works out the cuts of some files and of all that they lead to, unless they are known.
    pub(crate) fn tie(&mut self, files: &[FileId]) {
        // The known modules do not lead to the new ones, so no cycle holds both.
        let new = self.add_modules(files.to_vec());
        self.cut(new);
    }

    /// Follows the changes to texts and providers, and has the units linked again whose cuts differ.
    pub(crate) fn retie(&mut self) {
        let (mut has_changed, mut reached) = (false, Vec::new());
        for file in std::mem::take(&mut self.ties.doubted) {
            let ties = self.ties_of(file);
            if let Some(module) = self.ties.modules.get_mut(&file).filter(|it| it.ties != ties) {
                reached.extend(ties.iter().map(|tie| tie.provider));
                (module.ties, has_changed) = (ties, true);
            }
        }
        if has_changed {
            self.add_modules(reached);
            self.may_have_garbage = true;
            self.cut(self.ties.importers().collect()).into_iter().for_each(|file| self.relink(file));
        }
    }

    /// Enters these files and all that they lead to, and gives those that are new.
    fn add_modules(&mut self, mut pending: Vec<FileId>) -> Vec<FileId> {
        let mut new = Vec::new();
        loop {
            pending.retain(|file| {
                !self.ties.modules.contains_key(file)
                    && self[*file].text.as_deref().is_some_and(Text::allows_cycles)
            });
            if pending.is_empty() {
                return new;
            }
            pending.sort_unstable();
            pending.dedup();
            self.load_likely_providers(&pending);
            for file in std::mem::take(&mut pending) {
                let ties = self.ties_of(file);
                pending.extend(ties.iter().map(|tie| tie.provider));
                self.ties.modules.insert(file, Module { ties, cuts: Vec::new() });
                new.push(file);
            }
        }
    }

    fn ties_of(&mut self, file: FileId) -> Vec<Tie> {
        let Some(text) = self[file].text.clone().filter(|it| it.allows_cycles()) else { return Vec::new() };
        let mut ties: Vec<Tie> =
            text.header.all_imports().filter_map(|it| self.tie_of(file, &text, it)).collect();
        ties.sort_unstable_by_key(|tie| tie.provider);
        ties.dedup_by(|next, kept| {
            let is_same = next.provider == kept.provider;
            if is_same {
                (kept.is_eager, kept.need) = (kept.is_eager || next.is_eager, kept.need.max(next.need));
            }
            is_same
        });
        ties
    }

    fn tie_of(&mut self, file: FileId, text: &Text, import: &Import) -> Option<Tie> {
        let provider = self.provider(file, &import.name).filter(|it| *it != file)?;
        let other = self.load(provider).filter(|it| it.allows_cycles())?;
        let may_use_any = import.renames || !text.header.includes().is_empty();
        let exports = other.library(&import.name)?.exports.iter().filter(|it| it.nature > Nature::Variable);
        let need = exports.filter(|it| may_use_any || text.has_operator(&it.name)).map(|it| it.nature).max();
        let is_eager = import.place == ImportPlace::TopLevel && !import.is_lazy;
        Some(Tie { provider, is_eager, need: need.unwrap_or(Nature::Variable) })
    }

    /// Chooses the cuts among these modules, and gives those whose cuts have changed.
    fn cut(&mut self, mut files: Vec<FileId>) -> Vec<FileId> {
        self.sort_by_path(&mut files);
        let rank: FxHashMap<FileId, usize> = files.iter().copied().zip(0..).collect();
        let mut ties = Vec::new();
        for (from, file) in files.iter().enumerate() {
            let own = self.ties.modules.get(file).into_iter().flat_map(|it| &it.ties);
            ties.extend(own.filter_map(|tie| Some((from, *rank.get(&tie.provider)?, *tie))));
        }
        let (mut kept, mut cuts) = (vec![Vec::new(); files.len()], vec![Vec::new(); files.len()]);
        for is_eager in [true, false] {
            let edges = ties
                .iter()
                .filter(|(.., tie)| tie.is_eager == is_eager)
                .map(|(from, to, tie)| (*from, *to, tie.need));
            admit(&mut kept, edges.collect()).into_iter().for_each(|(from, to)| cuts[from].push(files[to]));
        }
        let mut changed = Vec::new();
        for (file, mut cuts) in files.into_iter().zip(cuts) {
            cuts.sort_unstable();
            if let Some(module) = self.ties.modules.get_mut(&file).filter(|it| it.cuts != cuts) {
                module.cuts = cuts;
                changed.push(file);
            }
        }
        changed
    }
}

/// Adds edges to a graph that has no cycle and gets none, and gives those that are left out. Inside a cycle, all edges
/// that serve only variables are left out, so that its members can be analysed side by side.
fn admit(kept: &mut [Vec<usize>], mut edges: Vec<(usize, usize, Nature)>) -> Vec<(usize, usize)> {
    let mut all = kept.to_vec();
    edges.iter().for_each(|(from, to, _)| all[*from].push(*to));
    let mut graph = Linkage::new();
    all.into_iter().enumerate().for_each(|(from, needs)| _ = graph.set_needs(from, needs));
    let mut cycle_of = vec![0; kept.len()];
    for (index, group) in graph.batches(0..kept.len(), |_| true).iter().flat_map(Batch::groups).enumerate() {
        group.iter().for_each(|member| cycle_of[*member] = index);
    }
    let closes_cycle = |kept: &[Vec<usize>], from: usize, to: usize| {
        let (mut pending, mut seen) = (vec![to], FxHashSet::default());
        while let Some(at) = pending.pop_if(|at| *at != from) {
            pending
                .extend(kept[at].iter().filter(|it| cycle_of[**it] == cycle_of[from] && seen.insert(**it)));
        }
        !pending.is_empty()
    };
    edges.sort_unstable_by_key(|&(from, to, need)| (Reverse(need), from, to));
    let mut left_out = Vec::new();
    for (from, to, need) in edges {
        if cycle_of[from] == cycle_of[to] && (need == Nature::Variable || closes_cycle(kept, from, to)) {
            left_out.push((from, to));
        } else {
            kept[from].push(to);
        }
    }
    left_out
}
