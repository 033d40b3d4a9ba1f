//! Checks the numbers of values that reach a receiver, and of the arguments that a built-in passes to a procedure.

use scheme_dialects::{Conformance, Signatures};
use scheme_expander::tree::{self, Expr, ExprKind, Formals};

use super::Inferrer;
use crate::types::atoms::Atoms;
use crate::types::lattice::Type;
use crate::types::procedure::{Clause, Procedure};
use crate::types::report::Fault;
use crate::types::signature::{Note, Signature};

impl<'u> Inferrer<'u> {
    pub(super) fn check_values(&mut self, formals: &Formals, expr: &'u Expr, found: &Type) {
        let (profile, wanted, takes_more) =
            (self.unit.profile(), formals.required.len(), formals.rest.is_some());
        // Some implementations let one variable take the first of several values, or all of them.
        let is_lenient = wanted == 1 && !takes_more && profile.conformance != Conformance::Enforced;
        let misfit = found.count().filter(|found| *found < wanted || (*found > wanted && !takes_more));
        let misfit = misfit.filter(|_| !is_lenient && !profile.splicing_values && self.is_reported(expr));
        self.faults.set_values(expr, misfit.map(|found| Fault::Values { wanted, takes_more, found }));
    }

    /// The operands of a built-in's call that it cannot call as it will.
    pub(super) fn callback_faults(
        &self,
        signature: &Signature,
        operator: &'u Expr,
        operands: &'u [Expr],
        arguments: &[Type],
    ) -> Vec<(&'u Expr, Fault<'u>)> {
        let fault = |(index, (operand, argument)): (usize, (&'u Expr, &Type))| {
            let callback = argument.procedure().filter(|_| argument.is_known_callee())?;
            let passed = signature.callback_count(index, arguments)?;
            // Nothing is called for an empty list, and in s7 an operand may stand for several.
            let is_unsure = |it: &Type| {
                it.bound() == Atoms::NULL || (self.unit.profile().splicing_values && it.is_several())
            };
            if !refuses(callback, passed) || arguments.iter().any(is_unsure) {
                return None;
            }
            // A macro such as `receive` builds both procedures, around an expression that the user wrote.
            if let (false, 1, [producer, _]) = (operand.written, index, operands)
                && signature.has(Note::Receives)
                && let (Some(producer), Some(consumer)) = (only_clause(producer), only_clause(operand))
            {
                let (wanted, takes_more) = (consumer.formals.required.len(), consumer.formals.rest.is_some());
                return Some((&producer.body, Fault::Values { wanted, takes_more, found: passed }));
            }
            Some((operand, Fault::Callback { operator, passed }))
        };
        operands.iter().zip(arguments).enumerate().filter_map(fault).collect()
    }
}

fn refuses(procedure: &Procedure, count: usize) -> bool {
    // Optional parameters may be passed with keywords, which count as arguments too.
    let takes_keywords = |Clause { parameters, .. }: &Clause| {
        parameters.required < parameters.items.len() && parameters.required <= count
    };
    procedure.clause(count).is_none()
        && match procedure {
            Procedure::Builtin(signature) => signature.reading == Signatures::Exact,
            Procedure::Clauses(clauses) => !clauses.iter().any(takes_keywords),
        }
}

fn only_clause(procedure: &Expr) -> Option<&tree::Clause> {
    match &procedure.kind {
        ExprKind::Lambda(clauses) if clauses.len() == 1 => clauses.first(),
        _ => None,
    }
}
