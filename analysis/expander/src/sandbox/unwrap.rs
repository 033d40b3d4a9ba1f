//! Turns syntax into plain data. Symbols, lists and vectors remember the syntax that they stand for.

use super::data::Items;
use super::heap::Id;
use super::machine::{Machine, Outcome};
use super::number_text::parse;
use super::value::{Object, Tag, Value, Wrap, Wrapped};
use crate::model::{Datum, Syntax};

/// What unwrapped data keep of the syntax that they came from.
#[derive(Clone, Copy)]
pub(super) enum Memory {
    Nothing,
    Source(Wrap),
    /// As `Source`, and an identifier with marks becomes a symbol that is `eq?` only to those with the same marks.
    Marks(Wrap),
}

/// Starts the name of the symbol that stands for a keyword such as `#:name`.
pub(super) const KEYWORD_PREFIX: &str = "#:";

impl Machine<'_> {
    pub(super) fn constant(&mut self, syntax: &Syntax) -> Outcome {
        self.unwrap(syntax, Memory::Nothing)
    }

    pub(super) fn unwrap(&mut self, syntax: &Syntax, memory: Memory) -> Outcome {
        self.budget.count(1);
        Ok(match syntax.datum() {
            Datum::Identifier(identifier) => {
                let mut symbol = self.heap.intern(&identifier.name);
                if matches!(memory, Memory::Marks(_)) && identifier.marks() != 0 {
                    symbol = self.alias(symbol, identifier.marks(), super::value::Side::Use);
                }
                (symbol, self.source(syntax, memory)).into()
            }
            Datum::List(_) => return self.unwrap_list(syntax, 0, memory),
            Datum::Vector(items) => {
                let mut values = Items::new();
                self.unwrap_all(items.iter(), memory, &mut values)?;
                let source = self.source(syntax, memory);
                self.make(Object::Vector(values.into_vec(), source))
            }
            Datum::Box(content) => {
                let content = self.nested(|machine| machine.unwrap(content, memory))?;
                self.make(Object::Box(content))
            }
            Datum::Boolean(value) => Value::from(*value),
            Datum::Character(value) => Value::from(*value),
            Datum::String(text) => self.make_string(&**text),
            Datum::Number(spelling) => match spelling.parse() {
                Ok(small) => Value::Int(small),
                Err(_) => match parse(spelling, 10, &self.budget) {
                    Ok(Some(number)) => self.make_number(number),
                    _ => self.make(Object::Opaque(syntax.clone())),
                },
            },
            Datum::Bytevector(items) => {
                let mut values = Items::new();
                self.unwrap_all(items.iter(), Memory::Nothing, &mut values)?;
                let bytes: Option<_> =
                    values.iter().map(|item| u8::try_from(item.int().ok()?).ok()).collect();
                self.make(bytes.map_or_else(|| Object::Opaque(syntax.clone()), Object::Bytevector))
            }
            Datum::Keyword(name) => self.make_symbol(&format!("{KEYWORD_PREFIX}{name}")),
            Datum::Special(name) if matches!(name.as_str(), "#!eof" | "#<eof>") => Value::Eof,
            Datum::Special(name) if matches!(name.as_str(), "#!void" | "#<unspecified>") => Value::Void,
            Datum::Embedded(embedded) => self.thaw(embedded),
            Datum::Special(_) | Datum::Primitive(_) | Datum::Other | Datum::Error => {
                self.make(Object::Opaque(syntax.clone()))
            }
        })
    }

    fn unwrap_list(&mut self, syntax: &Syntax, skip: usize, memory: Memory) -> Outcome {
        let Some(list) = syntax.as_list() else { return self.unwrap(syntax, memory) };
        let mut items = Items::new();
        self.unwrap_all(list.iter_from(skip), memory, &mut items)?;
        let tail = list
            .tail()
            .map_or(Ok(Value::Null), |tail| self.nested(|machine| machine.unwrap(tail, memory)))?;
        let source = if skip == 0 { self.source(syntax, memory) } else { None };
        Ok(self.list_from(&items, tail, source))
    }

    fn unwrap_all<'s>(
        &mut self,
        items: impl Iterator<Item = &'s Syntax>,
        memory: Memory,
        values: &mut Items,
    ) -> Outcome<()> {
        self.nested(|machine| {
            for item in items {
                values.push(machine.unwrap(item, memory)?);
            }
            Ok(())
        })
    }

    fn source(&mut self, syntax: &Syntax, memory: Memory) -> Option<Id<Wrapped>> {
        match memory {
            Memory::Nothing => None,
            Memory::Source(wrap) | Memory::Marks(wrap) => {
                Some(self.new_wrapped(Wrapped::new(syntax.clone(), wrap)))
            }
        }
    }

    /// `syntax->datum`
    pub(super) fn strip(&mut self, value: Value) -> Outcome {
        match value {
            Value::Syntax(_) | Value::Symbol(_) => self.strip_leaf(value),
            _ => self.map_leaves(value, &mut |machine, leaf| machine.strip_leaf(leaf)),
        }
    }

    fn strip_leaf(&mut self, leaf: Value) -> Outcome {
        match leaf {
            Value::Syntax(id) => match self.heap.symbol_of(id) {
                Some(symbol) => Ok((symbol, Some(id)).into()),
                None => {
                    let Wrapped { syntax, skip, wrap } = self.heap.syntax[id].clone();
                    self.unwrap_list(&syntax, skip as usize, Memory::Source(wrap))
                }
            },
            Value::Symbol(it) => Ok((self.heap.symbols[it.id()].plain, it.source()).into()),
            _ => match self.as_tagged(Tag::Annotation, leaf) {
                Some(&[datum, _]) => self.nested(|machine| machine.strip(datum)),
                _ => Ok(leaf),
            },
        }
    }

    /// A copy of the lists, vectors and boxes of a value, with everything else in them replaced.
    pub(crate) fn map_leaves(
        &mut self,
        value: Value,
        replace: &mut dyn FnMut(&mut Self, Value) -> Outcome,
    ) -> Outcome {
        let mut map_all = |machine: &mut Self, items: &mut [Value]| {
            machine.nested(|machine| {
                for item in items {
                    *item = machine.map_leaves(*item, replace)?;
                }
                Ok(())
            })
        };
        match (value, self.object(value)) {
            (Value::Pair(first), _) => {
                let mut items = Items::new();
                let tail =
                    self.walk_to_end(value, |item| items.push(item)).map_err(|stop| self.circular(stop))?;
                items.push(tail);
                map_all(self, &mut items)?;
                let tail = items.pop().unwrap_or_default();
                Ok(self.list_from(&items, tail, self.heap.pairs[first].source))
            }
            (_, Some(Object::Vector(items, source))) => {
                let (mut items, source) = (items.clone(), *source);
                map_all(self, &mut items)?;
                Ok(self.make(Object::Vector(items, source)))
            }
            (_, Some(Object::Box(content))) => {
                let mut content = [*content];
                map_all(self, &mut content)?;
                Ok(self.make(Object::Box(content[0])))
            }
            (Value::Null, _) => Ok(value),
            _ => replace(self, value),
        }
    }
}
