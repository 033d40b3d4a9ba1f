//! Which units a file is analysed in. A file with a library is its own unit. Any other may be a fragment of the
//! units that bring it in, and is then never analysed alone.

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_file_linkage::Linkage;
use scheme_vfs::FileId;

use super::Driver;
use super::scheduler::Stopped;
use crate::state::State;

/// The root units of each file.
pub(crate) type Owners = FxHashMap<FileId, Vec<FileId>>;

impl Driver<'_> {
    /// Finds and settles the owners of these files. The answer for one does not depend on which others are asked for.
    pub(crate) fn owners(&self, files: &[FileId]) -> Result<Owners, Stopped> {
        let mentioners = self.mentioners(files)?;
        let mut owners = Owners::default();
        for batch in mentioners.batches(files.iter().copied(), |_| true) {
            let mut state = self.state();
            let mut unclaimed = Vec::new();
            for group in batch.groups() {
                let above =
                    group.iter().flat_map(|file| mentioners.needs(file)).filter_map(|it| owners.get(it));
                let mut above: Vec<FileId> = above.flatten().copied().collect();
                state.sort_by_path(&mut above);
                let mut rest = Vec::new();
                for &file in group {
                    let holders: Vec<FileId> =
                        above.iter().copied().filter(|it| holds(&state, *it, file)).collect();
                    if holders.is_empty() {
                        rest.push(file);
                    } else {
                        state.retire(file);
                        owners.insert(file, holders);
                    }
                }
                unclaimed.push(rest);
            }
            drop(state);
            self.settle(&unclaimed.concat())?;
            let state = self.state();
            unclaimed.iter().for_each(|group| share_out(&state, group, &mut owners));
        }
        Ok(owners)
    }

    /// Edges from each possible fragment to the files that mention it, as far up as they go.
    fn mentioners(&self, files: &[FileId]) -> Result<Linkage<FileId>, Stopped> {
        let mut mentioners = Linkage::new();
        let mut seen: FxHashSet<FileId> = files.iter().copied().collect();
        let mut pending = files.to_vec();
        while let Some(file) = pending.pop() {
            self.check()?;
            let mut state = self.state();
            if state[file].text.is_some() && !state.defines_library(file) {
                let found = state.mentioners(file);
                pending.extend(found.iter().filter(|it| seen.insert(**it)));
                mentioners.set_needs(file, found);
            }
        }
        Ok(mentioners)
    }
}

/// Among files that mention each other, each is a root unless one brings it in that it does not bring in itself.
fn share_out(state: &State, group: &[FileId], owners: &mut Owners) {
    let held = |unit: FileId| {
        let files = state.analysis(unit).into_iter().flat_map(|analysis| &analysis.files).copied();
        files.filter(move |file| group.binary_search(file).is_ok() && !holds(state, *file, unit))
    };
    let fragments: FxHashSet<FileId> = group.iter().flat_map(|unit| held(*unit)).collect();
    let mut roots: Vec<FileId> = group.iter().copied().filter(|file| !fragments.contains(file)).collect();
    state.sort_by_path(&mut roots);
    for root in roots {
        held(root).for_each(|file| owners.entry(file).or_default().push(root));
    }
    for &file in group {
        owners.entry(file).or_insert_with(|| vec![file]);
    }
}

fn holds(state: &State, unit: FileId, file: FileId) -> bool {
    state.analysis(unit).is_some_and(|analysis| analysis.holds(file))
}
