//! `textDocument/documentHighlight`

use lsp_types::{DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams};
use scheme_analysis::{Access, Highlight};

use crate::lsp::Context;

pub fn handle(context: &Context<'_>, params: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    let (source, at) = context.cursor(&params.text_document_position_params)?;
    let convert = |it: Highlight| DocumentHighlight {
        range: source.range(it.range),
        kind: Some(match it.access {
            Access::Read => DocumentHighlightKind::READ,
            Access::Write => DocumentHighlightKind::WRITE,
        }),
    };
    Some(scheme_analysis::highlights(&context.snapshot, at).into_iter().map(convert).collect())
}
