//! The checks that need the whole unit. They read it when it is finished, with the notes that the engine took.

mod arity;
mod format;
mod keywords;
mod lexemes;
mod spelling;
mod unbound;
mod unused;
mod values;

use rustc_hash::FxHashSet;

use crate::engine::{Finished, Verdict};
use crate::model::*;

/// All diagnostics of a unit.
pub(crate) fn check(mut it: Finished) -> Verdict {
    let doubts = unbound::check(&mut it);
    unbound::check_ftypes(&mut it);
    excuse_moved_paths(&mut it);
    arity::check(&mut it);
    keywords::check(&mut it);
    format::check(&mut it);
    if it.sources.values().all(|source| source.tree.errors().is_empty()) {
        lexemes::check(&mut it);
        unused::check(&mut it);
    }
    let is_sure = |under: Option<usize>| under.is_none_or(|operator| doubts.get(operator) == Some(&false));
    // The default implementation runs no such code, so the features of the real one are not known.
    let profile = &it.unit.profile;
    let may_differ = it.notes.has_guessed_features
        && profile.many_implementations
        && it.options.has_default_implementation();
    let ceiling = if profile.partly_known || may_differ { Severity::Warning } else { Severity::Error };
    let (sure, withheld): (Vec<_>, Vec<_>) = it.found.into_iter().partition(|(_, under)| is_sure(*under));
    let mut all: Vec<Diagnostic> = sure.into_iter().map(|(it, _)| it.at_most(ceiling)).collect();
    all.sort_by(|a, b| (a.span.order(), a.code, &a.message).cmp(&(b.span.order(), b.code, &b.message)));
    all.dedup_by(|a, b| (a.span, a.code, &a.message) == (b.span, b.code, &b.message));
    let mut hinted = FxHashSet::default();
    all.retain(|it| it.code != Code::UnexpandedMacro || hinted.insert((it.span.source, it.name.clone())));
    Verdict { diagnostics: all, withheld: withheld.into_iter().map(|(it, _)| it).collect() }
}

/// A script that sets where files or libraries are searched for may find what the workspace does not.
fn excuse_moved_paths(cx: &mut Finished) {
    for (code, parameter) in
        [(Code::LoadFileNotFound, "source-directories"), (Code::LibraryNotFound, "library-directories")]
    {
        let mut affected = cx.found.iter_mut().filter(|(it, _)| it.code == code).peekable();
        if affected.peek().is_some()
            && cx.unit.libraries.is_empty()
            && cx
                .unit
                .places
                .references
                .iter()
                .any(|it| Builtin::is(it.binding, parameter) && it.role != Role::Import)
        {
            affected.for_each(|(it, _)| it.severity = it.severity.max(Severity::Warning));
        }
    }
}
