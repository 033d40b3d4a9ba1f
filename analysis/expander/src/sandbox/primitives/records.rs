//! Records: the procedural layer, inspection, and what `define-record-type` comes down to.

use super::annotations::{FIELD, IS_SYNTAX, MAKE_SYNTAX, stand_in, syntax_type};
use super::{ANY, Primitive, conditions, primitive};
use crate::model::{Field, Name, RecordProcedure, tree};
use crate::sandbox::data::at;
use crate::sandbox::heap::Id;
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::value::{FALSE, Object, TRUE, Tag, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("make-record-type-descriptor", 6, 6, |m, a| make_type(m, a[0], a[1], a[2], a[5])),
    primitive("record-type-descriptor?", 1, 1, |m, a| Ok(m.record_type(a[0]).is_ok().into())),
    primitive("make-record-constructor-descriptor", 3, 3, |m, a| {
        m.type_id(a[0]).map(|_| m.make_tagged(Tag::ConstructorDescriptor, a))
    }),
    primitive("record-constructor-descriptor?", 1, 1, |m, a| {
        Ok(m.has_tag(Tag::ConstructorDescriptor, a[0]).into())
    }),
    primitive("record-constructor", 1, 1, |m, a| {
        stand_in(m, a[0], &MAKE_SYNTAX).map_or_else(|| constructor(m, a[0]), Ok)
    }),
    primitive("record-predicate", 1, 1, |m, a| {
        Ok(stand_in(m, a[0], &IS_SYNTAX).unwrap_or_else(|| m.partial(&TEST, a)))
    }),
    primitive("record-accessor", 2, 2, |m, a| {
        stand_in(m, a[0], &FIELD).map_or_else(|| field_procedure(m, &GET, a), Ok)
    }),
    primitive("record-mutator", 2, 2, |m, a| field_procedure(m, &SET, a)),
    primitive("record?", 1, 2, |m, a| {
        Ok(match a {
            [value, kind] => m.is_instance(*value, m.type_id(*kind)?).into(),
            _ => matches!(m.object(a[0]), Some(Object::Record(..))).into(),
        })
    }),
    primitive("record-rtd", 1, 1, |m, a| match m.object(a[0]) {
        Some(Object::Record(kind, _)) => Ok(Value::Object(*kind)),
        _ if matches!(a[0], Value::Syntax(_)) => Ok(syntax_type(m)),
        _ => Err(Stop::expected("a record", a[0])),
    }),
    primitive("record-type-name", 1, 1, |m, a| {
        m.record_type(a[0]).map(|it| it.name.clone()).map(|name| m.make_symbol(&name))
    }),
    primitive("record-type-parent", 1, 1, |m, a| {
        Ok(m.record_type(a[0])?.parent.map_or(FALSE, Value::Object))
    }),
    primitive("record-type-uid", 1, 1, |m, a| {
        Ok(m.record_type(a[0])?.uid.clone().map_or(FALSE, |uid| m.make_symbol(&uid)))
    }),
    primitive("record-type-field-names", 1, 1, |m, a| {
        let names =
            m.record_type(a[0])?.fields.clone().iter().map(|field| m.make_symbol(&field.name)).collect();
        Ok(m.make_vector(names))
    }),
    primitive("record-field-mutable?", 2, 2, |m, a| Ok(own_field(m, a)?.mutable.into())),
    primitive("record-writer", 2, 2, |_, _| Ok(Value::Void)),
    primitive("csv7:record-field-accessible?", 2, 2, |m, a| field_position(m, a).map(|_| TRUE)),
    primitive("csv7:record-field-accessor", 2, 2, |m, a| {
        field_position(m, a).map(|at| m.partial(&GET, &[a[0], at]))
    }),
    primitive("csv7:record-field-mutator", 2, 2, |m, a| {
        field_position(m, a).map(|at| m.partial(&SET, &[a[0], at]))
    }),
    primitive("csv7:record-type-field-names", 1, 1, |m, a| {
        all_field_names(m, a[0]).map(|names| m.list(&names))
    }),
];

pub(crate) struct RecordType {
    pub(in crate::sandbox) name: Name,
    pub(in crate::sandbox) uid: Option<Name>,
    pub(in crate::sandbox) parent: Option<Id<Object>>,
    /// Its own fields.
    pub(in crate::sandbox) fields: Box<[Field]>,
    /// The constructor descriptor that its definition gave it, or `#f`.
    pub(in crate::sandbox) descriptor: Value,
    /// How many fields it inherits.
    pub(super) offset: usize,
}

/// Takes what `record_layout` gives, the parent, the parent's constructor descriptor and the protocol.
pub(in crate::sandbox) static DEFINE_RECORD_TYPE: Primitive =
    primitive("define-record-type", 4, 4, |m, a| {
        let &[name, uid, fields] = m.vector(a[0])? else { return Err(Stop::expected("a layout", a[0])) };
        let kind = make_type(m, name, a[1], uid, fields)?;
        let inherited = a[2].truthy().or_else(|| Some(m.record_type(a[1]).ok()?.descriptor));
        let descriptor = m.make_tagged(Tag::ConstructorDescriptor, &[kind, inherited.unwrap_or(FALSE), a[3]]);
        // A nongenerative type gets an equal descriptor each time that its definition runs.
        m.set_up(|m| {
            if let Some(Object::RecordType(record)) = m.object_mut(kind) {
                record.descriptor = descriptor;
            }
        });
        Ok(kind)
    });

/// Takes the type and all its fields.
pub(super) static MAKE: Primitive = primitive("record constructor", 1, ANY, |m, a| {
    check_count(a.len() - 1, m.record_type(a[0])?.size())?;
    Ok(m.make(Object::Record(m.type_id(a[0])?, a[1..].to_vec())))
});

static TEST: Primitive =
    primitive("record predicate", 2, 2, |m, a| Ok(m.is_instance(a[1], m.type_id(a[0])?).into()));

/// Takes the type, the index among all fields, and the record.
static GET: Primitive = primitive("record accessor", 3, 3, |m, a| {
    match (m.is_instance(a[2], m.type_id(a[0])?), m.object(a[2])) {
        (true, Some(Object::Record(_, fields))) => at(fields, a[1]),
        _ => Err(Stop::expected("a record of the right type", a[2])),
    }
});

static SET: Primitive = primitive("record mutator", 4, 4, |m, a| {
    crate::sandbox::data::set_at(fields_of(m, a[0], a[2])?, a[1], a[3])
});

impl RecordType {
    pub(in crate::sandbox) fn new(
        name: Name,
        uid: Option<Name>,
        parent: Option<Id<Object>>,
        fields: Box<[Field]>,
    ) -> RecordType {
        RecordType { name, uid, parent, fields, descriptor: FALSE, offset: 0 }
    }

    fn size(&self) -> usize {
        self.offset + self.fields.len()
    }
}

impl Machine<'_> {
    /// The type that already has this uid and shape, or else a new one.
    pub(in crate::sandbox) fn new_record_type(&mut self, mut record: RecordType) -> Id<Object> {
        let existing = record.uid.as_ref().and_then(|uid| self.globals.record_types.get(uid)).copied();
        let fits = |old: &RecordType| old.parent == record.parent && old.fields.len() == record.fields.len();
        if let Some(existing) = existing.filter(|id| self.record_type(Value::Object(*id)).is_ok_and(fits)) {
            return existing;
        }
        record.offset =
            record.parent.and_then(|id| self.record_type(Value::Object(id)).ok()).map_or(0, RecordType::size);
        let uid = record.uid.clone();
        let id = self.new_object(Object::RecordType(Box::new(record)));
        if let Some(uid) = uid {
            self.globals.record_types.insert(uid, id);
            self.root(Value::Object(id));
        }
        id
    }

    pub(in crate::sandbox) fn record_type(&self, value: Value) -> Outcome<&RecordType> {
        match self.object(value) {
            Some(Object::RecordType(record)) => Ok(record),
            _ => Err(Stop::expected("a record type descriptor", value)),
        }
    }

    pub(super) fn type_id(&self, value: Value) -> Outcome<Id<Object>> {
        match (value, self.object(value)) {
            (Value::Object(id), Some(Object::RecordType(_))) => Ok(id),
            _ => Err(Stop::expected("a record type descriptor", value)),
        }
    }

    #[inline]
    pub(super) fn is_instance(&self, value: Value, kind: Id<Object>) -> bool {
        let Some(&Object::Record(actual, _)) = self.object(value) else { return false };
        actual == kind || self.ancestry(actual).any(|ancestor| ancestor == kind)
    }
}

/// The constant part of a definition: a vector of the name, the uid and the field specifications.
pub(in crate::sandbox) fn record_layout(
    m: &mut Machine<'_>,
    record: &tree::RecordType,
    uid: Option<Name>,
) -> Value {
    let fields = record.fields.iter().map(|field| {
        let parts =
            [m.make_symbol(if field.mutable { "mutable" } else { "immutable" }), m.make_symbol(&field.name)];
        m.list(&parts)
    });
    let fields = fields.collect();
    let uid = record.uid.as_ref().or(uid.as_ref()).map_or(FALSE, |uid| m.make_symbol(uid));
    let layout = vec![m.make_symbol(&record.name), uid, m.make_vector(fields)];
    m.make_vector(layout)
}

/// A primitive that makes the procedure from the record type and the value given here.
pub(in crate::sandbox) fn record_procedure(
    m: &mut Machine<'_>,
    procedure: &RecordProcedure,
) -> (&'static Primitive, Value) {
    const fn maker(run: super::Run) -> Primitive {
        primitive("define-record-type", 2, 2, run)
    }
    static CONSTRUCTOR: Primitive =
        maker(|m, a| constructor(m, m.record_type(a[0])?.descriptor.truthy().unwrap_or(a[0])));
    static CONSTRUCTOR_OF: Primitive = maker(|m, a| Ok(m.partial(&MAKE_WITH, a)));
    static PREDICATE: Primitive = maker(|m, a| Ok(m.partial(&TEST, &a[..1])));
    static ACCESSOR: Primitive = maker(|m, a| field_procedure(m, &GET, a));
    static MUTATOR: Primitive = maker(|m, a| field_procedure(m, &SET, a));
    static CONDITION_PREDICATE: Primitive = maker(|m, a| Ok(m.partial(&conditions::TEST, &a[..1])));
    static CONDITION_ACCESSOR: Primitive = maker(|m, a| condition_accessor(m, a[0], a[1]));
    match procedure {
        RecordProcedure::Constructor => (&CONSTRUCTOR, TRUE),
        RecordProcedure::ConstructorOf(fields) => {
            (&CONSTRUCTOR_OF, m.make_vector(fields.iter().map(|it| (*it).into()).collect()))
        }
        RecordProcedure::Predicate => (&PREDICATE, TRUE),
        RecordProcedure::Accessor(index) => (&ACCESSOR, (*index).into()),
        RecordProcedure::Mutator(index) => (&MUTATOR, (*index).into()),
        RecordProcedure::ConditionPredicate => (&CONDITION_PREDICATE, TRUE),
        RecordProcedure::ConditionAccessor(index) => (&CONDITION_ACCESSOR, (*index).into()),
    }
}

pub(super) fn condition_accessor(m: &mut Machine<'_>, kind: Value, index: Value) -> Outcome {
    let accessor = field_procedure(m, &GET, &[kind, index])?;
    Ok(m.partial(&conditions::GET, &[kind, accessor]))
}

fn make_type(m: &mut Machine<'_>, name: Value, parent: Value, uid: Value, fields: Value) -> Outcome {
    let field = |specification: &Value| {
        let (mutability, name) = (m.car(*specification)?, m.car(m.cdr(*specification)?)?);
        Ok(Field { name: m.symbol(name)?.clone(), mutable: m.symbol(mutability)?.as_str() == "mutable" })
    };
    let fields = m.vector(fields)?.iter().map(field).collect::<Outcome<_>>()?;
    let parent = parent.truthy().map(|parent| m.type_id(parent)).transpose()?;
    let record = RecordType::new(m.symbol(name)?.clone(), m.as_symbol(uid).cloned(), parent, fields);
    Ok(Value::Object(m.new_record_type(record)))
}

fn own_field<'m>(m: &'m Machine<'_>, a: &[Value]) -> Outcome<&'m Field> {
    m.record_type(a[0])?.fields.get(a[1].index()?).ok_or_else(|| Stop::expected("the index of a field", a[1]))
}

fn field_procedure(m: &mut Machine<'_>, primitive: &'static Primitive, a: &[Value]) -> Outcome {
    own_field(m, a)?;
    let index = m.record_type(a[0])?.offset + a[1].index()?;
    Ok(m.partial(primitive, &[a[0], index.into()]))
}

fn all_field_names(m: &mut Machine<'_>, kind: Value) -> Outcome<Vec<Value>> {
    let types = m.ancestry(m.type_id(kind)?).filter_map(|id| m.record_type(Value::Object(id)).ok());
    let names: Vec<Name> = types.flat_map(|it| it.fields.iter().rev()).map(|it| it.name.clone()).collect();
    m.budget.spend(names.len())?;
    Ok(names.iter().rev().map(|name| m.make_symbol(name)).collect())
}

/// The index among all of a type's fields, from such an index or a name.
fn field_position(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    let names = all_field_names(m, a[0])?;
    let position =
        names.iter().enumerate().position(|(index, name)| m.eqv(*name, a[1]) || m.eqv(index.into(), a[1]));
    position.map(Value::from).ok_or_else(|| Stop::expected("a field of the type", a[1]))
}

fn fields_of<'m>(m: &'m mut Machine<'_>, kind: Value, record: Value) -> Outcome<&'m mut [Value]> {
    let is_instance = m.is_instance(record, m.type_id(kind)?);
    match m.object_mut(record) {
        Some(Object::Record(_, fields)) if is_instance => Ok(fields),
        _ => Err(Stop::expected("a record of the right type", record)),
    }
}

fn check_count(given: usize, expected: usize) -> Outcome<()> {
    let mismatch = || Stop::misuse(format!("{given} values are given for {expected} fields"));
    (given == expected).then_some(()).ok_or_else(mismatch)
}

/// Takes the type, a vector of indices of its own fields, and their values.
static MAKE_WITH: Primitive = primitive("record constructor", 2, ANY, |m, a| {
    let (record, indices) = (m.record_type(a[0])?, m.vector(a[1])?);
    check_count(a.len() - 2, indices.len())?;
    let mut fields = vec![FALSE; record.size()];
    for (index, value) in indices.iter().zip(&a[2..]) {
        crate::sandbox::data::set_at(&mut fields[record.offset..], *index, *value)?;
    }
    Ok(m.make(Object::Record(m.type_id(a[0])?, fields)))
});

/// The constructor of a constructor descriptor, or the plain one of a type.
fn constructor(m: &mut Machine<'_>, descriptor: Value) -> Outcome {
    if m.record_type(descriptor).is_ok() {
        return Ok(m.partial(&MAKE, &[descriptor]));
    }
    let [kind, ..] = m.fields::<3>(Tag::ConstructorDescriptor, descriptor)?;
    let finish = m.partial(&MAKE, &[kind]);
    level_constructor(m, descriptor, finish)
}

/// The constructor for one type in a chain of parents. `finish` takes that type's fields, inherited ones too.
fn level_constructor(m: &mut Machine<'_>, descriptor: Value, finish: Value) -> Outcome {
    /// Takes the parent's descriptor, `finish`, and the parent constructor's arguments.
    static PARENT: Primitive = primitive("record constructor", 2, ANY, |m, a| {
        let arguments = m.list(&a[2..]);
        Ok(m.partial(&OWN, &[a[0], a[1], arguments]))
    });
    /// Takes the parent's descriptor, `finish`, a list of the parent's arguments, and the type's own fields.
    static OWN: Primitive = primitive("record constructor", 3, ANY, |m, a| {
        let own = m.list(&a[3..]);
        let finish = m.partial(&FINISH, &[a[1], own]);
        let parent = if a[0].is_true() { level_constructor(m, a[0], finish)? } else { finish };
        m.tail_call(parent, &m.items(a[2])?)
    });
    /// Takes the child's `finish`, a list of the child's fields, and the inherited fields.
    static FINISH: Primitive = primitive("record constructor", 2, ANY, |m, a| {
        m.tail_call(a[0], &[&a[2..], &m.items(a[1])?].concat())
    });

    let [kind, parent, protocol] = m.fields(Tag::ConstructorDescriptor, descriptor)?;
    if !protocol.is_true() {
        return Ok(finish);
    }
    let new =
        if m.record_type(kind)?.parent.is_some() { m.partial(&PARENT, &[parent, finish]) } else { finish };
    m.call(protocol, &[new])
}
