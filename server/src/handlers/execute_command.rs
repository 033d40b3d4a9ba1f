//! `workspace/executeCommand`, which shows macro expansions, and applies edits for an editor that takes only commands.

use lsp_server::ErrorCode;
use lsp_types::notification::ShowMessage;
use lsp_types::request::{ApplyWorkspaceEdit, ShowDocument};
use lsp_types::{
    ApplyWorkspaceEditParams, CodeAction, Command, ExecuteCommandParams, MessageType, ShowDocumentParams,
    ShowMessageParams, TextDocumentIdentifier, TextDocumentPositionParams,
};
use scheme_analysis::{Expansion, FilePosition, Steps, TextSize};
use serde_json::{Value, json};

use crate::cache;
use crate::lsp::{Capabilities, Context, Failure, Outcome, Source, uri};

/// Each command's name, how far it expands, and what its title calls that.
const COMMANDS: [(&str, Steps, &str); 2] = [
    ("scheme-analyzer.expand", Steps::All, "the expansion"),
    ("scheme-analyzer.expandOnce", Steps::Once, "one expansion step"),
];

const APPLY: &str = "scheme-analyzer.applyEdit";

pub fn options(editor: &Capabilities) -> Value {
    let names = COMMANDS.into_iter().map(|(name, ..)| name).chain(needs_apply(editor).then_some(APPLY));
    json!({ "commands": names.collect::<Vec<_>>() })
}

/// The command that stands for a code action, if the editor lets the server apply edits.
pub fn applying(context: &Context<'_>, action: CodeAction) -> Option<Command> {
    let edit = action.edit.filter(|_| needs_apply(context.capabilities))?;
    let argument = json!(ApplyWorkspaceEditParams { label: Some(action.title.clone()), edit });
    Some(Command::new(action.title, APPLY.into(), Some(vec![argument])))
}

/// The commands to list among the code actions at an offset.
pub fn offered(context: &Context<'_>, source: &Source<'_>, offset: TextSize) -> Vec<Command> {
    let keyword = scheme_analysis::macro_use(&context.snapshot, FilePosition { file: source.file, offset });
    let Some((keyword, uri)) = keyword.zip(context.uri(source.file)) else { return Vec::new() };
    let at =
        TextDocumentPositionParams::new(TextDocumentIdentifier::new(uri), source.position(keyword.start()));
    let command = |(name, _, what): (&str, _, _)| {
        let title = format!("Show {what} of `{}`", &source.document.text()[keyword]);
        Command::new(title, name.into(), Some(vec![json!(at)]))
    };
    COMMANDS.map(command).into()
}

pub fn handle(context: &Context<'_>, params: ExecuteCommandParams) -> Outcome<Option<Value>> {
    let invalid = |message: String| Failure::new(ErrorCode::InvalidParams, message);
    if params.command == APPLY && needs_apply(context.capabilities) {
        let edit = params.arguments.into_iter().next().and_then(|it| serde_json::from_value(it).ok());
        let edit = edit.ok_or_else(|| invalid(format!("`{APPLY}` takes an `edit`")))?;
        context.client.request::<ApplyWorkspaceEdit>(edit);
        return Ok(None);
    }
    let command = COMMANDS.into_iter().find(|(name, ..)| *name == params.command);
    let (name, steps, _) = command.ok_or_else(|| invalid(format!("unknown command `{}`", params.command)))?;
    let argument = params.arguments.into_iter().next().and_then(|it| serde_json::from_value(it).ok());
    let at = argument.ok_or_else(|| invalid(format!("`{name}` takes a `textDocument` and a `position`")))?;
    let found =
        context.cursor(&at).and_then(|(_, at)| scheme_analysis::expansion(&context.snapshot, at, steps));
    if !context.snapshot.is_cancelled() {
        match &found {
            Some(expansion) => show(context, expansion),
            None => context.client.warn("No macro use is expanded here".into()),
        }
    }
    Ok(found.map(|it| it.text.into()))
}

fn needs_apply(editor: &Capabilities) -> bool {
    !editor.takes_action_literals() && editor.has("/workspace/applyEdit")
}

/// Opens a generated file if the editor can, and else sends the text as a message.
fn show(context: &Context<'_>, expansion: &Expansion) {
    let (client, message) = (context.client.clone(), expansion.text.clone());
    let tell = move || client.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::INFO, message });
    let store = || {
        let stored = cache::store(context.snapshot.settings(), "expansion.scm", &expansion.page());
        uri::from_path(&stored.inspect_err(|error| log::warn!("cannot write an expansion: {error}")).ok()?)
    };
    let Some(uri) = context.capabilities.has("/window/showDocument/support").then(store).flatten() else {
        return tell();
    };
    let params = ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
    context.client.ask::<ShowDocument>(params, move |answer| {
        if answer.is_none_or(|it| it["success"] == false) {
            tell();
        }
    });
}
