//! Symbols, gensyms and property lists.

use scheme_dialects::Gensym;

use super::hashtables::{Equivalence, Table};
use super::{ANY, Primitive, primitive};
use crate::model::{Name, gensym_names};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::text::Text;
use crate::sandbox::unwrap::KEYWORD_PREFIX;
use crate::sandbox::value::{FALSE, Object, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("symbol?", 1, 1, |m, a| {
        Ok(m.as_symbol(a[0]).is_some_and(|name| !name.starts_with(KEYWORD_PREFIX)).into())
    }),
    primitive("symbol->string", 1, 1, |m, a| m.spell(a[0]).map(|text| m.make_string(text))),
    primitive("string->symbol", 1, 1, |m, a| m.text(a[0]).cloned().map(|text| m.symbol_from(&text))),
    primitive("symbol-append s7:symbol", 0, ANY, concatenate),
    primitive("gensym string->uninterned-symbol make-symbol generate-uninterned-symbol", 0, 2, gensym),
    primitive("gensym? uninterned-symbol?", 1, 1, |m, a| {
        Ok(m.as_symbol(a[0]).is_some_and(|name| is_gensym(name)).into())
    }),
    primitive("gensym->unique-string", 1, 1, |m, a| {
        let (_, unique) = gensym_names(m.symbol(a[0])?).ok_or_else(|| Stop::expected("a gensym", a[0]))?;
        Ok(m.make_string(Text::from(unique)))
    }),
    primitive("putprop", 3, 3, |m, a| properties(m, a[0]).and_then(|table| m.table_set(table, a[1], a[2]))),
    primitive("getprop", 2, 3, |m, a| {
        let table = properties(m, a[0])?;
        let found = m.table_get(table, a[1])?;
        m.globals.has_read_shared |= found.is_none();
        Ok(found.or(a.get(2).copied()).unwrap_or(FALSE))
    }),
    primitive("remprop", 2, 2, |m, a| properties(m, a[0]).and_then(|table| m.table_delete(table, a[1]))),
    primitive("property-list", 1, 1, |m, a| {
        let table = properties(m, a[0])?;
        let items: Vec<Value> =
            m.table_entries(table)?.into_iter().rev().flat_map(<[Value; 2]>::from).collect();
        Ok(m.list(&items))
    }),
];

impl Machine<'_> {
    /// A symbol that no other step of any unit makes, spelt as the dialect's own are.
    pub(super) fn gensym(&mut self, pretty: &str) -> Value {
        let unique = self.compiler.fresh_mark().0;
        self.make_symbol(&match self.profile.gensym {
            Gensym::Braced => format!("{{{pretty}}}-{unique}"),
            _ => format!("#{{{pretty} {unique:x}}}"),
        })
    }
}

fn is_gensym(name: &str) -> bool {
    gensym_names(name).is_some() || (name.starts_with('{') && name.contains("}-"))
}

/// Code may build further names from a gensym's pretty name, so the default one is distinct too.
fn gensym(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    match a {
        [pretty, unique] => Ok(m.make_symbol(&format!("#{{{} {}}}", m.string(*pretty)?, m.string(*unique)?))),
        [pretty] if m.profile.gensym != Gensym::Numbered => {
            spelling(m, *pretty).map(|it| m.gensym(&it.to_string()))
        }
        _ => Ok(numbered_gensym(m)),
    }
}

pub(super) fn numbered_gensym(m: &mut Machine<'_>) -> Value {
    let number = m.compiler.fresh_mark().0 % 10_000_000_000;
    m.gensym(&format!("g{number}"))
}

fn spelling(m: &mut Machine<'_>, value: Value) -> Outcome<Text> {
    if m.as_symbol(value).is_some() { m.spell(value) } else { m.text(value).cloned() }
}

fn concatenate(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let mut text = Text::default();
    for part in a {
        text.append(&spelling(m, *part)?);
        m.budget.reserve(text.chars.len(), size_of::<char>())?;
    }
    Ok(m.symbol_from(&text))
}

/// The table of a symbol's properties, kept among the built-ins under a name that none of them has.
fn properties(m: &mut Machine<'_>, symbol: Value) -> Outcome {
    let key = Name::new(&format!("properties of {}", m.symbol(symbol)?));
    if let Some(table) = m.globals.builtins.get(&key) {
        return Ok(*table);
    }
    let table = m.make(Object::Table(Box::new(Table::new(Equivalence::Eqv))));
    m.globals.builtins.insert(key, table);
    Ok(m.root(table))
}
