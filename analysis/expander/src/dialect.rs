//! Tells which Scheme a file is written in.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_document::CommentKind;

use crate::options::has_r6rs_extension;
use crate::syntax::{Datum, Syntax};
use crate::{Family, Name, Options, Source, TopEnvironment};

/// The Scheme that a file is written in. It decides how strictly the file is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// R6RS, as Chez Scheme implements it.
    R6rs,
    /// R7RS-small, on any implementation.
    R7rs,
    /// s7 or Goldfish.
    S7,
    /// Guile.
    Guile,
    /// A script with no sign of its implementation. It sees Chez Scheme's names.
    Unmarked,
    /// Another implementation, whose names are not known.
    Other,
}

/// Lines of `dialect`, `head` or `library`, and the word that gives the dialect away.
const SIGNS: &str = include_str!("../data/dialects.tsv");

impl Dialect {
    pub(crate) fn of(source: &Source, forms: &[Syntax], options: &Options) -> Dialect {
        let tree = &source.tree;
        let says_r6rs = |text: &str| text == "#!r6rs" || text == "#!chezscheme";
        let mut directives = tree.comments().iter().filter(|comment| comment.kind == CommentKind::Directive);
        let has_head = |head: &str| forms.iter().any(|form| form.head().is_some_and(|it| it.is_spelt(head)));
        let libraries = forms.iter().filter(|form| {
            form.head().is_some_and(|it| it.is_spelt("library") || it.is_spelt("define-library"))
        });
        // Only an implementation defines these libraries, and it does so with primitives of its own.
        let is_standard = |name: &Syntax| name.head().is_some_and(|first| first.is_spelt("rnrs"));
        if libraries.clone().filter_map(|library| library.items().get(1)).any(is_standard) {
            return Dialect::Other;
        }
        if let Some(foreign) =
            libraries.flat_map(Syntax::items).flat_map(by_imports).find(|dialect| dialect.is_foreign())
        {
            return foreign;
        }
        if directives.any(|comment| says_r6rs(&tree.text()[comment.range])) || has_head("library") {
            return if has_head("define-library") { Dialect::R7rs } else { Dialect::R6rs };
        }
        if options.environment.is_s7() && !has_r6rs_extension(&source.path) {
            return Dialect::S7;
        }
        if has_head("define-library") {
            return Dialect::R7rs;
        }
        let defined: FxHashSet<&Name> = forms.iter().filter_map(|form| defined_name(form)?.name()).collect();
        let by_head = |form: &Syntax| {
            let head =
                form.head()?.name().filter(|head| head.as_str() != "define" && !defined.contains(head))?;
            sign("head", head).filter(|_| !has_r6rs_extension(&source.path))
        };
        let signs: Vec<Dialect> =
            forms.iter().flat_map(|form| by_head(form).into_iter().chain(by_imports(form))).collect();
        let imports_base =
            signs.iter().copied().find(|dialect| matches!(dialect, Dialect::R6rs | Dialect::R7rs));
        match signs.iter().copied().find(|dialect| matches!(dialect, Dialect::Guile | Dialect::Other)) {
            Some(Dialect::Guile)
                if imports_base.is_some() && !has_head("define-module") && !has_head("use-modules") => {}
            Some(dialect) => return dialect,
            None => {}
        }
        match imports_base {
            _ if tree.text().starts_with("#lang") => Dialect::Other,
            Some(dialect) => dialect,
            None if has_r6rs_extension(&source.path) => Dialect::R6rs,
            None if options.environment == TopEnvironment::R7rs => Dialect::R7rs,
            None => Dialect::Unmarked,
        }
    }

    /// The language that an `import` form brings in.
    pub(crate) fn named_by(import: &Syntax) -> Option<Dialect> {
        by_imports(import).into_iter().next()
    }

    /// Whether Chez Scheme's rules are known to apply.
    pub(crate) fn is_strict(self) -> bool {
        self == Dialect::R6rs
    }

    /// Whether only a part of the implementation's syntax and names is known.
    pub fn is_foreign(self) -> bool {
        matches!(self, Dialect::Guile | Dialect::Other)
    }

    /// The built-in libraries that a script sees, later ones hiding earlier ones.
    pub(crate) fn base(self, environment: TopEnvironment) -> Vec<(Family, &'static str)> {
        let r7rs = || R7RS_LIBRARIES.iter().map(|name| (Family::R7rs, *name));
        let common = (Family::Common, "common");
        match self {
            Dialect::R6rs => vec![(Family::Chez, "chezscheme")],
            Dialect::Unmarked => vec![common, (Family::Chez, "chezscheme")],
            Dialect::R7rs | Dialect::Other => [common].into_iter().chain(r7rs()).collect(),
            Dialect::Guile => vec![common, (Family::Guile, "guile")],
            Dialect::S7 if environment == TopEnvironment::Goldfish => {
                let preloaded = (Family::Common, "goldfish");
                vec![preloaded, (Family::Common, "s7"), (Family::S7, "s7"), (Family::Goldfish, "goldfish")]
            }
            Dialect::S7 => vec![(Family::Common, "s7"), (Family::S7, "s7")],
        }
    }
}

const R7RS_LIBRARIES: [&str; 16] = [
    "scheme r5rs",
    "scheme base",
    "scheme case-lambda",
    "scheme char",
    "scheme complex",
    "scheme cxr",
    "scheme eval",
    "scheme file",
    "scheme inexact",
    "scheme lazy",
    "scheme load",
    "scheme process-context",
    "scheme read",
    "scheme repl",
    "scheme time",
    "scheme write",
];

/// The implementation that an R7RS file is evidently written for: the one that its library is named after,
/// or whose own library it imports.
pub(crate) fn evident_implementation(forms: &[Syntax]) -> Option<Name> {
    let libraries =
        forms.iter().filter(|form| form.head().is_some_and(|head| head.is_spelt("define-library")));
    let names = libraries.clone().filter_map(|library| library.items().get(1)?.head());
    let imports = forms.iter().chain(libraries.flat_map(Syntax::items));
    let imports = imports.filter(|form| form.head().is_some_and(|head| head.is_spelt("import")));
    let imported =
        imports.flat_map(Syntax::items).filter(|set| set.items().len() == 1).filter_map(Syntax::head);
    names.chain(imported).filter_map(Syntax::name).find(|word| is_implementation_namespace(word)).cloned()
}

/// Whether libraries whose name starts with this word come with some implementation.
pub(crate) fn is_implementation_namespace(word: &str) -> bool {
    sign("library", word).is_some_and(Dialect::is_foreign) || sign("namespace", word).is_some()
}

/// Whether a name that is unbound shows the code to be for an implementation whose names are not known.
pub(crate) fn is_foreign_name(name: &str) -> bool {
    name.starts_with("##") || sign("head", name) == Some(Dialect::Other)
}

fn sign(place: &str, word: &str) -> Option<Dialect> {
    static DIALECTS: LazyLock<FxHashMap<(&str, &str), &str>> = LazyLock::new(|| {
        let row = |line: &'static str| {
            let (dialect, sign) = line.split_once('\t')?;
            Some((sign.split_once('\t')?, dialect))
        };
        SIGNS.lines().filter_map(row).collect()
    });
    Some(match *DIALECTS.get(&(place, word))? {
        "r6rs" => Dialect::R6rs,
        "guile" => Dialect::Guile,
        _ => Dialect::Other,
    })
}

fn defined_name(form: &Syntax) -> Option<&Syntax> {
    let [head, target, ..] = form.items() else { return None };
    head.name()?.starts_with("def").then(|| target.head().unwrap_or(target))
}

/// The signs in an `import` form, or in one directly inside a `module`.
fn by_imports(form: &Syntax) -> Vec<Dialect> {
    let is_import = |form: &&Syntax| form.head().is_some_and(|head| head.is_spelt("import"));
    let in_module = form.head().is_some_and(|head| head.is_spelt("module"));
    let imports = std::iter::once(form).chain(form.items().iter().filter(|_| in_module)).filter(is_import);
    imports.flat_map(|import| import.items().iter().skip(1)).filter_map(by_import_set).collect()
}

fn by_import_set(mut set: &Syntax) -> Option<Dialect> {
    while let Some(inner) =
        set.items().get(1).filter(|inner| inner.head().is_some_and(|head| head.name().is_some()))
    {
        if inner.head().is_some_and(|head| ["and", "or", "not"].iter().any(|word| head.is_spelt(word))) {
            break;
        }
        set = inner;
    }
    match (set.datum(), set.items()) {
        (Datum::Identifier(module), _) => sign("library", module.name.split('.').next()?),
        (_, [first]) if first.is_spelt("scheme") => Some(Dialect::R6rs),
        (_, [first, second]) if first.is_spelt("scheme") && !second.is_spelt("csv7") => Some(Dialect::R7rs),
        (_, [first, ..]) if first.is_spelt("chibi") => Some(Dialect::R7rs),
        (_, [first, ..]) => sign("library", first.name()?),
        _ => None,
    }
}
