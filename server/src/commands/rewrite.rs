//! A new text for a file, to be written or shown.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, ensure};
use scheme_analysis::{Document, TextEdit};
use scheme_vfs::Encoding;

use super::diff;
use crate::console;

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

    /// The change to the file's bytes as a patch. If there can be none, it says why.
    pub fn diff(&self) -> Option<Vec<u8>> {
        let make = || {
            let encoding = self.encoding()?;
            let bytes = encoding.encode(self.old.text()).zip(encoding.encode(&self.new));
            let problem = || format!("it is not valid {}; convert it to UTF-8", encoding.name());
            bytes.map(|(old, new)| diff::unified(&self.path, &old, &new)).with_context(problem)
        };
        let report = |error: &anyhow::Error| {
            console::error(format_args!("cannot show the changes to `{}`: {error}", self.path.display()))
        };
        make().inspect_err(report).ok()
    }

    fn replace(&self) -> anyhow::Result<()> {
        Ok(scheme_vfs::write_file(&self.path, &self.new, self.encoding()?)?)
    }

    fn encoding(&self) -> anyhow::Result<Encoding> {
        let (now, encoding) = scheme_vfs::read_file(&self.path)?;
        ensure!(now == self.old.text(), "it has changed since it was read; run the command again");
        Ok(encoding)
    }
}
