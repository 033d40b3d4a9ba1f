//! Replaces every use of a variable by its value, and removes the binding.

use scheme_document::{Fragment, Node, NodeKind, Overlay, TextRange};
use scheme_expander::tree::{ExprKind, Shape};
use scheme_expander::{BindingId, Evidence, Role, Span};

use super::canonical::{Unfold, canonical, variable_of};
use super::effects::{Effect, Effects, Order};
use super::program::{ExprId, Program};
use super::site::Site;
use super::{ActionKind, CodeAction};
use crate::features::library_name::is_data;
use crate::span::encloses;

/// A binding as it is written.
struct Written<'t> {
    /// `(name value)` or `(define name value)`
    whole: Node<'t>,
    value: Node<'t>,
    /// The `let` that binds nothing else.
    sole_binding_of: Option<Node<'t>>,
}

pub(super) fn action(site: &Site, range: TextRange) -> Option<CodeAction> {
    let [reference] = site.references(site.symbol_at(range)?) else { return None };
    let variable = reference.binding;
    let binding = site.unit.binding(variable).filter(|it| it.is_written() && !it.is_assigned())?;
    let written = written(site, site.node_of(binding.span()?)?, site.node_of(binding.form()?)?)?;
    // Other files can see what a script defines.
    let is_private = !variable.is_global()
        || site.unit.libraries().iter().any(|library| {
            encloses(library.span(), Span { source: site.text.source, range })
                && !site.has_guesses(written.whole)
        });
    // A macro may have discarded a use, and keep it in another build.
    let is_unexplained = |node: Node| {
        node.symbol().is_some_and(|it| *it == **binding.name())
            && site.unit.discards(site.span(node))
            && !is_data(node)
    };
    let reach =
        written.whole.ancestors().nth(usize::from(written.whole != site.node_of(binding.form()?)?))?;
    if !is_private || !site.has_one_owner() || reach.descendants().any(is_unexplained) {
        return None;
    }
    let mentions =
        site.unit.references().iter().filter(|it| it.binding == variable && it.role != Role::Definition);
    let plain = |it: &scheme_expander::Reference| {
        site.node_of(it.span)
            .filter(|_| it.evidence == Evidence::Expanded && matches!(it.role, Role::Read | Role::Call))
    };
    let places: Vec<Node> = mentions.map(plain).collect::<Option<_>>()?;

    let program = Program::new(&site.unit);
    let value = program.value_of(variable)?;
    let uses: Vec<ExprId> =
        program.all().filter(|it| variable_of(program.expr(*it)) == Some(variable)).collect();
    let is_evaluated = |place: &Node| uses.iter().any(|it| program.expr(*it).span == site.span(*place));
    if uses.is_empty()
        || !keeps_meaning(&Effects { site, program: &program }, variable, value, &uses)
        || !places.iter().all(is_evaluated)
    {
        return None;
    }

    let intended = canonical(&site.unit, Unfold::Variable(variable, program.expr(value)))?;
    let mut overlay = Overlay::new(site.document());
    places.iter().for_each(|place| overlay.replace(*place, written.value));
    let mut plain_removal = overlay.clone();
    plain_removal.remove(written.whole);
    let unwrapped = written.sole_binding_of.and_then(|form| unwrapped(site, &program, overlay, form));
    let commit =
        unwrapped.into_iter().chain([plain_removal]).filter_map(|it| it.commit().ok()).find(|commit| {
            let unit = site.trial(&commit.document);
            unit.and_then(|unit| canonical(&unit, Unfold::Nothing)).is_some_and(|found| found == intended)
        })?;
    Some(site.action(ActionKind::Inline, format!("Inline `{}`", binding.name()), commit.edits))
}

fn written<'t>(site: &Site, binder: Node<'t>, form: Node<'t>) -> Option<Written<'t>> {
    let (whole, value) = (binder.parent()?, binder.next_sibling().filter(|it| it.next_sibling().is_none())?);
    let sole_binding_of = match &*site.keyword(form)? {
        "define" if whole == form => None,
        "let" | "let*" | "letrec" | "letrec*" => {
            let list = form.children().nth(1).filter(|list| whole.parent() == Some(*list))?;
            (list.children().count() == 1).then_some(form)
        }
        _ => return None,
    };
    let is_intact = !form.has_error() && !loses_comment(whole, value) && !has_label(value);
    is_intact.then_some(Written { whole, value, sole_binding_of })
}

fn loses_comment(whole: Node<'_>, kept: Node<'_>) -> bool {
    let mut comments = whole.tree().comments().iter();
    comments.any(|it| whole.range().contains_range(it.range) && !kept.range().contains_range(it.range))
}

fn has_label(node: Node<'_>) -> bool {
    node.descendants().any(|it| matches!(it.kind(), NodeKind::Label | NodeKind::LabelRef))
}

fn keeps_meaning(effects: &Effects, variable: BindingId, value: ExprId, uses: &[ExprId]) -> bool {
    let program = effects.program;
    let effect = effects.of(value);
    // Code that was not expanded may name the variable. So may a macro's template, but that shows as a reference.
    let is_seen = |scope: ExprId| program.is_transparent(scope) && !effects.is_reflective(scope);
    let is_understood = match program.parent(value) {
        Some(block) => is_seen(block),
        None => {
            is_seen(value) && effects.site.unit.unexpanded().is_empty() && uses.iter().all(|it| is_seen(*it))
        }
    };
    let may_splice = effect == Effect::Writes && effects.site.unit.profile().splicing_values;
    if !is_understood || may_splice || uses.iter().any(|it| program.contains(value, *it)) {
        return false;
    }
    let runs_first = |used: &ExprId| runs_first(effects, variable, value, *used);
    let may_repeat = |used: ExprId| {
        let mut way = program.outward(used).take_while(|it| Some(*it) != program.parent(value));
        way.any(|it| matches!(program.expr(it).kind, ExprKind::Lambda(_)))
    };
    match (effect, &program.expr(value).kind, uses) {
        (Effect::Inert, ..) if has_no_identity(program, value) => true,
        (Effect::Inert, ExprKind::Constant(_), [_]) => true,
        (Effect::Inert, ExprKind::Lambda(_), _) if uses.iter().all(|it| program.is_operator(*it)) => true,
        (Effect::Inert, _, [used]) => !may_repeat(*used),
        // Once it has succeeded, it does so again with the same value.
        (Effect::Computes, ..) if has_no_identity(program, value) => uses.iter().any(runs_first),
        (_, _, [used]) => runs_first(used),
        _ => false,
    }
}

/// Whether no part of an expression makes or is an object that `eqv?` could tell from a copy.
fn has_no_identity(program: &Program, value: ExprId) -> bool {
    program.within(value).all(|it| match &program.expr(it).kind {
        ExprKind::Lambda(_) => false,
        ExprKind::Constant(datum) => match datum.shape() {
            Shape::List(items, _) => items.is_empty(),
            Shape::Symbol(_) | Shape::Boolean(_) | Shape::Character(_) | Shape::Number(_) => true,
            _ => false,
        },
        _ => true,
    })
}

/// Whether a use is sure to be reached, once, with nothing that matters between the definition and it.
fn runs_first(effects: &Effects, variable: BindingId, value: ExprId, used: ExprId) -> bool {
    let program = effects.program;
    let effect = effects.of(value);
    let Some(block) = program.parent(value) else { return false };
    let Some(holder) = program.children(block).find(|it| *it > value && program.contains(*it, used)) else {
        return false;
    };
    let is_unordered = effects.order_around(variable) == Order::Unspecified;
    let is_passed = |it: &ExprId| {
        (value < *it && *it < holder) || (is_unordered && *it != value && program.is_defining(*it))
    };
    program.children(block).filter(is_passed).all(|it| effects.commutes(effect, it))
        && program.outward(used).take_while(|it| *it != holder).all(|it| effects.comes_first(it, effect))
}

/// Takes away a `let` that has no binding left, unless its body has definitions.
fn unwrapped<'t>(
    site: &Site,
    program: &Program,
    mut overlay: Overlay<'t>,
    form: Node<'t>,
) -> Option<Overlay<'t>> {
    let parts: Vec<Node> = form.children().collect();
    let [keyword, bindings, body @ ..] = &parts[..] else { return None };
    let is_expression = |part: &Node| {
        let exprs: Vec<ExprId> = program.of_form(site.span(*part)).collect();
        matches!(exprs[..], [only] if !program.is_defining(only))
    };
    let value = bindings.children().next()?.children().nth(1)?;
    match body {
        _ if !body.iter().all(is_expression) || loses_comment(*bindings, value) => return None,
        [only] if !loses_comment(form, *only) => {
            overlay.replace(
                form,
                if only.kind() == NodeKind::Symbol && is_use(site, *only, value) { value } else { *only },
            );
        }
        _ => {
            overlay.replace(*keyword, Fragment::symbol("begin"));
            overlay.remove(*bindings);
        }
    }
    Some(overlay)
}

/// Whether a symbol means the variable that `value` is written for.
fn is_use(site: &Site, symbol: Node<'_>, value: Node<'_>) -> bool {
    let meaning = |node| site.references(node).first().map(|it| it.binding);
    meaning(symbol) == value.previous_sibling().and_then(meaning)
}
