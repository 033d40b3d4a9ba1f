//! `if`, `cond`, `case` and the other forms that choose.

use std::sync::Arc;

use super::{Parameters, Use};
use crate::expander::Expander;
use crate::meaning::Meaning;
use crate::syntax::Syntax;
use crate::tree::{Case, Constant, Expr, ExprKind, Formals, Intrinsic, Statement};
use crate::{BindingId, BindingKind, Builtin, Family};

/// A `cond` clause, before the clauses after it are known.
enum Branch {
    Test(Expr, Expr),
    Value(Expr),
    /// The variable that holds the test's value, the test, and what is done with the value.
    Arrow(BindingId, Expr, Expr),
    Else(Expr),
}

impl Expander<'_> {
    pub(super) fn if_form(&mut self, it: Use<'_>) -> Option<Expr> {
        let ([test, yes] | [test, yes, _]) = it.operands else { return None };
        let (test, yes) = (self.expr(test, it.scope), self.expr(yes, it.scope));
        let no = self.sequence(&it.operands[2..], it.scope);
        Some(self.choose(test, yes, no))
    }

    pub(super) fn when(&mut self, it: Use<'_>, wanted: bool) -> Option<Expr> {
        let [test, body @ ..] = it.operands else { return None };
        if body.is_empty() {
            self.invalid(it.form, format!("this `{}` has a test but nothing to do", it.name()));
        }
        let (test, body, nothing) =
            (self.expr(test, it.scope), self.sequence(body, it.scope), self.node(ExprKind::Unspecified));
        Some(if wanted { self.choose(test, body, nothing) } else { self.choose(test, nothing, body) })
    }

    pub(super) fn cond(&mut self, it: Use<'_>) -> Option<Expr> {
        if it.operands.is_empty() && self.by_the_standard().is_some() {
            return None;
        }
        Some(self.cond_clauses(it.operands, self.node(ExprKind::Unspecified), it.scope))
    }

    fn cond_clauses(&mut self, clauses: &[Syntax], otherwise: Expr, scope: u32) -> Expr {
        let mut branches = Vec::with_capacity(clauses.len());
        for (index, clause) in clauses.iter().enumerate() {
            branches.extend(self.nested(|this| {
                this.step_into(clause, scope);
                this.branch(clause, index + 1 == clauses.len(), scope)
            }));
        }
        branches.into_iter().rfold(otherwise, |rest, branch| match branch {
            Branch::Test(test, body) => self.choose(test, body, rest),
            Branch::Value(test) => self.node(ExprKind::Or([test, rest].into())),
            Branch::Else(body) => body,
            Branch::Arrow(value, test, body) => {
                let choice = self.choose(self.node(ExprKind::Variable(value)), body, rest);
                self.block(vec![Statement::define(value, test), Statement::run(choice)])
            }
        })
    }

    fn branch(&mut self, clause: &Syntax, is_last: bool, scope: u32) -> Option<Branch> {
        Some(match clause.items() {
            [test, body @ ..] if self.is_else(clause, test, is_last, scope) => {
                Branch::Else(self.sequence(body, scope))
            }
            [test] => Branch::Value(self.expr(test, scope)),
            [test, arrow, receiver] if self.is_keyword(arrow, scope, "=>") => {
                let (value, test) = (self.temporary(scope), self.expr(test, scope));
                Branch::Arrow(value, test, self.pass(receiver, value, scope))
            }
            // SRFI 61
            [generator, guard, arrow, receiver]
                if !self.dialect.is_strict() && self.is_keyword(arrow, scope, "=>") =>
            {
                let parts = [generator, guard, receiver].map(|part| self.expr(part, scope));
                Branch::Value(self.unknown_around("cond", parts.into()))
            }
            [test, body @ ..] => Branch::Test(self.expr(test, scope), self.sequence(body, scope)),
            [] => {
                self.malformed(clause, "a clause such as `(test expression ...)`", scope);
                return None;
            }
        })
    }

    fn is_else(&mut self, clause: &Syntax, test: &Syntax, is_last: bool, scope: u32) -> bool {
        let is_else = self.is_keyword(test, scope, "else");
        if is_else && !is_last {
            self.nonstandard(clause, "the `else` clause must be the last one");
        } else if is_else && clause.items().len() == 1 && self.dialect.is_strict() {
            self.invalid(clause, "the `else` clause needs an expression");
        }
        is_else
    }

    fn pass(&mut self, receiver: &Syntax, value: BindingId, scope: u32) -> Expr {
        let parts = [self.expr(receiver, scope), self.node(ExprKind::Variable(value))];
        self.node(ExprKind::Call(parts.into()))
    }

    pub(super) fn case(&mut self, it: Use<'_>) -> Option<Expr> {
        let [key, clauses @ ..] = it.operands else { return None };
        if clauses.is_empty() {
            self.nonstandard(it.form, "a `case` needs a clause");
        }
        // Chez Scheme's own `case` takes a lone datum.
        if it.keyword.and_then(Builtin::of).is_some_and(|it| it.libraries().all(|it| it != "chezscheme")) {
            for data in clauses.iter().filter_map(Syntax::head).filter(|data| data.as_list().is_none()) {
                if !self.is_keyword(data, it.scope, "else") {
                    self.nonstandard(data, "the data of a `case` clause go in a list, even a single one");
                }
            }
        }
        let key = self.expr(key, it.scope);
        let mut held = None;
        let mut case = self.case_clauses(key, clauses, it.scope, |this, _, body, _| match body {
            [arrow, receiver] if this.is_keyword(arrow, it.scope, "=>") => {
                if this.dialect.is_strict() && it.family() == Some(Family::Chez) {
                    this.invalid(arrow, "the `case` of R6RS and Chez Scheme has no `=>` clause");
                }
                let value = *held.get_or_insert_with(|| this.temporary(it.scope));
                this.pass(receiver, value, it.scope)
            }
            _ => this.sequence(body, it.scope),
        });
        let held = held.map(|value| {
            Statement::define(value, std::mem::replace(&mut case.key, self.node(ExprKind::Variable(value))))
        });
        Some(self.block(held.into_iter().chain([Statement::run(self.node(ExprKind::Case(case)))]).collect()))
    }

    pub(super) fn record_case(&mut self, it: Use<'_>) -> Option<Expr> {
        let [subject, clauses @ ..] = it.operands else { return None };
        let (value, subject) = (self.temporary(it.scope), self.expr(subject, it.scope));
        let part =
            |this: &mut Self, name: &str| this.call_primitive(name, [this.node(ExprKind::Variable(value))]);
        let key = part(self, "car");
        let case = self.case_clauses(key, clauses, it.scope, |this, clause, rest, is_else| match rest {
            [formals, body @ ..] if !is_else => {
                let clause = this.clause(clause, formals, body, Parameters::Plain, it.scope);
                let operands = [this.node(ExprKind::Lambda(Arc::new([clause]))), part(this, "cdr")];
                this.call_primitive("apply", operands)
            }
            _ => this.sequence(rest, it.scope),
        });
        Some(
            self.block(vec![
                Statement::define(value, subject),
                Statement::run(self.node(ExprKind::Case(case))),
            ]),
        )
    }

    /// `body` gets each clause, what follows its data, and whether it is the `else` clause.
    fn case_clauses(
        &mut self,
        key: Expr,
        forms: &[Syntax],
        scope: u32,
        mut body: impl FnMut(&mut Self, &Syntax, &[Syntax], bool) -> Expr,
    ) -> Box<Case> {
        let (mut clauses, mut otherwise) = (Vec::new(), self.node(ExprKind::Unspecified));
        for (index, clause) in forms.iter().enumerate() {
            match clause.items() {
                [] => self.malformed(clause, "a clause such as `((datum ...) expression ...)`", scope),
                [data, rest @ ..] if self.is_else(clause, data, index + 1 == forms.len(), scope) => {
                    otherwise = body(self, clause, rest, true);
                }
                [data, rest @ ..] => {
                    if rest.is_empty() {
                        self.nonstandard(clause, "this clause needs an expression");
                    }
                    let data = data.as_proper().unwrap_or(std::slice::from_ref(data));
                    clauses.push((
                        data.iter().cloned().map(Constant).collect(),
                        body(self, clause, rest, false),
                    ));
                }
            }
        }
        Box::new(Case { key, clauses: clauses.into(), otherwise })
    }

    pub(super) fn guard(&mut self, it: Use<'_>) -> Option<Expr> {
        let [header, body @ ..] = it.operands else { return None };
        let [name, clauses @ ..] = header.items() else { return None };
        if clauses.is_empty() {
            self.nonstandard(header, "a `guard` needs a clause after its variable");
        }
        let inner = self.local_scope(it.scope);
        let (condition, again) =
            (self.bind(name, inner, BindingKind::Parameter, Meaning::Variable(None)), self.temporary(inner));
        let handler = self.nested(|this| {
            this.region_after(name, header, inner);
            let raise_again = this.node(ExprKind::Call([this.node(ExprKind::Variable(again))].into()));
            this.cond_clauses(clauses, raise_again, inner)
        });
        let handler = self.procedure(Formals { required: [condition, again].into(), rest: None }, handler);
        let body = self.local_body(it.form, body, it.scope);
        Some(self.intrinsic(Intrinsic::Guard, vec![self.thunk(body), handler]))
    }

    pub(super) fn choose(&self, test: Expr, yes: Expr, no: Expr) -> Expr {
        self.node(ExprKind::If(Box::new([test, yes, no])))
    }

    /// Expressions in order.
    pub(super) fn sequence(&mut self, forms: &[Syntax], scope: u32) -> Expr {
        if let [only] = forms {
            return self.expr(only, scope);
        }
        let statements = forms.iter().map(|form| Statement::run(self.expr(form, scope))).collect();
        self.block(statements)
    }
}
