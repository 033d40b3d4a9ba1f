//! Defines the procedure that a call names, with a body that raises an error.

use scheme_document::{Fragment, NodeKind, Overlay, Spacing};
use scheme_expander::Dialect;

use super::site::Site;
use super::{ActionKind, CodeAction};
use crate::Diagnostic;

pub(super) fn action(site: &Site, unbound: &Diagnostic) -> Option<CodeAction> {
    let (name, operator) = (unbound.name.as_deref()?, site.node(unbound.range)?);
    let call = operator
        .parent()
        .filter(|call| call.head().as_deref() == Some(name) && operator.previous_sibling().is_none())?;
    let place = site.place_for_definition(call)?;
    let visible = site.unit.names_at(site.text.source, place.range().start());
    let has = |name: &str| visible.iter().any(|it| it.name.as_str() == name && it.binding.is_global());
    if !has("define") || call.children().any(|it| it.kind() == NodeKind::Dot) {
        return None;
    }
    let mut header = vec![name.to_owned()];
    for (index, operand) in call.children().enumerate().skip(1) {
        let own = operand
            .symbol()
            .filter(|it| operand.kind() == NodeKind::Symbol && !matches!(&**it, "error" | "quote"));
        let numbered = (index..).map(|number| format!("arg{number}"));
        header.extend(own.map(String::from).into_iter().chain(numbered).find(|it| !header.contains(it)));
    }
    let body = match site.unit.dialect() {
        _ if !has("error") || !has("quote") || name == "error" => Fragment::source("#f"),
        Dialect::R6rs | Dialect::Unmarked | Dialect::S7 => {
            Fragment::template("(error '$0 \"not implemented\")", [Fragment::symbol(name)])
        }
        _ => Fragment::template("(error \"not implemented:\" '$0)", [Fragment::symbol(name)]),
    };
    let header = Fragment::list(header.into_iter().map(Fragment::symbol));
    let mut overlay = Overlay::new(site.document());
    overlay.insert_before(place, Fragment::template("(define $0\n  $1)", [header, body]), Spacing::Paragraph);
    Some(site.action(
        ActionKind::QuickFix,
        format!("Create procedure `{name}`"),
        overlay.commit().ok()?.edits,
    ))
}
