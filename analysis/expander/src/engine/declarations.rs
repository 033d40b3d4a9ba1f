//! What the tables have in Scheme: macros that give the binding structure of keywords, and procedures for the sandbox.
//! Each file is expanded once, when first needed.

use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

use scheme_dialects::{Profile, Table, file};
use scheme_document::SyntaxTree;

use super::{Expander, Finished, Language, Verdict};
use crate::model::*;

/// What a table may have in Scheme. Each file is a unit of its own.
pub(crate) const FILE_NAMES: [&str; 2] = ["declarations.scm", "procedures.scm"];
const MACROS: usize = 0;
const PROCEDURES: usize = 1;

/// The procedure that declarations call for code whose value is not known, and which cannot be run.
const OPAQUE: &str = "opaque";

/// Starts the name of a declaration whose keyword, such as `let`, the other declarations need in its usual meaning.
const OWN_PREFIX: &str = "own:";

/// What a built-in means in the unit `user`. A keyword with no form of the expander means what its declaration does.
pub(super) fn meaning(
    builtin: &'static Builtin,
    user: UnitId,
    language: &'static Language,
) -> &'static Meaning {
    let declared = || {
        let unit = unit_for(builtin, MACROS, language)?;
        let own = |name: &Name| unit.binding(unit.scopes.lookup(Scope::FILE, name, 0)?);
        own(&Name::new(&format!("{OWN_PREFIX}{}", builtin.name()))).or_else(|| own(builtin.name()))
    };
    // Declarations do not see each other's tables through this, or two could wait for each other.
    let is_wanted = matches!(builtin.meaning, Meaning::Unknown) && user.declared_index().is_none();
    is_wanted.then(declared).flatten().map_or(&builtin.meaning, |binding| &binding.meaning)
}

/// The variable that the sandbox takes a built-in's value from, if its table defines one.
pub(super) fn stand_in(builtin: &Builtin, language: &'static Language) -> Option<BindingId> {
    let defined = |it: &Builtin| {
        unit_for(it, PROCEDURES, language)?.scopes.bound_in(Scope::FILE, Key::new(builtin.name(), 0))
    };
    // Any built-in of the table that this one's builds on leads to that table's definitions.
    let inherited = || Builtin::of(*exports_by_rule(builtin.table().inherits.as_ref()?)?.values().next()?);
    defined(builtin).or_else(|| defined(inherited()?))
}

fn unit_for(builtin: &Builtin, file: usize, language: &'static Language) -> Option<&'static Unit> {
    let lender = builtin.table().declarations_from.as_ref().filter(|_| file == MACROS);
    let table = lender.and_then(|name| Table::all().iter().position(|it| it.name == name));
    unit(UnitId::of_declarations(table.unwrap_or(builtin.table_index()) * FILE_NAMES.len() + file), language)
}

/// The unit with this id, if it is that of a table with declarations.
pub(super) fn unit(id: UnitId, language: &'static Language) -> Option<&'static Unit> {
    static ALL: LazyLock<Vec<OnceLock<Option<Unit>>>> =
        LazyLock::new(|| (0..Table::all().len() * FILE_NAMES.len()).map(|_| OnceLock::new()).collect());
    ALL.get(id.declared_index()?)?.get_or_init(|| expand(id, language, |_| Verdict::default())).as_ref()
}

/// Expands the declarations that have this id afresh.
pub(crate) fn expand(id: UnitId, language: &'static Language, lint: fn(Finished) -> Verdict) -> Option<Unit> {
    let index = id.declared_index()?;
    let (table, name) = (Table::all().get(index / FILE_NAMES.len())?, FILE_NAMES[index % FILE_NAMES.len()]);
    let (profile, path) = (Profile::named(table.declared_in.as_ref()?)?, Path::new(name));
    let text = Some(file(table.name, name)).filter(|it| !it.is_empty())?;
    let tree = SyntaxTree::parse(text, profile.lexis(path));
    let source = Source { is_script: true, ..Source::new(SourceId::DECLARATIONS, path, Arc::new(tree)) };
    let options = Options { globals: vec![OPAQUE.into()], ..Options::default() };
    Expander::new(id, &source, profile, &options, &NoFiles, language).whole(lint).ok()
}

struct NoFiles;

impl Host for NoFiles {
    fn library(&self, _: &[Name]) -> Provider {
        Provider::Missing
    }

    fn unit(&self, _: UnitId) -> Option<Arc<Unit>> {
        None
    }

    fn file(&self, _: &Path, _: &str) -> Result<Source, FileError> {
        Err(FileError::NotFound)
    }
}
