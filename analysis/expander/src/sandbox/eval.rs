//! Runs instructions. A call from one compiled procedure to another takes no native stack.

mod simple;

use super::call::{Caller, Progress};
use super::code::{Instruction, Register, Wanted, place};
use super::heap::Heap;
use super::machine::{Machine, Outcome, Stop, too_deep};
use super::primitives::Primitive;
use super::value::{Closure, FALSE, Object, Value};
use crate::model::SANDBOX_DEPTH;

/// The running procedure.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// Where its registers start on the stack.
    pub(super) base: usize,
    /// Its next instruction.
    pub(super) next: usize,
}

impl Machine<'_> {
    /// Calls the operator at `base` on the `count` values above it.
    pub(super) fn run(&mut self, base: usize, count: usize) -> Outcome {
        let (floor, mut frame) = (self.callers.len(), Frame { base, next: 0 });
        let mut progress = Progress::Call(count);
        loop {
            if let Progress::Call(count) = progress {
                progress = self.enter(&mut frame, count)?;
            }
            match progress {
                Progress::Call(_) => continue,
                Progress::Running => {}
                Progress::Done(value) if self.callers.len() == floor => return Ok(value),
                Progress::Done(value) => {
                    let Some(caller) = self.callers.pop() else { return Ok(value) };
                    (frame, self.top) = (caller.frame, caller.top);
                    self.keep(frame, caller.to, caller.wanted, value);
                }
            }
            progress = self.advance(&mut frame, floor)?;
        }
    }

    /// Runs until there is a call or a return that is not simple.
    #[inline(always)]
    fn advance(&mut self, frame: &mut Frame, floor: usize) -> Outcome<Progress> {
        loop {
            let steps = self.run_simple_instructions(frame, floor);
            self.budget.spend(steps)?;
            self.poll()?;
            let (base, at) = (frame.base, frame.next - 1);
            let get = |register: Register| self.stack[place(base, register)];
            let (to, wanted, result) = match self.program.instructions[at] {
                Instruction::Return { from } => return Ok(Progress::Done(get(from))),
                Instruction::Call { to, wanted, at, count } => {
                    return self.start_call(frame, to, wanted, base + at as usize, count as usize);
                }
                Instruction::Repeat { then } => {
                    frame.next = then as usize;
                    continue;
                }
                Instruction::Unary { to, wanted, a, primitive } => {
                    (to, wanted, self.run_primitive(primitive, &[get(a)])?)
                }
                Instruction::Binary { to, wanted, a, b, primitive } => {
                    (to, wanted, self.run_primitive(primitive, &[get(a), get(b)])?)
                }
                _ => {
                    frame.next = self.run_other_instruction(*frame)?;
                    continue;
                }
            };
            match (result, wanted) {
                (Value::TailCall, _) => return self.start_call(frame, to, wanted, self.top, self.pending),
                (_, Wanted::Returned) => return Ok(Progress::Done(result)),
                _ => self.keep(*frame, to, wanted, result),
            }
        }
    }

    /// Runs the instruction before the frame's next one, and gives the one to go on with.
    #[inline(never)]
    fn run_other_instruction(&mut self, Frame { base, next }: Frame) -> Outcome<usize> {
        let slot = |register: Register| place(base, register);
        let get = |register: Register| self.stack[slot(register)];
        let unless = |holds: bool, then: u32| Ok(if holds { next } else { then as usize });
        let (to, value) = match self.program.instructions[next - 1] {
            Instruction::Global { to, index } => (to, self.global(index as usize)?),
            Instruction::SetGlobal { index, from } => {
                return self.set_global(index as usize, get(from)).map(|()| next);
            }
            Instruction::MakeCell { at } => (at, Value::Cell(self.new_pair(get(at), Value::Void))),
            Instruction::ReadCell { .. } => {
                return Err(
                    self.signal(None, Stop::misuse("a variable is used before its definition has run"))
                );
            }
            Instruction::WriteCell { cell, from } => {
                if let (Value::Cell(id), value) = (get(cell), get(from)) {
                    self.heap.pairs[id].car = value;
                }
                return Ok(next);
            }
            Instruction::Close { to, first_clause, clauses, captures } => {
                let captured = self.program.captures[captures as usize].iter().map(|it| get(*it)).collect();
                let clauses = first_clause..first_clause + clauses;
                (to, self.make(Object::Closure(Closure { clauses, captured })))
            }
            Instruction::IfPassed { a, then } => {
                let value = if let Value::Cell(id) = get(a) { self.heap.pairs[id].car } else { get(a) };
                return unless(matches!(value, Value::Undefined), then);
            }
            Instruction::IfOrdered { a, b, when, then, primitive, .. } => {
                return unless(self.call_primitive(primitive, &[get(a), get(b)])?.is_true() != when, then);
            }
            Instruction::UnlessAmong { a, data, then } => {
                return unless(self.is_among(get(a), &self.program.data[data as usize])?, then);
            }
            Instruction::UnlessMatches { a, pattern, first, then } => {
                let (pattern, scope) = &*self.program.patterns[pattern as usize].clone();
                return unless(self.match_pattern(pattern, get(a), *scope, slot(first))?, then);
            }
            Instruction::Receive { at, required, rest } => {
                let values = self.receive(get(at), required as usize, rest)?;
                self.stack[slot(at)..][..values.len()].copy_from_slice(&values);
                return Ok(next);
            }
            Instruction::Car { to, a, primitive } | Instruction::Cdr { to, a, primitive } => {
                (to, self.call_primitive(primitive, &[get(a)])?)
            }
            Instruction::Add { to, a, b, primitive }
            | Instruction::Subtract { to, a, b, primitive }
            | Instruction::VectorRef { to, a, b, primitive } => {
                (to, self.call_primitive(primitive, &[get(a), get(b)])?)
            }
            Instruction::Template { to, shape, first } => {
                let shape = self.program.shapes[shape as usize].clone();
                (to, self.instantiate(&shape, slot(first))?)
            }
            Instruction::Reject { a } => return Err(self.violation(FALSE, "invalid syntax", get(a), FALSE)),
            Instruction::Fail { failure } => {
                return Err(Stop::failed(self.program.failures[failure as usize].clone()));
            }
            _ => return Ok(next),
        };
        self.stack[slot(to)] = value;
        Ok(next)
    }

    /// Makes the frame that of the operator at `at` on the stack.
    #[inline(always)]
    fn start_call(
        &mut self,
        frame: &mut Frame,
        to: Register,
        wanted: Wanted,
        at: usize,
        count: usize,
    ) -> Outcome<Progress> {
        if wanted == Wanted::Returned {
            self.move_call(at, frame.base, count);
        } else if self.callers.len() < SANDBOX_DEPTH as usize {
            self.callers.push(Caller { frame: *frame, top: self.top, to, wanted });
            frame.base = at;
        } else {
            return Err(too_deep());
        }
        Ok(Progress::Call(count))
    }

    /// Puts the result of a call in a register.
    #[inline(always)]
    fn keep(&mut self, frame: Frame, to: Register, wanted: Wanted, result: Value) {
        self.stack[frame.base + to as usize] = first_value(&self.heap, result, wanted);
    }

    fn call_primitive(&mut self, primitive: &'static Primitive, arguments: &[Value]) -> Outcome {
        self.call(Value::Primitive(primitive), arguments)
    }

    fn is_among(&self, key: Value, data: &[Value]) -> Outcome<bool> {
        let is_compound = matches!(key, Value::Pair(_) | Value::Object(_));
        self.budget.count(data.len());
        for datum in data {
            if self.eqv(key, *datum) || (is_compound && self.equal(key, *datum)?) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// One value for each required variable, and then a list of the others if there is a rest variable.
    pub(super) fn receive(&mut self, result: Value, required: usize, rest: bool) -> Outcome<Vec<Value>> {
        let mut values = if (required, rest) == (1, false) { vec![result] } else { self.spread(result) };
        if values.len() < required || (values.len() > required && !rest) {
            let message = format!("{} values were returned where {required} are expected", values.len());
            return Err(self.signal(None, Stop::misuse(message)));
        }
        if rest {
            let others = values.split_off(required);
            values.push(self.list(&others));
        }
        Ok(values)
    }
}

/// What a place gets of a result that may be multiple values.
#[inline(always)]
fn first_value(heap: &Heap, result: Value, wanted: Wanted) -> Value {
    if let (Value::Object(id), Wanted::First) = (result, wanted)
        && let Object::Values(values) = &heap.objects[id]
    {
        return values.first().copied().unwrap_or(result);
    }
    result
}
