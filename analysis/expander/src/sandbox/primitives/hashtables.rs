//! Hashtables. They list their entries in the order of insertion, so results never depend on addresses.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{ANY, Primitive, primitive};
use crate::sandbox::heap::Id;
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::value::{FALSE, Object, Pair, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive(
        "make-eq-hashtable make-eqv-hashtable make-weak-eq-hashtable make-weak-eqv-hashtable \
         make-ephemeron-eq-hashtable make-ephemeron-eqv-hashtable",
        0,
        1,
        |m, _| Ok(make(m, Table::new(Equivalence::Eqv))),
    ),
    primitive("s7:make-hash-table guile:make-hash-table", 0, 3, |m, _| {
        Ok(make(m, Table::new(Equivalence::Equal)))
    }),
    primitive("make-hashtable", 2, 3, |m, a| {
        let equivalence = match a[1] {
            Value::Primitive(test) if matches!(test.name(), "equal?" | "string=?") => Equivalence::Equal,
            Value::Primitive(test) if matches!(test.name(), "eq?" | "boolean=?") => Equivalence::Eqv,
            _ => Equivalence::Custom,
        };
        Ok(make(m, Table { hash: a[0], test: a[1], ..Table::new(equivalence) }))
    }),
    primitive("s7:hash-table", 0, ANY, |m, a| {
        let table = make(m, Table::new(Equivalence::Equal));
        a.chunks_exact(2).try_for_each(|entry| store(m, table, entry[0], entry[1]).map(drop)).map(|()| table)
    }),
    primitive("hashtable? hash-table?", 1, 1, |m, a| Ok(m.table(a[0]).is_ok().into())),
    primitive("eq-hashtable? symbol-hashtable?", 1, 1, |m, a| {
        Ok(m.table(a[0]).is_ok_and(|it| it.equivalence == Equivalence::Eqv).into())
    }),
    primitive("hashtable-size s7:hash-table-entries", 1, 1, |m, a| Ok(m.table(a[0])?.count.into())),
    primitive(
        "hashtable-ref eq-hashtable-ref symbol-hashtable-ref s7:hash-table-ref hash-ref hashq-ref hashv-ref",
        2,
        3,
        |m, a| Ok(m.table_get(a[0], a[1])?.or(a.get(2).copied()).unwrap_or(FALSE)),
    ),
    primitive(
        "hashtable-set! eq-hashtable-set! symbol-hashtable-set! hash-set! hashq-set! hashv-set!",
        3,
        3,
        |m, a| m.table_set(a[0], a[1], a[2]),
    ),
    primitive("s7:hash-table-set!", 3, 3, |m, a| store(m, a[0], a[1], a[2])),
    primitive("hashtable-contains? eq-hashtable-contains? symbol-hashtable-contains?", 2, 2, |m, a| {
        Ok(m.table_get(a[0], a[1])?.is_some().into())
    }),
    primitive("hashtable-delete! eq-hashtable-delete! symbol-hashtable-delete!", 2, 2, |m, a| {
        m.table_delete(a[0], a[1])
    }),
    primitive("hashtable-update! eq-hashtable-update! symbol-hashtable-update!", 4, 4, |m, a| {
        let old = m.table_get(a[0], a[1])?.unwrap_or(a[3]);
        m.call(a[2], &[old]).and_then(|new| m.table_set(a[0], a[1], new))
    }),
    primitive("hashtable-cell eq-hashtable-cell symbol-hashtable-cell", 3, 3, |m, a| {
        m.table_cell(a[0], a[1], a[2]).map(Value::Pair)
    }),
    primitive("hashtable-cells", 1, 1, |m, a| {
        let cells = m.table(a[0])?.cells().map(Value::Pair).collect();
        Ok(m.make_vector(cells))
    }),
    primitive("hashtable-keys", 1, 1, |m, a| Ok(columns(m, a[0])?[0])),
    primitive("hashtable-values", 1, 1, |m, a| Ok(columns(m, a[0])?[1])),
    primitive("hashtable-entries", 1, 1, |m, a| columns(m, a[0]).map(|both| m.values(&both))),
    primitive("hashtable-copy", 1, 2, |m, a| copy(m, a[0])),
    primitive("hashtable-clear!", 1, 2, |m, a| {
        let table = m.table_mut(a[0])?;
        *table = table.emptied();
        Ok(Value::Void)
    }),
    primitive("hashtable-mutable?", 1, 1, |m, a| m.table(a[0]).map(|_| true.into())),
    primitive("hashtable-hash-function", 1, 1, |m, a| Ok(m.table(a[0])?.hash)),
    primitive("hashtable-equivalence-function", 1, 1, |m, a| {
        let eqv = m.primitives.get("eqv?").copied().map_or(FALSE, Value::Primitive);
        Ok(m.table(a[0])?.test.truthy().unwrap_or(eqv))
    }),
    primitive("equal-hash string-hash symbol-hash", 1, 1, |m, a| Ok(hash_value(m.equal_hash(a[0])))),
    primitive("guile:hash guile:hashq guile:hashv", 2, 2, |m, a| match a[1] {
        Value::Int(size @ 1..) => Ok(Value::Int(hash_value(m.equal_hash(a[0])).int()? % size)),
        size => Err(Stop::expected("a positive fixnum", size)),
    }),
    primitive("string-ci-hash", 1, 1, |m, a| {
        Ok(hash_value(crate::model::hash_of(&super::strings::fold_case(&m.string(a[0])?))))
    }),
];

pub(crate) struct Table {
    pub(in crate::sandbox) equivalence: Equivalence,
    /// The procedures that it was made with, or `#f`.
    hash: Value,
    test: Value,
    /// Pairs of a key and its value. A deleted one leaves a gap.
    cells: Vec<Option<Id<Pair>>>,
    /// The indices of the cells with each hash.
    buckets: FxHashMap<u64, SmallVec<[u32; 2]>>,
    count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::sandbox) enum Equivalence {
    Eqv,
    Equal,
    Custom,
}

/// What an entry takes besides its pair.
const ENTRY_SIZE: usize = 64;

impl Table {
    pub(in crate::sandbox) fn new(equivalence: Equivalence) -> Table {
        let (cells, buckets, count) = Default::default();
        Table { equivalence, hash: FALSE, test: FALSE, cells, buckets, count }
    }

    fn emptied(&self) -> Table {
        Table { hash: self.hash, test: self.test, ..Table::new(self.equivalence) }
    }

    pub(in crate::sandbox) fn cells(&self) -> impl Iterator<Item = Id<Pair>> {
        self.cells.iter().flatten().copied()
    }

    pub(in crate::sandbox) fn procedures(&self) -> [Value; 2] {
        [self.hash, self.test]
    }

    pub(in crate::sandbox) fn size(&self) -> usize {
        size_of::<Table>() + self.cells.len() * ENTRY_SIZE
    }

    fn insert(&mut self, hash: u64, cell: Id<Pair>) {
        self.buckets.entry(hash).or_default().push(self.cells.len() as u32);
        self.cells.push(Some(cell));
        self.count += 1;
    }

    /// Compacts the cells once gaps outnumber entries, so that listing the entries stays linear in their number.
    fn remove(&mut self, hash: u64, index: u32) {
        self.buckets.entry(hash).or_default().retain(|other| *other != index);
        self.count -= usize::from(self.cells.get_mut(index as usize).and_then(Option::take).is_some());
        if self.cells.len() > 2 * self.count + 8 {
            let hashes = self
                .buckets
                .iter()
                .flat_map(|(hash, bucket)| bucket.iter().map(move |index| (*index, *hash)));
            let mut entries: Vec<(u32, u64)> = hashes.collect();
            entries.sort_unstable();
            let old = std::mem::replace(self, self.emptied());
            for (hash, cell) in entries.iter().map(|(_, hash)| *hash).zip(old.cells()) {
                self.insert(hash, cell);
            }
        }
    }
}

/// A key's hash, and its cell with the cell's index if it has one.
type Search = (u64, Option<(u32, Id<Pair>)>);

impl Machine<'_> {
    fn table(&self, value: Value) -> Outcome<&Table> {
        match self.object(value) {
            Some(Object::Table(table)) => Ok(table),
            _ => Err(Stop::expected("a hashtable", value)),
        }
    }

    fn table_mut(&mut self, value: Value) -> Outcome<&mut Table> {
        match self.object_mut(value) {
            Some(Object::Table(table)) => Ok(table),
            _ => Err(Stop::expected("a hashtable", value)),
        }
    }

    fn search(&mut self, table: Value, key: Value) -> Outcome<Search> {
        let &Table { equivalence, hash, test, .. } = self.table(table)?;
        let hash = match equivalence {
            Equivalence::Eqv => self.eqv_hash(key),
            Equivalence::Equal => self.equal_hash(key),
            Equivalence::Custom => self.call(hash, &[key]).map(|hash| self.eqv_hash(hash))?,
        };
        let bucket = self.table(table)?.buckets.get(&hash).cloned().unwrap_or_default();
        self.budget.spend(bucket.len())?;
        for index in bucket {
            let Some(cell) = self.table(table)?.cells.get(index as usize).copied().flatten() else {
                continue;
            };
            let other = self.heap.pairs[cell].car;
            let is_same = match equivalence {
                Equivalence::Eqv => self.eqv(key, other),
                Equivalence::Equal => self.equal(key, other)?,
                Equivalence::Custom => self.call(test, &[key, other])?.is_true(),
            };
            if is_same {
                return Ok((hash, Some((index, cell))));
            }
        }
        Ok((hash, None))
    }

    fn table_cell(&mut self, table: Value, key: Value, initial: Value) -> Outcome<Id<Pair>> {
        match self.search(table, key)? {
            (_, Some((_, cell))) => Ok(cell),
            (hash, None) => {
                let cell = self.new_pair(key, initial);
                self.budget.count_bytes(ENTRY_SIZE);
                self.table_mut(table)?.insert(hash, cell);
                Ok(cell)
            }
        }
    }

    pub(super) fn table_get(&mut self, table: Value, key: Value) -> Outcome<Option<Value>> {
        Ok(self.search(table, key)?.1.map(|(_, cell)| self.heap.pairs[cell].cdr))
    }

    pub(super) fn table_set(&mut self, table: Value, key: Value, value: Value) -> Outcome {
        let cell = self.table_cell(table, key, value)?;
        self.heap.pairs[cell].cdr = value;
        Ok(Value::Void)
    }

    /// Adds a key that is known to be absent to a table with a built-in equivalence.
    pub(in crate::sandbox) fn table_add_new(&mut self, table: Value, key: Value, value: Value) {
        let is_eqv = self.table(table).is_ok_and(|table| table.equivalence == Equivalence::Eqv);
        let (hash, cell) =
            (if is_eqv { self.eqv_hash(key) } else { self.equal_hash(key) }, self.new_pair(key, value));
        if let Ok(table) = self.table_mut(table) {
            table.insert(hash, cell);
        }
    }

    pub(super) fn table_delete(&mut self, table: Value, key: Value) -> Outcome {
        if let (hash, Some((index, _))) = self.search(table, key)? {
            self.table_mut(table)?.remove(hash, index);
        }
        Ok(Value::Void)
    }

    pub(super) fn table_entries(&self, table: Value) -> Outcome<Vec<(Value, Value)>> {
        let table = self.table(table)?;
        self.budget.spend(table.count)?;
        Ok(table.cells().map(|cell| (self.heap.pairs[cell].car, self.heap.pairs[cell].cdr)).collect())
    }
}

fn make(m: &mut Machine<'_>, table: Table) -> Value {
    m.make(Object::Table(Box::new(table)))
}

/// In s7, storing `#f` deletes.
pub(super) fn store(m: &mut Machine<'_>, table: Value, key: Value, value: Value) -> Outcome {
    if value.is_true() { m.table_set(table, key, value) } else { m.table_delete(table, key) }.map(|_| value)
}

pub(crate) fn copy(m: &mut Machine<'_>, table: Value) -> Outcome {
    let copy = make(m, m.table(table)?.emptied());
    m.table_entries(table)?
        .into_iter()
        .try_for_each(|(key, value)| m.table_set(copy, key, value).map(drop))?;
    Ok(copy)
}

/// A vector of the keys, and one of the values.
fn columns(m: &mut Machine<'_>, table: Value) -> Outcome<[Value; 2]> {
    let (keys, values) = m.table_entries(table)?.into_iter().unzip();
    Ok([m.make_vector(keys), m.make_vector(values)])
}

fn hash_value(hash: u64) -> Value {
    Value::Int((hash >> 34) as i64)
}
