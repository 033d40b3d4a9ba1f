//! The top level that `eval` and its relatives see: the built-ins, and what transformers have defined there.
//! The sandbox cannot expand code, so `eval` takes only constants, `if` and calls.

use super::{ANY, Primitive, primitive};
use crate::model::{BindingKind, Builtin, Datum, Identifier, Name, exports_by_rule};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::value::{FALSE, Object, Side, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("eval", 1, 2, |m, a| m.strip(a[0]).and_then(|code| eval(m, code))),
    primitive("environment scheme-environment interaction-environment", 0, ANY, |m, _| {
        Ok(m.environment(Side::Use))
    }),
    primitive("top-level-value symbol->value", 1, 2, |m, a| variable(m, m.symbol(a[0])?.clone())),
    primitive("define-top-level-value set-top-level-value!", 2, 3, |m, a| {
        m.globals.builtins.insert(key(m.symbol(a[0])?), a[1]);
        m.root(a[1]);
        m.globals.has_state |= m.globals.set_up_bit == 0;
        Ok(Value::Void)
    }),
    primitive("top-level-bound?", 1, 2, |m, a| {
        let name = m.symbol(a[0])?;
        let is_variable = |builtin: &Builtin| builtin.kind() != BindingKind::Macro;
        match m.globals.builtins.contains_key(&key(name)) || builtin(m, name).is_some_and(is_variable) {
            // A script may have defined it by the time that the macro runs.
            false if !m.profile.phases => Err(Stop::unsupported("top-level-bound?")),
            is_bound => Ok(is_bound.into()),
        }
    }),
    primitive("library-exports", 1, 1, |m, a| {
        let parts = m.items(a[0])?;
        let parts: Vec<Name> = parts.iter().filter_map(|part| m.as_symbol(*part).cloned()).collect();
        let mut names = m
            .compiler
            .library_exports(&parts)
            .ok_or_else(|| Stop::unsupported("the exports of a library that is not known"))?;
        names.sort_unstable();
        let names: Vec<Value> = names.iter().map(|name| m.make_symbol(name)).collect();
        Ok(m.list(&names))
    }),
];

/// Any of Chez Scheme's undocumented primitives. Code asks whether one exists in order to tell versions apart.
static SYSTEM: Primitive =
    primitive("system primitive", 0, ANY, |_, _| Err(Stop::unsupported("a system primitive")));

static LACKING: Primitive =
    primitive("procedure", 0, ANY, |_, _| Err(Stop::unsupported("a procedure that the sandbox lacks")));

/// Top-level values are kept among the built-ins, under names that none of them has.
fn key(name: &str) -> Name {
    Name::new(&format!("value of {name}"))
}

fn builtin(m: &Machine<'_>, name: &Name) -> Option<&'static Builtin> {
    Builtin::of(*exports_by_rule(&m.profile.eval_library)?.get(name)?)
}

/// Code evaluates a name under a handler to learn whether this version has it, so an unbound one raises a condition.
fn variable(m: &mut Machine<'_>, name: Name) -> Outcome {
    let (defined, builtin) = (m.globals.builtins.get(&key(&name)).copied(), builtin(m, &name));
    if let Some(value) = defined.or_else(|| m.builtin(builtin?)) {
        return Ok(value);
    }
    let is_own = m.compiler.resolve(&Identifier::plain(name.clone()), m.current.scope).is_some();
    match builtin.map(Builtin::kind) {
        Some(BindingKind::Procedure) => Ok(Value::Primitive(&LACKING)),
        None if !is_own && m.profile.phases => {
            m.stand_in("the top level", FALSE);
            Err(Stop::misuse(format!("variable {name} is not bound")))
        }
        _ => Err(Stop::unsupported(format!("eval of {name}"))),
    }
}

fn eval(m: &mut Machine<'_>, code: Value) -> Outcome {
    match (code, m.object(code)) {
        (Value::Symbol(_), _) => return variable(m, m.symbol(code)?.clone()),
        (_, Some(Object::Opaque(syntax))) if !m.is_number(code) => {
            return match syntax.datum() {
                Datum::Primitive(name) if name.starts_with('$') => {
                    Ok(m.stand_in("a system primitive", Value::Primitive(&SYSTEM)))
                }
                Datum::Primitive(name) => variable(m, name.clone()),
                _ => Err(Stop::unsupported("eval")),
            };
        }
        (Value::Pair(_), _) => {}
        _ => return Ok(code),
    }
    let parts = m.items(code)?;
    m.nested(|m| match (m.as_symbol(parts[0]).map(Name::as_str), &parts[1..]) {
        (Some("quote"), [datum]) => Ok(*datum),
        (Some("if"), [test, yes, no]) => {
            eval(m, *test).and_then(|test| eval(m, if test.is_true() { *yes } else { *no }))
        }
        _ => {
            let values = parts.iter().map(|part| eval(m, *part)).collect::<Outcome<Vec<_>>>()?;
            m.call(values[0], &values[1..])
        }
    })
}
