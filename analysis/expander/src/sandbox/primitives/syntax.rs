//! Syntax objects, compile-time values and Chez Scheme's annotations.

use super::closures::transformer;
use super::symbols::numbered_gensym;
use super::{ANY, Primitive, primitive};
use crate::model::{BindingId, BindingKind, Datum, Name, Syntax};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::print::Notation;
use crate::sandbox::value::{FALSE, Protocol, Tag, Value, Wrap, Wrapped};

pub(super) static TABLE: &[Primitive] = &[
    primitive("identifier?", 1, 1, |m, a| Ok(identifier(m, a[0]).is_ok().into())),
    primitive(
        "syntax->datum syntax-object->datum strip-syntactic-closures strip-syntax identifier->symbol",
        1,
        1,
        |m, a| m.strip(a[0]),
    ),
    primitive("datum->syntax datum->syntax-object", 2, 2, |m, a| m.wrap_like(&model(m, a[0])?, a[1])),
    primitive("bound-identifier=?", 2, 2, |m, a| {
        let (x, y) = (identifier(m, a[0])?, identifier(m, a[1])?);
        let key = |it: &Wrapped| {
            (it.syntax.as_identifier().map(|it| it.key()), matches!(it.wrap, Wrap::Template(_)))
        };
        Ok((key(x) == key(y)).into())
    }),
    primitive("free-identifier=? literal-identifier=?", 2, 2, |m, a| {
        let (x, y) = (identifier(m, a[0])?.clone(), identifier(m, a[1])?.clone());
        Ok(m.same_binding(&x, &y).into())
    }),
    primitive("generate-temporaries", 1, 1, |m, a| {
        let items = syntax_list(m, a[0])?;
        let temporaries: Vec<Value> = items.iter().map(|_| temporary(m)).collect();
        Ok(m.list(&temporaries))
    }),
    primitive("syntax->list", 1, 1, |m, a| syntax_list(m, a[0]).map(|items| m.list(&items))),
    primitive("syntax->vector", 1, 1, |m, a| {
        m.syntax_vector_items(a[0])
            .map(|items| m.make_vector(items))
            .ok_or_else(|| Stop::expected("a vector", a[0]))
    }),
    primitive("make-variable-transformer", 1, 1, |m, a| transformer(m, Protocol::Variable, a)),
    primitive("make-compile-time-value", 1, 1, |m, a| Ok(m.make_tagged(Tag::CompileTimeValue, a))),
    primitive("compile-time-value?", 1, 1, |m, a| Ok(m.has_tag(Tag::CompileTimeValue, a[0]).into())),
    primitive("compile-time-value-value", 1, 1, |m, a| {
        m.fields(Tag::CompileTimeValue, a[0]).map(|[value]| value)
    }),
    primitive("syntax-violation", 3, 4, |m, a| {
        let who = a[0].truthy().unwrap_or_else(|| keyword_of(m, a[2]));
        Err(m.violation(who, &m.string(a[1])?, a[2], a.get(3).copied().unwrap_or(FALSE)))
    }),
    primitive("syntax-error", 1, ANY, |m, a| {
        let parts: Vec<String> =
            a[1..].iter().take(MOST_STRINGS).map(|part| m.abridged(*part, Notation::Display)).collect();
        let message = if parts.is_empty() { "invalid syntax".to_owned() } else { parts.concat() };
        Err(m.violation(FALSE, &message, a[0], FALSE))
    }),
];

/// What a transformer that returns a procedure gets: it finds an identifier's compile-time value, or its
/// property under a second identifier.
pub(in crate::sandbox) static LOOKUP: Primitive = primitive("lookup", 1, 2, |m, a| {
    let resolvable = |value: &Value| {
        let Wrapped { syntax, wrap, .. } = identifier(m, *value)?;
        Ok(syntax.as_identifier().map(|identifier| (identifier.clone(), m.scope_of(*wrap))))
    };
    let found = match &a.iter().map(resolvable).collect::<Outcome<Vec<_>>>()?[..] {
        [Some((subject, scope)), Some((key, key_scope))] => {
            m.compiler.property((subject, *scope), (key, *key_scope))
        }
        [Some((keyword, scope))] => {
            m.compiler.resolve(keyword, *scope).and_then(|it| m.compiler.compile_time_value(it))
        }
        _ => None,
    };
    if found.is_some() {
        let Wrapped { syntax, wrap, .. } = identifier(m, a[0])?;
        let (form, scope) = (syntax.clone(), m.scope_of(*wrap));
        m.compiler.note_lookup(&form, scope);
    }
    let value = found.map_or(Ok(FALSE), |expr| m.evaluate_once(&expr))?;
    if a.len() == 2 {
        return Ok(value);
    }
    if let Ok(record) = m.record_type(value) {
        let (descriptor, mark) = (record.descriptor, m.make_symbol("#{r6rs-record sandbox}"));
        return Ok(m.list(&[mark, value, descriptor, FALSE, FALSE]));
    }
    let is_transformer = m.is_procedure(value) || m.has_tag(Tag::Transformer(Protocol::Variable), value);
    Ok(m.fields(Tag::CompileTimeValue, value)
        .map_or(if is_transformer { FALSE } else { value }, |[value]| value))
});

/// A message is made of no more strings than this.
const MOST_STRINGS: usize = 20;

impl Machine<'_> {
    /// An identifier's name, and the kind and id of its binding.
    pub(crate) fn binding_of(&mut self, value: Value) -> Outcome<(Name, Option<(BindingKind, BindingId)>)> {
        let Wrapped { syntax, wrap, .. } = identifier(self, value)?.clone();
        let identifier = syntax.as_identifier().ok_or_else(|| Stop::expected("an identifier", value))?;
        let binding = self.compiler.resolve(identifier, self.scope_of(wrap));
        self.compiler.note_lookup(&syntax, self.scope_of(wrap));
        Ok((identifier.name.clone(), binding.map(|id| (self.compiler.kind_of(id), id))))
    }

    pub(super) fn same_binding(&mut self, a: &Wrapped, b: &Wrapped) -> bool {
        let (a, b) = ((&a.syntax, self.scope_of(a.wrap)), (&b.syntax, self.scope_of(b.wrap)));
        self.budget.count(4);
        self.compiler.same_binding(a, b)
    }
}

pub(super) fn identifier<'m>(m: &'m Machine<'_>, value: Value) -> Outcome<&'m Wrapped> {
    match value {
        Value::Syntax(id) if m.heap.syntax[id].syntax.as_identifier().is_some() => Ok(&m.heap.syntax[id]),
        _ => Err(Stop::expected("an identifier", value)),
    }
}

/// What `datum->syntax` takes the context from. Guile accepts any syntax object, and `#f`.
fn model(m: &Machine<'_>, value: Value) -> Outcome<Wrapped> {
    match value {
        Value::Syntax(id) if !m.profile.checked_arguments => {
            let Wrapped { syntax, wrap, .. } = &m.heap.syntax[id];
            Ok(Wrapped::new(syntax.head().unwrap_or(syntax).clone(), *wrap))
        }
        Value::False if !m.profile.checked_arguments => Ok(introduced_here(m)),
        _ => identifier(m, value).cloned(),
    }
}

fn introduced_here(m: &Machine<'_>) -> Wrapped {
    Wrapped::new(Syntax::built(Datum::Other, m.current.model.span()), Wrap::Template(m.current.home))
}

fn temporary(m: &mut Machine<'_>) -> Value {
    let Value::Symbol(symbol) = numbered_gensym(m) else { return FALSE };
    let model = introduced_here(m);
    let syntax = m.identifier_like((symbol.id(), None), &model.syntax);
    Value::Syntax(m.new_wrapped(Wrapped { syntax, ..model }))
}

fn syntax_list(m: &mut Machine<'_>, list: Value) -> Outcome<Vec<Value>> {
    let items = m.syntax_items(list)?.ok_or_else(|| Stop::expected("a proper list", list))?;
    m.budget.reserve(items.len(), 256)?;
    Ok(items)
}

/// The name of a form that is an identifier or starts with one, or else `#f`.
fn keyword_of(m: &mut Machine<'_>, form: Value) -> Value {
    let name = match m.as_pair(form).map_or(form, |(first, _)| first) {
        Value::Syntax(id) if m.heap.syntax[id].skip == 0 => {
            let syntax = &m.heap.syntax[id].syntax;
            syntax.head().unwrap_or(syntax).name().cloned()
        }
        _ => None,
    };
    name.map_or(FALSE, |name| m.make_symbol(&name))
}
