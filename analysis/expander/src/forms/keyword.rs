//! The forms that bind keywords.

use crate::engine::Handler::{Definition, Either, Expression};
use crate::engine::{Body, Expander, Form, Forms, Reduced, Use};
use crate::forms::lambda::lambda_of;
use crate::forms::syntax_case::rules_meaning;
use crate::model::*;

pub(super) static FORMS: Forms = &[
    ("define-syntax", Definition(define_syntax)),
    ("define-syntax-rule", Definition(define_syntax_rule)),
    ("define-macro", Definition(define_macro)),
    ("define-macro*", Definition(define_macro)),
    ("let-syntax", Either(let_syntax, let_syntax_expression)),
    ("letrec-syntax", Either(let_syntax, let_syntax_expression)),
    ("fluid-let-syntax", Expression(fluid_let_syntax)),
    ("syntax-error", Expression(syntax_error)),
    ("auxiliary", Expression(misplaced)),
];

fn define_syntax(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [target, rest @ ..] = it.operands else { return None };
    let name = target.target()?;
    let keyword = define_keyword(cx, name, it, body);
    let meaning = match (target.without_head(), rest) {
        (Some(formals), _) => deferred_procedure(cx, it, formals, rest.len(), Style::Hygienic),
        (None, [transformer]) => transformer_meaning(cx, transformer, it.scope),
        (None, _) => return None,
    };
    cx.set_meaning(keyword, meaning);
    Some(())
}

fn define_syntax_rule(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let ([pattern, template] | [pattern, _, template]) = it.operands else { return None };
    let keyword = define_keyword(cx, pattern.head()?, it, body);
    let rule = Syntax::built_list(vec![pattern.clone(), template.clone()], it.form.span());
    let no_literals = Syntax::built_list(Vec::new(), it.form.span());
    let meaning = rules_meaning(cx, Use { core: "syntax-rules", operands: &[no_literals, rule], ..it });
    cx.set_meaning(keyword, meaning);
    Some(())
}

/// `(define-macro (name . parameters) body ...)`, `(define-macro name procedure)` and
/// `(defmacro name parameters body ...)`.
pub(crate) fn define_macro(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [target, first, rest @ ..] = it.operands else { return None };
    let name = target.target()?;
    let keyword = define_keyword(cx, name, it, body);
    let meaning = match target.without_head() {
        Some(formals) => deferred_procedure(cx, it, formals, rest.len() + 1, Style::Unhygienic),
        None if rest.is_empty() => {
            let (procedure, scope) = (first.clone(), it.scope);
            cx.deferred_transformer(Style::Unhygienic, scope, move |this| this.expr(&procedure, scope))
        }
        None => deferred_procedure(cx, it, first.clone(), rest.len(), Style::Unhygienic),
    };
    cx.set_meaning(keyword, meaning);
    Some(())
}

pub(crate) fn define_keyword(cx: &mut Expander, name: &Syntax, it: Use, body: &mut Body) -> BindingId {
    let keyword = cx.define(name, body, BindingKind::Macro);
    cx.watch(keyword, it.form);
    body.defer_keyword(keyword);
    keyword
}

fn let_syntax(cx: &mut Expander, it: Use, body: &mut Body) -> Option<()> {
    let [bindings, forms @ ..] = it.operands else { return None };
    let pairs = cx.pairs(bindings.as_proper()?, "a binding such as `(keyword transformer)`", it.scope);
    let inner = cx.splicing_scope(it.scope);
    let keywords: Vec<BindingId> =
        pairs.iter().map(|(name, _)| cx.bind(name, inner, BindingKind::Macro)).collect();
    for (keyword, (_, transformer)) in keywords.into_iter().zip(pairs) {
        let meaning =
            transformer_meaning(cx, transformer, if it.core == "letrec-syntax" { inner } else { it.scope });
        cx.set_meaning(keyword, meaning);
        body.defer_keyword(keyword);
    }
    cx.region_after(bindings, it.form, inner);
    cx.scan_all(forms, inner, body);
    Some(())
}

fn let_syntax_expression(cx: &mut Expander, it: Use) -> Option<Expr> {
    let scope = if cx.profile.let_syntax_bodies { cx.local_scope(it.scope) } else { it.scope };
    Some(cx.definition_as_expr(cx.form(it.core)?, it, scope))
}

fn fluid_let_syntax(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [bindings, body @ ..] = it.operands else { return None };
    let (mut changes, mut built, inner) = (Vec::new(), Vec::new(), cx.local_scope(it.scope));
    for (name, transformer) in
        cx.pairs(bindings.as_proper()?, "a binding such as `(keyword transformer)`", it.scope)
    {
        let meaning = transformer_meaning(cx, transformer, it.scope);
        let label = name.name().cloned().unwrap_or_else(|| Name::new("_"));
        let replacement = cx.add_binding(label, 0, inner, BindingKind::Macro);
        cx.set_meaning(replacement, meaning);
        cx.force_keyword(replacement);
        built.extend((!transformer.is_written()).then_some(replacement));
        match cx.mention(name, it.scope, Role::Read) {
            Some(keyword) => changes.push((keyword, replacement)),
            None => changes.push((cx.bind(name, inner, BindingKind::Macro), replacement)),
        }
    }
    let expr = cx.with_replaced(changes, |this| this.local_body(it.form, body, inner));
    // No name leads to these any more, and no lint asks about them. A macro may build several at each of its uses.
    for replacement in built {
        cx.set_meaning(replacement, Meaning::Unknown);
    }
    Some(expr)
}

/// What the right-hand side of a keyword's binding makes of it.
fn transformer_meaning(cx: &mut Expander, form: &Syntax, scope: Scope) -> Meaning {
    cx.in_transformer(scope, |this| {
        let reduced = match this.resolve(form, scope).filter(|_| this.profile.keyword_aliases) {
            Some(binding) => Reduced::Plain(form.clone(), Some(binding)),
            None => this.reduce(form, scope),
        };
        match &reduced {
            Reduced::Core(form, core @ Form { name: "syntax-rules" | "identifier-syntax", .. }, keyword) => {
                let it = core.used(form, Some(*keyword), scope);
                this.begin_form(core, it);
                return rules_meaning(this, it);
            }
            // The names in a procedure's templates may be defined further down.
            Reduced::Core(_, Form { name: "lambda", .. }, _) | Reduced::Failed(_) => {}
            Reduced::Plain(name, Some(other))
                if name.name().is_some() && may_be_keyword(&this.meaning(*other)) =>
            {
                this.refer(name, *other, Role::Read);
                return this.shared_meaning(*other);
            }
            // So may those in `(er-macro-transformer (lambda ...))`, and its helpers.
            _ if this.profile.explicit_renaming => {}
            Reduced::Core(value, Form { name: "quote", .. }, _) if value.parts().all(is_datum) => {
                return not_a_transformer(this, form);
            }
            Reduced::Plain(value, None)
                if value.name().is_none() && value.head().is_none() && is_datum(value) =>
            {
                return not_a_transformer(this, form);
            }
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
    cx: &mut Expander,
    it: Use,
    formals: Syntax,
    length: usize,

    style: Style,
) -> Meaning {
    let (form, scope, is_extended) = (it.form.clone(), it.scope, it.is_extended);
    cx.deferred_transformer(style, scope, move |this| {
        let body = &form.items()[form.items().len() - length..];
        lambda_of(this, Use { is_extended, ..Use::unbound(&form, scope) }, &formals, body)
    })
}

fn syntax_error(cx: &mut Expander, it: Use) -> Option<Expr> {
    let message =
        it.operands.first().and_then(Syntax::as_string).unwrap_or("this form is rejected by `syntax-error`");
    cx.invalid_everywhere(it.form, message, None);
    Some(cx.unknown(it.name()))
}

fn misplaced(cx: &mut Expander, it: Use) -> Option<Expr> {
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

/// A macro may also put a procedure or a compile-time value into its output, as a constant.
fn is_datum(form: &Syntax) -> bool {
    !matches!(form.datum(), Datum::Embedded(_) | Datum::Other)
}

fn not_a_transformer(cx: &mut Expander, form: &Syntax) -> Meaning {
    let help = "use `syntax-rules` or a procedure, or `define` a variable";
    cx.invalid_with(form, "a constant is not a transformer".into(), Some(help.into()));
    Meaning::Unknown
}
