//! What s7 and Guile have beyond the reports: generic and applicable sequences, keywords, and `catch`.

use scheme_document::keyword;

use super::conditions::first_field;
use super::{ANY, Primitive, bytevectors, lists, primitive, strings};
use crate::sandbox::data::at;
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::raise::Exit;
use crate::sandbox::unwrap::KEYWORD_PREFIX;
use crate::sandbox::value::{FALSE, Object, TRUE, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("keyword?", 1, 1, |m, a| {
        Ok(m.as_symbol(a[0]).is_some_and(|name| name.starts_with(KEYWORD_PREFIX)).into())
    }),
    primitive("keyword->symbol", 1, 1, |m, a| {
        let name = keyword(m.symbol(a[0])?).ok_or_else(|| Stop::expected("a keyword", a[0]))?.1.to_owned();
        Ok(m.make_symbol(&name))
    }),
    primitive("symbol->keyword", 1, 1, |m, a| {
        Ok(m.make_symbol(&format!("{KEYWORD_PREFIX}{}", m.symbol(a[0])?)))
    }),
    primitive("throw", 1, ANY, throw),
    primitive("catch", 3, 3, |m, a| catch(m, a, |m, information| m.items(information))),
];

/// Takes a sequence or a hash table, and an index for each level of it.
pub(in crate::sandbox) static CALL_SEQUENCE: Primitive = primitive("sequence", 1, ANY, |m, a| {
    if a.len() == 1 {
        return Err(Stop::expected("a procedure", a[0]));
    }
    a[1..].iter().try_fold(a[0], |sequence, index| match (sequence, m.object(sequence)) {
        (Value::Pair(_), _) => m.car(lists::tail(m, sequence, *index)?),
        (_, Some(Object::Vector(items, _))) => at(items, *index),
        (_, Some(Object::String(text))) => at(&text.chars, *index).map(Value::from),
        (_, Some(Object::Bytevector(bytes))) => at(bytes, *index).map(|byte| Value::Int(byte.into())),
        (_, Some(Object::Table(_))) => Ok(m.table_get(sequence, *index)?.unwrap_or(FALSE)),
        _ => Err(Stop::expected("a procedure", sequence)),
    })
});

/// The items of any sequence. Those of a hash table are pairs.
pub(crate) fn as_list(m: &mut Machine<'_>, sequence: Value) -> Outcome {
    let items = match (sequence, m.object(sequence)) {
        (Value::Pair(_) | Value::Null, _) => return Ok(sequence),
        (_, Some(Object::Bytevector(_))) => return bytevectors::to_list(m, sequence),
        (_, Some(Object::Vector(..))) => m.vector_items(sequence)?,
        (_, Some(Object::String(_))) => strings::character_values(m, &[sequence])?,
        (_, Some(Object::Table(table))) => table.cells().map(Value::Pair).collect(),
        _ => return Err(Stop::expected("a sequence", sequence)),
    };
    Ok(m.list(&items))
}

/// Raises a condition whose who is the type, and that holds the other arguments for `catch`.
pub(crate) fn throw(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let information = m.list(&a[1..]);
    let formatted = a.get(1).and_then(|control| m.format(*control, &a[2..]).ok());
    let message = formatted.map_or(information, |text| m.make_string(text));
    let condition = m.error_condition(("&thrown", &[information]), a[0], message, None);
    Err(m.raise(condition))
}

/// Takes the type to catch or `#t`, a thunk and a handler. `arguments` gives what the handler gets after the type.
pub(crate) fn catch(
    m: &mut Machine<'_>,
    a: &[Value],
    arguments: fn(&mut Machine<'_>, Value) -> Outcome<Vec<Value>>,
) -> Outcome {
    let raised = match m.with_extent(|m, extent| m.with_handler(extent, a[1]))? {
        Exit::Returned(value) => return Ok(value),
        Exit::Escaped(raised) => raised,
    };
    let thrown = first_field(m, raised, "&thrown");
    let kind = thrown
        .and_then(|_| first_field(m, raised, "&who"))
        .unwrap_or_else(|| m.make_symbol("wrong-type-arg"));
    if !m.eqv(a[0], TRUE) && !m.eqv(a[0], kind) {
        return Err(m.raise(raised));
    }
    let information = thrown.unwrap_or_else(|| {
        let message = m.describe_condition(raised);
        let message = m.make_string(message);
        m.list(&[message])
    });
    let others = arguments(m, information)?;
    m.tail_call(a[2], &[&[kind], &others[..]].concat())
}
