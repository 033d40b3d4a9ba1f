//! Which file provides a library. The choice depends on texts and paths alone, never on history.

use std::cmp::Reverse;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode;
use rustc_hash::FxHashSet;
use scheme_expander::Name;
use scheme_library_index::{LibraryName, candidate_paths, implementation_of, paths_with_endings};
use scheme_vfs::FileId;

use super::{Standing, State};
use crate::settings::SYSTEM_LIBRARIES;

/// What an importer is told of a library.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LibraryAnswer {
    Expanded(FileId),
    /// Only its outline, because the import is cut.
    Outlined(FileId),
    /// Only its exported names, because it is in the importer's cycle or its analysis failed.
    Names {
        file: FileId,
        exports: Vec<Name>,
        cycle: Vec<String>,
    },
    Missing,
    /// Its provider has to be analysed first.
    Unready,
}

impl State {
    /// The file that provides a library to an importer. A dependency may have to be loaded again.
    pub(crate) fn provider(&mut self, importer: FileId, name: &LibraryName) -> Option<FileId> {
        if self[importer].text.as_ref().is_some_and(|text| text.library(name).is_some()) {
            return Some(importer);
        }
        let indexed = self.best_indexed(importer, name);
        if indexed
            .is_some_and(|file| self[file].standing < Standing::Dependency && !self.is_other_variant(file))
        {
            return indexed;
        }
        self.probing.insert(importer);
        self.searched_folders(importer, name)
            .into_iter()
            .find_map(|folder| self.look_up(folder, name))
            .or(indexed)
    }

    /// Where an importer's library is looked for outside the index, in order.
    fn searched_folders(&mut self, importer: FileId, name: &LibraryName) -> Vec<PathBuf> {
        let mut shared = self.roots.library_folders.clone();
        // Such a dialect would never load the system's SRFIs for R6RS, since it asks for other names.
        let renames = self[importer].text.as_ref().is_some_and(|it| it.profile.prefixed_srfi_names);
        if renames && name.parts().first().is_some_and(|it| it == "srfi") {
            shared.retain(|it| it != Path::new(SYSTEM_LIBRARIES));
        }
        [self.surroundings(importer), shared, self.installed_folders(importer)].concat()
    }

    /// Loads the files that these will turn out to import, which is quicker than finding them one by one.
    pub(super) fn load_likely_providers(&mut self, importers: &[FileId]) {
        let (mut files, mut seen) = (Vec::new(), FxHashSet::default());
        let texts: Vec<_> = importers.iter().filter_map(|it| Some((*it, self[*it].text.clone()?))).collect();
        for (importer, text) in &texts {
            for name in text.header.all_imports().map(|it| &it.name) {
                if self.index.providers(name).is_empty()
                    && !self.lookups.contains_key(name)
                    && seen.insert(name)
                {
                    let mut folders = self.searched_folders(*importer, name).into_iter();
                    files.extend(folders.find_map(|it| self.find_in(&it, name, |_, _| true)));
                }
            }
        }
        files.retain(|file| self[*file].text.is_none());
        files.sort_unstable();
        files.dedup();
        self.load_all(&files);
    }

    /// The folders of the installed implementation that a file is written for.
    pub(super) fn installed_folders(&mut self, file: FileId) -> Vec<PathBuf> {
        let name = self.installed_implementation(file);
        name.and_then(|it| self.settings.installed_paths.get(&it).cloned()).unwrap_or_default()
    }

    /// The name of that implementation's profile.
    pub(super) fn installed_implementation(&self, file: FileId) -> Option<String> {
        let profile = &self[file].text.as_ref()?.profile;
        profile.lineage().find(|it| self.settings.installed_paths.contains_key(*it)).map(String::from)
    }

    pub(crate) fn library_answer(&mut self, importer: FileId, name: &LibraryName) -> LibraryAnswer {
        let provider = self.provider(importer, name);
        let Some((file, text)) = provider.and_then(|file| Some((file, self.load(file)?))) else {
            return LibraryAnswer::Missing;
        };
        let cycle = match self.analysis(file) {
            _ if self.ties.is_cut(importer, file) => return LibraryAnswer::Outlined(file),
            _ if self.share_cycle(importer, file) => self.way_back(importer, file, name),
            None => return LibraryAnswer::Unready,
            Some(analysis) if analysis.summary().is_ok() => return LibraryAnswer::Expanded(file),
            Some(_) => Vec::new(),
        };
        let exports = text.library(name).into_iter().flat_map(|library| &library.exports);
        LibraryAnswer::Names { file, exports: exports.map(|export| Name::new(&export.name)).collect(), cycle }
    }

    /// Whether a file is a variant for another implementation, like `compat.ikarus.sls`.
    pub(crate) fn is_other_variant(&self, file: FileId) -> bool {
        let Some(variant) = variant(self.vfs.path(file)) else { return false };
        // In `json.parser.sls`, which defines `(json parser)`, the last part names no implementation.
        let is_beyond_name =
            |name: &LibraryName| name.parts().last().is_some_and(|last| !last.ends_with(variant));
        let first = self[file].text.as_ref().and_then(|text| text.library_names().next());
        variant != self.settings.options.implementation
            && (is_implementation(variant) || first.is_some_and(is_beyond_name))
    }

    /// The folder that the path of a file's first library starts from, if the file lies where its name says.
    pub(super) fn implied_folder(&self, file: FileId) -> Option<&Path> {
        folder_of(self.vfs.path(file), self[file].text.as_ref()?.library_names().next()?)
    }

    /// The folders around a file that lies outside the roots and library paths.
    pub(super) fn surroundings(&self, file: FileId) -> Vec<PathBuf> {
        let path = self.vfs.path(file);
        let is_inside = self.roots.library_folders.iter().any(|folder| path.starts_with(folder));
        if is_inside || self[file].listed.is_some() || !path.is_absolute() {
            return Vec::new();
        }
        let mut folders: Vec<PathBuf> =
            self.implied_folder(file).into_iter().chain(path.parent()).map(Into::into).collect();
        folders.dedup();
        folders
    }

    fn best_indexed(&self, importer: FileId, name: &LibraryName) -> Option<FileId> {
        let files = self.index.providers(name);
        if let [only] = files {
            return Some(*only);
        }
        let mut own = files.iter().filter(|it| !self.is_other_variant(**it));
        if let (Some(only), None) = (own.next(), own.next()) {
            return Some(*only);
        }
        let endings = self.settings.search_endings();
        files.iter().copied().min_by_key(|&file| {
            let path = self.vfs.path(file);
            let is_plain = variant(path) != Some(&self.settings.options.implementation);
            let shared = path.iter().zip(self.vfs.path(importer).iter()).take_while(|(a, b)| a == b).count();
            let is_misplaced = folder_of(path, name).is_none();
            let has = |ending: &String| path.as_os_str().as_encoded_bytes().ends_with(ending.as_bytes());
            let in_search = (path.parent(), endings.iter().position(has).unwrap_or(endings.len()), path);
            (
                self.is_other_variant(file),
                self[file].standing,
                is_misplaced,
                is_plain,
                Reverse(shared),
                in_search,
            )
        })
    }

    pub(super) fn look_up(&mut self, folder: PathBuf, name: &LibraryName) -> Option<FileId> {
        if let Some((_, known)) =
            self.lookups.get(name).and_then(|it| it.iter().find(|(it, _)| *it == folder))
        {
            return *known;
        }
        let found = self.find_in(&folder, name, |this, file| {
            this.load(file).is_some_and(|it| it.library(name).is_some())
        });
        self.lookups.entry(name.clone()).or_default().push((folder, found));
        self.may_have_garbage = true;
        found
    }

    /// The first file that passes a test, among those of a folder whose paths spell a library's name.
    fn find_in(
        &mut self,
        folder: &Path,
        name: &LibraryName,
        test: impl Fn(&mut State, FileId) -> bool,
    ) -> Option<FileId> {
        let mut missing = None;
        paths_with_endings(name, &self.settings.search_endings()).into_iter().find_map(|path| {
            let path = folder.join(path);
            let is_mirror = self.roots.akku().any(|akku| akku.is_mirror(&path));
            self.existing_in_search(&path, &mut missing).filter(|file| !is_mirror && test(self, *file))
        })
    }
}

/// Whether a word is the name of a Scheme implementation.
pub(crate) fn is_implementation(word: &str) -> bool {
    scheme_dialects::file("common", "implementations.txt").lines().any(|known| known == word)
}

fn variant(path: &Path) -> Option<&str> {
    implementation_of(path.file_name()?.to_str()?)
}

/// The folder in which `path` is one of the places for a library.
pub(crate) fn folder_of<'p>(path: &'p Path, name: &LibraryName) -> Option<&'p Path> {
    // Nearly every file spells its library's name part for part, which is far cheaper to test than each candidate.
    let stem = super::templates::product_of(path).as_deref().unwrap_or(path).with_extension("");
    let stem = if variant(path).is_some() { stem.with_extension("") } else { stem };
    let spells =
        |(component, part): (&OsStr, &String)| percent_decode(component.as_encoded_bytes()).eq(part.bytes());
    if stem.iter().rev().zip(name.parts().iter().rev()).all(spells) {
        return path.ancestors().nth(name.parts().len());
    }
    let fitting =
        candidate_paths(name, variant(path).unwrap_or_default()).into_iter().find(|it| path.ends_with(it))?;
    path.ancestors().nth(fitting.iter().count())
}
