//! Matches `syntax-case` patterns against any mixture of lists and syntax objects.

use super::machine::{Machine, Outcome};
use super::value::{Object, Value, Wrapped};
use crate::model::{Datum, Pattern, ScopeId, Sequence};

/// A part of the subject. A syntax object enters the heap only if a pattern variable takes it.
#[derive(Clone)]
enum Part {
    Value(Value),
    Syntax(Wrapped),
}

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
        let (items, end) = self.split_all(Part::Value(list))?;
        Ok(self.is_empty_list(&end).then(|| items.into_iter().map(|item| self.value_of(item)).collect()))
    }

    /// The items of a vector that may be a syntax object.
    pub(super) fn syntax_vector_items(&mut self, vector: Value) -> Option<Vec<Value>> {
        self.vector_items_of(&Part::Value(vector))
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
                let Some(found) =
                    self.wrapped_of(&part).filter(|it| it.syntax.as_identifier().is_some()).cloned()
                else {
                    return Ok(false);
                };
                let scope = self.scope_of(found.wrap);
                let (found, literal) = ((&found.syntax, scope), (literal, clause.scope));
                Ok(match pattern {
                    Pattern::Label(_) => self.compiler.matches_label(found, literal),
                    _ => self.compiler.same_binding(found, literal),
                })
            }
            Pattern::Atom(atom) => {
                let found = match (self.wrapped_of(&part), &part) {
                    (Some(found), _) if found.syntax.parts().next().is_none() => {
                        self.constant(&found.syntax.clone())?
                    }
                    (None, Part::Value(value)) => *value,
                    _ => return Ok(false),
                };
                let atom = self.constant(atom)?;
                self.equal(found, atom)
            }
            Pattern::List(sequence) => self.nested(|machine| machine.matches_list(sequence, part, clause)),
            Pattern::Vector(sequence) => {
                let Some(items) = self.vector_items_of(&part) else { return Ok(false) };
                let list = Part::Value(self.list(&items));
                self.nested(|machine| machine.matches_list(sequence, list, clause))
            }
            Pattern::Box(inner) => match self.box_content(&part) {
                Some(content) => self.nested(|machine| machine.matches(inner, content, clause)),
                None => Ok(false),
            },
        }
    }

    fn matches_list(&mut self, sequence: &Sequence, mut rest: Part, clause: Clause) -> Outcome<bool> {
        for pattern in &sequence.before {
            let Some(item) = self.take_first(&mut rest) else { return Ok(false) };
            if !self.matches(pattern, item, clause)? {
                return Ok(false);
            }
        }
        if let Some((repeated, slots)) = &sequence.repeated {
            let mut items;
            (items, rest) = self.split_all(rest)?;
            let Some(count) = items.len().checked_sub(sequence.after.len()) else { return Ok(false) };
            for (pattern, item) in sequence.after.iter().zip(items.split_off(count)) {
                if !self.matches(pattern, item, clause)? {
                    return Ok(false);
                }
            }
            let slots = clause.base + slots.start..clause.base + slots.end;
            let mut lists = vec![Value::Null; slots.len()];
            for item in items.into_iter().rev() {
                if !self.matches(repeated, item, clause)? {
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
            None => Ok(self.is_empty_list(&rest)),
        }
    }

    fn wrapped_of<'p>(&'p self, part: &'p Part) -> Option<&'p Wrapped> {
        match part {
            Part::Syntax(wrapped) => Some(wrapped),
            Part::Value(Value::Syntax(id)) => Some(&self.heap.syntax[*id]),
            Part::Value(_) => None,
        }
    }

    fn value_of(&mut self, part: Part) -> Value {
        match part {
            Part::Value(value) => value,
            // In Chez Scheme, `null?` holds of an empty list in the input.
            _ if self.is_empty_list(&part) => Value::Null,
            Part::Syntax(wrapped) => Value::Syntax(self.new_wrapped(wrapped)),
        }
    }

    fn is_empty_list(&self, part: &Part) -> bool {
        matches!(part, Part::Value(Value::Null))
            || self.wrapped_of(part).and_then(|it| it.syntax.as_list()).is_some_and(|list| list.len() == 0)
    }

    /// Gives the car of a pair, and leaves its cdr in `rest`.
    fn take_first(&self, rest: &mut Part) -> Option<Part> {
        if let Part::Value(Value::Syntax(id)) = rest {
            *rest = Part::Syntax(self.heap.syntax[*id].clone());
        }
        match rest {
            Part::Value(value) => {
                let (car, cdr) = self.as_pair(*value)?;
                *value = cdr;
                Some(Part::Value(car))
            }
            Part::Syntax(Wrapped { syntax, skip, wrap }) => {
                let list = syntax.as_list()?;
                let first = Wrapped::new(list.get(*skip as usize)?.clone(), *wrap);
                *skip += 1;
                if *skip as usize == list.len() {
                    let tail = list.tail().map(|tail| Part::Syntax(Wrapped::new(tail.clone(), first.wrap)));
                    *rest = tail.unwrap_or(Part::Value(Value::Null));
                }
                Some(Part::Syntax(first))
            }
        }
    }

    fn split_all(&self, mut rest: Part) -> Outcome<(Vec<Part>, Part)> {
        let mut items = Vec::new();
        if let Part::Value(list) = rest {
            let Some(tail) = self.walk(list, |item| items.push(Part::Value(item)))? else {
                return Ok((Vec::new(), rest));
            };
            rest = Part::Value(tail);
        }
        items.extend(std::iter::from_fn(|| self.take_first(&mut rest)));
        self.budget.spend(items.len())?;
        Ok((items, rest))
    }

    fn vector_items_of(&mut self, part: &Part) -> Option<Vec<Value>> {
        if let Some(Wrapped { syntax, wrap, .. }) = self.wrapped_of(part).cloned() {
            let Datum::Vector(items) = syntax.datum() else { return None };
            let parts = items.iter().map(|item| Part::Syntax(Wrapped::new(item.clone(), wrap)));
            return Some(parts.map(|item| self.value_of(item)).collect());
        }
        let Part::Value(value) = part else { return None };
        Some(self.vector(*value).ok()?.to_vec())
    }

    fn box_content(&self, part: &Part) -> Option<Part> {
        if let Some(Wrapped { syntax, wrap, .. }) = self.wrapped_of(part) {
            let Datum::Box(content) = syntax.datum() else { return None };
            return Some(Part::Syntax(Wrapped::new(content.clone(), *wrap)));
        }
        let Part::Value(value) = part else { return None };
        let Object::Box(content) = self.object(*value)? else { return None };
        Some(Part::Value(*content))
    }
}
