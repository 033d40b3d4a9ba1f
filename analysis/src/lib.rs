#![doc = include_str!("../README.md")]

mod cancel;
mod features;
#[cfg(test)]
mod fixture;
mod job;
mod settings;
mod snapshot;
mod state;
mod workspace;

pub use cancel::CancelToken;
pub use features::completion::{Completion, completion};
pub use features::definition::definition;
pub use features::diagnostics::{Diagnostic, diagnostics};
pub use features::hover::{Hover, hover};
pub use features::references::{Reference, references};
pub use features::statistics::{Statistics, statistics};
pub use scheme_document::{Document, LineCol, LineIndex, PositionEncoding, TextEdit, TextRange, TextSize};
pub use scheme_expander::{BindingKind, Code, Options, Severity, TopEnvironment};
pub use scheme_vfs::{FileFilter, FileId};
pub use settings::{Settings, SettingsLayer};
pub use snapshot::{FilePosition, Location, Snapshot};
pub use workspace::{Guard, Phase, Progress, WatchedFolder, Work, Workspace};
