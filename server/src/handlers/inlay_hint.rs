//! `textDocument/inlayHint`

use lsp_types::{InlayHint, InlayHintKind, InlayHintLabel, InlayHintParams};
use scheme_analysis::TextRange;

use crate::lsp::{Context, Outcome};

pub fn handle(context: &Context<'_>, params: InlayHintParams) -> Outcome<Option<Vec<InlayHint>>> {
    let Some(source) = context.source_at(&params.text_document.uri) else { return Ok(None) };
    let (start, end) = (source.offset(params.range.start), source.offset(params.range.end));
    let hints =
        scheme_analysis::inlay_hints(&context.snapshot, source.file, TextRange::new(start, end.max(start)));
    let convert = |hint: scheme_analysis::InlayHint| InlayHint {
        position: source.position(hint.offset),
        padding_left: Some(!hint.label.starts_with(':')),
        label: InlayHintLabel::String(hint.label),
        kind: Some(InlayHintKind::TYPE),
        text_edits: None,
        tooltip: None,
        padding_right: None,
        data: None,
    };
    Ok(Some(hints.into_iter().map(convert).collect()))
}
