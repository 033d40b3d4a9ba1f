//! Gives a binding to a name that a macro use lists for the macro that it defines to match, such as a field's.

use super::Expander;
use crate::model::*;

impl Expander<'_> {
    pub(super) fn matches_label(&mut self, form: (&Syntax, ScopeId), label: (&Syntax, ScopeId)) -> bool {
        let is_same = self.same_binding(form, label);
        if is_same {
            self.note_label(form.0, form.1, label);
        }
        is_same
    }

    /// An identifier that is bound keeps its meaning.
    fn note_label(&mut self, form: &Syntax, scope: ScopeId, (label, home): (&Syntax, ScopeId)) {
        let is_free =
            self.is_certain() && form.as_identifier().is_some_and(|it| self.resolve_in(it, scope).is_none());
        let Some(id) = is_free.then(|| self.label_binding(label, home)).flatten() else { return };
        // The binder of one of the unit's own is a reference, which only the first form to match it makes.
        if self.is_own(label.span()) {
            self.reuse.spoil();
        } else if self.reuse.is_taping() {
            self.reuse.note(Fact::Label(label.clone(), home, id));
        }
        self.refer_weakly(form, id, Role::Read);
    }

    /// The one binding of a label of the macro that is defined in `home`.
    pub(super) fn label_binding(&mut self, label: &Syntax, home: ScopeId) -> Option<BindingId> {
        if let Some(known) = self.notes.labels.get(&label.span()) {
            return Some(*known);
        }
        let identifier = label.as_identifier()?;
        let binding = Binding::new(identifier.name.clone(), BindingKind::Field, Scope::FILE);
        let id = self
            .unit
            .add_label(Binding { span: Some(label.span()), ..binding }, fingerprint(&(identifier, home)));
        self.notes.labels.insert(label.span(), id);
        self.refer_weakly(label, id, Role::Definition);
        Some(id)
    }
}
