//! The types of bindings, and the type that is wanted at a place.

use scheme_document::{Node, NodeKind, TextRange};
use scheme_expander::{BindingId, Builtin, Evidence, Span};
use scheme_vfs::FileId;

use super::{FilePosition, Snapshot};
use crate::types::{Expectation, Place, Slot, Type, builtin_type, find_slot};

impl Snapshot<'_> {
    pub(crate) fn binding_type(&self, id: BindingId) -> Type {
        let own = || {
            let analysis = self.analysis(id.unit()?)?;
            Some(analysis.typing().own(analysis.unit()?, id))
        };
        let find = || Builtin::of(id).map(|it| builtin_type(it, None)).or_else(own);
        self.settings().type_inference.then(find).flatten().unwrap_or(Type::ANY)
    }

    /// The type of a binding as users read it, at a use where a test may have narrowed it.
    pub(crate) fn type_at(&self, file: FileId, range: TextRange, id: BindingId) -> Option<String> {
        let narrowed = || {
            let source = self.text(file).filter(|_| self.settings().type_inference)?.source;
            let [owner] = &self.owners(file)[..] else { return None };
            owner.typing().narrowed(owner.unit()?, Span { source, range })
        };
        id.unit().and_then(|_| narrowed()).or_else(|| self.binding_type(id).qualified(id))
    }

    /// What the call around a position wants there, unless anything will do. The name there may be half-typed.
    pub(crate) fn expectation(&self, at: FilePosition) -> Option<Expectation> {
        let text = self.text(at.file).filter(|_| self.settings().type_inference)?;
        let range = text.document.tree().atom_at(at.offset).map_or(TextRange::empty(at.offset), Node::range);
        let name = Span { source: text.source, range };
        let expanded = self.units(at.file).iter().find_map(|unit| find_slot(unit, name));
        let (place, slot) =
            expanded.or_else(|| self.written_slot(at).map(|(place, slot)| (place, Some(slot))))?;
        Expectation::new(place, slot.map(|slot| (self.binding_type(slot.callee), slot)))
    }

    /// Where a position stands in the written call around it. The core tree has nothing for a blank.
    fn written_slot(&self, at: FilePosition) -> Option<(Place, Slot)> {
        let text = self.text(at.file)?;
        let tree = text.document.tree();
        let start = tree.atom_at(at.offset).map_or(at.offset, |atom| atom.range().start());
        let node = tree.node_at(start);
        let is_around = |it: &Node| {
            let range = it.range();
            it.kind() == NodeKind::List && range.start() < start && (start < range.end() || !it.is_closed())
        };
        let inner = std::iter::once(node).chain(node.ancestors()).find(is_around)?;
        let index_in =
            |list: Node, start| list.children().take_while(|it| it.range().start() < start).count();
        let (call, start, place) = match index_in(inner, start) {
            0 => (inner.parent()?, inner.range().start(), Place::Operator),
            _ => (inner, start, Place::Value),
        };
        let (operator, index) =
            (call.children().next().filter(|it| it.is_atom())?, index_in(call, start).checked_sub(1)?);
        let units = self.units(at.file);
        let references =
            units.iter().flat_map(|unit| unit.references_at(text.source, operator.range().start()));
        let callee = references.filter(|it| it.evidence != Evidence::Guess).map(|it| it.binding).next()?;
        Some((place, Slot { callee, index, count: (call.children().count() - 1).max(index + 1) }))
    }
}
