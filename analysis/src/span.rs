//! Compares the expander's spans.

use scheme_expander::Span;

/// Whether `inner` lies within `outer`, in the same text.
pub(crate) fn encloses(outer: Span, inner: Span) -> bool {
    outer.source == inner.source && outer.range.contains_range(inner.range)
}
