//! Source snippets for people, and a summary line.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use scheme_analysis::{Diagnostic, Severity};

use super::{Finding, Report, severity_name};
use crate::console::counted;
use crate::escape;

/// How much of a long line is shown on each side of the fault's start, in bytes.
const CONTEXT: usize = 160;
/// How many files and messages of a folded entry are listed.
const SHOWN: usize = 5;

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    for (finding, repeats) in fold(&report.findings) {
        writeln!(out, "{}\n", render(finding, &repeats))?;
    }
    let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| report.count(severity));
    let notes = report.findings.len() - errors - warnings;
    let counts = [(errors, "error"), (warnings, "warning"), (notes, "note")];
    let found: Vec<_> = counts
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
    let found = if found.is_empty() { "no problems".into() } else { found.join(", ") };
    writeln!(out, "Checked {}: {found}.", counted(report.files, "file"))
}

/// Each finding that is the first with its cause, and the later ones.
fn fold(findings: &[Finding]) -> Vec<(&Finding, Vec<&Finding>)> {
    let mut entries: Vec<(&Finding, Vec<&Finding>)> = Vec::new();
    let mut places = BTreeMap::new();
    for finding in findings {
        let Diagnostic { code, severity, cause, .. } = &finding.diagnostic;
        let place =
            cause.as_ref().map(|cause| *places.entry((code, severity, cause)).or_insert(entries.len()));
        match place.and_then(|place| entries.get_mut(place)) {
            Some((_, repeats)) => repeats.push(finding),
            None => entries.push((finding, Vec::new())),
        }
    }
    entries
}

/// How often a cause recurs and where, and what else it leads to.
fn describe_repeats(first: &Finding, repeats: &[&Finding]) -> Vec<String> {
    let some = |items: BTreeSet<String>, between| {
        let rest = if items.len() > SHOWN {
            format!("{between}and {} more", items.len() - SHOWN)
        } else {
            String::new()
        };
        items.into_iter().take(SHOWN).map(escape::line).collect::<Vec<_>>().join(between) + &rest
    };
    let all = || [first].into_iter().chain(repeats.iter().copied());
    let files: BTreeSet<String> = all().map(|it| it.path.display().to_string()).collect();
    let count = format!("{} times in {}", repeats.len() + 1, counted(files.len(), "file"));
    let others: BTreeSet<String> =
        all().map(|it| it.diagnostic.message.clone()).filter(|it| *it != first.diagnostic.message).collect();
    let others = (!others.is_empty()).then(|| format!("with the same cause:\n{}", some(others, "\n")));
    [format!("{count}: {}", some(files, ", "))].into_iter().chain(others).collect()
}

fn render(finding: &Finding, repeats: &[&Finding]) -> String {
    let diagnostic = &finding.diagnostic;
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        other => Level::NOTE.with_name(severity_name(other)),
    };
    let [start, _] = finding.place();
    let line = finding.document.lines().line_range(start.line - 1).unwrap_or_default();
    let (source, span) = excerpt(finding.document.text(), line.into(), diagnostic.range.into());
    let is_cut = usize::from(line.start()) + CONTEXT < usize::from(diagnostic.range.start());
    let mark = AnnotationKind::Primary.span(span).label(diagnostic.help.as_ref().map(escape::line));
    let snippet = Snippet::source(source).line_start(start.line as usize).annotation(mark);
    let title = level.primary_title(escape::line(&diagnostic.message)).id(diagnostic.code.as_str());
    let path = escape::line(finding.path.display());
    // The renderer counts the column from the start of what it is given.
    let group = if is_cut {
        title
            .element(Origin::path(path).line(start.line as usize).char_column(start.column as usize))
            .element(snippet)
    } else {
        title.element(snippet.path(path))
    };
    let notes = if repeats.is_empty() { Vec::new() } else { describe_repeats(finding, repeats) };
    let group = group.elements(notes.into_iter().map(|note| Level::NOTE.message(note)));
    // In the source the renderer replaces only ASCII's control characters, so each escape that is left is its own.
    escape::log_commands(&escape::controls(&Renderer::styled().render(&[group]), &['\n', '\x1b']))
}

/// The part of a line around a fault, and the fault's span in it. What lies on later lines is left out.
fn excerpt(text: &str, line: Range<usize>, fault: Range<usize>) -> (&str, Range<usize>) {
    let within = |offset: usize| {
        let offset = offset.clamp(line.start, line.end);
        (line.start..=offset).rev().find(|&offset| text.is_char_boundary(offset)).unwrap_or(line.start)
    };
    let (from, to) = (within(fault.start.saturating_sub(CONTEXT)), within(fault.start + CONTEXT));
    (text.get(from..to).unwrap_or_default(), within(fault.start) - from..within(fault.end).min(to) - from)
}

#[cfg(test)]
mod tests;
