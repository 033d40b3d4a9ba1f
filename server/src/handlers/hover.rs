//! `textDocument/hover`

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};

use crate::lsp::{Context, Outcome};

pub fn handle(context: &Context<'_>, params: HoverParams) -> Outcome<Option<Hover>> {
    let Some((source, at)) = context.cursor(&params.text_document_position_params) else { return Ok(None) };
    Ok(scheme_analysis::hover(&context.snapshot, at).map(|hover| {
        let kind = context.capabilities.markup("/textDocument/hover/contentFormat");
        let value = match kind {
            MarkupKind::Markdown => hover.markdown(),
            MarkupKind::PlainText => hover.plain_text(),
        };
        Hover {
            contents: HoverContents::Markup(MarkupContent { kind, value }),
            range: Some(source.range(hover.range)),
        }
    }))
}
