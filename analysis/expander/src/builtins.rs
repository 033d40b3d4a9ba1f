//! The built-in libraries, loaded from the tables in `data/`.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::forms::Form;
use crate::meaning::Meaning;
use crate::{Arity, BindingId, BindingKind, Name, UnitId};

/// A name that an implementation provides.
#[derive(Debug)]
pub struct Builtin {
    id: BindingId,
    name: Name,
    kind: BindingKind,
    meaning: Meaning,
    libraries: &'static str,
}

/// A set of built-ins that come from one implementation or report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// R6RS and Chez Scheme.
    Chez,
    /// R7RS-small.
    R7rs,
    /// s7.
    S7,
    /// What Goldfish adds to s7.
    Goldfish,
    /// The library `(chibi)`.
    Chibi,
    /// Guile's default environment.
    Guile,
    /// Common syntax of other implementations, such as `define-macro`.
    Common,
}

/// The names that a library offers.
pub(crate) type Exports = FxHashMap<Name, BindingId>;

const TABLES: [(Family, &str); 7] = [
    (Family::Chez, include_str!("../data/chez.tsv")),
    (Family::R7rs, include_str!("../data/r7rs.tsv")),
    (Family::S7, include_str!("../data/s7.tsv")),
    (Family::Goldfish, include_str!("../data/goldfish.tsv")),
    (Family::Chibi, include_str!("../data/chibi.tsv")),
    (Family::Guile, include_str!("../data/guile.tsv")),
    (Family::Common, include_str!("../data/common.tsv")),
];

/// A slot holds the family above this many bits, and the row below.
const ROW_BITS: u32 = 16;

struct Table {
    rows: Vec<Builtin>,
    libraries: FxHashMap<&'static str, Arc<Exports>>,
}

impl Builtin {
    /// The built-in that a binding is, if it is one.
    pub fn of(binding: BindingId) -> Option<&'static Builtin> {
        if binding.unit != UnitId::BUILTIN {
            return None;
        }
        let (family, _) = TABLES.get((binding.slot >> ROW_BITS) as usize)?;
        family.table().rows.get((binding.slot & ((1 << ROW_BITS) - 1)) as usize)
    }

    /// Its binding.
    pub fn id(&self) -> BindingId {
        self.id
    }

    /// The name that its libraries export it under.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// What sort of thing it is.
    pub fn kind(&self) -> BindingKind {
        self.kind
    }

    /// The argument counts that it accepts, if it is a procedure and they are known.
    pub fn arity(&self) -> Option<Arity> {
        match self.meaning {
            Meaning::Variable(arity) => arity,
            _ => None,
        }
    }

    /// Where it comes from.
    pub fn family(&self) -> Family {
        TABLES[(self.id.slot >> ROW_BITS) as usize].0
    }

    /// The libraries that export it, each without its parentheses, such as `rnrs lists`.
    pub fn libraries(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.libraries
            .split(',')
            .filter(|library| *library != SINCE_CHEZ_10 && !library.starts_with("module "))
    }

    pub(crate) fn meaning(&self) -> &Meaning {
        &self.meaning
    }

    /// Whether Chez Scheme 9.5 lacks it, so that a program may well define it itself.
    pub(crate) fn is_recent(&self) -> bool {
        self.libraries.split(',').any(|library| library == SINCE_CHEZ_10)
    }
}

const SINCE_CHEZ_10: &str = "chez-10";

impl Family {
    /// All its built-ins.
    pub fn builtins(self) -> &'static [Builtin] {
        &self.table().rows
    }

    /// The exports of the library whose name has these space-separated parts.
    pub(crate) fn library(self, name: &str) -> Option<&'static Arc<Exports>> {
        self.table().libraries.get(name)
    }

    fn table(self) -> &'static Table {
        static LOADED: [OnceLock<Table>; TABLES.len()] = [const { OnceLock::new() }; TABLES.len()];
        LOADED[self as usize].get_or_init(|| load(self))
    }
}

fn load(family: Family) -> Table {
    let mut rows = Vec::new();
    let mut libraries: FxHashMap<&'static str, Exports> = FxHashMap::default();
    for line in TABLES[family as usize].1.lines().filter(|line| !line.is_empty() && !line.starts_with(';')) {
        let mut columns = line.split('\t');
        let mut column = || columns.next().unwrap_or_default();
        let id = BindingId { unit: UnitId::BUILTIN, slot: ((family as u32) << ROW_BITS) | rows.len() as u32 };
        let name = Name::new(column());
        let kind = match column() {
            "procedure" => BindingKind::Procedure,
            "syntax" => BindingKind::Macro,
            "record" => BindingKind::Record,
            "module" => BindingKind::Module,
            _ => BindingKind::Variable,
        };
        let arity = Arity::parse(column());
        let meaning = match kind {
            BindingKind::Macro => Form::named(&name).map_or(Meaning::Unknown, Meaning::Core),
            BindingKind::Record => Meaning::Record(None),
            _ => Meaning::Variable(arity),
        };
        let row = Builtin { id, name, kind, meaning, libraries: column() };
        for library in row.libraries.split(',') {
            libraries.entry(library).or_default().insert(row.name.clone(), id);
        }
        rows.push(row);
    }
    Table {
        rows,
        libraries: libraries.into_iter().map(|(name, exports)| (name, Arc::new(exports))).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_well_formed() {
        for (family, table) in TABLES {
            for line in table.lines().filter(|line| !line.is_empty() && !line.starts_with(';')) {
                let [_, kind, arity, _] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
                assert!(["procedure", "syntax", "variable", "record", "module"].contains(&kind), "{line}");
                assert!(arity == "-" || Arity::parse(arity).is_some(), "{line}");
            }
            assert!(family.builtins().iter().all(|row| Builtin::of(row.id()).unwrap().family() == family));
        }
    }

    #[test]
    fn a_library_has_its_own_names_only() {
        let lists = Family::Chez.library("rnrs lists").unwrap();
        assert!(lists.contains_key(&Name::new("fold-left")));
        assert!(!lists.contains_key(&Name::new("iota")));
    }
}
