//! The types of procedures. A parameter's type is what is known of it wherever the procedure can be left without an
//! exception, so a use that some run avoids demands nothing. Such uses give only a probable type.

use scheme_expander::tree::{self, ExprKind};
use scheme_expander::{BindingId, Builtin};

use super::Inferrer;
use super::flow::{Flow, Path, fact_on, merge};
use crate::types::atoms::Atoms;
use crate::types::lattice::{Detail, Type};
use crate::types::procedure::{Clause, Parameters, Predicate, Procedure};

/// Parameters past this many get no type from their uses.
const MAX_PARAMETERS: usize = 16;

/// What is known of a procedure from where it stands.
#[derive(Default)]
pub(super) struct Known {
    /// The types that every call passes, or nothing.
    pub(super) arguments: Vec<Type>,
    pub(super) is_predicate: bool,
    /// The variable that it is defined as.
    pub(super) variable: Option<BindingId>,
    /// Its variable, if it mentions that only in tail calls.
    pub(super) iterates: Option<BindingId>,
}

/// The points so far where a procedure may be left other than by returning or raising an exception.
#[derive(Default)]
pub(super) struct Exits {
    /// As in [`Known`].
    pub(super) iterates: Option<BindingId>,
    parameters: Vec<Parameter>,
    has_any: bool,
}

struct Parameter {
    id: BindingId,
    /// What is certain of it at all the exits.
    at_exits: Type,
    /// What is known of it wherever the procedure calls itself. The first round sees no return from there.
    at_recursion: Type,
}

impl Exits {
    pub(super) fn note_recursion(&mut self, flow: &Flow) {
        for Parameter { id, at_recursion, .. } in self.parameters.iter_mut().filter(|_| !flow.is_dead) {
            *at_recursion = flow.fact(*id).map_or(Type::ANY, |here| at_recursion.join(here));
        }
    }
}

impl<'u> Inferrer<'u> {
    pub(super) fn lambda(&mut self, clauses: &'u [tree::Clause], known: Known) -> Type {
        let mark = self.at.flow.mark();
        let (outer, was_muted) = (self.at.exits.take(), self.at.is_muted);
        self.at.is_muted |= std::mem::take(&mut self.at.flow.is_dead);
        let clauses = clauses.iter().map(|clause| self.maybe(|this| this.clause(clause, &known))).collect();
        (self.at.exits, self.at.is_muted) = (outer, was_muted);
        self.at.flow.forget(mark);
        Type::detailed(Detail::Procedure(Procedure::Clauses(clauses)))
    }

    /// Notes that the current procedure may be left here.
    pub(super) fn may_escape(&mut self) {
        let Some(exits) = self.at.exits.as_mut().filter(|_| !self.at.flow.is_dead) else { return };
        exits.has_any = true;
        for Parameter { id, at_exits, .. } in
            exits.parameters.iter_mut().filter(|it| it.at_exits.atoms != Atoms::ALL)
        {
            *at_exits = self.at.flow.fact(*id).map_or(Type::ANY, |here| at_exits.join(&here.certain()));
        }
    }

    fn clause(&mut self, clause: &'u tree::Clause, known: &Known) -> Clause {
        let tree::Clause { formals, optional, body, .. } = clause;
        let is_passed =
            formals.required.len() == known.arguments.len() && formals.rest.is_none() && optional.is_empty();
        for (index, id) in formals.required.iter().enumerate() {
            self.bind(*id, known.arguments.get(index).filter(|_| is_passed).unwrap_or(&Type::ANY));
        }
        formals.rest.into_iter().for_each(|id| self.bind(id, &Type::list_of(&Type::ANY).shared()));
        let named = formals.required.iter().chain(optional.iter().map(|(id, _)| id));
        let unused = |id: &BindingId| Parameter { id: *id, at_exits: Type::NEVER, at_recursion: Type::NEVER };
        let parameters = named.take(MAX_PARAMETERS).map(unused).collect();
        self.at.exits = Some(Exits { iterates: known.iterates, parameters, has_any: false });
        for (id, default) in optional {
            default.iter().for_each(|default| drop(self.maybe(|this| this.expr(default))));
            self.bind(*id, &Type::ANY);
        }

        let (result, predicate) = match formals.required[..] {
            [subject] if known.is_predicate && formals.rest.is_none() && optional.is_empty() => {
                let test = self.test(body);
                let predicate = predicate(subject, &test.yes, &test.no).filter(|_| !is_passed);
                self.at.flow.follow(merge(test.yes, test.no));
                (test.value, predicate)
            }
            _ => (self.expr(body), None),
        };
        let result = if self.at.flow.is_dead { Type::NEVER } else { result.shared().as_part() };

        let exits = self.at.exits.take().unwrap_or_default();
        let mut used = Vec::with_capacity(exits.parameters.len());
        for (index, parameter) in exits.parameters.into_iter().enumerate() {
            let id = parameter.id;
            let hint = self.hints.remove(&id).filter(Type::is_informative);
            let demand = match self.demand(parameter, exits.has_any) {
                demand if demand == Type::ANY => hint.map_or(demand, |it| it.shared().doubted()),
                // A caller may pass those of `lambda*` by keyword, in any order.
                demand if !optional.is_empty() => demand.doubted(),
                demand => demand,
            };
            let demand = match known.variable {
                Some(own)
                    if demand.atoms - Atoms::METHODS == Atoms::LIST
                        && demand.details().is_empty()
                        && recurs_on_rest(body, own, index, id) =>
                {
                    demand.meet(&Type::list_of(&Type::ANY).join(&Type::of(Atoms::METHODS)).shared())
                }
                _ => demand,
            };
            if demand.is_informative()
                && self.variables.get(&id).is_none_or(|passed| !passed.is_informative())
            {
                self.parameters.insert(id, demand.clone());
            } else {
                self.parameters.remove(&id);
            }
            used.push((id, demand.as_part()));
        }
        let parameters = parameters_of(clause, |id| fact_on(&used, id).cloned().unwrap_or(Type::ANY));
        Clause { parameters, result, may_escape: exits.has_any, predicate }
    }

    /// What the body that has just ended demands of a parameter. What is passed to it takes no part in that.
    fn demand(&self, Parameter { id, at_exits, at_recursion }: Parameter, may_escape: bool) -> Type {
        let on_return =
            self.at.flow.fact(id).filter(|_| !self.at.flow.is_dead).map(|it| it.join(&at_recursion));
        let Some(demand) = on_return.filter(Type::is_informative).map(Type::shared) else { return Type::ANY };
        let at_exits = if may_escape { at_exits.join(&at_recursion.certain()) } else { at_exits };
        if self.variables.get(&id).is_some_and(|passed| *passed != Type::ANY) {
            return demand.doubted();
        }
        match at_exits.is_within(&demand.certain().forgetting(Atoms::PAIR | Atoms::VECTOR)) {
            true => demand,
            false => demand.doubted_within(at_exits.bound()),
        }
    }
}

/// Whether a procedure passes itself a parameter's `cdr` in that parameter's place. That tells a list from a stream.
fn recurs_on_rest(body: &tree::Expr, own: BindingId, index: usize, parameter: BindingId) -> bool {
    let variable = |it: &tree::Expr| if let ExprKind::Variable(id) = it.kind { Some(id) } else { None };
    let is_rest = |operand: &tree::Expr| match &operand.kind {
        ExprKind::Call(parts) if parts.len() == 2 && variable(&parts[1]) == Some(parameter) => {
            let operator = variable(&parts[0]).and_then(Builtin::of);
            operator.is_some_and(|it| matches!(it.name().as_str(), "cdr" | "cddr" | "cdddr" | "cddddr"))
        }
        _ => false,
    };
    body.descendants().any(|it| {
        matches!(&it.kind, ExprKind::Call(parts)
            if parts.first().and_then(variable) == Some(own) && parts.get(index + 1).is_some_and(is_rest))
    })
}

pub(super) fn parameters_of(clause: &tree::Clause, demand: impl Fn(BindingId) -> Type) -> Parameters<Type> {
    let named = clause.formals.required.iter().chain(clause.optional.iter().map(|(id, _)| id));
    let items: Box<[Type]> =
        named.map(|id| demand(*id)).chain(clause.formals.rest.map(|_| Type::ANY)).collect();
    let rest = clause.formals.rest.map(|_| items.len() - 1);
    Parameters { items, required: clause.formals.required.len(), rest }
}

/// What the paths on which a procedure's body is true and false tell of its parameter.
fn predicate(subject: BindingId, yes: &Path, no: &Path) -> Option<Box<Predicate>> {
    let implies = fact_on(yes.as_ref()?, subject)?.clone().shared();
    let otherwise = fact_on(no.as_ref()?, subject).map_or(Atoms::ALL, Type::bound);
    let holds_for = Type::of(implies.atoms - otherwise);
    implies.is_informative().then(|| Box::new(Predicate { implies, holds_for }))
}
