//! Compiles the expressions that bind variables: blocks and procedures.

use super::usage::{Storage, binders, parameters, plain_clause, sole_binder};
use super::{Goal, Local, Translator};
use crate::model::{BindingId, Expr, ExprKind, Statement, tree, with_stack};
use crate::sandbox::code::{Clause, Instruction, Register, enter};
use crate::sandbox::value::Value;

impl Translator<'_, '_> {
    /// Binds variables to the values in the registers from `first` on.
    pub(super) fn bind<'b>(&mut self, binders: impl Iterator<Item = &'b BindingId>, first: Register) {
        for (at, binder) in (first..).zip(binders) {
            let needs_cell = self.usage.storage(binder) == Storage::Cell;
            if needs_cell {
                self.emit(Instruction::MakeCell { at });
            }
            self.locals.insert(*binder, if needs_cell { Local::Cell(at) } else { Local::Register(at) });
        }
    }

    pub(super) fn unbind<'b>(&mut self, binders: impl Iterator<Item = &'b BindingId>) {
        for binder in binders {
            self.locals.remove(binder);
        }
    }

    /// The body of a clause whose arguments are in the registers from `first` on.
    pub(super) fn body(&mut self, clause: &tree::Clause, first: Register, goal: Goal) {
        self.bind(parameters(clause), first);
        for (a, (binder, default)) in (first + clause.formals.required.len() as u32..).zip(&clause.optional) {
            let (then, value) = (self.label(), self.take(1));
            self.emit(Instruction::IfPassed { a, then });
            self.or_false(default.as_ref(), Goal::One(value));
            self.store(*binder, value);
            self.place(then);
            self.free = value;
        }
        self.expr(&clause.body, goal);
        self.unbind(parameters(clause));
    }

    /// A clause that is called where it stands. A parameter shares the register of a variable that it is passed.
    pub(super) fn inline(&mut self, clause: &tree::Clause, operands: &[Expr], goal: Goal) {
        for (binder, operand) in parameters(clause).zip(operands) {
            let needs_cell = self.usage.storage(binder) == Storage::Cell;
            let at = if needs_cell { self.copy(operand) } else { self.operand(operand) };
            self.bind([binder].into_iter(), at);
        }
        self.expr(&clause.body, goal);
        self.unbind(parameters(clause));
    }

    /// `own` is a variable that always holds this very procedure.
    pub(super) fn lambda(&mut self, clauses: &[tree::Clause], own: Option<BindingId>, goal: Goal) {
        let free = self.usage.free(clauses).iter().filter_map(|it| Some((*it, *self.locals.get(it)?)));
        let (itself, captured): (Vec<_>, Vec<_>) = free.partition(|(id, _)| Some(*id) == own);
        let (outer, then) = ((self.free, self.registers), self.label());
        self.emit(Instruction::Jump { then });
        self.locals.extend(itself.iter().map(|(id, _)| (*id, Local::Register(0))));
        let compiled: Vec<Clause> = clauses.iter().map(|it| self.clause(it, &captured)).collect();
        (self.free, self.registers) = outer;
        self.place(then);

        let register = |(_, local): &(BindingId, Local)| {
            let (Local::Register(it) | Local::Cell(it) | Local::Label(_, it)) = local;
            *it
        };
        let program = &mut self.machine.program;
        let captures = enter(&mut program.captures, captured.iter().map(register).collect());
        let (first_clause, clauses) = (program.clauses.len() as u32, compiled.len() as u32);
        program.clauses.extend(compiled);
        self.locals.extend(itself.into_iter().chain(captured));
        self.compute(goal, |to| Instruction::Close { to, first_clause, clauses, captures });
    }

    fn clause(&mut self, clause: &tree::Clause, captured: &[(BindingId, Local)]) -> Clause {
        (self.free, self.registers) = (0, 0);
        self.take(1 + parameters(clause).count());
        for (id, outside) in captured {
            let at = self.take(1);
            let is_cell = matches!(outside, Local::Cell(_));
            self.locals.insert(*id, if is_cell { Local::Cell(at) } else { Local::Register(at) });
        }
        let entry = self.here();
        self.body(clause, 1, Goal::Return);
        Clause {
            required: clause.formals.required.len(),
            optional: clause.optional.iter().map(|(id, _)| self.machine.compiler.name_of(*id)).collect(),
            rest: clause.formals.rest.is_some(),
            registers: self.registers as usize,
            entry,
        }
    }

    pub(super) fn block(&mut self, statements: &[Statement], goal: Goal) {
        let (mut own, mut labels) = (Vec::new(), Vec::new());
        for statement in statements {
            for binder in statement.formals.iter().flat_map(binders) {
                // A further definition is an assignment.
                if !self.locals.contains_key(binder) {
                    own.push(binder);
                    labels.extend(self.declare(binder, &statement.value));
                }
            }
        }
        let (steps, last) = match statements.split_last() {
            Some((last, steps)) if last.formals.is_none() => (steps, Some(&last.value)),
            _ => (statements, None),
        };
        let free = self.free;
        for step in steps {
            self.statement(step);
            self.free = free;
        }
        match last {
            Some(last) => self.expr(last, goal),
            None => self.value(Value::Void, goal),
        }
        let end = self.label();
        for (label, first, clause) in labels {
            self.leave(goal, end);
            self.place(label);
            self.body(clause, first, goal);
        }
        self.place(end);
        self.unbind(own.into_iter());
    }

    /// Makes room for a variable of a block. For a label, gives it with its first parameter's register and its clause.
    fn declare<'e>(
        &mut self,
        binder: &BindingId,
        value: &'e Expr,
    ) -> Option<(u32, Register, &'e tree::Clause)> {
        let storage = self.usage.storage(binder);
        if let Some(clause) = plain_clause(value).filter(|_| storage == Storage::Label) {
            let (label, first) = (self.label(), self.take(clause.formals.required.len()));
            self.locals.insert(*binder, Local::Label(label, first));
            return Some((label, first, clause));
        }
        let to = self.take(1);
        if storage == Storage::Cell {
            self.emit(Instruction::Constant { to, value: Value::Undefined });
        }
        self.bind([binder].into_iter(), to);
        None
    }

    fn statement(&mut self, statement: &Statement) {
        let value = &*statement.value;
        match (sole_binder(statement).map(|it| (*it, self.locals.get(it).copied())), &value.kind) {
            (Some((_, Some(Local::Label(..)))), _) => {}
            (Some((id, Some(Local::Register(to)))), ExprKind::Lambda(clauses)) => {
                with_stack(|| self.lambda(clauses, Some(id), Goal::One(to)))
            }
            (Some((id, Some(Local::Register(to)))), _) => match self.at_hand(value) {
                Some(shared) => _ = self.locals.insert(id, Local::Register(shared)),
                None => self.expr(value, Goal::One(to)),
            },
            (Some((id, _)), _) => {
                let from = self.operand(value);
                self.store(id, from);
            }
            (None, ExprKind::Constant(_)) if statement.formals.is_none() => {}
            (None, _) => {
                let at = self.take(1);
                self.expr(value, Goal::All(at));
                let Some(formals) = &statement.formals else { return };
                self.take(formals.required.len());
                let (required, rest) = (formals.required.len() as u32, formals.rest.is_some());
                self.emit(Instruction::Receive { at, required, rest });
                (at..).zip(formals.variables()).for_each(|(from, id)| self.store(id, from));
            }
        }
    }
}
