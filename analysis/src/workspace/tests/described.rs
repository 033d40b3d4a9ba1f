//! All that can be read of an analysis, as lines to compare.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use scheme_expander::Unit;
use scheme_expander::tree::ExprKind;

use crate::types::Typing;

pub(crate) fn described(unit: &Unit, typing: &Typing) -> Vec<String> {
    let sorted = |mut lines: Vec<String>| {
        lines.sort();
        lines
    };
    let mut lines = vec![format!("interface {}", unit.interface())];
    lines.extend(unit.diagnostics().iter().chain(&typing.diagnostics).map(|it| format!("{it:?}")));
    lines.extend(sorted(unit.other_sources().iter().map(|it| format!("{it:?}")).collect()));
    lines.push(format!("{:?} {}", unit.unbound(), unit.may_lack_code()));
    lines.extend(unit.references().iter().map(|it| format!("{it:?}")));
    lines.extend(unit.computed_references().iter().map(|it| format!("{it:?}")));
    lines.extend(sorted(unit.keyword_parameters().map(|it| format!("{it:?}")).collect()));
    let binding = |(id, it): (_, &scheme_expander::Binding)| {
        let places = (it.span(), it.form(), it.made_from());
        let flags = (it.is_written(), it.is_definition(), it.is_assigned(), unit.is_top_level(id));
        let known = (it.arity(), unit.keyword_procedure(id), typing.own(unit, id));
        let extent = if id.is_global() { "global" } else { "local" };
        format!("{extent} {id:?} {} {:?} {places:?} {flags:?} {known:?}", it.name(), it.kind())
    };
    lines.extend(sorted(unit.bindings().map(binding).collect()));
    for statement in unit.statements() {
        lines.push(format!("{:?} {}", statement.formals, FxBuildHasher.hash_one(statement)));
        for expr in statement.value.descendants() {
            let symbols = match &expr.kind {
                ExprKind::Constant(it) => Some((it.span(), Vec::from_iter(it.symbols()))),
                _ => None,
            };
            lines.push(format!(
                "{:?} {} {} {symbols:?}",
                expr.span,
                expr.written,
                unit.expects_failure(expr.span)
            ));
        }
    }
    let own = unit.references().iter().filter(|it| unit.sources().contains(&it.span.source));
    for span in own.step_by(1 + unit.references().len() / 2).map(|it| it.span) {
        let names =
            unit.names_at(span.source, span.range.start()).into_iter().filter(|it| !it.binding.is_global());
        lines.push(format!(
            "{:?} {}",
            Vec::from_iter(names),
            unit.is_open_at(span.source, span.range.start())
        ));
    }
    lines
}
