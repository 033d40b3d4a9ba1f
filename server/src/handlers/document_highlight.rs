//! `textDocument/documentHighlight`

use lsp_types::{DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams};
use scheme_analysis::{Access, Highlight};

use crate::lsp::{Context, Outcome};

pub fn handle(
    context: &Context<'_>,
    params: DocumentHighlightParams,
) -> Outcome<Option<Vec<DocumentHighlight>>> {
    let Some((source, at)) = context.cursor(&params.text_document_position_params) else { return Ok(None) };
    let convert = |it: Highlight| DocumentHighlight {
        range: source.range(it.range),
        kind: Some(match it.access {
            Access::Read => DocumentHighlightKind::READ,
            Access::Write => DocumentHighlightKind::WRITE,
        }),
    };
    Ok(Some(scheme_analysis::highlights(&context.snapshot, at).into_iter().map(convert).collect()))
}
