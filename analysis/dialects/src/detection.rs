//! Tells which profile a file is written for, from its signs and the top environment.

mod shapes;

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use scheme_document::{CommentKind, Node, NodeKind, SyntaxTree};
use scheme_library_index::{ImportSet, LibraryKind, LibraryName, seemingly_defined};
use serde::Deserialize;

pub(crate) use self::shapes::by_shape;
use crate::data::fits;
use crate::{Profile, Reason};

/// What gives a profile's files away. The crate's README says in which order they count.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Signs {
    defines: Vec<String>,
    imports: Vec<String>,
    interpreters: Vec<String>,
    declarations: Vec<String>,
    heads: Vec<String>,
    decisive_heads: Vec<String>,
    shapes: Vec<String>,
    tests: Vec<String>,
    starts: Vec<String>,
    endings: Vec<String>,
    name_prefixes: Vec<String>,
    namespaces: Vec<String>,
    pub(crate) names: Vec<String>,
    pub(crate) markers: Vec<String>,
    pub(crate) adopts: Vec<String>,
    firm: Vec<String>,
    pub(crate) fallback: Option<String>,
    /// They show one implementation, which says more than those of a report do.
    pub(crate) implementation: bool,
}

/// How a file's forms outside libraries are run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TopLevel {
    /// Form by form.
    Script,
    /// As one body, which sees only what it imports.
    Program,
    /// It starts by importing its language, but may also be run form by form.
    Either,
}

pub(crate) type Found = Option<&'static Arc<Profile>>;

impl Profile {
    /// The profile of a file, where this is the top environment. It also takes the files of those that it extends.
    pub fn detect(self: &Arc<Profile>, path: &Path, tree: &SyntaxTree) -> Arc<Profile> {
        self.choose(&self.evidence(path, tree), None).0
    }

    /// How a file of this profile is run.
    pub fn top_level(&self, path: &Path, tree: &SyntaxTree) -> TopLevel {
        let first = forms(tree).find(|form| !is_library(form)).filter(|_| self.programs);
        let Some(import) = first.filter(|form| has_head(form, "import")) else { return TopLevel::Script };
        let is_script_import = |name: LibraryName| self.script_marks.iter().any(|it| fits(it, name.parts()));
        if self.script_marks.iter().any(|mark| mark.starts_with('-') && script_line(tree).contains(mark)) {
            TopLevel::Script
        } else if self.marks_program(path, tree) {
            TopLevel::Program
        } else if import.children().filter_map(LibraryName::from_node).any(is_script_import) {
            TopLevel::Script
        } else {
            by_imports(import).next().map_or(TopLevel::Script, |_| TopLevel::Either)
        }
    }

    /// The libraries that a [`TopLevel::Program`] must get its base language from, or else it is a script. `None` if
    /// it imports another dialect's library, or if its first line has it run as a program. A built-in library whose
    /// core forms are left out is not among them, unless all the imports are built in.
    pub fn language_sources(&self, tree: &SyntaxTree) -> Option<Vec<LibraryName>> {
        let import = forms(tree).find(|form| !is_library(form))?;
        let is_run_so = |mark: &String| !mark.starts_with(['.', '#']) && script_line(tree).contains(mark);
        let sets = import.children().skip(1).map(|set| ImportSet::read(set, |_| false));
        let sets: Vec<_> = sets.filter_map(|set| Some((LibraryName::from_node(set.source)?, set))).collect();
        let is_own = |name: &LibraryName| self.signs.imports.iter().any(|it| fits(it, name.parts()));
        let own = sets.iter().filter(|(name, _)| is_own(name)).count();
        if by_imports(import).count() > own || self.program_marks.iter().any(is_run_so) {
            return None;
        }
        let is_all_own = own == sets.len();
        let counts = |(name, set): &(LibraryName, ImportSet<Node<'_>>)| {
            is_all_own || !is_own(name) || ["define", "lambda"].iter().any(|it| !set.spellings(it).is_empty())
        };
        Some(sets.into_iter().filter(counts).map(|(name, _)| name).collect())
    }

    /// Whether a file's ending or first line makes it a program as soon as it starts with an import.
    pub fn marks_program(&self, path: &Path, tree: &SyntaxTree) -> bool {
        let ending = path.extension().map(|it| format!(".{}", it.display()));
        let line = script_line(tree);
        self.program_marks
            .iter()
            .any(|it| if it.starts_with('.') { ending.as_ref() == Some(it) } else { line.contains(it) })
    }

    /// Whether a file that shows this profile keeps it among the files of another.
    pub(crate) fn is_firm(&self, reason: Reason, path: &Path, tree: &SyntaxTree) -> bool {
        let Signs { firm, decisive_heads, implementation, .. } = &self.signs;
        let has_ending = || path.extension().is_some_and(|it| lists(firm, &format!(".{}", it.display())));
        let has_import = || {
            let all = forms(tree).chain(forms(tree).filter(is_library).flat_map(Node::children));
            let sets = all.filter(|it| has_head(it, "import")).flat_map(|it| it.children().skip(1));
            (sets.filter_map(|set| LibraryName::from_node(ImportSet::read(set, |_| false).source)))
                .any(|name| firm.iter().any(|it| fits(it, name.parts())))
        };
        match reason {
            Reason::BuiltIn => false,
            // Such a form shows that there is an implementation, but not which.
            Reason::Form if *implementation && !self.adopts_neighbours() => false,
            Reason::Form if !decisive_heads.is_empty() => {
                forms(tree).any(|form| form.head().is_some_and(|it| lists(decisive_heads, &it)))
            }
            _ => {
                *implementation
                    || by_ending(path).is_some()
                    || has_ending()
                    || tree.comments().iter().any(|it| lists(firm, &tree.text()[it.range]))
                    || has_import()
            }
        }
    }

    pub(crate) fn by_signs(&self, path: &Path, tree: &SyntaxTree) -> Option<(&'static Arc<Profile>, Reason)> {
        let by = |reason| move |profile| (profile, reason);
        let libraries = Vec::from_iter(forms(tree).filter(is_library));
        let libraries = || libraries.iter().copied();
        let names = libraries().filter_map(|it| LibraryName::from_node(it.children().nth(1)?));
        let defining = names.filter_map(|name| find(|it| it.defines.iter().any(|it| fits(it, name.parts()))));
        let importing =
            libraries().flat_map(Node::children).flat_map(by_imports).filter(|it| it.signs.implementation);
        if let Some(found) =
            defining.map(by(Reason::LibraryName)).chain(importing.map(by(Reason::Import))).next()
        {
            return Some(found);
        }
        let directives = tree.comments().iter().filter(|it| it.kind == CommentKind::Directive);
        let words =
            directives.map(|it| tree.text()[it.range].into()).chain(libraries().filter_map(Node::head));
        let declared: Vec<_> = words.filter_map(|word| find(|it| lists(&it.declarations, &word))).collect();
        let ending = by_ending(path);
        let is_exception = |it: &Profile| it.lineage().any(|name| lists(&self.yields_to, name));
        if !self.yields_to.is_empty() && !declared.iter().chain(&ending).any(|it| is_exception(it)) {
            return None;
        } else if let Some(profile) = by_interpreter(tree) {
            return Some((profile, Reason::FirstLine));
        } else if let Some(most_lenient) = declared.into_iter().max_by_key(|it| it.conformance) {
            return Some((most_lenient, Reason::Declaration));
        } else if let Some(profile) = forms(tree).filter(|_| ending.is_none()).find_map(by_shape) {
            return Some((profile, Reason::Form));
        }
        let mut known = FxHashMap::default();
        let mut by_head = |form| {
            *known.entry(Node::head(form).filter(|_| ending.is_none())?).or_insert_with_key(|head| {
                let is_defined = || forms(tree).filter_map(seemingly_defined).any(|it| it == *head);
                find(|it| lists(&it.heads, head)).filter(|_| !is_defined())
            })
        };
        // A header that takes the rest of the file for its module may stand in a clause of `cond-expand`.
        let clauses = forms(tree).filter(|it| has_head(it, "cond-expand")).flat_map(Node::children);
        let headers =
            clauses.flat_map(Node::children).filter(|it| LibraryKind::of(*it).is_some() && !is_library(it));
        let signs_of =
            |it| by_head(it).map(by(Reason::Form)).into_iter().chain(by_imports(it).map(by(Reason::Import)));
        let signs: Vec<_> = forms(tree).chain(headers).flat_map(signs_of).collect();
        let report = signs.iter().copied().find(|(it, _)| !it.signs.implementation);
        let is_decided = |Signs { decisive_heads: heads, .. }: &Signs| {
            report.is_none()
                || heads.is_empty()
                || forms(tree).filter_map(Node::head).any(|it| lists(heads, &it))
        };
        let mut implementations = signs.iter().copied().filter(|(it, _)| it.signs.implementation);
        let first = implementations.next();
        // `(declare)` shows some implementation, and a later sign may say which.
        let narrower = first.and_then(|(first, _)| {
            implementations.find(|(it, _)| it.lineage().skip(1).any(|it| it == first.name()))
        });
        (narrower.or(first).filter(|(it, _)| is_decided(&it.signs)))
            .or_else(|| by_start(tree).map(by(Reason::FirstLine)))
            .or(report)
            .or(ending.map(by(Reason::Ending)))
    }
}

/// The implementation that a file is evidently written for: the one that its library is named after, or whose own
/// library it imports.
pub fn evident_implementation(tree: &SyntaxTree) -> Option<String> {
    let libraries = || forms(tree).filter(is_library);
    let imports = forms(tree).chain(libraries().flat_map(Node::children)).filter(|it| has_head(it, "import"));
    let imported = imports.flat_map(Node::children).filter(|set| set.children().count() == 1);
    let names = libraries().filter_map(|library| library.children().nth(1)).chain(imported);
    names.filter_map(Node::head).find(|word| is_implementation_namespace(word)).map(String::from)
}

/// Whether libraries whose name starts with this word come with one implementation.
pub fn is_implementation_namespace(word: &str) -> bool {
    by_library(&[word], true).is_some_and(|it| it.signs.implementation)
        || find(|it| lists(&it.namespaces, word)).is_some()
}

/// Whether an unbound operator shows the code to be for an implementation whose names are not known.
pub fn is_extension(name: &str) -> bool {
    let has_prefix = |it: &Signs| it.name_prefixes.iter().any(|prefix| name.starts_with(prefix));
    find(|it| has_prefix(it) || (it.decisive_heads.is_empty() && lists(&it.heads, name))).is_some()
}

pub(crate) fn find(has_sign: impl Fn(&Signs) -> bool) -> Found {
    Profile::all().iter().find(|profile| has_sign(&profile.signs))
}

/// The one of these profiles that a text may have, by the words in it.
pub(crate) fn by_mention(text: &str, mut all: impl Iterator<Item = &'static Arc<Profile>> + Clone) -> Found {
    let has_namespace =
        |pattern: &String| pattern.strip_suffix("...").is_some_and(|it| text.contains(&format!("({it}")));
    let by_head = all.clone().find(|it| it.signs.decisive_heads.iter().any(|head| text.contains(head)));
    by_head.or_else(|| all.find(|it| it.signs.defines.iter().any(has_namespace)))
}

pub(crate) fn by_ending(path: &Path) -> Found {
    let own = path.extension()?;
    find(|it| it.endings.iter().any(|ending| own == &**ending))
}

/// The longest start counts, so that `#lang sicp` says more than `#lang`.
fn by_start(tree: &SyntaxTree) -> Found {
    let starts = Profile::all().iter().flat_map(|it| it.signs.starts.iter().map(move |start| (it, start)));
    starts.filter(|(_, it)| tree.text().starts_with(*it)).max_by_key(|(_, it)| it.len()).map(|(it, _)| it)
}

/// A script's header may be a shell script of several lines, which runs `${GUILE:-guile-3.0}` or the like.
fn by_interpreter(tree: &SyntaxTree) -> Found {
    let header = tree.comments().first().filter(|it| it.kind == CommentKind::Script)?;
    let files = tree.text()[header.range].split_whitespace().filter_map(|word| word.rsplit('/').next());
    let mut words = files.flat_map(|file| file.split(|it: char| !it.is_ascii_alphabetic()));
    words.find_map(|word| find(|it| it.interpreters.iter().any(|known| known.eq_ignore_ascii_case(word))))
}

/// A module's name, such as `scheme`, says less than a library's, so only the patterns that end in `...` count for it.
fn by_library(name: &[impl AsRef<str>], is_module: bool) -> Found {
    find(|it| {
        it.imports.iter().any(|pattern| fits(pattern, name) && (!is_module || pattern.ends_with("...")))
    })
}

/// The signs in an `import` form, or in those directly inside a `module`.
fn by_imports(form: Node<'_>) -> impl Iterator<Item = &'static Arc<Profile>> {
    let inner = has_head(&form, "module").then(|| form.children()).into_iter().flatten();
    let imports = [form].into_iter().chain(inner).filter(|it| has_head(it, "import"));
    imports.flat_map(|import| import.children().skip(1)).filter_map(|set| {
        let source = ImportSet::read(set, |_| false).source;
        by_library(LibraryName::read_dotted(source)?.parts(), source.is_atom())
    })
}

/// The top-level forms. As in Chez Scheme, `#!eof` ends them.
fn forms(tree: &SyntaxTree) -> impl Iterator<Item = Node<'_>> {
    tree.root().children().take_while(|form| form.kind() != NodeKind::Special || form.text() != "#!eof")
}

fn script_line(tree: &SyntaxTree) -> &str {
    tree.text().lines().next().filter(|line| line.starts_with("#!")).unwrap_or_default()
}

fn is_library(form: &Node<'_>) -> bool {
    form.head().and_then(|head| LibraryKind::named(&head)).is_some_and(LibraryKind::is_standard)
}

fn has_head(form: &Node<'_>, head: &str) -> bool {
    form.head().is_some_and(|own| own == head)
}

pub(crate) fn lists(words: &[String], word: &str) -> bool {
    words.iter().any(|listed| listed == word)
}

#[cfg(test)]
mod tests;
