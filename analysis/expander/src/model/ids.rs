//! Identities of texts, units, bindings and scopes, and places in texts.

use scheme_document::{TextRange, TextSize};

/// One text of one file. The host gives a file a new id whenever its text changes, so a [`Span`] into an
/// older text can be told from a current one. `u32::MAX` is reserved for the declarations of built-in macros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub u32);

/// A file that is expanded, together with all that it includes. The id stays the same across edits.
/// The 256 highest are reserved for the built-ins, and a host that uses [outlines](UnitId::outline) keeps its own below 2^30.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitId(pub u32);

/// A range of one text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    /// The text.
    pub source: SourceId,
    /// The bytes within it.
    pub range: TextRange,
}

/// A binding. The id of one that other units can see depends on its name, not its place, so it survives
/// edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BindingId {
    pub(crate) unit: UnitId,
    pub(crate) slot: u32,
}

/// A scope of the unit at hand. It is always greater than its parent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Scope(pub(crate) u32);

/// A scope of any unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId {
    pub(crate) unit: UnitId,
    pub(crate) index: Scope,
}

impl Scope {
    /// The top level of the file, outside its libraries.
    pub(crate) const FILE: Scope = Scope(0);
}

impl SourceId {
    /// Any table's `declarations.scm`, which is no file of the user's.
    pub(crate) const DECLARATIONS: SourceId = SourceId(u32::MAX);
}

impl UnitId {
    pub(crate) const BUILTIN: UnitId = UnitId(u32::MAX);
    const FIRST_RESERVED: u32 = u32::MAX - 255;
    const OUTLINE: u32 = 1 << 30;

    /// The id of the [outline](super::Unit::outline) that stands in for this unit.
    pub fn outline(self) -> UnitId {
        UnitId(self.0 | Self::OUTLINE)
    }

    /// Whether it is the id of an outline.
    pub fn is_outline(self) -> bool {
        self.0 / Self::OUTLINE == 1
    }

    /// The unit that an outline stands in for, or else this one.
    pub fn whole(self) -> UnitId {
        if self.is_outline() { UnitId(self.0 - Self::OUTLINE) } else { self }
    }

    /// The unit with this index among those that the tables have in Scheme.
    pub(crate) fn of_declarations(index: usize) -> UnitId {
        UnitId(Self::FIRST_RESERVED + index as u32)
    }

    /// That index, if it is such a unit.
    pub(crate) fn declared_index(self) -> Option<usize> {
        self.0.checked_sub(Self::FIRST_RESERVED).filter(|_| self != Self::BUILTIN).map(|it| it as usize)
    }
}

impl BindingId {
    /// Set in the slot of a binding at the top level of a unit or module.
    pub(crate) const GLOBAL: u32 = 1 << 31;

    /// Set in the slot of a label, which is not global, and yet belongs to no one form.
    pub(crate) const LABEL: u32 = 1 << 30;

    /// Whether its slot depends on its name, and is not counted off.
    pub(crate) fn is_hashed(self) -> bool {
        self.slot >= Self::LABEL
    }

    /// The unit that makes the binding, or `None` for a built-in.
    pub fn unit(self) -> Option<UnitId> {
        (self.unit.0 < UnitId::FIRST_RESERVED).then_some(self.unit)
    }

    /// Whether the binding is built in or lies outside every procedure and `let`.
    pub fn is_global(self) -> bool {
        self.unit == UnitId::BUILTIN || self.slot & Self::GLOBAL != 0
    }
}

impl Span {
    /// Where it is once the stretch `then`, which holds it, has become `now`.
    pub(crate) fn moved(self, then: Span, now: Span) -> Span {
        Span { source: now.source, range: self.range - then.range.start() + now.range.start() }
    }

    pub(crate) fn order(self) -> (SourceId, TextSize, TextSize) {
        (self.source, self.range.start(), self.range.end())
    }

    pub(crate) fn contains(self, inner: Span) -> bool {
        self.source == inner.source && self.range.contains_range(inner.range)
    }
}
