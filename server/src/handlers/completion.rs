//! `textDocument/completion`

use lsp_types::{CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse};
use scheme_analysis::{BindingKind, Completion};
use serde_json::{Value, json};

use crate::lsp::{Context, Outcome};

/// The punctuation of identifiers. Helix ends a word there, and closes its menu unless told to ask again.
const TRIGGERS: &str = "-><=!?*+/:.$%&^~@";

pub fn options() -> Value {
    json!({ "triggerCharacters": TRIGGERS.chars().collect::<Vec<_>>() })
}

pub fn handle(context: &Context<'_>, params: CompletionParams) -> Outcome<Option<CompletionResponse>> {
    let Some((source, at)) = context.cursor(&params.text_document_position) else { return Ok(None) };
    let item = |(rank, completion): (usize, Completion)| CompletionItem {
        label: completion.label,
        kind: Some(kind(completion.kind)),
        detail: completion.detail,
        sort_text: Some(format!("{rank:05}")),
        text_edit: Some(source.edit(completion.edit).into()),
        ..Default::default()
    };
    let items =
        scheme_analysis::completion(&context.snapshot, at).into_iter().enumerate().map(item).collect();
    // The list is filtered and ranked for this very prefix, so the next character needs a new one.
    Ok(Some(CompletionList { is_incomplete: true, items }.into()))
}

fn kind(kind: BindingKind) -> CompletionItemKind {
    match kind {
        BindingKind::Procedure => CompletionItemKind::FUNCTION,
        BindingKind::Macro => CompletionItemKind::KEYWORD,
        BindingKind::Record => CompletionItemKind::STRUCT,
        BindingKind::Field => CompletionItemKind::FIELD,
        BindingKind::Module => CompletionItemKind::MODULE,
        _ => CompletionItemKind::VARIABLE,
    }
}
