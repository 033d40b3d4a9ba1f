//! What features ask of types.

use scheme_document::{Node, NodeKind};
use scheme_expander::{BindingId, BindingKind, Builtin, Dialect, Evidence, Family, Span};

use super::atoms::Atoms;
use super::lattice::Type;
use super::procedure::Procedure;
use super::slot::{self, Place, Slot};
use super::tables::builtin_type;
use crate::{FileId, FilePosition, Snapshot, TextRange};

/// What the call around a position wants there.
pub(crate) struct Expectation {
    wanted: Type,
    place: Place,
}

/// How a name suits an expectation, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Fits,
    Unknown,
    Clashes,
}

impl Snapshot<'_> {
    /// The type of a variable or built-in as users read it, unless nothing is known of it.
    pub(crate) fn type_of(&self, id: BindingId) -> Option<String> {
        let found = Some(self.binding_type(id)).filter(Type::is_informative)?;
        Some(match (found.procedure(), Builtin::of(id)) {
            (Some(Procedure::Builtin(signature)), Some(builtin)) => signature.shown(builtin.arity()),
            _ => found.shown(),
        })
    }

    /// The same for the use of it in a range, where a test may have narrowed it.
    pub(crate) fn type_at(&self, file: FileId, range: TextRange, id: BindingId) -> Option<String> {
        let narrowed = || {
            let span =
                Span { source: self.text(file).filter(|_| self.settings().type_inference)?.source, range };
            let [owner] = &self.owners(file)[..] else { return None };
            owner.typing.locals(owner.unit.as_ref().ok()?).narrowed.get(&span).map(Type::shown)
        };
        id.unit().and_then(|_| narrowed()).or_else(|| self.type_of(id))
    }

    /// What the call around a position wants there, unless anything will do. The name there may be half-typed.
    pub(crate) fn expectation(&self, at: FilePosition) -> Option<Expectation> {
        let text = self.text(at.file).filter(|_| self.settings().type_inference)?;
        let expectation = |(place, slot): (Place, Option<Slot>)| {
            let wanted = slot.and_then(|slot| self.wanted_in(slot));
            (wanted.is_some() || matches!(place, Place::Operator))
                .then(|| Expectation { wanted: wanted.unwrap_or(Type::ANY), place })
        };
        let range = text.document.tree().atom_at(at.offset).map_or(TextRange::empty(at.offset), Node::range);
        let expanded =
            self.units(at.file).iter().find_map(|unit| slot::find(unit, Span { source: text.source, range }));
        expanded
            .or_else(|| self.written_slot(at).map(|(place, slot)| (place, Some(slot))))
            .and_then(expectation)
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

    fn wanted_in(&self, Slot { callee, index, count }: Slot) -> Option<Type> {
        let callee = self.binding_type(callee);
        // The call may still lack arguments.
        let (clause, count) =
            (count..count + 8).find_map(|count| Some((callee.procedure()?.clause(count)?, count)))?;
        let wanted = clause.parameters.at(index, count).filter(|it| it.is_informative())?;
        Some(wanted.probable().only(Atoms::ALL - Atoms::METHODS))
    }

    /// The result type of a procedure, or the type of any other variable, in at most about `length` bytes.
    pub(crate) fn brief_type(&self, id: BindingId, of: Brief, length: usize) -> Option<String> {
        let found = self.binding_type(id);
        let shown = match of {
            Brief::Value => found,
            Brief::Result => found.probable().result(None),
        };
        shown.is_informative().then(|| shown.abridged(length))
    }

    /// Whether a type was inferred for a procedure's result, unless the binding is not known to be a procedure.
    pub(crate) fn has_known_result(&self, id: BindingId) -> Option<bool> {
        let found = self.binding_type(id).probable();
        let is_procedure = found.atoms == Atoms::PROCEDURE || self.symbol(id)?.kind == BindingKind::Procedure;
        is_procedure.then(|| !found.result(None).atoms.is_vague())
    }

    pub(super) fn binding_type(&self, id: BindingId) -> Type {
        if !self.settings().type_inference {
            return Type::ANY;
        }
        if let Some(builtin) = Builtin::of(id) {
            return builtin_type(
                builtin,
                if builtin.family() == Family::Chez { Dialect::R6rs } else { Dialect::R7rs },
            );
        }
        let analysis = id.unit().and_then(|unit| self.analysis(unit));
        analysis.and_then(|it| Some(it.typing.own(it.unit.as_ref().ok()?, id))).unwrap_or(Type::ANY)
    }
}

/// Which type of a variable is asked for.
#[derive(Clone, Copy)]
pub(crate) enum Brief {
    Value,
    Result,
}

impl Expectation {
    pub(crate) fn fit(&self, snapshot: &Snapshot, id: BindingId) -> Fit {
        let own = snapshot.binding_type(id).probable();
        let offered = match self.place {
            Place::Operator if own.is_informative() && !own.atoms.meets(Atoms::PROCEDURE) => {
                return Fit::Clashes;
            }
            Place::Operator if self.wanted == Type::ANY => return Fit::Unknown,
            Place::Operator => own.result(None).probable(),
            Place::Value => own,
        };
        match offered.is_informative() {
            false => Fit::Unknown,
            true if offered.overlaps(&self.wanted) => Fit::Fits,
            true => Fit::Clashes,
        }
    }
}
