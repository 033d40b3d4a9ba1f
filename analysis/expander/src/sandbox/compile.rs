//! Turns one top-level expression of the core tree into instructions, when it is first needed.

mod binding;
mod call;
mod choice;
mod usage;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::usage::Usage;
use super::Failure;
use super::code::{Address, Clause, Instruction, Register, Wanted, enter, small_integer};
use super::machine::{Machine, Stop};
use super::primitives;
use super::template::Shape;
use super::value::{Closure, FALSE, Value};
use crate::model::{BindingId, Builtin, Datum, Expr, ExprKind, Name, tree, with_stack};

/// Gives a procedure of no arguments that evaluates `expr`. If `expr` defines a record type with no uid of
/// its own, the type gets `uid`.
pub(super) fn compile(machine: &mut Machine<'_>, expr: &Expr, uid: Option<Name>) -> Closure {
    let (usage, entry) = (&Usage::of(expr), machine.program.instructions.len());
    let (locals, labels) = Default::default();
    let mut translator = Translator { machine, usage, locals, labels, free: 1, registers: 1 };
    match &expr.kind {
        ExprKind::RecordType(record) => translator.record_type(record, uid, Goal::Return),
        _ => translator.expr(expr, Goal::Return),
    }
    let Translator { machine, labels, registers, .. } = translator;
    let targets = machine.program.instructions[entry..].iter_mut().filter_map(Instruction::target);
    targets.for_each(|target| *target = labels[*target as usize]);
    let (registers, entry) = (registers as usize, entry as Address);
    let clause = Clause { required: 0, optional: Box::default(), rest: false, registers, entry };
    let index = enter(&mut machine.program.clauses, clause);
    Closure { clauses: index..index + 1, captured: Default::default() }
}

struct Translator<'m, 'a> {
    machine: &'m mut Machine<'a>,
    usage: &'m Usage,
    locals: FxHashMap<BindingId, Local>,
    /// The address of each label.
    labels: Vec<Address>,
    /// The first register of the procedure at hand that is not in use, and how many it needs so far.
    free: Register,
    registers: Register,
}

/// Where a local variable is.
#[derive(Clone, Copy)]
enum Local {
    Register(Register),
    Cell(Register),
    /// A procedure that is called by a jump, with the register of its first parameter.
    Label(Address, Register),
}

/// What gives a built-in variable its value.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Value(Value),
    /// Its table defines it in Scheme.
    Variable(BindingId),
    Lacking,
}

/// Where an expression's value goes. A register is written only after all others have been read.
#[derive(Clone, Copy)]
enum Goal {
    Return,
    /// A place that takes one value.
    One(Register),
    /// A place that takes multiple values as they are.
    All(Register),
}

impl Translator<'_, '_> {
    /// Any registers that it takes are free again afterwards.
    fn expr(&mut self, expr: &Expr, goal: Goal) {
        let free = self.free;
        with_stack(|| self.kind(&expr.kind, goal));
        self.free = free;
    }

    fn kind(&mut self, kind: &ExprKind, goal: Goal) {
        match kind {
            ExprKind::Unspecified => self.value(Value::Void, goal),
            ExprKind::Constant(constant) => match self.machine.constant(&constant.0) {
                Ok(value) => self.value(value, goal),
                Err(stop) => self.fail_with(*stop),
            },
            ExprKind::Variable(binding) => self.reference(*binding, goal),
            ExprKind::Assign(binding, value) => self.assign(*binding, value, goal),
            ExprKind::If(parts) => self.conditional(parts, goal),
            ExprKind::And(parts) => self.conjunction(parts, goal),
            ExprKind::Or(parts) => self.disjunction(parts, goal),
            ExprKind::Case(case) => self.case(case, goal),
            ExprKind::Lambda(clauses) => self.lambda(clauses, None, goal),
            ExprKind::Call(parts) => self.call(parts, goal),
            ExprKind::Block(statements) => self.block(statements, goal),
            ExprKind::Intrinsic(intrinsic, operands) => {
                self.call_primitive(primitives::intrinsic(*intrinsic), operands, goal)
            }
            ExprKind::RecordType(record) => self.record_type(record, None, goal),
            ExprKind::RecordProcedure(record, procedure) => {
                let (primitive, detail) = primitives::record_procedure(self.machine, procedure);
                let (a, b) = (self.take(1), self.take(1));
                self.reference(*record, Goal::One(a));
                self.value(detail, Goal::One(b));
                let (to, wanted) = self.result(goal);
                self.emit(Instruction::Binary { to, wanted, a, b, primitive });
            }
            ExprKind::SyntaxCase(case) => self.syntax_case(case, goal),
            ExprKind::Template(template) => self.template(template, goal),
            ExprKind::Unknown(name, _) => self.unsupported(name),
        }
    }

    /// A register that has the expression's value. It may be that of a variable.
    fn operand(&mut self, expr: &Expr) -> Register {
        self.at_hand(expr).unwrap_or_else(|| self.copy(expr))
    }

    /// The same, if that takes no instruction.
    fn at_hand(&self, expr: &Expr) -> Option<Register> {
        match &expr.kind {
            ExprKind::Variable(binding) => match self.locals.get(binding)? {
                Local::Register(register) => Some(*register),
                _ => None,
            },
            ExprKind::Constant(constant) => match constant.0.datum() {
                Datum::Number(spelling) => small_integer(spelling.parse().ok()?),
                _ => None,
            },
            _ => None,
        }
    }

    /// The next free register, with the expression's value.
    fn copy(&mut self, expr: &Expr) -> Register {
        let to = self.take(1);
        self.expr(expr, Goal::One(to));
        to
    }

    fn or_false(&mut self, expr: Option<&Expr>, goal: Goal) {
        match expr {
            Some(expr) => self.expr(expr, goal),
            None => self.value(FALSE, goal),
        }
    }

    fn value(&mut self, value: Value, goal: Goal) {
        let value = self.machine.root(value);
        self.compute(goal, |to| Instruction::Constant { to, value });
    }

    /// Emits an instruction that gives one value.
    fn compute(&mut self, goal: Goal, instruction: impl FnOnce(Register) -> Instruction) {
        let (Goal::One(to) | Goal::All(to)) = goal else {
            let from = self.take(1);
            self.emit(instruction(from));
            return self.emit(Instruction::Return { from });
        };
        self.emit(instruction(to));
    }

    fn deliver(&mut self, from: Register, goal: Goal) {
        match goal {
            Goal::Return => self.emit(Instruction::Return { from }),
            Goal::One(to) | Goal::All(to) if to != from => self.emit(Instruction::Move { to, from }),
            Goal::One(_) | Goal::All(_) => {}
        }
    }

    /// The goal as an instruction that calls has it.
    fn result(&self, goal: Goal) -> (Register, Wanted) {
        match goal {
            Goal::Return => (0, Wanted::Returned),
            Goal::One(to) if self.machine.profile.truncating_values => (to, Wanted::First),
            Goal::One(to) | Goal::All(to) => (to, Wanted::All),
        }
    }

    fn reference(&mut self, mut binding: BindingId, goal: Goal) {
        if let Some(builtin) = Builtin::of(binding) {
            match self.source_of(builtin) {
                Source::Variable(variable) => binding = variable,
                Source::Value(value) => return self.value(value, goal),
                Source::Lacking => return self.unsupported(builtin.name()),
            }
        }
        match self.locals.get(&binding).copied() {
            Some(Local::Register(from)) => self.deliver(from, goal),
            Some(Local::Cell(cell)) => self.compute(goal, |to| Instruction::ReadCell { to, cell }),
            _ => {
                let index = self.machine.globals.index_of(binding) as u32;
                self.compute(goal, |to| Instruction::Global { to, index });
            }
        }
    }

    fn source_of(&mut self, builtin: &Builtin) -> Source {
        let machine = &mut *self.machine;
        if let Some(known) = machine.globals.sources.get(&builtin.id()) {
            return *known;
        }
        let found = match machine.compiler.stand_in(builtin) {
            Some(variable) => Source::Variable(variable),
            None => machine.builtin(builtin).map_or(Source::Lacking, Source::Value),
        };
        *machine.globals.sources.entry(builtin.id()).or_insert(found)
    }

    fn assign(&mut self, binding: BindingId, value: &Expr, goal: Goal) {
        if let Some(builtin) = Builtin::of(binding) {
            return self.unsupported(&format!("set! of {}", builtin.name()));
        }
        let from = self.operand(value);
        self.store(binding, from);
        self.value(Value::Void, goal);
    }

    fn store(&mut self, binding: BindingId, from: Register) {
        match self.locals.get(&binding).copied() {
            Some(Local::Register(to)) => self.deliver(from, Goal::One(to)),
            Some(Local::Cell(cell)) => self.emit(Instruction::WriteCell { cell, from }),
            _ => {
                let index = self.machine.globals.index_of(binding) as u32;
                self.emit(Instruction::SetGlobal { index, from });
            }
        }
    }

    fn record_type(&mut self, record: &tree::RecordType, uid: Option<Name>, goal: Goal) {
        let (at, layout) = (self.take(5), primitives::record_layout(self.machine, record, uid));
        self.value(Value::Primitive(&primitives::DEFINE_RECORD_TYPE), Goal::One(at));
        self.value(layout, Goal::One(at + 1));
        for (to, part) in (at + 2..).zip([&record.parent, &record.parent_constructor, &record.protocol]) {
            self.or_false(part.as_ref(), Goal::One(to));
        }
        let (to, wanted) = self.result(goal);
        self.emit(Instruction::Call { to, wanted, at, count: 4 });
    }

    fn template(&mut self, template: &tree::SyntaxTemplate, goal: Goal) {
        let shape = self.machine.shape(&template.template, template);
        if let (Shape::Constant(value), []) = (&shape, &*template.holes) {
            return self.value(*value, goal);
        }
        let first = self.take(template.slots + template.holes.len());
        for (binding, slot) in &template.variables {
            self.reference(*binding, Goal::One(first + *slot as Register));
        }
        for (to, hole) in (first + template.slots as Register..).zip(&template.holes) {
            self.expr(hole, Goal::One(to));
        }
        let shape = enter(&mut self.machine.program.shapes, Rc::new(shape));
        self.compute(goal, |to| Instruction::Template { to, shape, first });
    }

    fn unsupported(&mut self, what: &str) {
        self.fail_with(Stop::Failed(Failure::Unsupported(what.to_owned())));
    }

    fn fail_with(&mut self, stop: Stop) {
        let Stop::Failed(failure) = stop else { return self.unsupported("a constant") };
        let failure = enter(&mut self.machine.program.failures, failure);
        self.emit(Instruction::Fail { failure });
    }

    /// The first of so many free registers.
    fn take(&mut self, count: usize) -> Register {
        let first = self.free;
        self.free += count as Register;
        self.registers = self.registers.max(self.free);
        first
    }

    fn emit(&mut self, instruction: Instruction) {
        self.machine.program.instructions.push(instruction);
    }

    fn here(&self) -> Address {
        self.machine.program.instructions.len() as Address
    }

    fn label(&mut self) -> Address {
        enter(&mut self.labels, 0)
    }

    fn place(&mut self, label: Address) {
        self.labels[label as usize] = self.here();
    }

    /// Goes on at a label, unless the value has been returned.
    fn leave(&mut self, goal: Goal, then: Address) {
        if !matches!(goal, Goal::Return) {
            self.emit(Instruction::Jump { then });
        }
    }
}
