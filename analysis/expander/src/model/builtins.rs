//! The built-in libraries, loaded from the dialects' tables of names.

use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::FxHashMap;
use scheme_dialects::{Table, file};

use super::{Arity, BindingId, BindingKind, Meaning, Name, UnitId};

/// A name that an implementation provides.
#[derive(Debug)]
pub struct Builtin {
    id: BindingId,
    name: Name,
    kind: BindingKind,
    pub(crate) meaning: Meaning,
    libraries: &'static str,
    /// Whether older versions lack it, so that a program may well define it itself.
    pub(crate) is_recent: bool,
}

/// The names that a library offers.
pub(crate) type Exports = FxHashMap<Name, BindingId>;

/// A slot holds the table's index above this many bits, and the row below.
const ROW_BITS: u32 = 16;

/// In `keywords.tsv`, it takes away the form that a keyword has elsewhere.
pub(crate) const NO_FORM: &str = "-";

struct Loaded {
    rows: Vec<Builtin>,
    libraries: FxHashMap<&'static str, Arc<Exports>>,
}

impl Builtin {
    /// The built-in that a binding is, if it is one.
    pub fn of(binding: BindingId) -> Option<&'static Builtin> {
        let table = loaded((binding.unit == UnitId::BUILTIN).then_some(binding.slot >> ROW_BITS)? as usize)?;
        table.rows.get((binding.slot & ((1 << ROW_BITS) - 1)) as usize)
    }

    /// The built-ins of the table with this name.
    pub fn in_table(table: &str) -> &'static [Builtin] {
        by_name(table).map_or(&[], |table| &table.rows)
    }

    /// What one of a table's libraries exports, in no order. Its name is written as in `rnrs lists`.
    pub fn in_library(table: &Table, library: &str) -> impl Iterator<Item = &'static Builtin> + use<> {
        builtin_exports(table, library)
            .into_iter()
            .flat_map(|it| it.values())
            .filter_map(|id| Builtin::of(*id))
    }

    /// The built-in of this name that every Scheme is taken to have.
    pub fn portable(name: &Name) -> Option<&'static Builtin> {
        let tables = Table::all().iter().filter(|table| table.portable);
        tables.flat_map(|table| Builtin::in_table(table.name)).find(|it| it.name == *name)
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

    /// The table that lists it.
    pub fn table(&self) -> &'static Table {
        &Table::all()[self.table_index()]
    }

    /// The libraries that export it, each without its parentheses, such as `rnrs lists`.
    pub fn libraries(&self) -> impl Iterator<Item = &'static str> + use<> {
        let recent = self.table().recent.as_deref();
        self.libraries.split(',').filter(move |it| Some(*it) != recent && !it.starts_with("module "))
    }

    /// The exporting libraries that can be imported, each with its rank. The lowest rank is the best choice.
    pub fn ranked_libraries(&self) -> impl Iterator<Item = (usize, &'static str)> + use<> {
        let table = self.table();
        self.libraries().filter_map(|it| Some((table.rank(&it.split(' ').collect::<Vec<_>>())?, it)))
    }

    /// The index of its table among all.
    pub(crate) fn table_index(&self) -> usize {
        (self.id.slot >> ROW_BITS) as usize
    }

    /// Whether a binding is a built-in of this name.
    pub(crate) fn is(binding: BindingId, name: &str) -> bool {
        Builtin::of(binding).is_some_and(|it| it.name.as_str() == name)
    }
}

/// The exports of a table's library, whose name has these space-separated parts.
pub(crate) fn builtin_exports(table: &Table, library: &str) -> Option<&'static Arc<Exports>> {
    by_name(table.name)?.libraries.get(library)
}

/// The exports of a library that is named as in a profile, such as `chez: chezscheme`.
pub(crate) fn exports_by_rule(rule: &str) -> Option<&'static Arc<Exports>> {
    Table::of_library(rule).and_then(|(table, library)| builtin_exports(table, library))
}

/// The library with the procedures that built-in forms expand to, such as `apply`.
pub(crate) fn kernel() -> Option<&'static Arc<Exports>> {
    exports_by_rule("chez: chezscheme")
}

/// The lines of a data file, without its comments.
pub(crate) fn rows(data: &str) -> impl Iterator<Item = &str> {
    data.lines().filter(|line| !line.is_empty() && !line.starts_with(';'))
}

fn by_name(table: &str) -> Option<&'static Loaded> {
    loaded(Table::all().iter().position(|it| it.name == table)?)
}

fn loaded(index: usize) -> Option<&'static Loaded> {
    static ALL: LazyLock<Vec<OnceLock<Loaded>>> =
        LazyLock::new(|| Table::all().iter().map(|_| OnceLock::new()).collect());
    Some(ALL.get(index)?.get_or_init(|| load(index)))
}

fn load(index: usize) -> Loaded {
    let table = &Table::all()[index];
    // Maps a keyword and a library to the keyword's form. An empty library name stands for every library.
    let mut forms: FxHashMap<(&str, &str), &'static str> = FxHashMap::default();
    let parent = table.inherits.as_deref();
    let folders = [Some("common"), parent.and_then(Table::of_library).map(|it| it.0.name), Some(table.name)];
    for row in folders.into_iter().flatten().flat_map(|folder| rows(file(folder, "keywords.tsv"))) {
        let [form, keywords, library] = columns(row);
        forms.extend(keywords.split(' ').map(|keyword| ((keyword, library), form)));
    }
    let inherited = parent.and_then(exports_by_rule);
    let (mut all, mut exports) = (Vec::new(), FxHashMap::<&'static str, Exports>::default());
    for [name, kind, arity, libraries] in rows(file(table.name, "names.tsv")).map(columns) {
        if kind == "inherited" {
            let name = Name::new(name);
            let elsewhere = || {
                let table = parent.and_then(Table::of_library)?.0;
                Builtin::in_table(table.name).iter().find(|it| it.name == name).map(|it| &it.id)
            };
            let Some(id) = inherited.and_then(|it| it.get(&name)).or_else(elsewhere) else { continue };
            for library in fields(libraries, b',') {
                exports.entry(library).or_default().insert(name.clone(), *id);
            }
            continue;
        }
        let form =
            || libraries.split(',').chain([""]).find_map(|library| forms.get(&(name, library)).copied());
        let (kind, meaning) = match kind {
            "procedure" => (BindingKind::Procedure, Meaning::Variable(Arity::parse(arity))),
            "syntax" => (
                BindingKind::Macro,
                form().filter(|it| *it != NO_FORM).map_or(Meaning::Unknown, Meaning::Core),
            ),
            "record" => (BindingKind::Record, Meaning::Record(None)),
            "module" => (BindingKind::Module, Meaning::Variable(None)),
            _ => (BindingKind::Variable, Meaning::Variable(None)),
        };
        let id = BindingId { unit: UnitId::BUILTIN, slot: ((index as u32) << ROW_BITS) | all.len() as u32 };
        let (name, mut is_recent) = (Name::new(name), false);
        for library in fields(libraries, b',') {
            is_recent |= table.recent.as_deref() == Some(library);
            exports.entry(library).or_default().insert(name.clone(), id);
        }
        all.push(Builtin { id, name, kind, meaning, libraries, is_recent });
    }
    Loaded { rows: all, libraries: exports.into_iter().map(|(name, it)| (name, Arc::new(it))).collect() }
}

fn columns<const N: usize>(row: &str) -> [&str; N] {
    let mut columns = fields(row, b'\t');
    std::array::from_fn(|_| columns.next().unwrap_or_default())
}

/// As `str::split`, which is slower for such short fields.
fn fields(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let end = text.bytes().position(|it| it == separator).unwrap_or(text.len());
        rest = text.get(end + 1..);
        text.get(..end)
    })
}

#[cfg(test)]
mod tests;
