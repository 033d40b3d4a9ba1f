//! Raises conditions, runs handlers, and leaves extents early. Continuations only escape.

use super::Failure;
use super::heap::Id;
use super::machine::{Machine, Outcome, Stop};
use super::print::Notation;
use super::value::{FALSE, Object, TRUE, Tag, Value};

/// How control left an extent.
pub(super) enum Exit {
    Returned(Value),
    Escaped(Value),
}

impl Machine<'_> {
    /// Runs `body` with an extent that it may escape to, either directly or by making it a handler.
    pub(super) fn with_extent(&mut self, body: impl FnOnce(&mut Self, Value) -> Outcome) -> Outcome<Exit> {
        let extent = self.new_object(Object::Tagged(Tag::Extent, vec![TRUE]));
        let result = body(self, Value::Object(extent));
        self.set_fields(Value::Object(extent), &[FALSE]);
        match result {
            Ok(value) => Ok(Exit::Returned(value)),
            Err(stop) => match *stop {
                Stop::Escape(target, value) if target == extent => Ok(Exit::Escaped(value)),
                _ => Err(stop),
            },
        }
    }

    pub(super) fn escape(&self, extent: Value, value: Value) -> Box<Stop> {
        match (extent, self.as_tagged(Tag::Extent, extent)) {
            (Value::Object(id), Some([Value::True])) => Box::new(Stop::Escape(id, value)),
            _ => Stop::unsupported("re-entering a continuation"),
        }
    }

    pub(super) fn with_handler(&mut self, handler: Value, thunk: Value) -> Outcome {
        let handlers = self.cons(handler, self.handlers);
        self.with_handlers(handlers, |machine| machine.call(thunk, &[]))
    }

    fn with_handlers<T>(&mut self, handlers: Value, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.handlers, handlers);
        let result = body(self);
        self.handlers = outer;
        result
    }

    pub(super) fn raise_continuable(&mut self, raised: Value) -> Outcome {
        match self.as_pair(self.handlers) {
            Some((extent, _)) if self.has_tag(Tag::Extent, extent) => Err(self.escape(extent, raised)),
            Some((handler, outer)) => self.with_handlers(outer, |machine| machine.call(handler, &[raised])),
            None if self.is_mere_warning(raised) => Ok(Value::Void),
            None => Err(self.uncaught(raised)),
        }
    }

    /// `raise`. If a handler returns, the next one gets the original condition, which makes a better message than
    /// the secondary exception of R6RS.
    pub(super) fn raise(&mut self, raised: Value) -> Box<Stop> {
        self.with_handlers(self.handlers, |machine| {
            while let Some((_, outer)) = machine.as_pair(machine.handlers) {
                if let Err(stop) = machine.raise_continuable(raised) {
                    return stop;
                }
                machine.handlers = outer;
            }
            machine.uncaught(raised)
        })
    }

    /// Raises the condition that the misuse of a primitive stands for. Any other stop passes.
    #[cold]
    pub(super) fn signal(&mut self, who: Option<&str>, stop: Box<Stop>) -> Box<Stop> {
        let message = match *stop {
            Stop::Expected(what, value) => format!("{} is not {what}", self.abridged(value, Notation::Write)),
            Stop::Misuse(message) => message,
            _ => return stop,
        };
        let (who, message) = (who.map_or(FALSE, |who| self.make_symbol(who)), self.make_string(message));
        let condition = self.error_condition(("&assertion", &[]), who, message, Some(&[]));
        self.raise(condition)
    }

    pub(super) fn violation(&mut self, who: Value, message: &str, form: Value, subform: Value) -> Box<Stop> {
        let message = self.make_string(message);
        let condition = self.error_condition(("&syntax", &[form, subform]), who, message, None);
        self.raise(condition)
    }

    fn is_mere_warning(&mut self, raised: Value) -> bool {
        self.component(raised, "&warning").is_some() && self.component(raised, "&serious").is_none()
    }

    fn uncaught(&mut self, raised: Value) -> Box<Stop> {
        let message = self.describe_condition(raised);
        let Some(fields) = self.component(raised, "&syntax") else {
            return Stop::failed(Failure::Raised(message));
        };
        let mut forms = fields.iter().take(2).rev().filter(|form| form.is_true());
        let form = forms.find_map(|form| self.output(*form).ok().filter(|form| form.is_written()));
        Stop::failed(Failure::Violation { message, form })
    }

    /// A record type and its ancestors.
    pub(super) fn ancestry(&self, kind: Id<Object>) -> impl Iterator<Item = Id<Object>> {
        std::iter::successors(Some(kind), |id| {
            self.budget.count(1);
            match &self.heap.objects[*id] {
                Object::RecordType(record) => record.parent,
                _ => None,
            }
        })
    }
}
