//! Conditions, and the procedures that raise and handle them.

use super::records::{self, RecordType};
use super::{ANY, Primitive, primitive, rows};
use crate::model::{Field, Name};
use crate::sandbox::heap::Id;
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::print::Notation;
use crate::sandbox::value::{FALSE, Object, Tag, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("with-exception-handler", 2, 2, |m, a| m.with_handler(a[0], a[1])),
    primitive("raise", 1, 1, |m, a| Err(m.raise(a[0]))),
    primitive("raise-continuable", 1, 1, |m, a| m.raise_continuable(a[0])),
    primitive("error", 1, ANY, |m, a| match a {
        [_, message, ..] if m.as_text(*message).is_some() => fail(m, "&error", a),
        _ => anonymous_error(m, a),
    }),
    primitive("r7rs:error", 1, ANY, anonymous_error),
    primitive("assertion-violation", 2, ANY, |m, a| fail(m, "&assertion", a)),
    primitive("errorf", 2, ANY, |m, a| formatted(m, a).and_then(|a| fail(m, "&error", &a))),
    primitive("assertion-violationf", 2, ANY, |m, a| formatted(m, a).and_then(|a| fail(m, "&assertion", &a))),
    primitive("warning", 2, ANY, warn),
    primitive("warningf", 2, ANY, |m, a| formatted(m, a).and_then(|a| warn(m, &a))),
    primitive("warn", 1, ANY, |_, _| Ok(Value::Void)),
    primitive("condition", 0, ANY, |m, a| {
        let mut all = Vec::new();
        for part in a {
            all.extend(m.simple_conditions(*part).ok_or_else(|| Stop::expected("a condition", *part))?);
            m.budget.reserve(all.len(), size_of::<Value>())?;
        }
        Ok(m.make_tagged(Tag::Condition, &all))
    }),
    primitive("condition? exception?", 1, 1, |m, a| Ok(m.simple_conditions(a[0]).is_some().into())),
    primitive("simple-conditions", 1, 1, |m, a| {
        m.simple_conditions(a[0]).map(|all| m.list(&all)).ok_or_else(|| Stop::expected("a condition", a[0]))
    }),
    primitive("condition-predicate", 1, 1, |m, a| Ok(m.partial(&TEST, a))),
    primitive("condition-accessor", 2, 2, |m, a| Ok(m.partial(&GET, a))),
    primitive("error-object?", 1, 1, |m, a| Ok(m.component(a[0], "&serious").is_some().into())),
    primitive("error-object-message", 1, 1, |m, a| {
        Ok(first_field(m, a[0], "&message").unwrap_or_else(|| m.make_string("")))
    }),
    primitive("error-object-irritants", 1, 1, |m, a| {
        Ok(first_field(m, a[0], "&irritants").unwrap_or(Value::Null))
    }),
    primitive("file-error?", 1, 1, |m, a| Ok(m.component(a[0], "&i/o-filename").is_some().into())),
    primitive("read-error?", 1, 1, |m, a| Ok(m.component(a[0], "&lexical").is_some().into())),
    primitive("display-condition", 1, 2, |m, a| {
        let text = m.describe_condition(a[0]).into();
        m.emit(a.get(1), &text)
    }),
];

/// Rows of a type, its parent, its constructor, its predicate and its accessors.
const TYPES: &str = include_str!("../../../data/sandbox-conditions.tsv");

/// Takes the type and any value.
pub(super) static TEST: Primitive =
    primitive("condition predicate", 2, 2, |m, a| Ok(m.component_of_type(a[1], a[0]).is_some().into()));

/// Takes the type, a procedure for simple conditions of that type, and the condition.
pub(super) static GET: Primitive = primitive("condition accessor", 3, 3, |m, a| {
    let simple = m
        .component_of_type(a[2], a[0])
        .ok_or_else(|| Stop::expected("a condition of the right type", a[2]))?;
    m.tail_call(a[1], &[simple])
});

/// A standard condition type, or one of its procedures.
pub(super) fn standard(m: &mut Machine<'_>, name: &str) -> Option<Value> {
    let (row, column) = rows(TYPES).find_map(|row| {
        let column = row.split('\t').enumerate().position(|(column, word)| word == name && column != 1)?;
        Some((row.split('\t').collect::<Vec<_>>(), column))
    })?;
    if column == 0 {
        let parent = row.get(1).filter(|it| !it.is_empty()).and_then(|it| m.standard_type(it));
        let fields = row.iter().skip(4).map(|accessor| Field { name: Name::new(accessor), mutable: false });
        let record = RecordType::new(Name::new(name), Some(Name::new(name)), parent, fields.collect());
        return Some(Value::Object(m.new_record_type(record)));
    }
    let kind = m.derived(row[0])?;
    match column {
        2 => Some(m.partial(&records::MAKE, &[kind])),
        3 => Some(m.partial(&TEST, &[kind])),
        _ => records::condition_accessor(m, kind, (column - 4).into()).ok(),
    }
}

impl Machine<'_> {
    fn standard_type(&mut self, name: &str) -> Option<Id<Object>> {
        self.derived(name).and_then(|kind| self.type_id(kind).ok())
    }

    /// An instance of a standard condition type.
    pub(in crate::sandbox) fn simple_condition(&mut self, kind: &str, fields: &[Value]) -> Value {
        self.standard_type(kind).map_or(FALSE, |kind| self.make(Object::Record(kind, fields.to_vec())))
    }

    pub(in crate::sandbox) fn error_condition(
        &mut self,
        (kind, fields): (&str, &[Value]),
        who: Value,
        message: Value,
        irritants: Option<&[Value]>,
    ) -> Value {
        let mut parts = vec![self.simple_condition(kind, fields)];
        parts.extend(who.truthy().map(|who| self.simple_condition("&who", &[who])));
        parts.push(self.simple_condition("&message", &[message]));
        if let Some(irritants) = irritants.map(|irritants| self.list(irritants)) {
            parts.push(self.simple_condition("&irritants", &[irritants]));
        }
        self.make_tagged(Tag::Condition, &parts)
    }

    /// The fields of a condition's first component of a standard type.
    pub(in crate::sandbox) fn component(&mut self, condition: Value, kind: &str) -> Option<Vec<Value>> {
        let kind = self.derived(kind)?;
        let simple = self.component_of_type(condition, kind)?;
        let Object::Record(_, fields) = self.object(simple)? else { return None };
        Some(fields.clone())
    }

    /// What a user is told of a raised value.
    pub(in crate::sandbox) fn describe_condition(&mut self, raised: Value) -> String {
        let Some(message) = first_field(self, raised, "&message") else {
            return self.abridged(raised, Notation::Write);
        };
        let who = first_field(self, raised, "&who").map(|who| self.abridged(who, Notation::Display) + ": ");
        let mut text = who.unwrap_or_default() + &self.abridged(message, Notation::Display);
        let irritants = first_field(self, raised, "&irritants").and_then(|list| self.items(list).ok());
        for irritant in irritants.into_iter().flatten().take(MOST_IRRITANTS) {
            text = text + " " + &self.abridged(irritant, Notation::Write);
        }
        text
    }

    pub(in crate::sandbox) fn simple_conditions(&mut self, condition: Value) -> Option<Vec<Value>> {
        let root = self.standard_type("&condition")?;
        let simple = self.is_instance(condition, root).then(|| vec![condition]);
        simple.or_else(|| self.as_tagged(Tag::Condition, condition).map(<[_]>::to_vec))
    }

    fn component_of_type(&self, condition: Value, kind: Value) -> Option<Value> {
        let (kind, alone) = (self.type_id(kind).ok()?, [condition]);
        let parts = self.as_tagged(Tag::Condition, condition).unwrap_or(&alone);
        parts.iter().copied().find(|part| self.is_instance(*part, kind))
    }
}

/// A message shows no more irritants than this.
const MOST_IRRITANTS: usize = 5;

pub(super) fn first_field(m: &mut Machine<'_>, condition: Value, kind: &str) -> Option<Value> {
    m.component(condition, kind)?.first().copied()
}

/// Takes who, the message and the irritants.
fn fail(m: &mut Machine<'_>, kind: &str, a: &[Value]) -> Outcome {
    let condition = m.error_condition((kind, &[]), a[0], a[1], Some(&a[2..]));
    Err(m.raise(condition))
}

fn anonymous_error(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    fail(m, "&error", &[&[FALSE], a].concat())
}

fn warn(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let condition = m.error_condition(("&warning", &[]), a[0], a[1], Some(&a[2..]));
    m.raise_continuable(condition)
}

/// Who and the message, from who, a format string and its arguments.
fn formatted(m: &mut Machine<'_>, a: &[Value]) -> Outcome<[Value; 2]> {
    m.format(a[1], &a[2..]).map(|message| [a[0], m.make_string(message)])
}
