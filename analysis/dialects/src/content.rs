//! Tells the files that have the ending of a Scheme file and hold something else. When in doubt, a file is Scheme.

mod contents;
mod script_line;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use scheme_document::SyntaxTree;
use serde::Deserialize;

/// The contents of `common/content.toml`, which describes each field.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Signs {
    shared_endings: Vec<String>,
    declared_endings: Vec<String>,
    languages: Vec<String>,
    template_endings: Vec<String>,
    scheme_heads: Vec<String>,
    declarations: Vec<String>,
    other_line_starts: Vec<String>,
    other_line_ends: Vec<String>,
    starts: BTreeMap<String, String>,
    interpreters: script_line::Interpreters,
    queries: contents::Queries,
}

static SIGNS: LazyLock<Signs> =
    LazyLock::new(|| toml::from_str(crate::file("common", "content.toml")).unwrap_or_default());

/// What a file is if it is not Scheme, in words that can follow "this file is".
pub fn other_content(path: &Path, tree: &SyntaxTree) -> Option<String> {
    let text = tree.text();
    let is_shared = path.extension().is_some_and(|own| SIGNS.shared_endings.iter().any(|it| own == &**it));
    if let Some(content) = by_start(text) {
        Some(content)
    } else if is_shared && (looks_like_scheme(text) == Some(false) || lacks_language(path, text)) {
        Some("in another language with the same ending".into())
    } else if contents::starts_with_definition(tree) {
        None
    } else if contents::is_query(path, tree) {
        Some("a tree-sitter query".into())
    } else {
        contents::is_data(tree).then(|| "data".into())
    }
}

/// The endings, without their dot, that other languages use as much as Scheme does.
pub fn shared_endings() -> &'static [String] {
    &SIGNS.shared_endings
}

/// The endings, without their first dot, of the files that a build fills in, such as `scm.in`.
pub fn template_endings() -> &'static [String] {
    &SIGNS.template_endings
}

/// Whether a file has one of the [`template_endings`].
pub fn is_template(path: &Path) -> bool {
    let name = path.as_os_str().as_encoded_bytes();
    template_endings().iter().any(|it| name.strip_suffix(it.as_bytes()).is_some_and(|it| it.ends_with(b".")))
}

/// Whether the start of a file with a [shared ending](shared_endings) shows it to be Scheme.
pub fn starts_as_scheme(text: &str) -> bool {
    by_start(text).is_none() && looks_like_scheme(text) == Some(true)
}

/// Whether a file needs a `#lang` line to be taken for Scheme, as `a.rkt` does, and has none.
pub fn lacks_language(path: &Path, text: &str) -> bool {
    path.extension().is_some_and(|own| SIGNS.declared_endings.iter().any(|it| own == &**it))
        && language(text).is_none()
}

/// What follows `#lang`, which only comments may precede.
fn language(text: &str) -> Option<&str> {
    let first = text.lines().map(str::trim).find(|it| !it.is_empty() && !it.starts_with(';'));
    Some(first?.strip_prefix("#lang ")?.trim_start())
}

fn by_start(text: &str) -> Option<String> {
    let known = SIGNS.starts.iter().find(|(start, _)| text.starts_with(*start)).map(|(_, it)| it.clone());
    let foreign = language(text).filter(|own| !SIGNS.languages.iter().any(|it| own.starts_with(it)));
    let known = known.or(foreign.map(|it| format!("in Racket's language `{it:.40}`")));
    known.or_else(|| Some(format!("a script for `{:.40}`", script_line::other_interpreter(text)?)))
}

/// `None` if there is too little text to tell.
fn looks_like_scheme(text: &str) -> Option<bool> {
    let text = text.trim_start();
    if [";", "#|", "#;", "#!", "#lang "].iter().any(|start| text.starts_with(start)) {
        return Some(true);
    }
    let is_other = |line: &str| {
        SIGNS.other_line_starts.iter().any(|start| line.starts_with(start))
            || SIGNS.other_line_ends.iter().any(|end| line.ends_with(end))
    };
    let (mut own, mut other) = (0, 0);
    for line in text.lines().map(str::trim) {
        if line.starts_with(';') || line_head(line).is_some_and(is_scheme_head) {
            own += 1;
        } else if is_other(line) {
            other += 1;
        }
    }
    let first = line_head(text);
    let starts_with_call = first.is_some_and(|it| it.starts_with(char::is_alphabetic));
    if own > other || first.is_some_and(is_scheme_head) || other == 0 && starts_with_call {
        return Some(true);
    }
    let has_form = text.lines().any(|line| line.starts_with(['(', '[', '\'', '`']));
    let may_be_begun = has_form || text.split_whitespace().nth(1).is_none();
    (other > 0 || !may_be_begun).then_some(false)
}

/// The word after the bracket that a line starts with.
fn line_head(line: &str) -> Option<&str> {
    line.strip_prefix('(')?.split(|it: char| it.is_whitespace() || "()[]\"".contains(it)).next()
}

fn is_scheme_head(word: &str) -> bool {
    word.starts_with("define") || SIGNS.scheme_heads.iter().any(|it| it == word)
}

#[cfg(test)]
mod tests;
