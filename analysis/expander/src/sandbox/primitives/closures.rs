//! Explicit and implicit renaming, and syntactic closures. A closed identifier is a symbol that remembers
//! which side of the macro use it belongs to.

use super::{Primitive, primitive, syntax};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::unwrap::Memory;
use crate::sandbox::value::{Object, Protocol, Side, Tag, Value, Wrap, Wrapped};

pub(super) static TABLE: &[Primitive] = &[
    primitive("er-macro-transformer", 1, 1, |m, a| transformer(m, Protocol::ExplicitRenaming, a)),
    primitive("ir-macro-transformer", 1, 1, |m, a| transformer(m, Protocol::ImplicitRenaming, a)),
    primitive("sc-macro-transformer", 1, 1, |m, a| transformer(m, Protocol::Closures, a)),
    primitive("rsc-macro-transformer", 1, 1, |m, a| transformer(m, Protocol::ReverseClosures, a)),
    primitive("make-syntactic-closure", 3, 3, |m, a| close(m, a[0], &m.items(a[1])?, a[2])),
    primitive("close-syntax", 2, 2, |m, a| close(m, a[1], &[], a[0])),
    primitive("make-renamer", 1, 1, |m, a| Ok(m.partial(&CLOSE_SYMBOL, a))),
    primitive("syntactic-closure-set-rename!", 2, 2, |_, _| Ok(Value::Void)),
    primitive("syntactic-closure?", 1, 1, |m, a| {
        Ok(matches!(a[0], Value::Symbol(it) if m.heap.symbols[it.id()].plain != it.id()).into())
    }),
    primitive("chibi:identifier?", 1, 1, |m, a| Ok(as_identifier(m, a[0]).is_some().into())),
    primitive("identifier=?", 4, 4, |m, a| {
        let (x, y) = (close(m, a[0], &[], a[1])?, close(m, a[2], &[], a[3])?);
        Ok(compare(m, x, y).into())
    }),
    primitive("chibi:datum->syntax symbol->identifier", 2, 2, like),
    primitive("chibi:current-environment", 0, 0, |m, _| Ok(m.environment(Side::Use))),
];

/// `rename` and `inject`: takes an environment and a form.
pub(in crate::sandbox) static CLOSE_SYMBOL: Primitive =
    primitive("rename", 2, 2, |m, a| close(m, a[0], &[], a[1]));

pub(in crate::sandbox) static COMPARE: Primitive =
    primitive("compare", 2, 2, |m, a| Ok(compare(m, a[0], a[1]).into()));

/// `syntax-quote`: takes a template with no variables. Its identifiers go on meaning what they mean there.
pub(super) static QUOTE: Primitive = primitive("syntax-quote", 1, 1, |m, a| {
    let Value::Syntax(id) = a[0] else { return Ok(a[0]) };
    let Wrapped { syntax, wrap, .. } = m.heap.syntax[id].clone();
    m.unwrap(&syntax, Memory::Marks(Wrap::Input(0, m.scope_of(wrap))))
});

pub(super) fn transformer(m: &mut Machine<'_>, protocol: Protocol, a: &[Value]) -> Outcome {
    Ok(m.make_tagged(Tag::Transformer(protocol), a))
}

/// Gives the plain symbols of a datum the context of an identifier.
fn like(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let model = as_identifier(m, a[0]).ok_or_else(|| Stop::expected("an identifier", a[0]))?;
    m.map_leaves(a[1], &mut |m, leaf| match leaf {
        Value::Symbol(symbol) if m.heap.symbols[symbol.id()].plain == symbol.id() => {
            Ok(m.symbol_like(symbol.get(), &model))
        }
        _ => Ok(leaf),
    })
}

fn close(m: &mut Machine<'_>, environment: Value, free: &[Value], form: Value) -> Outcome {
    let Some(&Object::Tagged(Tag::Environment(side), _)) = m.object(environment) else {
        return Err(Stop::expected("a syntactic environment", environment));
    };
    for name in free {
        m.budget.spend(m.current.free_names.len())?;
        if let (Value::Symbol(symbol), Side::Use) = (name, side)
            && !m.current.free_names.contains(&symbol.id())
        {
            m.current.free_names.push(symbol.id());
        }
    }
    m.map_leaves(form, &mut |m, leaf| {
        m.budget.spend(free.len())?;
        Ok(match leaf {
            Value::Symbol(symbol) if !free.iter().any(|name| m.eqv(*name, leaf)) => {
                m.close_symbol(symbol.get(), side)
            }
            _ => leaf,
        })
    })
}

fn as_identifier(m: &Machine<'_>, value: Value) -> Option<Wrapped> {
    match value {
        Value::Symbol(symbol) => Some(m.identifier_of_symbol(symbol.get())),
        _ => syntax::identifier(m, value).ok().cloned(),
    }
}

fn compare(m: &mut Machine<'_>, a: Value, b: Value) -> bool {
    match (as_identifier(m, a), as_identifier(m, b)) {
        (Some(a), Some(b)) => m.same_binding(&a, &b),
        _ => m.eqv(a, b),
    }
}
