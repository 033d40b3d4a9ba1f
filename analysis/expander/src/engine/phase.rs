//! The variables that are in scope, but out of reach because of when or where their code runs.

use super::Expander;
use crate::model::*;

impl Expander<'_> {
    /// Whether a transformer refers to a run-time variable of its own library or program, or to a local one around it.
    pub(super) fn is_out_of_phase(&self, variable: BindingId, scope: Scope) -> bool {
        let is_beside = |binding: &Binding| match variable.is_global() {
            true => {
                !self.top_kind(scope).allows_redefinition()
                    && self.unit.scopes[binding.scope].top == self.unit.scopes[scope].top
            }
            false => self.at.home.is_some_and(|home| self.unit.scopes.encloses(binding.scope, home)),
        };
        self.at.is_meta
            && self.profile.phases
            && self.unit.binding(variable).is_some_and(|it| it.span.is_some() && is_beside(it))
            && !self.notes.meta_variables.contains(&variable)
    }

    /// Whether a macro's output refers to a local variable of a transformer.
    pub(super) fn belongs_to_transformer(&self, variable: BindingId) -> bool {
        !variable.is_global()
            && self.profile.phases
            && match variable.unit() {
                Some(unit) if unit == self.unit.id => {
                    !self.at.is_meta && self.notes.transformer_locals.contains(&variable)
                }
                other => other.is_some(),
            }
    }

    /// Reports a variable that an imported macro refers to, although its library assigns it. It is a warning, since
    /// an assignment in code that is never expanded counts too.
    pub(super) fn check_indirect_export(&mut self, form: &Syntax, variable: BindingId) {
        if self.profile.immutable_exports
            && !self.at.is_meta
            && !form.is_written()
            && variable.unit().is_some_and(|unit| unit != self.unit.id)
            && let Some(name) = self.binding(variable).filter(|it| it.assigned).map(|it| it.name.clone())
        {
            let message = format!("this expands to `{name}`, which its library assigns and so cannot export");
            let diagnostic = Diagnostic::new(Code::ImmutableAssignment, self.at.site, message);
            let help = "have the macro call a procedure that reads the variable";
            self.report(diagnostic.with_help(help).at_most(Severity::Warning));
        }
    }
}
