//! What a member of an import cycle sees of the others, and when that is certain without expanding them.
//!
//! Expanding the others can find more imports, and so enlarge the cycle or shorten a way round it. It cannot change
//! the *core*: the part that written imports hold together. So a way within the core is preferred to any other.

use std::collections::VecDeque;

use scheme_file_linkage::Linkage;
use scheme_library_index::LibraryName;
use scheme_vfs::FileId;

use super::{Link, State};

/// How many libraries are looked at to spell out an import cycle.
const LONGEST_CYCLE: usize = 48;

/// The imports that a way round a cycle may follow.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Core,
    Cycle,
}

impl State {
    pub(crate) fn is_in_cycle(&self, file: FileId) -> bool {
        self.unit(file).is_some_and(|unit| unit.cycle.is_some())
    }

    /// Whether each of these units is in a cycle, and all cycles are known without walking the graph again.
    pub(crate) fn are_known_members(&self, files: &[FileId]) -> bool {
        self.unordered.is_empty() && files.iter().all(|file| self.is_in_cycle(*file))
    }

    /// The unsettled providers outside a unit's own cycle.
    pub(crate) fn awaited_by(&self, file: FileId) -> impl Iterator<Item = FileId> {
        let needs = self.imports.needs(&file).copied();
        needs.filter(move |need| self.is_unsettled(*need) && !self.share_cycle(file, *need))
    }

    /// Whether a unit is in a cycle, and sees the same of it whatever the others expand to.
    pub(crate) fn is_sure_of_cycle(&self, file: FileId) -> bool {
        let Some(unit) = self.unit(file).filter(|unit| unit.core.is_some()) else { return false };
        unit.links.iter().all(|link| {
            let member = link.provider.filter(|provider| self.share_cycle(file, *provider));
            member.is_none_or(|member| !self.way(file, member, &link.name, Within::Core).is_empty())
        })
    }

    /// Notes that a member's result is final until the next change, although its cycle is not settled.
    pub(crate) fn vouch(&mut self, file: FileId) {
        let revision = self.revision;
        self.unit_mut(file).into_iter().for_each(|unit| unit.vouched = Some(revision));
    }

    /// Whether a unit's result needs no more work.
    pub(crate) fn is_final(&self, file: FileId) -> bool {
        self.stale.is_empty()
            || !self.is_unsettled(file)
            || self.unit(file).is_some_and(|unit| unit.vouched == Some(self.revision))
    }

    /// Splits a new cycle into its cores.
    pub(super) fn find_cores(&mut self, group: &[FileId]) {
        for &file in group {
            self.unit_mut(file).into_iter().for_each(|unit| unit.core = None);
        }
        if group.len() < 2 {
            return;
        }
        let mut written = Linkage::new();
        for &file in group {
            let links = self.unit(file).into_iter().flat_map(|unit| &unit.links);
            written.set_needs(file, links.filter(|link| link.is_written).filter_map(|link| link.provider));
        }
        let batches = written.batches(group.iter().copied(), |file| group.binary_search(file).is_ok());
        for core in batches.iter().flat_map(|batch| batch.groups()).filter(|core| core.len() > 1) {
            for &file in core {
                self.unit_mut(file).into_iter().for_each(|unit| unit.core = core.first().copied());
            }
        }
    }

    /// The libraries from an imported one back to the importer's file, or none if only the files form a cycle.
    pub(super) fn way_back(&self, importer: FileId, file: FileId, name: &LibraryName) -> Vec<String> {
        let certain = self.way(importer, file, name, Within::Core);
        if certain.is_empty() { self.way(importer, file, name, Within::Cycle) } else { certain }
    }

    fn way(&self, importer: FileId, file: FileId, name: &LibraryName, within: Within) -> Vec<String> {
        let core = |file| self.unit(file)?.core;
        let is_inside = |file| match within {
            Within::Core => core(importer).is_some() && core(importer) == core(file),
            Within::Cycle => self.share_cycle(importer, file),
        };
        if !is_inside(file) {
            return Vec::new();
        }
        let is_goal = |file, library| {
            file == importer && self.imports_of(file, library, Within::Cycle).any(|(it, _)| it == name)
        };
        // Each library that was reached, with the index of the one that it was reached from.
        let mut reached: Vec<(&LibraryName, Option<usize>)> = vec![(name, None)];
        let mut queue = VecDeque::from([(0, file)]);
        while let Some((at, file)) = queue.pop_front() {
            let library = reached[at].0;
            if is_goal(file, library) {
                let way = std::iter::successors(Some(at), |at| reached[*at].1);
                let mut way: Vec<String> = way.map(|at| reached[at].0.to_string()).collect();
                way.reverse();
                return way;
            }
            for (next, file) in self.imports_of(file, library, within).filter(|(_, file)| is_inside(*file)) {
                if reached.len() == LONGEST_CYCLE {
                    let own = self[importer].text.iter().flat_map(|text| text.library_names());
                    let own = own.filter(|own| is_goal(importer, own)).take(1);
                    return own.flat_map(|own| [name.to_string(), "...".into(), own.to_string()]).collect();
                }
                if reached.iter().all(|(known, _)| *known != next) {
                    queue.push_back((reached.len(), file));
                    reached.push((next, Some(at)));
                }
            }
        }
        Vec::new()
    }

    /// What one library of a file imports. Imports that the header does not show count for an only library.
    fn imports_of<'a>(
        &'a self,
        file: FileId,
        library: &'a LibraryName,
        within: Within,
    ) -> impl Iterator<Item = (&'a LibraryName, FileId)> {
        let text = self[file].text.as_deref();
        let links = self.unit(file).into_iter().flat_map(|unit| &unit.links);
        let links = links.filter(move |link| link.is_written || within == Within::Cycle);
        links.filter_map(move |Link { name, provider, .. }| {
            let text = text?;
            let mut own = text.library(library)?.imports.iter();
            let is_hidden =
                || text.header.libraries().len() == 1 && text.header.all_imports().all(|it| it.name != *name);
            let is_own = own.any(|it| it.name == *name) || is_hidden();
            Some((name, (*provider)?)).filter(|_| is_own)
        })
    }
}
