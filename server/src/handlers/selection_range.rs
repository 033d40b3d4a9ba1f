//! `textDocument/selectionRange`

use lsp_types::{Range, SelectionRange, SelectionRangeParams};
use scheme_analysis::FilePosition;

use crate::lsp::Context;

/// Each range nests in the JSON of the one before, and Helix reads no more than 128 levels.
const MAX_RANGES: usize = 100;

pub fn handle(context: &Context<'_>, params: SelectionRangeParams) -> Option<Vec<SelectionRange>> {
    let source = context.source_at(&params.text_document.uri)?;
    let chain = |position| {
        let at = FilePosition { file: source.file, offset: source.offset(position) };
        let ranges = scheme_analysis::selection_ranges(&context.snapshot, at).into_iter().take(MAX_RANGES);
        let link = |parent: Option<SelectionRange>, range| {
            Some(SelectionRange { range: source.range(range), parent: parent.map(Box::new) })
        };
        ranges
            .rev()
            .fold(None, link)
            .unwrap_or(SelectionRange { range: Range::new(position, position), parent: None })
    };
    Some(params.positions.into_iter().map(chain).collect())
}
