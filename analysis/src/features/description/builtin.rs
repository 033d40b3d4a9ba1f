//! The text for built-in names, from the tables in `data/docs`.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use scheme_expander::{BindingKind, Builtin, Family};

use super::signature::Brackets;
use super::{Description, Prose, Signature};

#[derive(Clone, Copy)]
enum Table {
    R6rs,
    Chez,
    R7rs,
    S7,
}

const TABLES: [&str; 4] = [
    include_str!("../../../dialects/data/r6rs/docs.tsv"),
    include_str!("../../../dialects/data/chez/docs.tsv"),
    include_str!("../../../dialects/data/r7rs/docs.tsv"),
    include_str!("../../../dialects/data/s7/docs.tsv"),
];

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    signatures: &'static str,
    pub(crate) sentence: &'static str,
}

/// Describes a built-in that is spelt `name` where it is used.
pub(crate) fn describe(builtin: &Builtin, name: &str) -> Description {
    let Some(entry) = entry(builtin) else {
        let prose = builtin.arity().map(|arity| Prose::Builtin(format!("Takes {arity}.")));
        return Description { prose, ..Default::default() };
    };
    let brackets = if builtin.kind() == BindingKind::Macro { Brackets::List } else { Brackets::Optional };
    let calls = entry.signatures().filter(|it| it.starts_with('('));
    let signatures =
        calls.filter_map(|it| Signature::parse(it.replacen(&**builtin.name(), name, 1), brackets));
    Description {
        signatures: signatures.collect(),
        fields: Vec::new(),
        prose: Some(Prose::Builtin(entry.sentence.into())),
    }
}

pub(crate) fn entry(builtin: &Builtin) -> Option<Entry> {
    use Table::*;
    let is_r7rs = || Family::R7rs.builtins().iter().any(|it| it.name() == builtin.name());
    let tables: &[Table] = match builtin.family() {
        Family::Chez if is_r6rs(builtin) => &[R6rs],
        Family::Chez => &[Chez, R6rs],
        Family::R7rs => &[R7rs, R6rs],
        Family::S7 => &[S7, R7rs, R6rs],
        _ if is_r7rs() => &[R7rs, R6rs],
        _ => &[],
    };
    tables.iter().find_map(|table| table.rows().get(builtin.name().as_str())).copied()
}

pub(crate) fn is_r6rs(builtin: &Builtin) -> bool {
    builtin.libraries().any(|library| library.starts_with("rnrs"))
}

impl Entry {
    pub(crate) fn signatures(self) -> impl Iterator<Item = &'static str> {
        self.signatures.split(" | ")
    }
}

impl Table {
    fn rows(self) -> &'static FxHashMap<&'static str, Entry> {
        static LOADED: [OnceLock<FxHashMap<&str, Entry>>; TABLES.len()] =
            [const { OnceLock::new() }; TABLES.len()];
        let row = |line: &'static str| {
            let mut columns = line.split('\t');
            Some((columns.next()?, Entry { signatures: columns.next()?, sentence: columns.next()? }))
        };
        LOADED[self as usize].get_or_init(|| TABLES[self as usize].lines().filter_map(row).collect())
    }
}

#[cfg(test)]
mod tests;
