//! The procedures of Guile's core, and of its extensions in C, that transformers use.

use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::primitives::{ANY, Primitive, lists, primitive};
use crate::sandbox::value::{FALSE, Object, Value};

pub(crate) static TABLE: &[Primitive] = &[
    primitive("guile:const", 1, 1, |m, a| Ok(m.partial(&CONSTANT, a))),
    primitive("guile:negate", 1, 1, |m, a| Ok(m.partial(&NEGATION, a))),
    primitive(
        "guile:and=>",
        2,
        2,
        |m, a| if a[0].is_true() { m.tail_call(a[1], &a[..1]) } else { Ok(FALSE) },
    ),
    primitive("guile:acons", 3, 3, |m, a| {
        let entry = m.cons(a[0], a[1]);
        Ok(m.cons(entry, a[2]))
    }),
    primitive("guile:effective-version", 0, 0, |m, _| Ok(m.make_string("3.0"))),
    // A fluid is kept as a parameter, so `with-fluids` is `parameterize`.
    primitive("guile:make-fluid", 0, 1, |m, a| {
        Ok(m.make(Object::Parameter(a.first().copied().unwrap_or(FALSE), FALSE)))
    }),
    primitive("guile:fluid-ref", 1, 1, |m, a| m.tail_call(a[0], &[])),
    primitive("guile:fluid-set!", 2, 2, |m, a| m.tail_call(a[0], &a[1..])),
    primitive("guile:string-index", 2, 3, |m, a| {
        let (characters, start) = (m.text(a[0])?.chars.clone(), a.get(2).map_or(Ok(0), |it| it.index())?);
        for (index, character) in characters.into_iter().enumerate().skip(start) {
            let is_it = if m.is_procedure(a[1]) {
                m.call(a[1], &[Value::Char(character)])?.is_true()
            } else {
                a[1].char()? == character
            };
            if is_it {
                return Ok(index.into());
            }
        }
        Ok(FALSE)
    }),
    primitive("guile:length+", 1, 1, |m, a| {
        let mut count = 0_usize;
        match m.walk(a[0], |_| count += 1)? {
            Some(end) if !end.is_null() => Err(Stop::expected("a proper or circular list", a[0])),
            end => Ok(end.map_or(FALSE, |_| count.into())),
        }
    }),
    primitive("guile:concatenate guile:concatenate!", 1, 1, |m, a| {
        m.items(a[0]).and_then(|all| lists::append(m, &all))
    }),
    primitive("guile:append-reverse guile:append-reverse!", 2, 2, |m, a| {
        Ok(m.items(a[0])?.into_iter().fold(a[1], |rest, item| m.cons(item, rest)))
    }),
    primitive("guile:remove guile:remove!", 2, 2, |m, a| {
        kept(m, a[1], |m, _, item| Ok(!m.call(a[0], &[item])?.is_true()))
    }),
    primitive("guile:delete-duplicates guile:delete-duplicates!", 1, 2, |m, a| {
        kept(m, a[0], |m, earlier, item| {
            for other in earlier {
                let is_same = match a.get(1) {
                    Some(same) => m.call(*same, &[*other, item])?.is_true(),
                    None => m.equal(*other, item)?,
                };
                if is_same {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }),
];

static CONSTANT: Primitive = primitive("procedure", 1, ANY, |_, a| Ok(a[0]));
static NEGATION: Primitive =
    primitive("procedure", 1, ANY, |m, a| Ok((!m.call(a[0], &a[1..])?.is_true()).into()));

/// The items of a list that pass a test, which also gets those that have passed so far.
fn kept(
    m: &mut Machine,
    list: Value,
    passes: impl Fn(&mut Machine, &[Value], Value) -> Outcome<bool>,
) -> Outcome {
    let mut items = Vec::new();
    for item in m.items(list)? {
        if passes(m, &items, item)? {
            items.push(item);
        }
    }
    Ok(m.list(&items))
}
