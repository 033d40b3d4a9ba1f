//! Matches `syntax-case` patterns against any mixture of lists and syntax objects.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::data::Items;
use super::machine::{Machine, Outcome};
use super::value::{Object, Value, Wrap, Wrapped};
use crate::model::{Datum, Pattern, ScopeId, Sequence, Syntax};

/// A part of the subject. A syntax object enters the heap only if a pattern variable takes it.
#[derive(Clone, Copy)]
enum Part<'s> {
    Value(Value),
    /// With the fields of a [`Wrapped`].
    Syntax(&'s Syntax, u32, Wrap),
}

type Parts<'s> = SmallVec<[Part<'s>; 8]>;

#[derive(Clone, Copy)]
struct Clause {
    /// Where the literals are resolved.
    scope: ScopeId,
    /// The stack slot of the first pattern variable.
    base: usize,
}

impl Machine<'_> {
    /// Puts what the pattern's variables match on the stack from `base` on, as lists under an ellipsis.
    pub(super) fn match_pattern(
        &mut self,
        pattern: &Pattern,
        subject: Value,
        scope: ScopeId,
        base: usize,
    ) -> Outcome<bool> {
        self.matches(pattern, Part::Value(subject), Clause { scope, base })
    }

    /// The items of a proper list, any tail of which may be a syntax object.
    pub(super) fn syntax_items(&mut self, list: Value) -> Outcome<Option<Vec<Value>>> {
        let end = OnceCell::new();
        let (items, end) = self.split_all(Part::Value(list), &end)?;
        Ok(self.is_empty_list(end).then(|| items.into_iter().map(|item| self.value_of(item)).collect()))
    }

    /// The items of a vector that may be a syntax object.
    pub(super) fn syntax_vector_items(&mut self, vector: Value) -> Option<Vec<Value>> {
        self.vector_items_of(Part::Value(vector))
    }

    fn matches(&mut self, pattern: &Pattern, part: Part, clause: Clause) -> Outcome<bool> {
        self.budget.count(1);
        match pattern {
            Pattern::Any => Ok(true),
            Pattern::Variable(slot) => {
                self.stack[clause.base + slot] = self.value_of(part);
                Ok(true)
            }
            Pattern::Literal(literal) | Pattern::Label(literal) => {
                let Some((found, wrap)) = self.syntax_of(part).filter(|(it, _)| it.as_identifier().is_some())
                else {
                    return Ok(false);
                };
                let (found, literal) = ((&found.clone(), self.scope_of(wrap)), (literal, clause.scope));
                Ok(match pattern {
                    Pattern::Label(_) => self.compiler.matches_label(found, literal),
                    _ => self.compiler.same_binding(found, literal),
                })
            }
            Pattern::Atom(atom) => {
                let found = match (self.syntax_of(part), part) {
                    (Some((found, _)), _) if found.parts().next().is_none() => {
                        self.constant(&found.clone())?
                    }
                    (None, Part::Value(value)) => value,
                    _ => return Ok(false),
                };
                let atom = self.constant(atom)?;
                self.equal(found, atom)
            }
            Pattern::List(sequence) => self.nested(|machine| machine.matches_list(sequence, part, clause)),
            Pattern::Vector(sequence) => {
                let Some(items) = self.vector_items_of(part) else { return Ok(false) };
                let list = Part::Value(self.list(&items));
                self.nested(|machine| machine.matches_list(sequence, list, clause))
            }
            Pattern::Box(inner) => match self.box_content(part) {
                Some(content) => self.nested(|machine| machine.matches(inner, Part::Value(content), clause)),
                None => Ok(false),
            },
        }
    }

    fn matches_list(&mut self, sequence: &Sequence, list: Part, clause: Clause) -> Outcome<bool> {
        let (end, mut rest) = (OnceCell::new(), list);
        for pattern in &sequence.before {
            let Some(item) = self.take_first(&mut rest, &end) else { return Ok(false) };
            if !self.matches(pattern, item, clause)? {
                return Ok(false);
            }
        }
        if let Some((repeated, slots)) = &sequence.repeated {
            let items;
            (items, rest) = self.split_all(rest, &end)?;
            let Some(count) = items.len().checked_sub(sequence.after.len()) else { return Ok(false) };
            for (pattern, item) in sequence.after.iter().zip(&items[count..]) {
                if !self.matches(pattern, *item, clause)? {
                    return Ok(false);
                }
            }
            let slots = clause.base + slots.start..clause.base + slots.end;
            let mut lists = Items::from_elem(Value::Null, slots.len());
            for item in items[..count].iter().rev() {
                if !self.matches(repeated, *item, clause)? {
                    return Ok(false);
                }
                for (list, slot) in lists.iter_mut().zip(slots.clone()) {
                    *list = self.cons(self.stack[slot], *list);
                }
            }
            self.stack[slots].copy_from_slice(&lists);
        }
        match &sequence.tail {
            Some(tail) => self.matches(tail, rest, clause),
            None => Ok(self.is_empty_list(rest)),
        }
    }

    fn syntax_of<'p>(&'p self, part: Part<'p>) -> Option<(&'p Syntax, Wrap)> {
        match part {
            Part::Syntax(syntax, _, wrap) => Some((syntax, wrap)),
            Part::Value(Value::Syntax(id)) => Some((&self.heap.syntax[id].syntax, self.heap.syntax[id].wrap)),
            Part::Value(_) => None,
        }
    }

    #[inline]
    fn value_of(&mut self, part: Part) -> Value {
        match part {
            Part::Value(value) => value,
            // In Chez Scheme, `null?` holds of an empty list in the input.
            _ if self.is_empty_list(part) => Value::Null,
            Part::Syntax(syntax, skip, wrap) => {
                Value::Syntax(self.new_wrapped(Wrapped { syntax: syntax.clone(), skip, wrap }))
            }
        }
    }

    #[inline]
    fn is_empty_list(&self, part: Part) -> bool {
        matches!(part, Part::Value(Value::Null))
            || self.syntax_of(part).and_then(|(it, _)| it.as_list()).is_some_and(|list| list.len() == 0)
    }

    /// Gives the car of a pair, and leaves its cdr in `rest`. A chain of pairs may end in one syntax object, which `end`
    /// then holds while its parts are in use.
    #[inline]
    fn take_first<'s>(&self, rest: &mut Part<'s>, end: &'s OnceCell<Syntax>) -> Option<Part<'s>> {
        if let Part::Value(Value::Syntax(id)) = *rest {
            let Wrapped { syntax, skip, wrap } = &self.heap.syntax[id];
            *rest = Part::Syntax(end.get_or_init(|| syntax.clone()), *skip, *wrap);
        }
        match *rest {
            Part::Value(value) => {
                let (car, cdr) = self.as_pair(value)?;
                *rest = Part::Value(cdr);
                Some(Part::Value(car))
            }
            Part::Syntax(syntax, skip, wrap) => {
                let list = syntax.as_list()?;
                let first = list.get(skip as usize)?;
                *rest = match list.tail() {
                    _ if skip as usize + 1 < list.len() => Part::Syntax(syntax, skip + 1, wrap),
                    Some(tail) => Part::Syntax(tail, 0, wrap),
                    None => Part::Value(Value::Null),
                };
                Some(Part::Syntax(first, 0, wrap))
            }
        }
    }

    fn split_all<'s>(&self, mut rest: Part<'s>, end: &'s OnceCell<Syntax>) -> Outcome<(Parts<'s>, Part<'s>)> {
        let mut items = Parts::new();
        if let Part::Value(list) = rest {
            let Some(tail) = self.walk(list, |item| items.push(Part::Value(item)))? else {
                return Ok((Parts::new(), rest));
            };
            rest = Part::Value(tail);
        }
        while let Some(item) = self.take_first(&mut rest, end) {
            items.push(item);
        }
        self.budget.spend(items.len())?;
        Ok((items, rest))
    }

    fn vector_items_of(&mut self, part: Part) -> Option<Vec<Value>> {
        if let Some((syntax, wrap)) = self.syntax_of(part).map(|(syntax, wrap)| (syntax.clone(), wrap)) {
            let Datum::Vector(items) = syntax.datum() else { return None };
            return Some(items.iter().map(|item| self.value_of(Part::Syntax(item, 0, wrap))).collect());
        }
        let Part::Value(value) = part else { return None };
        Some(self.vector(value).ok()?.to_vec())
    }

    fn box_content(&mut self, part: Part) -> Option<Value> {
        if let Some((syntax, wrap)) = self.syntax_of(part) {
            let Datum::Box(content) = syntax.datum() else { return None };
            return Some(self.value_of(Part::Syntax(&content.clone(), 0, wrap)));
        }
        let Part::Value(value) = part else { return None };
        let Object::Box(content) = self.object(value)? else { return None };
        Some(*content)
    }
}
