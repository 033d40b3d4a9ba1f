//! Shows what a macro use expands to.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use scheme_document::{Lexis, TextSize, write_symbol};

use super::Expander;
use crate::model::*;

/// How far to expand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Steps {
    /// One step of the macro itself.
    Once,
    /// Until only built-in forms are left.
    All,
}

/// A macro use and its expansion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// The use.
    pub span: Span,
    /// The indented expansion. Where bindings share a spelling, all but one are numbered, as in `t.1`.
    pub text: String,
}

impl Expander<'_> {
    pub(crate) fn traced(mut self, (text, offset): (SourceId, TextSize), steps: Steps) -> Option<Expansion> {
        self.trace = Some(Trace::default());
        self.file();
        let trace = self.trace.take()?;
        let is_around = |form: &Syntax| {
            form.is_written() && form.span().source == text && form.span().range.contains_inclusive(offset)
        };
        let (form, output) = trace
            .steps
            .values()
            .filter(|(form, _)| is_around(form))
            .min_by_key(|(form, _)| (form.span().range.len(), form.span().order()))?;
        let mut printer = Printer {
            trace: &trace,
            steps,
            lexis: self.source.tree.lexis(),
            meanings: FxHashMap::default(),
            left: MOST_DATA,
        };
        // The user's own names keep their spelling.
        printer.shape_of_parts(form);
        printer.left = MOST_DATA;
        let mut text = String::new();
        printer.shape(output).lay_out(0, &mut text);
        Some(Expansion { span: form.span(), text })
    }
}

/// Keyed by address. The values keep the keys alive.
#[derive(Default)]
pub(super) struct Trace {
    steps: FxHashMap<usize, (Syntax, Syntax)>,
    /// An unbound identifier has no binding, which also sets it apart from its bound namesakes.
    bindings: FxHashMap<usize, (Syntax, Option<BindingId>)>,
}

impl Trace {
    pub(super) fn note_step(&mut self, form: &Syntax, output: &Syntax) {
        self.steps.entry(form.address()).or_insert_with(|| (form.clone(), output.clone()));
    }

    pub(super) fn note_binding(&mut self, form: &Syntax, binding: Option<BindingId>, evidence: Evidence) {
        if evidence == Evidence::Expanded {
            let (_, noted) = self.bindings.entry(form.address()).or_insert_with(|| (form.clone(), None));
            *noted = noted.or(binding);
        }
    }
}

const MOST_DATA: usize = 200_000;
const WIDTH: usize = 80;

struct Printer<'a> {
    trace: &'a Trace,
    steps: Steps,
    lexis: Lexis,
    /// The bindings met so far for each spelling.
    meanings: FxHashMap<Name, FxHashMap<Option<BindingId>, usize>>,
    left: usize,
}

enum Shape {
    Atom(String),
    /// The opening bracket, the items, and the width on one line.
    Group(&'static str, Vec<Shape>, usize),
    /// A datum after a mark such as `'`.
    Prefixed(&'static str, Box<Shape>),
}

impl Printer<'_> {
    fn shape(&mut self, form: &Syntax) -> Shape {
        let trace = self.trace;
        let mut form = form;
        while let Some((_, output)) =
            trace.steps.get(&form.address()).filter(|_| self.steps == Steps::All && self.left > 0)
        {
            self.left -= 1;
            form = output;
        }
        let Some(left) = self.left.checked_sub(1) else {
            return Shape::Atom("#| too large to show |#".into());
        };
        self.left = left;
        if let Some((mark, datum)) = abbreviated(form, trace) {
            return Shape::Prefixed(mark, Box::new(with_stack(|| self.shape(datum))));
        }
        let group = |open, items: Vec<Shape>| {
            let width = items.iter().map(|item| item.width() + 1).sum::<usize>() + str::len(open);
            Shape::Group(open, items, width)
        };
        match form.datum() {
            Datum::List(list) => {
                let mut items = self.shape_of_parts(form);
                if list.tail().is_some() {
                    items.insert(items.len().saturating_sub(1), Shape::Atom(".".into()));
                }
                group("(", items)
            }
            Datum::Vector(_) => group("#(", self.shape_of_parts(form)),
            Datum::Box(_) => group("(box ", self.shape_of_parts(form)),
            Datum::Bytevector(bytes) => group("#vu8(", bytes.iter().map(|byte| self.shape(byte)).collect()),
            Datum::Identifier(identifier) => Shape::Atom(self.identifier(form, &identifier.name)),
            atom => Shape::Atom(atom_text(atom)),
        }
    }

    fn shape_of_parts(&mut self, form: &Syntax) -> Vec<Shape> {
        with_stack(|| form.parts().map_while(|part| (self.left > 0).then(|| self.shape(part))).collect())
    }

    fn identifier(&mut self, form: &Syntax, name: &Name) -> String {
        let number = self.trace.bindings.get(&form.address()).map_or(0, |(_, binding)| {
            let seen = self.meanings.entry(name.clone()).or_default();
            let next = seen.len();
            *seen.entry(*binding).or_insert(next)
        });
        write_symbol(&if number == 0 { name.to_string() } else { format!("{name}.{number}") }, self.lexis)
            .into_owned()
    }
}

/// The mark and the datum of a form such as `(quote a)`. Not where a macro's user has bound that keyword anew.
fn abbreviated<'s>(form: &'s Syntax, trace: &Trace) -> Option<(&'static str, &'s Syntax)> {
    const MARKS: [(&str, &str); 8] = [
        ("quote", "'"),
        ("quasiquote", "`"),
        ("unquote", ","),
        ("unquote-splicing", ",@"),
        ("syntax", "#'"),
        ("quasisyntax", "#`"),
        ("unsyntax", "#,"),
        ("unsyntax-splicing", "#,@"),
    ];
    let [keyword, datum] = form.as_proper()? else { return None };
    let is_builtin = trace
        .bindings
        .get(&keyword.address())
        .and_then(|(_, binding)| *binding)
        .is_none_or(|it| it.unit().is_none());
    // `,@a` is not `, @a`.
    let is_ambiguous = datum.name().is_some_and(|it| it.starts_with('@'));
    MARKS
        .iter()
        .find(|(word, _)| keyword.is_spelt(word) && is_builtin && !is_ambiguous)
        .map(|(_, mark)| (*mark, datum))
}

fn atom_text(datum: &Datum) -> String {
    match datum {
        Datum::Boolean(value) => if *value { "#t" } else { "#f" }.into(),
        Datum::Character(it) if it.is_whitespace() || it.is_control() => format!("#\\x{:x}", u32::from(*it)),
        Datum::Character(it) => format!("#\\{it}"),
        Datum::Number(text) | Datum::Special(text) => text.to_string(),
        Datum::Keyword(name) => format!("#:{name}"),
        Datum::Primitive(name) => format!("#%{name}"),
        Datum::String(text) => {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
        }
        _ => "|#<value>|".into(),
    }
}

impl Shape {
    fn width(&self) -> usize {
        match self {
            Shape::Atom(text) => text.chars().count(),
            Shape::Group(.., width) => *width,
            Shape::Prefixed(mark, datum) => mark.len() + with_stack(|| datum.width()),
        }
    }

    /// A list that is too wide keeps its head and first operand on one line, and gives the others a line each.
    fn lay_out(self, column: usize, out: &mut String) {
        let (open, items, width) = match self {
            Shape::Atom(text) => return out.push_str(&text),
            Shape::Prefixed(mark, datum) => {
                out.push_str(mark);
                return with_stack(|| datum.lay_out(column + mark.len(), out));
            }
            Shape::Group(open, items, width) => (open, items, width),
        };
        let head = match items.first() {
            Some(Shape::Atom(head)) if open == "(" => Some(head.as_str()),
            _ => None,
        };
        let is_named_let = head == Some("let") && matches!(items.get(1), Some(Shape::Atom(_)));
        let on_first_line = match head {
            _ if column + width <= WIDTH => items.len(),
            None | Some("begin" | "cond" | "case-lambda") => 1,
            Some(_) => 2 + usize::from(is_named_let),
        };
        let indent = (column + if head.is_some() { 2 } else { open.len() }).min(WIDTH - 20);
        out.push_str(open);
        let mut at = column + open.len();
        for (index, item) in items.into_iter().enumerate() {
            if index >= on_first_line {
                let _ = write!(out, "\n{:indent$}", "");
                at = indent;
            } else if index > 0 {
                out.push(' ');
            }
            let next = at + item.width() + 1;
            with_stack(|| item.lay_out(at, out));
            at = next;
        }
        out.push(')');
    }
}
