//! Matches a use against the rules of a `syntax-rules` macro.

use std::ops::Range;
use std::rc::Rc;

use super::Engine;
use super::instantiate::Instantiation;
use crate::model::{Datum, Origin, Pattern, Rule, ScopeId, Sequence, Syntax, fingerprint, with_stack};

/// The value of a slot.
#[derive(Clone, Default)]
pub(super) enum Matched {
    #[default]
    Nothing,
    One(Syntax),
    Many(Rc<[Matched]>),
    /// These items of a list or vector, each matched by a lone variable.
    Run(Syntax, Range<usize>),
}

/// The output of the first rule that matches, or what is wrong with the use.
pub(crate) fn apply_rules<'r>(
    expander: &mut impl Engine,
    rules: impl IntoIterator<Item = &'r Rule>,
    home: ScopeId,
    form: &Syntax,
    scope: ScopeId,
) -> Result<Syntax, &'static str> {
    let mut matcher = Matcher { scope, expander, home, slots: Vec::new() };
    for rule in rules {
        matcher.slots.resize(rule.slots, Matched::Nothing);
        if matcher.matches(&rule.pattern, form) {
            let slots = matcher.slots;
            expander.note_ignored(form, scope.index, || super::ignored::operands(rule, &slots));
            return Instantiation::new(expander, home, slots).run(&rule.template);
        }
    }
    Err("fits none of its patterns")
}

struct Matcher<'m, E> {
    expander: &'m mut E,
    home: ScopeId,
    scope: ScopeId,
    slots: Vec<Matched>,
}

impl<E: Engine> Matcher<'_, E> {
    fn matches(&mut self, pattern: &Pattern, form: &Syntax) -> bool {
        self.expander.spend(1);
        match (pattern, form.datum()) {
            (Pattern::Any, _) => true,
            (Pattern::Variable(slot), _) => {
                self.slots[*slot] = Matched::One(form.clone());
                true
            }
            (Pattern::Literal(literal), Datum::Identifier(_)) => {
                self.expander.same_binding((form, self.scope), (literal, self.home))
            }
            (Pattern::Label(label), Datum::Identifier(_)) => {
                self.expander.matches_label((form, self.scope), (label, self.home))
            }
            (Pattern::Atom(atom), datum) => form.weight() == 1 && same_atom::<E>(atom.datum(), datum),
            (Pattern::List(sequence), Datum::List(list)) => {
                self.sequence(sequence, form, list.len(), list.tail())
            }
            (Pattern::List(sequence), _) => self.sequence(sequence, form, 0, Some(form)),
            (Pattern::Vector(sequence), Datum::Vector(items)) => {
                self.sequence(sequence, form, items.len(), None)
            }
            (Pattern::Box(inner), Datum::Box(content)) => with_stack(|| self.matches(inner, content)),
            _ => false,
        }
    }

    fn sequence(&mut self, sequence: &Sequence, form: &Syntax, length: usize, tail: Option<&Syntax>) -> bool {
        let Sequence { before, repeated, after, tail: tail_pattern } = sequence;
        let fixed = before.len() + after.len();
        if length < fixed
            || (tail_pattern.is_none() && (tail.is_some() || (repeated.is_none() && length > fixed)))
        {
            return false;
        }
        let end = if repeated.is_some() { length } else { fixed };
        let middle = before.len()..end - after.len();
        with_stack(|| {
            self.each(before, form, 0)
                && self.each(after, form, middle.end)
                && repeated.as_ref().is_none_or(|(pattern, slots)| self.repeat(pattern, slots, form, middle))
                && tail_pattern.as_ref().is_none_or(|pattern| self.matches(pattern, &rest(form, end, tail)))
        })
    }

    fn each(&mut self, patterns: &[Pattern], form: &Syntax, from: usize) -> bool {
        patterns
            .iter()
            .zip(from..)
            .all(|(pattern, at)| item(form, at).is_some_and(|item| self.matches(pattern, item)))
    }

    fn repeat(
        &mut self,
        pattern: &Pattern,
        slots: &Range<usize>,
        form: &Syntax,
        items: Range<usize>,
    ) -> bool {
        if let Pattern::Variable(slot) = pattern {
            self.slots[*slot] = Matched::Run(form.clone(), items);
            return true;
        }
        let mut columns: Vec<Vec<Matched>> = slots.clone().map(|_| Vec::new()).collect();
        for at in items {
            if !item(form, at).is_some_and(|item| self.matches(pattern, item)) {
                return false;
            }
            for (column, slot) in columns.iter_mut().zip(slots.clone()) {
                column.push(std::mem::take(&mut self.slots[slot]));
            }
        }
        for (column, slot) in columns.into_iter().zip(slots.clone()) {
            self.slots[slot] = Matched::Many(column.into());
        }
        true
    }
}

pub(super) fn item(form: &Syntax, at: usize) -> Option<&Syntax> {
    match form.datum() {
        Datum::List(list) => list.get(at),
        Datum::Vector(items) => items.get(at),
        _ => None,
    }
}

/// What follows the first `from` items.
fn rest(form: &Syntax, from: usize, tail: Option<&Syntax>) -> Syntax {
    match (form.as_list(), tail) {
        (Some(list), Some(_)) => {
            Syntax::list(list.iter_from(from).cloned().collect(), tail.cloned(), form.span(), Origin::Built)
        }
        (Some(_), None) => Syntax::list_sharing(Vec::new(), form, from, form.span()),
        (None, _) => form.clone(),
    }
}

fn same_atom<E: Engine>(a: &Datum, b: &Datum) -> bool {
    match (a, b) {
        (Datum::Number(a), Datum::Number(b)) => a == b || E::same_number(a, b),
        (Datum::Bytevector(a), Datum::Bytevector(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_atom::<E>(a.datum(), b.datum()))
        }
        _ => std::mem::discriminant(a) == std::mem::discriminant(b) && fingerprint(a) == fingerprint(b),
    }
}
