//! Which file names count as Scheme.

use std::path::Path;

use ignore::gitignore::GitignoreBuilder;

/// The endings of the file names to analyse. The default is `scm`, `ss`, `sls`, `sps` and `sld`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileFilter {
    endings: Vec<String>,
}

impl Default for FileFilter {
    fn default() -> FileFilter {
        FileFilter::new(["scm", "ss", "sls", "sps", "sld"])
    }
}

impl FileFilter {
    /// A filter for endings such as `scm` or `.scm.txt`. The dot is optional.
    pub fn new(endings: impl IntoIterator<Item = impl AsRef<str>>) -> FileFilter {
        let bare = |ending: &str| ending.trim().trim_start_matches(['*', '.']).to_owned();
        let endings = endings.into_iter().map(|ending| bare(ending.as_ref()));
        FileFilter { endings: endings.filter(|ending| !ending.is_empty()).collect() }
    }

    /// The endings, without their first dot.
    pub fn endings(&self) -> &[String] {
        &self.endings
    }

    /// Whether a file's name has one of the endings. Emacs's `.#name` lock files never do.
    pub fn matches(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        let has = |ending: &String| name.strip_suffix(ending.as_bytes()).is_some_and(|it| it.ends_with(b"."));
        !name.starts_with(b".#") && self.endings.iter().any(has)
    }
}

/// Says what is wrong with a pattern for [`Scan::new`](crate::Scan::new), which would skip it.
pub fn check_exclude(pattern: &str) -> Result<(), String> {
    GitignoreBuilder::new("").add_line(None, pattern).map(drop).map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests;
