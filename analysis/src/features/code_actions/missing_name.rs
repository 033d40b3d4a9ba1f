//! Mends an unbound name, by importing it or by correcting its spelling.

use scheme_document::Overlay;

use super::site::Site;
use super::{ActionKind, CodeAction};
use crate::features::imports::{Catalog, Importer};
use crate::{Diagnostic, FilePosition};

/// How many libraries are offered for one name.
const MAX_LIBRARIES: usize = 12;

pub(super) fn actions(site: &Site, unbound: &Diagnostic) -> Option<Vec<CodeAction>> {
    let name = unbound.name.as_deref()?;
    // A name that a macro made or introduced is not looked up here.
    let node = site.node(unbound.range).filter(|node| node.symbol().as_deref() == Some(name))?;
    let (snapshot, at) = (site.snapshot, FilePosition { file: site.file, offset: unbound.range.start() });
    let mut actions = Vec::new();
    if let Some(importer) = Importer::at(snapshot, at)
        && let Some(header) = Site::new(snapshot, importer.site.file)
    {
        for import in Catalog::new(&snapshot.state(), &importer).exporters(name, MAX_LIBRARIES) {
            let title = format!("Import `{name}` from {}", import.library);
            actions.extend(importer.add(&import).map(|it| header.action(ActionKind::QuickFix, title, it)));
        }
    }
    if let Some(meant) = &unbound.suggestion {
        let mut overlay = Overlay::new(site.document());
        overlay.replace(node, site.symbol(meant));
        let title = format!("Change `{name}` to `{meant}`");
        actions.extend(overlay.commit().ok().map(|it| site.action(ActionKind::QuickFix, title, it.edits)));
    }
    Some(actions)
}
