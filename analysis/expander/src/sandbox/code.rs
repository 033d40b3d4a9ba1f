//! The form in which code runs: the core tree with variables turned into slots and constants into values.

use std::cell::Cell;
use std::rc::Rc;

use super::Failure;
use super::primitives::Primitive;
use super::template::Shape;
use super::value::Value;
use crate::model::{Name, Pattern, ScopeId, with_stack};

pub(super) enum Code {
    Constant(Value),
    Variable(Variable),
    Assign(Variable, Box<Code>),
    If(Box<[Code; 3]>),
    And(Box<[Code]>),
    Or(Box<[Code]>),
    Case(Box<Case>),
    Lambda(Rc<Lambda>),
    /// The operator, then the operands.
    Call(Box<[Code]>, Position),
    /// A call of a known primitive with one or two operands, a count that it accepts.
    Primitive(&'static Primitive, Box<[Code]>, Position),
    Block(Box<Block>),
    SyntaxCase(Box<SyntaxCase>),
    Template(Box<Template>),
    Deep(Deep),
    /// Something that the sandbox cannot run. It matters only if it is reached.
    Fail(Box<Failure>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Variable {
    /// A slot of the running procedure's frame.
    Local(usize),
    Captured(usize),
    Global(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Tail,
    Inner,
}

/// Wraps the code at every few levels of nesting. Running or dropping it grows the native stack if need be.
pub(super) struct Deep(pub(super) Box<Code>);

pub(super) struct Case {
    pub(super) key: Code,
    pub(super) clauses: Box<[(Box<[Value]>, Code)]>,
    pub(super) otherwise: Code,
}

pub(super) struct Lambda {
    pub(super) clauses: Box<[Clause]>,
    /// The variables of the enclosing procedure that it uses, and whether anything assigns each.
    pub(super) captures: Box<[(Variable, Rc<Cell<bool>>)]>,
}

/// The parameters take the first slots of the frame: required, optional, rest.
pub(super) struct Clause {
    pub(super) required: usize,
    pub(super) optional: Box<[(Option<Name>, Code)]>,
    pub(super) rest: bool,
    pub(super) slots: usize,
    pub(super) body: Code,
}

pub(super) struct Block {
    /// The slots of the variables that it defines.
    pub(super) slots: std::ops::Range<usize>,
    pub(super) steps: Box<[(Target, Code)]>,
    pub(super) last: Code,
}

/// The slots that receive the values of a block's step.
pub(super) enum Target {
    Nothing,
    One(usize),
    Many(Box<[usize]>, Option<usize>),
}

pub(super) struct SyntaxCase {
    pub(super) subject: Code,
    pub(super) scope: ScopeId,
    /// The slot of each clause's first pattern variable.
    pub(super) first_slot: usize,
    pub(super) clauses: Box<[SyntaxClause]>,
}

pub(super) struct SyntaxClause {
    pub(super) pattern: Pattern,
    pub(super) fender: Option<Code>,
    pub(super) body: Code,
}

pub(super) struct Template {
    pub(super) shape: Shape,
    /// What fills the template's slots: the pattern variables, then after all slots the holes.
    pub(super) inputs: Box<[(usize, Code)]>,
    pub(super) slots: usize,
}

impl Clause {
    pub(super) fn accepts(&self, count: usize) -> bool {
        count == self.required || (count > self.required && (self.rest || !self.optional.is_empty()))
    }
}

impl Drop for Deep {
    fn drop(&mut self) {
        let code = std::mem::replace(&mut *self.0, Code::Constant(Value::Void));
        with_stack(|| drop(code));
    }
}
