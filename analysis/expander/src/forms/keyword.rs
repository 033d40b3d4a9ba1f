//! The forms that bind keywords.

use crate::engine::{Body, Expander, Form, Reduced, Use};
use crate::forms::binding::Order;
use crate::forms::lambda::Parameters;
use crate::forms::lambda::lambda_of;
use crate::forms::syntax_case::rules_meaning;
use crate::model::{BindingId, BindingKind, Expr, Meaning, Name, Role, Scope, Style, Syntax};

pub(super) static FORMS: &[Form] = &[
    Form::definition("define-syntax", "keyword transformer", define_syntax).portable(),
    Form::definition("define-syntax-rule", "(keyword pattern ...) template", define_syntax_rule),
    Form::definition("define-macro", "(keyword parameter ...) body ...", |cx, it, body| {
        define_macro(cx, it, Parameters::Plain, body)
    }),
    Form::definition("define-macro*", "(keyword parameter ...) body ...", |cx, it, body| {
        define_macro(cx, it, Parameters::Extended, body)
    }),
    Form::definition("let-syntax", KEYWORD_BINDINGS, |cx, it, body| {
        let_syntax(cx, it, Order::Parallel, body)
    })
    .or_expression(|cx, it| let_syntax_expression(cx, it, "let-syntax"))
    .portable(),
    Form::definition("letrec-syntax", KEYWORD_BINDINGS, |cx, it, body| {
        let_syntax(cx, it, Order::Recursive, body)
    })
    .or_expression(|cx, it| let_syntax_expression(cx, it, "letrec-syntax"))
    .portable(),
    Form::expression("fluid-let-syntax", "((keyword transformer) ...) body ...", fluid_let_syntax),
    Form::expression("syntax-error", "message form ...", syntax_error),
    Form::expression("auxiliary", "...", misplaced).dotted(),
];

const KEYWORD_BINDINGS: &str = "((keyword transformer) ...) form ...";

fn define_syntax(cx: &mut Expander<'_>, it: Use<'_>, body: &mut Body) -> Option<()> {
    let [target, rest @ ..] = it.operands else { return None };
    let name = target.target()?;
    let keyword = define_keyword(cx, name, it, body);
    let meaning = match (target.without_head(), rest) {
        (Some(formals), _) => {
            deferred_procedure(cx, it, formals, rest.len(), Parameters::Plain, Style::Hygienic)
        }
        (None, [transformer]) => transformer_meaning(cx, transformer, it.scope),
        (None, _) => return None,
    };
    cx.set_meaning(keyword, meaning);
    Some(())
}

fn define_syntax_rule(cx: &mut Expander<'_>, it: Use<'_>, body: &mut Body) -> Option<()> {
    let ([pattern, template] | [pattern, _, template]) = it.operands else { return None };
    let keyword = define_keyword(cx, pattern.head()?, it, body);
    let rule = Syntax::built_list(vec![pattern.clone(), template.clone()], it.form.span());
    let no_literals = Syntax::built_list(Vec::new(), it.form.span());
    let meaning = rules_meaning(cx, "syntax-rules", Use { operands: &[no_literals, rule], ..it });
    cx.set_meaning(keyword, meaning);
    Some(())
}

/// `(define-macro (name . parameters) body ...)`, `(define-macro name procedure)` and
/// `(defmacro name parameters body ...)`.
pub(crate) fn define_macro(
    cx: &mut Expander<'_>,
    it: Use<'_>,
    style: Parameters,
    body: &mut Body,
) -> Option<()> {
    let [target, first, rest @ ..] = it.operands else { return None };
    let name = target.target()?;
    let keyword = define_keyword(cx, name, it, body);
    let meaning = match target.without_head() {
        Some(formals) => deferred_procedure(cx, it, formals, rest.len() + 1, style, Style::Unhygienic),
        None if rest.is_empty() => {
            let (procedure, scope) = (first.clone(), it.scope);
            cx.deferred_transformer(Style::Unhygienic, scope, move |this| this.expr(&procedure, scope))
        }
        None => deferred_procedure(cx, it, first.clone(), rest.len(), style, Style::Unhygienic),
    };
    cx.set_meaning(keyword, meaning);
    Some(())
}

pub(crate) fn define_keyword(
    cx: &mut Expander<'_>,
    name: &Syntax,
    it: Use<'_>,
    body: &mut Body,
) -> BindingId {
    let keyword = cx.define(name, body, BindingKind::Macro, Meaning::Unknown);
    cx.watch(keyword, it.form);
    body.defer_keyword(keyword);
    keyword
}

fn let_syntax(cx: &mut Expander<'_>, it: Use<'_>, order: Order, body: &mut Body) -> Option<()> {
    let [bindings, forms @ ..] = it.operands else { return None };
    let pairs = cx.pairs(bindings.as_proper()?, "a binding such as `(keyword transformer)`", it.scope);
    let inner = cx.splicing_scope(it.scope);
    let keywords: Vec<BindingId> =
        pairs.iter().map(|(name, _)| cx.bind(name, inner, BindingKind::Macro, Meaning::Unknown)).collect();
    for (keyword, (_, transformer)) in keywords.into_iter().zip(pairs) {
        let meaning =
            transformer_meaning(cx, transformer, if order == Order::Recursive { inner } else { it.scope });
        cx.set_meaning(keyword, meaning);
        body.defer_keyword(keyword);
    }
    cx.region_after(bindings, it.form, inner);
    cx.scan_all(forms, inner, body);
    Some(())
}

fn let_syntax_expression(cx: &mut Expander<'_>, it: Use<'_>, form: &str) -> Option<Expr> {
    let scope = if cx.profile.let_syntax_bodies { cx.local_scope(it.scope) } else { it.scope };
    Some(cx.definition_as_expr(cx.form(form)?, it, scope))
}

fn fluid_let_syntax(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    let [bindings, body @ ..] = it.operands else { return None };
    let (mut changes, inner) = (Vec::new(), cx.local_scope(it.scope));
    for (name, transformer) in
        cx.pairs(bindings.as_proper()?, "a binding such as `(keyword transformer)`", it.scope)
    {
        let meaning = transformer_meaning(cx, transformer, it.scope);
        let label = name.name().cloned().unwrap_or_else(|| Name::new("_"));
        let replacement = cx.add_binding(label, 0, inner, BindingKind::Macro, meaning);
        cx.force_keyword(replacement);
        match cx.mention(name, it.scope, Role::Read) {
            Some(keyword) => changes.push((keyword, replacement)),
            None => changes.push((cx.bind(name, inner, BindingKind::Macro, Meaning::Unknown), replacement)),
        }
    }
    Some(cx.with_replaced(changes, |this| this.local_body(it.form, body, inner)))
}

/// What the right-hand side of a keyword's binding makes of it.
fn transformer_meaning(cx: &mut Expander<'_>, form: &Syntax, scope: Scope) -> Meaning {
    cx.in_transformer(scope, |this| {
        let reduced = match this.resolve(form, scope).filter(|_| this.profile.keyword_aliases) {
            Some(binding) => Reduced::Plain(form.clone(), Some(binding)),
            None => this.reduce(form, scope),
        };
        match &reduced {
            Reduced::Core(form, core @ Form { name: "syntax-rules" | "identifier-syntax", .. }, keyword) => {
                let it = Use::new(form, *keyword, scope);
                this.begin_form(core, it);
                return rules_meaning(this, core.name, it);
            }
            // The names in a procedure's templates may be defined further down.
            Reduced::Core(_, Form { name: "lambda", .. }, _) | Reduced::Failed(_) => {}
            Reduced::Plain(name, Some(other))
                if name.name().is_some() && may_be_keyword(&this.meaning(*other)) =>
            {
                this.refer(name, *other, Role::Read);
                return this.force_keyword(*other);
            }
            // So may those in `(er-macro-transformer (lambda ...))`, and its helpers.
            _ if this.profile.explicit_renaming => {}
            _ => {
                let code = this.meta_code(|this| this.reduced(reduced, scope));
                return this.transformer(code, Style::Hygienic, scope);
            }
        }
        this.deferred_transformer(Style::Hygienic, scope, move |this| this.reduced(reduced, scope))
    })
}

/// A transformer whose body is the last `length` items of the defining form.
pub(crate) fn deferred_procedure(
    cx: &mut Expander<'_>,
    it: Use<'_>,
    formals: Syntax,
    length: usize,
    parameters: Parameters,
    style: Style,
) -> Meaning {
    let (form, scope) = (it.form.clone(), it.scope);
    cx.deferred_transformer(style, scope, move |this| {
        let body = &form.items()[form.items().len() - length..];
        lambda_of(this, &form, &formals, body, parameters, scope)
    })
}

fn syntax_error(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    let message =
        it.operands.first().and_then(Syntax::as_string).unwrap_or("this form is rejected by `syntax-error`");
    cx.invalid_everywhere(it.form, message, None);
    Some(cx.unknown(it.name()))
}

fn misplaced(cx: &mut Expander<'_>, it: Use<'_>) -> Option<Expr> {
    // These were expanded with the template that is now read as code.
    if it.builtin_name().starts_with("unsyntax") && cx.is_previewing() {
        return Some(cx.unknown(it.builtin_name()));
    }
    cx.invalid(it.form, format!("`{}` has no meaning here: it belongs inside another form", it.name()));
    Some(cx.guess(it.operands, it.scope))
}

fn may_be_keyword(meaning: &Meaning) -> bool {
    meaning.is_keyword() || matches!(meaning, Meaning::Unknown)
}
