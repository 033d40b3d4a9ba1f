//! A choice of files by patterns.

use std::path::{Path, PathBuf};

use ignore::gitignore::Gitignore;

use crate::Vfs;

/// The files that some lines of a `.gitignore` would match. The default matches none.
#[derive(Clone, Debug, Default)]
pub struct Patterns {
    folder: PathBuf,
    lines: Vec<String>,
    rules: Option<Gitignore>,
}

impl Patterns {
    /// The patterns of a `.gitignore` in `folder`. One that [`check_exclude`](crate::check_exclude) refuses is skipped.
    pub fn new(folder: &Path, lines: Vec<String>) -> Patterns {
        let plain =
            lines.iter().map(|line| line.strip_prefix('.').filter(|it| it.starts_with('/')).unwrap_or(line));
        let rules = Some(crate::scan::rules(Path::new("."), plain));
        Patterns { folder: Vfs::new().real_path(folder), lines, rules }
    }

    /// Whether a file, or a folder that holds it, matches. Outside the patterns' folder only the file's name counts.
    pub fn matches(&self, real_path: &Path) -> bool {
        let Some(rules) = &self.rules else { return false };
        match real_path.strip_prefix(&self.folder) {
            Ok(inside) if !inside.has_root() => rules.matched_path_or_any_parents(inside, false).is_ignore(),
            _ => real_path
                .file_name()
                .is_some_and(|name| rules.matched(Path::new("..").join(name), false).is_ignore()),
        }
    }
}

impl PartialEq for Patterns {
    fn eq(&self, other: &Patterns) -> bool {
        (&self.folder, &self.lines) == (&other.folder, &other.lines)
    }
}

impl Eq for Patterns {}

#[cfg(test)]
mod tests;
