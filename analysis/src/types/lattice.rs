//! Types, and their unions and intersections.
//!
//! A type says what a value *probably* is, which is shown, and what it *certainly* is, which alone leads to warnings.

use std::sync::Arc;

use super::atoms::Atoms;
use super::procedure::Procedure;
use super::record::{self, Record};

/// A type with more parts than this keeps only its outermost layer inside another, so all operations are bounded.
const MAX_PART_SIZE: u16 = 24;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Type {
    pub(super) atoms: Atoms,
    /// Empty if the type is certain. Otherwise the value is only known to be among these, a superset of `atoms`.
    doubt: Atoms,
    /// Whether other code can reach the value, so that the contents of its pairs and vectors may have changed.
    pub(super) is_shared: bool,
    size: u16,
    /// At most one for each atom, in the order of `Detail::ATOMS`. An atom without one means any such value.
    details: Option<Arc<[Detail]>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Detail {
    Pair(Type, Type),
    /// A proper list that is not empty.
    List(Type),
    Vector(Type),
    Procedure(Procedure),
    /// An instance of one of these or of a descendant.
    Records(Box<[Arc<Record>]>),
    /// A record type's descriptor, with the type of its constructor.
    Descriptor(Arc<Record>, Type),
    Values(Box<[Type]>),
}

impl Detail {
    const ATOMS: [Atoms; 6] =
        [Atoms::PAIR, Atoms::VECTOR, Atoms::PROCEDURE, Atoms::RECORD, Atoms::RECORD_TYPE, Atoms::VALUES];

    pub(super) fn atom(&self) -> Atoms {
        match self {
            Detail::Pair(..) | Detail::List(_) => Atoms::PAIR,
            Detail::Vector(_) => Atoms::VECTOR,
            Detail::Procedure(_) => Atoms::PROCEDURE,
            Detail::Records(_) => Atoms::RECORD,
            Detail::Descriptor(..) => Atoms::RECORD_TYPE,
            Detail::Values(_) => Atoms::VALUES,
        }
    }

    fn size(&self) -> u16 {
        let sum = |types: &mut dyn Iterator<Item = &Type>| {
            types.fold(1_u16, |sum, it| sum.saturating_add(it.size).saturating_add(1))
        };
        match self {
            Detail::Pair(car, cdr) => sum(&mut [car, cdr].into_iter()),
            Detail::List(part) | Detail::Vector(part) | Detail::Descriptor(_, part) => {
                sum(&mut [part].into_iter())
            }
            Detail::Procedure(procedure) => sum(&mut procedure.parts()),
            Detail::Records(_) => 1,
            Detail::Values(values) => sum(&mut values.iter()),
        }
    }
}

impl Type {
    pub(crate) const ANY: Type = Type::of(Atoms::ALL);
    /// The type of an expression that does not return.
    pub(super) const NEVER: Type = Type::of(Atoms::NONE);

    pub(super) const fn of(atoms: Atoms) -> Type {
        Type { atoms, doubt: Atoms::NONE, is_shared: false, size: 0, details: None }
    }

    pub(super) fn detailed(detail: Detail) -> Type {
        let outer = Type::of(detail.atom());
        Type { size: detail.size(), details: Some(Arc::new([detail])), ..outer }
    }

    pub(super) fn is_never(&self) -> bool {
        self.bound().is_empty()
    }

    pub(super) fn is_certain(&self) -> bool {
        self.doubt.is_empty()
    }

    /// The kinds that the value is certainly among.
    pub(super) fn bound(&self) -> Atoms {
        self.atoms | self.doubt
    }

    /// What is certain of the value.
    pub(super) fn certain(&self) -> Type {
        if self.is_certain() { self.clone() } else { Type::of(self.doubt) }
    }

    /// What is probable, taken as certain. Only for showing and ranking.
    pub(super) fn probable(&self) -> Type {
        Type { doubt: Atoms::NONE, is_shared: false, ..self.clone() }
    }

    /// The same type as a mere likelihood.
    pub(super) fn doubted(self) -> Type {
        self.doubted_within(Atoms::ALL)
    }

    /// The same type as a likelihood, where it is certain that the value has it or is among `bound`.
    pub(super) fn doubted_within(self, bound: Atoms) -> Type {
        let doubt = self.bound() | bound;
        if self.atoms.is_empty() || (self.atoms == doubt && self.details.is_none()) {
            return Type::of(doubt);
        }
        Type { is_shared: self.has_contents(), doubt, ..self }
    }

    pub(super) fn shared(self) -> Type {
        Type { is_shared: self.has_contents(), ..self }
    }

    pub(super) fn details(&self) -> &[Detail] {
        self.details.as_deref().unwrap_or_default()
    }

    /// Whether it mentions a record type that is defined inside a procedure or `let`.
    pub(super) fn has_local_record(&self) -> bool {
        let is_local = |record: &Arc<Record>| record.lineage().any(|it| !it.id.is_global());
        self.details().iter().any(|detail| match detail {
            Detail::Pair(car, cdr) => car.has_local_record() || cdr.has_local_record(),
            Detail::List(part) | Detail::Vector(part) => part.has_local_record(),
            Detail::Procedure(procedure) => {
                let tests = procedure.clauses().filter_map(|it| it.predicate.as_deref());
                let tested = tests.flat_map(|it| [&it.implies, &it.holds_for]);
                procedure.parts().chain(tested).any(Type::has_local_record)
            }
            Detail::Records(records) => records.iter().any(is_local),
            Detail::Descriptor(record, constructor) => is_local(record) || constructor.has_local_record(),
            Detail::Values(values) => values.iter().any(Type::has_local_record),
        })
    }

    pub(super) fn detail(&self, atom: Atoms) -> Option<&Detail> {
        self.details().iter().find(|detail| detail.atom() == atom)
    }

    /// The type as a part of another.
    pub(super) fn as_part(&self) -> Type {
        if self.size <= MAX_PART_SIZE {
            return self.clone();
        }
        let flat = |detail: &Detail| match detail {
            Detail::Records(_) => Some(detail.clone()),
            Detail::List(_) => Some(Detail::List(Type::ANY)),
            _ => None,
        };
        self.with_details(self.details().iter().filter_map(flat).collect())
    }

    pub(super) fn is_large(&self) -> bool {
        self.size > MAX_PART_SIZE
    }

    pub(super) fn with_details(&self, details: Vec<Detail>) -> Type {
        let size = details.iter().fold(0_u16, |sum, detail| sum.saturating_add(detail.size()));
        let details = (!details.is_empty()).then(|| details.into());
        let whole = Type { size, details, ..*self };
        Type { is_shared: whole.is_shared && whole.has_contents(), ..whole }
    }

    pub(super) fn join(&self, other: &Type) -> Type {
        if other.is_never() || self == other {
            return self.clone();
        } else if self.is_never() {
            return other.clone();
        }
        let mut joined =
            Type { is_shared: self.is_shared || other.is_shared, ..Type::of(self.atoms | other.atoms) };

        if let Some(side) = self.outlasting(other).or_else(|| other.outlasting(self)) {
            joined = joined.with_details_of(side);
        } else if self.details.is_some() || other.details.is_some() {
            let details =
                Detail::ATOMS.iter().filter_map(|atom| match (self.detail(*atom), other.detail(*atom)) {
                    (None, None) => None,
                    _ if *atom == Atoms::PAIR => self.join_pairs(other, &mut joined.is_shared),
                    (Some(a), Some(b)) => join_details(a, b),
                    (Some(only), None) => (!other.atoms.meets(*atom)).then(|| only.clone()),
                    (None, Some(only)) => (!self.atoms.meets(*atom)).then(|| only.clone()),
                });
            let details = details.collect();
            joined = joined.with_details(details);
        }
        let doubt = self.doubt | other.doubt;
        if doubt.is_empty() { joined } else { joined.doubted_within(doubt) }
    }

    /// The type of a value that has both types. Of the contents of pairs and vectors it keeps one side's.
    pub(super) fn meet(&self, other: &Type) -> Type {
        let mut met = Type { is_shared: self.is_shared, ..Type::of(self.atoms & other.atoms) };
        let survives = |side: &Type| side.details().iter().all(|it| met.atoms.meets(it.atom()));
        if other.details.is_none() && survives(self) {
            met = met.with_details_of(self);
        } else if self.details.is_none() && survives(other) {
            met = met.with_details_of(other).shared();
        } else {
            let mut details = Vec::new();
            for atom in Detail::ATOMS.into_iter().filter(|atom| (self.atoms & other.atoms).meets(*atom)) {
                match (self.detail(atom), other.detail(atom)) {
                    (Some(Detail::Records(a)), Some(Detail::Records(b))) => match record::meet(a, b) {
                        none if none.is_empty() => met.atoms = met.atoms - atom,
                        records => details.push(Detail::Records(records)),
                    },
                    (Some(own), _) => details.push(own.clone()),
                    (None, Some(theirs)) => {
                        met.is_shared = true;
                        details.push(theirs.clone());
                    }
                    (None, None) => {}
                }
            }
            met = met.with_details(details);
        }
        let bound = self.bound() & other.bound();
        let has_doubtful_detail = [self, other].iter().any(|side| {
            let is_about_identity = |it: &Detail| met.atoms.meets(it.atom() - Atoms::PAIR - Atoms::VECTOR);
            !side.is_certain() && side.details().iter().any(is_about_identity)
        });
        match self.is_certain() && other.is_certain() {
            true => met,
            false if met.atoms == bound && !has_doubtful_detail => met.shared(),
            false => met.doubted_within(bound),
        }
    }

    /// The type of a value that has this type and not the other, which is certain.
    pub(super) fn without(&self, other: &Type) -> Type {
        let is_whole = |atom: &Atoms| other.detail(*atom).is_none();
        let partial =
            Detail::ATOMS.iter().filter(|atom| !is_whole(atom)).fold(Atoms::NONE, |all, it| all | *it);
        let rest = self.only(Atoms::ALL - (other.atoms - partial));
        match (rest.detail(Atoms::RECORD), other.detail(Atoms::RECORD)) {
            (Some(Detail::Records(own)), Some(Detail::Records(gone))) if rest.is_certain() => {
                let left = record::without(own, gone);
                let others = rest.only(Atoms::ALL - Atoms::RECORD);
                if left.is_empty() { others } else { others.join(&Type::detailed(Detail::Records(left))) }
            }
            _ if partial.meets(Atoms::PAIR) && rest.only(Atoms::PAIR).probable().is_within(other) => {
                let others = rest.only(Atoms::ALL - Atoms::PAIR);
                match rest.only(Atoms::PAIR).is_within(other) {
                    true => others,
                    // Only a change through an alias gets a pair here, so its type is nothing to warn about.
                    false => others.doubted(),
                }
            }
            _ => rest,
        }
    }

    /// The part of the type that is among `atoms`.
    pub(super) fn only(&self, atoms: Atoms) -> Type {
        if atoms.holds(self.bound()) { self.clone() } else { self.meet(&Type::of(atoms)) }
    }

    /// Whether a value of this type may have the other. Only what is certain of each counts.
    pub(super) fn overlaps(&self, other: &Type) -> bool {
        let common = self.bound() & other.bound();
        if !self.is_certain() || !other.is_certain() || !(Atoms::PAIR | Atoms::RECORD).holds(common) {
            return !common.is_empty();
        }
        let records = match (self.detail(Atoms::RECORD), other.detail(Atoms::RECORD)) {
            (Some(Detail::Records(a)), Some(Detail::Records(b))) => !record::meet(a, b).is_empty(),
            _ => common.meets(Atoms::RECORD),
        };
        // Each step goes into a finite type on at least one side, unless both are lists.
        let pairs = || match (self.detail(Atoms::PAIR), other.detail(Atoms::PAIR)) {
            (None, _) | (_, None) => true,
            _ if self.is_shared || other.is_shared => true,
            (Some(Detail::List(_)), Some(Detail::List(_))) => self.car().overlaps(&other.car()),
            _ => self.car().overlaps(&other.car()) && self.cdr().overlaps(&other.cdr()),
        };
        records || (common.meets(Atoms::PAIR) && pairs())
    }

    /// Whether a value of this type certainly has the other, as far as its atoms, records and lists go.
    pub(super) fn is_within(&self, other: &Type) -> bool {
        let fits = |wanted: &Detail| match (self.detail(wanted.atom()), wanted) {
            _ if !self.bound().meets(wanted.atom()) => true,
            _ if !self.is_certain() => false,
            (Some(Detail::Records(own)), Detail::Records(wanted)) => record::without(own, wanted).is_empty(),
            (_, Detail::List(item)) => {
                let items = self.only(Atoms::PAIR).list_items();
                items.is_some_and(|(items, is_certain)| is_certain && items.is_within(item))
            }
            (own, _) => own == Some(wanted),
        };
        other.atoms.holds(self.bound()) && other.details().iter().all(fits)
    }

    /// Itself, if it has details and a union with the other has just the same ones. That saves building them again.
    fn outlasting(&self, other: &Type) -> Option<&Type> {
        let is_kept = |detail: &Detail| match (detail, other.detail(detail.atom())) {
            (Detail::Pair(..), _) => {
                !(self.atoms | other.atoms).meets(Atoms::NULL) && !other.atoms.meets(Atoms::PAIR)
            }
            (_, None) => !other.atoms.meets(detail.atom()),
            (_, Some(theirs)) => theirs == detail,
        };
        let has_no_more = other.details().iter().all(|it| self.detail(it.atom()).is_some());
        (self.details.is_some() && has_no_more && self.details().iter().all(is_kept)).then_some(self)
    }

    fn with_details_of(self, other: &Type) -> Type {
        Type {
            size: other.size,
            details: other.details.clone(),
            is_shared: self.is_shared && other.has_contents(),
            ..self
        }
    }

    fn has_contents(&self) -> bool {
        self.details().iter().any(|it| it.atom().meets(Atoms::PAIR | Atoms::VECTOR | Atoms::VALUES))
    }
}

fn join_details(a: &Detail, b: &Detail) -> Option<Detail> {
    match (a, b) {
        _ if a == b => Some(a.clone()),
        (Detail::Vector(a), Detail::Vector(b)) => Some(Detail::Vector(a.join(b).as_part())),
        (Detail::Records(a), Detail::Records(b)) => record::join(a, b).map(Detail::Records),
        (Detail::Procedure(a), Detail::Procedure(b)) => a.join(b).map(Detail::Procedure),
        (Detail::Values(a), Detail::Values(b)) if a.len() == b.len() => {
            Some(Detail::Values(a.iter().zip(b).map(|(a, b)| a.join(b).as_part()).collect()))
        }
        _ => None,
    }
}
