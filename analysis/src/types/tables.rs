//! Finds the signatures of built-ins in the dialects' `types.tsv`.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;
use scheme_dialects::{Profile, Signatures, Table};
use scheme_expander::{BindingId, BindingKind, Builtin, Unit};

use super::atoms::Atoms;
use super::lattice::{Detail, Type};
use super::procedure::Procedure;
use super::signature::{Note, Signature};

/// One folder's `types.tsv`.
#[derive(Default)]
pub(super) struct Sheet {
    rows: Vec<Row>,
    pub(super) names: FxHashMap<&'static str, usize>,
}

struct Row {
    arrows: &'static str,
    notes: &'static str,
    /// For each of the [`Signatures`], read when first needed.
    parsed: [OnceLock<Option<Signature>>; 3],
}

/// The type of a built-in in a file of some profile, or else as its own table has it.
pub(crate) fn builtin_type(builtin: &Builtin, profile: Option<&Profile>) -> Type {
    if builtin.kind() != BindingKind::Procedure {
        return Type::ANY;
    }
    let other = profile.and_then(|it| Table::named(it.retyped_tables.get(builtin.table().name)?));
    let (table, name) = (other.unwrap_or(builtin.table()), builtin.name().as_str());
    let stem = table.name_prefixes.iter().find_map(|it| name.strip_prefix(it)).unwrap_or(name);
    let find = |folders: &[String], reading| folders.iter().find_map(|it| Sheet::of(it)?.get(stem, reading));
    let portable = || Builtin::portable(builtin.name());
    typed(match table.signatures {
        // The script may be meant for another implementation, which has its own idea of all but the portable names.
        Some(Signatures::Exact) if profile.is_some_and(|it| it.guessed_base) => {
            let shared = |it: &Builtin| Sheet::of(it.table().types.last()?)?.get(name, Signatures::Portable);
            match portable().and_then(shared) {
                None => return typed(find(&table.types, Signatures::Portable)).doubted(),
                shared => shared,
            }
        }
        Some(Signatures::Exact) => find(&table.types, Signatures::Exact),
        Some(reading) => find(&table.types, reading).or_else(|| find(&portable()?.table().types, reading)),
        None => None,
    })
}

/// Whether a built-in can reach variables by their names, as `eval` does.
pub(crate) fn reflects(builtin: &Builtin) -> bool {
    matches!(builtin_type(builtin, None).procedure(), Some(Procedure::Builtin(it)) if it.has(Note::Reflects))
}

/// Whether a call of a built-in may give a value.
pub(crate) fn returns(builtin: &Builtin) -> bool {
    !builtin_type(builtin, None).result(None).is_never()
}

/// The exports of a unit that a standard specifies, with their types.
pub(super) fn specified_types(unit: &Unit) -> impl Iterator<Item = (BindingId, Type)> {
    static ALL: LazyLock<Vec<(&str, Sheet)>> = LazyLock::new(|| {
        let rows = include_str!("../../data/specified.tsv").lines().filter_map(|it| it.split_once('\t'));
        rows.map(|(library, row)| (library, load(row))).collect()
    });
    unit.libraries().iter().flat_map(|library| {
        let is_it = |name: &str| {
            let mut parts = library.name().iter().map(|it| it.trim_start_matches(':'));
            name.split(' ').all(|part| parts.next() == Some(part))
        };
        ALL.iter().filter(move |(name, _)| is_it(name)).flat_map(|(_, sheet)| {
            let signed = |(name, id): (&scheme_expander::Name, _)| {
                Some((id, typed(Some(sheet.get(name, Signatures::Exact)?))))
            };
            library.exports().filter_map(signed)
        })
    })
}

impl Sheet {
    pub(super) fn of(folder: &str) -> Option<&'static Sheet> {
        static ALL: LazyLock<FxHashMap<&str, OnceLock<Sheet>>> = LazyLock::new(|| {
            Table::all().iter().flat_map(|it| &it.types).map(|it| (it.as_str(), OnceLock::new())).collect()
        });
        Some(ALL.get(folder)?.get_or_init(|| load(scheme_dialects::file(folder, "types.tsv"))))
    }

    pub(super) fn get(&'static self, name: &str, reading: Signatures) -> Option<&'static Signature> {
        let row = self.rows.get(*self.names.get(name)?)?;
        row.parsed
            .get(reading as usize)?
            .get_or_init(|| Signature::parse(row.arrows, row.notes, reading))
            .as_ref()
    }
}

fn typed(signature: Option<&'static Signature>) -> Type {
    signature
        .map_or(Type::of(Atoms::PROCEDURE), |it| Type::detailed(Detail::Procedure(Procedure::Builtin(it))))
}

fn load(text: &'static str) -> Sheet {
    let mut table = Sheet::default();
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
