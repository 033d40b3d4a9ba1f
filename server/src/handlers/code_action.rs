//! `textDocument/codeAction`

use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams};
use scheme_analysis::ActionKind;
use serde_json::{Value, json};

use super::execute_command;
use crate::lsp::{Capabilities, Context};

/// Kinds may be listed only to an editor that knows of them.
pub fn options(editor: &Capabilities) -> Value {
    if !editor.takes_action_literals() {
        return json!(true);
    }
    json!({ "codeActionKinds": ActionKind::ALL.iter().map(|kind| name(*kind)).collect::<Vec<_>>() })
}

pub fn handle(context: &Context<'_>, params: CodeActionParams) -> Option<Vec<CodeActionOrCommand>> {
    let source = context.source_at(&params.text_document.uri)?;
    let at = source.selection(params.range);
    let asked = params.context.only.unwrap_or_default();
    let is_asked = |kind: &ActionKind| asked.iter().any(|it| covers(it, &name(*kind)));
    let wanted: Vec<ActionKind> = ActionKind::ALL.iter().copied().filter(is_asked).collect();
    let only = (!asked.is_empty()).then_some(&*wanted);
    let convert = |action: scheme_analysis::CodeAction| {
        Some(CodeAction {
            title: action.title,
            kind: Some(name(action.kind)),
            diagnostics: action.fixes.map(|fixed| vec![source.diagnostic(&fixed)]),
            edit: Some(context.workspace_edit([(action.file, &*action.edits)], &[])?),
            ..CodeAction::default()
        })
    };
    let convert_fix = |fix: scheme_analysis::PathFix| {
        let files = fix.change.files.iter().map(|it| (it.file, &*it.edits));
        Some(CodeAction {
            edit: Some(context.with_new_folders(context.workspace_edit(files, &fix.change.moves)?)),
            title: fix.title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![source.diagnostic(&fix.fixes)]),
            ..CodeAction::default()
        })
    };
    let wants_fixes = only.is_none_or(|only| only.contains(&ActionKind::QuickFix));
    let fixes = wants_fixes.then(|| scheme_analysis::path_fixes(&context.snapshot, at, context.file_moves()));
    let actions = scheme_analysis::code_actions(&context.snapshot, at, only).into_iter().filter_map(convert);
    let actions = fixes.into_iter().flatten().filter_map(convert_fix).chain(actions);
    let actions = actions.filter_map(|action| match context.capabilities.takes_action_literals() {
        true => Some(CodeActionOrCommand::CodeAction(action)),
        false => execute_command::applying(context, action).map(CodeActionOrCommand::Command),
    });
    // Showing an expansion changes nothing, so it is of no kind.
    let commands = only.is_none().then(|| execute_command::offered(context, &source, at.range.start()));
    Some(actions.chain(commands.into_iter().flatten().map(CodeActionOrCommand::Command)).collect())
}

/// A kind such as `refactor` asks for all that are under it.
fn covers(asked: &CodeActionKind, kind: &CodeActionKind) -> bool {
    let rest = kind.as_str().strip_prefix(asked.as_str());
    asked.as_str().is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn name(kind: ActionKind) -> CodeActionKind {
    match kind {
        ActionKind::QuickFix => CodeActionKind::QUICKFIX,
        ActionKind::Extract => CodeActionKind::REFACTOR_EXTRACT,
        ActionKind::Inline => CodeActionKind::REFACTOR_INLINE,
        ActionKind::OrganizeImports => CodeActionKind::SOURCE_ORGANIZE_IMPORTS,
        _ => CodeActionKind::REFACTOR_REWRITE,
    }
}
