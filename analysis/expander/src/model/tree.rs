//! The core tree: what is left of a program after expansion. Every variable is a [`BindingId`] that is
//! unique to its binder, so the tree needs no notion of scope.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{
    BindingId, Datum, Name, OUTPUT_SIZE, Parameters, Pattern, ScopeId, Span, Syntax, Template, with_stack,
};

/// An expression.
#[derive(Debug)]
#[non_exhaustive]
pub struct Expr {
    /// What it does.
    pub kind: ExprKind,
    /// Where it is written. For code that a macro built, the written use that led to it.
    pub span: Span,
    /// Whether the user wrote this very expression at `span`.
    pub written: bool,
}

/// The kinds of expression.
#[derive(Debug, Hash)]
#[non_exhaustive]
pub enum ExprKind {
    /// The value of a one-armed `if` whose test fails.
    Unspecified,
    /// A literal or quoted datum.
    Constant(Constant),
    /// A variable's value. A record name stands for its record type descriptor.
    Variable(BindingId),
    /// `set!`
    Assign(BindingId, Box<Expr>),
    /// Test, consequent and alternative.
    If(Box<[Expr; 3]>),
    /// `and`
    And(Box<[Expr]>),
    /// `or`
    Or(Box<[Expr]>),
    /// `case`
    Case(Box<Case>),
    /// A procedure, with one clause unless it is a `case-lambda`.
    Lambda(Arc<[Clause]>),
    /// The operator, then the operands.
    Call(Box<[Expr]>),
    /// Statements run in order, giving the last one's value. Stands for bodies, `begin` and every `let`.
    Block(Box<[Statement]>),
    /// An operation that Scheme offers only as syntax, with its operands.
    Intrinsic(Intrinsic, Box<[Expr]>),
    /// A record type descriptor, which carries the type's constructor descriptor.
    RecordType(Box<RecordType>),
    /// One of the procedures of the record type that the variable holds.
    RecordProcedure(BindingId, RecordProcedure),
    /// `syntax-case`
    SyntaxCase(Box<SyntaxCase>),
    /// `syntax` or `quasisyntax`
    Template(Box<SyntaxTemplate>),
    /// Code whose meaning is not known, named for messages, with the expressions found inside it. They
    /// may run any number of times, or may not be expressions at all.
    Unknown(Name, Box<[Expr]>),
}

/// A quoted datum.
#[derive(Clone, Debug, Hash)]
pub struct Constant(pub(crate) Syntax);

/// The outermost layer of a [`Constant`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Shape<'a> {
    /// A symbol.
    Symbol(&'a str),
    /// The items, and the tail if the list is dotted.
    List(Vec<Constant>, Option<Constant>),
    /// A vector's items.
    Vector(Vec<Constant>),
    /// A boolean.
    Boolean(bool),
    /// A character.
    Character(char),
    /// A number, as spelt.
    Number(&'a str),
    /// A string.
    String(&'a str),
    /// A bytevector.
    Bytevector,
    /// Anything else.
    Other,
}

/// One step of a block.
#[derive(Clone, Debug, Hash)]
#[non_exhaustive]
pub struct Statement {
    /// The variables that receive the values, if this is a definition.
    pub formals: Option<Formals>,
    /// The expression.
    pub value: Arc<Expr>,
}

/// Variables that receive arguments or multiple values.
#[derive(Clone, Debug, Default, Hash)]
#[non_exhaustive]
pub struct Formals {
    /// One for each leading value.
    pub required: Box<[BindingId]>,
    /// Receives a list of the remaining values.
    pub rest: Option<BindingId>,
}

/// One way to call a procedure.
#[derive(Debug, Hash)]
#[non_exhaustive]
pub struct Clause {
    /// The required and rest parameters.
    pub formals: Formals,
    /// The parameters of `lambda*` that follow the required ones, with their defaults (`#f` if absent).
    /// A caller may also pass them by keyword.
    pub optional: Box<[(BindingId, Option<Expr>)]>,
    /// The body.
    pub body: Expr,
    /// Which of the optional parameters are passed by position and which by keyword, where the dialect tells.
    pub parameters: Option<Arc<Parameters>>,
}

/// A dispatch on `eqv?` (in Chez Scheme, `equal?`).
#[derive(Debug, Hash)]
#[non_exhaustive]
pub struct Case {
    /// The value dispatched on.
    pub key: Expr,
    /// The data of each clause, and its body.
    pub clauses: Box<[(Box<[Constant]>, Expr)]>,
    /// The `else` clause.
    pub otherwise: Expr,
}

/// The operations of [`ExprKind::Intrinsic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Intrinsic {
    /// `cons*` of the operands, from `quasiquote`.
    Cons,
    /// `append` of the operands, from `quasiquote`.
    Append,
    /// `list->vector`, from `quasiquote`.
    ListToVector,
    /// The operand's value, which must be true.
    Assert,
    /// A thunk for the body, and a handler that takes the condition and a thunk that raises it again.
    Guard,
    /// A thunk for the body, then each parameter and its value.
    Parameterize,
    /// A thunk for the body, then for each variable a getter thunk, a setter and the value.
    FluidLet,
    /// A promise of the thunk's value.
    Delay,
    /// A promise of the value of the promise that the thunk gives.
    DelayForce,
    /// The constructor descriptor that a record type descriptor carries.
    ConstructorDescriptor,
    /// An enumeration set, from a list of the universe's symbols and a list of the members.
    EnumSet,
    /// The operand, a template, as data whose symbols keep their bindings: Chibi's `syntax-quote`.
    SyntaxQuote,
}

/// A record type's definition.
#[derive(Debug, Hash)]
#[non_exhaustive]
pub struct RecordType {
    /// The type's name.
    pub name: Name,
    /// What identifies a nongenerative type.
    pub uid: Option<Name>,
    /// Gives the parent's record type descriptor.
    pub parent: Option<Expr>,
    /// Gives the parent's constructor descriptor, where it is not the one that the parent carries.
    pub parent_constructor: Option<Expr>,
    /// Gives the protocol.
    pub protocol: Option<Expr>,
    /// Whether its instances are of no other type. Those of `define-structure` are vectors.
    pub is_distinct: bool,
    /// The type's own fields.
    pub fields: Box<[Field]>,
}

/// A field of a record type.
#[derive(Clone, Debug, Hash)]
#[non_exhaustive]
pub struct Field {
    /// The field's name.
    pub name: Name,
    /// Whether it can be changed.
    pub mutable: bool,
}

/// The procedures that a record type's definition makes. An index counts the type's own fields.
#[derive(Clone, Debug, Hash)]
#[non_exhaustive]
pub enum RecordProcedure {
    /// The constructor that the protocol gives.
    Constructor,
    /// A constructor that takes just these fields.
    ConstructorOf(Box<[usize]>),
    /// The predicate.
    Predicate,
    /// An accessor.
    Accessor(usize),
    /// A mutator.
    Mutator(usize),
    /// A predicate that also looks inside compound conditions.
    ConditionPredicate,
    /// An accessor that also looks inside compound conditions.
    ConditionAccessor(usize),
}

/// A `syntax-case` expression.
#[derive(Debug, Hash)]
pub struct SyntaxCase {
    pub(crate) subject: Expr,
    /// Where the patterns' literals are resolved.
    pub(crate) scope: ScopeId,
    pub(crate) clauses: Box<[SyntaxClause]>,
}

#[derive(Debug, Hash)]
pub(crate) struct SyntaxClause {
    pub(crate) pattern: Pattern,
    /// The binding of each of the pattern's slots.
    pub(crate) variables: Box<[BindingId]>,
    pub(crate) fender: Option<Expr>,
    pub(crate) body: Expr,
}

/// A `syntax` or `quasisyntax` expression.
#[derive(Debug, Hash)]
pub struct SyntaxTemplate {
    pub(crate) template: Template,
    /// Where the identifiers that it introduces are resolved.
    pub(crate) scope: ScopeId,
    /// The pattern variables that it uses, each with the slot that takes its value.
    pub(crate) variables: Box<[(BindingId, usize)]>,
    /// How many slots the template uses in all.
    pub(crate) slots: usize,
    pub(crate) holes: Box<[Expr]>,
}

impl Expr {
    /// The variable that it reads, assigns, or takes a record type from.
    pub(crate) fn variable(&self) -> Option<BindingId> {
        match self.kind {
            ExprKind::Variable(id) | ExprKind::Assign(id, _) | ExprKind::RecordProcedure(id, _) => Some(id),
            _ => None,
        }
    }

    /// This expression and all those inside it, in no particular order.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|expr| expr.for_each_child(|child| pending.push(child)))
        })
    }

    /// Calls `visit` on each expression directly inside this one.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Unspecified
            | ExprKind::Constant(_)
            | ExprKind::Variable(_)
            | ExprKind::RecordProcedure(..) => {}
            ExprKind::Assign(_, value) => visit(value),
            ExprKind::If(parts) => parts.iter().for_each(visit),
            ExprKind::And(parts)
            | ExprKind::Or(parts)
            | ExprKind::Call(parts)
            | ExprKind::Intrinsic(_, parts)
            | ExprKind::Unknown(_, parts) => parts.iter().for_each(visit),
            ExprKind::Case(case) => {
                visit(&case.key);
                case.clauses.iter().for_each(|(_, body)| visit(body));
                visit(&case.otherwise);
            }
            ExprKind::Lambda(clauses) => {
                for clause in clauses.iter() {
                    clause.optional.iter().filter_map(|(_, default)| default.as_ref()).for_each(&mut visit);
                    visit(&clause.body);
                }
            }
            ExprKind::Block(statements) => statements.iter().for_each(|statement| visit(&statement.value)),
            ExprKind::RecordType(record) => {
                [&record.parent, &record.parent_constructor, &record.protocol]
                    .into_iter()
                    .flatten()
                    .for_each(visit);
            }
            ExprKind::SyntaxCase(case) => {
                visit(&case.subject);
                for clause in &case.clauses {
                    clause.fender.iter().chain([&clause.body]).for_each(&mut visit);
                }
            }
            ExprKind::Template(template) => template.holes.iter().for_each(visit),
        }
    }
}

impl Constant {
    /// The outermost layer of the datum.
    pub fn shape(&self) -> Shape<'_> {
        let all = |items: &[Syntax]| items.iter().cloned().map(Constant).collect();
        match self.0.datum() {
            Datum::Identifier(identifier) => Shape::Symbol(&identifier.name),
            Datum::List(list) => Shape::List(all(list.items()), list.tail().cloned().map(Constant)),
            Datum::Vector(items) => Shape::Vector(all(items)),
            Datum::Boolean(value) => Shape::Boolean(*value),
            Datum::Character(value) => Shape::Character(*value),
            Datum::Number(spelling) => Shape::Number(spelling),
            Datum::String(text) => Shape::String(text),
            Datum::Bytevector(_) => Shape::Bytevector,
            _ => Shape::Other,
        }
    }

    /// The symbols in the datum, each with the identifiers in the source that spell it or its parts.
    pub fn symbols(&self) -> impl Iterator<Item = (&str, Vec<Span>)> {
        self.data().filter_map(|datum| {
            let identifier = datum.as_identifier()?;
            let made = identifier.made.as_ref().map(|parts| parts.iter().map(|it| it.written).collect());
            Some((identifier.name.as_str(), made.unwrap_or_else(|| vec![datum.span()])))
        })
    }

    /// The names of the keywords in the datum that a macro has built.
    pub fn made_keywords(&self) -> impl Iterator<Item = &str> {
        self.data().filter(|it| !it.is_written()).filter_map(|it| Some(it.as_keyword()?.as_str()))
    }

    fn data(&self) -> impl Iterator<Item = &Syntax> {
        let mut pending = vec![&self.0];
        let data = std::iter::from_fn(move || pending.pop().inspect(|it| pending.extend(it.parts().rev())));
        // Macros can make data that share their parts, and so are far larger than they look.
        data.take(OUTPUT_SIZE as usize)
    }

    /// Where the datum is written, unless a macro built it.
    pub fn span(&self) -> Option<Span> {
        self.0.is_written().then(|| self.0.span())
    }
}

impl Formals {
    /// All the variables, in order.
    pub fn variables(&self) -> impl Iterator<Item = BindingId> {
        self.required.iter().copied().chain(self.rest)
    }

    pub(crate) fn one(variable: BindingId) -> Formals {
        Formals { required: [variable].into(), rest: None }
    }
}

impl Statement {
    pub(crate) fn define(variable: BindingId, value: Expr) -> Statement {
        Statement { formals: Some(Formals::one(variable)), value: Arc::new(value) }
    }

    pub(crate) fn run(value: Expr) -> Statement {
        Statement { formals: None, value: Arc::new(value) }
    }
}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        with_stack(|| self.kind.hash(state));
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        if !matches!(self.kind, ExprKind::Unspecified | ExprKind::Variable(_) | ExprKind::Constant(_)) {
            let kind = std::mem::replace(&mut self.kind, ExprKind::Unspecified);
            with_stack(|| drop(kind));
        }
    }
}
