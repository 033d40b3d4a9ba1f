//! The table through which the engine reaches the built-in forms. The dialects' `keywords.tsv` say which keyword
//! stands for which form, so a form is found by binding and never by spelling.

use rustc_hash::FxHashMap;

use super::{Body, BodyKind, Expander};
use crate::model::{BindingId, Builtin, Expr, Role, Scope, Syntax};
use crate::sandbox::Primitives;

/// All that is implemented natively.
pub(crate) struct Language {
    pub(crate) forms: FxHashMap<&'static str, &'static Form>,
    pub(crate) primitives: Primitives,
}

/// A form's function gives `None` if the use does not have its overall shape, before it has expanded anything. A faulty
/// part is reported and skipped, so that half-typed code keeps its other bindings.
pub(crate) struct Form {
    pub(crate) name: &'static str,
    /// What follows the keyword, for messages.
    operands: &'static str,
    /// Whether it has the same syntax in every Scheme.
    is_portable: bool,
    takes_dotted_list: bool,
    as_expression: Option<ExpandExpression>,
    /// Present if the first pass over a body must look at it.
    pub(super) as_definition: Option<Definer>,
}

type ExpandExpression = fn(&mut Expander<'_>, Use<'_>) -> Option<Expr>;
type ExpandInBody<T> = fn(&mut Expander<'_>, Use<'_>, &mut Body) -> T;

#[derive(Clone, Copy)]
pub(super) enum Definer {
    Shaped(ExpandInBody<Option<()>>),
    AnyShape(ExpandInBody<()>),
}

/// One use of a built-in form.
#[derive(Clone, Copy)]
pub(crate) struct Use<'s> {
    pub(crate) form: &'s Syntax,
    pub(crate) operands: &'s [Syntax],
    pub(crate) scope: Scope,
    pub(crate) keyword: Option<BindingId>,
}

impl Form {
    pub(crate) const fn expression(
        name: &'static str,
        operands: &'static str,
        expand: ExpandExpression,
    ) -> Form {
        Form {
            name,
            operands,
            is_portable: false,
            takes_dotted_list: false,
            as_expression: Some(expand),
            as_definition: None,
        }
    }

    pub(crate) const fn definition(
        name: &'static str,
        operands: &'static str,
        expand: ExpandInBody<Option<()>>,
    ) -> Form {
        Form {
            as_expression: None,
            as_definition: Some(Definer::Shaped(expand)),
            ..Form::expression(name, operands, |_, _| None)
        }
    }

    /// A definition that takes any operands.
    pub(crate) const fn statement(
        name: &'static str,
        operands: &'static str,
        expand: ExpandInBody<()>,
    ) -> Form {
        Form {
            as_definition: Some(Definer::AnyShape(expand)),
            ..Form::definition(name, operands, |_, _, _| None)
        }
    }

    /// A definition that is expanded in another way where an expression is expected.
    pub(crate) const fn or_expression(self, expand: ExpandExpression) -> Form {
        Form { as_expression: Some(expand), ..self }
    }

    pub(crate) const fn portable(self) -> Form {
        Form { is_portable: true, ..self }
    }

    pub(crate) const fn dotted(self) -> Form {
        Form { takes_dotted_list: true, ..self }
    }
}

impl<'s> Use<'s> {
    pub(crate) fn new(form: &'s Syntax, keyword: BindingId, scope: Scope) -> Use<'s> {
        Use { keyword: Some(keyword), ..Use::unbound(form, scope) }
    }

    /// A use of a form that needs no import.
    pub(crate) fn unbound(form: &'s Syntax, scope: Scope) -> Use<'s> {
        Use { form, operands: form.items().get(1..).unwrap_or_default(), scope, keyword: None }
    }

    /// The keyword as it is spelt here.
    pub(crate) fn name(&self) -> &'s str {
        self.form.head().and_then(Syntax::name).map_or("this form", |name| name)
    }

    /// The keyword as its library spells it.
    pub(crate) fn builtin_name(&self) -> &'static str {
        self.keyword.and_then(Builtin::of).map_or("", |builtin| builtin.name())
    }

    /// The same use without its first operand.
    pub(crate) fn skip(self) -> Option<Use<'s>> {
        Some(Use { operands: self.operands.get(1..)?, ..self })
    }
}

impl Expander<'_> {
    /// The form with this name, or the one that the profile puts in its place.
    pub(crate) fn form(&self, name: &str) -> Option<&'static Form> {
        self.language.forms.get(self.profile.forms.get(name).map_or(name, String::as_str)).copied()
    }

    pub(super) fn core_expr(&mut self, core: &Form, it: Use<'_>) -> Expr {
        let Some(expand) = core.as_expression else { return self.definition_as_expr(core, it, it.scope) };
        self.begin_form(core, it);
        expand(self, it).unwrap_or_else(|| {
            self.misshapen(core.name, it);
            self.guess(it.operands, it.scope)
        })
    }

    pub(super) fn core_definition(&mut self, core: &Form, it: Use<'_>, body: &mut Body) {
        self.begin_form(core, it);
        let done = match core.as_definition {
            Some(Definer::AnyShape(expand)) => return expand(self, it, body),
            Some(Definer::Shaped(expand)) => expand(self, it, body),
            None => None,
        };
        if done.is_none() {
            self.misshapen(core.name, it);
            body.has_unknown = true;
            let (form, scope) = (it.form.clone(), it.scope);
            self.add_item(body, None, move |this| this.guess(Use::unbound(&form, scope).operands, scope));
        }
    }

    pub(crate) fn begin_form(&mut self, core: &Form, it: Use<'_>) {
        self.at.portable = core.is_portable;
        if let Some((head, keyword)) = it.form.head().zip(it.keyword) {
            self.refer(head, keyword, Role::Call);
        }
        if let Some(tail) = it.form.tail().filter(|_| !core.takes_dotted_list) {
            self.malformed(tail, "a proper list, with no dot", it.scope);
        }
    }

    /// Reports a use that does not have the shape of the form with this name.
    pub(crate) fn misshapen(&mut self, form: &str, it: Use<'_>) {
        let help = self.form(form).map(|core| format!("the form is `({} {})`", it.name(), core.operands));
        self.invalid_with(it.form, format!("this `{}` is malformed", it.name()), help);
    }

    /// Some implementations let a definition stand anywhere. Its names go into `scope`, which is that of the use unless
    /// the form has a body of its own.
    pub(crate) fn definition_as_expr(&mut self, core: &Form, it: Use<'_>, scope: Scope) -> Expr {
        let mut body = Body::new(scope, BodyKind::Loose);
        body.is_expression = scope == it.scope;
        self.core_definition(core, Use { scope, ..it }, &mut body);
        let statements = self.complete(body);
        self.block(statements)
    }
}
