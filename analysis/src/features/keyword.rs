//! Which keyword a written form begins with.

use std::sync::Arc;

use scheme_document::Node;
use scheme_expander::{BindingKind, Builtin, SourceId, Unit};

/// The name of the built-in that a form's head means. A head that is unbound, or may be a library's macro, stands
/// for itself. One that is a variable gives `None`.
pub(super) fn keyword(units: &[Arc<Unit>], source: SourceId, form: Node<'_>) -> Option<String> {
    let (spelling, head) = (form.head()?, form.children().next()?.range());
    let mut references = units.iter().flat_map(|unit| unit.references_at(source, head.start()));
    let Some(id) = references.find(|it| it.span.range == head).map(|it| it.binding) else {
        return Some(spelling.into());
    };
    let kind = units.iter().find_map(|unit| unit.binding(id)).map(|binding| binding.kind());
    match (Builtin::of(id), kind) {
        (Some(builtin), _) => Some(builtin.name().to_string()),
        (None, None | Some(BindingKind::Macro | BindingKind::Unknown)) => Some(spelling.into()),
        _ => None,
    }
}
