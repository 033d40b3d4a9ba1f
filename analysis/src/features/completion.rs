//! Completion, as a pipeline: the declarations that the context allows, then filters, a matcher and options.

mod binders;
mod context;
mod data;
mod expected;
mod libraries;
mod matcher;
mod modules;
mod names;
mod paths;
mod snippets;

use context::{Context, Cursor, Position};
pub use matcher::Matcher;
use matcher::Score;
use scheme_document::{TextEdit, write_symbol};
use scheme_expander::BindingKind;

use super::written_name;
use crate::types::Fit;
use crate::{FilePosition, Snapshot};

/// How long a name must be for [`completion`] to try it as a misspelling.
const SHORTEST_MISSPELLING: usize = 4;

/// Something that can be written at the cursor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The name.
    pub label: String,
    /// What sort of thing it stands for.
    pub kind: CompletionKind,
    /// Where it is declared.
    pub scope: CompletionScope,
    /// The library that it comes from, then any others of a group that export the same binding.
    pub libraries: Vec<String>,
    /// For a built-in, its signatures and description as plain text, unless nothing has been typed.
    pub documentation: Option<String>,
    /// Replaces the whole token at the cursor.
    pub edit: TextEdit,
    /// For a standard form, a text to use in place of the edit's, with tab stops as in `if ${1:test}`.
    pub snippet: Option<String>,
    /// The further edits of the file that import it.
    pub import: Vec<TextEdit>,
}

/// What a [`Completion`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CompletionKind {
    /// A binding. The kind of one that is not imported yet is unknown, unless it is built in.
    Binding(BindingKind),
    /// A library's name, or a part of it.
    Library,
    /// A file.
    File,
    /// A folder.
    Folder,
    /// A symbol in quoted data.
    Symbol,
    /// A further shape of a form, which is of use only with its [`snippet`](Completion::snippet).
    Snippet,
}

/// Where a [`Completion`] is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CompletionScope {
    /// In a procedure or `let` around the cursor.
    Local,
    /// At the top level of the library or program, exported or not.
    TopLevel,
    /// In a library that is imported, or in the top environment.
    Imported,
    /// Anywhere else: a name that is not imported yet, a library or a path.
    Outside,
}

/// A condition on what a [`Completer`] offers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CompletionFilter {
    /// It is declared in one of these scopes.
    Scope(Vec<CompletionScope>),
    /// It comes from this library, written as in `(rnrs lists)`.
    Library(String),
    /// It is of one of these kinds.
    Kind(Vec<CompletionKind>),
    /// Its label starts like this, whatever has been typed.
    Prefix(String),
}

/// How to offer a name that several libraries re-export.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reexports {
    /// One item for each binding.
    #[default]
    Grouped,
    /// One item for each library.
    Separate,
}

/// A completion pipeline. By default it has no filter and no limit, and matches flexibly.
///
/// ```
/// use scheme_analysis::*;
///
/// let workspace = Workspace::in_memory(Settings::default());
/// let mut guard = workspace.lock();
/// let file = guard.set_buffer("/main.scm".as_ref(), "(fold-lfet", None);
/// let items = Completer::default()
///     .filter(CompletionFilter::Library("(rnrs lists)".into()))
///     .matcher(Matcher::EditDistance(2))
///     .limit(1)
///     .complete(&guard.snapshot(CancelToken::new()), FilePosition { file, offset: 10.into() });
/// assert_eq!(items[0].label, "fold-left");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completer {
    filters: Vec<CompletionFilter>,
    matcher: Matcher,
    limit: Option<usize>,
    reexports: Reexports,
}

/// What can be written at a position, best first. If nothing matches flexibly, names in scope that are one slip
/// of the fingers away are offered.
pub fn completion(snapshot: &Snapshot, at: FilePosition) -> Vec<Completion> {
    const FORGIVING: Matcher = Matcher::EditDistance(1);
    let may_be_misspelt = |typed: &str| typed.chars().count() >= SHORTEST_MISSPELLING;
    let matches = |typed: &str, name: &str| {
        Matcher::default().score(typed, name).is_some()
            || may_be_misspelt(typed) && FORGIVING.score(typed, name).is_some()
    };
    context::with_cursor(snapshot, at, &matches, |cursor, context| {
        let found = Completer::default().run(cursor, context);
        if !found.is_empty() || !may_be_misspelt(cursor.typed) {
            return found;
        }
        let scopes = vec![CompletionScope::Local, CompletionScope::TopLevel, CompletionScope::Imported];
        Completer::default().filter(CompletionFilter::Scope(scopes)).matcher(FORGIVING).run(cursor, context)
    })
}

impl Completer {
    /// Adds a condition that every item must meet.
    #[must_use]
    pub fn filter(mut self, filter: CompletionFilter) -> Completer {
        self.filters.push(filter);
        self
    }

    /// Sets how labels are compared with the part of the token before the cursor.
    #[must_use]
    pub fn matcher(self, matcher: Matcher) -> Completer {
        Completer { matcher, ..self }
    }

    /// Keeps only so many of the best items.
    #[must_use]
    pub fn limit(self, limit: usize) -> Completer {
        Completer { limit: Some(limit), ..self }
    }

    /// Sets how re-exports are offered.
    #[must_use]
    pub fn reexports(self, reexports: Reexports) -> Completer {
        Completer { reexports, ..self }
    }

    /// What can be written at a position, best first.
    pub fn complete(&self, snapshot: &Snapshot, at: FilePosition) -> Vec<Completion> {
        let matches = |typed: &str, name: &str| self.matcher.score(typed, name).is_some();
        context::with_cursor(snapshot, at, &matches, |cursor, context| self.run(cursor, context))
    }

    fn run(&self, cursor: &Cursor, context: Context<'_>) -> Vec<Completion> {
        let mut found = match context {
            Context::Code(position) => {
                let mut found = match position {
                    Position::Keyword => Vec::new(),
                    _ => binders::at_binder(self, cursor)
                        .unwrap_or_else(|| names::in_code(self, cursor, position)),
                };
                expected::add(self, cursor, &mut found);
                found
            }
            Context::Data => data::symbols(self, cursor),
            Context::Export(clause) => names::to_export(self, cursor, clause, CompletionScope::TopLevel),
            Context::Reexport(list) => names::to_export(self, cursor, list, CompletionScope::Imported),
            Context::Keyword(words) => libraries::keywords(self, cursor, words),
            Context::ImportedName(set) => libraries::exports(self, cursor, set),
            Context::LibraryName(name) => libraries::in_import(self, cursor, name),
            Context::ModuleName(name) => libraries::names(self, cursor, name),
            Context::ModuleOption(names) => modules::options(self, cursor, names),
            Context::ModuleExport(choice) => modules::exports(self, cursor, choice),
            Context::Path(folder) => paths::in_folder(self, cursor, folder),
        };
        found.retain(|(_, item)| self.admits(item));
        // Letters strewn over a name are noise beside a name that starts as typed.
        if found.iter().any(|(rank, item)| rank.score == Score::Prefix && item.import.is_empty()) {
            found.retain(|(rank, _)| rank.score != Score::Scattered);
        }
        // A name that is typed out in full goes ahead of longer ones, unless its type is wrong.
        let order = |(rank, item): &Ranked| {
            let is_finished = item.label == cursor.typed && rank.fit != Fit::Clashes;
            // A further shape of a form goes next to the form.
            let name = if item.kind == CompletionKind::Snippet { &item.edit.text } else { &item.label };
            (rank.score, rank.needs_import, !is_finished, *rank, name.len())
        };
        found.sort_by(|a, b| order(a).cmp(&order(b)).then_with(|| a.1.label.cmp(&b.1.label)));
        found.into_iter().take(self.limit.unwrap_or(usize::MAX)).map(|(_, item)| item).collect()
    }

    /// How well a label matches, if it passes the filters that need nothing else.
    fn score(&self, cursor: &Cursor, label: &str) -> Option<Score> {
        let fails =
            |it: &CompletionFilter| matches!(it, CompletionFilter::Prefix(it) if !label.starts_with(it));
        self.matcher.score(cursor.typed, label).filter(|_| !self.filters.iter().any(fails))
    }

    fn admits(&self, item: &Completion) -> bool {
        let has_other_kind =
            |it: &_| matches!(it, CompletionFilter::Kind(kinds) if !kinds.contains(&item.kind));
        self.admits_scope(item.scope)
            && !self.filters.iter().any(has_other_kind)
            && self.libraries().all(|library| item.libraries.iter().any(|it| it == library))
    }

    fn admits_scope(&self, scope: CompletionScope) -> bool {
        !self
            .filters
            .iter()
            .any(|it| matches!(it, CompletionFilter::Scope(scopes) if !scopes.contains(&scope)))
    }

    fn libraries(&self) -> impl Iterator<Item = &str> {
        self.filters
            .iter()
            .filter_map(|it| if let CompletionFilter::Library(it) = it { Some(&**it) } else { None })
    }
}

/// Less is better, field by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    score: Score,
    needs_import: bool,
    /// Whether it is anything but a literal or keyword that the form around it asks for.
    is_unexpected: bool,
    fit: Fit,
    distance: u32,
    is_builtin: bool,
}

type Ranked = (Rank, Completion);

impl Rank {
    fn of(score: Score) -> Rank {
        Rank {
            score,
            needs_import: false,
            is_unexpected: true,
            fit: Fit::Unknown,
            distance: 0,
            is_builtin: false,
        }
    }
}

impl Completion {
    /// The [`snippet`](Self::snippet), or else the edit's text as a snippet with no tab stops.
    pub fn to_snippet(&self) -> String {
        self.snippet.clone().unwrap_or_else(|| snippets::escaped(&self.edit.text))
    }

    /// An item that inserts its label as it is.
    fn verbatim(cursor: &Cursor, label: String, kind: CompletionKind) -> Completion {
        Completion {
            edit: TextEdit { range: cursor.range, text: label.clone() },
            label,
            kind,
            scope: CompletionScope::Outside,
            libraries: Vec::new(),
            documentation: None,
            snippet: None,
            import: Vec::new(),
        }
    }

    /// An item that inserts an identifier.
    fn name(cursor: &Cursor, name: &str, kind: BindingKind) -> Completion {
        let barred = cursor.units.first().and_then(|unit| written_name::barred(name, unit.profile()));
        let label = barred.unwrap_or_else(|| write_symbol(name, cursor.text.document.tree().lexis()).into());
        Completion::verbatim(cursor, label, CompletionKind::Binding(kind))
    }
}

#[cfg(test)]
mod tests;
