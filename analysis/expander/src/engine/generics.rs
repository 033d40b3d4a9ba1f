//! Generic procedures, which forms all over a program give methods.

use scheme_document::Node;

use super::{Body, BodyKind, Expander, Export};
use crate::model::*;

/// What a form does with a name that means a procedure other than a generic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnProcedure {
    /// It adds a method to that procedure, wherever it is defined.
    Extend,
    /// It defines a generic in this module, which falls back on that procedure.
    Wrap,
}

impl Expander<'_> {
    /// Defines a variable as code does that adds it to the module when it runs: at the top level, and unhygienically.
    pub(crate) fn define_in_module(
        &mut self,
        name: &Syntax,
        body: &mut Body,
        kind: BindingKind,
    ) -> BindingId {
        let top = self.unit.scopes[body.scope].top;
        let variable = match self.is_certain() {
            true if body.scope == top => self.define(&unmarked(name), body, kind),
            true => self.define(&unmarked(name), &mut Body::new(top, BodyKind::Loose), kind),
            false => self.define(name, body, kind),
        };
        self.set_meaning(variable, Meaning::Variable(None))
    }

    /// The generic that a name means, which is defined here if there is none.
    pub(crate) fn ensure_generic(
        &mut self,
        name: &Syntax,
        scope: Scope,
        body: &mut Body,
        on_procedure: OnProcedure,
    ) -> BindingId {
        self.reuse.spoil();
        let top = self.unit.scopes[scope].top;
        let known = self.resolve(name, scope).or_else(|| self.resolve(&unmarked(name), top));
        // Exporting a name makes the module a variable for it, which hides the imported one.
        let is_exported = known.is_some() && body.exports.iter().any(|it| {
            matches!(it, Export::Written { inner, .. } if inner.binds_as(name) && !self.is_reexport(inner))
        });
        let is_extensible = |id: &BindingId| match self.meaning(*id) {
            Meaning::Variable(_) if id.unit == self.unit.id => true,
            Meaning::Variable(_) if is_exported => false,
            Meaning::Variable(arity) => {
                let is_core = || self.unit.scopes.in_base(top, name.name()?);
                on_procedure == OnProcedure::Extend || (arity.is_none() && is_core() != Some(*id))
            }
            meaning => matches!(meaning, Meaning::Unknown | Meaning::Forward(_)),
        };
        if let Some(generic) = known.filter(is_extensible) {
            self.refer(name, generic, Role::Read);
            if self.is_certain() {
                self.mark_assigned(generic);
            }
            return generic;
        }
        let generic = self.define_in_module(name, body, BindingKind::Procedure);
        self.add_item(body, Some(Formals::one(generic)), |this| this.unknown("a generic procedure"));
        generic
    }

    /// Whether an exported name is listed after `#:re-export` or in a `re-export` form, or one of their relatives.
    fn is_reexport(&self, name: &Syntax) -> bool {
        let Some(source) = self.sources.get(&name.span().source) else { return true };
        let mut lists = source.tree.node_at(name.span().range.start()).ancestors().take(3);
        let is_marker = |it: Node| it.text().trim_start_matches(['#', ':']).starts_with("re-export");
        lists.any(|list| list.previous_sibling().into_iter().chain(list.children().next()).any(is_marker))
    }

    /// Notes that the form at hand gives a generic a method, whose parameters are shown as given.
    pub(crate) fn add_method(
        &mut self,
        generic: BindingId,
        name: &Syntax,
        parameters: String,
        is_setter: bool,
    ) {
        if self.is_certain() {
            let (span, form) = (self.place_of(name), self.at.site);
            self.unit.methods.push(Method { generic, span, form, parameters, is_setter });
        }
    }

    /// A method of a primitive holds in the whole program, so the importers learn of it too.
    pub(super) fn settle_extensions(&mut self) {
        let own = self.unit.methods.iter().map(|it| it.generic).filter(|it| it.unit().is_none());
        self.unit.extended = own.chain(self.others.extended_builtins()).collect();
        self.unit.extended.sort_unstable();
        self.unit.extended.dedup();
    }
}

fn unmarked(name: &Syntax) -> Syntax {
    name.map_identifiers(None, &mut |it| it.with_context(None))
}
