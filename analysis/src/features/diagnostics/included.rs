//! An included file whose ending the file filter lacks gets no diagnostics of its own. Its first error is shown at
//! the `include`, or a broken library would look clean.

use scheme_document::PositionEncoding;
use scheme_expander::{Code, Severity, SourceId, Span};

use super::Diagnostic;
use crate::features::suppression::Suppressions;
use crate::state::Analysis;
use crate::{FileId, Snapshot};

/// The first error under each inclusion that is written in a text.
pub(super) fn errors(snapshot: &Snapshot, owner: &Analysis, includer: SourceId) -> Vec<Diagnostic> {
    let Ok(unit) = owner.summary() else { return Vec::new() };
    let inside = |source| unit.inclusions().iter().filter(move |it| it.span.source == source);
    let summary = |inclusion: &scheme_expander::Inclusion| {
        let (mut sources, mut next) = (vec![inclusion.source], 0);
        while let Some(&source) = sources.get(next) {
            next += 1;
            let file = snapshot.location(Span { source, range: Default::default() })?.file;
            let (settings, path) = (snapshot.settings(), snapshot.path(file));
            let is_scheme =
                || snapshot.document(file).is_some_and(|it| scheme_dialects::starts_as_scheme(it.text()));
            if settings.file_filter.matches(&path) || settings.goes_by_content(&path) && is_scheme() {
                continue;
            } else if let Some(error) = first_error(snapshot, owner, file, source) {
                return Some(Diagnostic { range: inclusion.span.range, ..error });
            }
            let unseen: Vec<_> =
                inside(source).map(|it| it.source).filter(|it| !sources.contains(it)).collect();
            sources.extend(unseen);
        }
        None
    };
    inside(includer).filter_map(summary).collect()
}

fn first_error(snapshot: &Snapshot, owner: &Analysis, file: FileId, source: SourceId) -> Option<Diagnostic> {
    let document = snapshot.document(file)?;
    let suppressions = Suppressions::of(document.tree());
    // A file that only another implementation includes may be written in its lexical syntax.
    let is_expanded = |it: &scheme_expander::Reference| {
        it.span.source == source && it.evidence != scheme_expander::Evidence::Guess
    };
    let read = document
        .tree()
        .errors()
        .iter()
        .take(1)
        .filter(|_| owner.unit().is_some_and(|it| it.references().iter().any(is_expanded)));
    let expanded = owner
        .summary()
        .ok()?
        .diagnostics()
        .iter()
        .filter(|it| it.span.source == source && it.severity == Severity::Error);
    let (code, range, message) = read
        .map(|it| (Code::SyntaxError, it.range, &it.message))
        .chain(expanded.map(|it| (it.code, it.span.range, &it.message)))
        .find(|(code, range, _)| !suppressions.cover(*code, *range))?;
    let line = document.lines().position(range.start(), PositionEncoding::Utf8).line + 1;
    let message = format!("in {}, line {line}: {message}", snapshot.path(file).file_name()?.display());
    let help = "open that file, or add its ending to the setting `file-filter`, to see all of its problems";
    Some(Diagnostic::new(code, Severity::Error, range, message).with_help(help))
}
