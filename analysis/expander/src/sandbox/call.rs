//! Calls procedures of every kind.

use scheme_document::keyword;
use smallvec::SmallVec;

use super::Failure;
use super::code::{Register, SMALL_INTEGERS, Wanted};
use super::eval::Frame;
use super::machine::{Machine, Outcome, Stop};
use super::primitives::{self, Primitive};
use super::value::{Object, Value};

type Arguments = SmallVec<[Value; 6]>;

const CALLS_PER_POLL: u32 = 1024;

/// How many values the stack has room for at first.
const LEAST_STACK: usize = 64;

/// A procedure that waits for the result of a call.
pub(super) struct Caller {
    pub(super) frame: Frame,
    pub(super) top: usize,
    pub(super) to: Register,
    pub(super) wanted: Wanted,
}

/// What a frame is to do next.
#[derive(Clone, Copy)]
pub(super) enum Progress {
    /// Call its register 0 on so many of the following ones.
    Call(usize),
    Running,
    Done(Value),
}

impl Machine<'_> {
    pub(crate) fn call(&mut self, procedure: Value, arguments: &[Value]) -> Outcome {
        self.tail_call(procedure, arguments)?;
        let (top, callers) = (self.top, self.callers.len());
        let result = self.nested(|machine| machine.run(top, arguments.len()));
        self.top = top;
        self.callers.truncate(callers);
        result
    }

    /// The result for a primitive that ends by calling a procedure.
    #[inline]
    pub(crate) fn tail_call(&mut self, procedure: Value, arguments: &[Value]) -> Outcome {
        self.budget.spend(arguments.len())?;
        self.make_room(self.top + 1 + arguments.len());
        self.stack[self.top] = procedure;
        copy(arguments, &mut self.stack[self.top + 1..]);
        self.pending = arguments.len();
        Ok(Value::TailCall)
    }

    /// Starts the call of a frame's operator. A primitive is run to its end.
    #[inline(always)]
    pub(super) fn enter(&mut self, frame: &mut Frame, count: usize) -> Outcome<Progress> {
        let base = frame.base;
        self.top = base + 1 + count;
        let operator = self.stack[base];
        let Some(Object::Closure(closure)) = self.object(operator) else {
            return match self.enter_native(base, count)? {
                Value::TailCall => {
                    self.move_call(self.top, base, self.pending);
                    self.budget.spend(1).map(|()| Progress::Call(self.pending))
                }
                result => Ok(Progress::Done(result)),
            };
        };
        let clauses = self.program.clauses(&closure.clauses);
        let Some((index, clause)) = clauses.iter().enumerate().find(|(_, it)| it.accepts(count)) else {
            return Err(self.wrong_count(None, count));
        };
        let (first_captured, is_variadic) = (base + clause.first_captured(), clause.is_variadic());
        let (index, top) = (closure.clauses.start as usize + index, base + clause.registers);
        frame.next = clause.entry as usize;
        self.budget.count(1 + closure.captured.len() / 4);
        self.make_room(top);
        if is_variadic {
            self.bind_extra_arguments(index, base, count)?;
        }
        self.top = top;
        if let Value::Object(id) = operator
            && let Object::Closure(closure) = &self.heap.objects[id]
        {
            copy(&closure.captured, &mut self.stack[first_captured..]);
        }
        Ok(Progress::Running)
    }

    /// Moves an operator and its operands down the stack.
    #[inline(always)]
    pub(super) fn move_call(&mut self, from: usize, to: usize, count: usize) {
        (0..count + 1).for_each(|index| self.stack[to + index] = self.stack[from + index]);
    }

    #[inline(always)]
    fn make_room(&mut self, top: usize) {
        if top > self.stack.len() {
            self.grow_stack(top);
        }
    }

    #[cold]
    fn grow_stack(&mut self, top: usize) {
        let size = top.max(self.stack.len() * 2).max(LEAST_STACK);
        self.budget.count_bytes((size - self.stack.len().max(LEAST_STACK)) * size_of::<Value>());
        self.stack.reserve(size - self.stack.len());
        self.stack.extend((self.stack.len()..SMALL_INTEGERS).map(Value::from));
        self.stack.resize(size, Value::Undefined);
    }

    /// Looks for cancellation now and then.
    #[inline(always)]
    pub(super) fn poll(&mut self) -> Outcome<()> {
        self.calls = self.calls.wrapping_add(1);
        let is_cancelled = self.calls.is_multiple_of(CALLS_PER_POLL) && self.compiler.host().is_cancelled();
        if is_cancelled { Err(Stop::failed(Failure::Cancelled)) } else { Ok(()) }
    }

    /// Fills the optional parameters that are passed, by position or by keyword, and the rest parameter.
    #[inline(never)]
    fn bind_extra_arguments(&mut self, clause: usize, base: usize, count: usize) -> Outcome<()> {
        let clause = &self.program.clauses[clause];
        let (first, optional, has_rest) = (base + 1 + clause.required, clause.optional.len(), clause.rest);
        let extra = Arguments::from_slice(&self.stack[first..base + 1 + count]);
        self.budget.count(extra.len().min(optional) + optional / 8);
        self.stack[first..first + optional].fill(Value::Undefined);
        let (mut position, mut left) = (0, &extra[..]);
        while let ([argument, after @ ..], 1..) = (left, optional) {
            let keyword = self.as_symbol(*argument).and_then(|name| keyword(name)).map(|(_, name)| name);
            let named =
                keyword.and_then(|_| clause.optional.iter().position(|name| name.as_deref() == keyword));
            match (named, after) {
                (Some(index), [value, after @ ..]) => (self.stack[first + index], left) = (*value, after),
                _ if position < optional => (self.stack[first + position], left) = (*argument, after),
                _ => break,
            }
            position += 1;
        }
        if has_rest {
            self.stack[first + optional] = self.list(left);
        } else if !left.is_empty() {
            return Err(self.wrong_count(None, count));
        }
        Ok(())
    }

    #[inline(never)]
    fn enter_native(&mut self, base: usize, count: usize) -> Outcome {
        self.poll()?;
        let operator = self.stack[base];
        let (primitive, first): (_, &[Value]) = match (operator, self.object(operator)) {
            (Value::Primitive(primitive), _) => (primitive, &[]),
            (_, Some(Object::Partial(primitive, first))) => (*primitive, first),
            (_, Some(Object::Parameter(..))) => (&primitives::CALL_PARAMETER, &[operator]),
            _ if self.profile.applicable_sequences => (&primitives::CALL_SEQUENCE, &[operator]),
            _ => return Err(self.signal(None, Stop::expected("a procedure", operator))),
        };
        if !primitive.accepts(first.len() + count) {
            return Err(self.wrong_count(Some(primitive.name()), count));
        }
        self.budget.spend(1)?;
        match (first, &self.stack[base + 1..][..count]) {
            (&[], &[a]) => self.run_primitive(primitive, &[a]),
            (&[], &[a, b]) | (&[a], &[b]) => self.run_primitive(primitive, &[a, b]),
            (&[], &[a, b, c]) | (&[a, b], &[c]) => self.run_primitive(primitive, &[a, b, c]),
            (first, others) => {
                let arguments: Arguments = first.iter().chain(others).copied().collect();
                self.run_primitive(primitive, &arguments)
            }
        }
    }

    /// Runs a primitive that accepts this many arguments.
    #[inline(always)]
    pub(super) fn run_primitive(&mut self, primitive: &Primitive, arguments: &[Value]) -> Outcome {
        (primitive.run)(self, arguments).map_err(|stop| self.signal_from(primitive, stop))
    }

    #[cold]
    fn signal_from(&mut self, primitive: &Primitive, stop: Box<Stop>) -> Box<Stop> {
        self.signal(Some(primitive.name()), stop)
    }

    #[cold]
    fn wrong_count(&mut self, who: Option<&str>, count: usize) -> Box<Stop> {
        self.signal(
            who,
            Stop::misuse(format!("a procedure does not accept the {count} arguments that it is given")),
        )
    }

    /// Whether a value is a procedure that is known to accept this many arguments.
    pub(super) fn accepts(&self, procedure: Value, count: usize) -> bool {
        match (procedure, self.object(procedure)) {
            (Value::Primitive(primitive), _) => primitive.accepts(count),
            (_, Some(Object::Partial(primitive, first))) => primitive.accepts(first.len() + count),
            (_, Some(Object::Closure(closure))) => {
                self.program.clauses(&closure.clauses).iter().any(|clause| clause.accepts(count))
            }
            _ => false,
        }
    }
}

/// For a few values, this is much faster than a block copy.
#[inline(always)]
pub(super) fn copy(from: &[Value], to: &mut [Value]) {
    match *from {
        [] => {}
        [a] => to[0] = a,
        [a, b] => (to[0], to[1]) = (a, b),
        [a, b, c] => (to[0], to[1], to[2]) = (a, b, c),
        _ => to[..from.len()].copy_from_slice(from),
    }
}
