//! `textDocument/prepareRename`, `textDocument/rename` and `workspace/willRenameFiles`

use lsp_server::ErrorCode;
use lsp_types::{
    PrepareRenameResponse, RenameFilesParams, RenameParams, TextDocumentPositionParams, Url, WorkspaceEdit,
};
use scheme_analysis::{FileMove, Refusal, Rename};
use serde_json::{Value, json};

use crate::lsp::{Capabilities, Context, Failure, Outcome, uri};

/// Only an editor that can prepare may be offered that.
pub fn options(editor: &Capabilities) -> Value {
    if editor.has("/textDocument/rename/prepareSupport") {
        json!({ "prepareProvider": true })
    } else {
        true.into()
    }
}

/// A file of any name can be included, and a folder can hold one.
pub fn file_options() -> Value {
    json!({ "filters": [{ "scheme": "file", "pattern": { "glob": "**/*" } }] })
}

pub fn prepare(
    context: &Context<'_>,
    params: TextDocumentPositionParams,
) -> Outcome<Option<PrepareRenameResponse>> {
    let Some((source, at)) = context.cursor(&params) else { return Ok(None) };
    let range = scheme_analysis::prepare_rename(&context.snapshot, at).map_err(failure)?;
    let placeholder = source.document.text()[range].into();
    Ok(Some(PrepareRenameResponse::RangeWithPlaceholder { range: source.range(range), placeholder }))
}

pub fn handle(context: &Context<'_>, params: RenameParams) -> Outcome<Option<WorkspaceEdit>> {
    let Some((_, at)) = context.cursor(&params.text_document_position) else { return Ok(None) };
    let moves = context.file_moves();
    let rename = scheme_analysis::rename(&context.snapshot, at, &params.new_name, moves).map_err(failure)?;
    offer(context, rename).map(Some)
}

pub fn files(context: &Context<'_>, params: RenameFilesParams) -> Outcome<Option<WorkspaceEdit>> {
    let path = |text: &str| uri::to_path(&Url::parse(text).ok()?);
    let moves = params
        .files
        .iter()
        .filter_map(|it| Some(FileMove { from: path(&it.old_uri)?, to: path(&it.new_uri)? }));
    let rename =
        scheme_analysis::rename_files(&context.snapshot, &moves.collect::<Vec<_>>()).map_err(failure)?;
    let has_edits = !rename.files.is_empty();
    Ok(Some(offer(context, rename)?).filter(|_| has_edits))
}

fn offer(context: &Context<'_>, rename: Rename) -> Outcome<WorkspaceEdit> {
    let files = rename.files.iter().map(|it| (it.file, &*it.edits));
    let edit = context.workspace_edit(files, &rename.moves).ok_or_else(|| {
        Failure::new(ErrorCode::RequestFailed, "cannot rename: a file to change has no URI")
    })?;
    // Editors show one message at a time.
    if !rename.warnings.is_empty() && !context.snapshot.is_cancelled() {
        context.client.warn(rename.warnings.join(". "));
    }
    Ok(context.with_new_folders(edit))
}

fn failure(refusal: Refusal) -> Failure {
    Failure::new(ErrorCode::RequestFailed, refusal)
}
