//! What may be assigned, and what an assignment to a keyword means.

use rustc_hash::FxHashSet;

use super::{BodyKind, Expander, Use};
use crate::model::*;

impl Expander<'_> {
    /// Expands `(set! name value)`.
    pub(crate) fn assign(&mut self, it: Use, target: &Syntax, value: &Syntax) -> Expr {
        let binding = self.require(target, it.scope, Role::Write);
        if let Some(meaning @ (Meaning::Rules(_) | Meaning::Transformer(_))) =
            binding.map(|it| self.force_keyword(it))
            && !self.profile.first_class_macros
        {
            self.at.depth += 1;
            let is_too_deep = self.at.depth > DEPTH;
            return match self.macro_step(&meaning, target, it.form, it.scope) {
                Some(_) if is_too_deep => {
                    self.cut_off_for_depth(it.scope);
                    self.unknown(it.name())
                }
                Some(output) => self.expr(&output, it.scope),
                None => self.guess(std::slice::from_ref(value), it.scope),
            };
        }
        let value = self.expr(value, it.scope);
        match binding.filter(|binding| self.check_assignment(target, *binding, it.scope)) {
            Some(variable) => self.node(ExprKind::Assign(variable, Box::new(value))),
            None => self.unknown_around(it.name(), vec![value]),
        }
    }

    /// Whether the binding is a variable. Reports an assignment that is not allowed.
    pub(crate) fn check_assignment(&mut self, target: &Syntax, binding: BindingId, scope: Scope) -> bool {
        let Some(name) = target.name() else { return false };
        if !matches!(self.meaning(binding), Meaning::Variable(_) | Meaning::Unknown | Meaning::Forward(_)) {
            if self.follows_a_report() && !self.top_kind(scope).allows_redefinition() {
                self.invalid(target, format!("`{name}` is not a variable, so it cannot be assigned"));
            }
            return false;
        }
        self.mark_assigned(binding);
        if !binding.is_global() || !self.is_certain() || self.is_unknown(binding) {
            return true;
        }
        let place = self.place_of(target);
        self.notes.assignments.push((binding, place));
        let top = self.unit.scopes[scope].top;
        let is_imported = self.unit.binding(binding).is_none_or(|it| self.unit.scopes[it.scope].top != top);
        let is_checked =
            matches!(self.top_kind(scope), BodyKind::Library | BodyKind::Program) || binding.unit().is_some();
        if let Some(severity) = self.by_the_standard().filter(|_| is_imported && is_checked)
            && (self.profile.immutable_exports || target.is_written())
        {
            let message = format!("`{name}` belongs to another library, so it cannot be assigned");
            let help = "have that library export a procedure that changes it";
            self.reject(Code::ImmutableAssignment, target, message, help, severity);
        }
        true
    }

    /// Looks at the assignments from index `first` on.
    pub(super) fn check_exported_assignments(&mut self, interface: &Module, first: usize, top: Scope) {
        if !self.profile.immutable_exports || self.notes.assignments.len() == first {
            return;
        }
        let exported: FxHashSet<BindingId> = interface.exports.iter().map(|(_, binding)| *binding).collect();
        for (variable, span) in self.notes.assignments.split_off(first) {
            let own = self.unit.binding(variable).filter(|it| self.unit.scopes[it.scope].top == top);
            if let Some(name) = own.filter(|_| exported.contains(&variable)).map(|it| &it.name) {
                let message = format!("`{name}` is exported, so it cannot be assigned");
                let diagnostic = Diagnostic::new(Code::ImmutableAssignment, span, message).about(name);
                self.report(diagnostic.with_help("export a procedure that gives its value instead"));
            }
        }
    }
}
