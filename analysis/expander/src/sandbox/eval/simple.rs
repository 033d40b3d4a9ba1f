//! The innermost loop. It runs the instructions that need nothing but the stack and the heap, in their usual cases.

use std::hint::black_box;

use super::{Frame, first_value};
use crate::model::SANDBOX_DEPTH;
use crate::sandbox::call::{Caller, copy};
use crate::sandbox::code::{Instruction, Program, Register, Wanted, place};
use crate::sandbox::equality::eqv;
use crate::sandbox::machine::Machine;
use crate::sandbox::value::{Object, Pair, Value};

/// About so many instructions run between two looks at the budget.
const STEPS_PER_CHECK: usize = 256;

impl Machine<'_> {
    /// Stops after the first instruction that it cannot run, and gives the number of steps. It returns to no caller among
    /// the first `floor`.
    #[inline(always)]
    pub(super) fn run_simple_instructions(&mut self, frame: &mut Frame, floor: usize) -> usize {
        let Program { instructions, clauses, .. } = &self.program;
        let (instructions, stack, heap) = (&instructions[..], &mut self.stack[..], &mut self.heap);
        let (Frame { mut base, mut next }, mut steps) = (*frame, 0);
        loop {
            let instruction = &instructions[next];
            (next, steps) = (next + 1, steps + 1);
            let get = |register: Register| stack[place(base, register)];
            let mut jump_if = |is_taken: bool, then: u32| {
                if is_taken {
                    // With a branch, unlike a conditional move, the processor goes on before the test is done.
                    black_box(());
                    next = then as usize;
                }
            };
            let (to, value) = match *instruction {
                Instruction::Constant { to, value } => (to, value),
                Instruction::Move { to, from } => (to, get(from)),
                Instruction::MoveTwo { to, a, b } => {
                    let (a, b) = (get(a), get(b));
                    stack[base + to as usize + 1] = b;
                    (to, a)
                }
                Instruction::Global { to, index } => match self.globals.ready_value(index as usize) {
                    Value::Undefined => break,
                    value => (to, value),
                },
                Instruction::ReadCell { to, cell } => match get(cell) {
                    Value::Cell(id) if !matches!(heap.pairs[id].car, Value::Undefined) => {
                        (to, heap.pairs[id].car)
                    }
                    _ => break,
                },
                Instruction::Car { to, a, .. } => match get(a) {
                    Value::Pair(id) => (to, heap.pairs[id].car),
                    _ => break,
                },
                Instruction::Cdr { to, a, .. } => match get(a) {
                    Value::Pair(id) => (to, heap.pairs[id].cdr),
                    _ => break,
                },
                Instruction::Cons { to, a, b } => {
                    self.budget.count_bytes(size_of::<Pair>());
                    (to, Value::Pair(heap.pairs.add(Pair { car: get(a), cdr: get(b), source: None })))
                }
                Instruction::Add { to, a, b, .. } => match small(get(a), get(b), i64::checked_add) {
                    Some(sum) => (to, Value::Int(sum)),
                    None => break,
                },
                Instruction::Subtract { to, a, b, .. } => match small(get(a), get(b), i64::checked_sub) {
                    Some(difference) => (to, Value::Int(difference)),
                    None => break,
                },
                Instruction::VectorRef { to, a, b, .. } => {
                    let (Value::Object(id), Value::Int(index)) = (get(a), get(b)) else { break };
                    let Object::Vector(items, _) = &heap.objects[id] else { break };
                    let Some(item) = usize::try_from(index).ok().and_then(|it| items.get(it)) else { break };
                    (to, *item)
                }
                Instruction::Jump { then } => {
                    next = then as usize;
                    continue;
                }
                Instruction::Repeat { then } if steps < STEPS_PER_CHECK => {
                    next = then as usize;
                    continue;
                }
                Instruction::IfTrue { a, when, then } => {
                    jump_if(get(a).is_true() == when, then);
                    continue;
                }
                Instruction::IfNull { a, when, then } => {
                    jump_if(get(a).is_null() == when, then);
                    continue;
                }
                Instruction::IfPair { a, when, then } => {
                    jump_if(matches!(get(a), Value::Pair(_)) == when, then);
                    continue;
                }
                Instruction::IfEqv { a, b, when, then } => {
                    jump_if(eqv(heap, get(a), get(b)) == when, then);
                    continue;
                }
                Instruction::IfOrdered { a, b, order, when, then, .. } => {
                    let (Value::Int(a), Value::Int(b)) = (get(a), get(b)) else { break };
                    let (ordering, is_so) = order;
                    jump_if(((a.cmp(&b) == ordering) == is_so) == when, then);
                    continue;
                }
                Instruction::Call { to, wanted, at, count } if steps < STEPS_PER_CHECK => {
                    let (at, count) = (base + at as usize, count as usize);
                    let Value::Object(id) = stack[at] else { break };
                    let Object::Closure(closure) = &heap.objects[id] else { break };
                    let Some(clause) = clauses.get(closure.clauses.start as usize) else { break };
                    if closure.clauses.is_empty()
                        || clause.required != count
                        || clause.is_variadic()
                        || at + clause.registers > stack.len()
                        || self.callers.len() >= SANDBOX_DEPTH as usize
                    {
                        break;
                    }
                    if wanted == Wanted::Returned {
                        (0..count + 1).for_each(|index| stack[base + index] = stack[at + index]);
                    } else {
                        self.callers.push(Caller { frame: Frame { base, next }, top: self.top, to, wanted });
                        base = at;
                    }
                    copy(&closure.captured, &mut stack[base + 1 + count..]);
                    (self.top, next) = (base + clause.registers, clause.entry as usize);
                    steps += 1 + closure.captured.len() / 4;
                    continue;
                }
                Instruction::Return { from } if self.callers.len() > floor => {
                    let (value, Some(caller)) = (get(from), self.callers.pop()) else { break };
                    (Frame { base, next }, self.top) = (caller.frame, caller.top);
                    (caller.to, first_value(heap, value, caller.wanted))
                }
                _ => break,
            };
            stack[base + to as usize] = value;
        }
        *frame = Frame { base, next };
        steps
    }
}

#[inline(always)]
fn small(a: Value, b: Value, operation: impl Fn(i64, i64) -> Option<i64>) -> Option<i64> {
    if let (Value::Int(a), Value::Int(b)) = (a, b) { operation(a, b) } else { None }
}
