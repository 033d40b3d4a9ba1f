//! Fills in `syntax` and `quasisyntax` templates. What holds a pattern variable becomes a real list.

use super::data::Items;
use super::heap::Id;
use super::machine::{Machine, Outcome, Stop};
use super::value::{FALSE, Object, Value, Wrap, Wrapped};
use crate::model::{Datum, Element, Place, Syntax, SyntaxTemplate, Template, with_stack};

/// A template whose constants are values, and whose holes are slots.
pub(super) enum Shape {
    Constant(Value),
    Slot(usize),
    /// With a syntax object that has the template's place.
    List(Pieces, Box<Shape>, Id<Wrapped>),
    Vector(Pieces, Id<Wrapped>),
    Box(Pieces),
}

pub(super) struct Pieces(Vec<Piece>);

enum Piece {
    One(Shape),
    /// For each pair of slots, the second steps through the list in the first.
    Repeat(Pieces, Box<[(usize, usize)]>),
    Splice(usize),
}

impl Drop for Pieces {
    fn drop(&mut self) {
        with_stack(|| self.0.clear());
    }
}

impl Machine<'_> {
    pub(super) fn shape(&mut self, template: &Template, whole: &SyntaxTemplate) -> Shape {
        let mut pieces =
            |elements: &[Element]| Pieces(elements.iter().map(|it| self.piece(it, whole)).collect());
        match template {
            Template::Constant(syntax) => Shape::Constant(self.constant_part(syntax, whole)),
            Template::Slot(slot) => Shape::Slot(*slot),
            Template::Hole(hole) => Shape::Slot(whole.slots + hole),
            Template::List(elements, tail, place) => {
                let pieces = pieces(elements);
                let tail = tail
                    .as_ref()
                    .map_or(Shape::Constant(Value::Null), |tail| with_stack(|| self.shape(tail, whole)));
                Shape::List(pieces, Box::new(tail), self.place(*place, whole))
            }
            Template::Vector(elements, place) => Shape::Vector(pieces(elements), self.place(*place, whole)),
            Template::Box(content, _) => {
                Shape::Box(Pieces(vec![Piece::One(with_stack(|| self.shape(content, whole)))]))
            }
        }
    }

    /// The value of a part that has no pattern variable.
    fn constant_part(&mut self, syntax: &Syntax, whole: &SyntaxTemplate) -> Value {
        match syntax.as_list() {
            Some(list) if list.len() == 0 => Value::Null,
            Some(list) if self.profile.template_lists => with_stack(|| {
                let items: Vec<Value> = list.iter_from(0).map(|it| self.constant_part(it, whole)).collect();
                let tail = list.tail().map_or(Value::Null, |it| self.constant_part(it, whole));
                let place = self.place(Place(syntax.span()), whole);
                let list = self.list_from(&items, tail, Some(place));
                self.root(list)
            }),
            _ => Value::Syntax(self.template_constant(syntax.clone(), whole)),
        }
    }

    fn is_empty_syntax(&self, value: Value) -> bool {
        matches!(value, Value::Syntax(id) if self.heap.syntax[id].syntax.as_list().is_some_and(|it| it.len() == 0))
    }

    fn piece(&mut self, element: &Element, whole: &SyntaxTemplate) -> Piece {
        with_stack(|| match element {
            Element::One(template) => Piece::One(self.shape(template, whole)),
            Element::Repeat(inner, slots) => {
                Piece::Repeat(Pieces(vec![self.piece(inner, whole)]), slots.clone())
            }
            Element::Splice(hole) => Piece::Splice(whole.slots + hole),
        })
    }

    fn place(&mut self, place: Place, whole: &SyntaxTemplate) -> Id<Wrapped> {
        self.template_constant(Syntax::built(Datum::Other, place.0), whole)
    }

    fn template_constant(&mut self, syntax: Syntax, whole: &SyntaxTemplate) -> Id<Wrapped> {
        let id = self.new_wrapped(Wrapped::new(syntax, Wrap::Template(whole.scope)));
        self.root(Value::Syntax(id));
        id
    }

    /// The template's slots are on the stack, from `slots` on.
    #[inline(always)]
    pub(super) fn instantiate(&mut self, shape: &Shape, slots: usize) -> Outcome {
        match shape {
            Shape::Constant(value) => Ok(*value),
            Shape::Slot(slot) => match self.stack[slots + slot] {
                value if self.profile.template_lists && self.is_empty_syntax(value) => Ok(Value::Null),
                value => Ok(value),
            },
            _ => self.instantiate_compound(shape, slots),
        }
    }

    fn instantiate_compound(&mut self, shape: &Shape, slots: usize) -> Outcome {
        let mut items = Items::new();
        match shape {
            Shape::Constant(_) | Shape::Slot(_) => Ok(Value::Void),
            Shape::List(pieces, tail, place) => {
                self.add_pieces(pieces, slots, &mut items)?;
                let tail = self.instantiate(tail, slots)?;
                Ok(self.list_from(&items, tail, Some(*place)))
            }
            Shape::Vector(pieces, place) => {
                self.add_pieces(pieces, slots, &mut items)?;
                Ok(self.make(Object::Vector(items.into_vec(), Some(*place))))
            }
            Shape::Box(pieces) => {
                self.add_pieces(pieces, slots, &mut items)?;
                Ok(self.make(Object::Box(items.pop().unwrap_or_default())))
            }
        }
    }

    fn add_pieces(&mut self, pieces: &Pieces, slots: usize, items: &mut Items) -> Outcome<()> {
        self.budget.reserve(items.len(), size_of::<Value>())?;
        self.nested(|machine| {
            for piece in &pieces.0 {
                match piece {
                    Piece::One(shape) => items.push(machine.instantiate(shape, slots)?),
                    Piece::Repeat(inner, steps) => machine.repeat(inner, steps, slots, items)?,
                    Piece::Splice(slot) => match machine.syntax_items(machine.stack[slots + slot])? {
                        Some(spliced) => items.extend(spliced),
                        None => {
                            return Err(machine.signal(
                                Some("unsyntax-splicing"),
                                Stop::expected("a list", machine.stack[slots + slot]),
                            ));
                        }
                    },
                }
            }
            Ok(())
        })
    }

    fn repeat(
        &mut self,
        inner: &Pieces,
        steps: &[(usize, usize)],
        slots: usize,
        items: &mut Items,
    ) -> Outcome<()> {
        let mut lists: Items = steps.iter().map(|(list, _)| self.stack[slots + list]).collect();
        while !lists.iter().all(|list| list.is_null()) {
            for (list, (_, slot)) in lists.iter_mut().zip(steps) {
                let Some(pair) = self.as_pair(*list) else {
                    let message =
                        "the pattern variables under one ellipsis matched different numbers of forms";
                    return Err(self.violation(FALSE, message, FALSE, FALSE));
                };
                (self.stack[slots + slot], *list) = pair;
            }
            match &inner.0[..] {
                [Piece::One(shape @ Shape::Slot(_))] => {
                    self.budget.reserve(items.len(), size_of::<Value>())?;
                    items.push(self.instantiate(shape, slots)?);
                }
                _ => self.add_pieces(inner, slots, items)?,
            }
        }
        Ok(())
    }
}
