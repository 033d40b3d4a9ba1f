//! `textDocument/completion`

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionItemLabelDetails, CompletionList, CompletionParams,
    CompletionResponse, Documentation, InsertReplaceEdit, InsertTextFormat, Range, TextEdit,
};
use scheme_analysis::{BindingKind, Completion, CompletionKind, CompletionScope, TextRange};
use serde_json::{Value, json};

use crate::lsp::Context;

/// The punctuation of identifiers. Helix ends a word there, and closes its menu unless told to ask again.
const TRIGGERS: &str = "-><=!?*+/:.$%&^~@";
const RESOLVED: &str = "/textDocument/completion/completionItem/resolveSupport/properties";
const KINDS: &str = "/textDocument/completion/completionItemKind/valueSet";

pub fn options() -> Value {
    json!({ "triggerCharacters": TRIGGERS.chars().collect::<Vec<_>>() })
}

pub fn handle(context: &Context<'_>, params: CompletionParams) -> Option<CompletionResponse> {
    let (source, at) = context.cursor(&params.text_document_position)?;
    let [takes_snippets, takes_two_ranges, takes_label_details] =
        ["snippetSupport", "insertReplaceSupport", "labelDetailsSupport"]
            .map(|flag| context.capabilities.has(&format!("/textDocument/completion/completionItem/{flag}")));
    // Helix asks for the detail of the chosen item alone, so only a label can warn of an import in its list.
    let marks_labels = !takes_label_details && context.capabilities.lists(RESOLVED, "detail");
    let mut found = scheme_analysis::completion(&context.snapshot, at);
    found.retain(|it| takes_snippets || it.kind != CompletionKind::Snippet);
    let token = found.first().map_or(TextRange::empty(at.offset), |it| it.edit.range);
    let typed = source.document.text().get(token.start().into()..at.offset.into()).unwrap_or_default();
    let replace = source.range(token);
    let insert = Range::new(replace.start, source.position(at.offset));
    let width = found.len().to_string().len();
    let item = |(rank, completion): (usize, Completion)| {
        let detail = detail(&completion);
        // Neovim cuts a plain text at its first space.
        let needs_snippet =
            completion.snippet.is_some() || completion.edit.text.contains(char::is_whitespace);
        let snippet = (takes_snippets && needs_snippet).then(|| completion.to_snippet());
        let mark = completion.libraries.first().filter(|_| marks_labels && adds_import(&completion));
        let filter_text = match completion.label.starts_with(typed) {
            // Helix scores a text that matches in one way lower than one that matches in several.
            true if marks_labels && !typed.is_empty() => Some(format!("{}{typed}", completion.label)),
            true => None,
            false => Some(format!("{typed}{}", completion.label)),
        };
        let insert_text_format = snippet.is_some().then_some(InsertTextFormat::SNIPPET);
        let new_text = snippet.unwrap_or(completion.edit.text);
        let import = source.edits(completion.import);
        CompletionItem {
            kind: kinds(completion.kind).iter().copied().find(|it| takes_kind(context, *it)),
            preselect: (rank == 0).then_some(true),
            label_details: (detail.clone().filter(|_| takes_label_details))
                .map(|it| CompletionItemLabelDetails { detail: None, description: Some(it) }),
            detail,
            documentation: completion.documentation.map(Documentation::String),
            sort_text: Some(format!("{rank:0width$}")),
            // Editors filter and rank once more. With the same start, all items pass and tie, so the order stays.
            filter_text,
            label: match mark {
                Some(library) => format!("{}  + import {library}", completion.label),
                None => completion.label,
            },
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
    let verb = if adds_import(completion) { "import " } else { "" };
    Some(match others {
        [] => format!("{verb}{library}"),
        [other] => format!("{verb}{library}, also in {other}"),
        _ => format!("{verb}{library}, also in {} more", others.len()),
    })
}

/// The import may be part of the item's own edit.
fn adds_import(completion: &Completion) -> bool {
    completion.scope == CompletionScope::Outside && !completion.libraries.is_empty()
}

/// The kinds that an item may be shown as, best first.
fn kinds(kind: CompletionKind) -> &'static [CompletionItemKind] {
    match kind {
        CompletionKind::Binding(BindingKind::Procedure) => &[CompletionItemKind::FUNCTION],
        CompletionKind::Binding(BindingKind::Macro) => &[CompletionItemKind::KEYWORD],
        CompletionKind::Binding(BindingKind::Record) => {
            &[CompletionItemKind::STRUCT, CompletionItemKind::CLASS]
        }
        CompletionKind::Binding(BindingKind::Module) | CompletionKind::Library => {
            &[CompletionItemKind::MODULE]
        }
        CompletionKind::Binding(BindingKind::Unknown) => &[CompletionItemKind::REFERENCE],
        CompletionKind::File => &[CompletionItemKind::FILE],
        CompletionKind::Folder => &[CompletionItemKind::FOLDER, CompletionItemKind::FILE],
        CompletionKind::Symbol => &[CompletionItemKind::VALUE],
        CompletionKind::Snippet => &[CompletionItemKind::SNIPPET],
        _ => &[CompletionItemKind::VARIABLE],
    }
}

/// An editor that lists no kinds knows those of the protocol's first version.
fn takes_kind(context: &Context<'_>, kind: CompletionItemKind) -> bool {
    let is_early = ![CompletionItemKind::STRUCT, CompletionItemKind::FOLDER].contains(&kind);
    context.capabilities.list(KINDS).map_or(is_early, |kinds| kinds.contains(&json!(kind)))
}
