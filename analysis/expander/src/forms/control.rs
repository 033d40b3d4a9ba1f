//! Assignment, and the forms that affect when and how code runs.

use super::Use;
use crate::expander::{BodyKind, Expander};
use crate::meaning::Meaning;
use crate::syntax::Syntax;
use crate::tree::{Expr, ExprKind, Formals, Intrinsic};
use crate::{BindingId, Code, Diagnostic, Dialect, Role};

impl Expander<'_> {
    pub(super) fn set(&mut self, it: Use<'_>) -> Option<Expr> {
        let [target, value] = it.operands else { return None };
        if target.name().is_none() {
            // SRFI 17
            return (target.head().is_some() && !self.dialect.is_strict())
                .then(|| self.generalized_set(it, target, value));
        }
        let binding = self.require(target, it.scope, Role::Write);
        if let Some(meaning @ (Meaning::Rules(_) | Meaning::Transformer(_))) =
            binding.map(|it| self.force_keyword(it))
            && self.dialect != Dialect::S7
        {
            self.at.depth += 1;
            let is_too_deep = self.at.depth > crate::limits::DEPTH;
            return Some(match self.macro_step(&meaning, target, it.form, it.scope) {
                Some(_) if is_too_deep => {
                    self.cut_off_for_depth(it.scope);
                    self.unknown(it.name())
                }
                Some(output) => self.expr(&output, it.scope),
                None => self.guess(std::slice::from_ref(value), it.scope),
            });
        }
        let value = self.expr(value, it.scope);
        Some(match binding.filter(|binding| self.check_assignment(target, *binding, it.scope)) {
            Some(variable) => self.node(ExprKind::Assign(variable, Box::new(value))),
            None => self.unknown_around(it.name(), vec![value]),
        })
    }

    /// The target looks like a call, but takes its setter's arguments.
    fn generalized_set(&mut self, it: Use<'_>, target: &Syntax, value: &Syntax) -> Expr {
        let parts = [self.guess(std::slice::from_ref(target), it.scope), self.expr(value, it.scope)];
        self.unknown_around(it.name(), parts.into())
    }

    /// Whether the binding is a variable. Reports an assignment that is not allowed.
    fn check_assignment(&mut self, target: &Syntax, binding: BindingId, scope: u32) -> bool {
        let Some(name) = target.name() else { return false };
        if !matches!(self.meaning(binding), Meaning::Variable(_) | Meaning::Unknown | Meaning::Forward(_)) {
            if self.by_the_standard().is_some() && !self.top_kind(scope).allows_redefinition() {
                self.invalid(target, format!("`{name}` is not a variable, so it cannot be assigned"));
            }
            return false;
        }
        self.mark_assigned(binding);
        if !binding.is_global() || !self.is_certain() || self.is_unknown(binding) {
            return true;
        }
        let place = self.place_of(target);
        self.lints.assignments.push((binding, place));
        let top = self.unit.scopes[scope].top;
        let is_imported = self.unit.binding(binding).is_none_or(|it| self.unit.scopes[it.scope].top != top);
        let is_checked =
            matches!(self.top_kind(scope), BodyKind::Library | BodyKind::Program) || binding.unit().is_some();
        if let Some(severity) = self.by_the_standard().filter(|_| is_imported && is_checked)
            && (self.dialect.is_strict() || target.is_written())
        {
            let diagnostic = Diagnostic::new(
                Code::ImmutableAssignment,
                place,
                format!("`{name}` belongs to another library, so it cannot be assigned"),
            );
            self.report(
                diagnostic
                    .about(name)
                    .with_help("have that library export a procedure that changes it")
                    .at_most(severity),
            );
        }
        true
    }

    pub(super) fn fluid_let(&mut self, it: Use<'_>) -> Option<Expr> {
        let [bindings, body @ ..] = it.operands else { return None };
        let (mut operands, mut is_understood) = (Vec::new(), true);
        for (target, value) in self.pairs(bindings.as_proper()?, "a binding such as `(name value)`", it.scope)
        {
            let variable = match target.name() {
                Some(_) => self
                    .require(target, it.scope, Role::Write)
                    .filter(|it_| self.check_assignment(target, *it_, it.scope)),
                None => {
                    operands.push(self.guess(std::slice::from_ref(target), it.scope));
                    None
                }
            };
            if let Some(variable) = variable {
                let new = self.temporary(it.scope);
                let assign =
                    self.node(ExprKind::Assign(variable, Box::new(self.node(ExprKind::Variable(new)))));
                operands.extend([
                    self.thunk(self.node(ExprKind::Variable(variable))),
                    self.procedure(Formals::one(new), assign),
                ]);
            }
            is_understood &= variable.is_some();
            operands.push(self.expr(value, it.scope));
        }
        let body = self.local_body(it.form, body, it.scope);
        operands.insert(0, self.thunk(body));
        Some(if is_understood {
            self.intrinsic(Intrinsic::FluidLet, operands)
        } else {
            self.unknown_around(it.name(), operands)
        })
    }

    pub(super) fn parameterize(&mut self, it: Use<'_>) -> Option<Expr> {
        let [bindings, body @ ..] = it.operands else { return None };
        let pairs = self.pairs(bindings.as_proper()?, "a binding such as `(parameter value)`", it.scope);
        let mut operands: Vec<Expr> =
            pairs.into_iter().flat_map(|(a, b)| [a, b]).map(|part| self.expr(part, it.scope)).collect();
        let body = self.local_body(it.form, body, it.scope);
        operands.insert(0, self.thunk(body));
        Some(self.intrinsic(Intrinsic::Parameterize, operands))
    }

    pub(super) fn promise(&mut self, it: Use<'_>, operation: Intrinsic) -> Option<Expr> {
        let [value] = it.operands else { return None };
        let value = self.expr(value, it.scope);
        Some(self.intrinsic(operation, vec![self.thunk(value)]))
    }

    pub(super) fn assert(&mut self, it: Use<'_>) -> Option<Expr> {
        match it.operands {
            [test] => {
                Some(self.expr(test, it.scope)).map(|test| self.intrinsic(Intrinsic::Assert, vec![test]))
            }
            [_, ..] if !self.dialect.is_strict() => Some(self.operands_only(it, it.operands)),
            _ => None,
        }
    }

    /// The body runs in an environment that is a value, so its free names may be anything.
    pub(super) fn with_let(&mut self, it: Use<'_>) -> Option<Expr> {
        let [environment, body @ ..] = it.operands else { return None };
        let parts = vec![self.expr(environment, it.scope), self.guess(body, it.scope)];
        self.lints.obscure(it.scope);
        Some(self.unknown_around(it.name(), parts))
    }

    pub(super) fn primitive_form(&mut self, it: Use<'_>) -> Option<Expr> {
        let ([name] | [_, name]) = it.operands else { return None };
        let name = name.name()?;
        Some(match self.primitive(name) {
            Some(primitive) => self.node(ExprKind::Variable(primitive)),
            None => self.unknown(name),
        })
    }

    /// The two parts of each form that has two. Reports the others.
    pub(super) fn pairs<'s>(
        &mut self,
        forms: &'s [Syntax],
        expected: &str,
        scope: u32,
    ) -> Vec<(&'s Syntax, &'s Syntax)> {
        let pair = |form: &'s Syntax| {
            if let Some([first, second]) = form.as_proper() {
                return Some((first, second));
            }
            self.malformed(form, expected, scope);
            None
        };
        forms.iter().filter_map(pair).collect()
    }
}
