//! The walk before compilation. It finds the variables that need a cell, what each `lambda` captures, and the local
//! procedures that need no closure because every call of them can be a jump.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::tree::{Clause, Formals};
use crate::model::{BindingId, Expr, ExprKind, Statement, with_stack};

#[derive(Default)]
pub(super) struct Usage {
    /// By the address of the binder, for the variables that are not [`Storage::Register`].
    storage: FxHashMap<*const BindingId, Storage>,
    /// By the address of a `lambda`'s clauses.
    free: FxHashMap<*const Clause, Vec<BindingId>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Register,
    /// It is assigned, or mentioned before its definition has run.
    Cell,
    /// It is a procedure, and is only called where the result is that of its own block.
    Label,
}

/// The expressions whose value is that of one and the same outer expression share a number.
type Continuation = u32;

struct Variable {
    /// How many `lambda`s are around its binder.
    depth: usize,
    is_ready: bool,
    needs_cell: bool,
    /// The number of parameters, as long as it is a plain procedure that has only been called with so many operands.
    arity: Option<usize>,
    calls: SmallVec<[Continuation; 4]>,
}

#[derive(Default)]
struct Walk {
    usage: Usage,
    variables: FxHashMap<BindingId, Variable>,
    /// The free variables of the `lambda`s around the expression at hand, outermost first.
    lambdas: Vec<(Vec<BindingId>, FxHashSet<BindingId>)>,
    /// For each continuation, one that is the same: itself, or that of the block which has it as a label's body.
    same: Vec<Continuation>,
}

impl Usage {
    pub(super) fn of(expr: &Expr) -> Usage {
        let mut walk = Walk::default();
        walk.inner(expr);
        walk.usage
    }

    pub(super) fn storage(&self, binder: &BindingId) -> Storage {
        self.storage.get(&std::ptr::from_ref(binder)).copied().unwrap_or(Storage::Register)
    }

    pub(super) fn free(&self, clauses: &[Clause]) -> &[BindingId] {
        self.free.get(&clauses.as_ptr()).map_or(&[], Vec::as_slice)
    }
}

/// The clause of a `lambda` that has just one, with only required parameters.
pub(super) fn plain_clause(expr: &Expr) -> Option<&Clause> {
    let ExprKind::Lambda(clauses) = &expr.kind else { return None };
    let [only] = &clauses[..] else { return None };
    (only.formals.rest.is_none() && only.optional.is_empty()).then_some(only)
}

/// The clause and the operands of `((lambda (name ...) body) operand ...)`.
pub(super) fn as_let(parts: &[Expr]) -> Option<(&Clause, &[Expr])> {
    let (operator, operands) = parts.split_first()?;
    plain_clause(operator).filter(|it| it.formals.required.len() == operands.len()).map(|it| (it, operands))
}

pub(super) fn binders(formals: &Formals) -> impl Iterator<Item = &BindingId> {
    formals.required.iter().chain(&formals.rest)
}

/// In the order of their registers.
pub(super) fn parameters(clause: &Clause) -> impl Iterator<Item = &BindingId> {
    let optional = clause.optional.iter().map(|(binder, _)| binder);
    clause.formals.required.iter().chain(optional).chain(&clause.formals.rest)
}

/// The variable of a definition that has just one.
pub(super) fn sole_binder(statement: &Statement) -> Option<&BindingId> {
    let formals = statement.formals.as_ref()?;
    formals.required.first().filter(|_| formals.required.len() == 1 && formals.rest.is_none())
}

impl Walk {
    fn new_continuation(&mut self) -> Continuation {
        self.same.push(self.same.len() as u32);
        self.same.len() as u32 - 1
    }

    fn representative(&mut self, mut it: Continuation) -> Continuation {
        while self.same[it as usize] != it {
            self.same[it as usize] = self.same[self.same[it as usize] as usize];
            it = self.same[it as usize];
        }
        it
    }

    fn inner(&mut self, expr: &Expr) {
        let own = self.new_continuation();
        self.expr(expr, own);
    }

    fn expr(&mut self, expr: &Expr, next: Continuation) {
        match &expr.kind {
            ExprKind::Unspecified | ExprKind::Constant(_) | ExprKind::Unknown(..) => {}
            ExprKind::Variable(id) | ExprKind::RecordProcedure(id, _) => self.read(*id),
            _ => with_stack(|| self.compound(expr, next)),
        }
    }

    fn compound(&mut self, expr: &Expr, next: Continuation) {
        match &expr.kind {
            ExprKind::Assign(id, value) => {
                self.assign(*id);
                self.inner(value);
            }
            ExprKind::If(parts) => {
                self.inner(&parts[0]);
                parts[1..].iter().for_each(|it| self.expr(it, next));
            }
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                let Some((last, others)) = parts.split_last() else { return };
                others.iter().for_each(|it| self.inner(it));
                self.expr(last, next);
            }
            ExprKind::Case(case) => {
                self.inner(&case.key);
                let bodies = case.clauses.iter().map(|(_, body)| body).chain([&case.otherwise]);
                bodies.for_each(|it| self.expr(it, next));
            }
            ExprKind::Lambda(clauses) => drop(self.lambda(clauses)),
            ExprKind::Call(parts) => self.call(parts, next),
            ExprKind::Block(statements) => self.block(statements, next),
            ExprKind::SyntaxCase(case) => {
                self.inner(&case.subject);
                for clause in &case.clauses {
                    clause.variables.iter().for_each(|it| self.declare(*it, true));
                    clause.fender.iter().for_each(|it| self.inner(it));
                    self.expr(&clause.body, next);
                    clause.variables.iter().for_each(|it| self.close(it));
                }
            }
            ExprKind::Template(template) => {
                template.variables.iter().for_each(|(id, _)| self.read(*id));
                template.holes.iter().for_each(|it| self.inner(it));
            }
            _ => expr.for_each_child(|it| self.inner(it)),
        }
    }

    fn call(&mut self, parts: &[Expr], next: Continuation) {
        parts.iter().skip(1).for_each(|it| self.inner(it));
        if let Some((clause, _)) = as_let(parts) {
            parameters(clause).for_each(|it| self.declare(*it, true));
            self.expr(&clause.body, next);
            return parameters(clause).for_each(|it| self.close(it));
        }
        match parts.first().map(|it| (it, &it.kind)) {
            Some((_, ExprKind::Variable(id))) => {
                let Some(variable) = self.mention(*id) else { return };
                variable.arity = variable.arity.filter(|count| count + 1 == parts.len());
                variable.calls.extend(variable.arity.map(|_| next));
            }
            Some((operator, _)) => self.inner(operator),
            None => {}
        }
    }

    /// Gives the continuation of its bodies.
    fn lambda(&mut self, clauses: &[Clause]) -> Continuation {
        let own = self.new_continuation();
        self.lambdas.push(Default::default());
        for clause in clauses {
            binders(&clause.formals).for_each(|it| self.declare(*it, true));
            clause.optional.iter().for_each(|(it, _)| self.declare(*it, false));
            for (id, default) in &clause.optional {
                default.iter().for_each(|it| self.inner(it));
                self.define(*id);
            }
            self.expr(&clause.body, own);
            parameters(clause).for_each(|it| self.close(it));
        }
        let (free, _) = self.lambdas.pop().unwrap_or_default();
        self.usage.free.insert(clauses.as_ptr(), free);
        own
    }

    fn block(&mut self, statements: &[Statement], next: Continuation) {
        let mut own = Vec::new();
        for binder in statements.iter().filter_map(|it| it.formals.as_ref()).flat_map(binders) {
            if self.variables.contains_key(binder) {
                self.assign(*binder);
            } else {
                self.declare(*binder, false);
                own.push(binder);
            }
        }
        let mut procedures = Vec::new();
        for (index, statement) in statements.iter().enumerate() {
            match (sole_binder(statement), &statement.value.kind, &statement.formals) {
                // It cannot run before it is defined, and finds itself in a register of its own.
                (Some(binder), ExprKind::Lambda(clauses), _) => {
                    let arity = plain_clause(&statement.value).map(|it| it.formals.required.len());
                    self.variables.entry(*binder).and_modify(|it| (it.is_ready, it.arity) = (true, arity));
                    procedures.push((binder, with_stack(|| self.lambda(clauses))));
                }
                (_, _, None) if index + 1 == statements.len() => self.expr(&statement.value, next),
                (_, _, formals) => {
                    self.inner(&statement.value);
                    formals.iter().flat_map(Formals::variables).for_each(|it| self.define(it));
                }
            }
        }
        for (binder, body) in procedures.into_iter().rev() {
            let candidate = self.variables.get_mut(binder).filter(|it| it.arity.is_some() && !it.needs_cell);
            let Some(calls) = candidate.map(|it| std::mem::take(&mut it.calls)) else { continue };
            if calls.into_iter().all(|it| [next, body].contains(&self.representative(it))) {
                self.same[body as usize] = next;
                self.usage.storage.insert(binder, Storage::Label);
            }
        }
        own.into_iter().for_each(|it| self.close(it));
    }

    fn declare(&mut self, id: BindingId, is_ready: bool) {
        let (depth, calls) = (self.lambdas.len(), SmallVec::new());
        self.variables.insert(id, Variable { depth, is_ready, needs_cell: false, arity: None, calls });
    }

    fn define(&mut self, id: BindingId) {
        self.variables.entry(id).and_modify(|it| it.is_ready = true);
    }

    /// Ends the scope of a variable.
    fn close(&mut self, binder: &BindingId) {
        if self.variables.remove(binder).is_some_and(|it| it.needs_cell) {
            self.usage.storage.insert(binder, Storage::Cell);
        }
    }

    fn read(&mut self, id: BindingId) {
        self.mention(id).into_iter().for_each(|it| it.arity = None);
    }

    fn assign(&mut self, id: BindingId) {
        self.mention(id).into_iter().for_each(|it| it.needs_cell = true);
    }

    fn mention(&mut self, id: BindingId) -> Option<&mut Variable> {
        let variable = self.variables.get_mut(&id)?;
        variable.needs_cell |= !variable.is_ready;
        for (free, seen) in self.lambdas.iter_mut().skip(variable.depth).rev() {
            if !seen.insert(id) {
                break;
            }
            free.push(id);
        }
        Some(variable)
    }
}
