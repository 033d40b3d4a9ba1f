//! What the expander needs from whoever runs it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use scheme_document::{SyntaxTree, TextRange, TextSize};

use super::{Name, SourceId, Span, Unit, UnitId};

/// Gives the expander other libraries and files. A host that keeps results notes its own answers: a
/// [`Unit`] holds for as long as they would be the same and [`Unit::is_current`] is true.
pub trait Host {
    /// The library of this name, without its version. The libraries that are built in are not asked for.
    fn library(&self, name: &[Name]) -> Provider;

    /// Whether there is such a library, for `cond-expand`.
    fn has_library(&self, name: &[Name]) -> bool {
        !matches!(self.library(name), Provider::Missing)
    }

    /// A unit that an imported library depends on, directly or not.
    fn unit(&self, id: UnitId) -> Option<Arc<Unit>>;

    /// The file that an `include` or `load` in the file at `from` means by `path`. A transformer's reads
    /// come here too.
    fn file(&self, from: &Path, path: &str) -> Result<Source, FileError>;

    /// The folders that libraries are looked for in, which a transformer may ask for.
    fn library_folders(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Whether the project writes this name more than once, which speaks against its being a slip.
    fn is_common(&self, _name: &Name) -> bool {
        false
    }

    /// Whether more than one of the project's files writes this name.
    fn is_widespread(&self, _name: &Name) -> bool {
        false
    }

    /// Whether one of the project's scripts seems to define this name at its top level.
    fn is_defined_by_script(&self, _name: &Name) -> bool {
        false
    }

    /// Whether another of the project's files has this file name in a string, as one that tries to include it would.
    fn is_mentioned(&self, _file_name: &str) -> bool {
        false
    }

    /// Whether one of the project's files includes or loads a file of this name.
    fn is_brought_in(&self, _file_name: &str) -> bool {
        false
    }

    /// Whether to stop as soon as possible. The result is then incomplete, and should be dropped.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// A text that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// The id that spans into this text carry.
    pub id: SourceId,
    /// The file. Its name helps to tell the dialect.
    pub path: Arc<Path>,
    /// The text's tree.
    pub tree: Arc<SyntaxTree>,
    /// Whether it is run as a script, whatever its name and its imports say.
    pub is_script: bool,
    /// Its profile, if the host has chosen one. Otherwise its own signs decide.
    pub profile: Option<Arc<scheme_dialects::Profile>>,
}

/// Where a library comes from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Provider {
    /// This unit defines it.
    Expanded(Arc<Unit>),
    /// A unit that cannot be expanded first, because it needs the one that asks. Only the names are known.
    Cyclic {
        /// The unit that defines the library.
        unit: UnitId,
        /// The names in its `export` clauses.
        exports: Vec<Name>,
        /// The libraries on the way from it back to the importer, as written. Empty if only the files
        /// form a cycle, which is no mistake.
        cycle: Vec<String>,
    },
    /// There is no such library.
    Missing,
}

/// Why a file was not given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileError {
    /// There is no readable file there.
    NotFound,
    /// The path leads outside the workspace and the library paths.
    Outside,
}

impl Source {
    /// A text with its id and file.
    pub fn new(id: SourceId, path: impl Into<Arc<Path>>, tree: Arc<SyntaxTree>) -> Source {
        Source { id, path: path.into(), tree, is_script: false, profile: None }
    }

    pub(crate) fn file_name(&self) -> &str {
        self.path.file_name().and_then(|it| it.to_str()).unwrap_or_default()
    }

    /// The whole text.
    pub(crate) fn span(&self) -> Span {
        Span { source: self.id, range: TextRange::up_to(TextSize::of(self.tree.text())) }
    }
}
