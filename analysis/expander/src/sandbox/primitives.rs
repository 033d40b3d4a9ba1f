//! The built-in procedures that run in the sandbox, one table for each topic.

mod annotations;
mod bits;
mod bytevectors;
mod characters;
mod closures;
mod conditions;
mod control;
mod enumerations;
pub(crate) mod folds;
pub(crate) mod hashtables;
mod input;
pub(crate) mod lists;
mod numbers;
mod ports;
mod records;
mod searches;
pub(crate) mod sequences;
pub(crate) mod strings;
mod symbols;
mod syntax;
mod system;
mod top_level;
pub(crate) mod vectors;

use std::fmt;

use rustc_hash::FxHashMap;

pub(super) use closures::{CLOSE_SYMBOL, COMPARE};
pub(super) use control::{CALL_PARAMETER, intrinsic};
pub(super) use hashtables::{Equivalence, Table};
pub(super) use ports::Port;
pub(super) use records::{DEFINE_RECORD_TYPE, RecordType, record_layout, record_procedure};
pub(super) use sequences::CALL_SEQUENCE;
pub(super) use syntax::LOOKUP;

use super::Failure;
use super::machine::{Machine, Outcome, Stop};
use super::value::Value;
use crate::model::{Builtin, Name, rows};

pub(crate) struct Primitive {
    /// Its names, separated by spaces.
    names: &'static str,
    least: usize,
    most: usize,
    pub(super) run: Run,
}

pub(crate) type Primitives = FxHashMap<&'static str, &'static Primitive>;

type Run = fn(&mut Machine<'_>, &[Value]) -> Outcome;

/// No limit on the number of arguments.
pub(crate) const ANY: usize = usize::MAX;

/// Stands for a procedure or port in a frozen constant of another unit.
pub(super) static LOST: Primitive = primitive("procedure", 0, ANY, |_, _| {
    Err(Stop::unsupported("a procedure that another file's macro made"))
});

static REFUSE: Primitive =
    primitive("refuse", 1, ANY, |m, a| Err(refused(&format!("`{}`", m.symbol(a[0])?))));

/// The names of the procedures that reach outside the program.
const REFUSED: &str = include_str!("../../data/sandbox-refused.txt");

/// Takes the names, the least and the most arguments, and the code, which may index the arguments below the
/// least count. A name such as `s7:format` is used only by tables that list `s7` in their `variants`.
pub(crate) const fn primitive(names: &'static str, least: usize, most: usize, run: Run) -> Primitive {
    Primitive { names, least, most, run }
}

impl Primitive {
    pub(super) fn name(&self) -> &'static str {
        self.full_name().rsplit(':').next().unwrap_or_default()
    }

    /// With the prefix of its variant, if it has one.
    pub(super) fn full_name(&self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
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

/// Every primitive that has a name: the shared ones, and those of dialects.
pub(crate) fn all(own: &[&'static [Primitive]]) -> impl Iterator<Item = (&'static str, &'static Primitive)> {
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
        sequences::TABLE,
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
        .chain(own.iter().copied())
        .flatten()
        .flat_map(|primitive| primitive.names.split_whitespace().map(move |name| (name, primitive)))
}

fn refused(what: &str) -> Box<Stop> {
    Stop::failed(Failure::Refused(what.to_owned()))
}

impl Machine<'_> {
    /// The value of a built-in variable, if the sandbox has it.
    pub(super) fn builtin(&mut self, builtin: &Builtin) -> Option<Value> {
        let name = builtin.name();
        let named = |name: &str| self.primitives.get(name).copied();
        let variant = builtin.table().variants.iter().find_map(|variant| named(&format!("{variant}:{name}")));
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
}

/// Whether `holds` is true of each argument and the next.
fn pairwise(arguments: &[Value], mut holds: impl FnMut(Value, Value) -> Outcome<bool>) -> Outcome {
    arguments.windows(2).try_fold(true, |all, two| Ok(holds(two[0], two[1])? && all)).map(Value::from)
}
