//! Changes from outside. Each is only noted here: scanning, reading and analysis follow when they are needed.

use std::path::Path;
use std::sync::Arc;

use scheme_vfs::FileId;

use super::{Standing, State};
use crate::settings::Settings;

impl State {
    pub(crate) fn set_buffer(&mut self, name: &Path, text: Arc<str>, version: Option<i32>) -> FileId {
        let was_open = self.vfs.buffer_id(name).is_some();
        let file = self.vfs.set_buffer(name, text.clone(), version);
        if !self.running.is_empty()
            && self[file].text.as_ref().is_some_and(|old| old.document.text() != &*text)
        {
            self.cancel_jobs_reading(file);
        }
        if !was_open {
            self.watched = None;
            self.has_disk_changed |= self[file].text.is_none() && self[file].listed.is_none();
            (self[file].shown, self[file].opened) = (Some(name.into()), self.revision);
            self.restand(file);
        }
        self.read_again(file);
        self.pend(file);
        file
    }

    pub(crate) fn close_buffer(&mut self, name: &Path) {
        let Some(file) = self.vfs.close_buffer(name) else { return };
        for unit in Vec::from_iter(self.inclusions.needed_by(&file).copied().chain([file])) {
            self.unit_mut(unit).into_iter().for_each(|it| (it.buffers, it.previous) = Default::default());
        }
        self.watched = None;
        self.restand(file);
        self.read_again(file);
        self.pend(file);
    }

    pub(crate) fn add_file(&mut self, path: &Path) -> FileId {
        let file = self.vfs.intern(&self.vfs.real_path(path));
        self[file].shown = Some(path.into());
        self.pin(file, Standing::Project)
    }

    pub(crate) fn add_memory_library(&mut self, name: &str, text: &str) -> FileId {
        let path = Path::new("memory:").join(name.trim_start_matches('/'));
        self.vfs.set_memory_file(&path, Some(text));
        let file = self.vfs.intern(&path);
        self.pin(file, Standing::Host)
    }

    pub(crate) fn set_settings(&mut self, settings: Settings) {
        let new = Arc::new(settings);
        let old = std::mem::replace(&mut self.settings, new.clone());
        self.watched = None;
        if (&old.file_filter, old.files_by_content, &old.excludes)
            != (&new.file_filter, new.files_by_content, &new.excludes)
        {
            self.roots.scan_all_again();
            self.has_disk_changed = true;
        }
        self.has_disk_changed |=
            (&old.library_paths, &old.installed_paths) != (&new.library_paths, &new.installed_paths);
        if old.severities != new.severities {
            self.members().into_iter().for_each(|file| self.pend(file));
        }
        if (&old.options, old.type_inference) != (&new.options, new.type_inference)
            || (&old.scripts, &old.library_endings) != (&new.scripts, &new.library_endings)
            || old.folders != new.folders
        {
            self.has_disk_changed = true;
            for file in self.sources.values().copied().collect::<Vec<_>>() {
                self.read_again(file);
                self.retire(file);
                self.pend(file);
            }
        }
    }

    pub(super) fn read_again(&mut self, file: FileId) {
        self.revision += 1;
        if self[file].text.is_some() || self[file].standing != Standing::Dependency {
            self.unread.insert(file, self.revision);
        }
    }

    /// Works out a file's [`Standing`] again, and updates the index and the diagnostics if it has changed.
    pub(super) fn restand(&mut self, file: FileId) {
        let path = self.vfs.path(file);
        let standing = match self[file].pinned {
            Some(pinned) => pinned,
            None if self[file].listed.is_some() => Standing::Project,
            None if self.vfs.buffer(file).is_none() => Standing::Dependency,
            None if self.roots.could_list(path, &self.settings.possible_files()) => Standing::Unlisted,
            None => Standing::Loose,
        };
        let old = std::mem::replace(&mut self[file].standing, standing);
        if old == standing {
            return;
        }
        self.has_new_evidence = true;
        self.pend_all_misplaced();
        if old.is_member() && !standing.is_member() {
            self.pending.remove(&file);
            self.due.insert(file);
        }
        let Some(text) = self[file].text.clone() else {
            self.unread.remove(&file);
            return self.read_again(file);
        };
        self.note_dependency(file);
        self.suspect_all_surveyors();
        self.pend(file);
        self.pend_hints(file);
        self.enter(file);
        self.pend_hints(file);
        self.relink(file);
        self.pend_sources(file);
        text.library_names().for_each(|name| self.relink_importers(name));
    }

    fn pin(&mut self, file: FileId, standing: Standing) -> FileId {
        self[file].pinned = Some(standing);
        self.restand(file);
        self.read_again(file);
        file
    }
}
