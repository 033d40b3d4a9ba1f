//! The operations that Scheme offers only as syntax, and record definitions.

use std::sync::Arc;

use scheme_dialects::Conformance;
use scheme_expander::BindingId;
use scheme_expander::tree::{Expr, ExprKind, Intrinsic, RecordProcedure, RecordType};

use super::Inferrer;
use super::lambda::Known;
use crate::types::atoms::Atoms;
use crate::types::lattice::{Detail, Type};
use crate::types::procedure::{Clause, Parameters, Predicate};
use crate::types::record::{MAX_ANCESTORS, Record};

impl<'u> Inferrer<'u> {
    pub(super) fn intrinsic(&mut self, operation: Intrinsic, operands: &'u [Expr]) -> Type {
        match (operation, operands) {
            (Intrinsic::Assert, [condition]) => {
                let test = self.test(condition);
                self.at.flow.follow(test.yes);
                let value = test.value.single().only(Atoms::ALL - Atoms::FALSE);
                // R6RS has `assert` give the value that it tests.
                let gives_value = self.unit.profile().conformance == Conformance::Enforced;
                if gives_value || value.is_never() { value } else { Type::ANY }
            }
            (Intrinsic::Guard, [body, handler]) => {
                self.may_escape();
                let body = self.expr(body);
                let handler = self.called_with(handler, vec![Type::ANY, Clause::continuation().into()]);
                body.result(None).join(&handler.result(None))
            }
            (Intrinsic::Parameterize | Intrinsic::FluidLet, [body, others @ ..]) => {
                self.may_escape();
                others.iter().for_each(|other| drop(self.maybe(|this| this.expr(other))));
                self.expr(body).result(None)
            }
            (Intrinsic::Delay | Intrinsic::DelayForce, [thunk]) => {
                self.expr(thunk);
                Type::of(Atoms::PROMISE).doubted()
            }
            _ => match (operation, &self.arguments(None, operands)[..]) {
                (_, arguments) if arguments.iter().any(Type::is_several) => Type::ANY,
                (Intrinsic::Cons, [items @ .., tail]) => Type::chain(items, tail.clone()),
                (Intrinsic::Append, lists @ [.., tail]) => {
                    let list =
                        Type::list_of(&lists.iter().fold(Type::NEVER, |all, it| all.join(&it.list_item())));
                    if matches!(tail.list_items(), Some((_, true))) { list.shared() } else { list.doubted() }
                }
                (Intrinsic::ListToVector, [list]) => Type::vector_of(&list.list_item()),
                (Intrinsic::EnumSet, _) => Type::of(Atoms::ENUM_SET),
                _ => Type::ANY,
            },
        }
    }

    pub(super) fn record_type(&mut self, id: BindingId, definition: &'u RecordType) -> Type {
        let parent = definition.parent.as_ref().map(|parent| self.expr(parent));
        definition.parent_constructor.iter().for_each(|it| drop(self.expr(it)));
        let known = parent
            .as_ref()
            .filter(|it| it.is_certain())
            .and_then(described)
            .map(|(record, _)| record.clone());
        let known = known.filter(|parent| parent.lineage().count() < MAX_ANCESTORS);
        let inherited = if parent.is_some() { known.as_ref().and_then(|it| it.fields) } else { Some(0) };
        let has_known_ancestors = parent.is_none() || known.as_ref().is_some_and(|it| it.is_distinct);
        let record = Arc::new(Record {
            id,
            name: definition.name.clone(),
            uid: definition.uid.clone(),
            parent: known,
            fields: inherited.map(|inherited| inherited + definition.fields.len()),
            is_distinct: definition.is_distinct
                && self.unit.profile().distinct_records
                && has_known_ancestors,
            is_exact: false,
        });
        let constructor = match &definition.protocol {
            None => {
                let count = record.fields.filter(|_| definition.parent_constructor.is_none());
                constructor(count, instance(&record.exactly()))
            }
            Some(protocol) => {
                // The constructors of descendants run the protocol too.
                let own = constructor(Some(definition.fields.len()), instance(&record));
                let passed = if parent.is_some() { escaping(own) } else { own };
                self.may_escape();
                match self.called_with(protocol, vec![passed]).result(None) {
                    made if made.procedure().is_some() => made,
                    _ => escaping(instance(&record).doubted()),
                }
            }
        };
        Type::detailed(Detail::Descriptor(record, constructor))
    }

    pub(super) fn record_procedure(&mut self, record: BindingId, procedure: &RecordProcedure) -> Type {
        let descriptor = self.variable(record);
        let Some((record, made)) = described(&descriptor) else { return Type::of(Atoms::PROCEDURE) };
        let instance = instance(record);
        let clause =
            |parameters: &[Type], result| Clause::new(Parameters::exactly(parameters.to_vec()), result);
        match procedure {
            RecordProcedure::Constructor => made.clone(),
            RecordProcedure::ConstructorOf(fields) => {
                constructor(Some(fields.len()), self::instance(&record.exactly()))
            }
            RecordProcedure::Predicate | RecordProcedure::ConditionPredicate => {
                let holds_for = if record.is_distinct { instance.clone() } else { Type::NEVER };
                let predicate = Some(Box::new(Predicate { implies: instance, holds_for }));
                Clause { predicate, ..clause(&[Type::ANY], Type::of(Atoms::BOOLEAN)) }.into()
            }
            RecordProcedure::Mutator(_) => clause(&[instance, Type::ANY], self.void()).into(),
            _ => clause(&[instance], Type::ANY).into(),
        }
    }

    /// The type of a procedure that is only ever called with these arguments.
    pub(super) fn called_with(&mut self, procedure: &'u Expr, arguments: Vec<Type>) -> Type {
        match &procedure.kind {
            ExprKind::Lambda(clauses) => self.lambda(clauses, Known { arguments, ..Known::default() }),
            _ => self.expr(procedure),
        }
    }
}

fn described(descriptor: &Type) -> Option<(&Arc<Record>, &Type)> {
    match descriptor.detail(Atoms::RECORD_TYPE)? {
        Detail::Descriptor(record, constructor) => Some((record, constructor)),
        _ => None,
    }
}

fn instance(record: &Arc<Record>) -> Type {
    let instance = Type::detailed(Detail::Records([record.clone()].into()));
    if record.is_distinct { instance } else { instance.doubted() }
}

fn constructor(count: Option<usize>, result: Type) -> Type {
    let exactly = |count| Parameters::exactly(vec![Type::ANY; count]);
    Clause::new(count.map_or(Parameters::any_number_of(Type::ANY), exactly), result).into()
}

/// A procedure that runs code which is not known.
fn escaping(result: Type) -> Type {
    Clause { may_escape: true, ..Clause::new(Parameters::any_number_of(Type::ANY), result) }.into()
}
