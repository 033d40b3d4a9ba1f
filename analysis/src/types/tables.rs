//! Finds the signatures of built-ins in the tables of `data/types/`.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_expander::{BindingKind, Builtin, Dialect, Family};

use super::atoms::Atoms;
use super::lattice::{Detail, Type};
use super::procedure::Procedure;
use super::signature::{Flavor, Note, Signature};

pub(super) static STANDARD: LazyLock<Table> =
    LazyLock::new(|| load(include_str!("../../dialects/data/r6rs/types.tsv")));
pub(super) static CHEZ: LazyLock<Table> =
    LazyLock::new(|| load(include_str!("../../dialects/data/chez/types.tsv")));
pub(super) static R7RS: LazyLock<Table> =
    LazyLock::new(|| load(include_str!("../../dialects/data/r7rs/types.tsv")));
pub(super) static S7: LazyLock<Table> =
    LazyLock::new(|| load(include_str!("../../dialects/data/s7/types.tsv")));

static R7RS_NAMES: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| Family::R7rs.builtins().iter().map(|builtin| builtin.name().as_str()).collect());

pub(super) struct Table {
    rows: Vec<Row>,
    pub(super) names: FxHashMap<&'static str, usize>,
}

struct Row {
    arrows: &'static str,
    notes: &'static str,
    /// For each flavor, read when first needed.
    parsed: [OnceLock<Option<Signature>>; 3],
}

/// The type of a built-in, in a file of some dialect.
pub(crate) fn builtin_type(builtin: &Builtin, dialect: Dialect) -> Type {
    if builtin.kind() != BindingKind::Procedure {
        return Type::ANY;
    }
    let name = builtin.name().as_str();
    let portable = |flavor| {
        R7RS_NAMES.contains(name).then(|| R7RS.get(name, flavor).or_else(|| STANDARD.get(name, flavor)))?
    };
    let chez = |flavor| {
        let name = name.strip_prefix("r6rs:").or(name.strip_prefix("csv7:")).unwrap_or(name);
        CHEZ.get(name, flavor).or_else(|| STANDARD.get(name, flavor))
    };
    let signature = match (builtin.family(), dialect) {
        // The script may be meant for another implementation, which has its own idea of all names but R7RS's.
        (Family::Chez, Dialect::Unmarked) => {
            match STANDARD.get(name, Flavor::Portable).filter(|_| R7RS_NAMES.contains(name)) {
                None => return typed(chez(Flavor::Portable)).doubted(),
                standard => standard,
            }
        }
        (Family::Chez, _) => chez(Flavor::Chez),
        (Family::S7, _) | (Family::R7rs, Dialect::S7) => {
            S7.get(name, Flavor::S7).or_else(|| portable(Flavor::S7))
        }
        (Family::R7rs | Family::Chibi | Family::Guile, _) => portable(Flavor::Portable),
        _ => None,
    };
    typed(signature)
}

/// Whether a built-in can reach variables by their names, as `eval` does.
pub(crate) fn reflects(builtin: &Builtin) -> bool {
    matches!(builtin_type(builtin, Dialect::R6rs).procedure(), Some(Procedure::Builtin(it)) if it.has(Note::Reflects))
}

impl Table {
    pub(super) fn get(&'static self, name: &str, flavor: Flavor) -> Option<&'static Signature> {
        let row = self.rows.get(*self.names.get(name)?)?;
        row.parsed[flavor as usize].get_or_init(|| Signature::parse(row.arrows, row.notes, flavor)).as_ref()
    }
}

fn typed(signature: Option<&'static Signature>) -> Type {
    signature
        .map_or(Type::of(Atoms::PROCEDURE), |it| Type::detailed(Detail::Procedure(Procedure::Builtin(it))))
}

fn load(text: &'static str) -> Table {
    let mut table = Table { rows: Vec::new(), names: FxHashMap::default() };
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with(';')) {
        let mut columns = line.split('\t');
        let mut column = || columns.next().unwrap_or_default();
        for name in column().split(' ') {
            let earlier = table.names.insert(name, table.rows.len());
            debug_assert!(earlier.is_none(), "{name} has two rows");
        }
        table.rows.push(Row { arrows: column(), notes: column(), parsed: Default::default() });
    }
    table
}
