//! What the user can configure.

mod installations;
mod layer;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

pub use layer::SettingsLayer;
use scheme_document::{IndentStyle, Layout};
use scheme_expander::{Code, Options, Severity};
use scheme_vfs::{FileFilter, Patterns};

pub(crate) const SYSTEM_LIBRARIES: &str = "/usr/share/r6rs";

/// How a workspace behaves. Start from the default and change fields, or use [`Settings::from_layers`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// How to expand.
    pub options: Options,
    /// What takes the place of some of `options` in and below a folder, by its real path.
    pub(crate) folders: BTreeMap<PathBuf, SettingsLayer>,
    /// How many files are analysed at a time. 0 means one for each core.
    pub threads: usize,
    /// Whether types are inferred.
    pub type_inference: bool,
    /// Which files under a root are analysed.
    pub file_filter: FileFilter,
    /// Whether the default `file_filter` also takes the `.sc` and `.sch` files that start as Scheme does, and the
    /// `.scm.in` files that stand for a missing library.
    pub files_by_content: bool,
    /// The files that are run as scripts, whatever their names and imports say.
    pub scripts: Patterns,
    /// What to leave out under each root, as patterns of a `.gitignore` there.
    pub excludes: Vec<String>,
    /// Where libraries outside the workspace are looked for, after a project's Akku folder.
    pub library_paths: Vec<PathBuf>,
    /// The endings of library files, such as `.sc`, to try before the usual ones.
    pub library_endings: Vec<String>,
    /// Where the files of a profile look next, by the profile's name.
    pub(crate) installed_paths: BTreeMap<String, Vec<PathBuf>>,
    /// Whether [`Settings::add_environment_paths`] adds the system's R6RS folder, and those of installed implementations.
    pub system_libraries: bool,
    /// The severities that replace the usual ones. `None` turns a code off.
    pub severities: BTreeMap<Code, Option<Severity>>,
    /// The styles of forms, by the name at their head. These replace the standard and the inferred ones.
    pub indent: BTreeMap<String, IndentStyle>,
    /// Which layouts the formatter accepts.
    pub format_style: Layout,
    /// Whether the formatter follows `.editorconfig`.
    pub editorconfig: bool,
    /// Where generated files go.
    pub cache_path: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            options: Options::default(),
            folders: BTreeMap::new(),
            threads: 0,
            type_inference: true,
            file_filter: FileFilter::default(),
            files_by_content: true,
            scripts: Patterns::default(),
            excludes: Vec::new(),
            library_paths: Vec::new(),
            installed_paths: BTreeMap::new(),
            library_endings: Vec::new(),
            system_libraries: true,
            severities: BTreeMap::new(),
            indent: BTreeMap::new(),
            format_style: Layout::Keep,
            editorconfig: false,
            cache_path: None,
        }
    }
}

impl Settings {
    /// The name of a project's settings file.
    pub const FILE_NAME: &str = "scheme-analyzer.toml";

    /// The defaults under these layers, lowest first. A later layer replaces a key's value, except that its
    /// library paths go in front of the earlier ones, and that severities and indent styles merge.
    pub fn from_layers<'a>(layers: impl IntoIterator<Item = &'a SettingsLayer>) -> Settings {
        let mut settings = Settings::default();
        layers.into_iter().for_each(|layer| layer.apply(&mut settings));
        settings
    }

    /// Appends the folders of `CHEZSCHEMELIBDIRS` to the library paths, and then `/usr/share/r6rs` if it exists and
    /// [`system_libraries`](Self::system_libraries) is on. Appends those of `CHEZSCHEMELIBEXTS` to the library endings.
    pub fn add_environment_paths(&mut self) {
        for ending in source_parts(&std::env::var("CHEZSCHEMELIBEXTS").unwrap_or_default()) {
            if !self.library_endings.iter().any(|it| it == ending) {
                self.library_endings.push(ending.into());
            }
        }
        for profile in scheme_dialects::Profile::all() {
            let folders =
                installations::folders(profile, self.system_libraries, |name| std::env::var(name).ok());
            let name = profile.lineage().next().filter(|_| !folders.is_empty());
            self.installed_paths.extend(name.map(|name| (name.to_owned(), folders)));
        }
        let listed = std::env::var("CHEZSCHEMELIBDIRS").unwrap_or_default();
        let chez =
            source_parts(&listed).filter_map(|it| std::path::absolute(layer::path(it, Path::new(""))).ok());
        let system = Some(Path::new(SYSTEM_LIBRARIES)).filter(|it| self.system_libraries && it.is_dir());
        for folder in chez.chain(system.map(PathBuf::from)) {
            if !self.library_paths.contains(&folder) {
                self.library_paths.push(folder);
            }
        }
    }

    /// How to expand one file. The settings of an inner folder replace those of an outer one.
    pub(crate) fn options_for(&self, file: &Path) -> Cow<'_, Options> {
        let mut layers = self.folders.iter().filter(|(folder, _)| file.starts_with(folder)).peekable();
        if layers.peek().is_none() {
            return Cow::Borrowed(&self.options);
        }
        let mut own = Settings { options: self.options.clone(), ..Settings::default() };
        layers.for_each(|(_, layer)| layer.apply(&mut own));
        Cow::Owned(own.options)
    }

    /// The endings of the file filter, and those of the files that are taken by their content.
    pub fn possible_files(&self) -> FileFilter {
        FileFilter::new(self.file_filter.endings().iter().chain(self.endings_by_content()))
    }

    /// Whether it depends on a file's content whether it is analysed.
    pub(crate) fn goes_by_content(&self, path: &Path) -> bool {
        !self.file_filter.matches(path) && FileFilter::new(self.endings_by_content()).matches(path)
    }

    /// The endings that a search for a library tries, in order. Chez Scheme's own come in its order.
    pub(crate) fn search_endings(&self) -> Vec<String> {
        let variant = format!(".{}.sls", self.options.implementation);
        let usual =
            [&variant, ".ss", ".sls", ".sld", ".scm", ".sch", &format!("/main{variant}"), "/main.sls"];
        let templates = scheme_dialects::template_endings().iter().map(|it| format!(".{it}"));
        self.library_endings.iter().cloned().chain(usual.map(String::from)).chain(templates).collect()
    }

    fn endings_by_content(&self) -> impl Iterator<Item = &String> {
        let is_on = self.files_by_content && self.file_filter == FileFilter::default();
        scheme_dialects::shared_endings()
            .iter()
            .chain(scheme_dialects::template_endings())
            .filter(move |_| is_on)
    }

    pub(crate) fn thread_count(&self) -> usize {
        // Finding this out reads several files.
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        match self.threads {
            0 => *CORES,
            count => count.min(layer::MAX_THREADS),
        }
    }
}

/// In Chez Scheme's lists, a doubled separator joins a folder or ending of source files to that of their object files.
fn source_parts(list: &str) -> impl Iterator<Item = &str> {
    let mut parts = list.split(if cfg!(windows) { ';' } else { ':' }).peekable();
    let sources = std::iter::from_fn(move || {
        let source = parts.next()?;
        if !source.is_empty() && parts.next_if_eq(&"").is_some() {
            parts.next();
        }
        Some(source)
    });
    sources.filter(|source| !source.is_empty())
}

#[cfg(test)]
mod tests;
