//! Control: application, multiple values, escapes, winding, parameters and promises.

use super::{ANY, Primitive, enumerations, lists, primitive, vectors};
use crate::model::Intrinsic;
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::raise::Exit;
use crate::sandbox::value::{FALSE, Object, Tag, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("procedure?", 1, 1, |m, a| Ok(m.is_procedure(a[0]).into())),
    primitive("apply", 1, ANY, |m, a| match a[1..].split_last() {
        Some((list, first)) => m.tail_call(a[0], &[first, &m.items(*list)?].concat()),
        None => m.tail_call(a[0], &[]),
    }),
    primitive("values", 0, ANY, |m, a| Ok(m.values(a))),
    primitive("identity", 1, 1, |_, a| Ok(a[0])),
    primitive("call-with-values", 2, 2, |m, a| {
        m.call(a[0], &[]).and_then(|result| m.tail_call(a[1], &m.spread(result)))
    }),
    primitive(
        "call/cc call-with-current-continuation call/1cc call-with-exit call-with-escape-continuation",
        1,
        1,
        |m, a| {
            let (Exit::Returned(value) | Exit::Escaped(value)) = m.with_extent(|m, extent| {
                let continuation = m.partial(&CONTINUE, &[extent]);
                m.call(a[0], &[continuation])
            })?;
            Ok(value)
        },
    ),
    primitive("dynamic-wind", 3, 4, |m, a| {
        let thunks = &a[a.len() - 3..];
        m.call(thunks[0], &[])?;
        let result = m.call(thunks[1], &[]);
        unwind(m, result, |m| m.call(thunks[2], &[]).map(drop))
    }),
    primitive("make-parameter make-thread-parameter", 1, 2, |m, a| {
        let converter = a.get(1).copied().unwrap_or(FALSE);
        convert(m, converter, a[0]).map(|value| m.make(Object::Parameter(value, converter)))
    }),
    primitive("force", 1, 1, |m, a| force(m, a[0])),
    primitive("make-promise", 1, 1, |m, a| {
        Ok(if m.has_tag(Tag::Promise, a[0]) { a[0] } else { m.make_tagged(Tag::Promise, &[DONE, a[0]]) })
    }),
    primitive("promise?", 1, 1, |m, a| Ok(m.has_tag(Tag::Promise, a[0]).into())),
    primitive("procedure-arity-mask", 1, 1, |m, a| {
        let mask = (0..60).filter(|count| m.accepts(a[0], *count)).fold(0, |mask, count| mask | 1 << count);
        Ok(Value::Int(if m.accepts(a[0], 60) { mask | -1 << 60 } else { mask }))
    }),
    primitive("s7:aritable?", 2, 2, |m, a| Ok(m.accepts(a[0], a[1].index()?).into())),
];

/// Takes the parameter, and perhaps its new value.
pub(in crate::sandbox) static CALL_PARAMETER: Primitive = primitive("parameter", 1, 2, |m, a| {
    let Some(&Object::Parameter(value, converter)) = m.object(a[0]) else {
        return Err(Stop::expected("a parameter", a[0]));
    };
    let Some(new) = a.get(1) else { return Ok(value) };
    convert(m, converter, *new).and_then(|new| restore(m, a[0], new)).map(|()| Value::Void)
});

/// Takes the extent and the values.
static CONTINUE: Primitive = primitive("continuation", 1, ANY, |m, a| {
    let value = m.values(&a[1..]);
    Err(m.escape(a[0], value))
});

/// The states of a promise: it holds its value, a thunk for the value, or a thunk for another promise.
const DONE: Value = Value::Int(0);
const DELAYED: Value = Value::Int(1);
const CHAINED: Value = Value::Int(2);

pub(in crate::sandbox) fn intrinsic(intrinsic: Intrinsic) -> &'static Primitive {
    static ASSERT: Primitive =
        primitive("assert", 1, 1, |_, a| a[0].truthy().ok_or_else(|| Stop::misuse("failed assertion")));
    static PARAMETERIZE: Primitive = primitive("parameterize", 1, ANY, |m, a| parameterize(m, a[0], &a[1..]));
    static DELAY: Primitive =
        primitive("delay", 1, 1, |m, a| Ok(m.make_tagged(Tag::Promise, &[DELAYED, a[0]])));
    static DELAY_FORCE: Primitive =
        primitive("delay-force", 1, 1, |m, a| Ok(m.make_tagged(Tag::Promise, &[CHAINED, a[0]])));
    static DESCRIPTOR: Primitive = primitive("record-constructor-descriptor", 1, 1, |m, a| {
        let carried = m.record_type(a[0])?.descriptor.truthy();
        Ok(carried.unwrap_or_else(|| m.make_tagged(Tag::ConstructorDescriptor, &[a[0], FALSE, FALSE])))
    });
    match intrinsic {
        Intrinsic::Cons => &const { primitive("quasiquote", 0, ANY, lists::cons_all) },
        Intrinsic::Append => &const { primitive("unquote-splicing", 0, ANY, lists::append) },
        Intrinsic::ListToVector => &const { primitive("quasiquote", 1, 1, vectors::from_list) },
        Intrinsic::Assert => &ASSERT,
        Intrinsic::Guard => &const { primitive("guard", 2, 2, guard) },
        Intrinsic::Parameterize => &PARAMETERIZE,
        Intrinsic::FluidLet => &const { primitive("fluid-let", 1, ANY, fluid_let) },
        Intrinsic::Delay => &DELAY,
        Intrinsic::DelayForce => &DELAY_FORCE,
        Intrinsic::ConstructorDescriptor => &DESCRIPTOR,
        Intrinsic::SyntaxQuote => &super::closures::QUOTE,
        Intrinsic::EnumSet => &enumerations::MAKE,
    }
}

/// Cleans up after a body, however it ended. If it failed, that failure is the one that counts.
fn unwind(
    m: &mut Machine<'_>,
    result: Outcome,
    clean: impl FnOnce(&mut Machine<'_>) -> Outcome<()>,
) -> Outcome {
    match (clean(m), result) {
        (_, Err(stop)) if matches!(*stop, Stop::Failed(_)) => Err(stop),
        (cleaned, result) => cleaned.and(result),
    }
}

fn guard(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    static RAISE_AGAIN: Primitive = primitive("guard", 1, 1, |m, a| m.raise_continuable(a[0]));
    match m.with_extent(|m, extent| m.with_handler(extent, a[0]))? {
        Exit::Returned(value) => Ok(value),
        Exit::Escaped(raised) => {
            let again = m.partial(&RAISE_AGAIN, &[raised]);
            m.tail_call(a[1], &[raised, again])
        }
    }
}

fn convert(m: &mut Machine<'_>, converter: Value, value: Value) -> Outcome {
    if converter.is_true() { m.call(converter, &[value]) } else { Ok(value) }
}

/// Gives a parameter a value that needs no converting. In Chez Scheme any procedure may act as one.
fn restore(m: &mut Machine<'_>, parameter: Value, old: Value) -> Outcome<()> {
    match m.object_mut(parameter) {
        Some(Object::Parameter(value, _)) => *value = old,
        _ => drop(m.call(parameter, &[old])?),
    }
    Ok(())
}

/// `bindings` has each parameter followed by its value.
pub(super) fn parameterize(m: &mut Machine<'_>, body: Value, bindings: &[Value]) -> Outcome {
    let [parameter, value, others @ ..] = bindings else { return m.call(body, &[]) };
    let old = m.call(*parameter, &[])?;
    m.call(*parameter, &[*value])?;
    let result = m.nested(|m| parameterize(m, body, others));
    unwind(m, result, |m| restore(m, *parameter, old))
}

fn fluid_let(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let mut saved = Vec::new();
    for binding in a[1..].chunks_exact(3) {
        saved.push((binding[1], m.call(binding[0], &[])?));
        m.call(binding[1], &[binding[2]])?;
    }
    let result = m.call(a[0], &[]);
    unwind(m, result, |m| saved.iter().rev().try_for_each(|(setter, old)| m.call(*setter, &[*old]).map(drop)))
}

fn force(m: &mut Machine<'_>, promise: Value) -> Outcome {
    while let Ok([state, content]) = m.fields(Tag::Promise, promise) {
        if m.eqv(state, DONE) {
            return Ok(content);
        }
        let result = m.call(content, &[])?;
        let next = m.fields(Tag::Promise, result).ok().filter(|_| m.eqv(state, CHAINED));
        // The thunk may itself have forced the promise.
        if m.fields(Tag::Promise, promise).is_ok_and(|[state, _]| !m.eqv(state, DONE)) {
            m.set_fields(promise, &next.unwrap_or([DONE, result]));
        }
    }
    Ok(promise)
}
