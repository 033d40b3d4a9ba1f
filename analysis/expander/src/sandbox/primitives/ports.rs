//! Ports in general, and output. Only a string port keeps what is written to it.

use super::input::Input;
use super::{ANY, Primitive, control, primitive, strings};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::print::Notation;
use crate::sandbox::text::Text;
use crate::sandbox::value::{FALSE, Object, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("port? textual-port?", 1, 1, |m, a| Ok(m.port_at(a[0]).is_ok().into())),
    primitive("binary-port? port-closed?", 1, 1, |_, _| Ok(FALSE)),
    primitive("input-port? input-port-open?", 1, 1, |m, a| {
        Ok(matches!(m.port_at(a[0]), Ok(Port::Input(_))).into())
    }),
    primitive("output-port? output-port-open?", 1, 1, |m, a| {
        Ok(matches!(m.port_at(a[0]), Ok(Port::String(_) | Port::Dropped)).into())
    }),
    primitive(
        "close-port close-input-port close-output-port flush-output-port flush-output force-output",
        0,
        1,
        |_, _| Ok(Value::Void),
    ),
    primitive("call-with-port", 2, 2, |m, a| m.tail_call(a[1], &a[..1])),
    primitive("open-output-string", 0, 0, |m, _| Ok(string_port(m))),
    primitive("get-output-string", 1, 1, |m, a| take_text(m, a[0])),
    primitive("r7rs:get-output-string", 1, 2, |m, a| {
        kept_text(m, a[0]).map(|text| text.clone()).map(|text| m.make_string(text))
    }),
    primitive("open-string-output-port", 0, 0, |m, _| {
        let port = string_port(m);
        let extract = m.partial(&EXTRACT, &[port]);
        Ok(m.values(&[port, extract]))
    }),
    primitive("call-with-string-output-port call-with-output-string", 1, 1, |m, a| {
        let port = string_port(m);
        m.call(a[0], &[port]).and_then(|_| take_text(m, port))
    }),
    primitive("with-output-to-string", 1, 1, |m, a| {
        let binding = [m.derived(CURRENT_OUTPUT).unwrap_or(FALSE), string_port(m)];
        control::parameterize(m, a[0], &binding).and_then(|_| take_text(m, binding[1]))
    }),
    primitive("display write-char", 1, 2, |m, a| print(m, a[0], Notation::Display, a.get(1))),
    primitive("write write-simple write-shared", 1, 2, |m, a| print(m, a[0], Notation::Write, a.get(1))),
    primitive("pretty-print", 1, 2, |m, a| {
        print(m, a[0], Notation::Write, a.get(1)).and_then(|_| m.emit(a.get(1), &"\n".into()))
    }),
    primitive("newline", 0, 1, |m, a| m.emit(a.first(), &"\n".into())),
    primitive("fresh-line", 0, 1, |m, a| {
        let port = a.first().copied().unwrap_or_else(|| m.parameter(CURRENT_OUTPUT));
        let is_fresh =
            kept_text(m, port).map_or(true, |text| text.chars.last().is_none_or(|last| *last == '\n'));
        m.emit(Some(&port), &if is_fresh { "" } else { "\n" }.into())
    }),
    primitive("put-char", 2, 2, |m, a| print(m, a[1], Notation::Display, a.first())),
    primitive("put-datum", 2, 2, |m, a| print(m, a[1], Notation::Write, a.first())),
    primitive("put-string", 2, 4, |m, a| {
        let text = match a {
            [_, string, start, count] => {
                strings::slice(m, &[*string, *start, (start.index()? + count.index()?).into()])?
            }
            _ => strings::slice(m, &a[1..])?,
        };
        m.emit(a.first(), &text)
    }),
    primitive("write-string display-string", 1, 4, |m, a| {
        let text = strings::slice(m, &[&a[..1], a.get(2..).unwrap_or_default()].concat())?;
        m.emit(a.get(1), &text)
    }),
    primitive("format simple-format", 1, ANY, |m, a| match a {
        [Value::False, _, ..] => m.format(a[1], &a[2..]).map(|text| m.make_string(text)),
        [Value::True | Value::Null, _, ..] => print_formatted(m, None, &a[1..]),
        [port, _, ..] if m.port_at(*port).is_ok() => print_formatted(m, Some(port), &a[1..]),
        _ => m.format(a[0], &a[1..]).map(|text| m.make_string(text)),
    }),
    primitive("printf", 1, ANY, |m, a| print_formatted(m, None, a)),
    primitive("fprintf", 2, ANY, |m, a| print_formatted(m, a.first(), &a[1..])),
    primitive("object->string", 1, 3, |m, a| {
        let (mut text, writes) = (Text::default(), a.get(1).is_none_or(|writes| writes.is_true()));
        m.print(a[0], if writes { Notation::Write } else { Notation::Display }, &mut text)?;
        Ok(m.make_string(text))
    }),
    primitive("standard-output-port standard-error-port", 0, 2, |m, _| Ok(m.make_port(Port::Dropped))),
];

pub(crate) enum Port {
    Input(Input),
    String(Text),
    /// Stands for the standard output and error streams.
    Dropped,
}

const CURRENT_OUTPUT: &str = "current-output-port";

static EXTRACT: Primitive = primitive("open-string-output-port", 1, 1, |m, a| take_text(m, a[0]));

impl Port {
    pub(in crate::sandbox) fn size(&self) -> usize {
        size_of::<Port>()
            + match self {
                Port::Input(input) => input.size(),
                Port::String(text) => text.size(),
                Port::Dropped => 0,
            }
    }
}

impl Machine<'_> {
    pub(super) fn make_port(&mut self, port: Port) -> Value {
        self.make(Object::Port(Box::new(port)))
    }

    pub(super) fn port(&mut self, value: Value) -> Outcome<&mut Port> {
        match self.object_mut(value) {
            Some(Object::Port(port)) => Ok(port),
            _ => Err(Stop::expected("a port", value)),
        }
    }

    /// The same, for looking only.
    fn port_at(&self, value: Value) -> Outcome<&Port> {
        match self.object(value) {
            Some(Object::Port(port)) => Ok(port),
            _ => Err(Stop::expected("a port", value)),
        }
    }

    /// How many characters a port has been given since its last line break.
    pub(crate) fn column(&mut self, port: Value) -> Outcome<usize> {
        Ok(match self.port_at(port)? {
            Port::String(text) => text.chars.iter().rev().take_while(|it| **it != '\n').count(),
            _ => 0,
        })
    }

    /// Writes to a port, by default the current one.
    pub(super) fn emit(&mut self, port: Option<&Value>, text: &Text) -> Outcome {
        if let Some(port) = self.keeping_port(port)? {
            self.budget.count_bytes(text.size());
            kept_text(self, port)?.append(text);
        }
        Ok(Value::Void)
    }

    /// `None` if the port drops its output.
    fn keeping_port(&mut self, port: Option<&Value>) -> Outcome<Option<Value>> {
        let port = port.copied().unwrap_or_else(|| self.parameter(CURRENT_OUTPUT));
        Ok((port.is_true() && !matches!(self.port_at(port)?, Port::Dropped)).then_some(port))
    }
}

fn string_port(m: &mut Machine<'_>) -> Value {
    m.make_port(Port::String(Text::default()))
}

fn kept_text<'m>(m: &'m mut Machine<'_>, port: Value) -> Outcome<&'m mut Text> {
    match m.port(port)? {
        Port::String(text) => Ok(text),
        _ => Err(Stop::expected("a string output port", port)),
    }
}

fn take_text(m: &mut Machine<'_>, port: Value) -> Outcome {
    kept_text(m, port).map(std::mem::take).map(|text| m.make_string(text))
}

fn print(m: &mut Machine<'_>, value: Value, notation: Notation, port: Option<&Value>) -> Outcome {
    let mut text = Text::default();
    if m.keeping_port(port)?.is_some() {
        m.print(value, notation, &mut text)?;
    }
    m.emit(port, &text)
}

/// Takes the format string and its arguments.
fn print_formatted(m: &mut Machine<'_>, port: Option<&Value>, a: &[Value]) -> Outcome {
    let text = if m.keeping_port(port)?.is_some() { m.format(a[0], &a[1..])? } else { Text::default() };
    m.emit(port, &text)
}
