//! Makes values and takes them apart, checking their types.

use smallvec::SmallVec;

use super::heap::{Heap, Id};
use super::machine::{Machine, Outcome, Stop};
use super::primitives::Primitive;
use super::text::Text;
use super::value::{Object, Pair, Symbol, Tag, Value, Wrapped};
use crate::model::Name;

/// The items of a list that is being taken apart or put together. Most lists are short.
pub(super) type Items = SmallVec<[Value; 8]>;

impl Machine<'_> {
    #[inline]
    pub(super) fn new_pair(&mut self, car: Value, cdr: Value) -> Id<Pair> {
        self.budget.count_bytes(size_of::<Pair>());
        self.heap.pairs.add(Pair { car, cdr, source: None })
    }

    #[inline]
    pub(crate) fn cons(&mut self, car: Value, cdr: Value) -> Value {
        Value::Pair(self.new_pair(car, cdr))
    }

    pub(crate) fn list(&mut self, items: &[Value]) -> Value {
        self.list_onto(items, Value::Null)
    }

    pub(crate) fn list_onto(&mut self, items: &[Value], tail: Value) -> Value {
        self.budget.count_bytes(items.len() * size_of::<Pair>());
        let pairs = &mut self.heap.pairs;
        items.iter().rfold(tail, |cdr, car| Value::Pair(pairs.add(Pair { car: *car, cdr, source: None })))
    }

    /// A list whose first pair remembers `source`, the syntax or template that the list was made from.
    pub(super) fn list_from(&mut self, items: &[Value], tail: Value, source: Option<Id<Wrapped>>) -> Value {
        let list = self.list_onto(items, tail);
        if let (Value::Pair(first), [_, ..]) = (list, items) {
            self.heap.pairs[first].source = source;
        }
        list
    }

    #[inline]
    pub(super) fn new_object(&mut self, object: Object) -> Id<Object> {
        self.budget.count_bytes(object.size());
        self.heap.objects.add(object)
    }

    #[inline]
    pub(crate) fn make(&mut self, object: Object) -> Value {
        Value::Object(self.new_object(object))
    }

    pub(crate) fn make_vector(&mut self, items: Vec<Value>) -> Value {
        self.make(Object::Vector(items, None))
    }

    pub(crate) fn make_string(&mut self, text: impl Into<Text>) -> Value {
        self.make(Object::String(text.into()))
    }

    pub(super) fn make_tagged(&mut self, tag: Tag, fields: &[Value]) -> Value {
        self.make(Object::Tagged(tag, fields.to_vec()))
    }

    pub(crate) fn partial(&mut self, primitive: &'static Primitive, first: &[Value]) -> Value {
        self.make(Object::Partial(primitive, first.into()))
    }

    pub(crate) fn values(&mut self, values: &[Value]) -> Value {
        match values {
            [one] => *one,
            _ => self.make(Object::Values(values.to_vec())),
        }
    }

    #[inline]
    pub(super) fn new_wrapped(&mut self, wrapped: Wrapped) -> Id<Wrapped> {
        self.budget.count_bytes(size_of::<Wrapped>());
        self.heap.syntax.add(wrapped)
    }

    pub(super) fn intern(&mut self, spelling: &str) -> Id<Symbol> {
        self.heap.interned(spelling).unwrap_or_else(|| {
            self.budget.count_bytes(Heap::SYMBOL_SIZE + spelling.len());
            self.heap.intern(&Name::new(spelling))
        })
    }

    pub(crate) fn make_symbol(&mut self, spelling: &str) -> Value {
        (self.intern(spelling), None).into()
    }

    /// Keeps a value for as long as the sandbox lives.
    pub(super) fn root(&mut self, value: Value) -> Value {
        let has_source = matches!(value, Value::Symbol(it) if it.source().is_some());
        if has_source || matches!(value, Value::Pair(_) | Value::Syntax(_) | Value::Object(_)) {
            self.heap.roots.push(value);
        }
        value
    }

    #[inline]
    pub(crate) fn object(&self, value: Value) -> Option<&Object> {
        match value {
            Value::Object(id) => Some(&self.heap.objects[id]),
            _ => None,
        }
    }

    /// Only for changing it, since a change to what outlives the invocation counts as state.
    pub(super) fn object_mut(&mut self, value: Value) -> Option<&mut Object> {
        let Value::Object(id) = value else { return None };
        let object = &mut self.heap.objects[id];
        if matches!(object, Object::String(_) | Object::Vector(..) | Object::Bytevector(_) | Object::Box(_)) {
            self.current.as_read.clear();
        }
        Some(object)
    }

    #[inline]
    pub(super) fn as_pair(&self, value: Value) -> Option<(Value, Value)> {
        match value {
            Value::Pair(id) => Some((self.heap.pairs[id].car, self.heap.pairs[id].cdr)),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn pair(&self, value: Value) -> Outcome<(Value, Value)> {
        self.as_pair(value).ok_or_else(|| Stop::expected("a pair", value))
    }

    pub(super) fn pair_mut(&mut self, value: Value) -> Outcome<&mut Pair> {
        self.current.as_read.clear();
        match value {
            Value::Pair(id) => Ok(&mut self.heap.pairs[id]),
            _ => Err(Stop::expected("a pair", value)),
        }
    }

    #[inline]
    pub(crate) fn car(&self, value: Value) -> Outcome {
        Ok(self.pair(value)?.0)
    }

    #[inline]
    pub(super) fn cdr(&self, value: Value) -> Outcome {
        Ok(self.pair(value)?.1)
    }

    /// Visits the cars of a chain of pairs. Gives what ends it, or `None` if it is circular.
    pub(crate) fn walk(&self, list: Value, mut visit: impl FnMut(Value)) -> Outcome<Option<Value>> {
        let (mut rest, mut landmark, mut count) = (list, None, 0usize);
        while let Value::Pair(id) = rest {
            if landmark == Some(id) {
                return self.budget.spend(count).map(|()| None);
            }
            count += 1;
            if count.is_power_of_two() {
                landmark = Some(id);
            }
            visit(self.heap.pairs[id].car);
            rest = self.heap.pairs[id].cdr;
        }
        self.budget.spend(count).map(|()| Some(rest))
    }

    /// The items of a list that may be dotted, and its end.
    pub(crate) fn items_and_tail(&self, list: Value) -> Outcome<(Vec<Value>, Value)> {
        let mut items = Vec::new();
        let tail = self.walk_to_end(list, |item| items.push(item))?;
        Ok((items, tail))
    }

    /// Like [`Machine::walk`], and fails for a circular list.
    pub(super) fn walk_to_end(&self, list: Value, visit: impl FnMut(Value)) -> Outcome {
        self.walk(list, visit)?.ok_or_else(|| Stop::expected("a list with an end", list))
    }

    pub(crate) fn items(&self, list: Value) -> Outcome<Vec<Value>> {
        match self.items_and_tail(list)? {
            (items, Value::Null) => Ok(items),
            _ => Err(Stop::expected("a proper list", list)),
        }
    }

    pub(super) fn vector(&self, value: Value) -> Outcome<&[Value]> {
        match self.object(value) {
            Some(Object::Vector(items, _)) => Ok(items),
            _ => Err(Stop::expected("a vector", value)),
        }
    }

    /// A copy of a vector's items.
    pub(super) fn vector_items(&self, value: Value) -> Outcome<Vec<Value>> {
        let items = self.vector(value)?;
        self.budget.spend(items.len())?;
        Ok(items.to_vec())
    }

    pub(super) fn as_text(&self, value: Value) -> Option<&Text> {
        match self.object(value) {
            Some(Object::String(text)) => Some(text),
            _ => None,
        }
    }

    /// A string's text. Charges the budget for one pass over it.
    pub(crate) fn text(&self, value: Value) -> Outcome<&Text> {
        let text = self.as_text(value).ok_or_else(|| Stop::expected("a string", value))?;
        self.budget.spend(text.chars.len() / 4)?;
        Ok(text)
    }

    pub(crate) fn string(&self, value: Value) -> Outcome<String> {
        Ok(self.text(value)?.to_string())
    }

    pub(crate) fn as_symbol(&self, value: Value) -> Option<&Name> {
        match value {
            Value::Symbol(symbol) => Some(&self.heap.symbols[symbol.id()].name),
            _ => None,
        }
    }

    pub(crate) fn symbol(&self, value: Value) -> Outcome<&Name> {
        self.as_symbol(value).ok_or_else(|| Stop::expected("a symbol", value))
    }

    pub(super) fn as_tagged(&self, tag: Tag, value: Value) -> Option<&[Value]> {
        match self.object(value) {
            Some(Object::Tagged(actual, fields)) if *actual == tag => Some(fields),
            _ => None,
        }
    }

    pub(super) fn has_tag(&self, tag: Tag, value: Value) -> bool {
        self.as_tagged(tag, value).is_some()
    }

    /// The fields of an `Object::Tagged`. Fails unless it has this tag and `N` fields.
    pub(super) fn fields<const N: usize>(&self, tag: Tag, value: Value) -> Outcome<[Value; N]> {
        let fields = self.as_tagged(tag, value).and_then(|fields| fields.try_into().ok());
        fields.ok_or_else(|| Stop::expected("of the right type", value))
    }

    pub(super) fn set_fields(&mut self, structure: Value, new: &[Value]) {
        if let Some(Object::Tagged(_, fields)) = self.object_mut(structure) {
            new.clone_into(fields);
        }
    }

    /// The multiple values in a result, or else the result alone.
    pub(crate) fn spread(&self, result: Value) -> Vec<Value> {
        match self.object(result) {
            Some(Object::Values(values)) => {
                self.budget.count(values.len());
                values.clone()
            }
            _ => vec![result],
        }
    }

    pub(crate) fn is_procedure(&self, value: Value) -> bool {
        match self.object(value) {
            Some(object) => {
                matches!(object, Object::Closure(_) | Object::Partial(..) | Object::Parameter(..))
            }
            None => matches!(value, Value::Primitive(_)),
        }
    }
}

impl Value {
    pub(super) fn int(self) -> Outcome<i64> {
        match self {
            Value::Int(number) => Ok(number),
            _ => Err(Stop::expected("a fixnum", self)),
        }
    }

    pub(crate) fn index(self) -> Outcome<usize> {
        usize::try_from(self.int()?).map_err(|_| Stop::expected("a valid index or size", self))
    }

    pub(crate) fn char(self) -> Outcome<char> {
        match self {
            Value::Char(character) => Ok(character.get()),
            _ => Err(Stop::expected("a character", self)),
        }
    }
}

/// The item at a Scheme index.
pub(super) fn at<T: Copy>(items: &[T], index: Value) -> Outcome<T> {
    items.get(index.index()?).copied().ok_or_else(|| Stop::expected("a valid index", index))
}

pub(super) fn set_at<T>(items: &mut [T], index: Value, item: T) -> Outcome {
    *items.get_mut(index.index()?).ok_or_else(|| Stop::expected("a valid index", index))? = item;
    Ok(Value::Void)
}

/// The range that an optional start and end give in a sequence of this length.
pub(super) fn range(bounds: &[Value], length: usize) -> Outcome<std::ops::Range<usize>> {
    let start = bounds.first().map_or(Ok(0), |start| start.index())?;
    let end = bounds.get(1).map_or(Ok(length), |end| end.index())?;
    if start > end || end > length {
        return Err(Stop::misuse(format!(
            "{start} to {end} is not a range of a sequence of length {length}"
        )));
    }
    Ok(start..end)
}

/// Copies `from` over the part of `to` that starts at a Scheme index.
pub(super) fn copy_into<T: Copy>(to: &mut [T], start: Value, from: &[T]) -> Outcome {
    let first = start.index()?;
    let target = to.get_mut(first..first.saturating_add(from.len()));
    target.ok_or_else(|| Stop::expected("a valid index", start))?.copy_from_slice(from);
    Ok(Value::Void)
}
