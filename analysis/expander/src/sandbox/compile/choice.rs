//! Compiles the expressions that choose a path.

use std::cmp::Ordering;
use std::rc::Rc;

use super::{Goal, Translator};
use crate::model::{Expr, ExprKind, tree, with_stack};
use crate::sandbox::code::{Address, Instruction, enter};
use crate::sandbox::machine::Outcome;
use crate::sandbox::value::{FALSE, TRUE};

impl Translator<'_, '_> {
    pub(super) fn conditional(&mut self, [test, yes, no]: &[Expr; 3], goal: Goal) {
        let (otherwise, end) = (self.label(), self.label());
        self.branch(test, false, otherwise);
        self.expr(yes, goal);
        self.leave(goal, end);
        self.place(otherwise);
        self.expr(no, goal);
        self.place(end);
    }

    pub(super) fn conjunction(&mut self, parts: &[Expr], goal: Goal) {
        let Some((last, others)) = parts.split_last() else { return self.value(TRUE, goal) };
        let (failed, end) = (self.label(), self.label());
        others.iter().for_each(|it| self.branch(it, false, failed));
        self.expr(last, goal);
        self.leave(goal, end);
        self.place(failed);
        self.value(FALSE, goal);
        self.place(end);
    }

    pub(super) fn disjunction(&mut self, parts: &[Expr], goal: Goal) {
        let Some((last, others)) = parts.split_last() else { return self.value(FALSE, goal) };
        let (found, end, a) = (self.label(), self.label(), self.take(1));
        for part in others {
            self.expr(part, Goal::One(a));
            self.emit(Instruction::IfTrue { a, when: true, then: found });
        }
        self.expr(last, goal);
        self.leave(goal, end);
        self.place(found);
        self.deliver(a, goal);
        self.place(end);
    }

    pub(super) fn case(&mut self, case: &tree::Case, goal: Goal) {
        let (a, end) = (self.operand(&case.key), self.label());
        for (data, body) in &case.clauses {
            let machine = &mut *self.machine;
            let data: Outcome<_> =
                data.iter().map(|it| machine.constant(&it.0).map(|it| machine.root(it))).collect();
            let then = self.label();
            match data {
                Ok(data) => {
                    let data = enter(&mut self.machine.program.data, data);
                    self.emit(Instruction::UnlessAmong { a, data, then });
                }
                Err(stop) => self.fail_with(*stop),
            }
            self.expr(body, goal);
            self.leave(goal, end);
            self.place(then);
        }
        self.expr(&case.otherwise, goal);
        self.place(end);
    }

    pub(super) fn syntax_case(&mut self, case: &tree::SyntaxCase, goal: Goal) {
        let (a, end) = (self.operand(&case.subject), self.label());
        for clause in &case.clauses {
            let pattern =
                enter(&mut self.machine.program.patterns, Rc::new((clause.pattern.clone(), case.scope)));
            let (first, then) = (self.take(clause.variables.len()), self.label());
            self.emit(Instruction::UnlessMatches { a, pattern, first, then });
            self.bind(clause.variables.iter(), first);
            clause.fender.iter().for_each(|it| self.branch(it, false, then));
            self.expr(&clause.body, goal);
            self.leave(goal, end);
            self.place(then);
            self.unbind(clause.variables.iter());
            self.free = first;
        }
        self.emit(Instruction::Reject { a });
        self.place(end);
    }

    /// Jumps to `then` if the truth of the test is `when`.
    fn branch(&mut self, test: &Expr, when: bool, then: Address) {
        let free = self.free;
        with_stack(|| match &test.kind {
            ExprKind::And(parts) if !parts.is_empty() => self.branch_on_parts(parts, false, when, then),
            ExprKind::Or(parts) if !parts.is_empty() => self.branch_on_parts(parts, true, when, then),
            _ => self.branch_on_value(test, when, then),
        });
        self.free = free;
    }

    /// The first part whose truth is `decisive` decides, or else the last.
    fn branch_on_parts(&mut self, parts: &[Expr], decisive: bool, when: bool, then: Address) {
        let Some((last, others)) = parts.split_last() else { return };
        let after = self.label();
        others.iter().for_each(|it| self.branch(it, decisive, if decisive == when { then } else { after }));
        self.branch(last, when, then);
        self.place(after);
    }

    fn branch_on_value(&mut self, test: &Expr, when: bool, then: Address) {
        let parts = if let ExprKind::Call(parts) = &test.kind { &parts[..] } else { &[] };
        let primitive = parts.first().and_then(|it| self.primitive(it));
        let name = primitive.map(|it| it.full_name());
        if let (Some(primitive), Some(order), [_, a, b]) = (primitive, name.and_then(order_of), parts) {
            let (a, b) = (self.operand(a), self.operand(b));
            return self.emit(Instruction::IfOrdered { a, b, order, when, then, primitive });
        }
        let instruction = match (name, parts) {
            (Some("not"), [_, a]) => return self.branch(a, !when, then),
            (Some("null?"), [_, a]) => Instruction::IfNull { a: self.operand(a), when, then },
            (Some("pair?"), [_, a]) => Instruction::IfPair { a: self.operand(a), when, then },
            (Some("eq?"), [_, a, b]) => {
                Instruction::IfEqv { a: self.operand(a), b: self.operand(b), when, then }
            }
            _ => Instruction::IfTrue { a: self.operand(test), when, then },
        };
        self.emit(instruction);
    }
}

/// What a primitive that compares numbers asks of them.
fn order_of(primitive: &str) -> Option<(Ordering, bool)> {
    Some(match primitive {
        "<" => (Ordering::Less, true),
        "=" => (Ordering::Equal, true),
        ">" => (Ordering::Greater, true),
        "<=" => (Ordering::Greater, false),
        ">=" => (Ordering::Less, false),
        _ => return None,
    })
}
