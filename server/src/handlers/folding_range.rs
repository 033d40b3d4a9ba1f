//! `textDocument/foldingRange`

use lsp_types::{FoldingRange, FoldingRangeKind, FoldingRangeParams, Range};
use scheme_analysis::{Fold, FoldKind};

use crate::lsp::Context;

/// Whole lines fold, so the first line of a form, which names it, stays in view.
pub fn handle(context: &Context<'_>, params: FoldingRangeParams) -> Option<Vec<FoldingRange>> {
    let source = context.source_at(&params.text_document.uri)?;
    let convert = |fold: Fold| {
        let Range { start, end } = source.range(fold.range);
        let kind = match fold.kind {
            FoldKind::Comment => Some(FoldingRangeKind::Comment),
            FoldKind::Imports => Some(FoldingRangeKind::Imports),
            _ => None,
        };
        FoldingRange { start_line: start.line, end_line: end.line, kind, ..Default::default() }
    };
    Some(scheme_analysis::folds(&context.snapshot, source.file).into_iter().map(convert).collect())
}
