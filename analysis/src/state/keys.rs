//! What the state's indices take from one text.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_document::{Difference, Node, SyntaxTree, TextRange};
use scheme_expander::Unit;
use scheme_library_index::{Header, LibraryName};

use super::Text;
use super::keyed::Key;
use super::placement::{computed_load_key, has_computed_load, import_key, is_computed_load};
use super::spellings::Words;

pub(super) struct Keys {
    /// The names of files that it may bring in, and of libraries that a macro in it may define.
    pub(super) mentions: Vec<Key>,
    /// For each form such as `(make-library (name) ...)`, the name and the place of the operator.
    pub(super) operators: Vec<(Key, TextRange)>,
    /// A hash of its libraries' names, imports and exports, which is all that the others in a cycle see of it, and of a
    /// script's definitions.
    pub(super) outline: Key,
    /// Found only when a probable slip has to be judged.
    pub(super) words: Words,
    /// What stands in for its unit over an import that is cut.
    pub(super) stand_in: OnceLock<Arc<Unit>>,
    /// How many lists start with each word. Empty unless it has a module that may be in a cycle.
    heads: Counts,
    /// How often each symbol is written, once that has been asked of this text or of one that it was made from.
    symbols: OnceLock<Counts>,
    has_computed_load: bool,
}

/// Sorted, and without those that are never written.
#[derive(Default)]
struct Counts(Box<[(Key, i32)]>);

impl Keys {
    /// `revised` is the text that this one was made from by a small edit. `is_in_code` tells that the edit has left all
    /// that a header is made of alone.
    pub(super) fn of(
        header: &Header,
        tree: &SyntaxTree,
        revised: Option<(&Text, Difference)>,
        is_in_code: bool,
    ) -> Keys {
        let lasting = revised.filter(|_| is_in_code).map(|(old, difference)| (&old.keys, difference));
        let has_computed_load = match revised.filter(|(old, _)| !old.keys.has_computed_load) {
            Some((_, difference)) => {
                let around = tree.node_at(difference.new.start()).ancestors();
                tree.nodes_in(difference.new).chain(around).any(is_computed_load)
            }
            None => has_computed_load(tree),
        };
        let mut mentions: Vec<Key> =
            match revised.filter(|(old, _)| std::ptr::eq(old.header.mentions(), header.mentions())) {
                Some((old, _)) => old.keys.mentions[..header.mentions().len()].into(),
                None => header.mentions().iter().map(|it| Key::of(it.as_str())).collect(),
            };
        let operators = match lasting {
            Some((old, edit)) => {
                let moved =
                    |(name, it): &(Key, TextRange)| (*name, TextRange::at(edit.moved(it.start()), it.len()));
                old.operators.iter().map(moved).collect()
            }
            None => operators(header, tree),
        };
        mentions.extend(header.includes().iter().filter_map(|it| it.path.rsplit('/').next()).map(Key::of));
        mentions.extend(header.all_imports().map(|it| import_key(&it.name)));
        mentions.extend(has_computed_load.then(computed_load_key));
        mentions.extend(operators.iter().map(|(name, _)| *name));
        let symbols = revised.and_then(|(old, edit)| {
            Some(old.keys.symbols.get()?.revised([old.document.tree(), tree], edit, Node::symbol))
        });
        // Even in code, a syntax error bears on whether the exports are sure to be complete.
        let has_errors = revised
            .iter()
            .map(|(old, _)| &**old.document.tree())
            .chain([tree])
            .any(|it| !it.errors().is_empty());
        Keys {
            mentions,
            operators,
            outline: lasting.filter(|_| !has_errors).map_or_else(|| outline(header), |(old, _)| old.outline),
            words: Words::default(),
            stand_in: OnceLock::new(),
            heads: match revised.filter(|(old, _)| allows_cycles(&old.header)) {
                _ if !allows_cycles(header) => Counts::default(),
                Some((old, edit)) => old.keys.heads.revised([old.document.tree(), tree], edit, Node::head),
                None => Counts::of(tree, Node::head),
            },
            symbols: symbols.map(OnceLock::from).unwrap_or_default(),
            has_computed_load,
        }
    }

    pub(super) fn has_operator(&self, name: &str) -> bool {
        self.heads.has(name)
    }
}

impl Text {
    pub(crate) fn has_symbol(&self, name: &str) -> bool {
        self.symbols().has(name)
    }

    /// Makes [`Self::has_symbol`] quick.
    pub(crate) fn count_symbols(&self) {
        self.symbols();
    }

    fn symbols(&self) -> &Counts {
        self.keys.symbols.get_or_init(|| Counts::of(self.document.tree(), Node::symbol))
    }
}

impl Counts {
    fn of<'t>(tree: &'t SyntaxTree, word: impl Fn(Node<'t>) -> Option<Cow<'t, str>>) -> Counts {
        Counts::default().plus(tree.nodes().filter_map(word).map(|it| (it, 1)))
    }

    fn revised<'t>(
        &self,
        [old, new]: [&'t SyntaxTree; 2],
        edit: Difference,
        word: impl Fn(Node<'t>) -> Option<Cow<'t, str>>,
    ) -> Counts {
        let gone = old.nodes_in(edit.old).filter_map(&word).map(|it| (it, -1));
        self.plus(gone.chain(new.nodes_in(edit.new).filter_map(&word).map(|it| (it, 1))))
    }

    fn plus<'t>(&self, changes: impl Iterator<Item = (Cow<'t, str>, i32)>) -> Counts {
        let mut words = FxHashMap::<_, i32>::default();
        changes.for_each(|(word, change)| *words.entry(word).or_default() += change);
        let mut all = self.0.to_vec();
        all.extend(
            words
                .iter()
                .filter(|(_, change)| **change != 0)
                .map(|(word, change)| (Key::of(&**word), *change)),
        );
        // This sort makes use of the long run that is in order already.
        all.sort();
        let sums = all.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|it| it.1).sum()));
        Counts(sums.filter(|(_, count)| *count > 0).collect())
    }

    fn has(&self, word: &str) -> bool {
        self.0.binary_search_by_key(&Key::of(word), |(key, _)| *key).is_ok()
    }
}

pub(super) fn allows_cycles(header: &Header) -> bool {
    header.libraries().iter().any(|it| it.kind.allows_cycles())
}

fn outline(header: &Header) -> Key {
    let mut outline = Vec::new();
    for library in header.libraries() {
        let exported: Vec<_> = library.exports.iter().map(|export| (&export.name, export.nature)).collect();
        let imported: Vec<_> = library.imports.iter().map(|import| (&import.name, import.place)).collect();
        outline.push((&library.name, exported, imported, library.lists_all_exports));
    }
    Key::of(&(outline, header.definitions()))
}

/// Only expansion tells whether such a form defines a library. Leaving out procedures keeps the index small.
fn operators(header: &Header, tree: &SyntaxTree) -> Vec<(Key, TextRange)> {
    let forms = tree.root().children().filter(|form| form.head().is_some_and(|head| head != "define"));
    let written =
        header.libraries().iter().map(|it| it.name_range).chain(header.all_imports().map(|it| it.range));
    let written: FxHashSet<_> = written.collect();
    let operands =
        forms.filter_map(|form| form.children().nth(1)).filter(|it| !written.contains(&it.range()));
    operands
        .filter_map(|it| Some((Key::of(&LibraryName::from_node(it)?), it.previous_sibling()?.range())))
        .collect()
}
