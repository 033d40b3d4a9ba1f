//! Where else a library is looked for, once the host has none of that name.

use std::collections::BTreeMap;
use std::sync::Arc;

use scheme_dialects::Table;

use super::Expander;
use super::import_set::Imported;
use crate::model::*;

impl Expander<'_> {
    /// The exports of a library that comes with the implementation, as the profile's tables list them.
    pub(super) fn fallback_library(&self, name: &[Name]) -> Option<&'static Arc<Exports>> {
        let listed = |name: &[Name]| {
            let words: Vec<&str> = name.iter().map(Name::as_str).collect();
            let mut tables = self.fallback_tables().filter(|it| it.rank(&words).is_some());
            tables.find_map(|it| builtin_exports(it, &words.join(" ")))
        };
        listed(name).or_else(|| self.synonyms(name).iter().find_map(|it| listed(it)))
    }

    /// The name and the library of a binding, if a rule of the profile lists it under the library that defines it.
    pub(super) fn listed_as_native(
        &mut self,
        binding: BindingId,
        rule: &BTreeMap<String, Vec<String>>,
    ) -> Option<(Name, Box<[Name]>)> {
        if rule.is_empty() || binding.unit().is_none() {
            return None;
        }
        let name = &self.binding(binding)?.name;
        let (library, _) = rule.iter().find(|(_, all)| all.iter().any(|it| **it == **name))?;
        let (name, library): (_, Box<[Name]>) = (name.clone(), library.split(' ').map(Name::new).collect());
        if binding.unit != self.unit.id || self.top_if_own(&library).is_none() {
            self.read(binding.unit, || Read::Exports(library.clone()))?.library(&library)?;
        }
        Some((name, library))
    }

    /// Where the source of an installation's own library leaves its exports open, the table has the rest.
    pub(super) fn closed_by_table(&self, name: &[Name], mut imported: Imported) -> Imported {
        let is_wanted = imported.open.is_some() && self.profile.program.is_some();
        if let Some(listed) = is_wanted.then(|| self.fallback_library(name)).flatten() {
            let lacking = listed.iter().filter(|(name, _)| !imported.set.table.contains_key(*name));
            imported.set.changes.extend(lacking.map(|(name, binding)| (name.clone(), Some(*binding))));
            imported.open = None;
        }
        imported
    }

    /// The name `(srfi 1)` or `(srfi :1)` under which the host has the library that `name` also stands for. One that
    /// is built on the asking library does not count.
    pub(super) fn real_synonym(&self, name: &[Name]) -> Option<Vec<Name>> {
        self.synonyms(name).into_iter().find(|it| matches!(self.host.library(it), Provider::Expanded(_)))
    }

    /// The other names of an SRFI, if one of the profile's tables has SRFIs by their numbers.
    fn synonyms(&self, name: &[Name]) -> Vec<Vec<Name>> {
        let Some(table) = self.fallback_tables().find(|it| !it.aliases.is_empty()) else { return Vec::new() };
        let written = name.iter().map(Name::as_str).collect::<Vec<_>>().join(" ");
        let words: Vec<&str> = table.aliases.get(&written).unwrap_or(&written).split(' ').collect();
        let ["srfi", spelt, rest @ ..] = &words[..] else { return Vec::new() };
        let Some(number) = srfi_number(spelt) else { return Vec::new() };
        // In `(srfi :1 lists)` the last word only describes the SRFI, and in `(srfi :160 u8)` it names a part.
        let is_part = |word| builtin_exports(table, &format!("srfi {number} {word}")).is_some();
        let rest =
            if matches!(rest, [word] if spelt.starts_with(':') && !is_part(word)) { &[] } else { rest };
        let named = |it: String| ["srfi", &it].iter().chain(rest).map(|it| Name::new(it)).collect::<Vec<_>>();
        [format!("{number}"), format!(":{number}")].into_iter().map(named).filter(|it| it != name).collect()
    }

    fn fallback_tables(&self) -> impl Iterator<Item = &'static Table> {
        self.profile.fallback_tables.iter().filter_map(|it| Table::named(it))
    }

    /// The name `(srfi srfi-1)` for `(srfi 1)` or `(srfi :1 lists)`, if the dialect has its SRFIs under such names.
    pub(super) fn srfi_module(&self, name: &[Name]) -> Option<Vec<Name>> {
        let [first, number, rest @ ..] = name else { return None };
        let number = srfi_number(number)?;
        let is_srfi = self.profile.prefixed_srfi_names && first.as_str() == "srfi";
        // The part after the number only describes the SRFI.
        let parts = || {
            [first.clone(), Name::new(&format!("srfi-{number}"))]
                .into_iter()
                .chain(rest.iter().skip(1).cloned())
        };
        is_srfi.then(|| parts().collect())
    }
}

/// The number in `1` or `:1`.
fn srfi_number(word: &str) -> Option<u32> {
    word.strip_prefix(':').unwrap_or(word).parse().ok()
}

/// A copy that was made for another report has its own `map`, and leaves out or renames what would clash with that
/// report. The table's names take the place of both.
pub(super) fn complete_copy(copy: &mut ImportTable, listed: &Exports) {
    for (name, id) in listed {
        if copy.get(name).is_none() || Builtin::of(*id).is_some_and(|it| it.table().portable) {
            copy.changes.insert(name.clone(), Some(*id));
        }
    }
}

#[cfg(test)]
mod tests;
