//! The types of procedures.

use super::atoms::Atoms;
use super::lattice::{Detail, Type};
use super::signature::Signature;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Procedure {
    Builtin(&'static Signature),
    /// The first that accepts the number of arguments applies.
    Clauses(Box<[Clause]>),
}

/// One way to call a procedure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Clause {
    /// A call fails if an argument is outside what is certain of its parameter.
    pub(super) parameters: Parameters<Type>,
    pub(super) result: Type,
    /// Whether a call may end other than by returning or raising an exception, as through a continuation.
    pub(super) may_escape: bool,
    pub(super) predicate: Option<Box<Predicate>>,
}

/// What a procedure's result tells of its only argument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Predicate {
    /// The argument has this type if the result is true.
    pub(super) implies: Type,
    /// The result is true if the argument has this type.
    pub(super) holds_for: Type,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Parameters<T> {
    pub(super) items: Box<[T]>,
    /// How many of the first items every call passes.
    pub(super) required: usize,
    /// The item that repeats. Those before it that are not required are optional, and those after it come last.
    pub(super) rest: Option<usize>,
}

impl<T> Parameters<T> {
    pub(super) fn exactly(items: impl IntoIterator<Item = T>) -> Parameters<T> {
        let items: Box<[T]> = items.into_iter().collect();
        Parameters { required: items.len(), rest: None, items }
    }

    pub(super) fn any_number_of(item: T) -> Parameters<T> {
        Parameters { items: [item].into(), required: 0, rest: Some(0) }
    }

    pub(super) fn accepts(&self, count: usize) -> bool {
        match self.rest {
            Some(rest) => count >= self.required + (self.items.len() - rest - 1),
            None => (self.required..=self.items.len()).contains(&count),
        }
    }

    /// The parameter that takes one of `count` arguments.
    pub(super) fn at(&self, index: usize, count: usize) -> Option<&T> {
        match self.rest {
            Some(rest) if index >= rest => {
                let from_end = count.saturating_sub(index).max(1);
                self.items.get(self.items.len().saturating_sub(from_end).max(rest))
            }
            _ => self.items.get(index),
        }
    }

    pub(super) fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Parameters<U> {
        Parameters {
            items: self.items.iter().map(convert).collect(),
            required: self.required,
            rest: self.rest,
        }
    }
}

impl Clause {
    /// A clause that returns or raises, and is no predicate.
    pub(super) fn new(parameters: Parameters<Type>, result: Type) -> Clause {
        Clause { parameters, result, may_escape: false, predicate: None }
    }

    pub(super) fn continuation() -> Clause {
        Clause { may_escape: true, ..Clause::new(Parameters::any_number_of(Type::ANY), Type::NEVER) }
    }
}

impl From<Clause> for Type {
    fn from(clause: Clause) -> Type {
        Type::detailed(Detail::Procedure(Procedure::Clauses([clause].into())))
    }
}

impl Procedure {
    /// The clause that judges a call with this many arguments.
    pub(super) fn clause(&self, count: usize) -> Option<&Clause> {
        match self {
            Procedure::Builtin(signature) => signature.general(count).map(|overload| &overload.clause),
            Procedure::Clauses(clauses) => clauses.iter().find(|clause| clause.parameters.accepts(count)),
        }
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = &Clause> {
        let (overloads, clauses) = match self {
            Procedure::Builtin(signature) => (&signature.overloads[..], &[][..]),
            Procedure::Clauses(clauses) => (&[][..], &clauses[..]),
        };
        overloads.iter().map(|overload| &overload.clause).chain(clauses)
    }

    /// The types inside it, which count towards its size.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Type> {
        let clauses = self.clauses().filter(move |_| matches!(self, Procedure::Clauses(_)));
        clauses.flat_map(|clause| clause.parameters.items.iter().chain([&clause.result]))
    }

    pub(super) fn join(&self, other: &Procedure) -> Option<Procedure> {
        let (Procedure::Clauses(a), Procedure::Clauses(b)) = (self, other) else { return None };
        let both = |(a, b): (&Clause, &Clause)| {
            let (p, q) = (&a.parameters, &b.parameters);
            let items = p.items.iter().zip(&q.items).map(|(p, q)| p.join(q).as_part()).collect();
            ((p.items.len(), p.required, p.rest) == (q.items.len(), q.required, q.rest)).then(|| Clause {
                may_escape: a.may_escape || b.may_escape,
                ..Clause::new(Parameters { items, ..*p }, a.result.join(&b.result).as_part())
            })
        };
        (a.len() == b.len())
            .then(|| a.iter().zip(b).map(both).collect::<Option<_>>().map(Procedure::Clauses))?
    }
}

impl Type {
    /// What the value probably is, should it be a procedure.
    pub(super) fn procedure(&self) -> Option<&Procedure> {
        match self.detail(Atoms::PROCEDURE) {
            Some(Detail::Procedure(procedure)) => Some(procedure),
            _ => None,
        }
    }

    /// Whether calling the value certainly calls its [`procedure`](Type::procedure), or fails.
    pub(super) fn is_known_callee(&self) -> bool {
        self.is_certain() && (Atoms::PROCEDURE | Atoms::INERT).holds(self.atoms) && self.procedure().is_some()
    }

    /// The result of calling the value with these arguments, or with any.
    pub(super) fn result(&self, arguments: Option<&[Type]>) -> Type {
        let result = match (self.procedure(), arguments) {
            (None, _) => return Type::ANY,
            (Some(Procedure::Builtin(signature)), Some(arguments)) => signature.result(arguments),
            (Some(procedure), Some(arguments)) => {
                procedure.clause(arguments.len()).map_or(Type::ANY, |clause| clause.result.clone())
            }
            (Some(procedure), None) => procedure.clauses().fold(Type::NEVER, |all, it| all.join(&it.result)),
        };
        if self.is_known_callee() { result } else { result.doubted() }
    }

    /// Whether some call of the value may end other than by returning or raising an exception.
    pub(super) fn may_escape(&self) -> bool {
        let is_safe = |procedure: &Procedure| procedure.clauses().all(|clause| !clause.may_escape);
        !(self.is_known_callee() && self.procedure().is_some_and(is_safe))
    }
}
