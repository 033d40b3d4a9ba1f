//! The built-in procedures that run in the sandbox, one table for each topic.

mod annotations;
mod bits;
mod bytevectors;
mod characters;
mod closures;
mod conditions;
mod control;
mod enumerations;
mod folds;
mod hashtables;
mod input;
mod lists;
mod numbers;
mod ports;
mod records;
mod s7;
mod searches;
mod strings;
mod symbols;
mod syntax;
mod system;
mod top_level;
mod vectors;

use std::fmt;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

pub(super) use closures::{CLOSE_SYMBOL, COMPARE};
pub(super) use control::{CALL_PARAMETER, intrinsic};
pub(super) use hashtables::{Equivalence, Table};
pub(super) use ports::Port;
pub(super) use records::{DEFINE_RECORD_TYPE, RecordType, record_layout, record_procedure};
pub(super) use s7::{CALL_SEQUENCE, keyword_name};
pub(super) use syntax::LOOKUP;

use super::Failure;
use super::machine::{Machine, Outcome, Stop};
use super::value::Value;
use crate::{Builtin, Dialect, Family, Name};

pub(super) struct Primitive {
    /// Separated by spaces.
    names: &'static str,
    least: usize,
    most: usize,
    pub(super) run: Run,
}

type Run = fn(&mut Machine<'_>, &[Value]) -> Outcome;

/// No limit on the number of arguments.
const ANY: usize = usize::MAX;

/// Stands for a procedure or port in a frozen constant of another unit.
pub(super) static LOST: Primitive = primitive("procedure", 0, ANY, |_, _| {
    Err(Stop::unsupported("a procedure that another file's macro made"))
});

static REFUSE: Primitive =
    primitive("refuse", 1, ANY, |m, a| Err(refused(&format!("`{}`", m.symbol(a[0])?))));

/// The names of the procedures that reach outside the program.
const REFUSED: &str = include_str!("../../../data/sandbox-refused.txt");

/// Takes the names, the least and the most arguments, and the code, which may index the arguments below the
/// least count. A name such as `s7:format` is for one family only.
const fn primitive(names: &'static str, least: usize, most: usize, run: Run) -> Primitive {
    Primitive { names, least, most, run }
}

impl Primitive {
    pub(super) fn name(&self) -> &'static str {
        let first = self.names.split(' ').next().unwrap_or_default();
        first.rsplit(':').next().unwrap_or(first)
    }

    #[inline]
    pub(super) fn accepts(&self, count: usize) -> bool {
        self.least <= count && count <= self.most
    }
}

impl fmt::Debug for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.names)
    }
}

/// Every primitive that has a name.
pub(super) fn all() -> impl Iterator<Item = (&'static str, &'static Primitive)> {
    let tables = [
        annotations::TABLE,
        bits::TABLE,
        bytevectors::TABLE,
        characters::TABLE,
        closures::TABLE,
        conditions::TABLE,
        control::TABLE,
        enumerations::TABLE,
        folds::TABLE,
        hashtables::TABLE,
        input::TABLE,
        lists::TABLE,
        numbers::TABLE,
        ports::TABLE,
        records::TABLE,
        s7::TABLE,
        searches::TABLE,
        strings::TABLE,
        symbols::TABLE,
        syntax::TABLE,
        system::TABLE,
        top_level::TABLE,
        vectors::TABLE,
    ];
    tables
        .into_iter()
        .flatten()
        .flat_map(|primitive| primitive.names.split_whitespace().map(move |name| (name, primitive)))
}

fn named(name: &str) -> Option<&'static Primitive> {
    static INDEX: OnceLock<FxHashMap<&'static str, &'static Primitive>> = OnceLock::new();
    INDEX.get_or_init(|| all().collect()).get(name).copied()
}

/// The rows of a data file, without its comments.
fn rows(data: &'static str) -> impl Iterator<Item = &'static str> {
    data.lines().filter(|line| !line.is_empty() && !line.starts_with(';'))
}

fn refused(what: &str) -> Box<Stop> {
    Stop::failed(Failure::Refused(what.to_owned()))
}

impl Machine<'_> {
    /// The value of a built-in variable, if the sandbox has it.
    pub(super) fn builtin(&mut self, builtin: &Builtin) -> Option<Value> {
        let name = builtin.name();
        let variants: &[&str] = match builtin.family() {
            Family::Chez => &[],
            Family::S7 | Family::Goldfish => &["s7", "r7rs"],
            Family::Chibi => &["chibi", "r7rs"],
            Family::Guile => &["guile", "r7rs"],
            Family::R7rs | Family::Common => &["r7rs"],
        };
        let variant = variants.iter().find_map(|family| named(&format!("{family}:{name}")));
        variant.or_else(|| named(name)).map(Value::Primitive).or_else(|| self.derived(name))
    }

    /// A built-in that is made when it is first needed, and then kept.
    fn derived(&mut self, name: &str) -> Option<Value> {
        let key = Name::new(name);
        if let Some(value) = self.globals.builtins.get(&key) {
            return Some(*value);
        }
        let value = lists::composed_accessor(self, name)
            .or_else(|| bytevectors::sized_accessor(self, name))
            .or_else(|| conditions::standard(self, name))
            .or_else(|| system::parameter(self, name))
            .or_else(|| {
                let name = rows(REFUSED).flat_map(str::split_whitespace).find(|refused| *refused == name)?;
                let name = self.make_symbol(name);
                Some(self.partial(&REFUSE, &[name]))
            })?;
        self.globals.builtins.insert(key, value);
        Some(self.root(value))
    }

    /// Whether to do as Chez Scheme does where implementations differ.
    pub(super) fn follows_chez(&self) -> bool {
        matches!(self.dialect, Dialect::R6rs | Dialect::Unmarked)
    }
}

/// Whether `holds` is true of each argument and the next.
fn pairwise(arguments: &[Value], mut holds: impl FnMut(Value, Value) -> Outcome<bool>) -> Outcome {
    arguments.windows(2).try_fold(true, |all, two| Ok(holds(two[0], two[1])? && all)).map(Value::Bool)
}
