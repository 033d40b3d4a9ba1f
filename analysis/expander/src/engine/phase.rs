//! The variables that are in scope, but out of reach because of when or where their code runs.

use super::{BodyKind, Expander};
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

    pub(super) fn is_gone_at_run_time(&self, variable: BindingId) -> bool {
        self.profile.phases && !self.at.is_meta && self.notes.meta_variables.contains(&variable)
    }

    /// Reports a name that a macro has carried out of the `let`, `lambda` or `let-syntax` that binds it.
    pub(super) fn check_context(&mut self, form: &Syntax, id: BindingId, scope: Scope) {
        if !self.profile.phases || form.as_identifier().is_none_or(|it| it.context.is_none()) {
            return;
        }
        let (own, site, is_script) = (self.unit.id, self.at.site, self.top_kind(scope) == BodyKind::Script);
        let Some(unit) = self.read(id.unit, || Read::Meaning(id)).filter(|it| it.profile.phases) else {
            return;
        };
        let Some(binding) = unit.binding(id).filter(|it| !it.defined && it.span.is_some()) else { return };
        let frame = unit.scopes_with(binding.scope)[binding.scope];
        let is_outside = match binding.kind {
            BindingKind::Variable | BindingKind::Parameter | BindingKind::Procedure => {
                id.unit == own && !unit.scopes.encloses(binding.scope, scope)
            }
            // A `let-syntax` lasts while its library, or its top-level form of a script, is expanded.
            BindingKind::Macro if id.unit != own || frame.top != unit.scopes[scope].top => true,
            BindingKind::Macro => {
                is_script
                    && frame.parent == frame.top
                    && frame.global
                    && !unit.scopes.encloses(binding.scope, scope)
            }
            _ => false,
        };
        if is_outside {
            let message = format!("a macro puts `{}` outside the form that binds it", binding.name);
            let help = "bind it with a definition that lasts as long as the macro does";
            self.report(Diagnostic::new(Code::InvalidSyntax, site, message).with_help(help));
        }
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
