//! The sandbox's memory. Values refer to it by index, so dropping it frees cycles too, and without
//! recursion. Garbage is collected between invocations, when no value is held anywhere but in the roots.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::num::NonZeroU64;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::value::{Object, Pair, Symbol, Value, Wrapped};
use crate::model::{Datum, Name, SourceId, Span, Syntax, hash_of};

#[derive(Default)]
pub(super) struct Heap {
    pub(super) pairs: Slab<Pair>,
    pub(super) objects: Slab<Object>,
    pub(super) syntax: Slab<Wrapped>,
    /// Symbols are never collected.
    pub(super) symbols: Slab<Symbol>,
    interned: FxHashMap<u64, Id<Symbol>>,
    symbol_bytes: usize,
    bytes: Vec<Option<Syntax>>,
    /// Values that live as long as the sandbox: constants of compiled code, and whatever a cache holds.
    pub(super) roots: Vec<Value>,
}

/// One more than an index.
pub(crate) struct Id<T>(NonZeroU64, PhantomData<fn() -> T>);

pub(super) struct Slab<T> {
    items: Vec<T>,
    pub(super) free: Vec<u32>,
    /// The items that the running invocation has changed.
    pub(super) written: Vec<u32>,
}

impl Heap {
    /// The symbol with this spelling, if there is one yet.
    pub(super) fn interned(&self, spelling: &str) -> Option<Id<Symbol>> {
        self.interned.get(&hash_of(spelling)).copied()
    }

    pub(super) fn intern(&mut self, name: &Name) -> Id<Symbol> {
        *self.interned.entry(name.hash_code()).or_insert_with(|| {
            self.symbol_bytes += Self::SYMBOL_SIZE + name.len();
            let plain = Id::new(self.symbols.len());
            self.symbols.add(Symbol { name: name.clone(), plain })
        })
    }

    /// The symbol of a syntax object that is an identifier.
    pub(super) fn symbol_of(&mut self, syntax: Id<Wrapped>) -> Option<Id<Symbol>> {
        let name = self.syntax[syntax].syntax.name()?;
        match self.interned.get(&name.hash_code()) {
            Some(known) => Some(*known),
            None => Some(self.intern(&name.clone())),
        }
    }

    /// An item of a bytevector. Such items have no place of their own, so they can be shared.
    pub(super) fn byte(&mut self, byte: u8) -> Syntax {
        self.bytes.resize(self.bytes.len().max(usize::from(byte) + 1), None);
        let nowhere = Span { source: SourceId::DECLARATIONS, range: Default::default() };
        let make = || Syntax::built(Datum::Number(Name::new(&byte.to_string())), nowhere);
        self.bytes[usize::from(byte)].get_or_insert_with(make).clone()
    }

    /// A symbol that is spelt like `symbol` and is not `eq?` to any other.
    pub(super) fn alias(&mut self, symbol: Id<Symbol>) -> Id<Symbol> {
        self.symbol_bytes += size_of::<Symbol>();
        let Symbol { name, plain } = &self.symbols[symbol];
        let alias = Symbol { name: name.clone(), plain: *plain };
        self.symbols.add(alias)
    }

    pub(super) const SYMBOL_SIZE: usize = 96;

    /// Frees what neither the roots nor `pending` lead to, and gives the size of the rest.
    pub(super) fn collect(&mut self, mut pending: Vec<Value>) -> usize {
        let mut pairs = vec![false; self.pairs.len()];
        let mut objects = vec![false; self.objects.len()];
        let mut syntax = vec![false; self.syntax.len()];
        let is_new = |marks: &mut [bool], index: usize| !std::mem::replace(&mut marks[index], true);
        let mut live = self.symbol_bytes;
        pending.extend(&self.roots);
        while let Some(value) = pending.pop() {
            match value {
                Value::Symbol(symbol) => pending.extend(symbol.source().map(Value::Syntax)),
                Value::Syntax(id) if is_new(&mut syntax, id.index()) => {
                    live += size_of::<Wrapped>();
                }
                Value::Pair(id) | Value::Cell(id) if is_new(&mut pairs, id.index()) => {
                    let pair = self.pairs[id];
                    live += size_of::<Pair>();
                    pending.extend([pair.cdr, pair.car].into_iter().chain(pair.source.map(Value::Syntax)));
                }
                Value::Object(id) if is_new(&mut objects, id.index()) => {
                    live += self.objects[id].size();
                    push_contents(&self.objects[id], &mut pending);
                }
                _ => {}
            }
        }
        self.pairs.sweep(&pairs, Pair::default);
        self.objects.sweep(&objects, Object::default);
        if let Some(filler) = self.syntax.items.first().cloned() {
            self.syntax.sweep(&syntax, || filler.clone());
        }
        live
    }
}

pub(super) fn push_contents(object: &Object, pending: &mut Vec<Value>) {
    match object {
        Object::Vector(items, source) => {
            pending.extend(items.iter().copied().chain(source.map(Value::Syntax)))
        }
        Object::Values(items) | Object::Tagged(_, items) => pending.extend(items),
        Object::Record(kind, items) => pending.extend(items.iter().copied().chain([Value::Object(*kind)])),
        Object::Box(content) => pending.push(*content),
        Object::Closure(closure) => pending.extend(&closure.captured),
        Object::Partial(_, items) => pending.extend(items),
        Object::Parameter(value, converter) => pending.extend([value, converter]),
        Object::RecordType(record) => {
            pending.extend(record.parent.map(Value::Object).into_iter().chain([record.descriptor]))
        }
        Object::Table(table) => pending.extend(table.cells().map(Value::Pair).chain(table.procedures())),
        Object::Free
        | Object::Exact(_)
        | Object::String(_)
        | Object::Bytevector(_)
        | Object::Port(_)
        | Object::Opaque(_) => {}
    }
}

impl<T> Slab<T> {
    #[inline]
    pub(super) fn add(&mut self, item: T) -> Id<T> {
        if let Some(index) = self.free.pop() {
            self.items[index as usize] = item;
            return Id::new(index as usize);
        }
        self.items.push(item);
        Id::new(self.items.len() - 1)
    }

    /// Makes room for this many more items at once, which saves copying the others at each doubling.
    pub(super) fn reserve(&mut self, count: usize) {
        self.items.reserve(count.saturating_sub(self.free.len()));
    }

    /// The number of slots, including free ones.
    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    fn sweep(&mut self, marks: &[bool], filler: impl Fn() -> T) {
        self.items.truncate(marks.iter().rposition(|marked| *marked).map_or(0, |last| last + 1));
        self.free.clear();
        for (index, item) in self.items.iter_mut().enumerate().rev().filter(|(index, _)| !marks[*index]) {
            *item = filler();
            self.free.push(index as u32);
        }
    }
}

impl<T> Default for Slab<T> {
    fn default() -> Slab<T> {
        Slab { items: Vec::new(), free: Vec::new(), written: Vec::new() }
    }
}

impl<T> Index<Id<T>> for Slab<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id<T>) -> &T {
        &self.items[id.index()]
    }
}

impl<T> IndexMut<Id<T>> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        if self.written.last() != Some(&(id.index() as u32)) {
            self.written.push(id.index() as u32);
        }
        &mut self.items[id.index()]
    }
}

impl<T> Id<T> {
    /// The memory budget keeps every index far below `u32::MAX`.
    #[inline]
    pub(super) fn new(index: usize) -> Id<T> {
        Id(NonZeroU64::MIN.saturating_add((index as u32).into()), PhantomData)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Id<T> {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Id<T>) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Id<T> {}

impl<T> Hash for Id<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
