//! Works out what an import set brings in.

use std::sync::Arc;

use scheme_library_index::{ImportSet, ImportStep, LibraryName};

use super::{Expander, Use};
use crate::model::*;

#[derive(Default)]
pub(crate) struct Imported {
    pub(crate) set: ImportTable,
    /// The library or module, for messages.
    pub(super) label: String,
    /// The marks that the names are bound with, unless `marked` gives others.
    pub(super) marks: u64,
    pub(super) marked: Vec<(Name, u64, BindingId)>,
    /// For `only`, each name as it is now spelt, and where it was listed.
    pub(super) listed: Vec<(Name, Syntax)>,
    /// The names that `rename` gave a second meaning.
    pub(super) clashes: Vec<Name>,
    /// If it may bring in names that are not known, the prefix that they have.
    pub(super) open: Option<String>,
    /// The bindings that hide their namesakes from other imports, whichever comes first.
    pub(super) replacing: Vec<BindingId>,
    /// The library's own scope, if it has been expanded.
    pub(super) top: Option<ScopeId>,
    /// Whether loading the library is known to do no more than define its names.
    pub(super) is_inert: bool,
}

impl Expander<'_> {
    pub(super) fn import_set(&mut self, form: &Syntax, scope: Scope) -> Imported {
        let ImportSet { source, steps, .. } = ImportSet::read(form, |it| self.is_module(it, scope));
        let imported = if source.name().is_some() {
            self.module_import(source, scope)
        } else {
            self.library_import(source, scope)
        };
        self.apply_steps(imported, steps, scope)
    }

    pub(super) fn apply_steps(
        &mut self,
        mut imported: Imported,
        steps: Vec<(&Syntax, ImportStep<&Syntax>)>,
        scope: Scope,
    ) -> Imported {
        for (form, step) in steps {
            match &step {
                ImportStep::Only(names) => self.only(&mut imported, names, scope),
                ImportStep::Except(names) => {
                    self.select(&imported, names.iter().copied(), scope)
                        .into_iter()
                        .for_each(|(name, _)| imported.remove(name));
                }
                ImportStep::Rename(pairs) | ImportStep::Alias(pairs) => {
                    let pairs = self.pairs(pairs.iter().copied(), "a renaming such as `(old new)`", scope);
                    self.rename(&mut imported, &pairs, matches!(step, ImportStep::Alias(_)), scope);
                }
                ImportStep::Select(items) => {
                    let names: Vec<&Syntax> = items.iter().map(|item| item.head().unwrap_or(item)).collect();
                    self.only(&mut imported, &names, scope);
                    let pairs: Vec<_> =
                        items.iter().filter_map(|item| item.head().zip(item.tail())).collect();
                    self.rename(&mut imported, &pairs, false, scope);
                }
                ImportStep::Computed => {
                    self.mention_all(form, scope);
                    imported = Imported { label: imported.label, ..Imported::unknown() };
                }
                ImportStep::AddPrefix(Some(prefix)) => self.prefix(&mut imported, prefix, false),
                ImportStep::DropPrefix(Some(prefix)) => self.prefix(&mut imported, prefix, true),
                ImportStep::AddPrefix(None) | ImportStep::DropPrefix(None) => {
                    self.invalid(
                        form,
                        format!("expected `({} import-set prefix)`", Use::unbound(form, scope).name()),
                    );
                    imported.open = Some(String::new());
                }
                _ => {}
            }
        }
        imported
    }

    /// Whether an identifier in an import set names a module, rather than being part of a library's name.
    fn is_module(&mut self, form: &Syntax, scope: Scope) -> bool {
        let binding = self.resolve(form, scope);
        let is_builtin = binding.and_then(Builtin::of).is_some_and(|it| it.kind() == BindingKind::Module);
        is_builtin
            || binding.is_some_and(|it| matches!(self.meaning(it), Meaning::Module(_) | Meaning::Unknown))
            || (form.name().is_some() && self.profile.dotted_library_names)
    }

    fn module_import(&mut self, form: &Syntax, scope: Scope) -> Imported {
        let Some(identifier) = form.as_identifier() else { return Imported::unknown() };
        let mut imported =
            Imported { label: identifier.name.to_string(), marks: identifier.marks(), ..Imported::unknown() };
        if let Some(name) = LibraryName::read_dotted(form).filter(|_| self.profile.dotted_library_names) {
            let found = self.find_library(&name_parts(&name), form, scope);
            if found.is_none() && self.profile.packaged_libraries && !self.at.damaged {
                self.library_not_found(&name_parts(&name), form, Severity::Error);
            }
            return found.unwrap_or(imported);
        }
        let Some(binding) = self.mention(form, scope, Role::Read) else {
            if !self.at.damaged && !self.may_be_bound(identifier, self.scope_id(scope)) {
                let name = &identifier.name;
                let message = format!("module `{name}` was not found");
                let help = format!(
                    "a library's name goes in a list, as in `({name})`; until then, only probable slips are reported here"
                );
                self.reject(Code::LibraryNotFound, form, message, &help, Severity::Warning);
            }
            return imported;
        };
        match (self.meaning(binding), Builtin::of(binding).filter(|it| it.kind() == BindingKind::Module)) {
            (_, Some(builtin)) => {
                let (table, name) = (builtin.table(), builtin.name().as_str());
                let library = table.modules.get(name).cloned().unwrap_or_else(|| format!("module {name}"));
                imported.open = builtin_exports(table, &library).is_none().then(String::new);
                let table = builtin_exports(table, &library).or(kernel());
                imported.set = ImportTable::whole(table.cloned().unwrap_or_default(), fingerprint(&library));
            }
            (Meaning::Module(module), _) => {
                let own_marks = module.name.as_ref().map_or(0, |name| name.marks());
                for (export, binding) in &module.exports {
                    imported.set.changes.insert(export.name.clone(), Some(*binding));
                    let marks = if export.marks() == own_marks { imported.marks } else { export.marks() };
                    imported.marked.push((export.name.clone(), marks, *binding));
                }
                imported.open = module.open.then(String::new);
            }
            (Meaning::Unknown | Meaning::Forward(_), _) => {}
            _ => self
                .invalid(form, format!("`{}` is not a module; a library's name is a list", identifier.name)),
        }
        imported
    }

    /// The binding of each listed name. Reports those that the set lacks.
    fn select<'s>(
        &mut self,
        imported: &Imported,
        names: impl Iterator<Item = &'s Syntax>,
        scope: Scope,
    ) -> Vec<(&'s Name, BindingId)> {
        let mut found = Vec::new();
        for form in names {
            let Some(name) = form.name() else {
                self.invalid(form, "a name is expected here");
                continue;
            };
            // A library may be an environment, through which the root's names show.
            let inherited =
                || self.unit.scopes.in_base(scope, name).filter(|_| self.profile.first_class_environments);
            let binding = imported
                .set
                .get(name)
                .or_else(inherited)
                .inspect(|binding| self.refer(form, *binding, Role::Import));
            if binding.is_none() && imported.open.is_none() && !self.at.damaged {
                self.not_exported(form, name, imported);
            }
            let top = self.unit.scopes[scope].top;
            found.push((
                name,
                binding.unwrap_or_else(|| self.add_binding(name.clone(), 0, top, BindingKind::Unknown)),
            ));
        }
        found
    }

    pub(super) fn not_exported(&mut self, form: &Syntax, name: &Name, imported: &Imported) {
        let near = imported
            .set
            .iter()
            .filter(|(other, _)| (other.byte_set() ^ name.byte_set()).count_ones() <= 4)
            .map(|(other, _)| (strsim::osa_distance(other, name), other))
            .min()
            .filter(|(slips, _)| *slips <= 2 && name.len() > 3);
        let message = format!("{} does not export `{name}`", imported.label);
        let mut diagnostic =
            Diagnostic::new(Code::IdentifierNotExported, self.place_of(form), message).about(name);
        diagnostic.help =
            Some(near.map_or("remove it, or import it from another library".into(), |(_, near)| {
                format!("did you mean `{near}`?")
            }));
        diagnostic.suggestion = near.map(|(_, near)| near.clone());
        self.report(diagnostic.at_most(self.error_if_judged()));
    }

    fn only(&mut self, imported: &mut Imported, names: &[&Syntax], scope: Scope) {
        let selected = self.select(imported, names.iter().copied(), scope);
        *imported = Imported {
            label: std::mem::take(&mut imported.label),
            marks: imported.marks,
            replacing: std::mem::take(&mut imported.replacing),
            is_inert: imported.is_inert,
            ..Imported::default()
        };
        for (&form, (name, binding)) in names.iter().filter(|form| form.name().is_some()).zip(selected) {
            imported.add(form, binding);
            if !self.is_unknown(binding) {
                imported.listed.push((name.clone(), form.clone()));
            }
        }
    }

    fn rename(
        &mut self,
        imported: &mut Imported,
        pairs: &[(&Syntax, &Syntax)],
        keeps_old: bool,
        scope: Scope,
    ) {
        let selected = self.select(imported, pairs.iter().map(|(old, _)| *old), scope);
        let mut listed = std::mem::take(&mut imported.listed);
        selected.iter().filter(|_| !keeps_old).for_each(|(old, _)| imported.remove(old));
        let renamed: Vec<_> =
            pairs.iter().filter(|(old, _)| old.name().is_some()).map(|(_, new)| *new).zip(selected).collect();
        for (new, (_, binding)) in &renamed {
            self.refer(new, *binding, Role::Alias);
            let taken = new.name().and_then(|name| Some((name, imported.set.get(name)?)));
            if let Some((name, _)) = taken.filter(|(_, other)| self.is_clash(*other, *binding)) {
                imported.clashes.push(name.clone());
            }
            imported.add(new, *binding);
        }
        for (name, _) in &mut listed {
            if let Some(new) =
                renamed.iter().find(|(_, (old, _))| *old == name).and_then(|(new, _)| new.name())
            {
                *name = new.clone();
            }
        }
        imported.listed = listed;
    }

    fn prefix(&mut self, imported: &mut Imported, prefix: &Syntax, drops: bool) {
        let prefix = prefix.name().map_or("", |name| name);
        let change = |name: &Name| match drops {
            true => Name::new(name.strip_prefix(prefix).unwrap_or(name)),
            false => Name::new(&format!("{prefix}{name}")),
        };
        let table: Exports = imported.set.iter().map(|(name, binding)| (change(name), binding)).collect();
        self.steps += table.len() as u64;
        let origin = unordered(&table);
        imported.set = ImportTable::whole(Arc::new(table), origin);
        imported.marked.iter_mut().for_each(|(name, ..)| *name = change(name));
        imported.listed.iter_mut().for_each(|(name, _)| *name = change(name));
        imported.clashes.iter_mut().for_each(|name| *name = change(name));
        imported.open =
            imported.open.take().map(|inner| if drops { String::new() } else { format!("{prefix}{inner}") });
    }

    fn library_import(&mut self, form: &Syntax, scope: Scope) -> Imported {
        let Some((parts, version)) =
            LibraryName::read(form).map(|(name, version)| (name_parts(&name), version))
        else {
            self.invalid(form, "expected a library's name, such as `(rnrs lists)`");
            return Imported::unknown();
        };
        let marks = form.items().iter().rev().find_map(Syntax::as_identifier).map_or(0, |last| last.marks());
        let found = self.find_library(&parts, form, scope);
        if found.is_none() && !self.at.damaged {
            self.library_not_found(&parts, form, Severity::Error);
        } else if let Some(version) = version {
            self.check_version(&parts, version);
        }
        Imported { marks, label: library_label(&parts), ..found.unwrap_or_else(Imported::unknown) }
    }
}

impl Imported {
    pub(super) fn unknown() -> Imported {
        Imported { open: Some(String::new()), ..Imported::default() }
    }

    fn add(&mut self, form: &Syntax, binding: BindingId) {
        if let Some(identifier) = form.as_identifier() {
            self.set.changes.insert(identifier.name.clone(), Some(binding));
            if identifier.marks() != self.marks {
                self.marked.push((identifier.name.clone(), identifier.marks(), binding));
            }
        }
    }

    fn remove(&mut self, name: &Name) {
        self.set.changes.insert(name.clone(), None);
        self.marked.retain(|(other, ..)| other != name);
        self.listed.retain(|(other, _)| other != name);
        self.clashes.retain(|other| other != name);
    }

    /// Covers its names and what is known of its module.
    pub(super) fn fingerprint(&self) -> u64 {
        fingerprint(&(self.set.origin, unordered(&self.set.changes), &self.open, self.top))
    }
}
