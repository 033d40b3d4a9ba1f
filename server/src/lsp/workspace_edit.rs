//! Changes to files, in the form that the editor takes.

use lsp_types::{
    DocumentChangeOperation, DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, RenameFile,
    ResourceOp, TextDocumentEdit, WorkspaceEdit,
};
use scheme_analysis::{FileId, FileMove, TextEdit};

use super::{Context, uri};

impl Context<'_> {
    /// The edits, and then the moves if the editor takes versioned edits. `None` if a file has no URI.
    pub fn workspace_edit<'e>(
        &self,
        changes: impl IntoIterator<Item = (FileId, &'e [TextEdit])>,
        moves: &[FileMove],
    ) -> Option<WorkspaceEdit> {
        let mut files = Vec::new();
        for (file, edits) in changes {
            let source = self.source(file)?;
            files.push((self.uri(file)?, source.document.version(), source.edits(edits.to_vec())));
        }
        if !self.capabilities.has("/workspace/workspaceEdit/documentChanges") {
            return Some(WorkspaceEdit::new(files.into_iter().map(|(uri, _, edits)| (uri, edits)).collect()));
        }
        let edit = |(uri, version, edits): (_, _, Vec<_>)| {
            let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
            DocumentChangeOperation::Edit(TextDocumentEdit {
                text_document,
                edits: edits.into_iter().map(OneOf::Left).collect(),
            })
        };
        let mut operations: Vec<_> = files.into_iter().map(edit).collect();
        for it in moves {
            let (old_uri, new_uri) = (uri::from_path(&it.from)?, uri::from_path(&it.to)?);
            let operation = RenameFile { old_uri, new_uri, options: None, annotation_id: None };
            operations.push(DocumentChangeOperation::Op(ResourceOp::Rename(operation)));
        }
        Some(WorkspaceEdit {
            document_changes: Some(DocumentChanges::Operations(operations)),
            ..Default::default()
        })
    }
}
