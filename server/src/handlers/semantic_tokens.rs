//! `textDocument/semanticTokens/full` and `textDocument/semanticTokens/range`

use lsp_types::{
    Position, Range, SemanticToken, SemanticTokens, SemanticTokensParams, SemanticTokensRangeParams,
    SemanticTokensRangeResult, SemanticTokensResult, Url,
};
use scheme_analysis::{BindingKind, TextRange};
use serde_json::{Value, json};

use crate::lsp::{Context, Outcome};

const TYPES: [&str; 9] = [
    "variable",
    "parameter",
    "function",
    "macro",
    "keyword",
    "typeParameter",
    "struct",
    "property",
    "namespace",
];
const MODIFIERS: [&str; 3] = ["declaration", "modification", "defaultLibrary"];

pub fn options() -> Value {
    json!({ "legend": { "tokenTypes": TYPES, "tokenModifiers": MODIFIERS }, "full": true, "range": true })
}

pub fn full(context: &Context<'_>, params: SemanticTokensParams) -> Outcome<Option<SemanticTokensResult>> {
    Ok(tokens(context, &params.text_document.uri, None).map(Into::into))
}

pub fn range(
    context: &Context<'_>,
    params: SemanticTokensRangeParams,
) -> Outcome<Option<SemanticTokensRangeResult>> {
    Ok(tokens(context, &params.text_document.uri, Some(params.range)).map(Into::into))
}

fn tokens(context: &Context<'_>, uri: &Url, range: Option<Range>) -> Option<SemanticTokens> {
    let source = context.source_at(uri)?;
    let range = range.map_or(source.document.tree().root().range(), |it| {
        TextRange::empty(source.offset(it.start)).cover_offset(source.offset(it.end))
    });
    let (mut data, mut last) = (Vec::new(), Position::default());
    for token in scheme_analysis::semantic_tokens(&context.snapshot, source.file, range) {
        let Range { start, end } = source.range(token.range);
        if start.line != end.line {
            continue;
        }
        let flags = [token.is_definition, token.is_assignment, token.is_builtin];
        let name = type_name(&token);
        data.push(SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character - if start.line == last.line { last.character } else { 0 },
            length: end.character - start.character,
            token_type: (0..).zip(TYPES).find(|(_, it)| *it == name).map_or(0, |(index, _)| index),
            token_modifiers_bitset: (0..).zip(flags).map(|(bit, is_on)| u32::from(is_on) << bit).sum(),
        });
        last = start;
    }
    Some(SemanticTokens { result_id: None, data })
}

fn type_name(token: &scheme_analysis::SemanticToken) -> &'static str {
    match token.kind {
        BindingKind::Parameter => "parameter",
        BindingKind::Procedure => "function",
        BindingKind::Macro if token.is_builtin => "keyword",
        BindingKind::Macro => "macro",
        BindingKind::PatternVariable => "typeParameter",
        BindingKind::Record => "struct",
        BindingKind::Field => "property",
        BindingKind::Module => "namespace",
        _ => "variable",
    }
}
