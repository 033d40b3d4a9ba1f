//! Calls: their results, what they tell of their arguments, and whether they must fail.

use scheme_expander::tree::{Expr, ExprKind, Shape};
use smallvec::SmallVec;

use super::Inferrer;
use super::flow::Test;
use super::lambda::Known;
use crate::types::atoms::Atoms;
use crate::types::format::{basic_misfit, misfit};
use crate::types::lattice::Type;
use crate::types::procedure::{Clause, Procedure};
use crate::types::report::Fault;
use crate::types::signature::{Note, Signature};

/// The kinds that have one value each.
const SINGLETONS: [Atoms; 4] = [Atoms::TRUE, Atoms::FALSE, Atoms::NULL, Atoms::EOF];

struct Call<'u, 'a> {
    operator: &'u Expr,
    operands: &'u [Expr],
    callee: &'a Type,
    arguments: &'a [Type],
    /// The callee's probable clause for that many arguments.
    clause: Option<&'a Clause>,
}

impl<'u> Inferrer<'u> {
    /// Moves past a call. The paths that it gives start after it.
    pub(super) fn call(&mut self, expr: &'u Expr, parts: &'u [Expr]) -> Test {
        let [operator, operands @ ..] = parts else { return Test::of(Type::ANY, None) };
        let was_muted = self.at.is_muted;
        self.at.is_muted |= self.may_take_data(operator);
        let arguments = &self.arguments(self.signature_of(operator), operands);
        let callee = &match &operator.kind {
            ExprKind::Lambda(_) => self.called_with(operator, arguments.to_vec()),
            ExprKind::Variable(id) if !id.is_global() => {
                self.pass_to_loop(*id, arguments);
                self.expr(operator)
            }
            _ => self.expr(operator).single(),
        };
        self.at.is_muted = was_muted;
        if callee.is_never() || arguments.iter().any(Type::is_never) {
            self.faults.set(expr, Vec::new());
            return Test::of(Type::NEVER, None);
        }
        let clause = callee.procedure().and_then(|it| it.clause(arguments.len()));
        let call = Call { operator, operands, callee, arguments, clause };
        // Most calls pass just what their procedure takes, and so can neither fail nor tell anything.
        let is_plain = callee.is_known_callee() && self.is_evidently_fine(&call);
        let mut faults = if is_plain { Vec::new() } else { self.faults_of(&call) };
        let fails = !faults.is_empty();
        faults.extend(self.template_fault(&call));
        if let Some(Procedure::Builtin(signature)) = callee.procedure().filter(|_| callee.is_known_callee()) {
            faults.extend(self.callback_faults(signature, operator, operands, arguments));
        }
        let is_reported = !faults.is_empty() && self.is_reported(expr);
        self.faults.set(expr, if is_reported { faults } else { Vec::new() });
        if fails {
            // What follows is judged as if the call were mended, in any way.
            self.may_escape();
            return Test::of(Type::ANY, None);
        }
        if !is_plain {
            self.narrow_by(&call);
        }
        let may_escape = match callee.procedure() {
            _ if !callee.is_known_callee() => true,
            Some(Procedure::Builtin(signature)) => signature.may_escape(arguments),
            _ => clause.is_none_or(|clause| clause.may_escape),
        };
        if may_escape {
            self.may_escape();
        }
        self.outcome(&call)
    }

    pub(super) fn is_builtin_with(&self, operator: &Expr, note: Note) -> bool {
        self.signature_of(operator).is_some_and(|signature| signature.has(note))
    }

    /// Infers operands, which run in any order. Procedures go last, as the others tell what they are called with.
    pub(super) fn arguments(
        &mut self,
        signature: Option<&Signature>,
        operands: &'u [Expr],
    ) -> SmallVec<[Type; 4]> {
        let mut arguments = SmallVec::with_capacity(operands.len());
        let mut paths = Vec::new();
        for operand in operands {
            if matches!(operand.kind, ExprKind::Lambda(_)) {
                arguments.push(Type::of(Atoms::PROCEDURE));
                continue;
            }
            let mark = self.at.flow.mark();
            let value = self.expr(operand);
            arguments.push(if value.is_several() && !self.unit.profile().splicing_values {
                Type::ANY
            } else {
                value
            });
            if operands.len() > 1 && self.at.flow.mark() != mark {
                paths.push(self.at.flow.retreat(mark));
            }
        }
        for (index, operand) in operands.iter().enumerate() {
            let ExprKind::Lambda(clauses) = &operand.kind else { continue };
            let passed =
                signature.and_then(|it| it.callback_arguments(index, &arguments)).unwrap_or_default();
            arguments[index] = self.lambda(clauses, Known { arguments: passed, ..Known::default() });
        }
        paths.into_iter().for_each(|path| self.at.flow.follow_also(path));
        arguments
    }

    fn signature_of(&self, operator: &Expr) -> Option<&'static Signature> {
        let ExprKind::Variable(id) = operator.kind else { return None };
        match self.survey.builtins.get(&id)?.procedure()? {
            Procedure::Builtin(signature) => Some(signature),
            Procedure::Clauses(_) => None,
        }
    }

    /// Whether a call's operands may be no code. A list that starts with a literal is data that lacks its quote, and
    /// in s7 any variable may hold a macro.
    fn may_take_data(&mut self, operator: &Expr) -> bool {
        match operator.kind {
            ExprKind::Variable(id) if self.unit.profile().first_class_macros && id.is_global() => {
                self.variable(id).atoms.is_vague()
            }
            ExprKind::Variable(_) | ExprKind::Lambda(_) => false,
            _ => starts_with_literal(operator),
        }
    }

    fn callable(&self) -> Atoms {
        if self.unit.profile().applicable_sequences { Atoms::ALL - Atoms::INERT } else { Atoms::PROCEDURE }
    }

    /// The operands that certainly meet a certain parameter, with their types and the parameters'. In s7, an operand
    /// that gives several values moves the later ones along.
    fn placed<'a>(
        &self,
        call: &Call<'u, 'a>,
    ) -> impl Iterator<Item = (&'u Expr, &'a Type, &'a Type)> + use<'u, 'a> {
        let (count, parameters) = (call.arguments.len(), call.clause.map(|it| &it.parameters));
        let may_shift = self.unit.profile().splicing_values
            && parameters
                .is_some_and(|it| it.accepts(count + 1) && it.items.windows(2).any(|two| two[0] != two[1]));
        let stays = move |(operand, argument): &(&Expr, &Type)| {
            let is_atom = matches!(operand.kind, ExprKind::Variable(_) | ExprKind::Constant(_));
            !argument.is_several() && (!may_shift || is_atom || !argument.bound().meets(Atoms::VALUES))
        };
        let placed = call.operands.iter().zip(call.arguments).take_while(stays).enumerate();
        placed.filter_map(move |(index, (operand, argument))| {
            Some((operand, argument, parameters?.at(index, count)?))
        })
    }

    fn is_evidently_fine(&self, call: &Call<'u, '_>) -> bool {
        let (Some(clause), count) = (call.clause, call.arguments.len()) else { return false };
        call.arguments.iter().enumerate().all(|(index, found)| {
            let fits = |wanted: &Type| wanted.details().is_empty() && wanted.atoms.holds(found.bound());
            clause.parameters.at(index, count).is_some_and(fits)
        })
    }

    fn faults_of(&self, call: &Call<'u, '_>) -> Vec<(&'u Expr, Fault<'u>)> {
        if !call.callee.bound().meets(self.callable()) {
            return vec![(call.operator, Fault::Operator(call.callee.certain()))];
        }
        let wrong = self
            .placed(call)
            .filter(|(_, found, wanted)| call.callee.is_known_callee() && !found.overlaps(wanted));
        let fault = |(operand, found, wanted): (_, &Type, &Type)| {
            (
                operand,
                Fault::Argument { operator: call.operator, wanted: wanted.clone(), found: found.certain() },
            )
        };
        wrong.map(fault).collect()
    }

    fn template_fault(&self, call: &Call<'u, '_>) -> Option<(&'u Expr, Fault<'u>)> {
        let Some(Procedure::Builtin(signature)) = call.callee.procedure() else { return None };
        let template = |index: usize| {
            let ExprKind::Constant(constant) = &call.operands.get(index)?.kind else { return None };
            if let Shape::String(text) = constant.shape() { Some(text) } else { None }
        };
        if signature.has(Note::FormatsBasic) {
            let misfit = basic_misfit(template(0)?, call.operands.len() - 1).filter(|_| !is_spliced(call));
            return Some((call.operands.first()?, Fault::Template(misfit?)));
        }
        let place =
            signature.notes().find_map(|note| if let Note::Formats(it) = note { Some(it) } else { None })?;
        let first = call.arguments.first()?;
        let index = match place {
            Some(index) => index,
            None if template(0).is_some() => 0,
            None if !first.bound().meets(Atoms::STRING) => 1,
            // A string with no directive may as well be the argument of a template that is not written here.
            None => Some(1)
                .filter(|_| first.atoms.is_vague() && template(1).is_some_and(|it| it.contains('~')))?,
        };
        let arguments = call.arguments.get(index + 1..).filter(|_| !is_spliced(call))?;
        // Another implementation's procedure of that name may use another notation.
        let template = template(index).filter(|it| call.callee.is_certain() || it.contains('~'))?;
        Some((call.operands.get(index)?, Fault::Template(misfit(template, arguments)?)))
    }

    /// A call that has returned had a procedure, and arguments that it accepts.
    fn narrow_by(&mut self, call: &Call<'u, '_>) {
        if let Some(id) = self.subject(call.operator).filter(|_| call.callee.procedure().is_none()) {
            let callable = Type::of(Atoms::PROCEDURE).doubted_within(self.callable());
            self.at.flow.learn(id, call.callee.meet(&callable));
        }
        for (operand, argument, wanted) in
            self.placed(call).filter(|(_, found, wanted)| wanted.is_informative() && !found.is_within(wanted))
        {
            let Some(id) = self.subject(operand) else { continue };
            let known = self.at.flow.fact(id).unwrap_or(argument);
            let narrowed = match call.callee.is_known_callee() {
                true => known.meet(wanted),
                false => known.meet(&wanted.clone().doubted()),
            };
            if !narrowed.is_never() && narrowed != *known {
                if *known == Type::ANY {
                    self.hint(id, wanted.probable());
                }
                self.at.flow.learn(id, narrowed);
            }
        }
    }

    fn outcome(&self, call: &Call) -> Test {
        if is_spliced(call) {
            return Test::of(call.callee.result(None), None);
        }
        let value = call.callee.result(Some(call.arguments));
        match (call.operands, call.arguments, call.clause.and_then(|it| it.predicate.as_deref())) {
            ([operand], [argument], Some(predicate)) if call.callee.is_known_callee() => {
                let (yes, no) = (argument.meet(&predicate.implies), argument.without(&predicate.holds_for));
                // A program's own predicate may stand for a wider type than it tests for in this configuration.
                let is_own = self.signature_of(call.operator).is_none();
                let no = if is_own && no.atoms.is_vague() { argument.clone() } else { no };
                let test = Test::splitting(self.subject(operand), yes, no);
                if Atoms::BOOLEAN.holds(value.bound()) { test } else { Test { value, ..test } }
            }
            ([operand], [argument], Some(predicate)) => {
                let yes = argument.meet(&predicate.implies.clone().doubted());
                Test { value, ..Test::splitting(self.subject(operand), yes, argument.clone()) }
            }
            ([a, b], [x, y], _) if self.is_builtin_with(call.operator, Note::Same) => {
                let (operand, own, other) = if self.subject(a).is_some() { (a, x, y) } else { (b, y, x) };
                // Some implementations take numbers or sequences of different kinds to be the same.
                let close = [Atoms::NUMBER, Atoms::VECTOR | Atoms::BYTEVECTOR].into_iter();
                let kinds =
                    close.filter(|it| other.bound().meets(*it)).fold(other.bound(), |all, it| all | it);
                let is_singleton = SINGLETONS.contains(&other.bound());
                let no = if is_singleton { own.only(Atoms::ALL - other.bound()) } else { own.clone() };
                Test::splitting(self.subject(operand), own.only(kinds), no)
            }
            _ => Test::of(value, None),
        }
    }
}

fn starts_with_literal(operator: &Expr) -> bool {
    let inner = if let ExprKind::Call(parts) = &operator.kind { parts.first() } else { None };
    matches!(inner.unwrap_or(operator).kind, ExprKind::Constant(_))
}

/// Whether an operand is seen to give several values, which s7 passes as several arguments.
fn is_spliced(call: &Call) -> bool {
    call.arguments.iter().any(Type::is_several)
}
