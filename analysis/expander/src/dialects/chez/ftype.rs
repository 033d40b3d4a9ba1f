//! Chez Scheme's foreign types and procedures. The types are modelled just enough to resolve the names
//! of other types and of fields.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::engine::Handler::{Definition, Expression};
use crate::engine::{Body, Expander, Forms, Use};
use crate::model::*;

/// Types nested or named more deeply than this are not looked into.
const DEEPEST: usize = 200;

pub(super) static FORMS: Forms = &[
    ("define-ftype", Definition(define_ftype)),
    ("foreign-procedure", Expression(foreign_procedure)),
    ("ftype-use", Expression(ftype_use)),
    ("ftype-access", Expression(ftype_access)),
];

fn define_ftype(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let pairs = match it.operands {
        [] => return None,
        [name, ftype] if name.name().is_some() => vec![(name, ftype)],
        several => cx.pairs(several, "a definition such as `(name ftype)`", it.scope),
    };
    let bindings: Vec<BindingId> =
        pairs.iter().map(|(name, _)| cx.define(name, body, BindingKind::Record)).collect();
    bindings.iter().for_each(|it| _ = cx.set_meaning(*it, Meaning::Ftype(Arc::new(Ftype::Other))));
    for (binding, (_, form)) in bindings.into_iter().zip(pairs) {
        let ftype = read_ftype(cx, form, it.scope, 0);
        cx.set_meaning(binding, Meaning::Ftype(ftype));
    }
    Some(())
}

fn read_ftype(cx: &mut Expander, form: &Syntax, scope: Scope, depth: usize) -> Arc<Ftype> {
    let word = form.head().and_then(Syntax::name).map(Name::as_str);
    Arc::new(match (word, form.items()) {
        _ if depth > DEEPEST => Ftype::Other,
        (Some("struct" | "union" | "bits"), [_, fields @ ..]) => {
            let mut seen = FxHashSet::default();
            let mut field = |field: &Syntax| {
                let [name, ftype, ..] = field.items() else { return None };
                if let Some(twice) =
                    name.name().filter(|it| it.as_str() != "_" && !seen.insert((*it).clone()))
                {
                    let message = format!("the field `{twice}` is listed twice");
                    cx.reject(
                        Code::DuplicateIdentifier,
                        name,
                        message,
                        "rename one of them",
                        Severity::Error,
                    );
                }
                let ftype = match word {
                    Some("bits") => Arc::new(Ftype::Other),
                    _ => read_ftype(cx, ftype, scope, depth + 1),
                };
                Some((name.name()?.clone(), cx.declare(name, scope, BindingKind::Field), ftype))
            };
            Ftype::Fields(fields.iter().filter_map(&mut field).collect())
        }
        (Some("array" | "*" | "&"), [.., element]) => {
            Ftype::Indexed(read_ftype(cx, element, scope, depth + 1))
        }
        (Some("packed" | "unpacked" | "endian"), [.., inner]) => {
            return read_ftype(cx, inner, scope, depth + 1);
        }
        (Some("function"), [.., parameters, result]) => {
            parameters
                .items()
                .iter()
                .chain([result])
                .for_each(|part| drop(read_ftype(cx, part, scope, depth + 1)));
            Ftype::Other
        }
        _ => match cx.named_ftype(form, scope) {
            Some(named) => {
                cx.refer(form, named, Role::Read);
                Ftype::Named(named)
            }
            None => {
                if !cx.profile.namesakes
                    && form.name().is_some_and(|it| base_types().all(|base| base != it.as_str()))
                {
                    cx.note_unknown_ftype(form, scope);
                }
                Ftype::Other
            }
        },
    })
}

fn foreign_procedure(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [.., entry, parameters, result] = it.operands else { return None };
    for part in parameters.as_list()?.items().iter().chain([result]) {
        read_ftype(cx, part, it.scope, 0);
    }
    Some(cx.operands_only(it, std::slice::from_ref(entry)))
}

fn ftype_use(cx: &mut Expander, it: Use) -> Option<Expr> {
    let (ftype, operands) = it.operands.split_first()?;
    let takes_no_type = operands.is_empty() && it.builtin_name().ends_with('?');
    if takes_no_type {
        return Some(cx.operands_only(it, it.operands));
    }
    read_ftype(cx, ftype, it.scope, 0);
    Some(cx.operands_only(it, operands))
}

fn ftype_access(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [name, path, operands @ ..] = it.operands else { return None };
    let (path, mut parts) = (path.as_list()?.items(), Vec::new());
    let mut ftype = read_ftype(cx, name, it.scope, 0);
    for step in path {
        for _ in 0..DEEPEST {
            let Ftype::Named(named) = *ftype else { break };
            let Meaning::Ftype(definition) = cx.meaning(named) else { break };
            ftype = definition;
        }
        ftype = match &*ftype {
            Ftype::Fields(fields) => match fields.iter().find(|(name, ..)| Some(name) == step.name()) {
                Some((_, field, inner)) => {
                    cx.refer(step, *field, Role::Read);
                    inner.clone()
                }
                None => {
                    cx.invalid(step, "the foreign type has no such field");
                    Arc::new(Ftype::Other)
                }
            },
            Ftype::Indexed(element) => {
                parts.extend((!step.is_spelt("*")).then(|| cx.expr(step, it.scope)));
                element.clone()
            }
            _ => {
                cx.mention_all(step, it.scope);
                continue;
            }
        };
    }
    parts.extend(operands.iter().filter(|it| !it.is_spelt("*")).map(|operand| cx.expr(operand, it.scope)));
    Some(cx.unknown_around(it.name(), parts))
}

/// The foreign types that are known by their spelling.
pub(crate) fn base_types() -> impl Iterator<Item = &'static str> {
    rows(scheme_dialects::file("chez", "foreign-types.txt")).flat_map(str::split_whitespace)
}
