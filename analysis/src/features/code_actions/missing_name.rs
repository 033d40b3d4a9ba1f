//! Mends an unbound name, by importing it or by correcting its spelling.

use scheme_document::Overlay;

use super::site::Site;
use super::{ActionKind, CodeAction};
use crate::Diagnostic;
use crate::features::imports::{add_import, import_site, importable};

/// How many libraries are offered for one name.
const MAX_LIBRARIES: usize = 12;

pub(super) fn actions(site: &Site, unbound: &Diagnostic) -> Option<Vec<CodeAction>> {
    let name = unbound.name.as_deref()?;
    // A name that a macro made or introduced is not looked up here.
    let node = site.node(unbound.range).filter(|node| node.symbol().as_deref() == Some(name))?;
    let (snapshot, offset) = (site.snapshot, unbound.range.start());
    let mut actions = Vec::new();
    if let Some(header) =
        import_site(snapshot, site.file, offset).filter(|it| Site::new(snapshot, it.file).is_some())
    {
        for import in importable(snapshot, site.file, offset, name).iter().take(MAX_LIBRARIES) {
            let title = format!("Import `{name}` from {}", import.library);
            let edits = add_import(snapshot, header.file, header.offset, import);
            actions.extend(
                edits.map(|it| CodeAction {
                    file: header.file,
                    ..site.action(ActionKind::QuickFix, title, it)
                }),
            );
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
