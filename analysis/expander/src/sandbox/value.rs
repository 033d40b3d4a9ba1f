//! The values of running code. They are small and `Copy`; whatever is larger lies in the heap.

use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;

use num_rational::BigRational;
use smallvec::SmallVec;

use super::heap::Id;
use super::primitives::{Port, Primitive, RecordType, Table};
use super::text::Text;
use crate::model::{Name, ScopeId, Syntax};

/// Each variant holds at most one integer or pointer of 64 bits. So a value is kept in two registers, and copying it
/// never waits for narrower stores.
#[derive(Clone, Copy, Debug, Default)]
#[repr(u64)]
pub(crate) enum Value {
    #[default]
    Void,
    Null,
    Eof,
    False,
    True,
    Char(Word<char>),
    Int(i64),
    Float(Word<f64>),
    /// With the identifier that it was taken from, which no Scheme code can observe.
    Symbol(Word<SourcedSymbol>),
    Pair(Id<Pair>),
    Syntax(Id<Wrapped>),
    Object(Id<Object>),
    Primitive(&'static Primitive),
    /// Only in a variable's register: its value is this pair's car.
    Cell(Id<Pair>),
    /// Only in a variable: its definition has not run yet.
    Undefined,
    /// Only as a result: the call above the top of the stack is still to be made.
    TailCall,
}

/// A `T` in the form of an integer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<T>(u64, PhantomData<T>);

#[derive(Clone, Copy, Default)]
pub(crate) struct Pair {
    pub(super) car: Value,
    pub(super) cdr: Value,
    /// The list or template that the list starting here was made from.
    pub(super) source: Option<Id<Wrapped>>,
}

pub(crate) struct Symbol {
    pub(super) name: Name,
    /// The interned symbol of this name. It is another one for a renamed identifier.
    pub(super) plain: Id<Symbol>,
}

/// The fields of a `Value::Symbol`: the symbol, and the identifier that it was taken from.
pub(crate) type SourcedSymbol = (Id<Symbol>, Option<Id<Wrapped>>);

/// A syntax object.
#[derive(Clone)]
pub(crate) struct Wrapped {
    pub(super) syntax: Syntax,
    /// How many leading items of the list are left out. At least one item remains.
    pub(super) skip: u32,
    pub(super) wrap: Wrap,
}

/// Where a syntax object comes from, which decides what its identifiers mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Wrap {
    /// The input of the invocation with this number, used in this scope. Number 0 means an unknown invocation.
    Input(u32, ScopeId),
    Template(ScopeId),
    /// Read from a file or computed: it has a place, but no context yet.
    Bare,
}

#[derive(Default)]
pub(crate) enum Object {
    #[default]
    Free,
    /// An exact number that is no `Value::Int`.
    Exact(Rc<BigRational>),
    String(Text),
    Vector(Vec<Value>, Option<Id<Wrapped>>),
    Bytevector(Vec<u8>),
    Box(Value),
    Values(Vec<Value>),
    Closure(Closure),
    /// A primitive with its first arguments.
    Partial(&'static Primitive, Box<[Value]>),
    /// The value and the converter, or `#f`.
    Parameter(Value, Value),
    Record(Id<Object>, Vec<Value>),
    RecordType(Box<RecordType>),
    Table(Box<Table>),
    Port(Box<Port>),
    /// One of the implementation's own small structures.
    Tagged(Tag, Vec<Value>),
    /// A constant that the sandbox can only pass on, such as a complex number.
    Opaque(Syntax),
}

pub(crate) struct Closure {
    /// Its clauses, among those of the program.
    pub(super) clauses: Range<u32>,
    pub(super) captured: SmallVec<[Value; 2]>,
}

/// The kinds of `Object::Tagged`, each with its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tag {
    /// The record type, the parent's descriptor or `#f`, and the protocol or `#f`.
    ConstructorDescriptor,
    /// The simple conditions.
    Condition,
    /// A `Promise` state as a number, and the value or thunk.
    Promise,
    /// The list of the universe's symbols, and the list of members in that order.
    EnumSet,
    /// The procedure.
    Transformer(Protocol),
    /// The value.
    CompileTimeValue,
    /// No fields.
    Environment(Side),
    /// The datum, and its source object.
    Annotation,
    /// The source file descriptor, and the first and last position.
    SourceObject,
    /// The path.
    SourceFile,
    /// No fields: it is always the start of the epoch.
    Time,
    /// Whether control can still return to it.
    Extent,
}

/// How a transformer's procedure is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Protocol {
    Variable,
    ExplicitRenaming,
    ImplicitRenaming,
    Closures,
    ReverseClosures,
}

/// One of the two environments of a macro use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Use,
    Definition,
}

pub(crate) const FALSE: Value = Value::False;
pub(super) const TRUE: Value = Value::True;

impl Value {
    pub(crate) fn is_true(self) -> bool {
        !matches!(self, Value::False)
    }

    pub(crate) fn is_null(self) -> bool {
        matches!(self, Value::Null)
    }

    /// `None` for `#f`.
    pub(super) fn truthy(self) -> Option<Value> {
        self.is_true().then_some(self)
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        if value { Value::True } else { Value::False }
    }
}

impl From<char> for Value {
    fn from(character: char) -> Value {
        Value::Char(Word(character.into(), PhantomData))
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Value {
        Value::Float(Word(number.to_bits(), PhantomData))
    }
}

impl From<SourcedSymbol> for Value {
    #[inline]
    fn from((symbol, source): SourcedSymbol) -> Value {
        Value::Symbol(Word(
            symbol.index() as u64 | source.map_or(0, |it| it.index() as u64 + 1) << 32,
            PhantomData,
        ))
    }
}

impl Word<char> {
    pub(super) fn get(self) -> char {
        char::from_u32(self.0 as u32).unwrap_or_default()
    }
}

impl Word<f64> {
    pub(super) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl Word<SourcedSymbol> {
    #[inline]
    pub(super) fn get(self) -> SourcedSymbol {
        (self.id(), self.source())
    }

    #[inline]
    pub(super) fn id(self) -> Id<Symbol> {
        Id::new(self.0 as u32 as usize)
    }

    #[inline]
    pub(super) fn source(self) -> Option<Id<Wrapped>> {
        ((self.0 >> 32) as usize).checked_sub(1).map(Id::new)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Value::Int(count as i64)
    }
}

impl Wrapped {
    pub(super) fn new(syntax: Syntax, wrap: Wrap) -> Wrapped {
        Wrapped { syntax, skip: 0, wrap }
    }
}

impl Object {
    /// Roughly how many bytes it takes.
    #[inline]
    pub(super) fn size(&self) -> usize {
        let value = size_of::<Value>();
        size_of::<Object>()
            + match self {
                Object::Exact(number) => 80 + (number.numer().bits() + number.denom().bits()) as usize / 8,
                Object::String(text) => text.size(),
                Object::Vector(items, _)
                | Object::Values(items)
                | Object::Record(_, items)
                | Object::Tagged(_, items) => items.len() * value,
                Object::Bytevector(bytes) => bytes.len(),
                Object::Closure(closure) => closure.captured.len() * value,
                Object::Partial(_, items) => items.len() * value,
                Object::RecordType(record) => size_of::<RecordType>() + record.fields.len() * value,
                Object::Table(table) => table.size(),
                Object::Port(port) => port.size(),
                Object::Free | Object::Box(_) | Object::Parameter(..) | Object::Opaque(_) => 0,
            }
    }
}
