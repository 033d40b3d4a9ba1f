//! `eqv?` and `equal?`, and hashes that agree with them. `eq?` is `eqv?`, as the reports allow.

use std::mem::discriminant;

use rustc_hash::FxHashSet;

use super::heap::Heap;
use super::machine::{Machine, Outcome};
use super::value::{Object, Value};
use crate::model::{fingerprint, mix};

/// After this many parts `equal?` starts to note what it has seen, so that it ends on cycles.
const TRUSTED_PARTS: usize = 1000;

/// A hash looks at no more parts than this.
const HASHED_PARTS: usize = 64;

impl Machine<'_> {
    #[inline]
    pub(crate) fn eqv(&self, a: Value, b: Value) -> bool {
        eqv(&self.heap, a, b)
    }

    #[inline]
    pub(crate) fn equal(&self, a: Value, b: Value) -> Outcome<bool> {
        match a {
            Value::Pair(_) | Value::Syntax(_) | Value::Object(_) => self.equal_in_parts(a, b),
            _ => Ok(self.eqv(a, b)),
        }
    }

    fn equal_in_parts(&self, a: Value, b: Value) -> Outcome<bool> {
        let (mut pending, mut seen, mut parts) = (Vec::new(), FxHashSet::default(), 0);
        let mut next = Some((a, b));
        while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
            self.budget.spend(1)?;
            parts += 1;
            if self.eqv(a, b) {
                continue;
            }
            match (a, b) {
                (Value::Pair(a), Value::Pair(b)) => {
                    if parts < TRUSTED_PARTS || seen.insert((true, a.index(), b.index())) {
                        let (a, b) = (self.heap.pairs[a], self.heap.pairs[b]);
                        pending.push((a.cdr, b.cdr));
                        next = Some((a.car, b.car));
                    }
                }
                (Value::Syntax(a), Value::Syntax(b)) if self.profile.comparable_syntax => {
                    let (a, b) = (&self.heap.syntax[a], &self.heap.syntax[b]);
                    self.budget.count(a.syntax.weight().min(b.syntax.weight()) as usize);
                    let is_alike = || {
                        a.syntax.weight() == b.syntax.weight()
                            && fingerprint(&a.syntax) == fingerprint(&b.syntax)
                    };
                    if a.skip != b.skip || !(a.syntax.is_same(&b.syntax) || is_alike()) {
                        return Ok(false);
                    }
                }
                (Value::Object(a), Value::Object(b)) => {
                    if parts >= TRUSTED_PARTS && !seen.insert((false, a.index(), b.index())) {
                        continue;
                    }
                    self.budget.count(self.heap.objects[a].size() / 16);
                    match (&self.heap.objects[a], &self.heap.objects[b]) {
                        (Object::String(a), Object::String(b)) if a.chars == b.chars => {}
                        (Object::Bytevector(a), Object::Bytevector(b)) if a == b => {}
                        (Object::Box(a), Object::Box(b)) => next = Some((*a, *b)),
                        (Object::Vector(a, _), Object::Vector(b, _)) if a.len() == b.len() => {
                            parts += a.len();
                            pending.extend(a.iter().copied().zip(b.iter().copied()));
                        }
                        _ => return Ok(false),
                    }
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    pub(super) fn eqv_hash(&self, value: Value) -> u64 {
        match value {
            Value::Symbol(symbol) => self.heap.symbols[symbol.id()].name.hash_code(),
            Value::Int(number) => number as u64,
            Value::Char(character) => character.get().into(),
            Value::Float(number) if !number.get().is_nan() => number.get().to_bits(),
            Value::Pair(id) => id.index() as u64,
            Value::Syntax(id) => id.index() as u64,
            Value::Object(id) => match &self.heap.objects[id] {
                Object::Exact(number) => number.numer().iter_u64_digits().next().unwrap_or_default(),
                Object::Opaque(_) => 0,
                _ => id.index() as u64,
            },
            _ => 0,
        }
    }

    pub(super) fn equal_hash(&self, value: Value) -> u64 {
        if !matches!(value, Value::Pair(_) | Value::Object(_)) {
            return mix(0, self.eqv_hash(value));
        }
        let (mut hash, mut pending) = (0, vec![value]);
        for _ in 0..HASHED_PARTS {
            let Some(part) = pending.pop() else { break };
            self.budget.count(1);
            if let Some((car, cdr)) = self.as_pair(part) {
                pending.extend([cdr, car]);
                continue;
            }
            match self.object(part) {
                Some(Object::String(text)) => {
                    self.budget.count(text.chars.len() / 4);
                    hash = mix(hash, fingerprint(&text.to_string()));
                }
                Some(Object::Bytevector(bytes)) => {
                    self.budget.count(bytes.len() / 16);
                    hash = mix(hash, fingerprint(bytes));
                }
                Some(Object::Vector(items, _)) => pending.extend(items.iter().take(HASHED_PARTS)),
                Some(Object::Box(content)) => pending.push(*content),
                _ => hash = mix(hash, self.eqv_hash(part)),
            }
        }
        hash
    }
}

#[inline(always)]
pub(super) fn eqv(heap: &Heap, a: Value, b: Value) -> bool {
    match (a, b) {
        (Value::Symbol(a), Value::Symbol(b)) => a.id() == b.id(),
        _ => discriminant(&a) == discriminant(&b) && eqv_of_one_kind(heap, a, b),
    }
}

fn eqv_of_one_kind(heap: &Heap, a: Value, b: Value) -> bool {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a == b,
        (Value::Char(a), Value::Char(b)) => a.get() == b.get(),
        (Value::Float(a), Value::Float(b)) => {
            a.get().to_bits() == b.get().to_bits() || (a.get().is_nan() && b.get().is_nan())
        }
        (Value::Pair(a), Value::Pair(b)) => a == b,
        (Value::Syntax(a), Value::Syntax(b)) => a == b,
        (Value::Primitive(a), Value::Primitive(b)) => std::ptr::eq(a, b),
        (Value::Object(a), Value::Object(b)) => a == b || same_atom(&heap.objects[a], &heap.objects[b]),
        _ => matches!(a, Value::Void | Value::Null | Value::Eof | Value::False | Value::True),
    }
}

fn same_atom(a: &Object, b: &Object) -> bool {
    match (a, b) {
        (Object::Exact(a), Object::Exact(b)) => a.numer() == b.numer() && a.denom() == b.denom(),
        (Object::Opaque(a), Object::Opaque(b)) => fingerprint(a.datum()) == fingerprint(b.datum()),
        _ => false,
    }
}
