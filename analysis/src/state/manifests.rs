//! The packages and submodules that a project declares and has not fetched, which explain its missing libraries.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use scheme_document::{Lexis, Node, SyntaxTree};
use scheme_library_index::LibraryName;
use scheme_vfs::{Akku, FileId, Scan, Vfs};

use super::State;

const MAX_SIZE: usize = 1 << 20;
/// The library that `akku install` writes for every project.
const AKKU_METADATA: [&str; 2] = ["akku", "metadata"];

/// By the folder that holds them.
pub(super) type Manifests = BTreeMap<PathBuf, Declared>;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Declared {
    has_akku_manifest: bool,
    /// Each with the names that it goes by.
    unfetched: Vec<(Unfetched, Vec<String>)>,
}

/// Something that a project needs and does not have yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unfetched {
    /// A package of `Akku.manifest` or `Akku.lock`.
    Package(String),
    /// What Akku writes when it installs.
    Generated,
    /// The path of a submodule, as `.gitmodules` has it.
    Submodule(String),
}

/// How sure it is that a library comes from something unfetched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Certainty {
    /// Their names agree.
    Named,
    /// A package can hold libraries of any name.
    Possible,
}

impl State {
    /// What a library that a file misses comes from.
    pub(crate) fn source_of_library(
        &self,
        importer: FileId,
        name: &LibraryName,
    ) -> Option<(&Unfetched, Certainty)> {
        let declared = || self.declared_around(importer).map(|(_, it)| it);
        if name.parts() == AKKU_METADATA && declared().any(|it| it.has_akku_manifest) {
            return Some((&Unfetched::Generated, Certainty::Named));
        }
        let unfetched = || declared().flat_map(|it| &it.unfetched);
        let rated = unfetched()
            .filter_map(|(it, names)| Some((it, names.iter().map(|it| likeness(it, name)).max()??)));
        let named = rated.min_by_key(|(_, likeness)| std::cmp::Reverse(*likeness));
        let mut own = self[importer].text.iter().flat_map(|text| text.library_names());
        let is_own = own.any(|it| it.parts().first() == name.parts().first());
        let possible = unfetched().next().filter(|_| !is_own).map(|(it, _)| (it, Certainty::Possible));
        named.map(|(it, _)| (it, Certainty::Named)).or(possible)
    }

    /// The submodule that the path of an `include` or `load` leads into.
    pub(crate) fn source_of_file(&self, includer: FileId, path: &str) -> Option<&Unfetched> {
        let beside = self.vfs.path(includer).parent()?;
        self.declared_around(includer).find_map(|(folder, declared)| {
            let targets = [beside, folder].map(|base| self.vfs.real_path(&base.join(path)));
            declared.unfetched.iter().map(|(it, _)| it).find(|it| {
                matches!(it, Unfetched::Submodule(own) if targets.iter().any(|it| it.starts_with(folder.join(own))))
            })
        })
    }

    /// Whether Akku finds a file's libraries, which it does wherever they are.
    pub(super) fn is_in_akku_project(&self, file: FileId) -> bool {
        let mut installed = self.roots.akku().filter_map(|akku| akku.library_folder().ancestors().nth(2));
        installed.any(|project| self.vfs.path(file).starts_with(project))
            || self.declared_around(file).any(|(_, it)| it.has_akku_manifest)
    }

    pub(super) fn read_manifests(&mut self) {
        let read = |folder: &PathBuf| (folder.clone(), Declared::read(&self.vfs, folder));
        let manifests: Manifests = self.roots.manifest_folders().map(read).collect();
        if manifests != self.manifests {
            self.manifests = manifests;
            self.members().into_iter().for_each(|file| self.pend(file));
        }
    }

    /// Nearest first.
    fn declared_around(&self, file: FileId) -> impl Iterator<Item = (&Path, &Declared)> {
        self.vfs.path(file).ancestors().filter_map(|folder| Some((folder, self.manifests.get(folder)?)))
    }
}

impl Declared {
    fn read(vfs: &Vfs, folder: &Path) -> Declared {
        let [manifest, lock, modules] =
            Scan::MANIFESTS.map(|name| vfs.saved_start(&folder.join(name), MAX_SIZE));
        let akku = Akku::of_project(vfs, folder);
        let installed: BTreeSet<_> = akku.iter().flat_map(Akku::packages).map(words).collect();
        let packages = manifest.iter().chain(&lock).flat_map(|text| packages(text));
        let packages = packages.filter(|name| !installed.contains(&words(name)));
        let submodules = submodules(modules.as_deref().unwrap_or_default());
        let empty = submodules.into_iter().filter(|(path, _)| vfs.children(&folder.join(path)).is_empty());
        let unfetched = (packages.map(|name| (Unfetched::Package(name.clone()), vec![name])))
            .chain(empty.map(|(path, names)| (Unfetched::Submodule(path), names)));
        Declared { has_akku_manifest: manifest.is_some() || lock.is_some(), unfetched: unfetched.collect() }
    }
}

/// The names in a manifest's `(depends (NAME VERSION) ...)`, or in a lock file's `(projects ((name NAME) ...) ...)`.
fn packages(text: &str) -> Vec<String> {
    let tree = SyntaxTree::parse(text, Lexis::default());
    let is_list =
        |it: &Node| it.head().is_some_and(|it| matches!(&*it, "depends" | "depends/dev" | "projects"));
    let name = |entry: Node| {
        let field = entry.children().find(|it| it.head().is_some_and(|head| head == "name"));
        let name = field.map_or(entry.children().next(), |field| field.children().nth(1))?;
        name.string().map(String::from).or_else(|| Some(LibraryName::from_node(name)?.to_string()))
    };
    tree.nodes().filter(is_list).flat_map(|list| list.children().skip(1)).filter_map(name).collect()
}

/// The path of each submodule, with the last parts of its path and its address.
fn submodules(text: &str) -> Vec<(String, Vec<String>)> {
    let mut sections: Vec<BTreeMap<String, &str>> = Vec::new();
    for line in text.lines().map(str::trim) {
        if line.starts_with('[') {
            sections.push(BTreeMap::new());
        } else if let (Some((key, value)), Some(section)) = (line.split_once('='), sections.last_mut()) {
            let value = value.split(['#', ';']).next().unwrap_or_default();
            section.insert(
                key.trim().to_ascii_lowercase(),
                value.trim().trim_matches('"').trim_end_matches('/'),
            );
        }
    }
    let submodule = |section: &BTreeMap<String, &str>| {
        let path = section.get("path").filter(|it| !it.is_empty())?;
        let names =
            [path].into_iter().chain(section.get("url")).filter_map(|it| it.rsplit(['/', ':']).next());
        Some((path.to_string(), names.map(|it| it.trim_end_matches(".git").into()).collect()))
    };
    sections.iter().filter_map(submodule).collect()
}

/// How many words a package's name shares with a library's. `None` unless it holds the library's first part, as
/// `chez-srfi` does for `(srfi :1)`, or is itself a part, as `mk` is of `(vendor mk core)`.
fn likeness(package: &str, library: &LibraryName) -> Option<usize> {
    let (package, parts) = (words(package), Vec::from_iter(library.parts().iter().map(|it| words(it))));
    let first = parts.first().filter(|it| !it.is_empty())?;
    let is_related = package.windows(first.len()).any(|it| it == first) || parts.contains(&package);
    is_related.then(|| parts.iter().flatten().filter(|word| package.contains(word)).count())
}

fn words(name: &str) -> Vec<String> {
    name.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).map(str::to_lowercase).collect()
}
