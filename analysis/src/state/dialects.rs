//! What a project shows of the dialect of those files that do not show their own. It follows from the files' present
//! texts and places alone, and is worked out again only when the evidence of one changes, or files come or go.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use scheme_dialects::{Evidence, Profile, Reason};
use scheme_vfs::FileId;

use super::{Standing, State, Text};

/// The profile that the surroundings of a file show, and how they do.
pub(super) type Around = Option<(&'static Arc<Profile>, Reason)>;

/// A few files for one implementation, such as a portable project's adapter, do not speak for many without a sign. Of
/// all the files, one in this many must show a profile.
const SHARE_OF_SIGNS: usize = 4;
/// Likewise for the built-ins that they use, which few files of any project show.
const SHARE_OF_BUILT_INS: usize = 20;
/// So many files that use its built-ins are no accident, however large the project is.
const ENOUGH_BUILT_INS: usize = 8;

/// What the files in and below one folder show.
#[derive(Default)]
struct Tally {
    files: usize,
    /// The files that show each profile, by any sign but a built-in.
    signs: Counts,
    built_ins: Counts,
    /// Whether one of them is in its dialect whatever is around it.
    has_firm: bool,
}

type Counts = BTreeMap<&'static str, usize>;

impl Tally {
    fn add(&mut self, evidence: Evidence) {
        self.files += 1;
        self.has_firm |= evidence.is_firm();
        let counts = if evidence.reason() == Reason::BuiltIn { &mut self.built_ins } else { &mut self.signs };
        // A form that several implementations have, such as `define*`, speaks for its own file alone.
        let is_telling = evidence.is_firm() || evidence.reason() != Reason::Form;
        evidence
            .shown()
            .filter(|_| is_telling)
            .into_iter()
            .for_each(|it| *counts.entry(it).or_default() += 1);
    }

    fn by_signs(&self) -> Around {
        winner(&self.signs, self.signs.values().sum(), self.files.div_ceil(SHARE_OF_SIGNS))
    }

    fn by_built_ins(&self) -> Around {
        let mut all = self.built_ins.clone();
        all.iter_mut().for_each(|(name, count)| *count += self.signs.get(name).unwrap_or(&0));
        let voters = self.signs.values().chain(self.built_ins.values()).sum();
        winner(&all, voters, self.files.div_ceil(SHARE_OF_BUILT_INS).min(ENOUGH_BUILT_INS))
    }
}

/// The one profile that at least half of the voters show, among those that take neighbours.
fn winner(counts: &Counts, voters: usize, least: usize) -> Around {
    let leading = counts.iter().filter(|(_, count)| 2 * **count >= voters && **count >= least);
    let mut takers = leading.filter_map(|(name, _)| Profile::named(name)).filter(|it| it.adopts_neighbours());
    takers.next().filter(|_| takers.next().is_none()).map(|it| (it, Reason::Neighbours))
}

impl State {
    /// Notes a new text, if it changes what its file shows.
    pub(super) fn note_evidence(&mut self, old: Option<&Text>, new: Option<&Text>) {
        let shown = |text: Option<&Text>| {
            text.map(|it| {
                (it.evidence.shown(), it.evidence.is_firm(), it.evidence.reason() == Reason::BuiltIn)
            })
        };
        self.has_new_evidence |= shown(old) != shown(new);
    }

    /// Has each file read again whose profile its surroundings have changed. Tells whether there is one.
    pub(crate) fn follow_neighbours(&mut self) -> bool {
        if !(std::mem::take(&mut self.has_new_evidence) || self.has_disk_changed) {
            return false;
        }
        let mut has_changed = false;
        for (file, around) in self.surrounding_dialects() {
            self[file].around = around;
            if self[file].text.as_ref().is_some_and(|text| !text.fits(around)) {
                self.read_again(file);
                has_changed = true;
            }
        }
        has_changed
    }

    fn surrounding_dialects(&self) -> Vec<(FileId, Around)> {
        let files = || self.sources.values().filter_map(|it| Some((*it, self[*it].text.as_ref()?.evidence)));
        let mut tallies: FxHashMap<&Path, Tally> = FxHashMap::default();
        for (file, evidence) in files().filter(|(file, _)| self[*file].standing == Standing::Project) {
            self.folders_around(file).for_each(|it| tallies.entry(it).or_default().add(evidence));
        }
        let mut verdicts = FxHashMap::default();
        let mut around = |file: FileId, evidence: Evidence| {
            if evidence.is_firm() || self[file].standing > Standing::Unlisted {
                return None;
            }
            let mut by_built_ins = None;
            for folder in self.folders_around(file) {
                let tally = tallies.get(folder);
                let (found, is_final) =
                    *verdicts.entry(folder).or_insert_with(|| self.verdict(folder, tally));
                by_built_ins = by_built_ins.or_else(|| tally?.by_built_ins());
                if found.is_some() || is_final {
                    return found.or(by_built_ins);
                }
            }
            by_built_ins
        };
        files().map(|(file, evidence)| (file, around(file, evidence))).collect()
    }

    /// What a folder says of the files in it, and whether the folders above have no say.
    fn verdict(&self, folder: &Path, tally: Option<&Tally>) -> (Around, bool) {
        let mut children = self.vfs.children(folder);
        children.sort();
        let marked = children.iter().find_map(|it| Profile::of_marker(it.file_name()?.to_str()?));
        let is_final = tally.is_some_and(|it| it.has_firm) || self.vfs.kind(&folder.join(".git")).is_some();
        (marked.map(|it| (it, Reason::Marker)).or_else(|| tally?.by_signs()), is_final)
    }

    /// From a file's own folder up to its root.
    fn folders_around(&self, file: FileId) -> impl Iterator<Item = &Path> {
        let path = self.vfs.path(file);
        let root = self.roots.around(path);
        path.ancestors().skip(1).take_while(move |it| root.is_some_and(|root| it.starts_with(root)))
    }
}
