//! The problems that come from how a project is set up, and not from its code.

use scheme_document::{TextRange, TextSize};
use scheme_expander::{Code, Severity};
use scheme_library_index::{LibraryHeader, LibraryName};

use super::Diagnostic;
use crate::state::{Analysis, Certainty, State, Text, Unfetched};
use crate::{FileId, Snapshot};

/// What a file is if it is not Scheme, in words that can follow "this file is". Such a file is neither checked nor
/// formatted. One that the setting `scripts` lists, or that another file brings in, is always Scheme.
pub fn other_content(snapshot: &Snapshot, file: FileId) -> Option<String> {
    let text = snapshot.text(file)?;
    let path = snapshot.state().vfs.path(file).clone();
    let content = scheme_dialects::other_content(&path, text.document.tree())?;
    let is_brought_in = || snapshot.owners(file).iter().any(|owner| owner.file != file);
    (!snapshot.settings().scripts.matches(&path) && !is_brought_in()).then_some(content)
}

pub(super) fn not_scheme(snapshot: &Snapshot, file: FileId) -> Option<Diagnostic> {
    let message = format!("this file is {}, so it is not checked as Scheme", other_content(snapshot, file)?);
    let first_line = TextSize::of(snapshot.document(file)?.text().lines().next().unwrap_or_default());
    let cause = Some(message.clone());
    let hint = Diagnostic::new(Code::NotScheme, Severity::Hint, TextRange::up_to(first_line), message);
    let help = "add it to the setting `excludes`, or to `scripts` if it is Scheme after all";
    Some(Diagnostic { cause, ..hint.with_help(help) })
}

/// The libraries of a file that importers will not find, each with its report.
pub(in crate::features) fn misplaced(snapshot: &Snapshot, file: FileId) -> Vec<(LibraryName, Diagnostic)> {
    let names = snapshot.state().misplaced_libraries(file);
    let is_searched = || {
        let is_other_variant = snapshot.state().is_other_variant(file);
        let goes_by_path = |it: &Analysis| it.summary().is_ok_and(|unit| unit.profile().libraries_by_path);
        !is_other_variant && snapshot.owners(file).iter().any(|it| goes_by_path(it))
    };
    let Some(text) = snapshot.text(file).filter(|_| !names.is_empty() && is_searched()) else {
        return Vec::new();
    };
    let path = snapshot.path(file);
    let report = |LibraryHeader { name, name_range, .. }: &LibraryHeader| {
        let file_name = path.file_name().unwrap_or_default().display();
        let message = format!(
            "importers will not find {name}, because the path of {file_name} does not spell that name"
        );
        let ending = path.extension().unwrap_or_default().display();
        let help = format!(
            "move the file to `{}.{ending}` in a library folder, or rename the library",
            name.parts().join("/")
        );
        let report = Diagnostic::new(Code::LibraryPathMismatch, Severity::Warning, *name_range, message);
        (name.clone(), report.with_help(&help))
    };
    names.iter().filter_map(|name| text.library(name)).map(report).collect()
}

/// Gives a missing library or file its cause, and the command that fetches it if the project declares it.
pub(super) fn explain_missing(diagnostic: &mut Diagnostic, file: FileId, text: &Text, state: &State) {
    let source = match diagnostic.code {
        Code::LibraryNotFound => {
            diagnostic.cause = Some(diagnostic.message.clone());
            let import = text.header.all_imports().find(|it| it.range == diagnostic.range);
            import.and_then(|it| state.source_of_library(file, &it.name))
        }
        Code::LoadFileNotFound => {
            let include = text.header.includes().iter().find(|it| diagnostic.range.contains_range(it.range));
            include.and_then(|it| state.source_of_file(file, &it.path)).map(|it| (it, Certainty::Named))
        }
        _ => None,
    };
    let Some((source, certainty)) = source else { return };
    let (command, state) = match source {
        Unfetched::Package(name) => ("akku install", format!("the package {name} is not installed")),
        Unfetched::Generated => ("akku install", "Akku writes this library".into()),
        Unfetched::Submodule(path) => {
            ("git submodule update --init --recursive", format!("the submodule {path} is not checked out"))
        }
    };
    if certainty == Certainty::Named {
        diagnostic.severity = diagnostic.severity.max(Severity::Warning);
        diagnostic.help = Some(format!("run `{command}`: {state}"));
        diagnostic.cause = Some(state);
    } else if diagnostic.severity == Severity::Error {
        let usual = diagnostic.help.take().unwrap_or_default();
        diagnostic.help =
            Some(format!("`{command}` may bring it, as not all dependencies are here; otherwise {usual}"));
    }
}

#[cfg(test)]
mod tests;
