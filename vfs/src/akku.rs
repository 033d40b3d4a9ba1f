//! The layout that the Akku package manager gives a project.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::{EntryKind, Vfs};

/// The packages that Akku installed for one project.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Akku {
    libraries: PathBuf,
    mirrors: BTreeSet<PathBuf>,
}

impl Akku {
    /// Reads the `.akku` folder of a project, if it has installed libraries.
    pub fn of_project(vfs: &Vfs, project: &Path) -> Option<Akku> {
        let libraries = project.join(".akku").join("lib");
        if vfs.kind(&libraries) != Some(EntryKind::Folder) {
            return None;
        }
        let list = vfs.tree.text(&project.join(".akku").join("list")).unwrap_or_default();
        let mirrors = list.lines().filter_map(|line| {
            let mut columns = line.split('\t');
            let path = Path::new(columns.next()?);
            let base = if path.starts_with(".akku") { project } else { &libraries };
            (columns.next()? == "-").then(|| base.join(path))
        });
        Some(Akku { mirrors: mirrors.collect(), libraries })
    }

    /// The folder `.akku/lib`, where imports are looked up.
    pub fn library_folder(&self) -> &Path {
        &self.libraries
    }

    /// Whether a path in the library folder only mirrors one of the project's own files.
    pub fn is_mirror(&self, path: &Path) -> bool {
        self.mirrors.contains(path)
    }
}
