//! What a request's handler works with: the workspace, and conversions between its terms and the protocol's.

use std::sync::Arc;

use lsp_types::{
    DiagnosticSeverity, DiagnosticTag, NumberOrString, Position, Range, TextDocumentPositionParams, Url,
};
use scheme_analysis::{
    Code, Diagnostic, Document, FileId, FilePosition, Location, Severity, Snapshot, TextEdit, TextRange,
    TextSize,
};

use super::buffers::{self, Buffers};
use super::client::Client;
use super::{Capabilities, uri};
use crate::report;

pub struct Context<'a> {
    pub snapshot: Snapshot<'a>,
    pub capabilities: &'a Capabilities,
    pub client: &'a Client,
    pub(super) buffers: &'a Buffers,
}

/// A file with the text that its positions refer to.
pub struct Source<'a> {
    pub file: FileId,
    pub document: Arc<Document>,
    capabilities: &'a Capabilities,
}

impl Context<'_> {
    /// `None` if the document is neither open nor on disk.
    pub fn source_at(&self, uri: &Url) -> Option<Source<'_>> {
        self.source(self.snapshot.file_id(&buffers::path_of(uri))?)
    }

    pub fn source(&self, file: FileId) -> Option<Source<'_>> {
        Some(Source { file, document: self.snapshot.document(file)?, capabilities: self.capabilities })
    }

    pub fn cursor(&self, at: &TextDocumentPositionParams) -> Option<(Source<'_>, FilePosition)> {
        let source = self.source_at(&at.text_document.uri)?;
        let position = FilePosition { file: source.file, offset: source.offset(at.position) };
        Some((source, position))
    }

    pub fn uri(&self, file: FileId) -> Option<Url> {
        let path = self.snapshot.path(file);
        self.buffers.get(&path).map(|(_, buffer)| buffer.uri.clone()).or_else(|| uri::from_path(&path))
    }

    pub fn location(&self, location: Location) -> Option<lsp_types::Location> {
        Some(lsp_types::Location::new(
            self.uri(location.file)?,
            self.source(location.file)?.range(location.range),
        ))
    }

    pub fn diagnostics(&self, file: FileId) -> Vec<lsp_types::Diagnostic> {
        let Some(source) = self.source(file) else { return Vec::new() };
        scheme_analysis::diagnostics(&self.snapshot, file)
            .iter()
            .map(|found| source.diagnostic(found))
            .collect()
    }
}

impl Source<'_> {
    pub fn offset(&self, position: Position) -> TextSize {
        self.document.lines().offset(buffers::line_col(position), self.capabilities.encoding())
    }

    pub fn position(&self, offset: TextSize) -> Position {
        let at = self.document.lines().position(offset, self.capabilities.encoding());
        Position::new(at.line, at.column)
    }

    pub fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    /// A selection may run backwards.
    pub fn selection(&self, range: Range) -> Location {
        let [start, end] = [range.start, range.end].map(|position| self.offset(position));
        Location { file: self.file, range: TextRange::new(start.min(end), start.max(end)) }
    }

    pub fn edits(&self, edits: impl IntoIterator<Item = TextEdit>) -> Vec<lsp_types::TextEdit> {
        edits.into_iter().map(|edit| lsp_types::TextEdit::new(self.range(edit.range), edit.text)).collect()
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
        let severity = match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Information => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        };
        let is_needless = matches!(
            diagnostic.code,
            Code::UnusedImport | Code::UnusedLocalVariable | Code::UnusedDefinition | Code::DuplicateImport
        );
        lsp_types::Diagnostic {
            range: self.range(diagnostic.range),
            severity: Some(severity),
            code: Some(NumberOrString::String(diagnostic.code.to_string())),
            source: Some("scheme-analyzer".into()),
            message: report::full_message(diagnostic),
            tags: (is_needless && self.capabilities.knows_tag(DiagnosticTag::UNNECESSARY))
                .then(|| vec![DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }
}
