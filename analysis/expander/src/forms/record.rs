//! The record, condition and enumeration types of the reports, and what all record forms share.

use std::cell::Cell;
use std::rc::Rc;

use crate::engine::Handler::{Definition, Expression};
use crate::engine::{Body, Expander, Forms, Use};
use crate::model::*;

pub(super) static FORMS: Forms = &[
    ("define-record-type", Definition(|cx, it, body| define_any_record(cx, it, false, body))),
    ("r6rs-record", Definition(|cx, it, body| define_any_record(cx, it, cx.follows_a_report(), body))),
    ("r7rs-record", Definition(define_srfi_record)),
    ("define-condition-type", Definition(define_condition_type)),
    ("define-enumeration", Definition(define_enumeration)),
    ("enumeration", Expression(enumeration_use)),
    ("type-descriptor", Expression(type_descriptor)),
    (
        "constructor-descriptor",
        Expression(|cx, it| {
            type_descriptor(cx, it).map(|rtd| cx.intrinsic(Intrinsic::ConstructorDescriptor, vec![rtd]))
        }),
    ),
];

/// A record definition of any flavour, with every name spelt out.
pub(crate) struct Record {
    pub(crate) name: Syntax,
    pub(crate) uid: Option<Name>,
    pub(crate) parent: Option<Syntax>,
    pub(crate) parent_constructor: Option<Syntax>,
    pub(crate) protocol: Option<Syntax>,
    /// Each field's name, and whether it is mutable.
    pub(crate) fields: Vec<(Syntax, bool)>,
    pub(crate) procedures: Vec<(Syntax, RecordProcedure)>,
    /// Whether an expression may use the type's name.
    pub(crate) binds_name: bool,
}

impl Record {
    pub(crate) fn new(name: &Syntax) -> Record {
        let name = name.clone();
        let (uid, parent, parent_constructor, protocol, fields, procedures) = Default::default();
        Record { name, uid, parent, parent_constructor, protocol, fields, procedures, binds_name: true }
    }

    pub(crate) fn add_field(&mut self, name: &Syntax, accessor: Option<Syntax>, mutator: Option<Syntax>) {
        let index = self.fields.len();
        self.fields.push((name.clone(), mutator.is_some()));
        self.procedures.extend(accessor.map(|it| (it, RecordProcedure::Accessor(index))));
        self.procedures.extend(mutator.map(|it| (it, RecordProcedure::Mutator(index))));
    }
}

const CLAUSES: [&str; 7] =
    ["fields", "parent", "protocol", "sealed", "opaque", "nongenerative", "parent-rtd"];

/// R6RS's `define-record-type`. Unless `is_r6rs`, the clauses tell whether R7RS's is meant.
fn define_any_record(cx: &mut Expander, it: Use, is_r6rs: bool, body: &mut Body) -> Option<()> {
    let [header, clauses @ ..] = it.operands else { return None };
    let is_clause =
        |form: &Syntax| form.head().is_some_and(|head| CLAUSES.iter().any(|word| head.is_spelt(word)));
    if !is_r6rs && !clauses.iter().all(is_clause) {
        return define_srfi_record(cx, it, body);
    }
    let (name, constructor, predicate) = match header.items() {
        [name, constructor, predicate] => (name, constructor.clone(), predicate.clone()),
        _ => (header, cx.made_name(&[Err("make-"), Ok(header)]), cx.made_name(&[Ok(header), Err("?")])),
    };
    let mut record = Record::new(name.name().map(|_| name)?);
    record.procedures =
        vec![(constructor, RecordProcedure::Constructor), (predicate, RecordProcedure::Predicate)];
    for (index, clause) in clauses.iter().enumerate() {
        let word = |clause: &Syntax| clause.head().and_then(Syntax::name).cloned();
        if clauses[..index].iter().take(CLAUSES.len()).any(|earlier| word(earlier) == word(clause)) {
            cx.nonstandard(clause, "a record definition takes each kind of clause once");
        }
        if record_clause(cx, clause, &mut record, it.scope).is_none() {
            cx.malformed(clause, "a record clause such as `(fields name ...)` or `(parent name)`", it.scope);
        }
    }
    add_record(cx, record, it.scope, body);
    Some(())
}

fn record_clause(cx: &mut Expander, clause: &Syntax, record: &mut Record, scope: Scope) -> Option<()> {
    let (keyword, operands) = clause.items().split_first()?;
    let word = cx.keyword_name(keyword, scope)?;
    match (word.as_str(), operands) {
        ("fields", fields) => fields.iter().for_each(|field| record_field(cx, field, record, scope)),
        ("parent", [parent]) => record.parent = Some(parent.clone()),
        ("parent-rtd", [rtd, rcd]) => {
            (record.parent, record.parent_constructor) = (Some(rtd.clone()), Some(rcd.clone()))
        }
        ("protocol", [protocol]) => record.protocol = Some(protocol.clone()),
        ("sealed" | "opaque", [flag]) if matches!(flag.datum(), Datum::Boolean(_)) => {}
        ("nongenerative", [uid]) => record.uid = uid.name().cloned(),
        ("nongenerative", []) => record.uid = cx.generated_name("uid").name().cloned(),
        _ => return None,
    }
    cx.mention(keyword, scope, Role::Read);
    Some(())
}

fn record_field(cx: &mut Expander, field: &Syntax, record: &mut Record, scope: Scope) {
    let (is_mutable, names) = match field.items() {
        [] => (false, std::slice::from_ref(field)),
        [keyword, names @ ..] if cx.is_keyword(keyword, scope, "mutable") => (true, names),
        [keyword, names @ ..] if cx.is_keyword(keyword, scope, "immutable") => (false, names),
        _ => (false, &[][..]),
    };
    let type_name = record.name.clone();
    match (names, is_mutable) {
        ([name], _) if name.name().is_some() => {
            let accessor = cx.made_name(&[Ok(&type_name), Err("-"), Ok(name)]);
            let mutator = is_mutable.then(|| cx.made_name(&[Ok(&accessor), Err("-set!")]));
            record.add_field(name, Some(accessor), mutator);
        }
        ([name, accessor], false) => record.add_field(name, Some(accessor.clone()), None),
        ([name, accessor, mutator], true) => {
            record.add_field(name, Some(accessor.clone()), Some(mutator.clone()))
        }
        _ => cx.invalid(
            field,
            "expected a field such as `name`, `(mutable name)` or `(immutable name accessor)`",
        ),
    }
}

fn define_condition_type(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [name, parent, constructor, predicate, fields @ ..] = it.operands else { return None };
    let mut record = Record { parent: Some(parent.clone()), ..Record::new(name) };
    record.procedures.push((constructor.clone(), RecordProcedure::Constructor));
    record.procedures.push((predicate.clone(), RecordProcedure::ConditionPredicate));
    for (field, accessor) in cx.pairs(fields, "a field such as `(name accessor)`", it.scope) {
        record.procedures.push((accessor.clone(), RecordProcedure::ConditionAccessor(record.fields.len())));
        record.fields.push((field.clone(), false));
    }
    add_record(cx, record, it.scope, body);
    Some(())
}

/// Defines a record type and its procedures. Gives the type and its fields.
pub(crate) fn add_record(
    cx: &mut Expander,
    record: Record,
    scope: Scope,
    body: &mut Body,
) -> (BindingId, Vec<BindingId>) {
    let Record { name, uid, parent, parent_constructor, protocol, fields, procedures, binds_name } = record;
    let inherited = match parent.as_ref().map(|parent| cx.resolve(parent, scope).map(|it| cx.meaning(it))) {
        None => Some(0),
        Some(Some(Meaning::Record(count))) if parent_constructor.is_none() => count,
        Some(_) => None,
    };
    let count = inherited.filter(|_| protocol.is_none()).map(|inherited| inherited + fields.len());
    let is_taken = |(other, _): &(Syntax, _)| other.name() == name.name();
    let descriptor = match binds_name && !procedures.iter().any(is_taken) {
        true => cx.define(&name, body, BindingKind::Record),
        false => cx.declare(&name, body.scope, BindingKind::Record),
    };
    cx.set_meaning(descriptor, Meaning::Record(count));
    let field_bindings =
        fields.iter().map(|(field, _)| cx.declare(field, body.scope, BindingKind::Field)).collect();
    let label = name.name().cloned().unwrap_or_else(|| Name::new("record"));
    let fields: Box<[Field]> = fields
        .iter()
        .map(|(field, mutable)| Field { name: field.name().unwrap_or(&label).clone(), mutable: *mutable })
        .collect();
    let constructor = Rc::new(Cell::new(None));
    let own_constructor = constructor.clone();
    cx.add_item(body, Some(Formals::one(descriptor)), move |this| {
        let is_named = this.profile.syntactic_record_names && parent_constructor.is_none();
        let parent = parent.map(|parent| {
            let named = is_named.then(|| record_named(this, &parent, scope)).flatten();
            named.unwrap_or_else(|| this.expr(&parent, scope))
        });
        let [parent_constructor, protocol] =
            [parent_constructor, protocol].map(|it| it.map(|it| this.expr(&it, scope)));
        if let Some((protocol, constructor)) = protocol.as_ref().zip(own_constructor.get()) {
            this.note_protocol(protocol, constructor, parent.is_none().then_some(fields.len()));
        }
        this.node(ExprKind::RecordType(Box::new(RecordType {
            name: label,
            uid,
            parent,
            parent_constructor,
            protocol,
            is_distinct: binds_name,
            fields,
        })))
    });
    for (name, procedure) in procedures {
        let count = match &procedure {
            RecordProcedure::Constructor => count,
            RecordProcedure::ConstructorOf(fields) => Some(fields.len()),
            RecordProcedure::Mutator(_) => Some(2),
            _ => Some(1),
        };
        let variable = cx.define(&name, body, BindingKind::Procedure);
        cx.set_meaning(variable, Meaning::Variable(count.map(Arity::exactly)));
        if matches!(procedure, RecordProcedure::Constructor) {
            constructor.set(Some(variable));
        }
        cx.add_item(body, Some(Formals::one(variable)), move |this| {
            this.node(ExprKind::RecordProcedure(descriptor, procedure))
        });
    }
    (descriptor, field_bindings)
}

fn type_descriptor(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [name] = it.operands else { return None };
    record_named(cx, name, it.scope)
}

/// The descriptor of the record type that an identifier names.
fn record_named(cx: &mut Expander, name: &Syntax, scope: Scope) -> Option<Expr> {
    let spelling = name.name()?;
    Some(match cx.require(name, scope, Role::Read).map(|binding| (binding, cx.meaning(binding))) {
        Some((record, Meaning::Record(_))) => cx.node(ExprKind::Variable(record)),
        Some((_, Meaning::Variable(_) | Meaning::Core(_))) if cx.profile.syntactic_record_names => {
            cx.invalid(name, format!("`{spelling}` is not the name of a record type"));
            cx.unknown(spelling)
        }
        _ => cx.unknown(spelling),
    })
}

fn define_enumeration(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [name, universe, constructor] = it.operands else { return None };
    universe.as_proper()?;
    for (name, part) in [(name, EnumerationPart::TypeName), (constructor, EnumerationPart::Constructor)] {
        let keyword = cx.define(name, body, BindingKind::Macro);
        cx.set_meaning(keyword, Meaning::Enumeration(part, universe.clone()));
    }
    Some(())
}

fn enumeration_use(cx: &mut Expander, it: Use) -> Option<Expr> {
    let Meaning::Enumeration(part, universe) = &cx.meaning(it.keyword?) else { return None };
    let (form, symbols) = (it.form, it.operands);
    for symbol in symbols.iter().filter(|it| !universe.items().iter().any(|known| known.name() == it.name()))
    {
        let known: Vec<&str> = universe.items().iter().filter_map(Syntax::name).map(Name::as_str).collect();
        let (message, help) = ("this is not a symbol of the enumeration", known.join(", "));
        cx.reject(
            Code::InvalidSyntax,
            symbol,
            message.into(),
            &format!("its symbols are: {help}"),
            Severity::Error,
        );
    }
    Some(match (part, symbols) {
        (EnumerationPart::TypeName, [symbol]) => cx.constant(symbol),
        (EnumerationPart::TypeName, _) => {
            cx.invalid(form, "an enumeration's name takes exactly one symbol");
            cx.constant(&Syntax::built(Datum::Other, form.span()))
        }
        (EnumerationPart::Constructor, _) => {
            let members = Syntax::built_list(symbols.to_vec(), form.span());
            cx.intrinsic(Intrinsic::EnumSet, vec![cx.constant(universe), cx.constant(&members)])
        }
    })
}

/// R7RS's `define-record-type`, with the common extensions: a parent, and `#t` or `#f` for a name.
fn define_srfi_record(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [header, constructor, predicate, fields @ ..] = it.operands else { return None };
    let name = header.target()?;
    let mut record = Record::new(name);
    record.parent = header.items().get(1).filter(|parent| parent.name().is_some()).cloned();
    for field in fields {
        match field.items() {
            // `(name accessor (setter accessor))` makes the accessor a place for `set!`.
            [name, accessor, setter] if cx.profile.generalized_set && is_setter_of(setter, accessor) => {
                record.procedures.push((accessor.clone(), RecordProcedure::Accessor(record.fields.len())));
                record.fields.push((name.clone(), true));
                cx.guess_later(&setter.items()[1..], it.scope, body);
            }
            [name, procedures @ ..] if procedures.len() <= 2 => {
                record.add_field(name, procedures.first().cloned(), procedures.get(1).cloned())
            }
            [] if field.name().is_some() => record.add_field(field, None, None),
            _ => cx.invalid(field, "expected a field such as `(name accessor)` or `(name accessor mutator)`"),
        }
    }

    let listed = constructor.items().get(1..).unwrap_or_default();
    let indexes: Vec<Option<usize>> =
        listed.iter().map(|name| record.fields.iter().position(|(field, _)| field.binds_as(name))).collect();
    let procedure = match constructor.as_list() {
        Some(_) => {
            RecordProcedure::ConstructorOf(indexes.iter().map(|index| index.unwrap_or(usize::MAX)).collect())
        }
        None => RecordProcedure::Constructor,
    };
    let constructor =
        name_or_default(cx, constructor.head().unwrap_or(constructor), &[Err("make-"), Ok(name)]);
    let predicate = name_or_default(cx, predicate, &[Ok(name), Err("?")]);
    record.procedures.extend(
        constructor
            .map(|it| (it, procedure))
            .into_iter()
            .chain(predicate.map(|it| (it, RecordProcedure::Predicate))),
    );
    let has_parent = record.parent.is_some();
    let (_, bindings) = add_record(cx, record, it.scope, body);
    for (name, index) in listed.iter().zip(indexes) {
        match index.and_then(|index| bindings.get(index)) {
            Some(field) => cx.refer(name, *field, Role::Read),
            None if has_parent || !cx.follows_a_report() => {}
            None => cx.nonstandard(name, "the constructor names a field that the record does not have"),
        }
    }
    Some(())
}

fn name_or_default(cx: &mut Expander, form: &Syntax, default: &[Result<&Syntax, &str>]) -> Option<Syntax> {
    match form.datum() {
        Datum::Boolean(wanted) => wanted.then(|| cx.made_name(default)),
        _ => Some(form.clone()),
    }
}

fn is_setter_of(form: &Syntax, accessor: &Syntax) -> bool {
    matches!(form.items(), [head, name] if head.is_spelt("setter") && name.binds_as(accessor))
}
