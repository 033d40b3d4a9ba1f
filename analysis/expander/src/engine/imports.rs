//! Finds libraries, and brings imported names into scope.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use scheme_dialects::{Table, is_implementation_namespace};

use super::fallback::complete_copy;
use super::notes::WrittenImport;
use super::{Body, BodyKind, Expander, Use};
use crate::model::*;

use super::import_set::Imported;

/// Further sets are merged into one, so that a lookup's cost does not grow with the number of imports.
const MOST_SETS: usize = 8;

/// Where imports may shadow each other, a set with so many names is not worth copying, unless there are very many sets.
const LARGE_SET: usize = 48;
const MOST_LARGE_SETS: usize = 64;

impl Expander<'_> {
    pub(crate) fn import(&mut self, sets: &[Syntax], scope: Scope, body: &mut Body) {
        if !self.is_certain() {
            return self.note_unknown_statement(body);
        }
        // The first set of one form may win, though a later form hides an earlier one.
        let first_wins = body.kind.allows_redefinition() && self.profile.first_import_wins;
        let mut taken = Exports::default();
        for (index, form) in sets.iter().enumerate() {
            self.nested(|this| {
                this.step_into(form, scope);
                let mut imported = this.import_set(form, scope);
                if first_wins && imported.marks == 0 {
                    this.leave_out(&mut imported.set, &taken);
                    if index + 1 < sets.len() {
                        taken.extend(imported.set.iter().map(|(name, binding)| (name.clone(), binding)));
                    }
                }
                this.before_import(&imported.set, body);
                this.bring_in(imported, form, body);
            });
        }
    }

    fn leave_out(&mut self, set: &mut ImportTable, taken: &Exports) {
        let other = |(name, binding): (&Name, BindingId)| {
            Some((name.clone(), *taken.get(name).filter(|it| **it != binding)?))
        };
        for (name, winner) in set.iter().filter_map(other).collect::<Vec<_>>() {
            if !self.is_unknown(winner) && !Builtin::of(winner).is_some_and(|it| it.is_recent) {
                set.changes.insert(name, None);
            }
        }
    }

    /// In a body or module, it also hides all that is bound further out.
    pub(crate) fn import_only(&mut self, it: Use, body: &mut Body) {
        self.import(it.operands, it.scope, body);
        let is_nested = matches!(body.kind, BodyKind::Local | BodyKind::Module) && it.scope == body.scope;
        if is_nested && self.is_certain() && !self.profile.namesakes && it.form.is_written() {
            self.unit.scopes.seal(body.scope);
        }
    }

    pub(super) fn bring_in(&mut self, mut imported: Imported, form: &Syntax, body: &mut Body) {
        let top = self.unit.scopes[body.scope].top;
        if body.scope != top || imported.marks != 0 || !imported.marked.is_empty() {
            return self.bind_each(&imported, form, body);
        }
        let is_repeated =
            !self.profile.repeated_imports && !self.notes.import_forms.insert((top, fingerprint(form)));
        if is_repeated && self.is_written_here(form) && body.kind != BodyKind::Script {
            let message = format!("{} is imported twice in the same way", imported.label);
            let diagnostic = Diagnostic::new(Code::DuplicateImport, form.span(), message);
            return self.report(diagnostic.with_help("remove this import"));
        }
        if !self.profile.shadowing_imports {
            self.check_conflicts(&mut imported, form, body);
        }
        let is_judged = match self.profile.eager_imports {
            true => imported.is_inert || !imported.listed.is_empty(),
            false => body.kind != BodyKind::Script && self.follows_a_report(),
        };
        body.module.imports_effects |= self.profile.eager_imports && !imported.is_inert;
        match imported.open {
            Some(prefix) => self.unit.scopes.imports_mut(top).open_prefixes.push(prefix),
            None if is_judged && self.is_written_here(form) => {
                let listed =
                    imported.listed.iter().map(|(name, form)| (name.clone(), self.place_of(form))).collect();
                let (span, label, set) = (form.span(), imported.label, imported.set.clone());
                self.notes.imports.push(WrittenImport { top, span, label, set, listed });
            }
            None => {}
        }
        let sets = &mut self.unit.scopes.imports_mut(top).sets;
        let is_large = self.profile.shadowing_imports && imported.set.size() >= LARGE_SET;
        let is_merged = sets.len() > if is_large { MOST_LARGE_SETS } else { MOST_SETS };
        match sets.last_mut().filter(|_| is_merged) {
            Some(merged) => merged
                .changes
                .extend(imported.set.iter().map(|(name, binding)| (name.clone(), Some(binding)))),
            None => sets.push(imported.set),
        }
    }

    /// An import inside a body or module, or one that a macro has marked.
    fn bind_each(&mut self, imported: &Imported, form: &Syntax, body: &mut Body) {
        let marked: FxHashSet<&Name> = imported.marked.iter().map(|(name, ..)| name).collect();
        let others = imported
            .set
            .iter()
            .filter(|(name, _)| !marked.contains(name))
            .map(|(name, binding)| (name, imported.marks, binding));
        let mut clashes = Vec::new();
        for (name, marks, binding) in
            imported.marked.iter().map(|(name, marks, binding)| (name, *marks, *binding)).chain(others)
        {
            self.steps += 1;
            if let Some(earlier) = self.unit.scopes.bind(body.scope, Key::new(name, marks), name, binding)
                && self.is_clash(earlier, binding)
            {
                clashes.push(name.clone());
            }
        }
        self.report_conflict(clashes, &imported.label, form, body);
        if imported.open.is_some() {
            self.unit.scopes.open(body.scope);
        }
    }

    fn check_conflicts(&mut self, imported: &mut Imported, form: &Syntax, body: &Body) {
        let mut shared: Vec<(Name, BindingId, BindingId)> = Vec::new();
        for earlier in self.unit.scopes.imports(body.scope).into_iter().flat_map(|imports| &imports.sets) {
            let (small, large) = if earlier.size() < imported.set.size() {
                (earlier, &imported.set)
            } else {
                (&imported.set, earlier)
            };
            let differing =
                small.iter().filter(|(name, binding)| large.get(name).is_some_and(|other| other != *binding));
            shared.extend(
                differing.filter_map(|(name, _)| {
                    Some((name.clone(), earlier.get(name)?, imported.set.get(name)?))
                }),
            );
        }
        let mut clashes = std::mem::take(&mut imported.clashes);
        for (name, earlier, new) in shared {
            if Builtin::of(new).is_some_and(|it| it.is_recent) || self.is_unknown(new) {
                self.notes.use_import(body.scope, &name);
                imported.set.changes.insert(name, None);
            } else if self.is_clash(earlier, new) {
                clashes.push(name);
            }
        }
        self.report_conflict(clashes, &imported.label, form, body);
    }

    pub(super) fn is_clash(&mut self, a: BindingId, b: BindingId) -> bool {
        let may_be_same = match (Builtin::of(a), Builtin::of(b)) {
            (Some(a), Some(b)) => {
                a.table().name != b.table().name || a.table().fallback || a.is_recent || b.is_recent
            }
            // A workspace that implements the standard libraries may re-export the very same binding.
            (Some(builtin), None) | (None, Some(builtin)) => {
                builtin.is_recent
                    || builtin.table().fallback
                    || (!builtin.table().sealed
                        && self.host.has_library(&[Name::new("scheme"), Name::new("base")]))
            }
            (None, None) => false,
        };
        a != b && !may_be_same && !self.is_unknown(a) && !self.is_unknown(b)
    }

    fn report_conflict(&mut self, mut names: Vec<Name>, label: &str, form: &Syntax, body: &Body) {
        names.sort_unstable();
        names.dedup();
        let (Some(name), Some(severity)) =
            (names.first(), self.by_the_standard().filter(|_| !body.kind.allows_redefinition()))
        else {
            return;
        };
        let others = match names.len() {
            1 => String::new(),
            count => format!(", and {} more", count - 1),
        };
        let message = format!("{label} exports `{name}`{others}, which already means something else here");
        let shown: Vec<&str> = names.iter().take(12).map(Name::as_str).collect();
        let (shown, more) = (shown.join(" "), if names.len() > 12 { " ..." } else { "" });
        let help = format!("leave one side out, as in `(except {label} {shown}{more})`");
        let diagnostic = Diagnostic::new(Code::ImportConflict, self.place_of(form), message);
        self.report(diagnostic.about(name).with_help(help).at_most(severity));
    }

    /// All exports of a library. `form` is its name.
    pub(crate) fn find_library(&mut self, name: &[Name], form: &Syntax, scope: Scope) -> Option<Imported> {
        let found = self.provided_exports(name, form, scope);
        if self.reuse.is_taping() {
            self.reuse.note(Fact::Library(name.into(), found.as_ref().map_or(0, Imported::fingerprint)));
        }
        found
    }

    fn provided_exports(&mut self, name: &[Name], form: &Syntax, scope: Scope) -> Option<Imported> {
        let whole = |table: &Arc<Exports>, origin: u64, open: bool| Imported {
            set: ImportTable::whole(table.clone(), origin),
            label: library_label(name),
            open: open.then(String::new),
            ..Imported::default()
        };
        let of = |unit: UnitId, library: &Library| Imported {
            replacing: library.replacing.to_vec(),
            is_inert: !library.has_effects,
            top: library.top.map(|index| ScopeId { unit, index }),
            ..whole(&library.exports, library.fingerprint, library.open)
        };
        let builtin = builtin_library(name)
            .map(|(table, exports)| (table, whole(exports, fingerprint(&name), table.partial)));
        let is_preferred = |table: &Table| !self.profile.replaceable_tables.iter().any(|it| it == table.name);
        let (imported, unit) = match (self.unit.library(name), builtin) {
            (Some(own), _) => (Some(of(self.unit.id, own)), Some(self.unit.id)),
            (None, Some((table, builtin))) if is_preferred(table) => (Some(builtin), None),
            (None, builtin) => match self.host.library(name) {
                Provider::Expanded(unit) => {
                    self.others.adopt(&unit);
                    let library =
                        self.read(unit.id, || Read::Exports(name.into())).and_then(|unit| unit.library(name));
                    let imported = library.map_or_else(Imported::unknown, |it| of(unit.id, it));
                    (Some(self.closed_by_table(name, imported)), Some(unit.id.whole()))
                }
                Provider::Cyclic { unit, exports, cycle } => {
                    if !self.profile.lazy_inner_imports || self.unit.scopes[scope].global {
                        self.report_cycle(&cycle, form);
                    }
                    let table = Arc::new(self.forwards(unit, name, exports, scope));
                    (Some(whole(&table, unordered(&*table), true)), Some(unit))
                }
                _ => match (self.real_synonym(name), self.fallback_library(name), self.srfi_module(name)) {
                    (None, Some(exports), _) => {
                        (Some(whole(exports, fingerprint(&("fallback", name)), false)), None)
                    }
                    (Some(synonym), listed, _) => {
                        let mut imported = self.find_library(&synonym, form, scope)?;
                        listed.into_iter().for_each(|it| complete_copy(&mut imported.set, it));
                        return Some(imported);
                    }
                    (None, None, Some(module)) => return self.find_library(&module, form, scope),
                    (None, None, None) => (builtin.map(|(_, builtin)| builtin), None),
                },
            },
        };
        if self.is_written_here(form) {
            let span = if self.at.site.contains(form.span()) { self.at.site } else { form.span() };
            self.unit.imports.push(Import { span, library: name.into(), name_span: form.span(), unit });
        }
        imported
            .map(|it| Imported { is_inert: self.profile.is_inert_library(name).unwrap_or(it.is_inert), ..it })
    }

    fn forwards(&mut self, unit: UnitId, library: &[Name], exports: Vec<Name>, scope: Scope) -> Exports {
        let top = self.unit.scopes[scope].top;
        let forward = |name: Name| {
            let meaning = Meaning::Forward(Arc::new(Forward {
                unit,
                library: library.into(),
                name: name.clone(),
                is_variable: false,
            }));
            let binding = self.add_binding(name.clone(), 0, top, BindingKind::Unknown);
            (name, self.set_meaning(binding, meaning))
        };
        exports.into_iter().map(forward).collect()
    }

    fn report_cycle(&mut self, cycle: &[String], form: &Syntax) {
        if !cycle.is_empty() && self.follows_a_report() {
            let shown: Vec<&str> =
                cycle.iter().take(8).map(String::as_str).chain((cycle.len() > 8).then_some("...")).collect();
            let message = format!("this import forms a cycle: {}", shown.join(" -> "));
            let help = "move what both libraries need into a third one";
            self.reject(Code::ImportCycle, form, message, help, Severity::Error);
        }
    }

    pub(super) fn library_not_found(&mut self, name: &[Name], form: &Syntax, most: Severity) {
        let first = name.first().map_or("", |first| first);
        let may_be_provided =
            is_implementation_namespace(first) || self.profile.bundled_libraries.iter().any(|it| it == first);
        let severity = match self.by_the_standard() {
            _ if self.profile.partly_known => return,
            _ if self.profile.packaged_libraries => Severity::Information,
            Some(_) if !may_be_provided => Severity::Error,
            _ => Severity::Warning,
        };
        let message = format!("library {} was not found", library_label(name));
        let help = "check its name, or add its folder to the library paths; until then, only probable slips are reported here";
        self.reject(Code::LibraryNotFound, form, message, help, severity.max(most));
    }

    pub(super) fn check_version(&mut self, name: &[Name], wanted: &Syntax) {
        let unit =
            self.unit.imports.last().filter(|import| *import.library == *name).and_then(|import| import.unit);
        let library = unit.and_then(|unit| self.read(unit, || Read::Exports(name.into()))?.library(name));
        let standard: Option<Box<[u64]>> =
            name.first().filter(|first| first.as_str() == "rnrs").map(|_| [6].into());
        if let Some(version) = library
            .map(|library| library.version.clone())
            .or(standard)
            .filter(|it| !fits_version(wanted, it, false))
        {
            let shown = version.iter().map(u64::to_string).collect::<Vec<_>>().join(" ");
            let message =
                format!("library {} has version ({shown}), which this does not match", library_label(name));
            self.reject(
                Code::LibraryNotFound,
                wanted,
                message,
                "change or remove the version",
                Severity::Error,
            );
        }
    }

    pub(super) fn has_library(&self, name: &[Name]) -> bool {
        let is_builtin =
            builtin_library(name).is_some_and(|(table, _)| table.universal || self.has_feature(&name[0]));
        is_builtin
            || self.unit.library(name).is_some()
            || self.host.has_library(name)
            || self.fallback_library(name).is_some()
            || self.real_synonym(name).is_some()
            || self.srfi_module(name).is_some_and(|module| self.has_library(&module))
    }
}

pub(super) fn builtin_library(name: &[Name]) -> Option<(&'static Table, &'static Arc<Exports>)> {
    let words: Vec<&str> = name.iter().map(Name::as_str).collect();
    let mut tables = Table::all().iter().filter(|table| !table.fallback && table.rank(&words).is_some());
    tables.find_map(|table| Some((table, builtin_exports(table, &words.join(" "))?)))
}

/// Whether a version reference holds of a version, or with `is_part` a sub-version reference of a single number.
fn fits_version(wanted: &Syntax, version: &[u64], is_part: bool) -> bool {
    let fits = |inner: &Syntax| with_stack(|| fits_version(inner, version, is_part));
    match (wanted.head().and_then(Syntax::name).map(Name::as_str), wanted.items()) {
        (Some("and"), [_, inner @ ..]) => inner.iter().all(fits),
        (Some("or"), [_, inner @ ..]) => inner.iter().any(fits),
        (Some("not"), [_, inner @ ..]) => !inner.iter().any(fits),
        (_, parts) if !is_part => {
            parts.len() <= version.len()
                && parts.iter().zip(version).all(|(it, part)| fits_version(it, &[*part], true))
        }
        (Some(">="), [_, bound]) => bound.as_count().is_none_or(|bound| version[0] >= bound),
        (Some("<="), [_, bound]) => bound.as_count().is_none_or(|bound| version[0] <= bound),
        _ => wanted.as_count().is_none_or(|exact| version[0] == exact),
    }
}
