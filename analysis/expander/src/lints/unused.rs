//! Finds the bindings and imports that nothing uses.

mod modules;

use std::cell::LazyCell;

use rustc_hash::FxHashSet;
use scheme_dialects::Conformance;

use super::values::{Values, transformers};
use crate::engine::{BodyKind, Finished};
use crate::model::*;

pub(super) fn check(cx: &mut Finished) {
    let unit = cx.unit;
    let (obscure, renamable) = (obscure_scopes(cx), LazyCell::new(|| renamable_names(unit)));
    let mut bindings = unused_bindings(cx, &obscure, &|it| renamable.contains(it));
    let has_modules = cx.unit.profile.eager_imports;
    let mut imports =
        if has_modules { Vec::new() } else { unused_imports(cx, &obscure, &|it| renamable.contains(it)) };
    // Another build may keep the operands that a macro has thrown away, as with a logging macro.
    if !bindings.is_empty() || !imports.is_empty() {
        let suspects: FxHashSet<&str> =
            bindings.iter().filter_map(|it| it.diagnostic.name.as_deref()).collect();
        let discarded = discarded_names(cx, |name| !imports.is_empty() || suspects.contains(name));
        bindings.retain(|it| it.diagnostic.name.as_ref().is_none_or(|name| !discarded.contains(name)));
        if !imports.is_empty() {
            imports = unused_imports(cx, &obscure, &|it| renamable.contains(it) || discarded.contains(it));
        }
    }
    if has_modules {
        imports = modules::unused_imports(cx, &obscure);
    }
    let bindings = with_safe_advice(cx, bindings);
    cx.found.extend(bindings.into_iter().chain(imports.into_iter().map(|it| (it, None))));
}

struct Unused {
    id: BindingId,
    diagnostic: Diagnostic,
    /// The unbound operator that it lies under.
    under: Option<usize>,
}

/// Advises removal only where the program would do the same without the binding.
fn with_safe_advice(cx: &Finished, mut all: Vec<Unused>) -> Vec<(Diagnostic, Option<usize>)> {
    let unused = FxHashSet::from_iter(all.iter().map(|it| it.id));
    let is_spare = |id| {
        unused.contains(&id) || cx.unit.binding(id).is_some_and(|it| !it.used && it.name.starts_with('_'))
    };
    let (spare, needed): (Vec<_>, Vec<_>) =
        cx.notes.receivers.iter().partition(|it| it.variables().all(is_spare));
    let [spare, needed] =
        [spare, needed].map(|it| FxHashSet::from_iter(it.into_iter().flat_map(Formals::variables)));
    // Like a parameter, such a variable holds a position for the sake of the others.
    all.retain(|it| !needed.contains(&it.id));
    if all.is_empty() {
        return Vec::new();
    }
    let mut values = Values::of(cx.unit);
    let advise = |Unused { id, diagnostic, under }| {
        let help = match (values.may_have_effects(id), spare.contains(&id)) {
            // R6RS has a library's definitions come first, so this is how one runs an effect among them.
            (true, _) if id.is_global() => return None,
            (true, _) => "start its name with `_`, and keep its value, which may have effects",
            (false, true) => "remove the whole binding, whose other variables are not used either",
            (false, false) => return Some((diagnostic, under)),
        };
        Some((diagnostic.with_help(help), under))
    };
    all.into_iter().filter_map(advise).collect()
}

/// The scopes whose names some code that is not understood can see.
fn obscure_scopes(cx: &Finished) -> FxHashSet<Scope> {
    let mut all = FxHashSet::default();
    for &scope in cx.notes.obscure.iter().chain(&cx.notes.suspected) {
        cx.unit.scopes.chain(scope).take_while(|scope| all.insert(*scope)).for_each(drop);
    }
    all
}

fn unused_bindings(
    cx: &Finished,
    obscure: &FxHashSet<Scope>,
    is_renamable: &dyn Fn(&Name) -> bool,
) -> Vec<Unused> {
    let mut unused = Vec::new();
    let watched = cx.notes.watched.iter().filter_map(|(id, _)| cx.unit.binding(*id));
    let mut suspects: FxHashSet<Span> = watched.filter(|it| !it.used).filter_map(|it| it.span).collect();
    // A macro may make several bindings of one binder, and a use of any of them counts.
    for span in cx.unit.new_bindings().filter(|(_, it)| it.used && it.written).filter_map(|(_, it)| it.span) {
        suspects.remove(&span);
    }
    let is_used_twin = |it: &Binding, span| it.used && it.written && it.span == Some(span);
    for &(id, under) in &cx.notes.watched {
        let is_exempt = |name: &str| {
            name.starts_with('_')
                || (cx.unit.profile.implicit_variables && name.starts_with('+') && name.ends_with('+'))
        };
        let Some(binding) = cx.unit.binding(id).filter(|it| it.written && !is_exempt(&it.name)) else {
            continue;
        };
        let Some(span) =
            binding.span.filter(|span| suspects.contains(span) && !obscure.contains(&binding.scope))
        else {
            continue;
        };
        if !id.is_global() && cx.unit.reused_locals_near(span).any(|it| is_used_twin(it, span)) {
            continue;
        }
        let name = &binding.name;
        let (never, remove) = ("is never used", "remove it, or start its name with `_`");
        let (code, fault, help) = match cx.notes.top_kind(cx.unit, binding.scope) {
            _ if !id.is_global() => (Code::UnusedLocalVariable, never, remove),

            BodyKind::Library if cx.unit.profile.conformance != Conformance::Unknown => {
                (Code::UnusedDefinition, "is neither used nor exported", "export it, or remove it")
            }
            BodyKind::Program => (Code::UnusedDefinition, never, remove),
            _ => continue,
        };
        if id.is_global() && is_renamable(name) {
            continue;
        }
        let diagnostic = Diagnostic::new(code, span, format!("`{name}` {fault}")).with_help(help).about(name);
        unused.push(Unused { id, diagnostic, under });
    }
    unused
}

/// The quoted symbols of a unit with a top-level procedural macro, which may make identifiers of them when it is used.
fn renamable_names(unit: &Unit) -> FxHashSet<Name> {
    let mut exprs: Vec<&Expr> =
        transformers(unit).filter(|(id, _)| id.is_global()).map(|(_, it)| &**it.original_code()).collect();
    if !exprs.is_empty() {
        unit.want_all();
        exprs.extend(unit.core.definitions.values().map(|definition| &*definition.value));
    }
    let (mut data, mut names) = (Vec::new(), FxHashSet::default());
    while let Some(expr) = exprs.pop() {
        if let ExprKind::Constant(constant) = &expr.kind {
            data.push(&constant.0);
        }
        expr.for_each_child(|child| exprs.push(child));
    }
    // Macros can make data that share their parts, and so are far larger than they look.
    for _ in 0..OUTPUT_SIZE {
        let Some(datum) = data.pop() else { break };
        names.extend(datum.name().cloned());
        data.extend(datum.parts());
    }
    names
}

fn unused_imports(
    cx: &Finished,
    obscure: &FxHashSet<Scope>,
    is_kept: &dyn Fn(&Name) -> bool,
) -> Vec<Diagnostic> {
    let mut unused = Vec::new();
    for import in cx.notes.imports.iter().filter(|it| !obscure.contains(&it.top)) {
        let is_used =
            |name: &Name| cx.notes.used_imports.contains(&(import.top, name.hash_code())) || is_kept(name);
        for (name, span) in import.listed.iter().filter(|(name, _)| !is_used(name)) {
            let diagnostic =
                Diagnostic::new(Code::UnusedImport, *span, format!("`{name}` is imported but never used"));
            unused.push(diagnostic.about(name).with_help("remove it from the import"));
        }
        if import.listed.is_empty()
            && import.set.iter().next().is_some()
            && !import.set.iter().any(|(name, _)| is_used(name))
        {
            let label = &import.label;
            let bare = if cx.unit.profile.module_imports {
                format!("{label} #:select ()")
            } else {
                format!("only {label}")
            };
            let help = format!("remove the import, or write `({bare})` to keep it for its effects");
            unused.push(
                Diagnostic::new(Code::UnusedImport, import.span, format!("nothing from {label} is used"))
                    .with_help(help),
            );
        }
    }
    unused
}

/// The wanted spellings among the operands that macros threw away, apart from quoted ones.
fn discarded_names(cx: &Finished, is_wanted: impl Fn(&str) -> bool) -> FxHashSet<Name> {
    let mut names: FxHashSet<Name> =
        cx.notes.discarded.iter().flat_map(|it| it.iter()).filter(|it| is_wanted(it)).cloned().collect();
    cx.unit.places.for_each_discarded(cx.sources, is_wanted, |name| _ = names.insert(Name::new(name)));
    names
}
