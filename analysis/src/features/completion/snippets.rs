//! The skeletons of standard forms. A row of a dialect's `snippets.tsv` has a keyword and its operands, and for a
//! further shape of the form, the words that set its item apart.

use std::path::Path;

use percent_encoding::percent_decode_str;
use scheme_document::{Node, write_symbol};
use scheme_expander::{BindingKind, Builtin};
use scheme_library_index::LibraryKind;

use super::context::Cursor;
use super::{Completer, Completion, CompletionKind, CompletionScope, Rank, Ranked};

/// The folders at the top of a project that are no part of its libraries' names.
const SOURCE_FOLDERS: [&str; 2] = ["src", "lib"];

/// Gives a keyword's item its snippet, without the brackets around the form, and returns the items for other shapes.
pub(super) fn add(builtin: &Builtin, item: &mut Completion) -> Vec<Completion> {
    let is_plain = builtin.kind() == BindingKind::Macro && LibraryKind::named(builtin.name()).is_none();
    let folders = [builtin.table().name, "common"].into_iter().filter(|_| is_plain);
    let mut others = Vec::new();
    for row in folders.flat_map(|folder| rows(folder, builtin.name())) {
        let (operands, shape) = row.split_once('\t').unwrap_or((row, ""));
        let snippet = Some(format!("{} {operands}", escaped(&item.edit.text)));
        if !shape.is_empty() {
            let label = format!("{} {shape}", item.label);
            others.push(Completion { label, kind: CompletionKind::Snippet, snippet, ..item.clone() });
        } else if item.snippet.is_none() {
            item.snippet = snippet;
        }
    }
    others
}

/// In a file that has no other form, gives it a library that is named after its path.
pub(super) fn add_library(completer: &Completer, cursor: &Cursor, found: &mut Vec<Ranked>) -> Option<()> {
    let root = cursor.text.document.tree().root();
    let is_alone = |form: Node| form.children().all(|it| cursor.is_on(it));
    root.children().all(is_alone).then_some(())?;
    let name = library_name(cursor)?;
    for keyword in &cursor.units.first()?.profile().ambient_keywords {
        let operands = rows("common", keyword).next().filter(|_| LibraryKind::named(keyword).is_some());
        let Some((operands, score)) = operands.zip(completer.score(cursor, keyword)) else { continue };
        let snippet =
            format!("{keyword} {}", operands.replace("\\n", "\n").replace("$NAME", &escaped(&name)));
        let item = Completion::name(cursor, keyword, BindingKind::Macro);
        found.retain(|(_, it)| it.label != *keyword);
        let item = Completion { snippet: Some(snippet), scope: CompletionScope::Imported, ..item };
        // `library` is what a first form most likely is, but `define-library` must not hide `define`.
        let distance = if keyword.starts_with("define") { u32::MAX } else { 0 };
        found.push((Rank { distance, is_builtin: true, ..Rank::of(score) }, item));
    }
    Some(())
}

/// The parts of the name under which an implementation would look for the file.
fn library_name(cursor: &Cursor) -> Option<String> {
    let state = cursor.snapshot.state();
    let path = state.vfs.path(cursor.at.file);
    let folders = state.workspace_folders().chain(state.outer_library_folders());
    let inside = folders.filter_map(|it| path.strip_prefix(it).ok()).min_by_key(|it| it.iter().count());
    let inside = inside.or(path.file_name().map(Path::new))?;
    let inside = SOURCE_FOLDERS.iter().find_map(|it| inside.strip_prefix(it).ok()).unwrap_or(inside);
    let stem = inside.file_name()?.to_str()?.split('.').next();
    let parts = inside.parent()?.iter().filter_map(|it| it.to_str()).chain(stem);
    let written = |part: &str| {
        let part = percent_decode_str(part).decode_utf8_lossy();
        match part.bytes().all(|it| it.is_ascii_digit()) {
            true => part.into(),
            false => String::from(write_symbol(&part, cursor.text.document.tree().lexis())),
        }
    };
    Some(parts.map(written).collect::<Vec<String>>().join(" "))
}

fn rows<'a>(folder: &str, keyword: &'a str) -> impl Iterator<Item = &'static str> + use<'a> {
    let rows = scheme_dialects::file(folder, "snippets.tsv").lines();
    rows.filter_map(move |row| row.strip_prefix(keyword)?.strip_prefix('\t'))
}

/// A text as it is written in a snippet.
pub(super) fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}")
}
