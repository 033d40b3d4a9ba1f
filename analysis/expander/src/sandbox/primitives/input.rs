//! Reads strings, and the source files that the host lets a transformer see. A datum read from a file
//! remembers its place there.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use scheme_document::{Lexis, SyntaxTree};

use super::ports::Port;
use super::{Primitive, control, primitive, refused};
use crate::model::{FileError, Names, Origin, Source, SourceId, Syntax, convert};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::unwrap::Memory;
use crate::sandbox::value::{FALSE, TRUE, Value, Wrap};

pub(super) static TABLE: &[Primitive] = &[
    primitive("open-input-string open-string-input-port", 1, 1, |m, a| open_string(m, a[0])),
    primitive("open-input-file", 1, 2, |m, a| open_file(m, a[0])),
    primitive("open-file-input-port", 1, 4, |m, a| match a.get(3) {
        Some(transcoder) if transcoder.is_true() => open_file(m, a[0]),
        _ => find_file(m, a[0]).and(Err(Stop::unsupported("binary ports"))),
    }),
    primitive("native-transcoder make-transcoder utf-8-codec", 0, 3, |_, _| Ok(TRUE)),
    primitive("file-exists? file-regular?", 1, 2, |m, a| Ok(find_file(m, a[0])?.is_some().into())),
    primitive("call-with-input-file", 2, 3, |m, a| {
        open_file(m, a[0]).and_then(|port| m.tail_call(a[1], &[port]))
    }),
    primitive("call-with-input-string", 2, 2, |m, a| {
        open_string(m, a[0]).and_then(|port| m.tail_call(a[1], &[port]))
    }),
    primitive("with-input-from-file", 2, 3, |m, a| {
        open_file(m, a[0]).and_then(|port| with_input(m, port, a[1]))
    }),
    primitive("with-input-from-string", 2, 2, |m, a| {
        open_string(m, a[0]).and_then(|port| with_input(m, port, a[1]))
    }),
    primitive("eof-object", 0, 0, |_, _| Ok(Value::Eof)),
    primitive("eof-object?", 1, 1, |_, a| Ok(matches!(a[0], Value::Eof).into())),
    primitive("port-eof?", 1, 1, |m, a| Ok(input(m, a.first())?.rest().is_empty().into())),
    primitive("char-ready?", 0, 1, |m, a| input(m, a.first()).map(|_| TRUE)),
    primitive("port-position", 1, 1, |m, a| Ok(input(m, a.first())?.position.into())),
    primitive("peek-char lookahead-char", 0, 1, |m, a| {
        Ok(input(m, a.first())?.rest().chars().next().map_or(Value::Eof, Value::from))
    }),
    primitive("read-char get-char", 0, 1, |m, a| {
        Ok(input(m, a.first())?.take(1).chars().next().map_or(Value::Eof, Value::from))
    }),
    primitive("unread-char", 1, 2, |m, a| input(m, a.get(1)).map(Input::step_back)),
    primitive("unget-char", 2, 2, |m, a| input(m, a.first()).map(Input::step_back)),
    primitive("get-string-all", 1, 1, |m, a| read_string(m, a.first(), usize::MAX)),
    primitive("get-string-n", 2, 2, |m, a| read_string(m, a.first(), a[1].index()?)),
    primitive("read-string", 1, 2, |m, a| read_string(m, a.get(1), a[0].index()?)),
    primitive("read-line get-line", 0, 1, |m, a| {
        let input = input(m, a.first())?;
        let length = input.rest().split_inclusive('\n').next().map(|line| line.chars().count());
        let line = length.map(|length| input.take(length).trim_end_matches('\n').to_owned());
        Ok(line.map_or(Value::Eof, |line| m.make_string(line)))
    }),
    primitive("read get-datum", 0, 1, |m, a| read(m, a.first())),
    primitive("get-datum/annotations", 3, 3, |m, a| {
        let datum = read(m, a.first())?;
        let annotated =
            if matches!(datum, Value::Eof) { datum } else { super::annotations::annotation(m, datum) };
        let position = input(m, a.first())?.position.into();
        Ok(m.values(&[annotated, position]))
    }),
];

pub(crate) struct Input {
    text: Rc<str>,
    /// In bytes.
    position: usize,
    file: Option<Source>,
    data: Option<Data>,
}

/// The data of a port's text from some place on.
struct Data {
    /// The position that their spans count from.
    start: usize,
    /// The position at which the last of them was read.
    reached: usize,
    left: std::vec::IntoIter<Syntax>,
}

const CURRENT_INPUT: &str = "current-input-port";

/// What the tree and the syntax of a text take for each of its bytes.
const PARSED_SIZE: usize = 24;

impl Input {
    pub(super) fn of_text(text: &str) -> Input {
        Input { text: text.into(), position: 0, file: None, data: None }
    }

    pub(super) fn size(&self) -> usize {
        self.text.len()
    }

    fn rest(&self) -> &str {
        self.text.get(self.position..).unwrap_or_default()
    }

    fn take(&mut self, count: usize) -> &str {
        let start = self.position;
        self.position +=
            self.rest().char_indices().nth(count).map_or(self.rest().len(), |(offset, _)| offset);
        self.text.get(start..self.position).unwrap_or_default()
    }

    fn step_back(&mut self) -> Value {
        let before = self.text.get(..self.position).and_then(|before| before.chars().next_back());
        self.position -= before.map_or(0, char::len_utf8);
        Value::Void
    }

    /// Makes `data` start at the present position, and tells how many bytes had to be read for that.
    fn prepare(&mut self, lexis: Lexis) -> usize {
        let position = self.position;
        let is_ahead = |data: &Data| {
            data.left.as_slice().first().is_none_or(|next| data.start + start_of(next) >= position)
        };
        if self.data.as_ref().is_some_and(|data| data.reached <= position && is_ahead(data)) {
            return 0;
        }
        if let Some(file) = &self.file {
            let mut data = convert(file, &mut Names::default(), &Default::default());
            data.retain(|datum| end_of(datum) > position);
            if data.first().is_none_or(|next| start_of(next) >= position) {
                self.data = Some(Data { start: 0, reached: position, left: data.into_iter() });
                return self.text.len();
            }
        }
        self.file = None;
        let source =
            Source::new(SourceId(u32::MAX), Path::new(""), Arc::new(SyntaxTree::parse(self.rest(), lexis)));
        self.data = Some(Data {
            start: position,
            reached: position,
            left: convert(&source, &mut Names::default(), &Default::default()).into_iter(),
        });
        self.rest().len()
    }

    fn next_datum(&mut self) -> Option<Syntax> {
        let data = self.data.as_mut()?;
        let datum = data.left.next();
        data.reached =
            datum.as_ref().map_or(self.text.len(), |datum| data.start + end_of(datum)).max(self.position);
        self.position = data.reached;
        datum
    }
}

fn start_of(datum: &Syntax) -> usize {
    datum.span().range.start().into()
}

fn end_of(datum: &Syntax) -> usize {
    datum.span().range.end().into()
}

fn input<'m>(m: &'m mut Machine<'_>, port: Option<&Value>) -> Outcome<&'m mut Input> {
    let port = port.copied().unwrap_or_else(|| m.parameter(CURRENT_INPUT));
    match m.port(port)? {
        Port::Input(input) => Ok(input),
        Port::Dropped => Err(refused("reading the standard input")),
        Port::String(_) => Err(Stop::expected("an input port", port)),
    }
}

fn open_string(m: &mut Machine<'_>, string: Value) -> Outcome {
    m.string(string).map(|text| m.make_port(Port::Input(Input::of_text(&text))))
}

pub(super) fn find_file(m: &mut Machine<'_>, path: Value) -> Outcome<Option<Source>> {
    /// Asking the host costs about this many steps.
    const COST: usize = 2000;
    m.budget.spend(COST)?;
    let path = m.string(path)?;
    match m.compiler.open(&path) {
        Ok(source) => Ok(Some(source)),
        Err(FileError::NotFound) => Ok(None),
        Err(FileError::Outside) => Err(refused(&format!("reading {path}"))),
    }
}

fn open_file(m: &mut Machine<'_>, path: Value) -> Outcome {
    let Some(source) = find_file(m, path)? else {
        let message = m.make_string("there is no file");
        let condition =
            m.error_condition(("&i/o-file-does-not-exist", &[path]), FALSE, message, Some(&[path]));
        return Err(m.raise(condition));
    };
    let input = Input::of_text(source.tree.text());
    Ok(m.make_port(Port::Input(Input { file: Some(source), ..input })))
}

fn with_input(m: &mut Machine<'_>, port: Value, thunk: Value) -> Outcome {
    let parameter = m.derived(CURRENT_INPUT).unwrap_or(FALSE);
    control::parameterize(m, thunk, &[parameter, port])
}

fn read_string(m: &mut Machine<'_>, port: Option<&Value>, count: usize) -> Outcome {
    let text = input(m, port)?.take(count).to_owned();
    Ok(if text.is_empty() && count > 0 { Value::Eof } else { m.make_string(text) })
}

/// `read`. A syntax error in a file raises nothing, since it is reported in that file. One in a string does.
fn read(m: &mut Machine<'_>, port: Option<&Value>) -> Outcome {
    let lexis = m.profile.lexis("".as_ref());
    if input(m, port)?.data.is_none() {
        let size = input(m, port)?.size();
        m.budget.reserve(size, PARSED_SIZE)?;
    }
    let input = input(m, port)?;
    let (parsed, datum, is_file) = (input.prepare(lexis), input.next_datum(), input.file.is_some());
    let unread = input.data.iter().filter(|_| parsed > 0 && is_file).flat_map(|data| data.left.as_slice());
    // A file is nearly always read to its end. A datum that shares its parts may weigh far more than its text.
    let weight = unread.chain(&datum).map(|it| it.weight() as usize).sum::<usize>().min(parsed / 2);
    m.heap.pairs.reserve(weight);
    m.heap.syntax.reserve(weight);
    m.budget.count_bytes(parsed * PARSED_SIZE);
    match datum {
        None => Ok(Value::Eof),
        Some(datum) if is_file => {
            let value = m.unwrap(&datum, Memory::Source(Wrap::Bare))?;
            if let Value::Pair(first) = value {
                m.current.as_read.insert(first, datum);
            }
            Ok(value)
        }
        Some(datum) if datum.origin() != Origin::Damaged => m.constant(&datum),
        Some(_) => {
            let message = m.make_string("the text is not a datum");
            let condition = m.error_condition(("&lexical", &[]), FALSE, message, None);
            Err(m.raise(condition))
        }
    }
}
