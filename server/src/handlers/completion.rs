//! `textDocument/completion`

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionItemLabelDetails, CompletionList, CompletionParams,
    CompletionResponse, Documentation, InsertReplaceEdit, InsertTextFormat, Range, TextEdit,
};
use scheme_analysis::{BindingKind, Completion, CompletionKind, TextRange};
use serde_json::{Value, json};

use crate::lsp::Context;

/// The punctuation of identifiers. Helix ends a word there, and closes its menu unless told to ask again.
const TRIGGERS: &str = "-><=!?*+/:.$%&^~@";

pub fn options() -> Value {
    json!({ "triggerCharacters": TRIGGERS.chars().collect::<Vec<_>>() })
}

pub fn handle(context: &Context<'_>, params: CompletionParams) -> Option<CompletionResponse> {
    let (source, at) = context.cursor(&params.text_document_position)?;
    let [takes_snippets, takes_two_ranges, takes_label_details] =
        ["snippetSupport", "insertReplaceSupport", "labelDetailsSupport"]
            .map(|flag| context.capabilities.has(&format!("/textDocument/completion/completionItem/{flag}")));
    let found = scheme_analysis::completion(&context.snapshot, at);
    let token = found.first().map_or(TextRange::empty(at.offset), |it| it.edit.range);
    let typed = source.document.text().get(token.start().into()..at.offset.into()).unwrap_or_default();
    let replace = source.range(token);
    let insert = Range::new(replace.start, source.position(at.offset));
    let width = found.len().to_string().len();
    let item = |(rank, completion): (usize, Completion)| {
        let detail = detail(&completion);
        let snippet = completion.snippet.filter(|_| takes_snippets);
        let insert_text_format = snippet.is_some().then_some(InsertTextFormat::SNIPPET);
        let new_text = snippet.unwrap_or(completion.edit.text);
        let import = source.edits(completion.import);
        CompletionItem {
            kind: Some(kind(completion.kind)),
            label_details: (detail.clone().filter(|_| takes_label_details))
                .map(|it| CompletionItemLabelDetails { detail: None, description: Some(it) }),
            detail,
            documentation: completion.documentation.map(Documentation::String),
            sort_text: Some(format!("{rank:0width$}")),
            // Editors filter and rank once more. With the same start, all items pass and tie, so the order stays.
            filter_text: (!completion.label.starts_with(typed))
                .then(|| format!("{typed}{}", completion.label)),
            label: completion.label,
            insert_text_format,
            text_edit: Some(match takes_two_ranges {
                true => InsertReplaceEdit { new_text, insert, replace }.into(),
                false => TextEdit::new(replace, new_text).into(),
            }),
            additional_text_edits: (!import.is_empty()).then_some(import),
            ..Default::default()
        }
    };
    let items = found.into_iter().enumerate().map(item).collect();
    // The list is filtered and ranked for this very prefix, so the next character needs a new one.
    Some(CompletionList { is_incomplete: true, items }.into())
}

fn detail(completion: &Completion) -> Option<String> {
    let (library, others) = completion.libraries.split_first()?;
    let verb = if completion.import.is_empty() { "" } else { "import " };
    Some(match others {
        [] => format!("{verb}{library}"),
        [other] => format!("{verb}{library}, also in {other}"),
        _ => format!("{verb}{library}, also in {} more", others.len()),
    })
}

fn kind(kind: CompletionKind) -> CompletionItemKind {
    match kind {
        CompletionKind::Binding(BindingKind::Procedure) => CompletionItemKind::FUNCTION,
        CompletionKind::Binding(BindingKind::Macro) => CompletionItemKind::KEYWORD,
        CompletionKind::Binding(BindingKind::Record) => CompletionItemKind::STRUCT,
        CompletionKind::Binding(BindingKind::Module) | CompletionKind::Library => CompletionItemKind::MODULE,
        CompletionKind::Binding(BindingKind::Unknown) => CompletionItemKind::REFERENCE,
        CompletionKind::File => CompletionItemKind::FILE,
        CompletionKind::Folder => CompletionItemKind::FOLDER,
        _ => CompletionItemKind::VARIABLE,
    }
}
