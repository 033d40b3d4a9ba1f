//! Procedures and their parameter lists.

use std::sync::Arc;

use super::Use;
use crate::expander::Expander;
use crate::meaning::Meaning;
use crate::syntax::{Datum, Origin, Syntax};
use crate::tree::{Clause, Expr, ExprKind, Formals};
use crate::{BindingId, BindingKind, Dialect};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parameters {
    Plain,
    /// As in `lambda*`.
    Extended,
}

/// What the parameters that follow a marker are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Required,
    Optional,
    Rest,
}

impl Expander<'_> {
    pub(super) fn lambda(&mut self, it: Use<'_>, style: Parameters) -> Option<Expr> {
        let [formals, body @ ..] = it.operands else { return None };
        Some(self.lambda_of(it.form, formals, body, style, it.scope))
    }

    pub(super) fn named_lambda(&mut self, it: Use<'_>) -> Option<Expr> {
        let [header, body @ ..] = it.operands else { return None };
        Some(self.lambda_of(it.form, &without_head(header)?, body, Parameters::Plain, it.scope))
    }

    pub(super) fn lambda_of(
        &mut self,
        whole: &Syntax,
        formals: &Syntax,
        body: &[Syntax],
        style: Parameters,
        scope: u32,
    ) -> Expr {
        let clause = self.clause(whole, formals, body, style, scope);
        self.node(ExprKind::Lambda(Arc::new([clause])))
    }

    pub(super) fn case_lambda(&mut self, it: Use<'_>, style: Parameters) -> Option<Expr> {
        let mut clauses = Vec::new();
        for clause in it.operands {
            match clause.items() {
                [formals, body @ ..] => clauses.push(self.clause(clause, formals, body, style, it.scope)),
                [] if clause.as_string().is_some() && !self.dialect.is_strict() => {}
                [] => self.malformed(clause, "a clause such as `((parameter ...) body ...)`", it.scope),
            }
        }
        Some(self.node(ExprKind::Lambda(clauses.into())))
    }

    pub(super) fn clause(
        &mut self,
        whole: &Syntax,
        formals: &Syntax,
        body: &[Syntax],
        style: Parameters,
        scope: u32,
    ) -> Clause {
        self.clause_around(formals, style, scope, |this, inner| this.local_body(whole, body, inner))
    }

    /// A clause whose body is what `body` gives in the parameters' scope.
    pub(super) fn clause_around(
        &mut self,
        formals: &Syntax,
        style: Parameters,
        scope: u32,
        body: impl FnOnce(&mut Self, u32) -> Expr,
    ) -> Clause {
        let inner = self.local_scope(scope);
        let is_s7 = self.dialect == Dialect::S7;
        let mut section =
            if is_s7 && style == Parameters::Extended { Section::Optional } else { Section::Required };
        let (mut required, mut optional, mut rest) = (Vec::new(), Vec::new(), None);
        let mut takes_more = false;
        for parameter in formals.items() {
            if let Some(next) = self.marker(parameter, style) {
                (section, takes_more) = (next, takes_more || next == Section::Optional);
                continue;
            }
            match (section, parameter.items()) {
                (Section::Required, _) => required.push(self.parameter(parameter, inner)),
                (Section::Optional, [name, default @ ..]) => {
                    optional.push((self.parameter(name, inner), default.first()))
                }
                (Section::Optional, []) => optional.push((self.parameter(parameter, inner), None)),
                (Section::Rest, _) => {
                    (rest, section) = (Some(self.parameter(parameter, inner)), Section::Optional)
                }
            }
        }
        rest = rest_of(formals).map(|name| self.parameter(name, inner)).or(rest);
        if takes_more && optional.is_empty() && rest.is_none() {
            rest = Some(self.temporary(inner));
        }
        let optional = optional
            .into_iter()
            .map(|(variable, default)| (variable, default.map(|it| self.expr(it, inner))))
            .collect();
        Clause { formals: Formals { required: required.into(), rest }, optional, body: body(self, inner) }
    }

    fn marker(&self, parameter: &Syntax, style: Parameters) -> Option<Section> {
        let word = match parameter.datum() {
            Datum::Special(text) if !self.dialect.is_strict() => text.strip_prefix("#!")?,
            Datum::Keyword(name) if style == Parameters::Extended || self.dialect.is_foreign() => name,
            Datum::Identifier(it) if style == Parameters::Extended || self.dialect == Dialect::Other => {
                it.name.strip_prefix(':')?
            }
            _ => return None,
        };
        match word {
            "rest" => Some(Section::Rest),
            "optional" | "key" | "allow-other-keys" | "aux" => Some(Section::Optional),
            _ => None,
        }
    }

    fn parameter(&mut self, name: &Syntax, scope: u32) -> BindingId {
        self.bind(name, scope, BindingKind::Parameter, Meaning::Variable(None))
    }

    /// The variables of `(name ... . rest)`, each as `bind` makes it.
    pub(super) fn formals(
        &mut self,
        formals: &Syntax,
        mut bind: impl FnMut(&mut Self, &Syntax) -> BindingId,
    ) -> Formals {
        let required = formals.items().iter().map(|name| bind(self, name)).collect();
        Formals { required, rest: rest_of(formals).map(|name| bind(self, name)) }
    }

    pub(super) fn procedure(&self, formals: Formals, body: Expr) -> Expr {
        self.node(ExprKind::Lambda(Arc::new([Clause { formals, optional: Box::default(), body }])))
    }

    pub(super) fn thunk(&self, body: Expr) -> Expr {
        self.procedure(Formals::default(), body)
    }
}

fn rest_of(formals: &Syntax) -> Option<&Syntax> {
    formals.as_list().map_or(Some(formals), |list| list.tail())
}

/// The `cdr` of a list.
pub(super) fn without_head(form: &Syntax) -> Option<Syntax> {
    let list = form.as_list()?;
    Some(Syntax::list(list.items().get(1..)?.to_vec(), list.tail().cloned(), form.span(), Origin::Built))
}
