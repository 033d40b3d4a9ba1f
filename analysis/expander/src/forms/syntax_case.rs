//! `syntax-rules`, `syntax-case` and their relatives.

use std::sync::Arc;

use super::{Form, Use};
use crate::expander::Expander;
use crate::macros::{Pattern, Quoting, Rule, Rules, Sequence, Template, Vocabulary};
use crate::meaning::Meaning;
use crate::sandbox::Style;
use crate::syntax::{Datum, Origin, Syntax};
use crate::tree::{Expr, ExprKind, Formals, Intrinsic, SyntaxCase, SyntaxClause, SyntaxTemplate};
use crate::{BindingId, BindingKind, Role};

/// The clauses of a macro that is given by rules. Each body is a template.
struct RuleSet {
    clauses: Vec<SyntaxClause>,
    assignment: Option<SyntaxClause>,
}

impl Expander<'_> {
    pub(super) fn syntax(&mut self, it: Use<'_>, quoting: Quoting) -> Option<Expr> {
        let [template] = it.operands else { return None };
        Some(self.template_expr(template, quoting, Vocabulary::default(), &[], it.scope))
    }

    pub(super) fn syntax_quote(&mut self, it: Use<'_>) -> Option<Expr> {
        let [datum] = it.operands else { return None };
        let template = SyntaxTemplate {
            template: Template::Constant(datum.clone()),
            scope: self.scope_id(it.scope),
            variables: Box::default(),
            slots: 0,
            holes: Box::default(),
        };
        Some(self.intrinsic(Intrinsic::SyntaxQuote, vec![self.node(ExprKind::Template(Box::new(template)))]))
    }

    fn template_expr(
        &mut self,
        form: &Syntax,
        quoting: Quoting,
        words: Vocabulary<'_>,
        first: &[BindingId],
        scope: u32,
    ) -> Expr {
        let template = self.template(form, quoting, words, first, scope);
        self.node(ExprKind::Template(Box::new(template)))
    }

    pub(super) fn syntax_case(&mut self, it: Use<'_>) -> Option<Expr> {
        let [subject, literals, forms @ ..] = it.operands else { return None };
        let words = Vocabulary { literals: literals.as_proper()?, ellipsis: None };
        self.check_literals(words, it.scope);
        let (subject, mut clauses) = (self.expr(subject, it.scope), Vec::new());
        for form in forms {
            let Some([pattern, output] | [pattern, _, output]) = form.as_proper() else {
                self.malformed(form, "a clause such as `(pattern [fender] output)`", it.scope);
                continue;
            };
            let inner = self.local_scope(it.scope);
            let (compiled, variables) = self.pattern(pattern, words, inner);
            clauses.push(self.nested(|this| {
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
        Some(self.dispatch(subject, clauses, it.scope))
    }

    fn dispatch(&self, subject: Expr, clauses: Vec<SyntaxClause>, scope: u32) -> Expr {
        self.node(ExprKind::SyntaxCase(Box::new(SyntaxCase {
            subject,
            scope: self.scope_id(scope),
            clauses: clauses.into(),
        })))
    }

    fn check_literals(&mut self, words: Vocabulary<'_>, scope: u32) {
        for literal in words.literals {
            match literal.name() {
                Some(_) => self.mention_later(literal, scope),
                None => self.nonstandard(literal, "a literal must be a name"),
            }
        }
    }

    pub(super) fn with_syntax(&mut self, it: Use<'_>) -> Option<Expr> {
        let [bindings, body @ ..] = it.operands else { return None };
        let pairs = self.pairs(bindings.as_proper()?, "a binding such as `(pattern value)`", it.scope);
        let values = pairs.iter().map(|(_, value)| self.expr(value, it.scope)).collect();
        Some(self.bind_patterns(
            it,
            pairs.into_iter().map(|(pattern, _)| pattern.clone()).collect(),
            values,
            body,
        ))
    }

    pub(super) fn with_implicit(&mut self, it: Use<'_>) -> Option<Expr> {
        let [header, body @ ..] = it.operands else { return None };
        let [context, names @ ..] = header.as_proper()? else { return None };
        let mut values = Vec::new();
        for name in names {
            let operands = [
                self.template_expr(context, Quoting::Syntax, Vocabulary::default(), &[], it.scope),
                self.constant(name),
            ];
            self.note_context(&operands[0]);
            values.push(self.call_primitive("datum->syntax", operands));
        }
        Some(self.bind_patterns(it, names.to_vec(), values, body))
    }

    fn bind_patterns(
        &mut self,
        it: Use<'_>,
        patterns: Vec<Syntax>,
        values: Vec<Expr>,
        body: &[Syntax],
    ) -> Expr {
        let (inner, mut variables, mut before) = (self.local_scope(it.scope), Vec::new(), Vec::new());
        for pattern in &patterns {
            before.push(self.next_pattern(pattern, Vocabulary::default(), &mut variables, inner));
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
            body: self.local_body(it.form, body, inner),
        };
        let subject = self.call_primitive("list", values);
        self.dispatch(subject, vec![clause], it.scope)
    }

    /// The meaning of a keyword that is bound to `syntax-rules` or `identifier-syntax`.
    pub(super) fn rules_meaning(&mut self, core: Form, it: Use<'_>) -> Meaning {
        let faults = self.lints.faults;
        let Some(set) = self.rule_set(core, it) else {
            self.misshapen(core, it);
            self.guess(it.operands, it.scope);
            return Meaning::Unknown;
        };
        // A half-typed macro would reject uses that are right.
        if self.at.damaged || self.lints.faults > faults {
            return Meaning::Unknown;
        }
        let rules: Option<Box<[Rule]>> = set.clauses.iter().map(as_rule).collect();
        match (rules, set.assignment.as_ref().map(as_rule)) {
            (Some(rules), assignment @ (None | Some(Some(_)))) => Meaning::Rules(Arc::new(Rules {
                scope: self.scope_id(it.scope),
                rules,
                assignment: assignment.flatten(),
            })),
            _ => {
                let code = Arc::new(self.rule_set_procedure(set, it.scope));
                self.transformer(code, Style::Hygienic, it.scope)
            }
        }
    }

    pub(super) fn rules_as_procedure(&mut self, core: Form, it: Use<'_>) -> Option<Expr> {
        let set = self.rule_set(core, it)?;
        Some(self.rule_set_procedure(set, it.scope))
    }

    fn rule_set_procedure(&mut self, set: RuleSet, scope: u32) -> Expr {
        let (form, is_variable) = (self.temporary(scope), set.assignment.is_some());
        let clauses = set.assignment.into_iter().chain(set.clauses).collect();
        let procedure = self.procedure(
            Formals::one(form),
            self.dispatch(self.node(ExprKind::Variable(form)), clauses, scope),
        );
        if is_variable { self.call_primitive("make-variable-transformer", [procedure]) } else { procedure }
    }

    fn rule_set(&mut self, core: Form, it: Use<'_>) -> Option<RuleSet> {
        if core == Form::IdentifierSyntax {
            return self.identifier_syntax(it);
        }
        let (ellipsis, rest) = match it.operands {
            [ellipsis, rest @ ..] if ellipsis.name().is_some() && !self.dialect.is_strict() => {
                (Some(ellipsis), rest)
            }
            rest => (None, rest),
        };
        let [literals, forms @ ..] = rest else { return None };
        let words = Vocabulary { literals: literals.as_proper()?, ellipsis };
        self.check_literals(words, it.scope);
        let mut clauses = Vec::new();
        for form in forms {
            match form.as_proper() {
                Some([pattern, fender @ .., template]) if fender.len() <= 1 && pattern.head().is_some() => {
                    let pattern = self.without_keyword(pattern);
                    clauses.push(self.rule(form, &pattern, fender.first(), template, words, it.scope));
                }
                // Chibi's `identifier-syntax` makes rules that match the keyword on its own.
                Some([pattern, template])
                    if pattern.name().is_some() && !self.dialect.is_strict() && !form.is_written() =>
                {
                    clauses.push(self.rule(form, pattern, None, template, words, it.scope));
                }
                _ if form.as_string().is_some() && self.dialect.is_foreign() => {}
                Some([pattern, _, _, _, ..]) if pattern.head().is_some() => {
                    self.nonstandard(form, "a rule has one pattern and one template");
                }
                _ => self.malformed(form, "a rule such as `((_ pattern ...) template)`", it.scope),
            }
        }
        Some(RuleSet { clauses, assignment: None })
    }

    /// A rule's pattern with a wildcard for its first item, which takes no part in matching.
    fn without_keyword(&mut self, pattern: &Syntax) -> Syntax {
        let mut items = pattern.items().to_vec();
        if let Some(keyword) = items.first_mut() {
            let spelt = std::mem::replace(keyword, Syntax::built(Datum::Other, pattern.span()));
            self.note_keyword_in_pattern(&spelt);
        }
        Syntax::list(
            items,
            pattern.as_list().and_then(|list| list.tail()).cloned(),
            pattern.span(),
            Origin::Built,
        )
    }

    /// A macro's own name at the head of its pattern counts as a reference, so that a rename covers it.
    fn note_keyword_in_pattern(&mut self, spelt: &Syntax) {
        let Some(binding) = self.at.home.and_then(|home| self.resolve(spelt, home)) else { return };
        let was_used =
            self.unit.binding(binding).filter(|it| it.kind == BindingKind::Macro).map(|it| it.used);
        if let Some(was_used) = was_used {
            self.refer(spelt, binding, Role::Read);
            self.unit.binding_mut(binding).into_iter().for_each(|it| it.used = was_used);
        }
    }

    fn rule(
        &mut self,
        form: &Syntax,
        pattern: &Syntax,
        fender: Option<&Syntax>,
        template: &Syntax,
        words: Vocabulary<'_>,
        scope: u32,
    ) -> SyntaxClause {
        let inner = self.local_scope(scope);
        let (pattern, variables) = self.pattern(pattern, words, inner);
        self.nested(|this| {
            this.at.home.get_or_insert(scope);
            this.step_into(form, inner);
            let fender = fender.map(|fender| this.expr(fender, inner));
            let body = this.template_expr(template, Quoting::Syntax, words, &variables, inner);
            SyntaxClause { pattern, variables: variables.into(), fender, body }
        })
    }

    /// Builds the rules `((name . operands) (template . operands))` and `(name template)`.
    fn identifier_syntax(&mut self, it: Use<'_>) -> Option<RuleSet> {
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
        let operands = self.generated_name("operands");
        let applied = |head: &Syntax| {
            Syntax::list(vec![head.clone()], Some(operands.clone()), it.form.span(), Origin::Built)
        };
        let words = Vocabulary::default();
        let clauses = vec![
            self.rule(it.form, &applied(name), None, &applied(template), words, it.scope),
            self.rule(it.form, name, None, template, words, it.scope),
        ];
        let assignment = setter.map(|(form, pattern, output)| {
            self.rule(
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
