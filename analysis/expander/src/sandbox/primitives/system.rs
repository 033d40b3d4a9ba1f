//! What a transformer may learn of the implementation: fixed answers, so that results are the same anywhere.

use super::ports::Port;
use super::{Primitive, primitive, rows};
use crate::sandbox::machine::{Machine, Outcome};
use crate::sandbox::number_text::parse;
use crate::sandbox::value::{FALSE, Object, TRUE, Tag, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("scheme-version", 0, 1, |m, _| {
        Ok(m.make_string(format!("Chez Scheme Version {}", VERSION.map(|it| it.to_string()).join("."))))
    }),
    primitive("scheme-version-number", 0, 0, |m, _| Ok(m.values(&VERSION.map(Value::Int)))),
    primitive("machine-type", 0, 0, |m, _| Ok(m.make_symbol("ta6le"))),
    primitive("threaded?", 0, 0, |_, _| Ok(TRUE)),
    primitive("petite? interactive?", 0, 0, |_, _| Ok(FALSE)),
    primitive("getenv get-environment-variable", 1, 1, |m, _| Ok(m.stand_in("the environment", FALSE))),
    primitive("get-environment-variables", 0, 0, |m, _| Ok(m.stand_in("the environment", Value::Null))),
    primitive("file-modification-time file-change-time file-access-time", 1, 2, |m, a| {
        super::input::find_file(m, a[0])?;
        let time = m.make_tagged(Tag::Time, &[]);
        Ok(m.stand_in("a file's time", time))
    }),
    primitive("time?", 1, 1, |m, a| Ok(m.has_tag(Tag::Time, a[0]).into())),
    primitive("time-second time-nanosecond", 1, 1, |m, a| {
        m.fields::<0>(Tag::Time, a[0]).map(|_| Value::Int(0))
    }),
    primitive("foreign-sizeof foreign-alignof", 1, 1, |m, a| {
        let name = m.symbol(a[0])?;
        let row = rows(FOREIGN_SIZES).find(|row| row.split_whitespace().any(|word| word == name.as_str()));
        let size = row.and_then(|row| row.split_whitespace().next()?.parse().ok());
        size.map(Value::Int).ok_or_else(|| crate::sandbox::machine::Stop::expected("a foreign type", a[0]))
    }),
    primitive("directory-separator", 0, 0, |_, _| Ok(Value::from('/'))),
    primitive("directory-separator?", 1, 1, |_, a| Ok((a[0].char()? == '/').into())),
    primitive("path-absolute?", 1, 1, |m, a| Ok(m.string(a[0])?.starts_with(['/', '~']).into())),
    primitive("path-first", 1, 1, |m, a| path_part(m, a[0], |path| split_first(path).0)),
    primitive("path-rest", 1, 1, |m, a| path_part(m, a[0], |path| split_first(path).1)),
    primitive("path-parent", 1, 1, |m, a| path_part(m, a[0], |path| split_last(path).0)),
    primitive("path-last", 1, 1, |m, a| path_part(m, a[0], |path| split_last(path).1)),
    primitive("path-root", 1, 1, |m, a| path_part(m, a[0], |path| split_extension(path).0)),
    primitive("path-extension", 1, 1, |m, a| path_part(m, a[0], |path| split_extension(path).1)),
    primitive("path-build", 2, 2, |m, a| {
        let (folder, name) = (m.string(a[0])?, m.string(a[1])?);
        let separator = if folder.is_empty() || folder.ends_with('/') { "" } else { "/" };
        Ok(m.make_string(folder + separator + &name))
    }),
];

const VERSION: [i64; 3] = [10, 0, 0];

/// Rows of a built-in parameter's name and its first value.
const PARAMETERS: &str = include_str!("../../../data/sandbox-parameters.tsv");

/// Rows of a size in bytes and the foreign types that have it.
const FOREIGN_SIZES: &str = include_str!("../../../data/sandbox-foreign-sizes.tsv");

/// Makes a built-in parameter.
pub(super) fn parameter(m: &mut Machine<'_>, name: &str) -> Option<Value> {
    let value = match rows(PARAMETERS).find_map(|row| row.strip_prefix(name)?.strip_prefix('\t'))? {
        "#t" => TRUE,
        "#f" => FALSE,
        "port" => m.make_port(Port::Dropped),
        "folder" => m.make_string("."),
        "folders" => {
            let here = m.make_string(".");
            m.list(&[here])
        }
        "library-folders" => {
            let folders = m.compiler.host().library_folders();
            let folders = folders.iter().map(|folder| {
                let folder = m.make_string(&*folder.to_string_lossy());
                m.cons(folder, folder)
            });
            let folders: Vec<Value> = folders.collect();
            m.list(&folders)
        }
        number => parse(number, 10, &m.budget).ok()?.map(|number| m.make_number(number))?,
    };
    Some(m.make(Object::Parameter(value, FALSE)))
}

impl Machine<'_> {
    /// Gives a made-up answer about the machine. From now on, a transformer's failure may be due to that.
    pub(super) fn stand_in(&mut self, what: &'static str, answer: Value) -> Value {
        self.globals.made_up.get_or_insert(what);
        self.globals.has_read_made_up = true;
        answer
    }

    /// The present value of a built-in parameter.
    pub(in crate::sandbox) fn parameter(&mut self, name: &str) -> Value {
        match self.derived(name).and_then(|parameter| self.object(parameter)) {
            Some(Object::Parameter(value, _)) => *value,
            _ => FALSE,
        }
    }
}

fn path_part(m: &mut Machine<'_>, path: Value, part: fn(&str) -> &str) -> Outcome {
    m.string(path).map(|path| m.make_string(part(&path)))
}

fn split_first(path: &str) -> (&str, &str) {
    match path.split_once('/') {
        Some((first, rest)) => (if first.is_empty() { "/" } else { first }, rest.trim_start_matches('/')),
        None if matches!(path, "." | ".." | "~") => (path, ""),
        None => ("", path),
    }
}

fn split_last(path: &str) -> (&str, &str) {
    match path.rsplit_once('/') {
        Some((parent, last)) => (if parent.is_empty() { "/" } else { parent }, last),
        None => split_first(path),
    }
}

fn split_extension(path: &str) -> (&str, &str) {
    path.rsplit_once('.').filter(|_| split_last(path).1.contains('.')).unwrap_or((path, ""))
}
