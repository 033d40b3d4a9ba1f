//! `textDocument/semanticTokens/full` and `textDocument/semanticTokens/range`

use lsp_types::{
    Position, Range, SemanticToken, SemanticTokens, SemanticTokensParams, SemanticTokensRangeParams,
    SemanticTokensRangeResult, SemanticTokensResult, Url,
};
use scheme_analysis::BindingKind;
use serde_json::{Value, json};

use crate::lsp::Context;

/// The legend of token types. A built-in macro is a `keyword`, and a kind that is not listed is a `variable`.
const TYPES: [(&str, Option<BindingKind>); 9] = [
    ("variable", None),
    ("parameter", Some(BindingKind::Parameter)),
    ("function", Some(BindingKind::Procedure)),
    ("macro", Some(BindingKind::Macro)),
    ("keyword", None),
    ("typeParameter", Some(BindingKind::PatternVariable)),
    ("struct", Some(BindingKind::Record)),
    ("property", Some(BindingKind::Field)),
    ("namespace", Some(BindingKind::Module)),
];
const MODIFIERS: [&str; 3] = ["declaration", "modification", "defaultLibrary"];

pub fn options() -> Value {
    let types = TYPES.map(|(name, _)| name);
    json!({ "legend": { "tokenTypes": types, "tokenModifiers": MODIFIERS }, "full": true, "range": true })
}

pub fn full(context: &Context<'_>, params: SemanticTokensParams) -> Option<SemanticTokensResult> {
    tokens(context, &params.text_document.uri, None).map(Into::into)
}

pub fn range(context: &Context<'_>, params: SemanticTokensRangeParams) -> Option<SemanticTokensRangeResult> {
    tokens(context, &params.text_document.uri, Some(params.range)).map(Into::into)
}

fn tokens(context: &Context<'_>, uri: &Url, range: Option<Range>) -> Option<SemanticTokens> {
    let source = context.source_at(uri)?;
    let range = range.map_or(source.document.tree().root().range(), |it| source.selection(it).range);
    let (mut data, mut last) = (Vec::new(), Position::default());
    for token in scheme_analysis::semantic_tokens(&context.snapshot, source.file, range) {
        let Range { start, end } = source.range(token.range);
        if start.line != end.line {
            continue;
        }
        let flags = [token.is_definition, token.is_assignment, token.is_builtin];
        let is_keyword = token.is_builtin && token.kind == BindingKind::Macro;
        let fits = |(name, kind)| if is_keyword { name == "keyword" } else { kind == Some(token.kind) };
        data.push(SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character - if start.line == last.line { last.character } else { 0 },
            length: end.character - start.character,
            token_type: TYPES.into_iter().position(fits).unwrap_or(0) as u32,
            token_modifiers_bitset: (0..).zip(flags).map(|(bit, is_on)| u32::from(is_on) << bit).sum(),
        });
        last = start;
    }
    Some(SemanticTokens { result_id: None, data })
}
