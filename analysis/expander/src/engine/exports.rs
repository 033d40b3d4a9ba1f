//! Works out what a library or module exports.

use std::sync::Arc;

use scheme_library_index::{ExportSpec, LibraryName};

use super::{At, Body, BodyKind, Expander, Use};
use crate::model::*;

pub(crate) enum Export {
    /// An identifier in its scope, and the name that `rename` gives it.
    Written {
        inner: Syntax,
        outer: Option<Syntax>,
        scope: Scope,
        at: At,
    },
    Imported(Name, BindingId),
    /// Names that are not known.
    Unknown,
}

/// What is known of a library beside its name and its exports.
pub(super) struct Extent {
    pub(super) span: Span,
    pub(super) top: Scope,
    pub(super) has_effects: bool,
    pub(super) replacing: Box<[BindingId]>,
}

impl Expander<'_> {
    /// Expands the library whose name is the first operand. `scan` makes the first pass over the other operands.
    pub(crate) fn library_of(
        &mut self,
        it: Use,
        scan: impl FnOnce(&mut Self, &[Syntax], &mut Body),
    ) -> Option<()> {
        let (name, forms) = it.operands.split_first()?;
        if !self.is_certain() {
            return Some(());
        }
        let mut body = self.top_body(BodyKind::Library);
        let top = body.scope;
        scan(self, forms, &mut body);
        self.end_first_pass(&mut body);
        if body.exports_all || (self.profile.exports_by_default && body.exports.is_empty()) {
            self.export_all_definitions(&mut body);
        }
        // Where Chez Scheme's `export` is imported, code that was not expanded may have used it.
        if self.unit.scopes[top].open && self.unit.scopes.imported(top, &Name::new("export")).is_some() {
            body.exports.push(Export::Unknown);
        }
        let (exports, has_effects) = (
            std::mem::take(&mut body.exports),
            body.has_expression || body.has_unknown || body.module.imports_effects,
        );
        let assignments = self.notes.assignments.len();
        self.complete_top(body);
        let interface = self.interface(exports);
        self.check_exported_assignments(&interface, assignments, top);
        self.add_library(
            name,
            Extent { span: self.at.site, top, has_effects, replacing: Box::default() },
            interface,
        );
        Some(())
    }

    pub(super) fn add_library(&mut self, form: &Syntax, extent: Extent, interface: Module) {
        let Extent { span, top, has_effects, replacing } = extent;
        let Some(name) = LibraryName::read_dotted(form)
            .filter(|_| form.name().is_none() || self.profile.dotted_library_names)
        else {
            return self.invalid(form, "expected a library's name, such as `(my library)`");
        };
        let (name, version) = (name_parts(&name), form.items().last().map_or(&[][..], Syntax::items));
        let version: Box<[u64]> = version.iter().filter_map(Syntax::as_count).collect();
        let exports: Exports =
            interface.exports.into_iter().map(|(outer, binding)| (outer.name, binding)).collect();
        let (open, name_span) = (interface.open, self.place_of(form));
        let effects = has_effects && self.profile.eager_imports;
        let terms = exports.iter().map(|(name, binding)| Library::term(top, name, *binding));
        let fingerprint =
            terms.fold(fingerprint(&(&name, &version, open, top, &replacing, effects)), u64::wrapping_add);
        let (name, exports) = (name.into(), Arc::new(exports));
        let library = Library {
            name,
            version,
            name_span,
            span,
            exports,
            replacing,
            top: Some(top),
            open,
            has_effects,
            fingerprint,
        };
        self.unit.libraries.push(library);
    }

    pub(crate) fn export<'s>(
        &mut self,
        specs: impl IntoIterator<Item = &'s Syntax>,
        scope: Scope,
        body: &mut Body,
    ) {
        for spec in specs {
            let written = |inner: &Syntax, outer: Option<&Syntax>, at| Export::Written {
                inner: inner.clone(),
                outer: outer.cloned(),
                scope,
                at,
            };
            match ExportSpec::read(spec) {
                Some(ExportSpec::Name(name)) => body.exports.push(written(name, None, self.at)),
                Some(ExportSpec::Pair(inner, outer)) if self.profile.list_exports => {
                    body.exports.push(written(inner, Some(outer), self.at))
                }
                Some(ExportSpec::Rename(inner, outer)) if self.profile.flat_export_renames => {
                    body.exports.push(written(inner, Some(outer), self.at))
                }
                Some(ExportSpec::Rename(..) | ExportSpec::Renames(_)) => {
                    let pairs = &spec.items()[1..];
                    let renamed = self.pairs(pairs, "a renaming such as `(inner outer)`", scope);
                    body.exports.extend((renamed.len() < pairs.len()).then_some(Export::Unknown));
                    body.exports.extend(
                        renamed.into_iter().map(|(inner, outer)| written(inner, Some(outer), self.at)),
                    );
                }
                Some(ExportSpec::Import(sets)) if self.is_certain() => {
                    sets.iter().for_each(|set| self.export_import_set(set, scope, body))
                }
                Some(ExportSpec::Macro(keyword, helpers))
                    if body.kind == BodyKind::Module || self.profile.list_exports =>
                {
                    body.exports.push(written(keyword, None, self.at));
                    self.mention_in_turn(helpers.into_iter().cloned().collect(), scope, body);
                }
                _ => self.invalid(spec, "expected a name to export, or `(rename ...)`"),
            }
        }
    }

    pub(crate) fn export_import_set(&mut self, set: &Syntax, scope: Scope, body: &mut Body) {
        let imported = self.import_set(set, scope);
        body.exports
            .extend(imported.set.iter().map(|(name, binding)| Export::Imported(name.clone(), binding)));
        body.exports.extend(imported.open.map(|_| Export::Unknown));
    }

    pub(crate) fn export_all_definitions(&self, body: &mut Body) {
        self.unit.want_all();
        let own = self
            .unit
            .scopes
            .visible(body.scope, &|_| true)
            .into_iter()
            .filter(|(.., distance)| *distance == 0);
        body.exports.extend(own.map(|(name, binding, _)| Export::Imported(name, binding)));
    }

    /// Records references to names that are exported along with a macro, once all definitions are known.
    pub(crate) fn mention_in_turn(&mut self, names: Vec<Syntax>, scope: Scope, body: &mut Body) {
        self.add_aside(body, move |this| {
            for name in &names {
                this.mention(name, scope, Role::Export);
            }
        });
    }

    /// Resolves the exports, once all definitions are known.
    pub(crate) fn interface(&mut self, exports: Vec<Export>) -> Module {
        let mut interface = Module { name: None, exports: Vec::with_capacity(exports.len()), open: false };
        let mut seen = rustc_hash::FxHashMap::default();
        for export in exports {
            match export {
                Export::Unknown => interface.open = true,
                Export::Imported(name, binding) => interface.exports.push((Identifier::plain(name), binding)),
                Export::Written { inner, outer, scope, at } => self.back_at(at, |this| {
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

    fn exported(&mut self, form: &Syntax, scope: Scope) -> Option<BindingId> {
        let identifier = form.as_identifier()?;
        if let Some(binding) = self.mention(form, scope, Role::Export) {
            return Some(binding);
        }
        let name = &identifier.name;
        self.note_undefined_export(form, scope);
        if !self.may_be_bound(identifier, self.scope_id(scope)) && !self.notes.suspected.contains(&scope) {
            let message = format!("`{name}` is exported, but neither defined nor imported");
            let help = "define it, or remove it from the exports";
            self.reject(Code::UndefinedExport, form, message, help, self.error_if_judged());
        }
        Some(self.add_binding(name.clone(), 0, scope, BindingKind::Unknown))
    }
}
