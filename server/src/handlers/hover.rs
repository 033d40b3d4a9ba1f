//! `textDocument/hover`

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};

use crate::lsp::Context;

pub fn handle(context: &Context<'_>, params: HoverParams) -> Option<Hover> {
    let (source, at) = context.cursor(&params.text_document_position_params)?;
    let hover = scheme_analysis::hover(&context.snapshot, at)?;
    let kind = context.capabilities.markup("/textDocument/hover/contentFormat");
    let value = if kind == MarkupKind::Markdown { hover.markdown() } else { hover.plain_text() };
    let contents = HoverContents::Markup(MarkupContent { kind, value });
    Some(Hover { contents, range: Some(source.range(hover.range)) })
}
