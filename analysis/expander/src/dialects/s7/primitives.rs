//! The procedures that s7 does its own way, mostly because they take any sequence.

use scheme_document::keyword;

use crate::model::Identifier;
use crate::sandbox::machine::{Machine, Outcome};
use crate::sandbox::primitives::sequences::{as_list, catch, throw};
use crate::sandbox::primitives::{ANY, Primitive, folds, hashtables, lists, primitive, strings, vectors};
use crate::sandbox::text::Text;
use crate::sandbox::value::{FALSE, Object, Value};

pub(crate) static TABLE: &[Primitive] = &[
    primitive("s7:length", 1, 1, |m, a| match (a[0], m.object(a[0])) {
        (_, Some(Object::String(text))) => Ok(text.chars.len().into()),
        (_, Some(Object::Vector(items, _))) => Ok(items.len().into()),
        (_, Some(Object::Bytevector(bytes))) => Ok(bytes.len().into()),
        (Value::Pair(_) | Value::Null, _) => {
            let mut count = 0;
            let end = m.walk(a[0], |_| count += 1)?;
            Ok(end.map_or(Value::from(f64::INFINITY), |end| {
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
        Ok(m.as_symbol(a[0]).is_some_and(|name| keyword(name).is_some()).into())
    }),
    primitive("s7:symbol->keyword", 1, 1, |m, a| Ok(m.make_symbol(&format!(":{}", m.symbol(a[0])?)))),
    primitive("s7:string->keyword", 1, 1, |m, a| Ok(m.make_symbol(&format!(":{}", m.string(a[0])?)))),
    primitive("s7:defined?", 1, 1, |m, a| {
        let name = Identifier::plain(m.symbol(a[0])?.clone());
        Ok(m.compiler.resolve(&name, m.current.scope).is_some().into())
    }),
    primitive("s7:error", 1, ANY, throw),
    primitive("s7:catch", 3, 3, |m, a| catch(m, a, |_, information| Ok(vec![information]))),
];

/// A new sequence of the same kind, with the items rearranged.
fn rebuild(m: &mut Machine, sequence: Value, rearrange: fn(&mut [Value])) -> Outcome {
    let (mut items, tail) = as_list(m, sequence).and_then(|list| m.items_and_tail(list))?;
    rearrange(&mut items);
    match m.object(sequence) {
        Some(Object::String(_)) => strings::from_characters(m, &items),
        Some(Object::Vector(..)) => Ok(m.make_vector(items)),
        _ => Ok(m.list_onto(&items, tail)),
    }
}
