//! Reports unbound identifiers: every one in a closed scope, and in an open one the probable slips.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_dialects::{Conformance, Profile};

use super::spelling::Speller;
use crate::dialects::base_types;
use crate::engine::{BodyKind, Finished};
use crate::model::*;

/// How many distinct names of one unit get a search for what was meant.
const MOST_SEARCHES: usize = 50;

/// A script is open if it makes this many calls of unknown names, counting at most half of them for any one name.
const MANY_CALLS: usize = 6;

/// Why a name that is not known may be bound all the same.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Excuse {
    Fragment,
    ManyCalls,
    OtherScript,
    Session,
    OpenScope,
    /// It may be no variable at all, or it is one that the script assigns.
    Unclear,
}

/// Gives for each unbound identifier whether, as an operator, it may have been meant as a macro, or
/// lies under one that may. What else is wrong with its operands is then not known.
pub(super) fn check(cx: &mut Finished) -> Vec<bool> {
    let (unit, all) = (cx.unit, &cx.notes.unbound);
    let speller = LazyCell::new(|| Speller::new(&unit.scopes));
    // Operands that are no expressions give a macro away, however its name is spelt.
    let mut odd: FxHashSet<usize> = FxHashSet::default();
    for (_, under) in cx.found.iter().filter(|(it, _)| it.code == Code::InvalidSyntax) {
        let operators = std::iter::successors(*under, |index| all[*index].under);
        operators.take_while(|index| odd.insert(*index)).for_each(drop);
    }
    let has_many_calls = has_many_calls(cx);
    let host = cx.others.host;
    let own_name = cx.sources.get(&unit.sources[0]).map_or("", Source::file_name);
    let stems =
        unit.profile.implied_endings.iter().filter_map(|it| own_name.strip_suffix(it)?.strip_suffix('.'));
    let mut spellings = [own_name].into_iter().chain(stems);
    let is_fragment = LazyCell::new(|| unit.imports.is_empty() && spellings.any(|it| host.is_mentioned(it)));
    let assigned: FxHashSet<&Name> =
        all.iter().filter(|it| it.role == Role::Write).filter_map(|it| it.form.name()).collect();
    let is_shared = |name: &Name| host.is_widespread(name) || host.is_defined_by_script(name);
    let leans_on_session = LazyCell::new(|| {
        let calls = all.iter().filter(|it| it.role == Role::Call && it.evidence == Evidence::Expanded);
        let unknown = calls.filter(|it| it.bound_later.is_none());
        unit.profile.shared_session && unknown.filter_map(|it| it.form.name()).any(is_shared)
    });
    let (mut doubts, mut excused, mut searches) = (Vec::new(), Vec::new(), FxHashMap::default());
    for it in all {
        let is_hidden = it.under.is_some_and(|operator| doubts.get(operator) == Some(&true));
        let is_variable = it.bound_later.or_else(|| {
            let identifier @ Identifier { name, .. } = it.form.as_identifier()?;
            let is_definer = it.role == Role::Call && name.starts_with("def");
            let is_in_script = cx.notes.top_kind(unit, it.scope) == BodyKind::Script;
            let excuse = match () {
                () if is_hidden || it.evidence != Evidence::Expanded => Excuse::Unclear,
                () if unit.profile.namespace_separator.as_ref().is_some_and(|it| name.contains(it)) => {
                    return None;
                }
                () if unit.profile.ignores_case && speller.has_other_case(name, it.scope) => return None,
                () if may_be_bound(cx, identifier, it.scope, !is_definer) => Excuse::OpenScope,
                () if is_in_script && unit.profile.assignments_define && assigned.contains(name) => {
                    Excuse::Unclear
                }
                () if is_in_script && *is_fragment => Excuse::Fragment,
                () if is_in_script && has_many_calls => Excuse::ManyCalls,
                () if is_in_script && host.is_defined_by_script(name) => Excuse::OtherScript,
                () if is_in_script
                    && *leans_on_session
                    && (is_shared(name) || near_spelling(&speller, name, it.scope).is_none()) =>
                {
                    Excuse::Session
                }
                () => {
                    if searches.len() < MOST_SEARCHES && !searches.contains_key(name) {
                        searches.insert(name, near_spelling(&speller, name, it.scope));
                    }
                    return Some(report(cx, it, name, searches.get(name).copied().flatten()));
                }
            };
            excused.extend(is_spelt_here(cx, it).then_some((it, name, excuse)));
            None
        });
        doubts.push(is_hidden || is_variable != Some(true) || odd.contains(&doubts.len()));
    }
    excused.sort_by_key(|(it, _, excuse)| (it.form.span().order(), *excuse));
    excused.dedup_by_key(|(it, ..)| it.form.span());
    let mut counts: FxHashMap<&Name, usize> = FxHashMap::default();
    excused.iter().for_each(|(_, name, _)| *counts.entry(name).or_default() += 1);
    excused.retain(|(it, name, _)| counts[name] > 1 || !report_slip(cx, &speller, it, name));
    excused.retain(|(.., excuse)| *excuse != Excuse::Unclear);
    for in_one_text in excused.chunk_by(|(a, ..), (b, ..)| a.form.span().source == b.form.span().source) {
        cx.found.push((hint(in_one_text, &unit.profile), None));
    }
    check_exports(cx, &speller);
    doubts
}

/// Adds what was meant to the error for an undefined export. In an open scope, where there is none, it looks for a slip.
fn check_exports<'u>(cx: &mut Finished, speller: &LazyCell<Speller<'u>, impl FnOnce() -> Speller<'u>>) {
    for it in cx.notes.undefined_exports.iter().take(MOST_SEARCHES) {
        let Some(name) = it.form.name().filter(|_| is_spelt_here(cx, it)) else { continue };
        let is_its = |found: &Diagnostic| (found.code, found.span) == (Code::UndefinedExport, it.form.span());
        match cx.found.iter_mut().find(|(found, _)| is_its(found)) {
            Some((error, _)) => {
                let Some((near, _)) = near_spelling(speller, name, it.scope) else { continue };
                (error.help, error.suggestion) =
                    (Some(format!("did you mean `{near}`?")), Some(near.clone()));
            }
            None => _ = report_slip(cx, speller, it, name),
        }
    }
}

fn has_many_calls(cx: &Finished) -> bool {
    let is_outermost_call =
        |it: &&Unbound| it.role == Role::Call && it.under.is_none() && it.evidence == Evidence::Expanded;
    let calls =
        cx.notes.unbound.iter().filter(is_outermost_call).filter(|it| {
            it.bound_later.is_none() && cx.notes.top_kind(cx.unit, it.scope) == BodyKind::Script
        });
    let mut places: FxHashMap<_, FxHashSet<Span>> = FxHashMap::default();
    calls.for_each(|it| _ = places.entry(it.form.name()).or_default().insert(it.form.span()));
    places.values().map(|it| it.len().min(MANY_CALLS / 2)).sum::<usize>() >= MANY_CALLS
}

/// Whether the identifier may have a binding that is not known. With `counts_definers`, that includes one from a form
/// that looks like a definition.
fn may_be_bound(cx: &mut Finished, identifier: &Identifier, scope: Scope, counts_definers: bool) -> bool {
    (counts_definers && cx.unit.scopes.chain(scope).any(|scope| cx.notes.suspected.contains(&scope)))
        || cx.others.may_be_bound(cx.unit, identifier, ScopeId { unit: cx.unit.id, index: scope })
}

fn is_spelt_here(cx: &Finished, it: &Unbound) -> bool {
    let span = it.form.span();
    it.form.as_identifier().is_some_and(|it| it.made.is_none())
        && cx.sources.contains_key(&span.source)
        && !span.range.is_empty()
}

/// The closest name in scope. The longer a name is, the more edits it may be away.
fn near_spelling<'u>(speller: &Speller<'u>, name: &Name, scope: Scope) -> Option<(&'u Name, BindingId)> {
    let edits = match name.chars().count() {
        0..=2 | 100.. => return None,
        3..=5 => 1,
        _ => 2,
    };
    speller.near(name, scope, edits).first().copied()
}

/// Reports a name in a closed scope, and tells whether it was probably meant to be a variable.
fn report(cx: &mut Finished, it: &Unbound, name: &Name, near: Option<(&Name, BindingId)>) -> bool {
    let (exporter, is_spelt_here) = (builtin_exporter(cx, name), is_spelt_here(cx, it));
    let (place, message) = match is_spelt_here {
        true => (it.form.span(), format!("`{name}` is not bound here")),
        false if cx.notes.has_made_up_answers => return false,
        false => (it.site, format!("this expands to `{name}`, which is not bound")),
    };
    let mut diagnostic = Diagnostic::new(Code::UnboundIdentifier, place, message).about(name);
    diagnostic.help = Some(match (exporter, near) {
        (Some((library, _)), _) => format!("exported by ({library}), which is not imported"),
        (None, Some((near, _))) => format!("did you mean `{near}`?"),
        (None, None) => "define it, or import a library that exports it".into(),
    });
    diagnostic.suggestion = near.filter(|_| is_spelt_here).map(|(near, _)| near.clone());
    let conformance = cx.unit.profile.conformance;
    let is_checked_early = (conformance == Conformance::Enforced
        || (conformance == Conformance::Advised && is_spelt_here))
        && cx.notes.top_kind(cx.unit, it.scope) != BodyKind::Script;
    cx.found
        .push((diagnostic.at_most(if is_checked_early { Severity::Error } else { Severity::Warning }), None));
    let is_variable = |(_, near)| matches!(cx.others.meaning(cx.unit, near), Meaning::Variable(_));
    exporter.map_or_else(|| near.is_some_and(is_variable), |(_, is_variable)| is_variable)
}

/// Reports a name that the unit writes only once, if it is a probable slip, and tells whether it is.
fn report_slip<'u>(
    cx: &mut Finished,
    speller: &LazyCell<Speller<'u>, impl FnOnce() -> Speller<'u>>,
    it: &Unbound,
    name: &Name,
) -> bool {
    // Among the operands of an unknown macro, a name that is no operator may well be a label or a binder.
    let shortest = if it.role == Role::Call {
        4
    } else if it.evidence == Evidence::Expanded {
        5
    } else {
        6
    };
    let is_judged = !it.is_left_out && (shortest..100).contains(&name.len());
    let slip = is_judged.then(|| speller.slip_of(name, it.scope)).flatten();
    let Some((meant, _)) = slip.filter(|_| !cx.others.host.is_common(name)) else { return false };
    let message = format!("`{name}` is not known here, and is written nowhere else");
    let diagnostic = Diagnostic::new(Code::UnboundIdentifier, it.form.span(), message)
        .about(name)
        .at_most(Severity::Warning);
    cx.found.push((
        Diagnostic {
            suggestion: Some(meant.clone()),
            ..diagnostic.with_help(format!("did you mean `{meant}`?"))
        },
        None,
    ));
    true
}

/// The one hint for the unknown names of a text, of which there is at least one.
fn hint(names: &[(&Unbound, &Name, Excuse)], profile: &Profile) -> Diagnostic {
    let (first, name, excuse) = names[0];
    let subject = match names.iter().map(|(_, name, _)| name).collect::<FxHashSet<_>>().len() {
        1 => format!("`{name}` is"),
        2 => format!("`{name}` and one other name are"),
        count => format!("`{name}` and {} other names are", count - 1),
    };
    let help = match excuse {
        Excuse::ManyCalls => {
            "if a host provides these names, list them in the setting `globals`; if a file does, load it"
        }
        Excuse::Fragment => "another file names this one, but is not seen to include or load it",
        Excuse::OtherScript => {
            "another script defines it; load that one, or list the name in the setting `globals`"
        }
        Excuse::Session => {
            "this script seems to lean on code that it does not load; the setting `prelude` can name such files"
        }
        _ if profile.partly_known => "only some of this implementation's names are known",
        _ => {
            "a missing library or file, or a macro that is not known, may bind more; the setting `globals` can list such names"
        }
    };
    let message = match excuse {
        Excuse::OtherScript => format!("{subject} not known here"),
        _ => format!("{subject} not known here, so only probable slips are reported"),
    };
    Diagnostic::new(Code::UnknownName, first.form.span(), message).about(name).with_help(help)
}

/// These are warnings, since new versions of Chez Scheme add base types.
pub(super) fn check_ftypes(cx: &mut Finished) {
    for (index, Unbound { form, scope, site, under, is_damaged, .. }) in
        cx.notes.unknown_ftypes.iter().enumerate()
    {
        let Some(identifier) = form.as_identifier() else { continue };
        let name = &identifier.name;
        if *is_damaged || may_be_bound(cx, identifier, *scope, true) {
            continue;
        }
        let base = base_types()
            .find(|base| index < MOST_SEARCHES && name.len() < 100 && strsim::osa_distance(base, name) == 1);
        let is_spelt_here = form.is_written() && cx.sources.contains_key(&form.span().source);
        let place = if is_spelt_here { form.span() } else { *site };
        let mut diagnostic =
            Diagnostic::new(Code::UnboundIdentifier, place, format!("`{name}` is not a foreign type"));
        diagnostic.help = Some(base.map_or("define it with `define-ftype`, or import it".into(), |base| {
            format!("did you mean `{base}`?")
        }));
        diagnostic.suggestion = base.filter(|_| is_spelt_here).map(Name::new);
        cx.found.push((diagnostic.about(name).at_most(Severity::Warning), *under));
    }
}

/// The built-in library to import for a name, and whether the name is a variable.
fn builtin_exporter(cx: &Finished, name: &Name) -> Option<(&'static str, bool)> {
    let profile = &cx.unit.profile;
    let own =
        profile.own_table.iter().flat_map(|table| Builtin::in_table(table)).filter(|row| row.name() == name);
    let rows = own.chain(profile.guessed_base.then(|| Builtin::portable(name)).flatten());
    let exporters =
        rows.flat_map(|row| row.ranked_libraries().map(|it| (it, row.kind() != BindingKind::Macro)));
    let ((_, library), is_variable) = exporters.min_by_key(|((rank, library), _)| (*rank, library.len()))?;
    Some((library, is_variable))
}

#[cfg(test)]
mod tests;
