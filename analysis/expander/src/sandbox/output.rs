//! Turns values into syntax: a transformer's result, and the argument of `datum->syntax`. This is where
//! hygiene happens. The input of the present use passes untouched, and what templates made gets its mark.

use std::sync::Arc;

use super::Failure;
use super::data::Items;
use super::heap::Id;
use super::machine::{Machine, Outcome, Stop};
use super::unwrap::KEYWORD_PREFIX;
use super::value::{Object, SourcedSymbol, Tag, Value, Wrap, Wrapped};
use crate::model::{Context, Datum, Identifier, Name, Origin, Span, Syntax};

/// What gives identifiers their context.
#[derive(Clone, Copy)]
enum Purpose<'c> {
    /// In a transformer's result, each identifier gets the context that its own `Wrap` calls for.
    Output,
    /// `datum->syntax` gives them all the context of this identifier.
    Like(&'c Syntax),
}

/// What one node of syntax takes, counting its slot in a list.
const NODE_SIZE: usize = 96;

impl Machine<'_> {
    pub(super) fn output(&mut self, value: Value) -> Outcome<Syntax> {
        let syntax = self.build(value, Purpose::Output, self.current.site);
        self.freeze().and(syntax)
    }

    /// `datum->syntax`. Syntax objects inside the datum keep their own context.
    pub(super) fn wrap_like(&mut self, model: &Wrapped, datum: Value) -> Outcome {
        let mut wrap = |machine: &mut Self, datum: Value| {
            if let Some(&[inner, _]) = machine.as_tagged(Tag::Annotation, datum) {
                return machine.nested(|machine| machine.wrap_like(model, inner));
            }
            if datum.is_null() || machine.stays_apart(datum) {
                return Ok(datum);
            }
            let syntax = machine.build(datum, Purpose::Like(&model.syntax), model.syntax.span())?;
            Ok(Value::Syntax(machine.new_wrapped(Wrapped::new(syntax, model.wrap))))
        };
        if self.is_mixed(datum)? { self.map_leaves(datum, &mut wrap) } else { wrap(self, datum) }
    }

    /// Whether `datum->syntax` leaves a value as it is: a syntax object, or what has no written form.
    fn stays_apart(&self, value: Value) -> bool {
        match self.object(value) {
            None => matches!(value, Value::Syntax(_) | Value::Primitive(_) | Value::Void),
            Some(Object::Exact(_) | Object::String(_) | Object::Bytevector(_) | Object::Opaque(_)) => false,
            Some(object) => !matches!(object, Object::Vector(..) | Object::Box(_)),
        }
    }

    fn is_mixed(&self, datum: Value) -> Outcome<bool> {
        let mut pending = Items::from_elem(datum, 1);
        while let Some(value) = pending.pop() {
            self.budget.reserve(pending.len(), size_of::<Value>())?;
            self.budget.count(1);
            match (value, self.object(value)) {
                _ if self.stays_apart(value) => return Ok(true),
                (Value::Pair(first), _) if self.current.as_read.contains_key(&first) => {}
                (Value::Pair(_), _) => {
                    let tail = self.walk(value, |item| pending.push(item))?;
                    pending.push(tail.ok_or_else(circular_data)?);
                }
                (_, Some(Object::Vector(items, _))) => pending.extend_from_slice(items),
                (_, Some(Object::Box(content))) => pending.push(*content),
                _ => {}
            }
        }
        Ok(false)
    }

    /// Turns the error for a circular list into "unsupported". Chez Scheme allows cycles in syntax, so the user
    /// has made no mistake.
    pub(super) fn circular(&self, stop: Box<Stop>) -> Box<Stop> {
        if matches!(*stop, Stop::Expected(..)) { circular_data() } else { stop }
    }

    /// Whether diagnostics may point at a syntax object.
    pub(super) fn origin_of(&self, syntax: &Syntax, wrap: Wrap) -> Origin {
        match wrap {
            Wrap::Template(_) => Origin::Built,
            Wrap::Input(number, _)
                if number != self.current.number && syntax.span().source != self.current.site.source =>
            {
                Origin::Built
            }
            Wrap::Input(..) | Wrap::Bare => syntax.origin(),
        }
    }

    fn build(&mut self, value: Value, purpose: Purpose<'_>, span: Span) -> Outcome<Syntax> {
        if let Value::Syntax(id) = value {
            return self.release(&self.heap.syntax[id].clone());
        }
        self.budget.count_bytes(NODE_SIZE);
        let datum = match (value, self.object(value)) {
            (Value::Symbol(symbol), _) => return self.build_symbol(symbol.get(), purpose),
            (Value::Pair(first), _) => {
                if let (Some(read), Purpose::Like(model)) = (self.current.as_read.get(&first), purpose) {
                    self.budget.reserve(read.weight() as usize, NODE_SIZE)?;
                    self.budget.count_bytes(read.weight() as usize * NODE_SIZE);
                    return Ok(read.in_context_of(model));
                }
                let mut items = Items::new();
                let tail =
                    self.walk_to_end(value, |item| items.push(item)).map_err(|stop| self.circular(stop))?;
                return self.build_sequence(&items, Some(tail), self.heap.pairs[first].source, purpose, span);
            }
            (_, Some(Object::Vector(items, source))) => {
                return self.build_sequence(&items.clone(), None, *source, purpose, span);
            }
            (Value::Null, _) => return Ok(Syntax::list(Vec::new(), None, span, Origin::Built)),
            (_, Some(Object::Opaque(syntax))) => return Ok(Syntax::built(syntax.datum().clone(), span)),
            (_, Some(Object::Tagged(Tag::Annotation, _))) => {
                let [datum, _] = self.fields(Tag::Annotation, value)?;
                return self.nested(|machine| machine.build(datum, purpose, span));
            }
            (_, Some(&Object::Box(content))) => {
                Datum::Box(self.nested(|machine| machine.build(content, purpose, span))?)
            }
            (Value::Eof, _) => Datum::Special(Name::new("#!eof")),
            (Value::False | Value::True, _) => Datum::Boolean(value.is_true()),
            (Value::Char(value), _) => Datum::Character(value.get()),

            (Value::Int(_) | Value::Float(_), _) | (_, Some(Object::Exact(_))) => {
                Datum::Number(Name::new(&self.number_to_string(value, 10)?))
            }
            (_, Some(Object::String(text))) => {
                self.budget.count_bytes(text.chars.len());
                Datum::String(text.to_string().into())
            }
            (_, Some(Object::Bytevector(bytes))) => {
                self.budget.reserve(bytes.len(), NODE_SIZE)?;
                self.budget.count_bytes(bytes.len() * size_of::<Syntax>());
                Datum::Bytevector(bytes.clone().into_iter().map(|byte| self.heap.byte(byte)).collect())
            }
            _ => Datum::Embedded(self.current.freezer.embed(value)),
        };
        self.budget.spend(1)?;
        Ok(Syntax::built(datum, span))
    }

    /// Builds a list, or with no `tail` a vector. If it still has the parts of the syntax that it was made
    /// from, it counts as that syntax.
    fn build_sequence(
        &mut self,
        items: &[Value],
        tail: Option<Value>,
        source: Option<Id<Wrapped>>,
        purpose: Purpose<'_>,
        span: Span,
    ) -> Outcome<Syntax> {
        let source = source.map(|id| self.heap.syntax[id].clone());
        let span = source.as_ref().map_or(span, |source| source.syntax.span());
        let mut before = source.iter().flat_map(|source| source.syntax.parts());
        let (mut in_place, mut untouched) = (true, true);
        let last = tail.filter(|tail| !tail.is_null());
        let mut parts = Vec::with_capacity(items.len() + usize::from(last.is_some()));
        self.nested(|machine| {
            for item in items.iter().chain(&last) {
                let old = before.next();
                let part = match old {
                    Some(old) if machine.is_same_atom(*item, old)? => old.clone(),
                    _ => machine.build(*item, purpose, span)?,
                };
                in_place &= old.is_some_and(|old| old.span() == part.span() && old.origin() == part.origin());
                untouched &= old.is_some_and(|old| old.is_same(&part));
                parts.push(part);
            }
            Ok(())
        })?;
        in_place &= before.next().is_none();
        let original = source.as_ref().filter(|it| in_place && it.syntax.tail().is_some() == last.is_some());
        let origin = original.map_or(Origin::Built, |source| self.origin_of(&source.syntax, source.wrap));
        Ok(match (original, tail) {
            (Some(source), _) if untouched && origin == source.syntax.origin() && !parts.is_empty() => {
                source.syntax.clone()
            }
            (_, None) => Syntax::new(Datum::Vector(parts.into()), span, origin),
            (_, Some(_)) => {
                let last = last.and_then(|_| parts.pop());
                Syntax::list(parts, last, span, origin)
            }
        })
    }

    /// Whether a value equals the atom that stood in its place. Atoms carry no span, so this is how they keep one.
    fn is_same_atom(&mut self, value: Value, old: &Syntax) -> Outcome<bool> {
        let is_atom = || old.as_identifier().is_none() && old.parts().next().is_none();
        if matches!(value, Value::Pair(_) | Value::Syntax(_)) || !is_atom() {
            return Ok(false);
        }
        let old = self.constant(old)?;
        self.equal(value, old)
    }

    fn build_symbol(&mut self, symbol: SourcedSymbol, purpose: Purpose<'_>) -> Outcome<Syntax> {
        match purpose {
            Purpose::Like(model) => Ok(self.identifier_like(symbol, model)),
            Purpose::Output if self.current.needs_identifiers => {
                let name = &self.heap.symbols[symbol.0].name;
                let message = format!(
                    "the transformer gave the symbol `{name}` where syntax such as `#'{name}` is needed"
                );
                Err(Stop::failed(Failure::Violation { message, form: None }))
            }
            Purpose::Output => self.release(&self.identifier_of_symbol(symbol)),
        }
    }

    /// A symbol as an identifier with the context of `model`, at its own place if it has one.
    pub(super) fn identifier_like(&self, (symbol, source): SourcedSymbol, model: &Syntax) -> Syntax {
        let context = model.as_identifier().and_then(|model| model.context.clone());
        let source = source.map(|id| &self.heap.syntax[id]);
        if let Some((Wrapped { syntax, wrap, .. }, old)) =
            source.and_then(|it| Some((it, it.syntax.as_identifier()?)))
        {
            let origin = self.origin_of(syntax, *wrap);
            if address(old.context.as_ref()) == address(context.as_ref()) && origin == syntax.origin() {
                return syntax.clone();
            }
            return Syntax::new(Datum::Identifier(old.with_context(context)), syntax.span(), origin);
        }
        let name = self.heap.symbols[symbol].name.clone();
        let datum = match name.strip_prefix(KEYWORD_PREFIX) {
            Some(keyword) => Datum::Keyword(Name::new(keyword)),
            None => Datum::Identifier(Identifier { name, context, made: Some(Arc::default()) }),
        };
        Syntax::built(datum, model.span())
    }

    /// The syntax that a syntax object stands for outside the transformer.
    fn release(&mut self, wrapped: &Wrapped) -> Outcome<Syntax> {
        let Wrapped { syntax, skip, wrap } = wrapped;
        let rest = match syntax.as_list().filter(|_| *skip > 0) {
            None => syntax.clone(),
            Some(list) => {
                let items: Vec<_> = list.iter_from(*skip as usize).cloned().collect();
                self.budget.count_bytes(items.len() * size_of::<Syntax>());
                Syntax::list(items, list.tail().cloned(), syntax.span(), Origin::Built)
            }
        };
        match wrap {
            Wrap::Input(number, _) if *number == self.current.number => Ok(rest),
            Wrap::Bare => Ok(rest),
            _ => self.add_context(&rest, *wrap),
        }
    }

    fn add_context(&mut self, syntax: &Syntax, wrap: Wrap) -> Outcome<Syntax> {
        let (span, origin) = (syntax.span(), self.origin_of(syntax, wrap));
        self.budget.count_bytes(NODE_SIZE);
        let mut parts = || -> Outcome<Vec<Syntax>> {
            self.nested(|machine| {
                let mut parts = Vec::with_capacity(syntax.parts().size_hint().0);
                for part in syntax.parts() {
                    parts.push(machine.add_context(part, wrap)?);
                }
                Ok(parts)
            })
        };
        let datum = match syntax.datum() {
            Datum::List(list) => {
                let mut items = parts()?;
                let tail = list.tail().and_then(|_| items.pop());
                return Ok(Syntax::list(items, tail, span, origin));
            }
            Datum::Vector(_) => Datum::Vector(parts()?.into()),
            Datum::Box(_) => parts()?.pop().map_or(Datum::Other, Datum::Box),
            Datum::Identifier(identifier) => Datum::Identifier(
                identifier.with_context(Some(self.context_after(identifier.context.as_ref(), wrap))),
            ),
            _ if origin == syntax.origin() => return Ok(syntax.clone()),
            atom => atom.clone(),
        };
        Ok(Syntax::new(datum, span, origin))
    }

    fn context_after(&mut self, parent: Option<&Arc<Context>>, wrap: Wrap) -> Arc<Context> {
        let (scope, mark, next_scope) = (self.scope_of(wrap), self.current.mark, self.current.next_scope);
        let context = self.current.contexts.entry((address(parent), wrap)).or_insert_with(|| match wrap {
            Wrap::Template(_) => Context::introduced(parent, mark, scope),
            _ => Context::kept(parent, scope, next_scope),
        });
        context.clone()
    }
}

fn address(context: Option<&Arc<Context>>) -> *const Context {
    context.map_or(std::ptr::null(), Arc::as_ptr)
}

fn circular_data() -> Box<Stop> {
    Stop::unsupported("a circular list as syntax")
}
