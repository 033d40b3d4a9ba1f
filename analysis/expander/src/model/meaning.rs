//! What a binding means to the expander. Meanings are immutable and hold no absolute places that matter,
//! so they are what a library's interface is made of.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::{
    Arity, BindingId, Expr, Forward, Identifier, Name, Rules, Scope, ScopeId, Shift, Syntax, fingerprint,
};

#[derive(Clone, Debug, Hash)]
pub(crate) enum Meaning {
    Variable(Option<Arity>),
    /// A pattern variable under this many ellipses.
    Pattern(usize),
    /// A built-in form, by its name in the `keywords.tsv` of the dialects.
    Core(&'static str),
    Rules(Arc<Rules>),
    Transformer(Arc<Transformer>),
    /// A transformer that is not expanded yet, by its index among the deferred code, and its scope.
    Deferred(usize, Style, Scope),
    /// A record type, with the number of arguments of its default constructor if that is known.
    Record(Option<usize>),
    /// One of the two keywords that `define-enumeration` binds, with the list of the enumeration's symbols.
    Enumeration(EnumerationPart, Syntax),
    Ftype(Arc<Ftype>),
    Module(Arc<Module>),
    Forward(Arc<Forward>),
    /// It may be a variable or a macro.
    Unknown,
}

impl Meaning {
    /// Whether it is that of a macro in a table's declarations, which stands in for a built-in form.
    pub(crate) fn is_declared(&self) -> bool {
        match self {
            Meaning::Rules(it) => it.scope.unit.declared_index().is_some(),
            Meaning::Transformer(it) => it.home.unit.declared_index().is_some(),
            _ => false,
        }
    }

    /// Whether it is that of a form, or of a macro whose transformer is known.
    pub(crate) fn is_keyword(&self) -> bool {
        matches!(self, Meaning::Core(_) | Meaning::Rules(_) | Meaning::Transformer(_) | Meaning::Deferred(..))
    }
}

#[derive(Debug)]
pub(crate) struct Transformer {
    code: Code,
    pub(crate) style: Style,
    pub(crate) home: ScopeId,
    /// That of its code.
    fingerprint: OnceLock<u64>,
}

#[derive(Debug)]
enum Code {
    Own(Arc<Expr>),
    /// That of a reused form. It can be large, and is brought up to date only if something reads it.
    Reused(Arc<Transformer>, Box<Shift>, OnceLock<Arc<Expr>>),
}

impl Transformer {
    pub(crate) fn new(code: Arc<Expr>, style: Style, home: ScopeId) -> Transformer {
        Transformer { code: Code::Own(code), style, home, fingerprint: OnceLock::new() }
    }

    pub(super) fn shifted(self: &Arc<Self>, shift: &Shift) -> Transformer {
        let code = Code::Reused(self.clone(), Box::new(shift.clone()), OnceLock::new());
        Transformer { code, style: self.style, home: shift.scope_id(self.home), fingerprint: OnceLock::new() }
    }

    pub(crate) fn code(&self) -> &Arc<Expr> {
        match &self.code {
            Code::Own(code) => code,
            Code::Reused(original, shift, copy) => copy.get_or_init(|| shift.expr(original.code())),
        }
    }

    /// The same, but its places and local numbers may be those of an earlier expansion.
    pub(crate) fn original_code(&self) -> &Arc<Expr> {
        match &self.code {
            Code::Own(code) => code,
            Code::Reused(original, ..) => original.original_code(),
        }
    }

    pub(crate) fn is_reused(&self) -> bool {
        matches!(self.code, Code::Reused(..))
    }

    /// Whether it is reused, and its form has made a local binding.
    pub(crate) fn is_reused_with(&self, local: BindingId) -> bool {
        matches!(&self.code, Code::Reused(_, shift, _) if shift.covers(local))
    }

    fn fingerprint(&self) -> u64 {
        *self.fingerprint.get_or_init(|| match &self.code {
            Code::Reused(original, shift, _) if shift.keeps_numbers() => original.fingerprint(),
            _ => fingerprint(self.code()),
        })
    }
}

impl Hash for Transformer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.fingerprint(), self.style, self.home).hash(state);
    }
}

#[derive(Clone, Copy, Debug, Hash, PartialEq, Eq)]
pub(crate) enum EnumerationPart {
    TypeName,
    Constructor,
}

#[derive(Debug, Hash)]
pub(crate) struct Module {
    pub(crate) exports: Vec<(Identifier, BindingId)>,
    /// Exports with the marks of this name take the marks of the name that imports them.
    pub(crate) name: Option<Identifier>,
    /// Whether it may export more than is known.
    pub(crate) open: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Style {
    /// From `define-syntax`. The value tells how it is called: a procedure on a syntax object, or what
    /// `make-variable-transformer`, `er-macro-transformer` and their relatives return.
    Hygienic,
    /// From `define-macro`: a procedure on the operands as plain data.
    Unhygienic,
}

/// A foreign type of Chez Scheme.
#[derive(Debug, Hash)]
pub(crate) enum Ftype {
    /// A `struct`, `union` or `bits`.
    Fields(Vec<(Name, BindingId, Arc<Ftype>)>),
    /// An array or pointer, which an index steps into.
    Indexed(Arc<Ftype>),
    Named(BindingId),
    Other,
}
