//! The ways to change a workspace.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::MutexGuard;
use scheme_vfs::FileId;

use super::Scheduler;
use crate::settings::Settings;
use crate::state::{State, WatchedFolder};

/// The workspace's mutex, held. A change is only noted: [`Workspace::work`](super::Workspace::work) or the next
/// query does the rest. Paths are absolute.
pub struct Guard<'w> {
    pub(crate) scheduler: MutexGuard<'w, Scheduler>,
}

impl Guard<'_> {
    /// Makes the Scheme files under a folder part of the workspace. A home directory or `/` is ignored.
    pub fn add_root(&mut self, folder: &Path) {
        self.state().add_root(folder);
    }

    /// Takes back [`add_root`](Self::add_root).
    pub fn remove_root(&mut self, folder: &Path) {
        self.state().remove_root(folder);
    }

    /// Opens a buffer or replaces its text. It need not be under a root, or on the disk. A relative path, such as
    /// `untitled:1`, names a buffer that has no file.
    pub fn set_buffer(&mut self, path: &Path, text: impl Into<Arc<str>>, version: Option<i32>) -> FileId {
        self.state().set_buffer(path, text.into(), version)
    }

    /// Closes a buffer, so that the disk counts again.
    pub fn close_buffer(&mut self, path: &Path) {
        self.state().close_buffer(path);
    }

    /// Makes one file part of the workspace, whatever its name, without scanning its folder.
    pub fn add_file(&mut self, path: &Path) -> FileId {
        self.state().add_file(path)
    }

    /// Says that a file or folder may have been created, changed or deleted. It is harmless if nothing happened.
    /// Settings files are not read again.
    pub fn look_again(&mut self, path: &Path) {
        self.state().look_again(path);
    }

    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        &self.scheduler.settings
    }

    /// Replaces the settings. Only what the difference affects is done again.
    pub fn set_settings(&mut self, settings: Settings) {
        self.scheduler.set_settings(settings);
    }

    /// Puts a file into memory, where it counts as if it were on the disk, or takes it out.
    pub fn set_memory_file(&mut self, path: &Path, text: Option<&str>) {
        let mut state = self.state();
        state.vfs.set_memory_file(path, text);
        state.look_again(path);
    }

    /// Adds the source of libraries that every file can import and that get no diagnostics, for a host with a dialect
    /// of its own. `name` is a file name such as `gimp.sls`, and replaces an earlier source of that name.
    pub fn add_memory_library(&mut self, name: &str, text: &str) -> FileId {
        self.state().add_memory_library(name, text)
    }

    /// The files whose diagnostics are ready and may have changed since the last call, open files first. A file that
    /// has left the workspace comes too, and has no diagnostics.
    pub fn take_due(&mut self) -> Vec<FileId> {
        let mut state = self.state();
        let mut files: Vec<FileId> = std::mem::take(&mut state.due).into_iter().collect();
        state.sort_by_path(&mut files);
        files.sort_by_key(|file| state.vfs.buffer(*file).is_none());
        files
    }

    /// The folders to watch, sorted: the roots and library paths, and those of the files outside them.
    pub fn watched_folders(&mut self) -> Vec<WatchedFolder> {
        self.state().watched().outline.clone()
    }

    /// For a system that watches one folder at a time: each folder that was scanned, or in which a file was looked
    /// for. Unlike the trees of [`watched_folders`](Self::watched_folders), this leaves out what is ignored and unused.
    pub fn consulted_folders(&mut self) -> Arc<BTreeSet<PathBuf>> {
        self.state().watched().consulted.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.scheduler.state.lock()
    }
}
