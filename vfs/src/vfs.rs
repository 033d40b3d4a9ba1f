//! File ids, and the editor's buffers over the file tree.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::tree::Tree;
use crate::{EntryKind, MAX_FILE_SIZE, ReadError, read_file};

/// One file under all its names. An id is never given to another file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

/// The files, with an id for each that was asked for. It caches no text and watches nothing.
///
/// A relative path names a text that is in no folder, such as an untitled buffer.
#[derive(Clone, Debug)]
pub struct Vfs {
    pub(crate) tree: Tree,
    ids: FxHashMap<Arc<Path>, FileId>,
    paths: Vec<Arc<Path>>,
    /// One for each name that the file is open under, the last changed one last.
    buffers: FxHashMap<FileId, Vec<Buffer>>,
    buffer_names: FxHashMap<PathBuf, FileId>,
}

/// A text that is open in the editor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Buffer {
    /// The path that the editor knows it by.
    pub name: PathBuf,
    /// Its whole text.
    pub text: Arc<str>,
    /// The editor's number for this text.
    pub version: Option<i32>,
}

/// The way to a file's text, which can be taken on any thread.
#[derive(Clone, Debug)]
pub struct Content(Origin);

#[derive(Clone, Debug)]
enum Origin {
    Text(Arc<str>),
    Disk(Arc<Path>),
    Nowhere,
}

impl Default for Vfs {
    fn default() -> Vfs {
        Vfs::new()
    }
}

impl Vfs {
    /// The files of the disk.
    pub fn new() -> Vfs {
        let mut vfs = Vfs::in_memory();
        vfs.tree.has_disk = true;
        vfs
    }

    /// No files but those that are put into memory. The disk is never touched.
    pub fn in_memory() -> Vfs {
        Vfs {
            tree: Tree { has_disk: false, memory: BTreeMap::new() },
            ids: FxHashMap::default(),
            paths: Vec::new(),
            buffers: FxHashMap::default(),
            buffer_names: FxHashMap::default(),
        }
    }

    /// A path without links and dots. It need not exist.
    pub fn real_path(&self, path: &Path) -> PathBuf {
        self.tree.real_path(path)
    }

    /// What a path leads to on the disk or in memory. Buffers do not count.
    pub fn kind(&self, path: &Path) -> Option<EntryKind> {
        self.tree.kind(path)
    }

    /// The paths of what is directly in a real folder, sorted. Nothing for a home directory or one above it.
    pub fn children(&self, folder: &Path) -> Vec<PathBuf> {
        if self.tree.is_too_wide(folder) {
            return Vec::new();
        }
        self.tree.entries(folder).keys().map(|name| folder.join(name)).collect()
    }

    /// The text in the first `limit` bytes of a file on the disk or in memory. Buffers do not count.
    pub fn saved_start(&self, path: &Path, limit: usize) -> Option<String> {
        match self.tree.memory.get(path) {
            Some(text) => Some(String::from_utf8_lossy(&text.as_bytes()[..text.len().min(limit)]).into()),
            None => self.tree.is_on_disk(path).then(|| crate::disk::read_start(path, limit))?,
        }
    }

    /// The id of the file at a [real path](Self::real_path), made if there is none yet.
    pub fn intern(&mut self, real_path: &Path) -> FileId {
        let next = FileId(self.paths.len() as u32);
        *self.ids.entry(real_path.into()).or_insert_with_key(|path| {
            self.paths.push(path.clone());
            next
        })
    }

    /// The id of the file at a [real path](Self::real_path), if it has one.
    pub fn id(&self, real_path: &Path) -> Option<FileId> {
        self.ids.get(real_path).copied()
    }

    /// The real path of a file.
    ///
    /// # Panics
    /// If the id is not one of this `Vfs`.
    pub fn path(&self, file: FileId) -> &Arc<Path> {
        &self.paths[file.0 as usize]
    }

    /// Puts a file into memory, where it counts as if it were on the disk, or takes it out.
    pub fn set_memory_file(&mut self, path: &Path, text: Option<&str>) {
        let path = self.real_path(path);
        match text {
            Some(text) => self.tree.memory.insert(path, text.into()),
            None => self.tree.memory.remove(&path),
        };
    }

    /// Opens or changes a buffer.
    pub fn set_buffer(&mut self, name: &Path, text: Arc<str>, version: Option<i32>) -> FileId {
        let file = self.close_buffer(name).unwrap_or_else(|| self.intern(&self.real_path(name)));
        self.buffer_names.insert(name.into(), file);
        self.buffers.entry(file).or_default().push(Buffer { name: name.into(), text, version });
        file
    }

    /// Closes the buffer that was opened under this name, and returns its file.
    pub fn close_buffer(&mut self, name: &Path) -> Option<FileId> {
        let file = self.buffer_names.remove(name)?;
        let buffers = self.buffers.get_mut(&file)?;
        buffers.retain(|buffer| buffer.name != name);
        if buffers.is_empty() {
            self.buffers.remove(&file);
        }
        Some(file)
    }

    /// The file of the buffer that was opened under this name.
    pub fn buffer_id(&self, name: &Path) -> Option<FileId> {
        self.buffer_names.get(name).copied()
    }

    /// A file's buffer. If it is open under several names, this is the one that changed last.
    pub fn buffer(&self, file: FileId) -> Option<&Buffer> {
        self.buffers.get(&file)?.last()
    }

    /// The files that have a buffer, in no particular order.
    pub fn open_files(&self) -> impl Iterator<Item = FileId> {
        self.buffers.keys().copied()
    }

    /// Where a file's text is now.
    pub fn content(&self, file: FileId) -> Content {
        let Some(path) = self.paths.get(file.0 as usize) else { return Content(Origin::Nowhere) };
        Content(
            match self.buffer(file).map(|buffer| &buffer.text).or_else(|| self.tree.memory.get(&**path)) {
                Some(text) => Origin::Text(text.clone()),
                None if self.tree.is_on_disk(path) => Origin::Disk(path.clone()),
                None => Origin::Nowhere,
            },
        )
    }
}

impl Content {
    /// The text. A file that exists and cannot be read is logged.
    pub fn read(&self) -> Result<Arc<str>, ReadError> {
        match &self.0 {
            Origin::Text(text) if text.len() as u64 > MAX_FILE_SIZE => Err(ReadError::TooLarge),
            Origin::Text(text) => Ok(text.clone()),
            Origin::Disk(path) => read_file(path).map(|(text, _)| text.into()).inspect_err(|error| {
                if !matches!(error, ReadError::NotAFile) {
                    log::warn!("skipping {}: {error}", path.display());
                }
            }),
            Origin::Nowhere => Err(ReadError::NotAFile),
        }
    }
}

#[cfg(test)]
mod tests;
