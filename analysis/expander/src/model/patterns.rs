//! Compiled patterns and templates, shared by `syntax-rules` and `syntax-case`.

use std::ops::Range;

use super::{Place, ScopeId, Syntax};

/// Matching fills one slot for each pattern variable, numbered from the left.
#[derive(Clone, Debug, Hash)]
pub(crate) enum Pattern {
    Any,
    Variable(usize),
    /// An identifier that matches by binding.
    Literal(Syntax),
    /// A literal that is written just once, in the use of the macro that defines this one.
    Label(Syntax),
    /// An atom that matches by `equal?`.
    Atom(Syntax),
    List(Box<Sequence>),
    Vector(Box<Sequence>),
    Box(Box<Pattern>),
}

/// `(before ... repeated <ellipsis> after ... . tail)`
#[derive(Clone, Debug, Hash)]
pub(crate) struct Sequence {
    pub(crate) before: Box<[Pattern]>,
    /// The pattern under the ellipsis, and the slots of its variables.
    pub(crate) repeated: Option<(Pattern, Range<usize>)>,
    pub(crate) after: Box<[Pattern]>,
    pub(crate) tail: Option<Pattern>,
}

#[derive(Clone, Debug, Hash)]
pub(crate) enum Template {
    /// A datum with no pattern variable or hole inside. Its identifiers are introduced.
    Constant(Syntax),
    Slot(usize),
    /// The value of an `unsyntax`.
    Hole(usize),
    List(Box<[Element]>, Option<Box<Template>>, Place),
    Vector(Box<[Element]>, Place),
    Box(Box<Template>, Place),
}

#[derive(Clone, Debug, Hash)]
pub(crate) enum Element {
    One(Template),
    /// One ellipsis. For each pair of slots, the second steps through the sequence in the first.
    Repeat(Box<Element>, Box<[(usize, usize)]>),
    /// The items of an `unsyntax-splicing`, by hole.
    Splice(usize),
}

/// A `syntax-rules` or `identifier-syntax` macro.
#[derive(Debug, Hash)]
pub(crate) struct Rules {
    /// Where the macro is defined.
    pub(crate) scope: ScopeId,
    pub(crate) rules: Box<[Rule]>,
    /// The rule for `(set! keyword value)`.
    pub(crate) assignment: Option<Rule>,
}

/// The template's first slots are the pattern's.
#[derive(Debug, Hash)]
pub(crate) struct Rule {
    pub(crate) pattern: Pattern,
    pub(crate) template: Template,
    pub(crate) slots: usize,
}
