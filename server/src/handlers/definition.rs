//! `textDocument/definition`

use lsp_types::{GotoDefinitionParams, GotoDefinitionResponse, Location, Position, Range};
use scheme_analysis::{FilePosition, LineIndex};

use crate::cache;
use crate::lsp::{Context, uri};

pub fn handle(context: &Context<'_>, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let (_, at) = context.cursor(&params.text_document_position_params)?;
    let found = scheme_analysis::definition(&context.snapshot, at);
    let mut locations: Vec<_> = found.into_iter().filter_map(|location| context.location(location)).collect();
    if locations.is_empty() {
        locations.extend(builtin(context, at));
    }
    (!locations.is_empty()).then(|| locations.into())
}

/// A built-in has no source, so it leads to a generated page.
fn builtin(context: &Context<'_>, at: FilePosition) -> Option<Location> {
    let page = scheme_analysis::builtin_page(&context.snapshot, at)?;
    let stored = cache::store(context.snapshot.settings(), &page.file_name, &page.text);
    let path = stored.inspect_err(|error| log::warn!("cannot write {}: {error}", page.file_name)).ok()?;
    let lines = LineIndex::new(&page.text);
    let [start, end] = [page.range.start(), page.range.end()].map(|offset| {
        let at = lines.position(offset, context.capabilities.encoding());
        Position::new(at.line, at.column)
    });
    Some(Location::new(uri::from_path(&path)?, Range::new(start, end)))
}
