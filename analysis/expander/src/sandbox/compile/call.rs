//! Compiles calls. Those of labels are jumps, and the commonest primitives have instructions of their own.

use super::usage::as_let;
use super::{Goal, Local, Source, Translator};
use crate::model::{Builtin, Expr, ExprKind};
use crate::sandbox::code::{Address, Instruction, Register};
use crate::sandbox::primitives::Primitive;
use crate::sandbox::value::Value;

impl Translator<'_, '_> {
    pub(super) fn call(&mut self, parts: &[Expr], goal: Goal) {
        let Some((operator, operands)) = parts.split_first() else { return self.unsupported("()") };
        if let Some((clause, operands)) = as_let(parts) {
            return self.inline(clause, operands, goal);
        }
        if let ExprKind::Variable(id) = operator.kind
            && let Some(&Local::Label(label, first)) = self.locals.get(&id)
        {
            return self.jump(label, first, operands);
        }
        match self.primitive(operator) {
            Some(primitive) => self.call_primitive(primitive, operands, goal),
            None => {
                let at = self.free;
                self.copy_all(parts);
                self.call_at(at, operands.len(), goal);
            }
        }
    }

    /// The primitive that an expression always gives.
    pub(super) fn primitive(&mut self, expr: &Expr) -> Option<&'static Primitive> {
        let ExprKind::Variable(id) = expr.kind else { return None };
        match self.source_of(Builtin::of(id)?) {
            Source::Value(Value::Primitive(primitive)) => Some(primitive),
            _ => None,
        }
    }

    pub(super) fn call_primitive(&mut self, primitive: &'static Primitive, operands: &[Expr], goal: Goal) {
        let (to, wanted) = self.result(goal);
        match operands {
            [a] if primitive.accepts(1) => match (primitive.full_name(), self.operand(a)) {
                ("car", a) => self.compute(goal, |to| Instruction::Car { to, a, primitive }),
                ("cdr", a) => self.compute(goal, |to| Instruction::Cdr { to, a, primitive }),
                (_, a) => self.emit(Instruction::Unary { to, wanted, a, primitive }),
            },
            [a, b] if primitive.accepts(2) => match (primitive.full_name(), self.operand(a), self.operand(b))
            {
                ("cons", a, b) => self.compute(goal, |to| Instruction::Cons { to, a, b }),
                ("+", a, b) => self.compute(goal, |to| Instruction::Add { to, a, b, primitive }),
                ("-", a, b) => self.compute(goal, |to| Instruction::Subtract { to, a, b, primitive }),
                ("vector-ref", a, b) => {
                    self.compute(goal, |to| Instruction::VectorRef { to, a, b, primitive })
                }
                (_, a, b) => self.emit(Instruction::Binary { to, wanted, a, b, primitive }),
            },
            _ => {
                let at = self.take(1);
                self.value(Value::Primitive(primitive), Goal::One(at));
                self.copy_all(operands);
                self.call_at(at, operands.len(), goal);
            }
        }
    }

    fn call_at(&mut self, at: Register, count: usize, goal: Goal) {
        let (to, wanted) = self.result(goal);
        self.emit(Instruction::Call { to, wanted, at, count: count as u32 });
    }

    /// Puts the values in the next free registers.
    fn copy_all(&mut self, mut exprs: &[Expr]) {
        while let [first, rest @ ..] = exprs {
            exprs = rest;
            let Some((a, b)) = self.at_hand(first).zip(rest.first().and_then(|it| self.at_hand(it))) else {
                self.copy(first);
                continue;
            };
            let to = self.take(2);
            self.emit(Instruction::MoveTwo { to, a, b });
            exprs = &rest[1..];
        }
    }

    /// A parameter keeps its old value until every operand has been evaluated.
    fn jump(&mut self, then: Address, first: Register, operands: &[Expr]) {
        let parameters = first..first + operands.len() as Register;
        let mut moves = Vec::new();
        for (to, operand) in parameters.clone().zip(operands) {
            if to + 1 == parameters.end {
                self.expr(operand, Goal::One(to));
                continue;
            }
            let from = self.operand(operand);
            moves
                .push((to, if from != to && parameters.contains(&from) { self.copy(operand) } else { from }));
        }
        moves.into_iter().for_each(|(to, from)| self.deliver(from, Goal::One(to)));
        self.emit(Instruction::Repeat { then });
    }
}
