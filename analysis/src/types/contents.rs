//! The types of pairs, lists, vectors and multiple values: how they are made and taken apart.

use super::atoms::Atoms;
use super::lattice::{Detail, Type};

/// More values than this are not told apart.
const MAX_VALUES: usize = 16;

impl Type {
    pub(super) fn pair(car: &Type, cdr: &Type) -> Type {
        let (car, cdr) = (car.single(), cdr.single());
        if car == Type::ANY && cdr == Type::ANY {
            return Type::of(Atoms::PAIR);
        }
        let items = cdr.is_large().then(|| cdr.list_items()).flatten();
        match items {
            Some((items, is_certain)) => {
                let list = Type::detailed(Detail::List(car.join(&items).as_part()));
                if is_certain { list } else { list.shared() }
            }
            None => Type::detailed(Detail::Pair(car.as_part(), cdr.as_part())),
        }
    }

    /// `cons*`
    pub(super) fn chain(items: &[Type], tail: Type) -> Type {
        items.iter().rfold(tail, |rest, item| Type::pair(item, &rest))
    }

    pub(super) fn list_of(item: &Type) -> Type {
        if item.is_never() {
            return Type::of(Atoms::NULL);
        }
        let mut list = Type::detailed(Detail::List(item.single().as_part()));
        list.atoms = Atoms::LIST;
        list
    }

    pub(super) fn vector_of(item: &Type) -> Type {
        match item.single() {
            item if item.atoms.is_vague() => Type::of(Atoms::VECTOR),
            item => Type::detailed(Detail::Vector(item.as_part())),
        }
    }

    pub(super) fn values(values: &[Type]) -> Type {
        match values {
            [only] => only.clone(),
            _ if values.len() > MAX_VALUES => Type::of(Atoms::VALUES),
            _ => Type::detailed(Detail::Values(values.iter().map(Type::as_part).collect())),
        }
    }

    /// The type where one value is taken. What several values turn into there depends on the implementation.
    pub(super) fn single(&self) -> Type {
        if self.is_several() { Type::ANY } else { self.clone() }
    }

    /// Whether it is seen to be no value or several, rather than just not known.
    pub(super) fn is_several(&self) -> bool {
        self.atoms.meets(Atoms::VALUES) && !self.atoms.is_vague()
    }

    /// How many values there are, if that is certain.
    pub(super) fn count(&self) -> Option<usize> {
        match self.detail(Atoms::VALUES) {
            Some(Detail::Values(values)) if self.is_certain() && self.atoms == Atoms::VALUES => {
                Some(values.len())
            }
            // An unspecified result is one value only by the implementation's choice.
            _ => (!self.is_never() && !self.bound().meets(Atoms::VALUES | Atoms::VOID)).then_some(1),
        }
    }

    /// The type of one among `count` values.
    pub(super) fn nth_value(&self, index: usize, count: usize) -> Type {
        match self.detail(Atoms::VALUES) {
            Some(Detail::Values(values)) if values.len() == count && count != 1 => {
                let value = values.get(index).map_or(Type::ANY, Type::clone);
                if self.is_certain() { value.shared() } else { value.doubted() }
            }
            _ if count == 1 || self.is_never() => self.single(),
            _ => Type::ANY,
        }
    }

    /// The type of each of the values, as far as their number is known.
    pub(super) fn each_value(&self) -> Vec<Type> {
        let count =
            if let Some(Detail::Values(values)) = self.detail(Atoms::VALUES) { values.len() } else { 1 };
        (0..count).map(|index| self.nth_value(index, count)).collect()
    }

    /// The `car`, should the value be a pair.
    pub(super) fn car(&self) -> Type {
        self.content(Atoms::PAIR, |detail| match detail {
            Detail::Pair(car, _) | Detail::List(car) => car.clone(),
            _ => Type::ANY,
        })
    }

    pub(super) fn cdr(&self) -> Type {
        self.content(Atoms::PAIR, |detail| match detail {
            Detail::Pair(_, cdr) => cdr.clone(),
            Detail::List(_) if self.atoms == Atoms::LIST => self.probable(),
            Detail::List(item) => Type::list_of(item),
            _ => Type::ANY,
        })
    }

    pub(super) fn vector_item(&self) -> Type {
        self.content(Atoms::VECTOR, |detail| match detail {
            Detail::Vector(item) if !self.bound().meets(Atoms::BYTEVECTOR) => item.clone(),
            _ => Type::ANY,
        })
    }

    /// Any `car` along the chain of pairs that the value may start.
    pub(super) fn list_item(&self) -> Type {
        match self.detail(Atoms::PAIR) {
            Some(Detail::Pair(..)) => self.car().join(&self.cdr().list_item()),
            _ => self.car(),
        }
    }

    /// The type of the items if the value is probably a proper list, and whether that is certain.
    pub(super) fn list_items(&self) -> Option<(Type, bool)> {
        let is_certain = self.is_certain() && !self.is_shared;
        match self.detail(Atoms::PAIR) {
            _ if !Atoms::LIST.holds(self.atoms - Atoms::METHODS) => None,
            Some(Detail::List(item)) => Some((item.clone(), is_certain)),
            Some(Detail::Pair(car, cdr)) => cdr
                .list_items()
                .map(|(items, is_rest_certain)| (car.join(&items), is_certain && is_rest_certain)),
            _ => (!self.atoms.meets(Atoms::PAIR)).then_some((Type::NEVER, is_certain)),
        }
    }

    /// The type with nothing left of what its pairs or its vectors hold, as `kinds` says.
    pub(super) fn forgetting(&self, kinds: Atoms) -> Type {
        let is_affected = |it: &Detail| it.atom().meets(kinds | Atoms::PAIR | Atoms::VECTOR);
        if kinds.is_empty() || !self.details().iter().any(is_affected) {
            return self.clone();
        }
        let forget = |detail: &Detail| match detail {
            _ if kinds.meets(detail.atom()) => None,
            Detail::Pair(car, cdr) => Some(Detail::Pair(car.forgetting(kinds), cdr.forgetting(kinds))),
            Detail::List(item) => Some(Detail::List(item.forgetting(kinds))),
            Detail::Vector(item) => Some(Detail::Vector(item.forgetting(kinds))),
            _ => Some(detail.clone()),
        };
        self.with_details(self.details().iter().filter_map(forget).collect())
    }

    /// What is known of the pairs of a union. Lists of different lengths become a list of any length, so that loops
    /// reach a fixed point.
    pub(super) fn join_pairs(&self, other: &Type, is_shared: &mut bool) -> Option<Detail> {
        let sides = [self, other].map(|side| side.probable().only(Atoms::LIST));
        let may_be_empty = (self.atoms | other.atoms).meets(Atoms::NULL);
        let has_one_length =
            !may_be_empty && sides[0].length().is_some_and(|it| Some(it) == sides[1].length());
        if !has_one_length
            && sides.iter().all(|side| !side.is_never())
            && let [Some((a, is_a_certain)), Some((b, is_b_certain))] = sides.each_ref().map(Type::list_items)
        {
            *is_shared |= !is_a_certain || !is_b_certain;
            return Some(Detail::List(a.join(&b).as_part()));
        }
        let [a, b] = &sides;
        match (a.detail(Atoms::PAIR), b.detail(Atoms::PAIR)) {
            (Some(_), Some(_)) => {
                Some(Detail::Pair(a.car().join(&b.car()).as_part(), a.cdr().join(&b.cdr()).as_part()))
            }
            (Some(only), None) => (!b.atoms.meets(Atoms::PAIR)).then(|| only.clone()),
            (None, only) => only.filter(|_| !a.atoms.meets(Atoms::PAIR)).cloned(),
        }
    }

    /// The length that the value probably has, as a list.
    pub(super) fn length(&self) -> Option<usize> {
        match self.detail(Atoms::PAIR) {
            Some(Detail::Pair(_, cdr)) if self.atoms == Atoms::PAIR => Some(cdr.length()? + 1),
            _ => (self.atoms == Atoms::NULL).then_some(0),
        }
    }

    fn content(&self, atom: Atoms, part: impl FnOnce(&Detail) -> Type) -> Type {
        match self.detail(atom) {
            Some(detail) if self.is_shared || !self.is_certain() => part(detail).doubted(),
            Some(detail) => part(detail),
            None if self.bound().meets(atom | Atoms::METHODS | Atoms::BYTEVECTOR) => Type::ANY,
            None => Type::NEVER,
        }
    }
}
