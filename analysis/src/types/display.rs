//! Writes types as Scheme data, such as `(-> string (or number #f))`.

use scheme_expander::Arity;

use super::atoms::Atoms;
use super::lattice::{Detail, Type};
use super::procedure::{Parameters, Procedure};
use super::signature::Signature;
use super::term::{Term, VARIABLES};

/// A longer text leaves out its innermost layers.
const MAX_LENGTH: usize = 200;
const MAX_DEPTH: usize = 6;

impl Type {
    /// Whether showing the type tells a reader anything.
    pub(super) fn is_informative(&self) -> bool {
        !self.atoms.is_vague() && !(self.atoms - Atoms::METHODS).is_empty()
    }

    /// The probable type, with as many layers as fit into about `length` bytes.
    pub(super) fn abridged(&self, length: usize) -> String {
        let mut texts = (1..=MAX_DEPTH).rev().map(|depth| self.text(depth));
        texts.find(|text| text.len() <= length).unwrap_or_else(|| self.text(0))
    }

    pub(super) fn shown(&self) -> String {
        self.abridged(MAX_LENGTH)
    }

    fn text(&self, depth: usize) -> String {
        if !self.is_informative() {
            return if self.is_never() { "never" } else { "any" }.into();
        }
        let (mut parts, mut left) = (Vec::new(), self.atoms);
        let inner = |it: &Type| it.text(depth.saturating_sub(1));
        for detail in self.details() {
            match detail {
                Detail::Records(records) => {
                    parts.extend(records.iter().map(|record| record.name.to_string()))
                }
                Detail::Pair(..) | Detail::List(_)
                    if depth == 0 && self.probable().only(Atoms::LIST).list_items().is_some() =>
                {
                    parts.push("list".into());
                    left = left - Atoms::NULL;
                }
                _ if depth == 0 => continue,
                Detail::Pair(..) | Detail::List(_) => match self.list_text(depth) {
                    Some(list) => {
                        parts.push(list);
                        left = left - Atoms::NULL;
                    }
                    None => match [self.car(), self.cdr()] {
                        both if both.iter().any(Type::is_informative) => {
                            parts.push(form("pair-of", both.iter().map(inner)));
                        }
                        _ => continue,
                    },
                },
                Detail::Vector(item) if item.is_informative() => parts.push(form("vector-of", [inner(item)])),
                Detail::Procedure(Procedure::Builtin(signature)) => parts.push(signature.shown(None)),
                Detail::Procedure(Procedure::Clauses(clauses)) => parts.push(alternatives(
                    "case->",
                    clauses
                        .iter()
                        .map(|it| arrow(&it.parameters.map(inner), inner(&it.result), None))
                        .collect(),
                )),
                Detail::Values(values) => parts.push(form("values", values.iter().map(inner))),
                Detail::Vector(_) | Detail::Descriptor(..) => continue,
            }
            left = left - detail.atom();
        }
        if left.meets(Atoms::VALUES) {
            parts.push("(values any ...)".into());
        }
        if left.holds(Atoms::METHODS | Atoms::VECTOR) {
            left = left - Atoms::BYTEVECTOR;
        }
        parts.extend(left.names().into_iter().map(String::from));
        alternatives("or", parts)
    }

    fn list_text(&self, depth: usize) -> Option<String> {
        let list = self.probable().only(Atoms::LIST);
        let (item, _) = list.list_items()?;
        let cells = std::iter::successors(Some(list.clone()), |rest| Some(rest.cdr()))
            .take(list.length().unwrap_or(0));
        let items: Vec<String> = cells.map(|cell| cell.car().text(depth - 1)).collect();
        Some(match items.first() {
            Some(first) if items.iter().any(|it| it != first) => form("list", items),
            _ if item.is_informative() => form("list-of", [item.text(depth - 1)]),
            _ => "list".into(),
        })
    }
}

impl Signature {
    /// The overloads that cover the others, without the arguments that `arity` rules out.
    pub(super) fn shown(&self, arity: Option<Arity>) -> String {
        let covers = |overload, count| {
            arity.is_none_or(|it| it.accepts(count))
                && self.general(count).is_some_and(|it| std::ptr::eq(it, overload))
        };
        let shown =
            self.overloads.iter().filter(|it| (0..=it.arrow.parameters.items.len()).any(|n| covers(*it, n)));
        let text = |it: &super::term::Arrow| arrow(&it.parameters.map(Term::text), it.result.text(), arity);
        alternatives("case->", shown.map(|overload| text(&overload.arrow)).collect())
    }
}

impl Term {
    fn text(&self) -> String {
        match self {
            Term::Named(name, _) => name.to_string(),
            Term::Variable(index) => VARIABLES[*index].into(),
            Term::ListOf(item) => form("list-of", [item.text()]),
            Term::VectorOf(item) => form("vector-of", [item.text()]),
            Term::PairOf(parts) => form("pair-of", parts.iter().map(Term::text)),
            Term::Or(terms) => form("or", terms.iter().map(Term::text)),
            Term::Values(terms) => form("values", terms.iter().map(Term::text)),
            Term::Arrow(it) => arrow(&it.parameters.map(Term::text), it.result.text(), None),
        }
    }
}

fn arrow(parameters: &Parameters<String>, result: String, arity: Option<Arity>) -> String {
    let accepts = |count| arity.is_none_or(|arity| arity.accepts(count));
    let (mut words, end) = (Vec::new(), parameters.items.len());
    for (index, item) in parameters.items.iter().enumerate() {
        if parameters.rest == Some(index) {
            match (index..=end + 2).rfind(|count| accepts(*count)) {
                Some(most) if most <= end + 1 => words.extend((index..most).map(|_| item.clone())),
                _ => words.push(format!("{item} ...")),
            }
        } else if index < parameters.required || parameters.rest.is_some_and(|rest| rest < index) {
            words.push(item.clone());
        } else if (index + 1..=end).any(accepts) {
            words.push(if (0..=index).any(accepts) { format!("[{item}]") } else { item.clone() });
        }
    }
    form("->", words.into_iter().chain([result]))
}

fn alternatives(keyword: &str, mut parts: Vec<String>) -> String {
    parts.dedup();
    if parts.len() == 1 { parts.concat() } else { form(keyword, parts) }
}

fn form(keyword: &str, parts: impl IntoIterator<Item = String>) -> String {
    format!("({})", [keyword.to_owned()].into_iter().chain(parts).collect::<Vec<_>>().join(" "))
}
