//! Expands one unit as it would be after an edit. Unlike a copy of the workspace, this costs no more than that unit.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use scheme_document::Document;
use scheme_expander::{FileError, Host, Name, Provider, Source, SourceId, Unit, UnitId, expand};
use scheme_vfs::FileId;

use super::Snapshot;
use crate::job::catch_panic;

impl Snapshot<'_> {
    /// The expansion of `owner` with `document` in place of the text `edited`, whose id it keeps.
    pub(crate) fn trial_unit(&self, owner: FileId, edited: SourceId, document: &Document) -> Option<Unit> {
        let source = self.state().source(owner)?;
        let unit = self.with_host(owner, |host| {
            let host = Edited { host, edited, document };
            catch_panic(|| expand(UnitId(owner.0), &host.swap(source), &self.settings().options, &host))
        });
        unit.ok().filter(|_| !self.is_cancelled())
    }
}

struct Edited<'a> {
    host: &'a dyn Host,
    edited: SourceId,
    document: &'a Document,
}

impl Edited<'_> {
    fn swap(&self, mut source: Source) -> Source {
        if source.id == self.edited {
            source.tree = self.document.tree().clone();
        }
        source
    }
}

impl Host for Edited<'_> {
    fn library(&self, name: &[Name]) -> Provider {
        self.host.library(name)
    }

    fn has_library(&self, name: &[Name]) -> bool {
        self.host.has_library(name)
    }

    fn unit(&self, id: UnitId) -> Option<Arc<Unit>> {
        self.host.unit(id)
    }

    fn file(&self, from: &Path, path: &str) -> Result<Source, FileError> {
        self.host.file(from, path).map(|source| self.swap(source))
    }

    fn library_folders(&self) -> Vec<PathBuf> {
        self.host.library_folders()
    }

    fn is_cancelled(&self) -> bool {
        self.host.is_cancelled()
    }
}
