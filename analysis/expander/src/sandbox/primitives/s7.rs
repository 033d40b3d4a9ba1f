//! What s7 does its own way: generic and applicable sequences, keywords, and `catch`.

use super::conditions::first_field;
use super::{ANY, Primitive, bytevectors, folds, hashtables, lists, primitive, strings, vectors};
use crate::sandbox::data::at;
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::raise::Exit;
use crate::sandbox::text::Text;
use crate::sandbox::unwrap::KEYWORD_PREFIX;
use crate::sandbox::value::{FALSE, Object, TRUE, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("s7:length", 1, 1, |m, a| match (a[0], m.object(a[0])) {
        (_, Some(Object::String(text))) => Ok(text.chars.len().into()),
        (_, Some(Object::Vector(items, _))) => Ok(items.len().into()),
        (_, Some(Object::Bytevector(bytes))) => Ok(bytes.len().into()),
        (Value::Pair(_) | Value::Null, _) => {
            let mut count = 0;
            let end = m.walk(a[0], |_| count += 1)?;
            Ok(end.map_or(Value::Float(f64::INFINITY), |end| {
                Value::Int(if end.is_null() { count } else { -count })
            }))
        }
        _ => Ok(FALSE),
    }),
    primitive("s7:list?", 1, 1, |_, a| Ok(matches!(a[0], Value::Pair(_) | Value::Null).into())),
    primitive("s7:sequence?", 1, 1, |m, a| Ok(as_list(m, a[0]).is_ok().into())),
    primitive("s7:map", 2, ANY, |m, a| {
        let results = folds::map_sequences(m, a)?;
        let results: Vec<Value> = results.into_iter().flat_map(|result| m.spread(result)).collect();
        Ok(m.list(&results))
    }),
    primitive("s7:for-each", 2, ANY, |m, a| folds::map_sequences(m, a).map(|_| Value::Void)),
    primitive("s7:append", 0, ANY, |m, a| match a.first().and_then(|first| m.object(*first)) {
        Some(Object::String(_)) => strings::join(m, a, &Text::default()),
        Some(Object::Vector(..)) => vectors::append(m, a),
        _ => lists::append(m, a),
    }),
    primitive("s7:reverse s7:reverse!", 1, 1, |m, a| rebuild(m, a[0], <[Value]>::reverse)),
    primitive("s7:copy", 1, 1, |m, a| match (a[0], m.object(a[0])) {
        (_, Some(Object::Table(_))) => hashtables::copy(m, a[0]),
        (Value::Pair(_), _) | (_, Some(Object::String(_) | Object::Vector(..))) => rebuild(m, a[0], |_| ()),
        _ => Ok(a[0]),
    }),
    primitive("s7:list-values", 0, ANY, |m, a| {
        let items: Vec<Value> = a.iter().flat_map(|item| m.spread(*item)).collect();
        Ok(m.list(&items))
    }),
    primitive("s7:apply-values", 1, 1, |m, a| m.items(a[0]).map(|items| m.values(&items))),
    primitive("s7:tree-memq", 2, 2, |m, a| {
        let mut found = false;
        m.map_leaves(a[1], &mut |m, leaf| {
            found |= m.eqv(leaf, a[0]);
            Ok(leaf)
        })?;
        Ok(found.into())
    }),
    primitive("s7:unspecified?", 1, 1, |_, a| Ok(matches!(a[0], Value::Void).into())),
    primitive("s7:keyword?", 1, 1, |m, a| {
        Ok(m.as_symbol(a[0]).is_some_and(|name| keyword_name(name).is_some()).into())
    }),
    primitive("keyword?", 1, 1, |m, a| {
        Ok(m.as_symbol(a[0]).is_some_and(|name| name.starts_with(KEYWORD_PREFIX)).into())
    }),
    primitive("keyword->symbol", 1, 1, |m, a| {
        let name = keyword_name(m.symbol(a[0])?).ok_or_else(|| Stop::expected("a keyword", a[0]))?.to_owned();
        Ok(m.make_symbol(&name))
    }),
    primitive("s7:symbol->keyword", 1, 1, |m, a| Ok(m.make_symbol(&format!(":{}", m.symbol(a[0])?)))),
    primitive("s7:string->keyword", 1, 1, |m, a| Ok(m.make_symbol(&format!(":{}", m.string(a[0])?)))),
    primitive("symbol->keyword", 1, 1, |m, a| {
        Ok(m.make_symbol(&format!("{KEYWORD_PREFIX}{}", m.symbol(a[0])?)))
    }),
    primitive("s7:error throw", 1, ANY, throw),
    primitive("catch", 3, 3, catch),
];

/// Takes a sequence or a hash table, and an index for each level of it.
pub(in crate::sandbox) static CALL_SEQUENCE: Primitive = primitive("sequence", 1, ANY, |m, a| {
    if a.len() == 1 {
        return Err(Stop::expected("a procedure", a[0]));
    }
    a[1..].iter().try_fold(a[0], |sequence, index| match (sequence, m.object(sequence)) {
        (Value::Pair(_), _) => m.car(lists::tail(m, sequence, *index)?),
        (_, Some(Object::Vector(items, _))) => at(items, *index),
        (_, Some(Object::String(text))) => at(&text.chars, *index).map(Value::Char),
        (_, Some(Object::Bytevector(bytes))) => at(bytes, *index).map(|byte| Value::Int(byte.into())),
        (_, Some(Object::Table(_))) => Ok(m.table_get(sequence, *index)?.unwrap_or(FALSE)),
        _ => Err(Stop::expected("a procedure", sequence)),
    })
});

/// The `name` of `:name`, `name:` or `#:name`.
pub(in crate::sandbox) fn keyword_name(spelling: &str) -> Option<&str> {
    let name = spelling.strip_prefix(KEYWORD_PREFIX).or_else(|| spelling.strip_prefix(':'));
    name.or_else(|| spelling.strip_suffix(':')).filter(|name| !name.is_empty())
}

/// The items of any sequence. Those of a hash table are pairs.
pub(super) fn as_list(m: &mut Machine<'_>, sequence: Value) -> Outcome {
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

/// A new sequence of the same kind, with the items rearranged.
fn rebuild(m: &mut Machine<'_>, sequence: Value, rearrange: fn(&mut [Value])) -> Outcome {
    let (mut items, tail) = as_list(m, sequence).and_then(|list| m.items_and_tail(list))?;
    rearrange(&mut items);
    match m.object(sequence) {
        Some(Object::String(_)) => strings::from_characters(m, &items),
        Some(Object::Vector(..)) => Ok(m.make_vector(items)),
        _ => Ok(m.list_onto(&items, tail)),
    }
}

/// Raises a condition whose who is the type, and that holds the other arguments for `catch`.
fn throw(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let information = m.list(&a[1..]);
    let formatted = a.get(1).and_then(|control| m.format(*control, &a[2..]).ok());
    let message = formatted.map_or(information, |text| m.make_string(text));
    let kind = m.simple_condition("&thrown", &[information]);
    let condition = m.error_condition(kind, a[0], message, None);
    Err(m.raise(condition))
}

/// Takes the type to catch or `#t`, a thunk and a handler.
fn catch(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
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
    let others = if m.dialect == crate::Dialect::S7 { vec![information] } else { m.items(information)? };
    m.tail_call(a[2], &[&[kind], &others[..]].concat())
}
