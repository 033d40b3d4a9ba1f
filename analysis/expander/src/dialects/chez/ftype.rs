//! Chez Scheme's foreign types and procedures. The types are modelled just enough to resolve the names
//! of other types and of fields.

use std::sync::Arc;

use crate::engine::{Body, Expander, Form, Use};
use crate::model::{BindingId, BindingKind, Expr, Ftype, Meaning, Name, Role, Scope, Syntax, base_types};

/// Types nested or named more deeply than this are not looked into.
const DEEPEST: usize = 200;

pub(super) static FORMS: &[Form] = &[
    Form::definition("define-ftype", "name ftype", define_ftype),
    Form::expression("foreign-procedure", "convention ... entry (type ...) result-type", foreign_procedure),
    Form::expression("ftype-use", "ftype expression ...", ftype_use),
    Form::expression("ftype-access", "ftype (field ...) pointer expression ...", ftype_access),
];

fn define_ftype(cx: &mut Expander<'_>, it: Use<'_>, body: &mut Body) -> Option<()> {
    let pairs = match it.operands {
        [] => return None,
        [name, ftype] if name.name().is_some() => vec![(name, ftype)],
        several => cx.pairs(several, "a definition such as `(name ftype)`", it.scope),
    };
    let unknown = Meaning::Ftype(Arc::new(Ftype::Other));
    let bindings: Vec<BindingId> =
        pairs.iter().map(|(name, _)| cx.define(name, body, BindingKind::Record, unknown.clone())).collect();
    for (binding, (_, form)) in bindings.into_iter().zip(pairs) {
        let ftype = read_ftype(cx, form, it.scope, 0);
        cx.set_meaning(binding, Meaning::Ftype(ftype));
    }
    Some(())
}

fn read_ftype(cx: &mut Expander<'_>, form: &Syntax, scope: Scope, depth: usize) -> Arc<Ftype> {
    let word = form.head().and_then(Syntax::name).map(Name::as_str);
    Arc::new(match (word, form.items()) {
        _ if depth > DEEPEST => Ftype::Other,
        (Some("struct" | "union" | "bits"), [_, fields @ ..]) => {
            let mut field = |field: &Syntax| {
                let [name, ftype, ..] = field.items() else { return None };
                let ftype = match word {
                    Some("bits") => Arc::new(Ftype::Other),
                    _ => read_ftype(cx, ftype, scope, depth + 1),
                };
                Some((
                    name.name()?.clone(),
                    cx.declare(name, scope, BindingKind::Field, Meaning::Unknown),
                    ftype,
                ))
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

fn foreign_procedure(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    let [.., entry, parameters, result] = it.operands else { return None };
    for part in parameters.as_list()?.items().iter().chain([result]) {
        read_ftype(cx, part, it.scope, 0);
    }
    Some(cx.operands_only(it, std::slice::from_ref(entry)))
}

fn ftype_use(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    let (ftype, operands) = it.operands.split_first()?;
    let takes_no_type = operands.is_empty() && it.builtin_name().ends_with('?');
    if takes_no_type {
        return Some(cx.operands_only(it, it.operands));
    }
    read_ftype(cx, ftype, it.scope, 0);
    Some(cx.operands_only(it, operands))
}

fn ftype_access(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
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
