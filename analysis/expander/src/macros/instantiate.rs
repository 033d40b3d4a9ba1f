//! Fills in the template of a `syntax-rules` macro.

use std::sync::Arc;

use super::Engine;
use super::matching::{Matched, item};
use crate::model::{
    Context, Datum, Element, Identifier, Mark, Origin, ScopeId, Syntax, Template, with_stack,
};

type Outcome<T> = Result<T, &'static str>;

pub(super) struct Instantiation<'i, E> {
    expander: &'i mut E,
    home: ScopeId,
    mark: Mark,
    slots: Vec<Matched>,
    /// The new context for each context met in the template, by address.
    contexts: Vec<(Option<*const Context>, Arc<Context>)>,
}

impl<'i, E: Engine> Instantiation<'i, E> {
    pub(super) fn new(expander: &'i mut E, home: ScopeId, slots: Vec<Matched>) -> Self {
        Instantiation { mark: expander.fresh_mark(), expander, home, slots, contexts: Vec::new() }
    }

    pub(super) fn run(&mut self, template: &Template) -> Outcome<Syntax> {
        const UNEVEN: &str = "leaves a pattern variable without a value";
        match template {
            Template::Constant(constant) => {
                self.expander.spend(u64::from(constant.weight()));
                Ok(constant
                    .map_identifiers(Some(Origin::Built), &mut |identifier| self.introduce(identifier)))
            }
            Template::Slot(slot) => match &self.slots[*slot] {
                Matched::One(form) => Ok(form.clone()),
                _ => Err(UNEVEN),
            },
            Template::Hole(_) => Err(UNEVEN),
            Template::List(elements, tail, place) => {
                let shared = self.shared_end(elements, tail.as_deref());
                let own = if shared.is_some() && tail.is_none() {
                    &elements[..elements.len() - 1]
                } else {
                    elements
                };
                let items = self.elements(own)?;
                if let Some((list, from)) = shared {
                    return Ok(Syntax::list_sharing(items, &list, from, place.0));
                }
                let tail = tail.as_ref().map(|tail| self.run(tail)).transpose()?;
                self.expander
                    .spend(tail.as_ref().and_then(Syntax::as_list).map_or(0, |rest| rest.len() as u64));
                Ok(Syntax::list(items, tail, place.0, Origin::Built))
            }
            Template::Vector(elements, place) => {
                Ok(Syntax::built(Datum::Vector(self.elements(elements)?.into()), place.0))
            }
            Template::Box(content, place) => {
                Ok(Syntax::built(Datum::Box(with_stack(|| self.run(content))?), place.0))
            }
        }
    }

    /// Where a list ends in `x ...` or `. x` and that is the end of a proper list of the input: that list,
    /// and where the end starts.
    fn shared_end(&self, elements: &[Element], tail: Option<&Template>) -> Option<(Syntax, usize)> {
        let proper_length =
            |form: &Syntax| form.as_list().filter(|list| list.tail().is_none()).map(|list| list.len());
        match (elements.last()?, tail) {
            (_, Some(Template::Slot(slot))) => match &self.slots[*slot] {
                Matched::One(list) => proper_length(list).map(|_| (list.clone(), 0)),
                _ => None,
            },
            (Element::Repeat(element, steps), None)
                if matches!(**element, Element::One(Template::Slot(_))) =>
            {
                match &self.slots[steps.first()?.0] {
                    Matched::Run(list, run) if proper_length(list) == Some(run.end) => {
                        Some((list.clone(), run.start))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn elements(&mut self, elements: &[Element]) -> Outcome<Vec<Syntax>> {
        let mut items = Vec::with_capacity(elements.len());
        with_stack(|| elements.iter().try_for_each(|element| self.element(element, &mut items)))?;
        Ok(items)
    }

    fn element(&mut self, element: &Element, items: &mut Vec<Syntax>) -> Outcome<()> {
        self.expander.spend(1);
        match element {
            Element::One(template) => items.push(self.run(template)?),
            Element::Splice(_) => {}
            Element::Repeat(inner, steps) => {
                let mut lengths = steps.iter().map(|(from, _)| self.slots[*from].len());
                let length = lengths.next().unwrap_or(0);
                if lengths.any(|other| other != length) {
                    return Err("gives sequences of different lengths where they are used together");
                }
                for at in 0..length {
                    if self.expander.is_out_of_steps() {
                        return Err("is too large");
                    }
                    for (from, to) in steps {
                        self.slots[*to] = self.slots[*from].get(at);
                    }
                    with_stack(|| self.element(inner, items))?;
                }
            }
        }
        Ok(())
    }

    fn introduce(&mut self, identifier: &Identifier) -> Identifier {
        let parent = identifier.context.as_ref();
        let address = parent.map(Arc::as_ptr);
        let known =
            self.contexts.iter().rev().take(8).find(|(seen, _)| *seen == address).map(|(_, new)| new.clone());
        identifier.with_context(Some(known.unwrap_or_else(|| {
            let context = Context::introduced(parent, self.mark, self.home);
            self.contexts.push((address, context.clone()));
            context
        })))
    }
}

impl Matched {
    fn len(&self) -> usize {
        match self {
            Matched::Many(items) => items.len(),
            Matched::Run(_, run) => run.len(),
            _ => 0,
        }
    }

    fn get(&self, at: usize) -> Matched {
        match self {
            Matched::Many(items) => items.get(at).cloned(),
            Matched::Run(form, run) => item(form, run.start + at).cloned().map(Matched::One),
            _ => None,
        }
        .unwrap_or_default()
    }
}
