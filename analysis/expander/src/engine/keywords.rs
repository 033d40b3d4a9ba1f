//! Gives keywords their transformers and properties.

use std::sync::Arc;

use super::{At, Expander};
use crate::model::*;

impl Expander<'_> {
    /// Runs `work` on the code of a transformer for a keyword in `scope`.
    pub(crate) fn in_transformer<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        self.nested(|this| {
            (this.at.home, this.at.is_meta) = (Some(scope), true);
            work(this)
        })
    }

    /// Runs `work` on other code that runs while the unit is expanded.
    pub(crate) fn at_expansion_time<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.back_at(At { is_meta: true, ..self.at }, work)
    }

    /// Runs `work` on one rule of a macro in `scope`, whose pattern variables are in `inner`.
    pub(crate) fn in_rule<T>(
        &mut self,
        rule: &Syntax,
        scope: Scope,
        inner: Scope,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.nested(|this| {
            this.at.home.get_or_insert(scope);
            this.step_into(rule, inner);
            work(this)
        })
    }

    /// A transformer that is expanded when it is first used, or else in the second pass.
    pub(crate) fn deferred_transformer(
        &mut self,
        style: Style,
        scope: Scope,
        work: impl FnOnce(&mut Expander) -> Expr + 'static,
    ) -> Meaning {
        let code = self.defer(move |this| {
            (this.at.home, this.at.is_meta) = (Some(scope), true);
            this.at.quotes_code = style == Style::Unhygienic;
            // A half-typed transformer would reject uses that are right.
            let (code, is_sound) = this.checked(work);
            if is_sound { code } else { this.unknown_around("a transformer with an error", vec![code]) }
        });
        Meaning::Deferred(code, style, scope)
    }

    /// Expands code that runs at expansion time, together with the definitions that it needs.
    pub(crate) fn meta_code(&mut self, work: impl FnOnce(&mut Self) -> Expr) -> Arc<Expr> {
        let code = Arc::new(self.at_expansion_time(|this| this.without_focus(work)));
        self.prepare(&code);
        code
    }

    /// Runs `work` while each keyword has the meaning of the binding beside it.
    pub(crate) fn with_replaced<T>(
        &mut self,
        changes: Vec<(BindingId, BindingId)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.fluid.len();
        self.fluid.extend(changes);
        let result = work(self);
        self.fluid.truncate(outer);
        result
    }

    pub(crate) fn add_property(&mut self, property: Property) {
        self.unit.properties.extend(self.is_certain().then_some(property));
    }

    /// Expands a keyword's transformer if that was deferred, and gives the keyword's meaning.
    pub(crate) fn force_keyword(&mut self, keyword: BindingId) -> Meaning {
        match self.meaning(keyword) {
            Meaning::Deferred(code, style, home) if keyword.unit == self.unit.id => {
                let Some(code) = self.force(code, keyword.is_global()) else { return Meaning::Unknown };
                let meaning = self.transformer(code, style, home);
                self.set_meaning(keyword, meaning.clone());
                meaning
            }
            meaning => meaning,
        }
    }

    /// The same for a further name of the keyword.
    pub(crate) fn shared_meaning(&mut self, keyword: BindingId) -> Meaning {
        let meaning = self.force_keyword(keyword);
        // A replay would copy the transformer, and the copy would not share its state.
        if matches!(meaning, Meaning::Transformer(_)) {
            self.reuse.spoil();
        }
        meaning
    }

    pub(crate) fn transformer(&self, code: Arc<Expr>, style: Style, home: Scope) -> Meaning {
        Meaning::Transformer(Arc::new(Transformer::new(code, style, self.scope_id(home))))
    }

    /// A macro's own name at the head of its pattern counts as a reference, so that a rename covers it.
    pub(crate) fn note_keyword_in_pattern(&mut self, spelt: &Syntax) {
        let Some(binding) = self.at.home.and_then(|home| self.resolve(spelt, home)) else { return };
        if self.unit.binding(binding).is_some_and(|it| it.kind == BindingKind::Macro) {
            self.without_using(binding, |this| this.refer(spelt, binding, Role::Read), |()| true);
        }
    }

    /// Has an identifier stand for `...` in a scope.
    pub(crate) fn set_ellipsis(&mut self, ellipsis: &Syntax, scope: Scope) {
        self.ellipses.push((scope, ellipsis.clone()));
    }

    /// Whether an identifier is the ellipsis of the patterns and templates in a scope.
    pub(super) fn means_ellipsis(&mut self, form: &Syntax, scope: Scope) -> bool {
        let marks = |it: &Syntax| it.as_identifier().map(Identifier::marks);
        self.steps += self.ellipses.len() as u64 / 16;
        match self
            .ellipses
            .iter()
            .rfind(|(outer, it)| marks(it) == marks(form) && self.unit.scopes.encloses(*outer, scope))
        {
            Some((_, ellipsis)) => ellipsis.binds_as(form),
            None => self.is_keyword(form, scope, "..."),
        }
    }
}
