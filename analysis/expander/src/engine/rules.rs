//! Answers what compiling and applying patterns and templates asks of the expander.

use super::Expander;
use crate::macros::Engine;
use crate::model::*;
use crate::sandbox::is_same_number;

impl Engine for Expander<'_> {
    fn is_ellipsis(&mut self, form: &Syntax, scope: Scope) -> bool {
        self.means_ellipsis(form, scope)
    }

    fn bind_pattern_variable(&mut self, form: &Syntax, scope: Scope, depth: usize) -> BindingId {
        let variable = self.bind(form, scope, BindingKind::PatternVariable);
        self.set_meaning(variable, Meaning::Pattern(depth))
    }

    fn pattern_variable(&mut self, form: &Syntax, scope: Scope) -> Option<(BindingId, usize)> {
        // Asking what a top-level name means would tie the template to every edit of that.
        let variable = self.resolve(form, scope).filter(|it| !it.is_global())?;
        let Meaning::Pattern(depth) = self.meaning(variable) else { return None };
        self.refer(form, variable, Role::Read);
        Some((variable, depth))
    }

    fn is_own_text(&self, form: &Syntax) -> bool {
        self.is_own(form.span())
    }

    fn preview_later(&mut self, template: &Syntax, scope: Scope) {
        self.read_later(template, scope, Evidence::Template);
    }

    fn spend(&mut self, steps: u64) {
        self.steps += steps;
    }

    fn same_number(a: &str, b: &str) -> bool {
        is_same_number(a, b)
    }

    /// They are read as code at the end, so that the names in them can be followed and renamed.
    fn note_ignored(&mut self, form: &Syntax, scope: Scope, operands: impl FnOnce() -> Vec<Syntax>) {
        if self.is_written_here(form) && self.is_certain() {
            operands().into_iter().for_each(|it| self.wait_for_preview(it, scope, Some(Evidence::Guess)));
        }
    }

    fn scope_id(&self, scope: Scope) -> ScopeId {
        self.scope_id(scope)
    }

    fn fresh_mark(&mut self) -> Mark {
        self.fresh_mark()
    }

    fn is_out_of_steps(&self) -> bool {
        self.is_out_of_steps()
    }

    fn same_binding(&mut self, a: (&Syntax, ScopeId), b: (&Syntax, ScopeId)) -> bool {
        self.same_binding(a, b)
    }

    fn matches_label(&mut self, form: (&Syntax, ScopeId), label: (&Syntax, ScopeId)) -> bool {
        self.matches_label(form, label)
    }

    fn is_keyword(&mut self, form: &Syntax, scope: Scope, keyword: &str) -> bool {
        self.is_keyword(form, scope, keyword)
    }

    fn mention_later(&mut self, literal: &Syntax, scope: Scope) {
        self.mention_later(literal, scope);
    }

    fn invalid(&mut self, form: &Syntax, message: impl Into<String>) {
        self.invalid(form, message);
    }

    fn expr(&mut self, form: &Syntax, scope: Scope) -> Expr {
        self.expr(form, scope)
    }
}
