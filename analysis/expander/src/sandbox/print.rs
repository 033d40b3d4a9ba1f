//! `display` and `write`.

use scheme_document::write_symbol;

use super::machine::{Machine, Outcome};
use super::text::Text;
use super::unwrap::KEYWORD_PREFIX;
use super::value::{Object, Tag, Value};
use crate::model::{Datum, gensym_names};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Display,
    Write,
}

/// A value in a message is cut off after this many characters.
const ABRIDGED_LENGTH: usize = 200;

struct Printer<'t> {
    text: &'t mut Text,
    notation: Notation,
    /// Printing stops once the text is longer than this.
    most: usize,
}

impl Machine<'_> {
    pub(super) fn print(&mut self, value: Value, notation: Notation, text: &mut Text) -> Outcome<()> {
        self.print_value(value, &mut Printer { text, notation, most: usize::MAX })
    }

    /// The start of a value's printed form, for a message.
    pub(super) fn abridged(&mut self, value: Value, notation: Notation) -> String {
        let mut text = Text::default();
        let value =
            if matches!(value, Value::Syntax(_)) { self.strip(value).unwrap_or(value) } else { value };
        let printed =
            self.print_value(value, &mut Printer { text: &mut text, notation, most: ABRIDGED_LENGTH });
        if printed.is_err() || text.chars.len() > ABRIDGED_LENGTH {
            text.chars.truncate(ABRIDGED_LENGTH);
            text.push_str("...");
        }
        text.to_string()
    }

    fn print_value(&mut self, value: Value, out: &mut Printer<'_>) -> Outcome<()> {
        self.budget.reserve(out.text.chars.len(), size_of::<char>())?;
        if out.text.chars.len() > out.most {
            return Ok(());
        }
        match (value, self.object(value)) {
            (Value::Pair(_), _) => self.print_sequence("(", value, ")", out),
            (Value::Symbol(_), _) => self.print_symbol(value, out),
            (Value::Syntax(_), _) => {
                let datum = self.strip(value)?;
                let items = self.list(&[datum]);
                self.print_sequence("#<syntax ", items, ">", out)
            }
            (_, Some(Object::Vector(items, _))) => {
                let items = self.list(&items.clone());
                self.print_sequence("#(", items, ")", out)
            }
            (_, Some(Object::Bytevector(bytes))) => {
                self.budget.reserve(bytes.len(), 64)?;
                let items: Vec<Value> = bytes.iter().map(|byte| Value::Int((*byte).into())).collect();
                let items = self.list(&items);
                self.print_sequence(
                    if self.profile.r7rs_notation { "#u8(" } else { "#vu8(" },
                    items,
                    ")",
                    out,
                )
            }
            (_, Some(&Object::Box(content))) => {
                out.text.push_str("#&");
                self.nested(|machine| machine.print_value(content, out))
            }
            (_, Some(Object::String(_))) if out.notation == Notation::Display => {
                out.text.append(self.text(value)?);
                Ok(())
            }
            _ => {
                let atom = self.atom_text(value, out.notation)?;
                out.text.push_str(&atom);
                self.budget.spend(1 + atom.len() / 4)
            }
        }
    }

    fn print_sequence(&mut self, open: &str, list: Value, close: &str, out: &mut Printer<'_>) -> Outcome<()> {
        out.text.push_str(open);
        self.nested(|machine| {
            let mut rest = list;
            while let Some((item, next)) = machine.as_pair(rest).filter(|_| out.text.chars.len() <= out.most)
            {
                machine.print_value(item, out)?;
                out.text.push_str(if next.is_null() { "" } else { " " });
                rest = next;
            }
            if !rest.is_null() {
                out.text.push_str(". ");
                machine.print_value(rest, out)?;
            }
            Ok(())
        })?;
        out.text.push_str(close);
        Ok(())
    }

    fn print_symbol(&mut self, symbol: Value, out: &mut Printer<'_>) -> Outcome<()> {
        let (name, spelling) = (self.symbol(symbol)?.clone(), self.spell(symbol)?);
        let lexis = self.profile.lexis("".as_ref());
        self.budget.spend(1)?;
        if out.notation == Notation::Display || name.starts_with(KEYWORD_PREFIX) {
            out.text.append(&spelling);
        } else if let Some((pretty, _)) = gensym_names(&name) {
            out.text.push_str(if self.parameter("print-gensym").is_true() { &name } else { pretty });
        } else {
            match write_symbol(&name, lexis) {
                written if written == name.as_str() => out.text.append(&spelling),
                written => out.text.push_str(&written),
            }
        }
        Ok(())
    }

    fn atom_text(&self, value: Value, notation: Notation) -> Outcome<String> {
        let fixed = match (value, self.object(value)) {
            (Value::Int(_) | Value::Float(_), _) | (_, Some(Object::Exact(_))) => {
                return self.number_to_string(value, 10);
            }
            (Value::Char(character), _) if notation == Notation::Display => {
                return Ok(character.get().into());
            }
            (Value::Char(character), _) => return Ok(character_text(character.get())),
            (_, Some(Object::String(text))) => return Ok(string_text(&text.chars)),
            (_, Some(Object::Record(kind, _))) => {
                return Ok(format!("#<{}>", self.record_type(Value::Object(*kind))?.name));
            }
            (_, Some(Object::RecordType(record))) => return Ok(format!("#<record type {}>", record.name)),
            (_, Some(Object::Opaque(syntax))) => match syntax.datum() {
                Datum::Number(spelling) | Datum::Special(spelling) => spelling,
                _ => "#<constant>",
            },
            (Value::Null, _) => "()",
            (Value::True, _) => "#t",
            (Value::False, _) => "#f",
            (Value::Eof, _) => "#!eof",
            (Value::Void, _) => "#<void>",
            (_, Some(Object::Table(_))) => "#<hashtable>",
            (_, Some(Object::Port(_))) => "#<port>",
            (_, Some(Object::Tagged(Tag::Condition, _))) => "#<compound condition>",
            _ if self.is_procedure(value) => "#<procedure>",
            _ => "#<object>",
        };
        Ok(fixed.to_owned())
    }
}

fn character_text(character: char) -> String {
    let name = match character {
        ' ' => "space",
        '\n' => "newline",
        '\t' => "tab",
        '\r' => "return",
        '\0' => "nul",
        '\x7f' => "delete",
        _ if character.is_control() || character.is_whitespace() => {
            return format!("#\\x{:X}", u32::from(character));
        }
        _ => return format!("#\\{character}"),
    };
    format!("#\\{name}")
}

fn string_text(characters: &[char]) -> String {
    let mut text = String::from('"');
    for character in characters {
        match character {
            '"' | '\\' => text.extend(['\\', *character]),
            '\n' | '\t' | '\r' => text.extend(character.escape_default()),
            _ if character.is_control() => text.push_str(&format!("\\x{:X};", u32::from(*character))),
            _ => text.push(*character),
        }
    }
    text + "\""
}
