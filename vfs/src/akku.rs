//! The layout that the Akku package manager gives a project.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::{EntryKind, Vfs};

/// What `.akku/list` has in place of a package's name, for a file that comes from none.
const NO_PACKAGE: &str = "-";
/// The kind that `.akku/list` gives the files which Akku writes itself, such as that of `(akku metadata)`.
const GENERATED: &str = "generic-file";

/// The packages that Akku installed for one project.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Akku {
    libraries: PathBuf,
    mirrors: BTreeSet<PathBuf>,
    packages: BTreeSet<String>,
}

impl Akku {
    /// Reads the `.akku` folder of a project, if it has installed libraries.
    pub fn of_project(vfs: &Vfs, project: &Path) -> Option<Akku> {
        let libraries = project.join(".akku").join("lib");
        if vfs.kind(&libraries) != Some(EntryKind::Folder) {
            return None;
        }
        let list = vfs.tree.text(&project.join(".akku").join("list")).unwrap_or_default();
        let (mut mirrors, mut packages) = (BTreeSet::new(), BTreeSet::new());
        for line in list.lines() {
            match line.split('\t').collect::<Vec<_>>()[..] {
                [_, NO_PACKAGE, GENERATED, ..] => {}
                [path, NO_PACKAGE, ..] => {
                    let base = if Path::new(path).starts_with(".akku") { project } else { &libraries };
                    mirrors.insert(base.join(path));
                }
                [_, package, ..] => _ = packages.insert(package.into()),
                _ => {}
            }
        }
        Some(Akku { libraries, mirrors, packages })
    }

    /// The folder `.akku/lib`, where imports are looked up.
    pub fn library_folder(&self) -> &Path {
        &self.libraries
    }

    /// The names of the installed packages.
    pub fn packages(&self) -> impl Iterator<Item = &str> {
        self.packages.iter().map(String::as_str)
    }

    /// Whether a path in the library folder only mirrors one of the project's own files.
    pub fn is_mirror(&self, path: &Path) -> bool {
        self.mirrors.contains(path)
    }
}
