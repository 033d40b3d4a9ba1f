//! Turns failing calls into warnings. A macro may copy a written expression, and then every copy has to fail.

use rustc_hash::FxHashMap;
use scheme_expander::tree::{Expr, ExprKind};
use scheme_expander::{BindingId, Builtin, Code, Diagnostic, Name, Span, Unit};

use super::lattice::Type;
use crate::span::encloses;

/// How much of a message one type may take.
const TYPE_LENGTH: usize = 60;

/// Why a call must fail.
pub(super) enum Fault<'u> {
    Argument {
        operator: &'u Expr,
        wanted: Type,
        found: Type,
    },
    Operator(Type),
    Template(String),
    /// The operand is a procedure that does not take as many arguments as the operator passes to it.
    Callback {
        operator: &'u Expr,
        passed: usize,
    },
    Values {
        wanted: usize,
        takes_more: bool,
        found: usize,
    },
}

/// The faults of each call, as its latest inference found them, each with the written expression that is to blame.
#[derive(Default)]
pub(super) struct Faults<'u>(FxHashMap<*const Expr, Vec<(&'u Expr, Fault<'u>)>>);

impl<'u> Faults<'u> {
    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    /// The places of the expressions that are to blame.
    pub(super) fn places(&self) -> impl Iterator<Item = Span> {
        self.0.values().flatten().map(|(blamed, _)| blamed.span)
    }

    /// Replaces a call's faults. Each comes with its operator or operand.
    pub(super) fn set(&mut self, call: &'u Expr, faults: Vec<(&'u Expr, Fault<'u>)>) {
        if !faults.is_empty() {
            // A literal of a macro's template is written too, but not in this use of the macro.
            let is_here = |it: &&Expr| it.written && encloses(call.span, it.span);
            let blame = |(part, fault)| Some(([part, call].into_iter().find(is_here)?, fault));
            self.0.insert(call, faults.into_iter().filter_map(blame).collect());
        } else if !self.0.is_empty() {
            self.0.remove(&std::ptr::from_ref(call));
        }
    }

    /// Replaces what is wrong with the number of an expression's values.
    pub(super) fn set_values(&mut self, expr: &'u Expr, fault: Option<Fault<'u>>) {
        if let Some(known) = self.0.get_mut(&std::ptr::from_ref(expr)) {
            known.retain(|(blamed, it)| !(matches!(it, Fault::Values { .. }) && std::ptr::eq(*blamed, expr)));
        }
        if let Some(fault) = fault.filter(|_| expr.written) {
            self.0.entry(expr).or_default().push((expr, fault));
        }
    }

    /// The warnings within `roots`.
    pub(super) fn diagnostics(&self, unit: &Unit, roots: impl Iterator<Item = &'u Expr>) -> Vec<Diagnostic> {
        let mut sound_copies: FxHashMap<Span, isize> = self.places().map(|it| (it, 0)).collect();
        let mut pending: Vec<&Expr> = if sound_copies.is_empty() { Vec::new() } else { roots.collect() };
        let mut found = Vec::new();
        while let Some(expr) = pending.pop() {
            if expr.written {
                sound_copies.entry(expr.span).and_modify(|count| *count += 1);
            }
            for (blamed, fault) in self.0.get(&std::ptr::from_ref(expr)).into_iter().flatten() {
                sound_copies.entry(blamed.span).and_modify(|count| *count -= 1);
                found.push((blamed.span, fault));
            }
            expr.for_each_child(|child| pending.push(child));
        }
        let is_certain =
            |(span, _): &(Span, &Fault)| sound_copies.remove(span).is_some_and(|count| count <= 0);
        let mut names = FxHashMap::default();
        let mut name = |operator: &Expr| {
            let ExprKind::Variable(id) = operator.kind else { return None };
            names.entry(id).or_insert_with(|| name_of(unit, id, operator.span)).clone()
        };
        found.into_iter().filter(is_certain).map(|(span, fault)| fault.diagnostic(span, &mut name)).collect()
    }
}

impl Fault<'_> {
    fn diagnostic(&self, span: Span, name: &mut impl FnMut(&Expr) -> Option<Name>) -> Diagnostic {
        let text = |it: &Type| it.abridged(TYPE_LENGTH);
        let mut callee = |it| name(it).map_or("the procedure".into(), |name| format!("`{name}`"));
        let message = match self {
            Fault::Argument { operator, wanted, found } => {
                let callee = callee(operator);
                match found.is_informative() {
                    true => format!("{callee} needs `{}`, but gets `{}`", text(wanted), text(found)),
                    false => format!("{callee} needs `{}`, which a test has ruled out here", text(wanted)),
                }
            }
            Fault::Operator(found) if !found.is_informative() => {
                "this is called, but a test has shown that it is no procedure".into()
            }
            Fault::Operator(found) => format!("this is called, but it is `{}` and no procedure", text(found)),
            Fault::Callback { operator, passed } => {
                let (callee, passed) = (callee(operator), counted(*passed, "argument"));
                let message =
                    format!("{callee} passes {passed} to this procedure, which does not take that many");
                let help = "the procedure raises an exception when it is called";
                return Diagnostic::new(Code::ArityMismatch, span, message).with_help(help);
            }
            Fault::Values { wanted, takes_more, found } => {
                let least = if *takes_more { "at least " } else { "" };
                let message =
                    format!("this gives {}, but its binding takes {least}{wanted}", counted(*found, "value"));
                let help = "bind one variable for each value";
                return Diagnostic::new(Code::ArityMismatch, span, message).with_help(help);
            }
            Fault::Template(message) => {
                let help = "give each directive one argument, and write `~~` for a tilde";
                return Diagnostic::new(Code::FormatMismatch, span, message).with_help(help);
            }
        };
        Diagnostic::new(Code::TypeMismatch, span, message).with_help("the call fails whenever it is reached")
    }
}

/// A number of things, as in "1 value" or "2 values".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn name_of(unit: &Unit, id: BindingId, place: Span) -> Option<Name> {
    let known = Builtin::of(id).map(Builtin::name).or(unit.binding(id).map(|it| it.name())).cloned();
    let visible = || unit.names_at(place.source, place.range.start()).into_iter().find(|it| it.binding == id);
    known.or_else(|| visible().map(|it| it.name))
}
