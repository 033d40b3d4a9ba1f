//! Tells a script from a program where the file's own text cannot.

use scheme_dialects::TopLevel;
use scheme_library_index::LibraryName;

use super::Expander;
use super::imports::builtin_library;
use crate::model::*;

/// A library that exports this keyword, under any name, is a base language.
const MARK_OF_A_LANGUAGE: &str = "define";

impl Expander<'_> {
    /// How the file is run. One that would be a program, but has no base language to be written in, is a script.
    pub(super) fn top_level(&mut self) -> TopLevel {
        if self.source.is_script {
            return TopLevel::Script;
        }
        let is_program = self.unit.top_level == TopLevel::Program;
        match is_program.then(|| self.profile.language_sources(&self.source.tree)).flatten() {
            Some(names) if !names.iter().any(|name| self.is_language(name)) => TopLevel::Script,
            _ => self.unit.top_level,
        }
    }

    fn is_language(&mut self, name: &LibraryName) -> bool {
        let name: Vec<Name> = name.parts().iter().map(|part| Name::new(part)).collect();
        let is_mark = |name: &Name| name.as_str() == MARK_OF_A_LANGUAGE;
        let builtin = builtin_library(&name)
            .filter(|(table, _)| !self.profile.replaceable_tables.iter().any(|it| it == table.name));
        if let Some((table, exports)) = builtin {
            return table.partial || exports.iter().any(|(name, _)| is_mark(name));
        }
        match self.host.library(&name) {
            Provider::Expanded(unit) => {
                self.others.adopt(&unit);
                let unit = self.read(unit.id, || Read::Exports(name[..].into()));
                let mut exports =
                    unit.and_then(|it| it.library(&name)).into_iter().flat_map(|it| it.exports.iter());
                exports.any(|(name, binding)| {
                    is_mark(name) || Builtin::of(*binding).is_some_and(|it| is_mark(it.name()))
                })
            }
            Provider::Cyclic { exports, .. } => exports.iter().any(is_mark),
            _ => false,
        }
    }
}
