//! Strings.

use std::cmp::Ordering;

use super::{ANY, Primitive, pairwise, primitive};
use crate::sandbox::data::{at, copy_into, range, set_at};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::text::Text;
use crate::sandbox::value::{FALSE, Object, Pair, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("string?", 1, 1, |m, a| Ok(m.as_text(a[0]).is_some().into())),
    primitive("string", 0, ANY, from_characters),
    primitive("make-string", 1, 2, |m, a| {
        m.budget.reserve(a[0].index()?, size_of::<char>())?;
        Ok(m.make_string(vec![a.get(1).map_or(Ok(' '), |fill| fill.char())?; a[0].index()?]))
    }),
    primitive("string-length", 1, 1, |m, a| Ok(contents(m, a[0])?.len().into())),
    primitive("string-null?", 1, 1, |m, a| Ok(contents(m, a[0])?.is_empty().into())),
    primitive("string-ref", 2, 2, |m, a| at(contents(m, a[0])?, a[1]).map(Value::from)),
    primitive("string-set!", 3, 3, |m, a| set_at(characters(m, a[0])?, a[1], a[2].char()?)),
    primitive("substring string-copy string->immutable-string", 1, 3, |m, a| {
        slice(m, a).map(|text| m.make_string(text))
    }),
    primitive("string-append", 0, ANY, |m, a| join(m, a, &Text::default())),
    primitive("string-concatenate", 1, 2, |m, a| join_list(m, a, "")),
    primitive("string-join", 1, 2, |m, a| join_list(m, a, " ")),
    primitive("string->list", 1, 3, |m, a| character_values(m, a).map(|items| m.list(&items))),
    primitive("string->vector", 1, 3, |m, a| character_values(m, a).map(|items| m.make_vector(items))),
    primitive("list->string", 1, 1, |m, a| from_characters(m, &m.items(a[0])?)),
    primitive("vector->string", 1, 3, |m, a| from_characters(m, &super::vectors::slice(m, a)?)),
    primitive("string-fill!", 2, 4, |m, a| {
        let part = range(&a[2..], m.text(a[0])?.chars.len())?;
        characters(m, a[0])?[part].fill(a[1].char()?);
        Ok(Value::Void)
    }),
    primitive("string-copy!", 5, 5, |m, a| {
        let from = slice(m, &[a[0], a[1], (a[1].index()? + a[4].index()?).into()])?;
        copy_into(characters(m, a[2])?, a[3], &from.chars)
    }),
    primitive("r7rs:string-copy!", 3, 5, |m, a| {
        let from = slice(m, &a[2..])?;
        copy_into(characters(m, a[0])?, a[1], &from.chars)
    }),
    primitive("string-truncate!", 2, 2, |m, a| {
        a[1].index().and_then(|end| characters(m, a[0]).map(|it| it.truncate(end))).map(|()| a[0])
    }),
    primitive("string=?", 1, ANY, |m, a| ordered(m, a, str::to_owned, Ordering::is_eq)),
    primitive("string<?", 1, ANY, |m, a| ordered(m, a, str::to_owned, Ordering::is_lt)),
    primitive("string>?", 1, ANY, |m, a| ordered(m, a, str::to_owned, Ordering::is_gt)),
    primitive("string<=?", 1, ANY, |m, a| ordered(m, a, str::to_owned, Ordering::is_le)),
    primitive("string>=?", 1, ANY, |m, a| ordered(m, a, str::to_owned, Ordering::is_ge)),
    primitive("string-ci=?", 1, ANY, |m, a| ordered(m, a, fold_case, Ordering::is_eq)),
    primitive("string-ci<?", 1, ANY, |m, a| ordered(m, a, fold_case, Ordering::is_lt)),
    primitive("string-ci>?", 1, ANY, |m, a| ordered(m, a, fold_case, Ordering::is_gt)),
    primitive("string-ci<=?", 1, ANY, |m, a| ordered(m, a, fold_case, Ordering::is_le)),
    primitive("string-ci>=?", 1, ANY, |m, a| ordered(m, a, fold_case, Ordering::is_ge)),
    primitive("string-upcase", 1, 1, |m, a| convert(m, a[0], str::to_uppercase)),
    primitive("string-downcase", 1, 1, |m, a| convert(m, a[0], str::to_lowercase)),
    primitive("string-foldcase", 1, 1, |m, a| convert(m, a[0], fold_case)),
    primitive("string-titlecase", 1, 1, |m, a| convert(m, a[0], title_case)),
    primitive(
        "string-normalize-nfc string-normalize-nfd string-normalize-nfkc string-normalize-nfkd",
        1,
        1,
        |m, a| {
            if m.string(a[0])?.is_ascii() {
                Ok(a[0])
            } else {
                Err(Stop::unsupported("Unicode normalization"))
            }
        },
    ),
    primitive("string-prefix?", 2, 2, |m, a| {
        Ok(m.text(a[1])?.chars.starts_with(&m.text(a[0])?.chars).into())
    }),
    primitive("string-suffix?", 2, 2, |m, a| Ok(m.text(a[1])?.chars.ends_with(&m.text(a[0])?.chars).into())),
    primitive("string-position", 2, 3, |m, a| position(m, a, |rest, sought| rest.find(sought))),
    primitive("char-position", 2, 3, |m, a| {
        position(m, a, |rest, sought| rest.find(|it| sought.contains(it)))
    }),
];

fn contents<'m>(m: &'m Machine<'_>, value: Value) -> Outcome<&'m [char]> {
    m.as_text(value).map(|it| &it.chars[..]).ok_or_else(|| Stop::expected("a string", value))
}

pub(super) fn characters<'m>(m: &'m mut Machine<'_>, value: Value) -> Outcome<&'m mut Vec<char>> {
    match m.object_mut(value) {
        Some(Object::String(text)) => Ok(&mut text.chars),
        _ => Err(Stop::expected("a string", value)),
    }
}

pub(crate) fn from_characters(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let characters: Vec<char> = a.iter().map(|character| character.char()).collect::<Outcome<_>>()?;
    Ok(m.make_string(characters))
}

/// The part of a string that an optional start and end give.
pub(super) fn slice(m: &Machine<'_>, a: &[Value]) -> Outcome<Text> {
    let text = m.as_text(a[0]).ok_or_else(|| Stop::expected("a string", a[0]))?;
    let part = range(&a[1..], text.chars.len())?;
    m.budget.spend(part.len() / 4)?;
    Ok(text.slice(part))
}

pub(super) fn character_values(m: &Machine<'_>, a: &[Value]) -> Outcome<Vec<Value>> {
    let characters = slice(m, a)?.chars;
    m.budget.reserve(characters.len(), size_of::<Pair>())?;
    Ok(characters.into_iter().map(Value::from).collect())
}

pub(crate) fn join(m: &mut Machine<'_>, strings: &[Value], separator: &Text) -> Outcome {
    let mut joined = Text::default();
    for (index, string) in strings.iter().enumerate() {
        let text = m.text(*string)?;
        m.budget.reserve(joined.chars.len() + separator.chars.len() + text.chars.len(), size_of::<char>())?;
        if index > 0 {
            joined.append(separator);
        }
        joined.append(text);
    }
    Ok(m.make_string(joined))
}

fn join_list(m: &mut Machine<'_>, a: &[Value], usual_separator: &str) -> Outcome {
    let separator = a.get(1).map_or_else(|| Ok(usual_separator.into()), |given| m.text(*given).cloned())?;
    join(m, &m.items(a[0])?, &separator)
}

fn ordered(m: &Machine<'_>, a: &[Value], key: fn(&str) -> String, test: fn(Ordering) -> bool) -> Outcome {
    pairwise(a, |x, y| Ok(test(key(&m.string(x)?).cmp(&key(&m.string(y)?)))))
}

fn convert(m: &mut Machine<'_>, string: Value, convert: fn(&str) -> String) -> Outcome {
    let mut text = m.text(string)?.clone();
    text.chars = convert(&text.to_string()).chars().collect();
    Ok(m.make_string(text))
}

pub(super) fn fold_case(text: &str) -> String {
    text.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
}

fn title_case(text: &str) -> String {
    let (mut title, mut in_word) = (String::new(), false);
    for character in text.chars() {
        if in_word {
            title.extend(character.to_lowercase())
        } else {
            title.extend(character.to_uppercase())
        }
        in_word = character.is_alphabetic() || (in_word && (character == '\'' || character.is_numeric()));
    }
    title
}

/// s7's searches: what is sought, in which string, and from where.
fn position(m: &Machine<'_>, a: &[Value], find: fn(&str, &str) -> Option<usize>) -> Outcome {
    let sought = a[0].char().map(String::from).or_else(|_| m.string(a[0]))?;
    let (rest, start) = (slice(m, &a[1..])?.to_string(), a.get(2).map_or(Ok(0), |start| start.index())?);
    m.budget.spend(rest.len().saturating_mul(sought.len()) / 64)?;
    Ok(find(&rest, &sought).map_or(FALSE, |offset| (start + rest[..offset].chars().count()).into()))
}
