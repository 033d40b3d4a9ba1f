//! `textDocument/inlayHint`

use lsp_types::{InlayHint, InlayHintKind, InlayHintLabel, InlayHintParams};

use crate::lsp::Context;

pub fn handle(context: &Context<'_>, params: InlayHintParams) -> Option<Vec<InlayHint>> {
    let source = context.source_at(&params.text_document.uri)?;
    let range = source.selection(params.range).range;
    let hints = scheme_analysis::inlay_hints(&context.snapshot, source.file, range);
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
    Some(hints.into_iter().map(convert).collect())
}
