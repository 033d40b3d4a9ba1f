//! Record forms other than R6RS's: that of R7RS, Chez Scheme's older two, and their namesakes elsewhere.

use super::Use;
use super::record::Record;
use crate::expander::{Body, Expander};
use crate::meaning::Meaning;
use crate::syntax::{Datum, Syntax};
use crate::tree::RecordProcedure;
use crate::{BindingKind, Role};

impl Expander<'_> {
    /// R7RS's `define-record-type`, with the common extensions: a parent, and `#t` or `#f` for a name.
    pub(super) fn define_srfi_record(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [header, constructor, predicate, fields @ ..] = it.operands else { return None };
        let name = Some(header.head().unwrap_or(header)).filter(|name| name.name().is_some())?;
        let mut record = Record::new(name);
        record.parent = header.items().get(1).filter(|parent| parent.name().is_some()).cloned();
        for field in fields {
            match field.items() {
                [name, procedures @ ..] if procedures.len() <= 2 => {
                    record.add_field(name, procedures.first().cloned(), procedures.get(1).cloned())
                }
                [] if field.name().is_some() => record.add_field(field, None, None),
                _ => self.invalid(
                    field,
                    "expected a field such as `(name accessor)` or `(name accessor mutator)`",
                ),
            }
        }
        let same = |a: &Syntax, b: &Syntax| {
            a.as_identifier().zip(b.as_identifier()).is_some_and(|(a, b)| a.key() == b.key())
        };
        let listed = constructor.items().get(1..).unwrap_or_default();
        let indexes: Vec<Option<usize>> =
            listed.iter().map(|name| record.fields.iter().position(|(field, _)| same(field, name))).collect();
        let procedure = match constructor.as_list() {
            Some(_) => RecordProcedure::ConstructorOf(
                indexes.iter().map(|index| index.unwrap_or(usize::MAX)).collect(),
            ),
            None => RecordProcedure::Constructor,
        };
        let constructor =
            self.name_or_default(constructor.head().unwrap_or(constructor), &[Err("make-"), Ok(name)]);
        let predicate = self.name_or_default(predicate, &[Ok(name), Err("?")]);
        record.procedures.extend(
            constructor
                .map(|it| (it, procedure))
                .into_iter()
                .chain(predicate.map(|it| (it, RecordProcedure::Predicate))),
        );
        let has_parent = record.parent.is_some();
        let (_, bindings) = self.add_record(record, it.scope, body);
        for (name, index) in listed.iter().zip(indexes) {
            match index.and_then(|index| bindings.get(index)) {
                Some(field) => self.refer(name, *field, Role::Read),
                None if has_parent || self.by_the_standard().is_none() => {}
                None => self.nonstandard(name, "the constructor names a field that the record does not have"),
            }
        }
        Some(())
    }

    fn name_or_default(&mut self, form: &Syntax, default: &[Result<&Syntax, &str>]) -> Option<Syntax> {
        match form.datum() {
            Datum::Boolean(wanted) => wanted.then(|| self.made_name(default)),
            _ => Some(form.clone()),
        }
    }

    pub(super) fn define_record(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [name, rest @ ..] = it.operands else { return None };
        if !self.dialect.is_strict() && rest.iter().all(|field| field.name().is_some()) {
            return self.flat_record(name, rest, ("", "-set!"), it.scope, body);
        }
        let (parent, rest) = match rest {
            [parent, rest @ ..] if parent.name().is_some() => (Some(parent), rest),
            _ => (None, rest),
        };
        let [given, more @ ..] = rest else { return None };
        let mut record = Record {
            parent: parent.cloned(),
            uid: name.name()?.contains(' ').then(|| name.name().cloned()).flatten(),
            ..Record::new(name)
        };
        let (mut constructor, mut predicate, mut prefix) = (None, None, None);
        for option in more.get(1).map_or(&[][..], Syntax::items) {
            match option.items() {
                [keyword, name] if self.is_keyword(keyword, it.scope, "constructor") => {
                    constructor = Some(name.clone())
                }
                [keyword, name] if self.is_keyword(keyword, it.scope, "predicate") => {
                    predicate = Some(name.clone())
                }
                [keyword, text] if self.is_keyword(keyword, it.scope, "prefix") => prefix = text.as_string(),
                _ => self.invalid(
                    option,
                    "expected `(constructor name)`, `(predicate name)` or `(prefix \"text\")`",
                ),
            }
        }
        let computed =
            self.pairs(more.first().map_or(&[], Syntax::items), "a field such as `(name value)`", it.scope);
        let fields = given.as_proper()?.iter().chain(computed.iter().map(|(field, _)| *field));
        self.chez_fields(&mut record, fields, prefix);
        self.chez_record(record, (constructor, predicate), &computed, it.scope, body);
        Some(())
    }

    pub(super) fn define_structure(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [header, rest @ ..] = it.operands else { return None };
        let is_chez =
            header.items().iter().all(|it| it.name().is_some()) && rest.iter().all(|it| it.name().is_none());
        if !self.dialect.is_strict() && (header.name().is_some() || !is_chez) {
            // Options rename the procedures in ways that differ between implementations.
            if header.items().len() > 1 {
                self.note_unknown_statement(body);
            }
            return self.flat_record(header.head().unwrap_or(header), rest, ("set-", "!"), it.scope, body);
        }
        let (name, given) = header.as_proper()?.split_first()?;
        let computed =
            self.pairs(rest.first().map_or(&[], Syntax::items), "a field such as `(name value)`", it.scope);
        let mut record = Record { binds_name: false, ..Record::new(name) };
        self.chez_fields(&mut record, given.iter().chain(computed.iter().map(|(field, _)| *field)), None);
        self.chez_record(record, (None, None), &computed, it.scope, body);
        Some(())
    }

    /// Each field is a name, or `([mutable or immutable] [type] name)`.
    fn chez_fields<'s>(
        &mut self,
        record: &mut Record,
        fields: impl Iterator<Item = &'s Syntax>,
        prefix: Option<&str>,
    ) {
        let name = record.name.clone();
        for field in fields {
            let is_immutable =
                field.items().len() > 1 && field.head().is_some_and(|class| class.is_spelt("immutable"));
            let field = field.items().last().unwrap_or(field);
            let accessor = match prefix {
                Some(prefix) => self.made_name(&[Err(prefix), Ok(field)]),
                None => self.made_name(&[Ok(&name), Err("-"), Ok(field)]),
            };
            let mutator = (!is_immutable).then(|| self.made_name(&[Err("set-"), Ok(&accessor), Err("!")]));
            record.add_field(field, Some(accessor), mutator);
        }
    }

    /// The values of `computed` fields see the fields before them, and the constructor does not take them.
    fn chez_record(
        &mut self,
        mut record: Record,
        names: (Option<Syntax>, Option<Syntax>),
        computed: &[(&Syntax, &Syntax)],
        scope: u32,
        body: &mut Body,
    ) {
        let (name, has_parent) = (record.name.clone(), record.parent.is_some());
        let given = record.fields.len() - computed.len();
        let constructor = names.0.unwrap_or_else(|| self.made_name(&[Err("make-"), Ok(&name)]));
        record.procedures.push((
            names.1.unwrap_or_else(|| self.made_name(&[Ok(&name), Err("?")])),
            RecordProcedure::Predicate,
        ));
        if computed.is_empty() {
            record.procedures.push((constructor, RecordProcedure::Constructor));
            self.add_record(record, scope, body);
            return;
        }
        let fields: Vec<Syntax> = record.fields.iter().map(|(field, _)| field.clone()).collect();
        let (descriptor, bindings) = self.add_record(record, scope, body);
        self.set_meaning(descriptor, Meaning::Record((!has_parent).then_some(given)));
        let arity = (!has_parent).then(|| crate::Arity::exactly(given));
        let variable = self.define(&constructor, body, BindingKind::Procedure, Meaning::Variable(arity));
        let values: Vec<Syntax> = computed.iter().map(|(_, value)| (*value).clone()).collect();
        self.add_item(body, Some(crate::tree::Formals::one(variable)), move |this| {
            let (inner, mut parts) = (this.local_scope(scope), Vec::new());
            if has_parent {
                this.unit.scopes.open(inner);
            }
            for (index, (field, binding)) in fields.iter().zip(bindings).enumerate() {
                parts.extend(index.checked_sub(given).map(|index| this.expr(&values[index], inner)));
                if let Some(field) = field.as_identifier() {
                    this.unit.scopes.bind(inner, field.key(), &field.name, binding);
                }
            }
            this.unknown_around("a constructor with computed fields", parts)
        });
    }

    /// `(define-record name field ...)` of Chicken, and MIT Scheme's `define-structure`.
    fn flat_record(
        &mut self,
        name: &Syntax,
        fields: &[Syntax],
        setter: (&str, &str),
        scope: u32,
        body: &mut Body,
    ) -> Option<()> {
        let mut record = Record { binds_name: false, ..Record::new(name.name().map(|_| name)?) };
        for field in
            fields.iter().map(|field| field.head().unwrap_or(field)).filter(|field| field.name().is_some())
        {
            let accessor = self.made_name(&[Ok(name), Err("-"), Ok(field)]);
            let mutator = self.made_name(&[Err(setter.0), Ok(&accessor), Err(setter.1)]);
            record.add_field(field, Some(accessor), Some(mutator));
        }
        self.chez_record(record, (None, None), &[], scope, body);
        Some(())
    }
}
