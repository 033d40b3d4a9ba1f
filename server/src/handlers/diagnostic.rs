//! `textDocument/diagnostic`

use lsp_types::{
    DocumentDiagnosticParams, DocumentDiagnosticReport, DocumentDiagnosticReportResult,
    FullDocumentDiagnosticReport, RelatedFullDocumentDiagnosticReport,
};

use crate::lsp::Context;

pub fn handle(context: &Context<'_>, params: DocumentDiagnosticParams) -> DocumentDiagnosticReportResult {
    let source = context.source_at(&params.text_document.uri);
    let items = source.map(|source| context.diagnostics(source.file)).unwrap_or_default();
    let report = RelatedFullDocumentDiagnosticReport {
        related_documents: None,
        full_document_diagnostic_report: FullDocumentDiagnosticReport { result_id: None, items },
    };
    DocumentDiagnosticReport::Full(report).into()
}
