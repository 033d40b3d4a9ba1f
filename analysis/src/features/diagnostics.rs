//! The problems in a file: the reader's, the expander's and the type pass's, as the settings and the file's comments leave them.

mod included;
mod project;
mod syntax;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_dialects::Profile;
use scheme_document::TextRange;
use scheme_expander::{Code, Evidence, Name, Severity, Span, Unit};
use scheme_library_index::LibraryName;
use scheme_vfs::{FileId, ReadError};

pub(super) use project::misplaced;
pub use project::other_content;

use super::suppression::Suppressions;
use crate::Snapshot;
use crate::span::encloses;
use crate::state::{Analysis, Fault, State, Text};

/// How many libraries are named as the exporters of an unbound name.
const MAX_EXPORTERS: usize = 3;

/// A problem in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind.
    pub code: Code,
    /// How bad it is.
    pub severity: Severity,
    /// Where it is.
    pub range: TextRange,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// The name at fault.
    pub name: Option<String>,
    /// A name in scope that was probably meant.
    pub suggestion: Option<String>,
    /// Problems with the same cause, in whichever files, have one remedy.
    pub cause: Option<String>,
}

/// The problems in a file, in order of place.
///
/// A file that several others bring in has the problems on which they agree, and libraries outvote scripts. A variant
/// for another implementation has only its syntax errors, as warnings. A dependency has none, unless it is open.
pub fn diagnostics(snapshot: &Snapshot, file: FileId) -> Vec<Diagnostic> {
    let is_member = snapshot.state()[file].standing.is_member();
    let Some(text) = is_member.then(|| snapshot.text(file)).flatten() else { return Vec::new() };
    if text.document.text().starts_with(super::expansion::HEADING) {
        return Vec::new();
    }
    if let Some(hint) = project::not_scheme(snapshot, file) {
        return configured(snapshot, hint).into_iter().collect();
    }
    let owners = snapshot.owners(file);
    let state = snapshot.state();
    let is_other_variant = owners.iter().any(|owner| state.is_other_variant(owner.file));

    let severity = if is_other_variant { Severity::Warning } else { Severity::Error };
    let mut found = syntax::errors(text.document.tree(), severity);
    let panic = owners.iter().filter(|owner| owner.file == file).find_map(|owner| owner.summary().err());
    found.extend(text.fault.clone().or(panic.cloned().map(Fault::Panic)).map(of_fault));
    if !is_other_variant {
        let options = state.settings.options_for(state.vfs.path(file));
        let verdicts = verdicts(&owners, &text, options.top_profile());
        found.extend(verdicts.map(|it| with_exporters(it, file, &state)));
    }
    found.iter_mut().for_each(|it| project::explain_missing(it, file, &text, &state));
    drop(state);
    found.extend(misplaced(snapshot, file).into_iter().map(|(_, diagnostic)| diagnostic));
    found.iter_mut().for_each(|it| excuse_generated(it, &text, snapshot));

    if let Some(owner) = owners.first().filter(|_| !is_other_variant) {
        found.extend(included::errors(snapshot, owner, text.source));
    }
    // What follows a syntax error may have been misread.
    let first_error = text.document.tree().errors().iter().map(|error| error.range.start()).min();
    found.retain(|it| {
        it.code != Code::TypeMismatch || first_error.is_none_or(|error| it.range.end() <= error)
    });

    let suppressions = Suppressions::of(text.document.tree());
    found.extend(suppressions.mistakes.iter().map(|&(range, meant)| {
        let message =
            format!("`{}` is not a diagnostic's code, so it silences nothing", &text.document.text()[range]);
        Diagnostic {
            help: meant.map(|code| format!("did you mean `{code}`?")),
            ..Diagnostic::new(Code::InvalidSyntax, Severity::Warning, range, message)
        }
    }));
    found.retain(|it| !suppressions.cover(it.code, it.range));
    let mut found: Vec<_> = found.into_iter().filter_map(|it| configured(snapshot, it)).collect();
    found.sort_by(|a, b| a.order().cmp(&b.order()));
    found.dedup();
    found
}

impl Diagnostic {
    fn new(code: Code, severity: Severity, range: TextRange, message: String) -> Diagnostic {
        Diagnostic { code, severity, range, message, help: None, name: None, suggestion: None, cause: None }
    }

    fn with_help(self, help: &str) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    fn order(&self) -> impl Ord {
        (self.range.start(), self.range.end(), self.code, &self.message)
    }
}

/// A diagnostic with the severity that the settings give it, unless they turn it off.
fn configured(snapshot: &Snapshot, diagnostic: Diagnostic) -> Option<Diagnostic> {
    let severity =
        snapshot.settings().severities.get(&diagnostic.code).copied().unwrap_or(Some(diagnostic.severity))?;
    Some(Diagnostic { severity, ..diagnostic })
}

fn of_fault(fault: Fault) -> Diagnostic {
    let (code, message, help) = match fault {
        Fault::TooLarge => (
            Code::FileTooLarge,
            ReadError::TooLarge.to_string(),
            "split it, or add it to the setting `excludes`",
        ),
        Fault::Panic(message) => (
            Code::InternalError,
            format!("the analysis of this file failed: {message}"),
            "this is a fault of scheme-analyzer, so please report it with the file",
        ),
    };
    Diagnostic::new(code, Severity::Warning, TextRange::default(), message).with_help(help)
}

/// A name is unused only if no owner uses it. Other problems are judged by the owners that can know best: a script, or
/// a wrapper for another dialect, would hide what the library beside it is sure of.
fn verdicts(owners: &[Arc<Analysis>], text: &Text, top: &Profile) -> impl Iterator<Item = Diagnostic> {
    let doubt = |owner: &Analysis| {
        let unit = owner.summary().ok()?;
        Some((
            unit.profile().partly_known,
            unit.libraries().is_empty(),
            !unit.profile().lineage().eq(top.lineage()),
        ))
    };
    let least = owners.iter().filter_map(|owner| doubt(owner)).min();
    let judges = owners.iter().filter(|owner| doubt(owner) == least);
    let is_unused = |it: &Diagnostic| {
        matches!(it.code, Code::UnusedImport | Code::UnusedLocalVariable | Code::UnusedDefinition)
    };
    let unused =
        common(owners.iter().filter_map(|owner| owner.diagnostics()), text).into_iter().filter(is_unused);
    let others = common(judges.filter_map(|owner| owner.diagnostics()), text);
    unused.chain(others.into_iter().filter(move |it| !is_unused(it)))
}

/// The first unit's diagnostics in a text that all the others have too, each at its mildest.
fn common<'a, Found: Iterator<Item = &'a scheme_expander::Diagnostic>>(
    mut units: impl Iterator<Item = Found>,
    text: &Text,
) -> Vec<Diagnostic> {
    let here = |all: Found| all.filter(|it| it.span.source == text.source);
    let convert = |it: &scheme_expander::Diagnostic| Diagnostic {
        help: it.help.clone(),
        name: it.name.as_deref().map(String::from),
        suggestion: it.suggestion.as_deref().map(String::from),
        ..Diagnostic::new(it.code, it.severity, it.span.range, it.message.clone())
    };
    let mut common: Vec<Diagnostic> = units.next().into_iter().flat_map(here).map(convert).collect();
    for other in units {
        let other: FxHashMap<_, _> = here(other).map(|it| ((it.code, it.span.range), it.severity)).collect();
        common.retain_mut(|it| {
            other.get(&(it.code, it.range)).map(|&mild| it.severity = it.severity.max(mild)).is_some()
        });
    }
    common
}

/// A library that a macro defines, or that an unknown operator may define, is not found, although the program may well run.
fn excuse_generated(diagnostic: &mut Diagnostic, text: &Text, snapshot: &Snapshot) {
    let is_generated = |name: &LibraryName| {
        let parts: Vec<Name> = name.parts().iter().map(|it| Name::new(it)).collect();
        let may_define = |unit: &Unit, operator: Span| {
            let meanings = unit.references_at(operator.source, operator.range.start());

            let is_expanded = meanings.iter().any(|it| it.evidence == Evidence::Expanded)
                && !unit.unexpanded().iter().any(|it| encloses(it.span, operator));
            unit.library(&parts).is_some() || !is_expanded && !unit.profile().partly_known
        };
        let operators = snapshot.state().possible_generators(name);
        operators
            .into_iter()
            .any(|(file, span)| snapshot.units(file).iter().any(|unit| may_define(unit, span)))
    };
    let mut imports = text.header.all_imports().filter(|it| it.range == diagnostic.range);
    if diagnostic.code == Code::LibraryNotFound && imports.any(|it| is_generated(&it.name)) {
        diagnostic.severity = diagnostic.severity.max(Severity::Warning);
        diagnostic.help =
            Some("a macro seems to define it, and such a library is known only in its own file".into());
    }
}

fn with_exporters(mut diagnostic: Diagnostic, file: FileId, state: &State) -> Diagnostic {
    let Some(name) = diagnostic
        .name
        .as_deref()
        .filter(|_| matches!(diagnostic.code, Code::UnboundIdentifier | Code::UnknownName))
    else {
        return diagnostic;
    };
    let texts = state
        .outlines
        .exporters(name)
        .filter(|it| !state.is_other_variant(*it))
        .filter_map(|it| Some((it, state[it].text.as_ref()?)));
    let mut libraries = Vec::new();
    for (exporter, text) in texts {
        let others = text
            .header
            .libraries()
            .iter()
            .filter(|it| exporter != file || !it.range.contains_range(diagnostic.range));
        libraries.extend(
            others.filter(|it| it.exports.iter().any(|export| export.name == name)).map(|it| &it.name),
        );
    }
    libraries.sort();
    libraries.dedup();
    libraries.truncate(MAX_EXPORTERS);
    if libraries.is_empty() {
        return diagnostic;
    }
    let imports = state[file].text.iter().flat_map(|text| text.header.all_imports());
    let imported: FxHashSet<_> = imports.map(|import| &import.name).collect();
    let names = libraries.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ");
    let hint = match libraries.len() {
        _ if libraries.iter().any(|it| imported.contains(it)) => {
            format!("exported by {names}, but no import here brings it in under this name")
        }
        1 => format!("exported by {names}, which is not imported"),
        _ => format!("exported by {names}, which are not imported"),
    };
    diagnostic.help = Some(diagnostic.help.map_or(hint.clone(), |help| format!("{hint}; {help}")));
    diagnostic
}

#[cfg(test)]
mod tests;
