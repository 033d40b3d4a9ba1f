//! Keeps each unit's import edges and cycle up to date, and tracks which units are stale or settled.

use std::sync::Arc;

use scheme_dialects::Table;
use scheme_library_index::{ImportPlace, LibraryName};
use scheme_vfs::FileId;

use super::keyed::Key;
use super::{Link, Linking, State, Text};

impl State {
    /// Makes a loaded file a unit.
    pub(crate) fn want(&mut self, file: FileId) {
        if self[file].text.is_some() && self[file].unit.is_none() {
            self[file].unit = Some(Box::default());
            self.stale.insert(file);
            self.unordered.insert(file);
        }
    }

    /// Forgets a unit's result and edges.
    pub(crate) fn retire(&mut self, file: FileId) {
        if self[file].unit.is_none() {
            return;
        }
        self.suspect(file);
        self.dissolve_cycle(file);
        self.pend_sources(file);
        self.cancel_job(file);
        self[file].unit = None;
        self.stale.remove(&file);
        self.unordered.remove(&file);
        self.probing.remove(&file);
        self.askers.set(file, []);
        self.unbound.set(file, []);
        self.surveyors.set(file, []);
        for linkage in [
            &mut self.imports,
            &mut self.inclusions,
            &mut self.reads,
            &mut self.body_reads,
            &mut self.outline_reads,
        ] {
            linkage.set_needs(file, []);
        }
        for user in
            self.imports.needed_by(&file).chain(self.reads.needed_by(&file)).copied().collect::<Vec<_>>()
        {
            self.relink(user);
        }
        self.may_have_garbage = true;
    }

    /// Has a unit expanded again although its result holds.
    pub(crate) fn redo(&mut self, file: FileId) {
        if let Some(unit) = self.unit_mut(file) {
            unit.redo = true;
        }
        self.suspect(file);
    }

    /// Finds the providers of a unit's imports, if they may have changed. This loads the dependencies that it imports.
    pub(crate) fn link(&mut self, file: FileId) {
        let Some(unit) = self.unit(file).filter(|unit| unit.linking == Linking::Unlinked) else { return };
        let Some(text) = self[file].text.clone() else { return };
        let mut names = unit.asked.clone();
        let tested = unit.analysis.iter().flat_map(|analysis| analysis.answers.tested.keys());
        let mut keys: Vec<Key> = tested.chain(text.header.tested_libraries()).map(Key::of).collect();
        let mut written = self.written_imports(file, &text);
        written.sort();
        names.extend(written.iter().cloned());
        names.sort();
        names.dedup();
        keys.extend(names.iter().map(Key::of));
        self.askers.set(file, keys);

        self.tie(&[file]);
        let mut links = Vec::with_capacity(names.len());
        for name in names {
            let provider = self
                .provider(file, &name)
                .filter(|it| self.load(*it).is_some() && !self.ties.is_cut(file, *it));
            provider.into_iter().for_each(|provider| self.want(provider));
            links.push(Link { is_written: written.binary_search(&name).is_ok(), name, provider });
        }
        let providers = links.iter().filter_map(|link| link.provider).filter(|provider| *provider != file);
        self.may_have_garbage |= self.imports.set_needs(file, providers);
        let Some(unit) = self.unit_mut(file) else { return };
        let has_new_links = std::mem::replace(&mut unit.links, links) != unit.links;
        unit.linking = if has_new_links || !unit.was_ordered { Linking::Unordered } else { Linking::Ordered };
        unit.was_ordered = unit.linking == Linking::Ordered;
        if unit.was_ordered {
            self.unordered.remove(&file);
        }
        if has_new_links {
            self.dissolve_cycle(file);
        }
    }

    /// Records that these linked units form one cycle, or that one unit is in none.
    pub(crate) fn order(&mut self, group: &[FileId]) {
        let known =
            group.first().and_then(|first| self.unit(*first)?.cycle.clone()).filter(|it| **it == *group);
        if known.is_none() {
            self.find_cores(group);
        }
        let cycle = (group.len() > 1).then(|| known.unwrap_or_else(|| group.into()));
        for &file in group {
            let Some(unit) = self.unit_mut(file) else { continue };
            if unit.linking == Linking::Unordered {
                (unit.linking, unit.was_ordered) = (Linking::Ordered, true);
            }
            if unit.cycle.as_ref().map(Arc::as_ptr) != cycle.as_ref().map(Arc::as_ptr) {
                unit.cycle = cycle.clone();
                self.suspect(file);
            }
            if self.is_ordered(file) {
                self.unordered.remove(&file);
            }
        }
    }

    /// Whether a unit's edges and cycle have been worked out since it last changed.
    pub(crate) fn is_ordered(&self, file: FileId) -> bool {
        self.unit(file).is_some_and(|unit| unit.linking == Linking::Ordered)
    }

    pub(crate) fn share_cycle(&self, a: FileId, b: FileId) -> bool {
        let cycle = |file| self.unit(file)?.cycle.as_ref();
        a == b || cycle(a).zip(cycle(b)).is_some_and(|(a, b)| Arc::ptr_eq(a, b))
    }

    pub(crate) fn is_unsettled(&self, file: FileId) -> bool {
        self.unit(file).is_some_and(|unit| unit.settled != Some(self.epoch))
    }

    /// Whether an importer must not read a provider's result, as it does not wait for it.
    pub(crate) fn is_out_of_reach(&self, provider: FileId, importer: FileId) -> bool {
        self.share_cycle(importer, provider) || self.ties.is_cut(importer, provider)
    }

    /// Whether a provider's result is one that an importer's job may build on.
    pub(crate) fn precedes(&self, provider: FileId, importer: FileId) -> bool {
        !self.is_unsettled(provider) || self.imports.needs(&importer).any(|need| *need == provider)
    }

    /// Whether all that a group needs from outside is settled.
    pub(crate) fn is_ready(&self, group: &[FileId]) -> bool {
        group.iter().all(|&file| {
            let is_done = |need: &FileId| !self.is_unsettled(*need) || group.binary_search(need).is_ok();
            self.unit(file).is_none_or(|unit| unit.linking == Linking::Ordered)
                && self.imports.needs(&file).all(is_done)
        })
    }

    /// Marks a group as settled, if it is.
    pub(crate) fn try_settle(&mut self, group: &[FileId]) -> bool {
        let is_settled = group.iter().all(|file| !self.stale.contains(file)) && self.is_ready(group);
        let epoch = self.epoch;
        for &file in group.iter().filter(|_| is_settled) {
            self.unit_mut(file).into_iter().for_each(|unit| unit.settled = Some(epoch));
        }
        is_settled
    }

    /// The one stale unit, if there is just one and it can run without a look at the graph. This is what keeps the
    /// cost of a body edit the same in a workspace of any size.
    pub(crate) fn lone_stale(&mut self, is_wanted: impl Fn(&State, FileId) -> bool) -> Option<FileId> {
        let file =
            self.stale.first().copied().filter(|file| self.stale.len() == 1 && is_wanted(self, *file))?;
        self.link(file);
        (self.stale.len() == 1 && self.unit(file)?.linking == Linking::Ordered).then_some(file)
    }

    /// Marks a unit as stale, so that its result is checked before it is used again.
    pub(super) fn suspect(&mut self, file: FileId) {
        let Some(unit) = self.unit(file) else { return };
        if unit.settled == Some(self.epoch) {
            self.epoch += 1;
        }
        self.stale.insert(file);
        self.unit_mut(file).into_iter().for_each(|unit| unit.vouched = None);
    }

    pub(super) fn relink(&mut self, file: FileId) {
        if let Some(unit) = self.unit_mut(file) {
            unit.linking = Linking::Unlinked;
            self.unordered.insert(file);
        }
        self.suspect(file);
    }

    /// Has every unit that asked for a library look for it again, whether or not it was found.
    pub(super) fn relink_importers(&mut self, name: &LibraryName) {
        self.lookups.remove(name);
        self.ties.doubt_all();
        self.pend_misplaced(super::placement::import_key(name));
        self.askers.files(Key::of(name)).collect::<Vec<_>>().into_iter().for_each(|file| self.relink(file));
    }

    /// Forgets the cycle that a unit is in, and has its members checked.
    pub(super) fn dissolve_cycle(&mut self, file: FileId) {
        let Some(cycle) = self.unit(file).and_then(|unit| unit.cycle.clone()) else { return };
        for &member in cycle.iter() {
            if let Some(unit) = self.unit_mut(member) {
                (unit.cycle, unit.core, unit.was_ordered) = (None, None, false);
                if unit.linking == Linking::Ordered {
                    unit.linking = Linking::Unordered;
                }
                self.unordered.insert(member);
            }
            self.suspect(member);
        }
    }

    /// The imports that are certain from the header. Any that this leaves out is found by expansion.
    fn written_imports(&mut self, file: FileId, text: &Text) -> Vec<LibraryName> {
        let tested = text.header.tested_libraries().iter();
        let present: Vec<_> =
            tested.filter(|it| may_be_built_in(it) || self.provider(file, it).is_some()).collect();
        let options = self.settings.options_for(self.vfs.path(file));
        let has_feature = |feature: &str| options.has_feature(feature);
        let imports = text.header.all_imports().filter(|import| {
            import.place == ImportPlace::TopLevel
                && !may_be_built_in(&import.name)
                && import.condition.holds(has_feature, |name| present.contains(&name))
        });
        imports.map(|import| import.name.clone()).collect()
    }
}

/// The expander does not ask for its own libraries, so a file that defines one must not get an edge for it.
fn may_be_built_in(name: &LibraryName) -> bool {
    Table::all().iter().any(|table| !table.fallback && table.rank(name.parts()).is_some())
}
