//! Reads from one exception handler, and the code under it, whether a failure of that code is looked for.

use rustc_hash::FxHashSet;

use crate::engine::calls::last_of;
use crate::model::*;

/// How much of the code under a handler is looked at, which keeps nested handlers linear.
const MAX_EXPRESSIONS: usize = 2048;

/// The predicates, besides those of R6RS's i/o conditions, that hold of no wrong call's condition.
const OTHER_OBJECTS: [&str; 7] =
    ["string?", "symbol?", "number?", "integer?", "warning?", "file-error?", "read-error?"];

/// A thunk that runs under a handler.
pub(super) struct Handled<'u> {
    pub(super) thunk: &'u Expr,
    pub(super) trial: Trial,
}

/// One way for a handler to end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    /// It raises an exception, or ends the program with a failure.
    GivesUp,
    False,
    /// Another constant, or a variable such as the condition.
    Answer,
    Other,
}

impl<'u> Handled<'u> {
    /// `taker` is the expression that binds the value of `expr`, or passes it to a procedure.
    pub(super) fn of(expr: &'u Expr, taker: Option<&Expr>) -> Option<Handled<'u>> {
        let (thunk, handler) = match &expr.kind {
            ExprKind::Intrinsic(Intrinsic::Guard, parts) => (parts.first()?, parts.get(1)?),
            ExprKind::Call(parts) if parts.len() > 2 && Control::of(expr) == Some(Control::Catches) => {
                (parts.get(2)?, parts.get(3).or(parts.get(1))?)
            }
            _ => return None,
        };
        let outcomes = outcomes(handler, !matches!(expr.kind, ExprKind::Call(_)));
        let all_are = |wanted| outcomes.iter().all(|it| *it == wanted || *it == Outcome::GivesUp);
        let is_marked = matches!(&thunk.kind, ExprKind::Lambda(clauses)
            if clauses.iter().all(|it| ends_in_marker(&it.body)));
        // The macro goes on with the value, and has `#f` stand for a failure: it tests what the code gives.
        let is_value_wanted =
            !expr.written && taker.is_some_and(|it| it.span == expr.span) && all_are(Outcome::False);
        let trial = match () {
            _ if all_are(Outcome::GivesUp) => Trial::Plain,
            _ if is_marked => Trial::Expected,
            _ if is_value_wanted => Trial::Plain,
            _ if outcomes.contains(&Outcome::Answer) && !outcomes.contains(&Outcome::Other) => {
                Trial::Expected
            }
            _ => Trial::Guarded,
        };
        Some(Handled { thunk, trial })
    }
}

/// The second parameter of the handler of a `guard` raises the exception again.
fn outcomes(handler: &Expr, is_guard: bool) -> Vec<Outcome> {
    let ExprKind::Lambda(clauses) = &handler.kind else { return vec![Outcome::Other] };
    let parameter = |at: usize| clauses.first().filter(|_| is_guard)?.formals.required.get(at).copied();
    let (raised, again) = (parameter(0), parameter(1));
    let lets_faults_by = |test: &Expr| raised.is_some_and(|it| is_false_of_faults(test, it));
    let (mut ends, mut found) = (Vec::from_iter(clauses.iter().map(|it| &it.body)), Vec::new());
    while let Some(end) = ends.pop() {
        let end = last_of(end);
        match &end.kind {
            ExprKind::If(parts) => ends.extend(&parts[if lets_faults_by(&parts[0]) { 2 } else { 1 }..]),
            ExprKind::Or(parts) => ends.extend(parts.iter().filter(|it| !lets_faults_by(it))),
            ExprKind::Call(parts) => match (operator_of(parts), Control::of(end), parts.get(1)) {
                (operator, ..) if operator.is_some() && operator == again => found.push(Outcome::GivesUp),
                (_, Some(Control::Raises), _) => found.push(Outcome::GivesUp),
                (_, Some(Control::Exits), Some(status)) if !is_success(status) => {
                    found.push(Outcome::GivesUp);
                }
                // It probably hands its value to a continuation.
                (Some(operator), _, Some(value)) if !operator.is_global() && parts.len() == 2 => {
                    ends.push(value);
                }
                _ => found.push(Outcome::Other),
            },
            ExprKind::Constant(it) if matches!(it.0.datum(), Datum::Boolean(false)) => {
                found.push(Outcome::False);
            }
            ExprKind::Constant(_) | ExprKind::Variable(_) => found.push(Outcome::Answer),
            _ => found.push(Outcome::Other),
        }
    }
    found
}

/// Whether a test of the raised object wants something that no wrong call raises.
fn is_false_of_faults(test: &Expr, raised: BindingId) -> bool {
    let ExprKind::Call(parts) = &test.kind else { return false };
    let Some(name) = operator_of(parts).and_then(Builtin::of).map(Builtin::name) else { return false };
    let is_raised = |it: &Expr| matches!(it.kind, ExprKind::Variable(id) if id == raised);
    let is_constant = |it: &Expr| matches!(it.kind, ExprKind::Constant(_));
    parts.iter().any(is_raised)
        && match name.as_str() {
            "eq?" | "eqv?" | "equal?" => parts.iter().any(is_constant),
            name => name.starts_with("i/o-") || OTHER_OBJECTS.contains(&name),
        }
}

fn is_success(status: &Expr) -> bool {
    matches!(&status.kind, ExprKind::Constant(it) if it.0.as_count() == Some(0)) || is_true(status)
}

fn is_true(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Constant(it) if matches!(it.0.datum(), Datum::Boolean(true)))
}

/// Whether code drops its value, and ends in something that says that it has not failed as it should.
fn ends_in_marker(body: &Expr) -> bool {
    let end = last_of(body);
    let is_constant = matches!(end.kind, ExprKind::Constant(_)) && !is_true(end);
    is_constant || Control::of(end) == Some(Control::Raises)
}

/// The places in some code whose values decide one of the wanted choices. A test that compares a value wants that value,
/// and no failure.
pub(super) fn judged(body: &Expr, is_wanted: impl Fn(&Expr) -> bool) -> FxHashSet<Span> {
    let mut deciding = Vec::new();
    for choice in bounded(body).filter(|it| is_wanted(it)) {
        if let ExprKind::If(parts) = &choice.kind {
            deciding.extend(bounded(&parts[0]).take(MAX_EXPRESSIONS.saturating_sub(deciding.len())));
        }
    }
    let variable = |it: &&Expr| if let ExprKind::Variable(id) = it.kind { Some(id) } else { None };
    let tested: FxHashSet<BindingId> = deciding.iter().filter_map(variable).collect();
    for block in bounded(body).filter(|_| !tested.is_empty()) {
        let ExprKind::Block(statements) = &block.kind else { continue };
        for Statement { formals, value } in statements {
            if formals.iter().flat_map(Formals::variables).any(|it| tested.contains(&it)) {
                deciding.extend(bounded(value).take(MAX_EXPRESSIONS.saturating_sub(deciding.len())));
            }
        }
    }
    deciding.into_iter().map(|it| it.span).collect()
}

pub(super) fn bounded(expr: &Expr) -> impl Iterator<Item = &Expr> {
    expr.descendants().take(MAX_EXPRESSIONS)
}

/// The variable that a call with these parts calls.
pub(super) fn operator_of(call: &[Expr]) -> Option<BindingId> {
    if let ExprKind::Variable(id) = call.first()?.kind { Some(id) } else { None }
}
