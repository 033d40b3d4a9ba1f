//! The form in which code runs: instructions that work on the registers of the running procedure.
//!
//! Register 0 holds the procedure itself. Its parameters follow, then the values that it has captured, and then its
//! local variables and intermediate results.

use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;

use super::Failure;
use super::primitives::Primitive;
use super::template::Shape;
use super::value::Value;
use crate::model::{Name, Pattern, ScopeId};

pub(super) type Register = u32;

/// The bottom of the stack holds the integers below this, and an operand may name one as if it were a register.
pub(super) const SMALL_INTEGERS: usize = 16;
const IS_INTEGER: Register = 1 << 31;

/// The index of an instruction. While an expression is being compiled, it is the number of a label.
pub(super) type Address = u32;

/// All the code that one sandbox has compiled. Instructions refer to the other tables by index.
#[derive(Default)]
pub(super) struct Program {
    pub(super) instructions: Vec<Instruction>,
    pub(super) clauses: Vec<Clause>,
    pub(super) patterns: Vec<Rc<(Pattern, ScopeId)>>,
    pub(super) shapes: Vec<Rc<Shape>>,
    /// The data of the clauses of `case`.
    pub(super) data: Vec<Box<[Value]>>,
    pub(super) failures: Vec<Failure>,
    /// The registers that each `lambda` captures.
    pub(super) captures: Vec<Box<[Register]>>,
}

/// An instruction that has `when` jumps to `then` if its test gives that answer. One that has `primitive` beside a name of
/// its own calls it unless the operands are of the usual kind.
#[derive(Clone, Copy)]
#[rustfmt::skip]
pub(super) enum Instruction {
    Constant { to: Register, value: Value },
    Move { to: Register, from: Register },
    /// Fills `to` and the register after it.
    MoveTwo { to: Register, a: Register, b: Register },
    Global { to: Register, index: u32 },
    SetGlobal { index: u32, from: Register },
    /// Replaces a register's value by a cell that holds it.
    MakeCell { at: Register },
    ReadCell { to: Register, cell: Register },
    WriteCell { cell: Register, from: Register },
    Close { to: Register, first_clause: u32, clauses: u32, captures: u32 },

    Jump { then: Address },
    /// A jump that may go backwards, and so checks the budget.
    Repeat { then: Address },
    IfTrue { a: Register, when: bool, then: Address },
    IfNull { a: Register, when: bool, then: Address },
    IfPair { a: Register, when: bool, then: Address },
    IfEqv { a: Register, b: Register, when: bool, then: Address },
    /// Compares two numbers. The test is whether they have the first part of `order`, or if its second is false, do not.
    IfOrdered { a: Register, b: Register, order: (Ordering, bool), when: bool, then: Address, primitive: &'static Primitive },
    /// Jumps if the caller has passed an optional parameter.
    IfPassed { a: Register, then: Address },
    UnlessAmong { a: Register, data: u32, then: Address },
    /// Puts what the pattern's variables match in the registers from `first` on.
    UnlessMatches { a: Register, pattern: u32, first: Register, then: Address },

    /// The operator is in `at`, and the operands follow it.
    Call { to: Register, wanted: Wanted, at: Register, count: u32 },
    Unary { to: Register, wanted: Wanted, a: Register, primitive: &'static Primitive },
    Binary { to: Register, wanted: Wanted, a: Register, b: Register, primitive: &'static Primitive },
    Return { from: Register },
    /// Spreads the multiple values in `at` over the registers from there on.
    Receive { at: Register, required: u32, rest: bool },

    Car { to: Register, a: Register, primitive: &'static Primitive },
    Cdr { to: Register, a: Register, primitive: &'static Primitive },
    Cons { to: Register, a: Register, b: Register },
    Add { to: Register, a: Register, b: Register, primitive: &'static Primitive },
    Subtract { to: Register, a: Register, b: Register, primitive: &'static Primitive },
    VectorRef { to: Register, a: Register, b: Register, primitive: &'static Primitive },

    /// The template's slots are the registers from `first` on.
    Template { to: Register, shape: u32, first: Register },
    /// No clause of a `syntax-case` has matched.
    Reject { a: Register },
    /// Something that the sandbox cannot run. It matters only if it is reached.
    Fail { failure: u32 },
}

/// What a call does with its result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    /// It returns it, so this is a tail call.
    Returned,
    /// It keeps the first of multiple values.
    First,
    All,
}

/// One way to call a procedure.
pub(super) struct Clause {
    pub(super) required: usize,
    /// The names of the optional parameters, by which keywords pass them.
    pub(super) optional: Box<[Option<Name>]>,
    pub(super) rest: bool,
    pub(super) registers: usize,
    pub(super) entry: Address,
}

impl Program {
    pub(super) fn clauses(&self, range: &Range<u32>) -> &[Clause] {
        &self.clauses[range.start as usize..range.end as usize]
    }
}

impl Instruction {
    pub(super) fn target(&mut self) -> Option<&mut Address> {
        match self {
            Instruction::Jump { then }
            | Instruction::Repeat { then }
            | Instruction::IfTrue { then, .. }
            | Instruction::IfNull { then, .. }
            | Instruction::IfPair { then, .. }
            | Instruction::IfEqv { then, .. }
            | Instruction::IfOrdered { then, .. }
            | Instruction::IfPassed { then, .. }
            | Instruction::UnlessAmong { then, .. }
            | Instruction::UnlessMatches { then, .. } => Some(then),
            _ => None,
        }
    }
}

impl Clause {
    #[inline]
    pub(super) fn accepts(&self, count: usize) -> bool {
        count == self.required || (count > self.required && self.is_variadic())
    }

    #[inline]
    pub(super) fn is_variadic(&self) -> bool {
        self.rest || !self.optional.is_empty()
    }

    /// How many registers the procedure and its parameters take.
    #[inline]
    pub(super) fn first_captured(&self) -> usize {
        1 + self.required + self.optional.len() + usize::from(self.rest)
    }
}

/// The operand that stands for an integer, if there is one.
pub(super) fn small_integer(number: usize) -> Option<Register> {
    (number < SMALL_INTEGERS).then_some(number as Register | IS_INTEGER)
}

/// Where an operand is on the stack, in a frame that starts at `base`.
#[inline(always)]
pub(super) fn place(base: usize, operand: Register) -> usize {
    let is_register = usize::from(operand & IS_INTEGER == 0);
    (operand & !IS_INTEGER) as usize + (base & is_register.wrapping_neg())
}

/// Adds an item to one of the tables, and gives its index.
pub(super) fn enter<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}
