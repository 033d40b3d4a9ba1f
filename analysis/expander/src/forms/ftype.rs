//! Chez Scheme's foreign types and procedures. The types are modelled just enough to resolve the names
//! of other types and of fields.

use std::sync::Arc;

use super::Use;
use crate::expander::{Body, Expander};
use crate::meaning::Meaning;
use crate::syntax::Syntax;
use crate::tree::Expr;
use crate::{BindingId, BindingKind, Name, Role};

#[derive(Debug, Hash)]
pub(crate) enum Ftype {
    /// A `struct`, `union` or `bits`.
    Fields(Vec<(Name, BindingId, Arc<Ftype>)>),
    /// An array or pointer, which an index steps into.
    Indexed(Arc<Ftype>),
    Named(BindingId),
    Other,
}

/// Types nested or named more deeply than this are not looked into.
const DEEPEST: usize = 200;

/// The types that are known by their spelling.
pub(crate) fn base_types() -> impl Iterator<Item = &'static str> {
    let lines = include_str!("../../data/foreign-types.txt").lines();
    lines.filter(|line| !line.starts_with(';')).flat_map(str::split_whitespace)
}

impl Expander<'_> {
    pub(super) fn define_ftype(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let pairs = match it.operands {
            [] => return None,
            [name, ftype] if name.name().is_some() => vec![(name, ftype)],
            several => self.pairs(several, "a definition such as `(name ftype)`", it.scope),
        };
        let unknown = Meaning::Ftype(Arc::new(Ftype::Other));
        let bindings: Vec<BindingId> = pairs
            .iter()
            .map(|(name, _)| self.define(name, body, BindingKind::Record, unknown.clone()))
            .collect();
        for (binding, (_, form)) in bindings.into_iter().zip(pairs) {
            let ftype = self.ftype(form, it.scope, 0);
            self.set_meaning(binding, Meaning::Ftype(ftype));
        }
        Some(())
    }

    fn ftype(&mut self, form: &Syntax, scope: u32, depth: usize) -> Arc<Ftype> {
        let word = form.head().and_then(Syntax::name).map(Name::as_str);
        Arc::new(match (word, form.items()) {
            _ if depth > DEEPEST => Ftype::Other,
            (Some("struct" | "union" | "bits"), [_, fields @ ..]) => {
                let mut field = |field: &Syntax| {
                    let [name, ftype, ..] = field.items() else { return None };
                    let ftype = match word {
                        Some("bits") => Arc::new(Ftype::Other),
                        _ => self.ftype(ftype, scope, depth + 1),
                    };
                    Some((
                        name.name()?.clone(),
                        self.declare(name, scope, BindingKind::Field, Meaning::Unknown),
                        ftype,
                    ))
                };
                Ftype::Fields(fields.iter().filter_map(&mut field).collect())
            }
            (Some("array" | "*" | "&"), [.., element]) => {
                Ftype::Indexed(self.ftype(element, scope, depth + 1))
            }
            (Some("packed" | "unpacked" | "endian"), [.., inner]) => {
                return self.ftype(inner, scope, depth + 1);
            }
            (Some("function"), [.., parameters, result]) => {
                parameters
                    .items()
                    .iter()
                    .chain([result])
                    .for_each(|part| drop(self.ftype(part, scope, depth + 1)));
                Ftype::Other
            }
            _ => match self.named_ftype(form, scope) {
                Some(named) => {
                    self.refer(form, named, Role::Read);
                    Ftype::Named(named)
                }
                None => {
                    if self.dialect.is_strict()
                        && form.name().is_some_and(|it| base_types().all(|base| base != it.as_str()))
                    {
                        self.note_unknown_ftype(form, scope);
                    }
                    Ftype::Other
                }
            },
        })
    }

    /// A base type such as `int` has no binding, and a variable of that name does not hide it.
    pub(crate) fn named_ftype(&mut self, form: &Syntax, scope: u32) -> Option<BindingId> {
        self.resolve(form, scope)
            .filter(|it| !matches!(self.meaning(*it), Meaning::Variable(_) | Meaning::Core(_)))
    }

    pub(super) fn foreign_procedure(&mut self, it: Use<'_>) -> Option<Expr> {
        let [.., entry, parameters, result] = it.operands else { return None };
        for part in parameters.as_list()?.items().iter().chain([result]) {
            self.ftype(part, it.scope, 0);
        }
        Some(self.operands_only(it, std::slice::from_ref(entry)))
    }

    pub(super) fn ftype_use(&mut self, it: Use<'_>) -> Option<Expr> {
        let (ftype, operands) = it.operands.split_first()?;
        let takes_no_type = operands.is_empty()
            && it.keyword.and_then(crate::Builtin::of).is_some_and(|it| it.name().ends_with('?'));
        if takes_no_type {
            return Some(self.operands_only(it, it.operands));
        }
        self.ftype(ftype, it.scope, 0);
        Some(self.operands_only(it, operands))
    }

    pub(super) fn ftype_access(&mut self, it: Use<'_>) -> Option<Expr> {
        let [name, path, operands @ ..] = it.operands else { return None };
        let (path, mut parts) = (path.as_list()?.items(), Vec::new());
        let mut ftype = self.ftype(name, it.scope, 0);
        for step in path {
            for _ in 0..DEEPEST {
                let Ftype::Named(named) = *ftype else { break };
                let Meaning::Ftype(definition) = self.meaning(named) else { break };
                ftype = definition;
            }
            ftype = match &*ftype {
                Ftype::Fields(fields) => match fields.iter().find(|(name, ..)| Some(name) == step.name()) {
                    Some((_, field, inner)) => {
                        self.refer(step, *field, Role::Read);
                        inner.clone()
                    }
                    None => {
                        self.invalid(step, "the foreign type has no such field");
                        Arc::new(Ftype::Other)
                    }
                },
                Ftype::Indexed(element) => {
                    parts.extend((!step.is_spelt("*")).then(|| self.expr(step, it.scope)));
                    element.clone()
                }
                _ => {
                    self.mention_all(step, it.scope);
                    continue;
                }
            };
        }
        parts.extend(
            operands.iter().filter(|it| !it.is_spelt("*")).map(|operand| self.expr(operand, it.scope)),
        );
        Some(self.unknown_around(it.name(), parts))
    }
}
