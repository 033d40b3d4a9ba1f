//! What a file provides and what it needs.

use std::borrow::Cow;
use std::sync::Arc;

use scheme_document::{Difference, Node, SyntaxTree, TextRange};

use crate::{Condition, LibraryKind, LibraryName, Nature};

/// The libraries, imports and includes of one file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub(crate) libraries: Vec<LibraryHeader>,
    pub(crate) imports: Vec<Import>,
    pub(crate) local_imports: Vec<Import>,
    pub(crate) exports: Vec<Export>,
    pub(crate) includes: Vec<Include>,
    pub(crate) mentions: Arc<[String]>,
    pub(crate) definitions: Vec<String>,
    pub(crate) tested_libraries: Vec<LibraryName>,
    pub(crate) is_program: bool,
}

/// One library or module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LibraryHeader {
    /// Its name.
    pub name: LibraryName,
    /// Its R6RS version, empty if it has none.
    pub version: Vec<u32>,
    /// Where its name is written.
    pub name_range: TextRange,
    /// Its whole form. A Guile module reaches to the next one, or to the end of the file.
    pub range: TextRange,
    /// The form that defines it.
    pub kind: LibraryKind,
    /// The names it exports, from every `cond-expand` clause.
    pub exports: Vec<Export>,
    /// Its import declarations and the imports in its body, in text order.
    pub imports: Vec<Import>,
    /// Whether `exports` is sure to be complete. That is worked out only where the kind
    /// [allows cycles](LibraryKind::allows_cycles).
    pub lists_all_exports: bool,
}

/// One exported name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export {
    /// The name that importers see.
    pub name: String,
    /// Where that name is written.
    pub range: TextRange,
    /// When it is exported.
    pub condition: Condition,
    /// What it seems to be. That is worked out only where the library's kind [allows cycles](LibraryKind::allows_cycles).
    pub nature: Nature,
}

/// One imported library.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Import {
    /// The library inside the import set.
    pub name: LibraryName,
    /// Where its name is written.
    pub range: TextRange,
    /// When it is imported.
    pub condition: Condition,
    /// Where the import stands.
    pub place: ImportPlace,
    /// Whether the library is loaded only when one of its names is first used, as with `#:autoload`.
    pub is_lazy: bool,
    /// Whether a name may arrive under another spelling.
    pub renames: bool,
}

/// Where an import stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImportPlace {
    /// At the top level of its file or library.
    TopLevel,
    /// Inside another form, where `import` may mean something else, or be part of a template.
    Nested,
}

/// One file that is included or loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Include {
    /// The path as written.
    pub path: String,
    /// Where it is written, with its quotes.
    pub range: TextRange,
    /// How the file is brought in.
    pub kind: IncludeKind,
    /// When it is brought in.
    pub condition: Condition,
}

/// The ways to bring in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IncludeKind {
    /// `include` and its relatives.
    Include,
    /// `include-ci`, which folds case.
    IncludeCi,
    /// `include-library-declarations`.
    Declarations,
    /// `load` and its relatives.
    Load,
}

impl Header {
    /// Reads the header of a file. What is malformed is left out.
    pub fn read(tree: &SyntaxTree) -> Header {
        crate::scan::scan(tree, crate::mentions::mentions(tree))
    }

    /// The header of `new`, which [`SyntaxTree::revised`] has made of `old`, whose header this is.
    pub fn revised(&self, old: &SyntaxTree, new: &SyntaxTree, difference: Difference) -> Header {
        let mentions = crate::mentions::revised(&self.mentions, old, new, difference);
        let is_plain =
            |tree, range| crate::is_plain_code(tree, range) && crate::nature::errors_hide_nothing(tree);
        if !is_plain(old, difference.old) || !is_plain(new, difference.new) {
            return crate::scan::scan(new, mentions);
        }
        let mut header = Header { mentions, ..self.clone() };
        let mut follow = |it: &mut TextRange| {
            *it = TextRange::new(difference.moved(it.start()), difference.moved(it.end()));
        };
        for LibraryHeader { name_range, range, exports, imports, .. } in &mut header.libraries {
            let exports = exports.iter_mut().map(|it| &mut it.range);
            exports
                .chain(imports.iter_mut().map(|it| &mut it.range))
                .chain([name_range, range])
                .for_each(&mut follow);
        }
        header.imports.iter_mut().chain(&mut header.local_imports).for_each(|it| follow(&mut it.range));
        header.exports.iter_mut().for_each(|it| follow(&mut it.range));
        header.includes.iter_mut().for_each(|it| follow(&mut it.range));
        header
    }

    /// The libraries that the file defines, in text order.
    pub fn libraries(&self) -> &[LibraryHeader] {
        &self.libraries
    }

    /// The top-level imports of the program or script, outside any library.
    pub fn imports(&self) -> &[Import] {
        &self.imports
    }

    /// Every import of the file: the top-level ones, those nested in its forms, and those of its libraries.
    pub fn all_imports(&self) -> impl Iterator<Item = &Import> {
        let of_libraries = self.libraries.iter().flat_map(|library| &library.imports);
        self.imports.iter().chain(&self.local_imports).chain(of_libraries)
    }

    /// The exports outside any library, as a file of library declarations has them.
    pub fn exports(&self) -> &[Export] {
        &self.exports
    }

    /// Every include and load with a literal path, those inside libraries too.
    pub fn includes(&self) -> &[Include] {
        &self.includes
    }

    /// The last path component of each short string without spaces, sorted and distinct. A file that includes
    /// another through a macro is likely to mention its name.
    pub fn mentions(&self) -> &[String] {
        &self.mentions
    }

    /// In a file with no library, the names that its top-level forms [seem to define](seemingly_defined), sorted and
    /// distinct.
    pub fn definitions(&self) -> &[String] {
        &self.definitions
    }

    /// The libraries whose existence a `cond-expand` tests, sorted and distinct.
    pub fn tested_libraries(&self) -> &[LibraryName] {
        &self.tested_libraries
    }

    /// Whether the file begins with `import`.
    pub fn is_program(&self) -> bool {
        self.is_program
    }
}

/// The name in a form such as `(define (name) ...)`. It serves before anything is expanded, so it goes by spelling.
pub fn seemingly_defined(form: Node<'_>) -> Option<Cow<'_, str>> {
    let target = form.children().nth(1).filter(|_| form.head().is_some_and(|it| it.starts_with("def")))?;
    target.head().or_else(|| target.symbol())
}
