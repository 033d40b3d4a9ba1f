//! Chez Scheme's two older record forms, and their namesakes in other Schemes.

use crate::engine::Handler::Definition;
use crate::engine::{Body, Expander, Forms, Use};
use crate::forms::record::{Record, add_record};
use crate::model::*;

pub(super) static FORMS: Forms =
    &[("define-record", Definition(define_record)), ("define-structure", Definition(define_structure))];

fn define_record(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [name, rest @ ..] = it.operands else { return None };
    if cx.profile.namesakes && rest.iter().all(|field| field.name().is_some()) {
        return flat_record(cx, name, rest, ("", "-set!"), it.scope, body);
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
            [keyword, name] if cx.is_keyword(keyword, it.scope, "constructor") => {
                constructor = Some(name.clone())
            }
            [keyword, name] if cx.is_keyword(keyword, it.scope, "predicate") => {
                predicate = Some(name.clone())
            }
            [keyword, text] if cx.is_keyword(keyword, it.scope, "prefix") => prefix = text.as_string(),
            _ => {
                cx.invalid(option, "expected `(constructor name)`, `(predicate name)` or `(prefix \"text\")`")
            }
        }
    }
    let computed =
        cx.pairs(more.first().map_or(&[][..], Syntax::items), "a field such as `(name value)`", it.scope);
    let fields = given.as_proper()?.iter().chain(computed.iter().map(|(field, _)| *field));
    chez_fields(cx, &mut record, fields, prefix);
    chez_record(cx, record, (constructor, predicate), &computed, it.scope, body);
    Some(())
}

fn define_structure(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [header, rest @ ..] = it.operands else { return None };
    let is_chez =
        header.items().iter().all(|it| it.name().is_some()) && rest.iter().all(|it| it.name().is_none());
    if cx.profile.namesakes && (header.name().is_some() || !is_chez) {
        // Options rename the procedures in ways that differ between implementations.
        if header.items().len() > 1 {
            cx.note_unknown_statement(body);
        }
        return flat_record(cx, header.head().unwrap_or(header), rest, ("set-", "!"), it.scope, body);
    }
    let (name, given) = header.as_proper()?.split_first()?;
    let computed =
        cx.pairs(rest.first().map_or(&[][..], Syntax::items), "a field such as `(name value)`", it.scope);
    let mut record = Record { binds_name: false, ..Record::new(name) };
    chez_fields(cx, &mut record, given.iter().chain(computed.iter().map(|(field, _)| *field)), None);
    chez_record(cx, record, (None, None), &computed, it.scope, body);
    Some(())
}

/// Each field is a name, or `([mutable or immutable] [type] name)`.
fn chez_fields<'s>(
    cx: &mut Expander,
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
            Some(prefix) => cx.made_name(&[Err(prefix), Ok(field)]),
            None => cx.made_name(&[Ok(&name), Err("-"), Ok(field)]),
        };
        let mutator = (!is_immutable).then(|| cx.made_name(&[Err("set-"), Ok(&accessor), Err("!")]));
        record.add_field(field, Some(accessor), mutator);
    }
}

/// The values of `computed` fields see the fields before them, and the constructor does not take them.
fn chez_record(
    cx: &mut Expander,
    mut record: Record,
    names: (Option<Syntax>, Option<Syntax>),
    computed: &[(&Syntax, &Syntax)],
    scope: Scope,
    body: &mut Body,
) {
    let (name, has_parent) = (record.name.clone(), record.parent.is_some());
    let given = record.fields.len() - computed.len();
    let constructor = names.0.unwrap_or_else(|| cx.made_name(&[Err("make-"), Ok(&name)]));
    record
        .procedures
        .push((names.1.unwrap_or_else(|| cx.made_name(&[Ok(&name), Err("?")])), RecordProcedure::Predicate));
    if computed.is_empty() {
        record.procedures.push((constructor, RecordProcedure::Constructor));
        add_record(cx, record, scope, body);
        return;
    }
    let fields: Vec<Syntax> = record.fields.iter().map(|(field, _)| field.clone()).collect();
    let (descriptor, bindings) = add_record(cx, record, scope, body);
    cx.set_meaning(descriptor, Meaning::Record((!has_parent).then_some(given)));
    let arity = (!has_parent).then(|| Arity::exactly(given));
    let variable = cx.define(&constructor, body, BindingKind::Procedure);
    cx.set_meaning(variable, Meaning::Variable(arity));
    let values: Vec<Syntax> = computed.iter().map(|(_, value)| (*value).clone()).collect();
    cx.add_item(body, Some(Formals::one(variable)), move |this| {
        let (inner, mut parts) = (this.local_scope(scope), Vec::new());
        if has_parent {
            this.open(inner);
        }
        for (index, (field, binding)) in fields.iter().zip(bindings).enumerate() {
            parts.extend(index.checked_sub(given).map(|index| this.expr(&values[index], inner)));
            if let Some(field) = field.as_identifier() {
                this.bind_as(field, inner, binding);
            }
        }
        this.unknown_around("a constructor with computed fields", parts)
    });
}

/// `(define-record name field ...)` of Chicken, and MIT Scheme's `define-structure`.
fn flat_record(
    cx: &mut Expander,
    name: &Syntax,
    fields: &[Syntax],
    setter: (&str, &str),
    scope: Scope,
    body: &mut Body,
) -> Option<()> {
    let mut record = Record { binds_name: false, ..Record::new(name.name().map(|_| name)?) };
    for field in fields.iter().filter_map(Syntax::target) {
        let accessor = cx.made_name(&[Ok(name), Err("-"), Ok(field)]);
        let mutator = cx.made_name(&[Err(setter.0), Ok(&accessor), Err(setter.1)]);
        record.add_field(field, Some(accessor), Some(mutator));
    }
    chez_record(cx, record, (None, None), &[], scope, body);
    Some(())
}
