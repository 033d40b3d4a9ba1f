//! What the state's indices take from one text.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_document::{Difference, Node, SyntaxTree, TextRange};
use scheme_expander::Unit;
use scheme_library_index::{Header, LibraryName};

use super::Text;
use super::keyed::Key;
use super::placement::{computed_load_key, import_key, is_computed_load};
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
    /// How many lists start with each word, sorted. Empty unless it has a module that may be in a cycle.
    heads: Box<[(Key, i32)]>,
    has_computed_load: bool,
}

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
            None => tree.text().contains("load") && tree.nodes().any(is_computed_load),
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
        Keys {
            mentions,
            operators,
            outline: lasting.map_or_else(|| outline(header), |(old, _)| old.outline),
            words: Words::default(),
            stand_in: OnceLock::new(),
            heads: if allows_cycles(header) { heads(tree, revised) } else { Box::default() },
            has_computed_load,
        }
    }

    pub(super) fn has_operator(&self, name: &str) -> bool {
        self.heads.binary_search_by_key(&Key::of(name), |(key, _)| *key).is_ok()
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

fn heads(tree: &SyntaxTree, revised: Option<(&Text, Difference)>) -> Box<[(Key, i32)]> {
    let (mut words, mut counts) = (FxHashMap::<_, i32>::default(), FxHashMap::default());
    let mut count = |node: Node<'_>, change| {
        node.head().into_iter().for_each(|it| match words.get_mut(&*it) {
            Some(count) => *count += change,
            None => _ = words.insert(String::from(it), change),
        })
    };
    match revised.filter(|(old, _)| allows_cycles(&old.header)) {
        Some((old, difference)) => {
            counts.extend(old.keys.heads.iter().copied());
            old.document.tree().nodes_in(difference.old).for_each(|it| count(it, -1));
            tree.nodes_in(difference.new).for_each(|it| count(it, 1));
        }
        None => tree.nodes().for_each(|it| count(it, 1)),
    }
    words.iter().for_each(|(word, change)| *counts.entry(Key::of(word.as_str())).or_default() += change);
    let mut heads: Box<[_]> = counts.into_iter().filter(|(_, count)| *count > 0).collect();
    heads.sort_unstable();
    heads
}
