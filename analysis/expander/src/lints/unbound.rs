//! Reports unbound identifiers. That waits until the end, when it is known which scopes are open.

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_dialects::Conformance;

use crate::dialects::base_types;
use crate::engine::{BodyKind, Finished, Unbound};
use crate::model::*;

/// How many distinct names of one unit get a search for what was meant.
const MOST_SEARCHES: usize = 50;

/// These are warnings, since new versions of Chez Scheme add base types.
pub(super) fn check_ftypes(cx: &mut Finished) {
    for (index, Unbound { form, scope, at, .. }) in cx.notes.unknown_ftypes.iter().enumerate() {
        let Some(identifier) = form.as_identifier() else { continue };
        let name = &identifier.name;
        if at.damaged || may_be_bound(cx, identifier, *scope, true) {
            continue;
        }
        let base = base_types()
            .find(|base| index < MOST_SEARCHES && name.len() < 100 && strsim::osa_distance(base, name) == 1);
        let is_spelt_here = form.is_written() && cx.sources.contains_key(&form.span().source);
        let place = if is_spelt_here { form.span() } else { at.site };
        let mut diagnostic =
            Diagnostic::new(Code::UnboundIdentifier, place, format!("`{name}` is not a foreign type"));
        diagnostic.help = Some(base.map_or("define it with `define-ftype`, or import it".into(), |base| {
            format!("did you mean `{base}`?")
        }));
        diagnostic.suggestion = base.filter(|_| is_spelt_here).map(Name::new);
        cx.found.push((diagnostic.about(name).at_most(Severity::Warning), at.under));
    }
}

/// Gives for each unbound identifier whether, as an operator, it may have been meant as a macro, or
/// lies under one that may. What else is wrong with its operands is then not known.
pub(super) fn check(cx: &mut Finished) -> Vec<bool> {
    let mut doubts: Vec<bool> = Vec::new();
    let mut searches = FxHashMap::default();
    // Operands that are no expressions give a macro away, however its name is spelt.
    let invalid = cx.found.iter().filter(|(it, _)| it.code == Code::InvalidSyntax);
    let mut odd: FxHashSet<usize> = FxHashSet::default();
    for (_, under) in invalid {
        let operators = std::iter::successors(*under, |index| cx.notes.unbound[*index].at.under);
        operators.take_while(|index| odd.insert(*index)).for_each(drop);
    }
    for unbound in &cx.notes.unbound {
        let is_hidden = unbound.at.under.is_some_and(|operator| doubts.get(operator) == Some(&true));
        let is_call = unbound.bound_later.unwrap_or_else(|| !is_hidden && report(cx, unbound, &mut searches));
        doubts.push(is_hidden || !is_call || odd.contains(&doubts.len()));
    }
    doubts
}

/// Whether the identifier may have a binding that is not known. With `counts_definers`, that includes one from a form
/// that looks like a definition.
fn may_be_bound(cx: &mut Finished, identifier: &Identifier, scope: Scope, counts_definers: bool) -> bool {
    (counts_definers && cx.unit.scopes.chain(scope).any(|scope| cx.notes.suspected.contains(&scope)))
        || cx.others.may_be_bound(cx.unit, identifier, ScopeId { unit: cx.unit.id, index: scope })
}

/// Tells whether the identifier was probably meant to be a variable.
fn report(cx: &mut Finished, it: &Unbound, searches: &mut FxHashMap<Name, Option<(Name, bool)>>) -> bool {
    let Some(identifier) = it.form.as_identifier() else { return false };
    let name = &identifier.name;

    let is_definer = it.role == Role::Call && name.starts_with("def");
    if it.at.evidence != Evidence::Expanded || may_be_bound(cx, identifier, it.scope, !is_definer) {
        return false;
    }
    if searches.len() < MOST_SEARCHES && !searches.contains_key(name) {
        searches.insert(name.clone(), near_spelling(cx, name, it.scope));
    }
    let near = searches.get(name).cloned().flatten();
    let exporter = builtin_exporter(cx, name);
    let is_spelt_here = identifier.made.is_none()
        && cx.sources.contains_key(&it.form.span().source)
        && !it.form.span().range.is_empty();
    if !is_spelt_here && cx.notes.has_made_up_answers {
        return false;
    }
    let (place, message) = match is_spelt_here {
        true => (it.form.span(), format!("`{name}` is not bound here")),
        false => (it.at.site, format!("this expands to `{name}`, which is not bound")),
    };
    let mut diagnostic = Diagnostic::new(Code::UnboundIdentifier, place, message);
    diagnostic.help = Some(match (exporter, &near) {
        (Some((library, _)), _) => format!("exported by ({library}), which is not imported"),
        (None, Some((near, _))) => format!("did you mean `{near}`?"),
        (None, None) => "define it, or import a library that exports it".into(),
    });
    diagnostic.suggestion = near.as_ref().filter(|_| is_spelt_here).map(|(near, _)| near.clone());
    let conformance = cx.unit.profile.conformance;
    let is_checked_early = (conformance == Conformance::Enforced
        || (conformance == Conformance::Advised && is_spelt_here))
        && cx.notes.top_kind(cx.unit, it.scope) != BodyKind::Script;
    let diagnostic =
        diagnostic.about(name).at_most(if is_checked_early { Severity::Error } else { Severity::Warning });
    cx.found.push((diagnostic, None));
    exporter.map(|(_, is_variable)| is_variable).or(near.map(|(_, is_variable)| is_variable)).unwrap_or(false)
}

/// The closest name in scope that is a slip of the fingers away, and whether it is a variable.
fn near_spelling(cx: &mut Finished, name: &Name, scope: Scope) -> Option<(Name, bool)> {
    let allowed = match name.chars().count() {
        0..=2 | 100.. => return None,
        3..=5 => 1,
        _ => 2,
    };
    let candidates = cx.unit.scopes.visible(scope, name.may_be_within(allowed)).into_iter();
    let scored =
        candidates.map(|(it, binding, distance)| (strsim::osa_distance(&it, name), distance, it, binding));
    let (_, _, near, binding) = scored.filter(|(slips, ..)| *slips <= allowed).min()?;
    Some((near, matches!(cx.others.meaning(cx.unit, binding), Meaning::Variable(_))))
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
