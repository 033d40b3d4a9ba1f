//! A unit's core tree as a flat sequence, which is the same for two programs that differ only in the names of their
//! variables and in how their statements are grouped.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;
use scheme_expander::tree::{Constant, Expr, ExprKind, Formals, Intrinsic, Shape, Statement};
use scheme_expander::{BindingId, Name, Unit};

/// Unfolding multiplies code, so the length has a limit of its own.
const MAX_TOKENS: usize = 1 << 22;

/// The definition that is left out, and written in the places of its uses.
#[derive(Clone, Copy)]
pub(super) enum Unfold<'u> {
    Nothing,
    Variable(BindingId, &'u Expr),
    /// A procedure's calls, whose operands are variables. It comes with its parameters and its body.
    Calls(BindingId, &'u [BindingId], &'u Expr),
}

#[derive(PartialEq)]
pub(super) enum Token {
    Open(Discriminant<ExprKind>),
    Close,
    /// A variable of the unit, numbered by its binder.
    Own(usize),
    Imported(BindingId),
    Count(usize),
    Name(Name),
    Atom(String),
    Intrinsic(Intrinsic),
}

/// `None` if it is too long.
pub(super) fn canonical<'u>(unit: &'u Unit, unfold: Unfold<'u>) -> Option<Vec<Token>> {
    let (tokens, numbers, pending) = Default::default();
    let mut writer = Writer { unit, unfold, tokens, numbers, binders: 0, pending };
    writer.block(unit.statements());
    while let Some(step) = writer.pending.pop() {
        match step {
            _ if writer.tokens.len() > MAX_TOKENS => return None,
            Step::Token(token) => writer.tokens.push(token),
            Step::Expr(expr) => writer.expr(expr),
            Step::Datum(datum) => writer.datum(&datum),
        }
    }
    Some(writer.tokens)
}

enum Step<'u> {
    Token(Token),
    Expr(&'u Expr),
    Datum(Constant),
}

struct Writer<'u> {
    unit: &'u Unit,
    unfold: Unfold<'u>,
    tokens: Vec<Token>,
    numbers: FxHashMap<BindingId, usize>,
    binders: usize,
    /// What is still to be written, last first.
    pending: Vec<Step<'u>>,
}

impl<'u> Writer<'u> {
    fn expr(&mut self, expr: &'u Expr) {
        match (&expr.kind, self.unfold) {
            (ExprKind::Block(statements), _) => return self.block(statements),
            (ExprKind::Variable(id), Unfold::Variable(variable, value)) if *id == variable => {
                return self.pending.push(Step::Expr(value));
            }
            (ExprKind::Call(parts), Unfold::Calls(procedure, parameters, body))
                if parts.first().and_then(variable_of) == Some(procedure) =>
            {
                for (parameter, operand) in
                    parameters.iter().zip(parts.iter().skip(1).filter_map(variable_of))
                {
                    let number = self.number(operand);
                    self.numbers.insert(*parameter, number);
                }
                return self.pending.push(Step::Expr(body));
            }
            _ => {}
        }
        let mut steps = vec![Step::Token(Token::Open(discriminant(&expr.kind)))];
        match &expr.kind {
            ExprKind::Constant(datum) => steps.push(Step::Datum(datum.clone())),
            ExprKind::Variable(id) | ExprKind::Assign(id, _) | ExprKind::RecordProcedure(id, _) => {
                let is_own = id.unit() == Some(self.unit.id());
                steps.push(Step::Token(if is_own {
                    Token::Own(self.number(*id))
                } else {
                    Token::Imported(*id)
                }));
            }
            ExprKind::Case(case) => {
                for (data, _) in &case.clauses {
                    steps.extend(data.iter().cloned().map(Step::Datum).chain([Step::Token(Token::Close)]));
                }
            }
            ExprKind::Lambda(clauses) => {
                for clause in clauses.iter() {
                    steps.push(self.bind(&clause.formals));
                    clause.optional.iter().for_each(|(variable, _)| self.renumber(*variable));
                }
            }
            ExprKind::Intrinsic(operation, _) => steps.push(Step::Token(Token::Intrinsic(*operation))),
            ExprKind::Unknown(name, _) => steps.push(Step::Token(Token::Name(name.clone()))),
            _ => {}
        }
        expr.for_each_child(|child| steps.push(Step::Expr(child)));
        self.pending.push(Step::Token(Token::Close));
        self.pending.extend(steps.into_iter().rev());
    }

    /// Variables need no scopes to tell them apart, so a block that is a statement is spliced into its own.
    fn block(&mut self, statements: &'u [Statement]) {
        let left_out = match self.unfold {
            Unfold::Nothing => None,
            Unfold::Variable(id, _) | Unfold::Calls(id, ..) => Some(id),
        };
        let (mut unread, mut steps): (Vec<_>, _) = (statements.iter().rev().collect(), Vec::new());
        while let Some(statement) = unread.pop() {
            match (&statement.formals, &self.unfolded(&statement.value).kind) {
                (Some(formals), _) if formals.variables().any(|it| Some(it) == left_out) => {}
                (Some(formals), _) => steps.extend([self.bind(formals), Step::Expr(&statement.value)]),
                (None, ExprKind::Block(inner)) => unread.extend(inner.iter().rev()),
                (None, _) => steps.push(Step::Expr(&statement.value)),
            }
        }
        if steps.len() != 1 {
            self.tokens.push(Token::Open(discriminant(&ExprKind::Block(Box::default()))));
            self.pending.push(Step::Token(Token::Close));
        }
        self.pending.extend(steps.into_iter().rev());
    }

    /// What stands for a statement's expression, as far as telling a block goes.
    fn unfolded(&mut self, expr: &'u Expr) -> &'u Expr {
        match (&expr.kind, self.unfold) {
            (ExprKind::Variable(id), Unfold::Variable(variable, value)) if *id == variable => value,
            (ExprKind::Call(parts), Unfold::Calls(procedure, _, body))
                if parts.first().and_then(variable_of) == Some(procedure) =>
            {
                // This gives the parameters their numbers.
                self.expr(expr);
                self.pending.pop();
                body
            }
            _ => expr,
        }
    }

    fn datum(&mut self, datum: &Constant) {
        let (opener, items, tail) = match datum.shape() {
            Shape::List(items, tail) => (if tail.is_some() { "(." } else { "(" }, items, tail),
            Shape::Vector(items) => ("#(", items, None),
            atom => return self.tokens.push(Token::Atom(format!("{atom:?}"))),
        };
        self.tokens.push(Token::Atom(opener.into()));
        self.pending.push(Step::Token(Token::Close));
        self.pending.extend(items.into_iter().chain(tail).rev().map(Step::Datum));
    }

    fn bind(&mut self, formals: &Formals) -> Step<'u> {
        formals.variables().for_each(|variable| self.renumber(variable));
        Step::Token(Token::Count(2 * formals.required.len() + usize::from(formals.rest.is_some())))
    }

    /// A binder in unfolded code is met once for each copy, and makes another variable each time.
    fn renumber(&mut self, variable: BindingId) {
        self.binders += 1;
        self.numbers.insert(variable, self.binders);
    }

    fn number(&mut self, variable: BindingId) -> usize {
        if !self.numbers.contains_key(&variable) {
            self.renumber(variable);
        }
        self.numbers.get(&variable).copied().unwrap_or_default()
    }
}

pub(super) fn variable_of(expr: &Expr) -> Option<BindingId> {
    if let ExprKind::Variable(id) = expr.kind { Some(id) } else { None }
}
