//! Finds libraries, and brings imported names into scope.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Use;
use super::import_set::Imported;
use crate::builtins::Exports;
use crate::dialect::is_implementation_namespace;
use crate::expander::{Body, BodyKind, Expander, WrittenImport, library_label};
use crate::fingerprint::{fingerprint, unordered};
use crate::hygiene::Key;
use crate::limits::with_stack;
use crate::meaning::Meaning;
use crate::reads::Read;
use crate::scopes::ImportSet;
use crate::syntax::{Datum, Syntax};
use crate::{
    BindingId, BindingKind, Builtin, Code, Diagnostic, Dialect, Family, Forward, Import, Library, Name,
    Provider, Severity, UnitId,
};

/// Further sets are merged into one, so that a lookup's cost does not grow with the number of imports.
const MOST_SETS: usize = 8;

impl Expander<'_> {
    pub(super) fn import(&mut self, sets: &[Syntax], scope: u32, body: &mut Body) {
        if !self.is_certain() {
            return self.note_unknown_statement(body);
        }
        // At Chez Scheme's top level, the first set of one form wins, though a later form hides an earlier one.
        let first_wins =
            body.kind.allows_redefinition() && matches!(self.dialect, Dialect::R6rs | Dialect::Unmarked);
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

    fn leave_out(&mut self, set: &mut ImportSet, taken: &Exports) {
        let other = |(name, binding): (&Name, BindingId)| {
            Some((name.clone(), *taken.get(name).filter(|it| **it != binding)?))
        };
        for (name, winner) in set.iter().filter_map(other).collect::<Vec<_>>() {
            if !self.is_unknown(winner) && !Builtin::of(winner).is_some_and(Builtin::is_recent) {
                set.changes.insert(name, None);
            }
        }
    }

    /// In a body or module, Chez Scheme's `import-only` also hides all that is bound further out.
    pub(super) fn import_only(&mut self, it: Use<'_>, body: &mut Body) {
        self.import(it.operands, it.scope, body);
        let is_nested = matches!(body.kind, BodyKind::Local | BodyKind::Module) && it.scope == body.scope;
        if is_nested && self.is_certain() && self.dialect.is_strict() && it.form.is_written() {
            self.unit.scopes.seal(body.scope);
        }
    }

    pub(super) fn bring_in(&mut self, mut imported: Imported, form: &Syntax, body: &mut Body) {
        let top = self.unit.scopes[body.scope].top;
        if body.scope != top || imported.marks != 0 || !imported.marked.is_empty() {
            return self.bind_each(&imported, form, body);
        }
        let is_repeated = !self.lints.import_forms.insert((top, fingerprint(form)));
        if is_repeated && self.is_written_here(form) && body.kind != BodyKind::Script {
            let diagnostic = Diagnostic::new(
                Code::DuplicateImport,
                form.span(),
                format!("{} is imported twice in the same way", imported.label),
            );
            return self.report(diagnostic.with_help("remove this import"));
        }
        self.check_conflicts(&mut imported, form, body);
        match imported.open {
            Some(prefix) => self.unit.scopes.imports_mut(top).open_prefixes.push(prefix),
            None if self.is_written_here(form)
                && body.kind != BodyKind::Script
                && self.by_the_standard().is_some() =>
            {
                let listed =
                    imported.listed.iter().map(|(name, form)| (name.clone(), self.place_of(form))).collect();
                self.lints.imports.push(WrittenImport {
                    top,
                    span: form.span(),
                    label: imported.label,
                    set: imported.set.clone(),
                    listed,
                });
            }
            None => {}
        }
        let sets = &mut self.unit.scopes.imports_mut(top).sets;
        match sets.get_mut(MOST_SETS) {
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
            if Builtin::of(new).is_some_and(Builtin::is_recent) || self.is_unknown(new) {
                self.lints.use_import(body.scope, &name);
                imported.set.changes.insert(name, None);
            } else if self.is_clash(earlier, new) {
                clashes.push(name);
            }
        }
        self.report_conflict(clashes, &imported.label, form, body);
    }

    pub(super) fn is_clash(&mut self, a: BindingId, b: BindingId) -> bool {
        let may_be_same = match (Builtin::of(a), Builtin::of(b)) {
            (Some(a), Some(b)) => a.family() != b.family() || a.is_recent() || b.is_recent(),
            // A workspace that implements the standard libraries may re-export the very same binding.
            (Some(builtin), None) | (None, Some(builtin)) => {
                builtin.is_recent()
                    || (builtin.family() != Family::Chez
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
        let help = format!(
            "leave one side out, as in `(except {label} {}{})`",
            shown.join(" "),
            if names.len() > 12 { " ..." } else { "" }
        );
        self.report(
            Diagnostic::new(Code::ImportConflict, self.place_of(form), message)
                .about(name)
                .with_help(help)
                .at_most(severity),
        );
    }

    /// All exports of a library. `form` is its name.
    pub(crate) fn find_library(&mut self, name: &[Name], form: &Syntax, scope: u32) -> Option<Imported> {
        let whole = |table: &Arc<Exports>, origin: u64, open: bool| Imported {
            set: ImportSet::whole(table.clone(), origin),
            label: library_label(name),
            open: open.then(String::new),
            ..Imported::default()
        };
        let of = |library: &Library| whole(&library.exports, library.fingerprint, library.open);
        let builtin = builtin_library(name)
            .map(|(family, table)| (family, whole(table, fingerprint(&name), family == Family::Guile)));
        // Outside R7RS implementations, `(scheme base)` is a library like any other.
        let is_preferred = |family: Family| {
            family != Family::R7rs || matches!(self.dialect, Dialect::R7rs | Dialect::Guile | Dialect::Other)
        };
        let (imported, unit) = match (self.unit.library(name), builtin) {
            (Some(own), _) => (Some(of(own)), Some(self.unit.id)),
            (None, Some((family, builtin))) if is_preferred(family) => (Some(builtin), None),
            (None, builtin) => match self.host.library(name) {
                Provider::Expanded(unit) => {
                    self.adopt(&unit);
                    let library =
                        self.read(unit.id, || Read::Exports(name.into())).and_then(|unit| unit.library(name));
                    (Some(library.map_or_else(Imported::unknown, of)), Some(unit.id))
                }
                Provider::Cyclic { unit, exports, cycle } => {
                    // Outside Chez Scheme, an import inside a procedure waits until that is called.
                    if self.dialect.is_strict() || self.unit.scopes[scope].global {
                        self.report_cycle(&cycle, form);
                    }
                    let table = Arc::new(self.forwards(unit, name, exports, scope));
                    (Some(whole(&table, unordered(&*table), true)), Some(unit))
                }
                _ => (builtin.map(|(_, builtin)| builtin), None),
            },
        };
        if self.is_written_here(form) {
            let span = if self.at.site.contains(form.span()) { self.at.site } else { form.span() };
            self.unit.imports.push(Import { span, library: name.into(), name_span: form.span(), unit });
        }
        imported
    }

    fn forwards(&mut self, unit: UnitId, library: &[Name], exports: Vec<Name>, scope: u32) -> Exports {
        let top = self.unit.scopes[scope].top;
        let forward = |name: Name| {
            let meaning =
                Meaning::Forward(Arc::new(Forward { unit, library: library.into(), name: name.clone() }));
            (name.clone(), self.add_binding(name, 0, top, BindingKind::Unknown, meaning))
        };
        exports.into_iter().map(forward).collect()
    }

    fn report_cycle(&mut self, cycle: &[String], form: &Syntax) {
        if !cycle.is_empty() && self.by_the_standard().is_some() {
            let shown: Vec<&str> =
                cycle.iter().take(8).map(String::as_str).chain((cycle.len() > 8).then_some("...")).collect();
            let diagnostic = Diagnostic::new(
                Code::ImportCycle,
                self.place_of(form),
                format!("this import forms a cycle: {}", shown.join(" -> ")),
            );
            self.report(diagnostic.with_help("move what both libraries need into a third one"));
        }
    }

    pub(super) fn library_not_found(&mut self, name: &[Name], form: &Syntax) {
        let first = name.first().map_or("", |first| first);
        let may_be_provided = is_implementation_namespace(first)
            || (!self.dialect.is_strict() && matches!(first, "srfi" | "scheme"));
        let severity = match self.by_the_standard() {
            _ if self.dialect.is_foreign() => return,
            Some(_) if !may_be_provided => Severity::Error,
            _ => Severity::Warning,
        };
        let diagnostic = Diagnostic::new(
            Code::LibraryNotFound,
            self.place_of(form),
            format!("library {} was not found", library_label(name)),
        );
        let help = "check its name, or add its folder to the library paths; until then, unknown names here are not reported";
        self.report(diagnostic.with_help(help).at_most(severity));
    }

    pub(super) fn check_version(&mut self, name: &[Name], wanted: &Syntax) {
        let unit =
            self.unit.imports.last().filter(|import| *import.library == *name).and_then(|import| import.unit);
        let library = unit.and_then(|unit| self.read(unit, || Read::Exports(name.into()))?.library(name));
        let standard: Option<Box<[u64]>> =
            name.first().filter(|first| first.as_str() == "rnrs").map(|_| [6].into());
        if let Some(version) =
            library.map(|library| library.version.clone()).or(standard).filter(|it| !fits_version(wanted, it))
        {
            let shown: Vec<String> = version.iter().map(u64::to_string).collect();
            let message = format!(
                "library {} has version ({}), which this does not match",
                library_label(name),
                shown.join(" ")
            );
            self.report(
                Diagnostic::new(Code::LibraryNotFound, self.place_of(wanted), message)
                    .with_help("change or remove the version"),
            );
        }
    }

    pub(super) fn has_library(&self, name: &[Name]) -> bool {
        let is_builtin = builtin_library(name).is_some_and(|(family, _)| match family {
            Family::Chez | Family::R7rs => true,
            _ => name.first().is_some_and(|implementation| self.has_feature(implementation)),
        });
        is_builtin || self.unit.library(name).is_some() || self.host.has_library(name)
    }
}

fn builtin_library(name: &[Name]) -> Option<(Family, &'static Arc<Exports>)> {
    let words: Vec<&str> = name.iter().map(Name::as_str).collect();
    let family = match words[..] {
        ["rnrs" | "chezscheme", ..] | ["scheme"] | ["scheme", "csv7"] => Family::Chez,
        ["scheme", _] => Family::R7rs,
        ["chibi"] => Family::Chibi,
        ["guile"] => Family::Guile,
        _ => return None,
    };
    Some((family, family.library(&words.join(" "))?))
}

fn fits_version(wanted: &Syntax, version: &[u64]) -> bool {
    combine(wanted, &|inner| fits_version(inner, version)).unwrap_or_else(|| {
        wanted.items().len() <= version.len()
            && wanted.items().iter().zip(version).all(|(wanted, part)| fits_part(wanted, *part))
    })
}

fn fits_part(wanted: &Syntax, part: u64) -> bool {
    combine(wanted, &|inner| fits_part(inner, part)).unwrap_or_else(|| match wanted.items() {
        [operator, bound] if operator.is_spelt(">=") => number(bound).is_none_or(|bound| part >= bound),
        [operator, bound] if operator.is_spelt("<=") => number(bound).is_none_or(|bound| part <= bound),
        _ => number(wanted).is_none_or(|exact| part == exact),
    })
}

/// The value of an `and`, `or` or `not` form whose operands `holds` judges.
pub(super) fn combine(form: &Syntax, holds: &dyn Fn(&Syntax) -> bool) -> Option<bool> {
    let (operator, operands) = form.items().split_first()?;
    with_stack(|| match operator.name()?.as_str() {
        "and" => Some(operands.iter().all(holds)),
        "or" => Some(operands.iter().any(holds)),
        "not" => Some(!operands.iter().any(holds)),
        _ => None,
    })
}

pub(super) fn number(form: &Syntax) -> Option<u64> {
    match form.datum() {
        Datum::Number(spelling) => spelling.parse().ok(),
        _ => None,
    }
}
