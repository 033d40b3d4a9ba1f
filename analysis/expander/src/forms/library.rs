//! `library`, `define-library`, `top-level-program`, and what they export.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Use;
use super::import::number;
use super::include::Case;
use crate::builtins::Exports;
use crate::expander::{Body, BodyKind, Expander, Export};
use crate::fingerprint::{fingerprint, unordered};
use crate::hygiene::Identifier;
use crate::meaning::Meaning;
use crate::syntax::{Datum, Origin, Syntax};
use crate::{BindingId, BindingKind, Code, Diagnostic, Dialect, Library, Name, Role, Severity, Span};

/// What a library or module exports.
pub(super) struct Interface {
    pub(super) exports: Vec<(Identifier, BindingId)>,
    pub(super) open: bool,
}

impl Expander<'_> {
    pub(super) fn library(&mut self, it: Use<'_>) -> Option<()> {
        self.library_of(it, |this, forms, body| {
            let mut forms = forms;
            for word in ["export", "import"] {
                match forms {
                    [clause, rest @ ..] if clause.head().is_some_and(|head| head.is_spelt(word)) => {
                        this.declaration(clause, body, &mut Vec::new());
                        forms = rest;
                    }
                    _ => {
                        this.invalid_with(
                            it.form,
                            format!("this library lacks its `{word}` clause"),
                            Some("after its name come `(export ...)`, then `(import ...)`".into()),
                        );
                        this.unit.scopes.open(body.scope);
                        body.exports.push(Export::Unknown);
                    }
                }
            }
            this.scan_all(forms, body.scope, body);
        })
    }

    pub(super) fn define_library(&mut self, it: Use<'_>) -> Option<()> {
        self.library_of(it, |this, forms, body| {
            // An import counts for the whole library, wherever it stands.
            let mut later = Vec::new();
            forms.iter().for_each(|form| this.declaration(form, body, &mut later));
            for (form, at) in later {
                this.nested(|this| {
                    this.at = at;
                    this.library_part(&form, body);
                });
            }
        })
    }

    pub(super) fn program(&mut self, it: Use<'_>) {
        let mut body = Body::new(self.top_scope(BodyKind::Program), BodyKind::Program);
        self.region(self.at.site, body.scope);
        let (import, forms) = it.operands.split_at(it.operands.len().min(1));
        import.iter().for_each(|import| self.declaration(import, &mut body, &mut Vec::new()));
        self.scan_all(forms, body.scope, &mut body);
        let statements = self.complete(body);
        self.unit.core.statements.extend(statements);
    }

    pub(super) fn library_of(
        &mut self,
        it: Use<'_>,
        scan: impl FnOnce(&mut Self, &[Syntax], &mut Body),
    ) -> Option<()> {
        let (name, forms) = it.operands.split_first()?;
        if !self.is_certain() {
            return Some(());
        }
        let top = self.top_scope(BodyKind::Library);
        let mut body = Body::new(top, BodyKind::Library);
        self.region(self.at.site, top);
        scan(self, forms, &mut body);
        self.end_first_pass(&mut body);
        if self.dialect == Dialect::S7 && body.exports.is_empty() {
            self.export_all_definitions(&mut body);
        }
        // Where Chez Scheme's `export` is imported, code that was not expanded may have used it.
        if self.unit.scopes[top].open && self.unit.scopes.imported(top, &Name::new("export")).is_some() {
            body.exports.push(Export::Unknown);
        }
        let (exports, has_effects) =
            (std::mem::take(&mut body.exports), body.has_expression || body.has_unknown);
        let assignments = self.lints.assignments.len();
        let statements = self.complete(body);
        self.unit.core.statements.extend(statements);
        let interface = self.interface(exports);
        self.check_exported_assignments(&interface, assignments, top);
        self.add_library(name, self.at.site, interface, has_effects);
        Some(())
    }

    pub(super) fn add_library(&mut self, form: &Syntax, span: Span, interface: Interface, has_effects: bool) {
        let dotted = form
            .name()
            .filter(|_| self.dialect.is_foreign())
            .map(|name| (name.split('.').map(Name::new).collect(), None));
        let Some((name, version)) = dotted.or_else(|| library_name(form)) else {
            return self.invalid(form, "expected a library's name, such as `(my library)`");
        };
        let version: Box<[u64]> = version.map_or(&[][..], Syntax::items).iter().filter_map(number).collect();
        let exports: Exports =
            interface.exports.into_iter().map(|(outer, binding)| (outer.name, binding)).collect();
        let (open, name_span) = (interface.open, self.place_of(form));
        let fingerprint = fingerprint(&(&name, &version, unordered(&exports), open));
        self.unit.libraries.push(Library {
            name: name.into(),
            version,
            name_span,
            span,
            exports: Arc::new(exports),
            open,
            has_effects,
            fingerprint,
        });
    }

    /// Handles the declarations that shape the library, and leaves those with code for `later`.
    fn declaration(
        &mut self,
        form: &Syntax,
        body: &mut Body,
        later: &mut Vec<(Syntax, crate::expander::At)>,
    ) {
        self.nested(|this| {
            let (it, at) = (Use::unbound(form, body.scope), this.at);
            this.step_into(form, body.scope);
            let is_header = matches!(it.name(), "export" | "import");
            if is_header && form.origin() == Origin::Damaged {
                this.unit.scopes.open(body.scope);
                body.exports.push(Export::Unknown);
            }
            match it.name() {
                "export" => this.export(it.operands, body.scope, body),
                "import" => this.import(it.operands, body.scope, body),
                // Chibi's way to give a library a second name.
                "alias-for" => {
                    it.operands.iter().for_each(|set| this.export_import_set(set, body.scope, body))
                }
                "cond-expand" => {
                    let chosen = this.choose_clause(it, body);
                    chosen.iter().for_each(|form| this.declaration(form, body, later));
                }
                "include-library-declarations" => {
                    let found = this.include_each(it, Case::Kept, body, |this, forms, body| {
                        forms.iter().for_each(|form| this.declaration(form, body, later));
                    });
                    body.exports.extend((found != Some(true)).then_some(Export::Unknown));
                }
                _ => later.push((form.clone(), at)),
            }
        });
    }

    fn library_part(&mut self, form: &Syntax, body: &mut Body) {
        let it = Use::unbound(form, body.scope);
        if self.by_the_standard().is_none() && !matches!(it.name(), "begin" | "include" | "include-ci") {
            return self.scan_all(std::slice::from_ref(form), body.scope, body);
        }
        self.step_into(form, body.scope);
        let is_known = match it.name() {
            "begin" => return self.scan_all(it.operands, body.scope, body),
            "include" => self.include(it, Case::Kept, body),
            "include-ci" => self.include(it, Case::Folded, body),
            name if name.starts_with("define")
                || form
                    .head()
                    .and_then(|head| self.resolve(head, body.scope))
                    .is_some_and(|it| !self.is_unknown(it)) =>
            {
                let help = "put it inside `(begin ...)`";
                let diagnostic =
                    Diagnostic::new(Code::InvalidSyntax, self.at.site, "code is not a library declaration");
                self.report(diagnostic.with_help(help).at_most(Severity::Warning));
                return self.scan_all(std::slice::from_ref(form), body.scope, body);
            }
            // An implementation's own declaration, such as Chibi's `include-shared`, may bind anything.
            _ if form.head().is_some() => {
                self.guess_later(it.operands, body.scope, body);
                body.exports.extend(body.exports.is_empty().then_some(Export::Unknown));
                return self.note_unknown_statement(body);
            }
            _ => None,
        };
        if is_known.is_none() {
            self.nonstandard(
                form,
                "expected a library declaration, such as `(begin ...)` or `(include \"path\")`",
            );
        }
    }

    pub(super) fn export(&mut self, specs: &[Syntax], scope: u32, body: &mut Body) {
        for spec in specs {
            let written = |inner: &Syntax, outer: Option<&Syntax>, at| Export::Written {
                inner: inner.clone(),
                outer: outer.cloned(),
                scope,
                at,
            };
            match (spec.items(), spec.as_list().and_then(|list| list.tail())) {
                ([], _) if spec.name().is_some() => body.exports.push(written(spec, None, self.at)),
                ([inner], Some(outer)) if self.dialect.is_foreign() => {
                    body.exports.push(written(inner, Some(outer), self.at))
                }
                ([word, inner, outer], _)
                    if word.is_spelt("rename") && inner.name().is_some() && !self.dialect.is_strict() =>
                {
                    body.exports.push(written(inner, Some(outer), self.at));
                }
                ([word, pairs @ ..], _) if word.is_spelt("rename") => {
                    let renamed = self.pairs(pairs, "a renaming such as `(inner outer)`", scope);
                    body.exports.extend((renamed.len() < pairs.len()).then_some(Export::Unknown));
                    body.exports.extend(
                        renamed.into_iter().map(|(inner, outer)| written(inner, Some(outer), self.at)),
                    );
                }
                ([word, sets @ ..], _) if word.is_spelt("import") && self.is_certain() => {
                    sets.iter().for_each(|set| self.export_import_set(set, scope, body));
                }
                // A macro, with the names that its expansions use.
                ([keyword, hidden @ ..], _) if body.kind == BodyKind::Module || self.dialect.is_foreign() => {
                    body.exports.push(written(keyword, None, self.at));
                    self.mention_in_turn(hidden, scope, body);
                }
                _ => self.invalid(spec, "expected a name to export, or `(rename ...)`"),
            }
        }
    }

    fn export_import_set(&mut self, set: &Syntax, scope: u32, body: &mut Body) {
        let imported = self.import_set(set, scope);
        body.exports
            .extend(imported.set.iter().map(|(name, binding)| Export::Imported(name.clone(), binding)));
        body.exports.extend(imported.open.map(|_| Export::Unknown));
    }

    pub(super) fn export_all_definitions(&self, body: &mut Body) {
        let own = self
            .unit
            .scopes
            .visible(body.scope, |_| true)
            .into_iter()
            .filter(|(.., distance)| *distance == 0);
        body.exports.extend(own.map(|(name, binding, _)| Export::Imported(name, binding)));
    }

    pub(super) fn indirect_export(&mut self, it: Use<'_>, body: &mut Body) {
        self.mention_in_turn(it.operands, it.scope, body);
    }

    fn mention_in_turn(&mut self, names: &[Syntax], scope: u32, body: &mut Body) {
        let names = names.to_vec();
        self.add_aside(body, move |this| {
            for name in &names {
                this.mention(name, scope, Role::Export);
            }
        });
    }

    /// Resolves the exports, once all definitions are known.
    pub(super) fn interface(&mut self, exports: Vec<Export>) -> Interface {
        let mut interface = Interface { exports: Vec::with_capacity(exports.len()), open: false };
        let mut seen = rustc_hash::FxHashMap::default();
        for export in exports {
            match export {
                Export::Unknown => interface.open = true,
                Export::Imported(name, binding) => interface.exports.push((Identifier::plain(name), binding)),
                Export::Written { inner, outer, scope, at } => self.nested(|this| {
                    this.at = at;
                    let shown = outer.as_ref().unwrap_or(&inner);
                    let (Some(binding), Some(name)) = (this.exported(&inner, scope), shown.as_identifier())
                    else {
                        return this.invalid(shown, "a name is expected here");
                    };
                    outer.iter().for_each(|outer| this.refer(outer, binding, Role::Alias));
                    if seen.insert(name.key(), binding).is_some_and(|other| {
                        other != binding && !this.is_unknown(other) && !this.is_unknown(binding)
                    }) {
                        let message = format!("`{}` is exported twice, with different meanings", name.name);
                        let diagnostic =
                            Diagnostic::new(Code::DuplicateIdentifier, this.place_of(shown), message)
                                .with_help("rename or remove one of them");
                        this.report(diagnostic.at_most(this.by_the_standard().unwrap_or(Severity::Warning)));
                    }
                    interface.exports.push((name.clone(), binding));
                }),
            }
        }
        interface
    }

    fn exported(&mut self, form: &Syntax, scope: u32) -> Option<BindingId> {
        let identifier = form.as_identifier()?;
        if let Some(binding) = self.mention(form, scope, Role::Export) {
            return Some(binding);
        }
        let name = &identifier.name;
        if !self.may_be_bound(identifier, self.scope_id(scope)) && !self.lints.may_have_definitions(scope) {
            let diagnostic = Diagnostic::new(
                Code::UndefinedExport,
                self.place_of(form),
                format!("`{name}` is exported, but neither defined nor imported"),
            );
            let severity = if self.by_the_standard().is_some() { Severity::Error } else { Severity::Warning };
            self.report(
                diagnostic
                    .about(name)
                    .with_help("define it, or remove it from the exports")
                    .at_most(severity),
            );
        }
        Some(self.add_binding(name.clone(), 0, scope, BindingKind::Unknown, Meaning::Unknown))
    }

    /// Looks at the assignments from index `first` on.
    fn check_exported_assignments(&mut self, interface: &Interface, first: usize, top: u32) {
        if !self.dialect.is_strict() || self.lints.assignments.len() == first {
            return;
        }
        let exported: FxHashSet<BindingId> = interface.exports.iter().map(|(_, binding)| *binding).collect();
        for (variable, span) in self.lints.assignments.split_off(first) {
            if let Some(binding) = self
                .unit
                .binding(variable)
                .filter(|it| exported.contains(&variable) && self.unit.scopes[it.scope].top == top)
            {
                let name = binding.name.clone();
                let diagnostic = Diagnostic::new(
                    Code::ImmutableAssignment,
                    span,
                    format!("`{name}` is exported, so it cannot be assigned"),
                );
                self.report(
                    diagnostic.about(&name).with_help("export a procedure that gives its value instead"),
                );
            }
        }
    }
}

/// The parts of a library's name or of a reference to one, and its version.
pub(super) fn library_name(form: &Syntax) -> Option<(Vec<Name>, Option<&Syntax>)> {
    let (parts, version) = match form.as_proper()? {
        [parts @ .., version] if version.as_list().is_some() => (parts, Some(version)),
        parts => (parts, None),
    };
    let part = |part: &Syntax| match part.datum() {
        Datum::Identifier(identifier) => Some(identifier.name.clone()),
        Datum::Number(spelling) => Some(spelling.clone()),
        _ => None,
    };
    Some((parts.iter().map(part).collect::<Option<Vec<Name>>>().filter(|parts| !parts.is_empty())?, version))
}
