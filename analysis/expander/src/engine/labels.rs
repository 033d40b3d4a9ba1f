//! Gives a binding to a name that a macro use lists for the macro that it defines to match, such as a field's.

use super::Expander;
use crate::model::*;

impl Expander<'_> {
    pub(super) fn matches_label(&mut self, form: (&Syntax, ScopeId), label: (&Syntax, ScopeId)) -> bool {
        let is_same = self.same_binding(form, label);
        if is_same {
            self.note_label(form.0, form.1, label.0);
        }
        is_same
    }

    /// An identifier that is bound keeps its meaning.
    fn note_label(&mut self, form: &Syntax, scope: ScopeId, label: &Syntax) {
        let Some(identifier) = form.as_identifier() else { return };
        if !self.is_certain() || self.resolve_in(identifier, scope).is_some() {
            return;
        }
        let id = self.notes.labels.get(&label.span()).copied().unwrap_or_else(|| {
            let scope = self.local_scope(Scope::FILE);
            let id = self.add_binding(identifier.name.clone(), 0, scope, BindingKind::Field);
            self.unit.binding_mut(id).into_iter().for_each(|it| it.span = Some(label.span()));
            self.notes.labels.insert(label.span(), id);
            self.refer_weakly(label, id, Role::Definition);
            id
        });
        self.refer_weakly(form, id, Role::Read);
    }
}
