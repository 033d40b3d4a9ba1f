//! Makes bindings, finds them, and records the references to them.

use std::sync::Arc;

use super::Expander;
use crate::model::*;

impl Expander<'_> {
    /// What an identifier means in a scope. `None` also for anything that is not an identifier.
    pub(crate) fn resolve(&mut self, form: &Syntax, scope: Scope) -> Option<BindingId> {
        self.resolve_in(form.as_identifier()?, self.scope_id(scope))
    }

    pub(crate) fn resolve_in(&mut self, identifier: &Identifier, mut scope: ScopeId) -> Option<BindingId> {
        let mut context = identifier.context.as_ref();
        let mut too_early = None;
        loop {
            let marks = marks_of(context);
            let found = self.lookup(scope, &identifier.name, marks);
            let captures = context.and_then(|context| context.captured_from).is_none_or(|from| {
                let entry = self.unit.scopes.find(scope.index, Key::new(&identifier.name, marks));
                from.unit == self.unit.id
                    && scope.unit == from.unit
                    && entry.is_some_and(|it| it.scope >= from.index)
            });
            match found {
                Some(_) if captures => return found,
                _ => too_early = too_early.or(found),
            }
            let Some(newest) = context else { return too_early };
            (scope, context) = (newest.scope, newest.parent.as_ref());
        }
    }

    pub(super) fn lookup(&mut self, scope: ScopeId, name: &Name, marks: u64) -> Option<BindingId> {
        if scope.unit != self.unit.id {
            return self.others.lookup(&self.unit, scope, name, marks);
        }
        let found = self.unit.scopes.find(scope.index, Key::new(name, marks));
        if marks == 0 && self.unit.scopes.hides(scope.index, found.map(|entry| entry.scope)) {
            return None;
        }
        let binder = found.map_or(Scope::FILE, |it| it.scope);
        let found = match found {
            Some(entry) if !entry.binding.is_global() || !self.reuse.is_taping() => {
                return Some(entry.binding);
            }
            Some(entry) if !self.unit.scopes[entry.scope].global => return Some(entry.binding),
            Some(entry) => Some(entry.binding),
            // No record needs this: only the form that made a mark, or an anchor of it, can bind a name with that.
            None if marks != 0 => return None,
            None => self.unit.scopes.outer(scope.index, name, |top| self.notes.use_import(top, name)),
        };
        self.note_lookup_answer([scope.index, binder], name, marks, found);
        found
    }

    pub(super) fn may_be_bound(&mut self, identifier: &Identifier, scope: ScopeId) -> bool {
        let scopes = identifier.contexts().map(|it| it.scope).chain([scope]);
        for own in scopes.filter(|it| it.unit == self.unit.id && self.reuse.is_taping()).collect::<Vec<_>>() {
            let (around, name) = (self.global_around(own.index), &identifier.name);
            self.reuse.note(Fact::MayBind(around, name.clone(), self.unit.scopes.may_bind(around, name)));
        }
        self.others.may_be_bound(&self.unit, identifier, scope)
    }

    pub(super) fn read(&mut self, id: UnitId, read: impl FnOnce() -> Read) -> Option<&Unit> {
        self.others.read(&self.unit, id, read)
    }

    pub(super) fn binding(&mut self, id: BindingId) -> Option<&Binding> {
        self.note_meaning(id);
        self.read(id.unit, || Read::Meaning(id))?.binding(id)
    }

    pub(crate) fn meaning(&mut self, id: BindingId) -> Meaning {
        let id = self
            .fluid
            .iter()
            .rfind(|(keyword, _)| *keyword == id)
            .map_or(id, |(_, replacement)| *replacement);
        self.note_meaning(id);
        self.others.meaning(&self.unit, id)
    }

    pub(crate) fn set_meaning(&mut self, id: BindingId, meaning: Meaning) -> BindingId {
        self.unit.binding_mut(id).into_iter().for_each(|binding| binding.meaning = meaning.clone());
        self.reuse.note_touched(id);
        id
    }

    pub(crate) fn is_unknown(&mut self, id: BindingId) -> bool {
        matches!(self.meaning(id), Meaning::Unknown | Meaning::Forward(_))
    }

    /// The name of the built-in keyword that an identifier means, under whatever spelling. One that has
    /// no known binding stands for itself.
    pub(crate) fn keyword_name<'f>(&mut self, form: &'f Syntax, scope: Scope) -> Option<&'f Name> {
        let spelling = form.name()?;
        match self.resolve(form, scope) {
            None => Some(spelling),
            Some(binding) => match Builtin::of(binding) {
                Some(builtin) => Some(builtin.name()),
                // A library may well define the auxiliary keywords for itself.
                None if binding.is_global() && self.profile.auxiliaries_by_spelling => Some(spelling),
                None => self.is_unknown(binding).then_some(spelling),
            },
        }
    }

    fn may_be_the_same(&mut self, bound: BindingId, unbound: &Identifier, scope: ScopeId) -> bool {
        bound.is_global()
            && (self.profile.auxiliaries_by_spelling
                || self.is_unknown(bound)
                || self.may_be_bound(unbound, scope))
    }

    fn note_comparison(&mut self, form: &Syntax, binding: BindingId) {
        if matches!(self.meaning(binding), Meaning::Variable(_) | Meaning::Pattern(_)) {
            self.mark_used(binding);
        } else {
            self.refer_weakly(form, binding, Role::Read);
        }
    }

    /// Records a reference that the core tree does not show. A real binder or use of the identifier outranks it, since
    /// a macro may look at an identifier that it then binds.
    pub(super) fn refer_weakly(&mut self, form: &Syntax, binding: BindingId, role: Role) {
        self.nested(|this| {
            this.at.evidence = this.at.evidence.max(Evidence::Template);
            this.refer(form, binding, role);
        });
    }

    /// Records a reference if the identifier has a binding. No harm if it has none.
    pub(crate) fn mention(&mut self, form: &Syntax, scope: Scope, role: Role) -> Option<BindingId> {
        let binding = self.resolve(form, scope)?;
        self.refer(form, binding, role);
        Some(binding)
    }

    /// Records a reference, or that the identifier is unbound.
    pub(crate) fn require(&mut self, form: &Syntax, scope: Scope, role: Role) -> Option<BindingId> {
        let binding = self.mention(form, scope, role);
        if binding.is_none() {
            self.note_unbound(form, scope, role);
        }
        binding
    }

    pub(crate) fn refer(&mut self, form: &Syntax, binding: BindingId, role: Role) {
        if role != Role::Definition {
            self.mark_used(binding);
        }
        if let Some(trace) = &mut self.trace {
            trace.note_binding(form, Some(binding), self.at.evidence);
        }
        self.note_computed(form, binding);
        let span = form.span();
        let is_spelt_there = form.as_identifier().is_some_and(|it| it.made.is_none())
            && !span.range.is_empty()
            && span.source != SourceId::DECLARATIONS;
        // Another unit has resolved its templates' free names itself.
        if is_spelt_there && (self.is_own(span) || (binding.unit == self.unit.id && self.is_certain())) {
            self.unit.places.references.push(Reference { span, binding, role, evidence: self.at.evidence });
        }
    }

    pub(crate) fn mark_used(&mut self, id: BindingId) {
        if let Some(binding) = self.unit.binding_mut(id) {
            binding.used = true;
            if !id.is_hashed() {
                self.note_local_touched(id);
            } else if self.reuse.is_taping() {
                self.reuse.note(Fact::Used(id));
            }
        }
    }

    /// Binds an identifier in a scope that must not bind it already.
    pub(crate) fn bind(&mut self, form: &Syntax, scope: Scope, kind: BindingKind) -> BindingId {
        let binding = self.binding_for(form, scope, kind);
        if binding.is_global() && kind == BindingKind::Macro && self.reuse.has_made(scope) {
            self.reuse.note_action(|| Action::Bind(form.clone(), scope, self.at.site, binding));
        } else if binding.is_global() {
            self.reuse.spoil();
        }
        let Some(identifier) = form.as_identifier() else {
            self.invalid(form, "a name is expected here");
            return binding;
        };
        let name = &identifier.name;
        let stands_for_names = !self.is_certain() && name.as_str() == "...";
        if !stands_for_names && self.unit.scopes.bind(scope, identifier.key(), name, binding).is_some() {
            let message = format!("`{name}` is bound twice in this form");
            self.reject(
                Code::DuplicateIdentifier,
                form,
                message,
                "rename or remove one of them",
                Severity::Error,
            );
        }
        binding
    }

    /// Makes a binding for a binder, without entering it in the scope.
    pub(crate) fn declare(&mut self, form: &Syntax, scope: Scope, kind: BindingKind) -> BindingId {
        let id = self.binding_for(form, scope, kind);
        if id.is_global() {
            self.reuse.note_declared(scope, || Action::Declare(form.clone(), kind, self.at.site, id));
        }
        id
    }

    pub(super) fn binding_for(&mut self, form: &Syntax, scope: Scope, kind: BindingKind) -> BindingId {
        let identifier = form.as_identifier();
        let name = identifier.map_or_else(|| self.names.get("_"), |identifier| identifier.name.clone());
        let id = self.add_binding(name, identifier.map_or(0, Identifier::marks), scope, kind);
        let (site, written) = (self.at.site, form.is_written() && !self.is_previewing());
        if let Some(binding) = self.unit.binding_mut(id) {
            binding.span = Some(form.span()).filter(|it| it.source != SourceId::DECLARATIONS);
            binding.form = Some(site);
            binding.made = identifier.and_then(|identifier| identifier.made.clone());
            binding.written = written;
        }
        if self.is_certain() || !form.is_spelt("...") {
            self.refer(form, id, Role::Definition);
        }
        id
    }

    /// A binding with no place. It means a variable if its kind is one, and is unknown until it gets another meaning.
    pub(crate) fn add_binding(
        &mut self,
        name: Name,
        marks: u64,
        scope: Scope,
        kind: BindingKind,
    ) -> BindingId {
        let hash = mix(Key::new(&name, marks).0, scope.0.into());
        let binding = Binding::new(name, kind, scope);
        if !self.unit.scopes[scope].global {
            let id = BindingId { unit: self.unit.id, slot: self.unit.locals.push(binding) };
            self.notes.transformer_locals.extend(self.at.is_meta.then_some(id));
            return id;
        }
        self.unit.add_global(binding, hash)
    }

    /// Gives a binding a further name in a scope.
    pub(crate) fn bind_as(&mut self, name: &Identifier, scope: Scope, binding: BindingId) {
        self.unit.scopes.bind(scope, name.key(), &name.name, binding);
    }

    /// Runs `work`, whose references to a binding of this unit do not count as uses if `is_exempt` holds of its result.
    pub(crate) fn without_using<T>(
        &mut self,
        id: BindingId,
        work: impl FnOnce(&mut Self) -> T,
        is_exempt: impl FnOnce(&T) -> bool,
    ) -> T {
        let (was_used, facts) = (self.unit.binding(id).is_some_and(|it| it.used), self.reuse.fact_count());
        let result = work(self);
        if let Some(binding) = self.unit.binding_mut(id).filter(|_| is_exempt(&result)) {
            binding.used = was_used;
            self.reuse.forget_use(id, facts);
        }
        result
    }

    /// A variable that no identifier names.
    pub(crate) fn temporary(&mut self, scope: Scope) -> BindingId {
        let (name, scope) = (self.names.get("temporary"), self.local_scope(scope));
        self.add_binding(name, 0, scope, BindingKind::Variable)
    }

    /// An identifier that no other is spelt like.
    pub(crate) fn generated_name(&mut self, stem: &str) -> Syntax {
        let name = Name::new(&format!("{stem} {:x}", self.fresh_mark().0));
        Syntax::built(
            Datum::Identifier(Identifier { name, context: None, made: Some(Arc::default()) }),
            self.at.site,
        )
    }

    /// The kernel's procedure of this name.
    pub(crate) fn primitive(&mut self, name: &str) -> Option<BindingId> {
        kernel()?.get(&self.names.get(name)).copied()
    }

    /// An identifier spelt as `pieces` joined, each a text or an identifier, in the context of the first
    /// identifier. It is placed at the last.
    pub(crate) fn made_name(&mut self, pieces: &[Result<&Syntax, &str>]) -> Syntax {
        let (mut spelling, mut parts) = (String::new(), Vec::new());
        let (mut context, mut span) = (None, self.at.site);
        for piece in pieces {
            let start = spelling.len();
            match piece.map(|form| (form, form.as_identifier())) {
                // Chez Scheme builds on a gensym's pretty name.
                Ok((form, Some(identifier))) if gensym_names(&identifier.name).is_some() => {
                    spelling.extend(gensym_names(&identifier.name).map(|(pretty, _)| pretty));
                    context.get_or_insert(identifier.context.clone());
                    span = form.span();
                }
                Ok((form, Some(identifier))) => {
                    spelling.push_str(&identifier.name);
                    let whole = [NamePart { written: form.span(), bytes: 0..identifier.name.len() }];
                    let own = identifier.made.as_deref().map_or(&whole[..], Vec::as_slice);
                    let shifted = |part: &NamePart| NamePart {
                        bytes: start + part.bytes.start..start + part.bytes.end,
                        ..*part
                    };
                    parts.extend(own.iter().map(shifted));
                    context.get_or_insert(identifier.context.clone());
                    span = form.span();
                }
                Ok(_) => {}
                Err(text) => spelling.push_str(text),
            }
        }
        let name = self.names.get(&spelling);
        Syntax::built(
            Datum::Identifier(Identifier { name, context: context.flatten(), made: Some(Arc::new(parts)) }),
            span,
        )
    }

    /// `free-identifier=?`
    pub(crate) fn same_binding(&mut self, a: (&Syntax, ScopeId), b: (&Syntax, ScopeId)) -> bool {
        let (Some(first), Some(second)) = (a.0.as_identifier(), b.0.as_identifier()) else { return false };
        match (self.resolve_in(first, a.1), self.resolve_in(second, b.1)) {
            (Some(x), Some(y)) if x == y => {
                self.note_comparison(a.0, x);
                self.note_comparison(b.0, x);
                true
            }
            (Some(x), Some(y)) if [x.unit, y.unit] == [UnitId::BUILTIN; 2] => {
                Builtin::of(x).map(Builtin::name) == Builtin::of(y).map(Builtin::name)
            }
            // What is asked below is recorded, and would tie the form to whether its scope is open.
            _ if first.name != second.name => false,
            (Some(x), Some(y)) => [x, y].into_iter().any(|it| it.unit.is_outline() || self.is_unknown(it)),
            (None, None) => true,
            (Some(bound), None) => self.may_be_the_same(bound, second, b.1),
            (None, Some(bound)) => self.may_be_the_same(bound, first, a.1),
        }
    }

    /// Whether an identifier means an auxiliary keyword, such as `else`. If so, it is a reference to it.
    pub(crate) fn is_keyword(&mut self, form: &Syntax, scope: Scope, keyword: &str) -> bool {
        let is_it = self.keyword_name(form, scope).is_some_and(|name| name.as_str() == keyword);
        // Where these are not imported, they are pattern variables.
        if is_it
            && !self.profile.auxiliaries_by_spelling
            && matches!(keyword, "..." | "_")
            && self.resolve(form, scope).is_none()
        {
            return form.as_identifier().is_some_and(|it| self.may_be_bound(it, self.scope_id(scope)));
        }
        if is_it && !self.profile.auxiliaries_by_spelling && matches!(keyword, "else" | "=>") {
            self.require(form, scope, Role::Read);
        } else if is_it {
            self.mention(form, scope, Role::Read);
        }
        is_it
    }
}
