//! A new text for a file, to be written or shown.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::ensure;
use scheme_analysis::{Document, TextEdit};

use crate::console;

/// After this, a diff is still right but may be longer than it need be.
const DIFF_TIME: Duration = Duration::from_secs(2);

pub struct Rewrite {
    pub path: PathBuf,
    pub old: Arc<Document>,
    pub new: String,
}

impl Rewrite {
    /// `None` if the edits change nothing.
    pub fn new(path: &Path, old: Arc<Document>, edits: &[TextEdit]) -> Option<Rewrite> {
        let new = TextEdit::apply(old.text(), edits).filter(|new| new != old.text())?;
        Some(Rewrite { path: path.into(), old, new })
    }

    /// Replaces the file, or says why it could not.
    pub fn write(&self) -> bool {
        let report = |error: &anyhow::Error| {
            console::error(format_args!("cannot write `{}`: {error}", self.path.display()))
        };
        self.replace().inspect_err(report).is_ok()
    }

    /// In the unified format, which `patch -p0` applies.
    pub fn diff(&self) -> String {
        let path = self.path.to_string_lossy();
        let lines = similar::TextDiff::configure().timeout(DIFF_TIME).diff_lines(self.old.text(), &self.new);
        lines.unified_diff().header(&path, &path).to_string()
    }

    fn replace(&self) -> anyhow::Result<()> {
        let (now, encoding) = scheme_vfs::read_file(&self.path)?;
        ensure!(now == self.old.text(), "it has changed since it was read; run the command again");
        Ok(scheme_vfs::write_file(&self.path, &self.new, encoding)?)
    }
}
