//! `syntax-rules`, `syntax-case` and their relatives.

use std::sync::Arc;

use crate::engine::Handler::Expression;
use crate::engine::{Expander, Forms, Use};
use crate::macros::{Quoting, Vocabulary, compile_pattern, compile_template};
use crate::model::*;

pub(super) static FORMS: Forms = &[
    ("syntax", Expression(|cx, it| syntax_form(cx, it, Quoting::Syntax))),
    ("quasisyntax", Expression(|cx, it| syntax_form(cx, it, Quoting::Quasisyntax))),
    ("syntax-case", Expression(syntax_case)),
    ("with-syntax", Expression(with_syntax)),
    ("syntax-rules", Expression(rules_as_procedure)),
    ("identifier-syntax", Expression(rules_as_procedure)),
];

/// The clauses of a macro that is given by rules. Each body is a template.
struct RuleSet {
    clauses: Vec<SyntaxClause>,
    assignment: Option<SyntaxClause>,
}

pub(crate) fn syntax_form(cx: &mut Expander, it: Use, quoting: Quoting) -> Option<Expr> {
    let [template] = it.operands else { return None };
    Some(template_expr(cx, template, quoting, it.scope))
}

pub(crate) fn template_expr(cx: &mut Expander, form: &Syntax, quoting: Quoting, scope: Scope) -> Expr {
    let template = compile_template(cx, form, quoting, Vocabulary::default(), &[], scope);
    cx.node(ExprKind::Template(Box::new(template)))
}

fn syntax_case(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [subject, literals, forms @ ..] = it.operands else { return None };
    let words = Vocabulary { literals: literals.as_proper()?, ellipsis: None };
    check_literals(cx, it, words);
    let (subject, mut clauses) = (cx.expr(subject, it.scope), Vec::new());
    for form in forms {
        let Some([pattern, output] | [pattern, _, output]) = form.as_proper() else {
            cx.malformed(form, "a clause such as `(pattern [fender] output)`", it.scope);
            continue;
        };
        let inner = cx.local_scope(it.scope);
        let mut variables = Vec::new();
        let compiled = compile_pattern(cx, pattern, words, &mut variables, inner);
        clauses.push(cx.nested(|this| {
            this.region_after(pattern, form, inner);
            let fender = (form.items().len() == 3).then(|| this.expr(&form.items()[1], inner));
            SyntaxClause {
                pattern: compiled,
                variables: variables.into(),
                fender,
                body: this.expr(output, inner),
            }
        }));
    }
    Some(dispatch(cx, subject, clauses, it.scope))
}

fn dispatch(cx: &Expander, subject: Expr, clauses: Vec<SyntaxClause>, scope: Scope) -> Expr {
    cx.node(ExprKind::SyntaxCase(Box::new(SyntaxCase {
        subject,
        scope: cx.scope_id(scope),
        clauses: clauses.into(),
    })))
}

fn check_literals(cx: &mut Expander, it: Use, words: Vocabulary) {
    for literal in words.literals {
        let is_reserved = !cx.profile.extended_rules
            && cx.resolve(literal, it.scope).is_some_and(|it| Builtin::is(it, "_") || Builtin::is(it, "..."));
        match literal.name() {
            Some(name) if is_reserved => cx.invalid_with(
                it.form,
                format!("`{name}` cannot be a literal"),
                Some("match it with a pattern variable, and test that in a fender".into()),
            ),
            Some(_) => cx.mention_later(literal, it.scope),
            None => cx.nonstandard(literal, "a literal must be a name"),
        }
    }
}

fn with_syntax(cx: &mut Expander, it: Use) -> Option<Expr> {
    let [bindings, body @ ..] = it.operands else { return None };
    let pairs = cx.pairs(bindings.as_proper()?, "a binding such as `(pattern value)`", it.scope);
    let values = pairs.iter().map(|(_, value)| cx.expr(value, it.scope)).collect();
    Some(bind_patterns(cx, it, pairs.into_iter().map(|(pattern, _)| pattern.clone()).collect(), values, body))
}

pub(crate) fn bind_patterns(
    cx: &mut Expander,
    it: Use,
    patterns: Vec<Syntax>,
    values: Vec<Expr>,
    body: &[Syntax],
) -> Expr {
    let (inner, mut variables, mut before) = (cx.local_scope(it.scope), Vec::new(), Vec::new());
    for pattern in &patterns {
        before.push(compile_pattern(cx, pattern, Vocabulary::default(), &mut variables, inner));
    }
    let pattern = Pattern::List(Box::new(Sequence {
        before: before.into(),
        repeated: None,
        after: Box::default(),
        tail: None,
    }));
    let clause = SyntaxClause {
        pattern,
        variables: variables.into(),
        fender: None,
        body: cx.local_body(it.form, body, inner),
    };
    let subject = cx.call_primitive("list", values);
    dispatch(cx, subject, vec![clause], it.scope)
}

/// The meaning of a keyword that is bound to `syntax-rules` or `identifier-syntax`.
pub(crate) fn rules_meaning(cx: &mut Expander, it: Use) -> Meaning {
    let (set, is_sound) = cx.checked(|this| rule_set(this, it));
    let Some(set) = set else {
        cx.misshapen(it);
        cx.guess(it.operands, it.scope);
        return Meaning::Unknown;
    };
    // A half-typed macro would reject uses that are right.
    if !is_sound {
        return Meaning::Unknown;
    }
    let rules: Option<Box<[Rule]>> = set.clauses.iter().map(as_rule).collect();
    match (rules, set.assignment.as_ref().map(as_rule)) {
        (Some(rules), assignment @ (None | Some(Some(_)))) => Meaning::Rules(Arc::new(Rules {
            scope: cx.scope_id(it.scope),
            rules,
            assignment: assignment.flatten(),
        })),
        _ => {
            let code = Arc::new(rule_set_procedure(cx, set, it.scope));
            cx.transformer(code, Style::Hygienic, it.scope)
        }
    }
}

fn rules_as_procedure(cx: &mut Expander, it: Use) -> Option<Expr> {
    let set = rule_set(cx, it)?;
    Some(rule_set_procedure(cx, set, it.scope))
}

fn rule_set_procedure(cx: &mut Expander, set: RuleSet, scope: Scope) -> Expr {
    let (form, is_variable) = (cx.temporary(scope), set.assignment.is_some());
    let clauses = set.assignment.into_iter().chain(set.clauses).collect();
    let procedure =
        cx.procedure(Formals::one(form), dispatch(cx, cx.node(ExprKind::Variable(form)), clauses, scope));
    if is_variable { cx.call_primitive("make-variable-transformer", [procedure]) } else { procedure }
}

fn rule_set(cx: &mut Expander, it: Use) -> Option<RuleSet> {
    if it.core == "identifier-syntax" {
        return identifier_syntax(cx, it);
    }
    let (ellipsis, rest) = match it.operands {
        [ellipsis, rest @ ..] if ellipsis.name().is_some() && cx.profile.extended_rules => {
            (Some(ellipsis), rest)
        }
        rest => (None, rest),
    };
    let [literals, forms @ ..] = rest else { return None };
    let words = Vocabulary { literals: literals.as_proper()?, ellipsis };
    check_literals(cx, it, words);
    let mut clauses = Vec::new();
    for form in forms {
        match form.as_proper() {
            Some([pattern, fender @ .., template]) if fender.len() <= 1 && pattern.head().is_some() => {
                let pattern = without_keyword(cx, pattern);
                clauses.push(compile_rule(cx, form, &pattern, fender.first(), template, words, it.scope));
            }
            // Chibi's `identifier-syntax` makes rules that match the keyword on its own.
            Some([pattern, template])
                if pattern.name().is_some() && cx.profile.extended_rules && !form.is_written() =>
            {
                clauses.push(compile_rule(cx, form, pattern, None, template, words, it.scope));
            }
            _ if form.as_string().is_some() && cx.profile.documented_rules => {}
            Some([pattern, _, _, _, ..]) if pattern.head().is_some() => {
                cx.nonstandard(form, "a rule has one pattern and one template");
            }
            _ => cx.malformed(form, "a rule such as `((_ pattern ...) template)`", it.scope),
        }
    }
    Some(RuleSet { clauses, assignment: None })
}

/// A rule's pattern with a wildcard for its first item, which takes no part in matching.
fn without_keyword(cx: &mut Expander, pattern: &Syntax) -> Syntax {
    let mut items = pattern.items().to_vec();
    if let Some(keyword) = items.first_mut() {
        let spelt = std::mem::replace(keyword, Syntax::built(Datum::Other, pattern.span()));
        cx.note_keyword_in_pattern(&spelt);
    }
    Syntax::list(items, pattern.tail().cloned(), pattern.span(), Origin::Built)
}

fn compile_rule(
    cx: &mut Expander,
    form: &Syntax,
    pattern: &Syntax,
    fender: Option<&Syntax>,
    template: &Syntax,
    words: Vocabulary,
    scope: Scope,
) -> SyntaxClause {
    let inner = cx.local_scope(scope);
    let mut variables = Vec::new();
    let pattern = compile_pattern(cx, pattern, words, &mut variables, inner);
    cx.in_rule(form, scope, inner, |this| {
        let fender = fender.map(|fender| this.expr(fender, inner));
        let template = compile_template(this, template, Quoting::Syntax, words, &variables, inner);
        let body = this.node(ExprKind::Template(Box::new(template)));
        SyntaxClause { pattern, variables: variables.into(), fender, body }
    })
}

/// Builds the rules `((name . operands) (template . operands))` and `(name template)`.
fn identifier_syntax(cx: &mut Expander, it: Use) -> Option<RuleSet> {
    let wildcard = Syntax::built(Datum::Other, it.form.span());
    let (name, template, setter) = match it.operands {
        [template] => (&wildcard, template, None),
        [getter, setter] => match (getter.as_proper()?, setter.as_proper()?) {
            ([name, template], [pattern, output]) if pattern.items().len() == 3 => {
                (name, template, Some((setter, pattern, output)))
            }
            _ => return None,
        },
        _ => return None,
    };
    let operands = cx.generated_name("operands");
    let applied = |head: &Syntax| {
        Syntax::list(vec![head.clone()], Some(operands.clone()), it.form.span(), Origin::Built)
    };
    let words = Vocabulary::default();
    let clauses = vec![
        compile_rule(cx, it.form, &applied(name), None, &applied(template), words, it.scope),
        compile_rule(cx, it.form, name, None, template, words, it.scope),
    ];
    let assignment = setter.map(|(form, pattern, output)| {
        compile_rule(
            cx,
            form,
            pattern,
            None,
            output,
            Vocabulary { literals: &pattern.items()[..1], ellipsis: None },
            it.scope,
        )
    });
    Some(RuleSet { clauses, assignment })
}

/// A clause that needs no interpreter: it has no fender, and its template uses only its own variables.
fn as_rule(clause: &SyntaxClause) -> Option<Rule> {
    let ExprKind::Template(template) = &clause.body.kind else { return None };
    (clause.fender.is_none() && template.variables.len() == clause.variables.len()).then(|| Rule {
        pattern: clause.pattern.clone(),
        template: template.template.clone(),
        slots: template.slots,
    })
}
