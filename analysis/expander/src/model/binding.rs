//! Bindings, and the places that mention them.

use std::sync::Arc;

use super::{Arity, BindingId, Builtin, Expr, ExprKind, Meaning, Name, NamePart, Scope, Span, UnitId};

/// What a binder makes.
#[derive(Debug)]
pub struct Binding {
    pub(crate) name: Name,
    pub(crate) kind: BindingKind,
    pub(crate) span: Option<Span>,
    pub(crate) form: Option<Span>,
    pub(crate) made: Option<Arc<Vec<NamePart>>>,
    pub(crate) meaning: Meaning,
    pub(crate) scope: Scope,
    /// Whether the binder stands in the source as it is, outside any template.
    pub(crate) written: bool,
    pub(crate) defined: bool,
    pub(crate) assigned: bool,
    pub(crate) used: bool,
}

/// What sort of thing a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BindingKind {
    /// A variable that is not evidently a procedure.
    Variable,
    /// A procedure's parameter.
    Parameter,
    /// A variable that is defined as a procedure.
    Procedure,
    /// A keyword.
    Macro,
    /// A variable of a `syntax-rules` or `syntax-case` pattern.
    PatternVariable,
    /// The name of a record, condition or foreign type.
    Record,
    /// A record's field, which no expression can name.
    Field,
    /// A Chez Scheme module.
    Module,
    /// A name from a library that is missing or in a cycle, or from a use that could not be expanded.
    Unknown,
}

/// An identifier in the source that means a binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    /// The identifier.
    pub span: Span,
    /// What it means. One in a template has a reference for each distinct thing that it came to mean.
    pub binding: BindingId,
    /// What it does there.
    pub role: Role,
    /// How this is known.
    pub evidence: Evidence,
}

/// A reference that a macro builds from written identifiers, as it might build `point-x` from `point` and `x`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComputedReference {
    /// Its spelling.
    pub name: Name,
    /// The parts of the spelling that repeat written names.
    pub parts: Box<[NamePart]>,
    /// What it means.
    pub binding: BindingId,
}

/// A method that a form adds to a generic procedure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Method {
    /// The generic, which may be imported or built in.
    pub generic: BindingId,
    /// Where the form names the generic.
    pub span: Span,
    /// The innermost written form that adds it.
    pub form: Span,
    /// Its parameters with their classes, each after a space: ` (shape <square>) scale`.
    pub parameters: String,
    /// Whether it belongs to the generic's setter.
    pub is_setter: bool,
}

/// What an identifier does with its binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// It is the binder, or a script defines it again.
    Definition,
    /// It is assigned.
    Write,
    /// It is the operator of a call or macro use.
    Call,
    /// It is used in any other way.
    Read,
    /// It names the binding in an `export` clause.
    Export,
    /// It names the binding in an import set.
    Import,
    /// It is the new name that `rename` or `alias` gives.
    Alias,
}

/// How a reference is known, from best to worst. An identifier keeps only its best references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Evidence {
    /// The expander resolved it.
    Expanded,
    /// It is in a template that was read as code where it stands.
    Template,
    /// It is among the operands of a macro that was not expanded, and this name is in scope.
    Guess,
}

/// An export of a library in an import cycle, which has not been expanded yet.
#[derive(Clone, Debug, Hash)]
#[non_exhaustive]
pub struct Forward {
    /// The unit that defines the library.
    pub unit: UnitId,
    /// The library's name.
    pub library: Box<[Name]>,
    /// The exported name.
    pub name: Name,
    /// Whether the library's text shows that it is no macro.
    pub(crate) is_variable: bool,
}

impl Binding {
    /// A binding with no place. It means a variable if its kind is one, and is unknown until it gets another meaning.
    pub(crate) fn new(name: Name, kind: BindingKind, scope: Scope) -> Binding {
        let (span, form, made, written, defined, assigned, used) = Default::default();
        let is_variable =
            matches!(kind, BindingKind::Variable | BindingKind::Parameter | BindingKind::Procedure);
        let meaning = if is_variable { Meaning::Variable(None) } else { Meaning::Unknown };
        Binding { name, kind, span, form, made, meaning, scope, written, defined, assigned, used }
    }
    /// The name that it is bound with.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// What sort of thing it is.
    pub fn kind(&self) -> BindingKind {
        self.kind
    }

    /// The binder, or for a made name the written identifier that it was made from. It may lie in a
    /// template of another unit.
    pub fn span(&self) -> Option<Span> {
        self.span
    }

    /// The innermost written form that makes the binding.
    pub fn form(&self) -> Option<Span> {
        self.form
    }

    /// For a name that is made and not written, the parts of its spelling that repeat written names.
    pub fn made_from(&self) -> Option<&[NamePart]> {
        self.made.as_deref().map(Vec::as_slice)
    }

    /// Whether the user wrote the binder, rather than a macro introducing or making it.
    pub fn is_written(&self) -> bool {
        self.written
    }

    /// Whether a definition makes it for the body around, as no `let` or parameter list does.
    pub fn is_definition(&self) -> bool {
        self.defined
    }

    /// Whether it is a macro that may turn the symbols which its transformer quotes into identifiers. Rules cannot,
    /// nor can a `syntax-case` without `datum->syntax`.
    pub fn may_make_names(&self) -> bool {
        let Meaning::Transformer(transformer) = &self.meaning else {
            return self.kind == BindingKind::Macro && matches!(self.meaning, Meaning::Unknown);
        };
        let converts =
            |it: &Expr| matches!(it.kind, ExprKind::Variable(id) if Builtin::is(id, "datum->syntax"));
        let code = || transformer.original_code().descendants();
        code().any(converts) || !code().any(|it| matches!(it.kind, ExprKind::SyntaxCase(_)))
    }

    /// Whether anything assigns it or defines it again.
    pub fn is_assigned(&self) -> bool {
        self.assigned
    }

    /// The argument counts that it accepts, if it always holds a known procedure.
    pub fn arity(&self) -> Option<Arity> {
        match self.meaning {
            Meaning::Variable(arity) if !self.assigned => arity,
            _ => None,
        }
    }

    /// The export that this binding stands in for.
    pub fn forward(&self) -> Option<&Forward> {
        match &self.meaning {
            Meaning::Forward(forward) => Some(forward),
            _ => None,
        }
    }

    /// The same binding, for a record of its form.
    pub(crate) fn copy(&self) -> Binding {
        Binding { name: self.name.clone(), made: self.made.clone(), meaning: self.meaning.clone(), ..*self }
    }
}
