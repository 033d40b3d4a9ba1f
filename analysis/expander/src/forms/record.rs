//! The record, condition and enumeration types of R6RS, and what all record forms share.

use std::cell::Cell;
use std::rc::Rc;

use super::Use;
use crate::expander::{Body, Expander};
use crate::meaning::{EnumerationPart, Meaning};
use crate::syntax::{Datum, Origin, Syntax};
use crate::tree::{Expr, ExprKind, Field, Formals, Intrinsic, RecordProcedure, RecordType};
use crate::{Arity, BindingId, BindingKind, Builtin, Code, Diagnostic, Family, Name, Role};

/// A record definition of any flavour, with every name spelt out.
pub(super) struct Record {
    pub(super) name: Syntax,
    pub(super) uid: Option<Name>,
    pub(super) parent: Option<Syntax>,
    pub(super) parent_constructor: Option<Syntax>,
    pub(super) protocol: Option<Syntax>,
    /// Each field's name, and whether it is mutable.
    pub(super) fields: Vec<(Syntax, bool)>,
    pub(super) procedures: Vec<(Syntax, RecordProcedure)>,
    /// Whether an expression may use the type's name.
    pub(super) binds_name: bool,
}

impl Record {
    pub(super) fn new(name: &Syntax) -> Record {
        Record {
            name: name.clone(),
            uid: None,
            parent: None,
            parent_constructor: None,
            protocol: None,
            fields: Vec::new(),
            procedures: Vec::new(),
            binds_name: true,
        }
    }

    pub(super) fn add_field(&mut self, name: &Syntax, accessor: Option<Syntax>, mutator: Option<Syntax>) {
        let index = self.fields.len();
        self.fields.push((name.clone(), mutator.is_some()));
        self.procedures.extend(accessor.map(|it| (it, RecordProcedure::Accessor(index))));
        self.procedures.extend(mutator.map(|it| (it, RecordProcedure::Mutator(index))));
    }
}

const CLAUSES: [&str; 7] =
    ["fields", "parent", "protocol", "sealed", "opaque", "nongenerative", "parent-rtd"];

impl Expander<'_> {
    pub(super) fn define_record_type(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [header, clauses @ ..] = it.operands else { return None };
        let is_clause =
            |form: &Syntax| form.head().is_some_and(|head| CLAUSES.iter().any(|word| head.is_spelt(word)));
        let is_r6rs = match it.family() {
            Some(Family::Chez) if self.by_the_standard().is_some() => true,
            Some(Family::R7rs) => false,
            _ => clauses.iter().all(is_clause),
        };
        if !is_r6rs {
            return self.define_srfi_record(it, body);
        }
        let (name, constructor, predicate) = match header.items() {
            [name, constructor, predicate] => (name, constructor.clone(), predicate.clone()),
            _ => {
                (header, self.made_name(&[Err("make-"), Ok(header)]), self.made_name(&[Ok(header), Err("?")]))
            }
        };
        let mut record = Record::new(name.name().map(|_| name)?);
        record.procedures =
            vec![(constructor, RecordProcedure::Constructor), (predicate, RecordProcedure::Predicate)];
        for (index, clause) in clauses.iter().enumerate() {
            let word = |clause: &Syntax| clause.head().and_then(Syntax::name).cloned();
            if clauses[..index].iter().take(CLAUSES.len()).any(|earlier| word(earlier) == word(clause)) {
                self.nonstandard(clause, "a record definition takes each kind of clause once");
            }
            if self.record_clause(clause, &mut record, it.scope).is_none() {
                self.malformed(
                    clause,
                    "a record clause such as `(fields name ...)` or `(parent name)`",
                    it.scope,
                );
            }
        }
        self.add_record(record, it.scope, body);
        Some(())
    }

    fn record_clause(&mut self, clause: &Syntax, record: &mut Record, scope: u32) -> Option<()> {
        let (keyword, operands) = clause.items().split_first()?;
        let word = self.keyword_name(keyword, scope)?;
        match (word.as_str(), operands) {
            ("fields", fields) => fields.iter().for_each(|field| self.record_field(field, record, scope)),
            ("parent", [parent]) => record.parent = Some(parent.clone()),
            ("parent-rtd", [rtd, rcd]) => {
                (record.parent, record.parent_constructor) = (Some(rtd.clone()), Some(rcd.clone()))
            }
            ("protocol", [protocol]) => record.protocol = Some(protocol.clone()),
            ("sealed" | "opaque", [flag]) if matches!(flag.datum(), Datum::Boolean(_)) => {}
            ("nongenerative", [uid]) => record.uid = uid.name().cloned(),
            ("nongenerative", []) => record.uid = self.generated_name("uid").name().cloned(),
            _ => return None,
        }
        self.mention(keyword, scope, Role::Read);
        Some(())
    }

    fn record_field(&mut self, field: &Syntax, record: &mut Record, scope: u32) {
        let (is_mutable, names) = match field.items() {
            [] => (false, std::slice::from_ref(field)),
            [keyword, names @ ..] if self.is_keyword(keyword, scope, "mutable") => (true, names),
            [keyword, names @ ..] if self.is_keyword(keyword, scope, "immutable") => (false, names),
            _ => (false, &[][..]),
        };
        let type_name = record.name.clone();
        match (names, is_mutable) {
            ([name], _) if name.name().is_some() => {
                let accessor = self.made_name(&[Ok(&type_name), Err("-"), Ok(name)]);
                let mutator = is_mutable.then(|| self.made_name(&[Ok(&accessor), Err("-set!")]));
                record.add_field(name, Some(accessor), mutator);
            }
            ([name, accessor], false) => record.add_field(name, Some(accessor.clone()), None),
            ([name, accessor, mutator], true) => {
                record.add_field(name, Some(accessor.clone()), Some(mutator.clone()))
            }
            _ => self.invalid(
                field,
                "expected a field such as `name`, `(mutable name)` or `(immutable name accessor)`",
            ),
        }
    }

    pub(super) fn define_condition_type(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [name, parent, constructor, predicate, fields @ ..] = it.operands else { return None };
        let mut record = Record { parent: Some(parent.clone()), ..Record::new(name) };
        record.procedures.push((constructor.clone(), RecordProcedure::Constructor));
        record.procedures.push((predicate.clone(), RecordProcedure::ConditionPredicate));
        for (field, accessor) in self.pairs(fields, "a field such as `(name accessor)`", it.scope) {
            record
                .procedures
                .push((accessor.clone(), RecordProcedure::ConditionAccessor(record.fields.len())));
            record.fields.push((field.clone(), false));
        }
        self.add_record(record, it.scope, body);
        Some(())
    }

    /// Defines a record type and its procedures. Gives the type and its fields.
    pub(super) fn add_record(
        &mut self,
        record: Record,
        scope: u32,
        body: &mut Body,
    ) -> (BindingId, Vec<BindingId>) {
        let Record { name, uid, parent, parent_constructor, protocol, fields, procedures, binds_name } =
            record;
        let inherited =
            match parent.as_ref().map(|parent| self.resolve(parent, scope).map(|it| self.meaning(it))) {
                None => Some(0),
                Some(Some(Meaning::Record(count))) if parent_constructor.is_none() => count,
                Some(_) => None,
            };
        let count = inherited.filter(|_| protocol.is_none()).map(|inherited| inherited + fields.len());
        let is_taken = |(other, _): &(Syntax, _)| other.name() == name.name();
        let descriptor = match binds_name && !procedures.iter().any(is_taken) {
            true => self.define(&name, body, BindingKind::Record, Meaning::Record(count)),
            false => self.declare(&name, body.scope, BindingKind::Record, Meaning::Record(count)),
        };
        let field_bindings = fields
            .iter()
            .map(|(field, _)| self.declare(field, body.scope, BindingKind::Field, Meaning::Unknown))
            .collect();
        let label = name.name().cloned().unwrap_or_else(|| self.names.get("record"));
        let fields: Box<[Field]> = fields
            .iter()
            .map(|(field, mutable)| Field { name: field.name().unwrap_or(&label).clone(), mutable: *mutable })
            .collect();
        let constructor = Rc::new(Cell::new(None));
        let own_constructor = constructor.clone();
        self.add_item(body, Some(Formals::one(descriptor)), move |this| {
            let is_named = this.dialect.is_strict() && parent_constructor.is_none();
            let parent = parent.map(|parent| {
                let named = is_named.then(|| this.record_named(&parent, scope)).flatten();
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
            let variable = self.define(
                &name,
                body,
                BindingKind::Procedure,
                Meaning::Variable(count.map(Arity::exactly)),
            );
            if matches!(procedure, RecordProcedure::Constructor) {
                constructor.set(Some(variable));
            }
            self.add_item(body, Some(Formals::one(variable)), move |this| {
                this.node(ExprKind::RecordProcedure(descriptor, procedure))
            });
        }
        (descriptor, field_bindings)
    }

    pub(super) fn descriptor(&mut self, it: Use<'_>) -> Option<Expr> {
        let [name] = it.operands else { return None };
        self.record_named(name, it.scope)
    }

    /// The descriptor of the record type that an identifier names.
    fn record_named(&mut self, name: &Syntax, scope: u32) -> Option<Expr> {
        let spelling = name.name()?;
        Some(match self.require(name, scope, Role::Read).map(|binding| (binding, self.meaning(binding))) {
            Some((record, Meaning::Record(_))) => self.node(ExprKind::Variable(record)),
            Some((binding, Meaning::Variable(_)))
                if Builtin::of(binding).is_none() && self.dialect.is_strict() =>
            {
                self.invalid(name, format!("`{spelling}` is not the name of a record type"));
                self.unknown(spelling)
            }
            _ => self.unknown(spelling),
        })
    }

    pub(super) fn define_enumeration(&mut self, it: Use<'_>, body: &mut Body) -> Option<()> {
        let [name, universe, constructor] = it.operands else { return None };
        universe.as_proper()?;
        for (name, part) in [(name, EnumerationPart::TypeName), (constructor, EnumerationPart::Constructor)] {
            self.define(name, body, BindingKind::Macro, Meaning::Enumeration(part, universe.clone()));
        }
        Some(())
    }

    pub(crate) fn enumeration_use(
        &mut self,
        form: &Syntax,
        part: EnumerationPart,
        universe: &Syntax,
    ) -> Expr {
        let symbols = form.items().get(1..).unwrap_or_default();
        for symbol in
            symbols.iter().filter(|it| !universe.items().iter().any(|known| known.name() == it.name()))
        {
            let known: Vec<&str> =
                universe.items().iter().filter_map(Syntax::name).map(Name::as_str).collect();
            let diagnostic = Diagnostic::new(
                Code::InvalidSyntax,
                self.place_of(symbol),
                "this is not a symbol of the enumeration",
            );
            self.report(diagnostic.with_help(format!("its symbols are: {}", known.join(", "))));
        }
        match (part, symbols) {
            (EnumerationPart::TypeName, [symbol]) => self.constant(symbol),
            (EnumerationPart::TypeName, _) => {
                self.invalid(form, "an enumeration's name takes exactly one symbol");
                self.constant(&Syntax::built(Datum::Other, form.span()))
            }
            (EnumerationPart::Constructor, _) => {
                let members = Syntax::list(symbols.to_vec(), None, form.span(), Origin::Built);
                self.intrinsic(Intrinsic::EnumSet, vec![self.constant(universe), self.constant(&members)])
            }
        }
    }
}
