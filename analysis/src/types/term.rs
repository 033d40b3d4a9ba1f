//! The notation of the signature tables: types that may hold variables.

use scheme_document::Node;

use super::atoms::Atoms;
use super::lattice::Type;
use super::procedure::{Clause, Parameters};

/// What the variables `a`, `b` and `c` stand for in one call.
pub(super) type Substitution = [Type; VARIABLES.len()];

pub(super) const VARIABLES: [&str; 3] = ["a", "b", "c"];

#[derive(Debug)]
pub(super) enum Term {
    Named(Box<str>, Type),
    Variable(usize),
    ListOf(Box<Term>),
    VectorOf(Box<Term>),
    PairOf(Box<[Term; 2]>),
    Or(Box<[Term]>),
    Values(Box<[Term]>),
    Arrow(Box<Arrow>),
}

#[derive(Debug)]
pub(super) struct Arrow {
    pub(super) parameters: Parameters<Term>,
    pub(super) result: Term,
}

impl Arrow {
    /// Reads what follows `->`.
    pub(super) fn parse(nodes: &[Node<'_>]) -> Option<Arrow> {
        let (result, nodes) = nodes.split_last()?;
        let (mut items, mut optional, mut rest) = (Vec::new(), None, None);
        for node in nodes {
            if node.text() == "..." {
                rest = Some(items.len().checked_sub(1)?);
            } else if node.text().starts_with('[') {
                optional.get_or_insert(items.len());
                items.push(Term::parse(node.children().next()?)?);
            } else {
                items.push(Term::parse(*node)?);
            }
        }
        let required = optional.or(rest).unwrap_or(items.len());
        Some(Arrow {
            parameters: Parameters { items: items.into(), required, rest },
            result: Term::parse(*result)?,
        })
    }
}

impl Term {
    pub(super) fn parse(node: Node<'_>) -> Option<Term> {
        if node.is_atom() {
            return Term::named(node.text());
        }
        let operands: Vec<Node> = node.children().skip(1).collect();
        let terms = || operands.iter().copied().map(Term::parse).collect::<Option<Box<[Term]>>>();
        Some(match (&*node.head()?, &operands[..]) {
            ("list-of", [item]) => Term::ListOf(Box::new(Term::parse(*item)?)),
            ("vector-of", [item]) => Term::VectorOf(Box::new(Term::parse(*item)?)),
            ("pair-of", _) => Term::PairOf(terms()?.try_into().ok()?),
            ("or", _) => Term::Or(terms()?),
            ("values", _) => Term::Values(terms()?),
            ("->", _) => Term::Arrow(Box::new(Arrow::parse(&operands)?)),
            _ => return None,
        })
    }

    pub(super) fn named(name: &str) -> Option<Term> {
        if let Some(index) = VARIABLES.iter().position(|variable| *variable == name) {
            return Some(Term::Variable(index));
        }
        let named = if name == "list" { Type::list_of(&Type::ANY) } else { Type::of(Atoms::named(name)?) };
        Some(Term::Named(name.into(), named))
    }

    /// What an argument has to be. A list with a variable in it need not be walked to its end.
    pub(super) fn demand(&self) -> Type {
        match self {
            Term::ListOf(item) if item.mentions(&|_| true) => Type::list_of(&Type::ANY).shared(),
            Term::PairOf(parts) => Type::pair(&parts[0].demand(), &parts[1].demand()),
            Term::Arrow(_) => Type::of(Atoms::PROCEDURE),
            _ => self.instantiate(&[const { Type::ANY }; VARIABLES.len()]),
        }
    }

    pub(super) fn instantiate(&self, variables: &Substitution) -> Type {
        let of = |term: &Term| term.instantiate(variables);
        match self {
            Term::Named(_, named) => named.clone(),
            Term::Variable(index) => variables[*index].clone(),
            Term::ListOf(item) => Type::list_of(&of(item)),
            Term::VectorOf(item) => Type::vector_of(&of(item)),
            Term::PairOf(parts) => match parts.each_ref().map(of) {
                [car, cdr] if car.is_never() || cdr.is_never() => Type::NEVER,
                [car, cdr] => Type::pair(&car, &cdr),
            },
            Term::Or(terms) => terms.iter().fold(Type::NEVER, |all, term| all.join(&of(term))),
            Term::Values(terms) => Type::values(&terms.iter().map(of).collect::<Vec<_>>()),
            Term::Arrow(arrow) => {
                Clause { may_escape: true, ..Clause::new(arrow.parameters.map(of), of(&arrow.result)) }.into()
            }
        }
    }

    /// Widens the variables so that the term covers an argument. Procedures are left for later.
    pub(super) fn absorb(&self, argument: &Type, variables: &mut Substitution) {
        match self {
            Term::Variable(index) => variables[*index] = variables[*index].join(argument),
            Term::ListOf(item) if item.mentions(&|_| true) => item.absorb(&argument.list_item(), variables),
            Term::VectorOf(item) => item.absorb(&argument.vector_item(), variables),
            Term::PairOf(parts) => {
                for (part, take) in parts.iter().zip([Type::car, Type::cdr]) {
                    if !matches!(part, Term::Named(..)) {
                        part.absorb(&take(argument), variables);
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether it holds a variable whose index passes the test.
    pub(super) fn mentions(&self, test: &dyn Fn(usize) -> bool) -> bool {
        match self {
            Term::Named(..) => false,
            Term::Variable(index) => test(*index),
            Term::ListOf(item) | Term::VectorOf(item) => item.mentions(test),
            Term::PairOf(terms) => terms.iter().any(|term| term.mentions(test)),
            Term::Or(terms) | Term::Values(terms) => terms.iter().any(|term| term.mentions(test)),
            Term::Arrow(arrow) => {
                arrow.parameters.items.iter().chain([&arrow.result]).any(|it| it.mentions(test))
            }
        }
    }
}
