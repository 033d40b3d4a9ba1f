//! Record types, and unions of them.

use std::sync::Arc;

use scheme_expander::{BindingId, Name};

/// A union of more record types than this is any record.
const MAX_UNION: usize = 8;

/// A record type with more ancestors than this is treated like one whose parent is not known.
pub(super) const MAX_ANCESTORS: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Record {
    /// The variable that holds its descriptor.
    pub(super) id: BindingId,
    pub(super) name: Name,
    /// Another definition with the same one makes the same type.
    pub(super) uid: Option<Name>,
    pub(super) parent: Option<Arc<Record>>,
    /// How many fields it has, with those that it inherits, if that is known.
    pub(super) fields: Option<usize>,
    /// Whether its instances are known to have no type but it and its ancestors.
    pub(super) is_distinct: bool,
    /// Whether it stands for just those instances of its parent that are of no descendant.
    pub(super) is_exact: bool,
}

type Union = [Arc<Record>];

impl Record {
    /// Itself, then its ancestors.
    pub(super) fn lineage(&self) -> impl Iterator<Item = &Record> {
        std::iter::successors(Some(self), |record| record.parent.as_deref())
    }

    /// What a constructor of the type makes.
    pub(super) fn exactly(self: &Arc<Record>) -> Arc<Record> {
        Arc::new(Record { parent: Some(self.clone()), is_exact: true, ..Record::clone(self) })
    }

    fn is(&self, other: &Record) -> bool {
        self.id == other.id && self.is_exact == other.is_exact
    }

    fn descends_from(&self, other: &Record) -> bool {
        self.lineage().any(|it| it.is(other))
    }

    fn may_descend_from(&self, other: &Record) -> bool {
        let shares_uid =
            |it: &Record| it.uid.is_some() && (&it.uid, it.is_exact) == (&other.uid, other.is_exact);
        self.lineage().any(|it| it.is(other) || shares_uid(it))
    }
}

pub(super) fn join(a: &Union, b: &Union) -> Option<Box<Union>> {
    // Otherwise a type would be listed beside its own descendants.
    let inexact = |it: &Arc<Record>| it.parent.as_ref().filter(|_| it.is_exact).unwrap_or(it).clone();
    let [a, b] = [a, b].map(|union| union.iter().map(inexact).collect::<Vec<_>>());
    let mut all: Vec<_> =
        a.iter().filter(|a| !b.iter().any(|b| a.id != b.id && a.descends_from(b))).cloned().collect();
    all.extend(b.iter().filter(|b| !a.iter().any(|a| b.descends_from(a))).cloned());
    all.sort_by(|a, b| a.name.cmp(&b.name));
    (all.len() <= MAX_UNION).then(|| all.into())
}

pub(super) fn meet(a: &Union, b: &Union) -> Box<Union> {
    let mut both: Vec<_> = a.iter().filter(|a| b.iter().any(|b| a.may_descend_from(b))).cloned().collect();
    let is_lower = |b: &&Arc<Record>| a.iter().any(|a| b.may_descend_from(a) && !a.may_descend_from(b));
    both.extend(b.iter().filter(is_lower).cloned());
    both.into()
}

/// Those of `all` that are not certainly among `gone`. A local definition makes a new type each time that it runs.
pub(super) fn without(all: &Union, gone: &Union) -> Box<Union> {
    let is_gone = |it: &Record| gone.iter().any(|gone| gone.id.is_global() && it.descends_from(gone));
    all.iter().filter(|it| !is_gone(it)).cloned().collect()
}
