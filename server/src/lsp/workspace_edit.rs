//! Changes to files, in the form that the editor takes.

use lsp_types::{
    CreateFile, DocumentChangeOperation, DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier,
    RenameFile, RenameFileOptions, ResourceOp, TextDocumentEdit, WorkspaceEdit,
};
use scheme_analysis::{FileId, FileMove, FileMoves, TextEdit};

use super::{Context, uri};

const VERSIONED: &str = "/workspace/workspaceEdit/documentChanges";
const OPERATIONS: &str = "/workspace/workspaceEdit/resourceOperations";

impl Context<'_> {
    /// Whether the editor can move a file as part of an edit.
    pub fn file_moves(&self) -> FileMoves {
        let can_move = self.capabilities.has(VERSIONED) && self.capabilities.lists(OPERATIONS, "rename");
        if can_move { FileMoves::Possible } else { FileMoves::Impossible }
    }

    /// Helix moves no file into a folder that is not there, but it makes the folder for a file that it creates.
    pub fn with_new_folders(&self, mut edit: WorkspaceEdit) -> WorkspaceEdit {
        let Some(DocumentChanges::Operations(operations)) = &mut edit.document_changes else { return edit };
        for mut operation in std::mem::take(operations) {
            if let DocumentChangeOperation::Op(ResourceOp::Rename(rename)) = &mut operation
                && self.capabilities.lists(OPERATIONS, "create")
                && uri::to_path(&rename.new_uri).is_some_and(|it| it.parent().is_some_and(|it| !it.is_dir()))
            {
                rename.options = Some(RenameFileOptions { overwrite: Some(true), ignore_if_exists: None });
                let create = CreateFile { uri: rename.new_uri.clone(), options: None, annotation_id: None };
                operations.push(DocumentChangeOperation::Op(ResourceOp::Create(create)));
            }
            operations.push(operation);
        }
        edit
    }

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
        if !self.capabilities.has(VERSIONED) {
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
