//! The token at the cursor, and what sort of thing belongs there.

use std::sync::Arc;

use scheme_document::{Node, NodeKind, TextRange, TextSize};
use scheme_expander::{Name, Unit};
use scheme_library_index::{IMPORT_OPERATORS, ImportStep, LibraryKind};

use super::Completion;
use super::modules::Choice;
use crate::features::keyword::keyword;
use crate::features::library_name::holds_data;
use crate::state::Text;
use crate::{FilePosition, Snapshot};

/// The declarations of a `define-library`.
const DECLARATIONS: [&str; 7] =
    ["export", "import", "begin", "include", "include-ci", "include-library-declarations", "cond-expand"];
/// How far above the cursor an `import` or `export` is looked for.
const MAX_NESTING: usize = 16;

pub(super) struct Cursor<'a, 'g> {
    pub(super) snapshot: &'a Snapshot<'g>,
    pub(super) text: &'a Text,
    pub(super) units: Vec<Arc<Unit>>,
    pub(super) at: FilePosition,
    /// The whole token.
    pub(super) range: TextRange,
    /// Its part before the cursor.
    pub(super) typed: &'a str,
}

#[derive(Clone, Copy)]
pub(super) enum Context<'a> {
    Code(Position),
    /// A quoted symbol.
    Data,
    /// A name in this `export` clause or `#:export` list.
    Export(Node<'a>),
    /// A name in this `#:re-export` list.
    Reexport(Node<'a>),
    /// A part of this module's name, or else a whole one.
    ModuleName(Option<Node<'a>>),
    /// One of these options of a module's header or import.
    ModuleOption(&'static [&'static str]),
    /// A name that a module has.
    ModuleExport(Choice<'a>),
    /// One of these words of a library's header.
    Keyword(&'static [&'static str]),
    /// A name that this `only`, `except`, `rename` or `alias` selects.
    ImportedName(Node<'a>),
    /// A part of this library name, or else a whole one.
    LibraryName(Option<Node<'a>>),
    /// An entry of the folder with this written path.
    Path(&'a str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// The only thing in its list.
    LoneOperator,
    /// A token that starts as `#:name` does.
    Keyword,
    Other,
}

/// What `offer` gives for a position, or nothing in comments, literals and new names of a header. It offers no name in scope
/// unless that `matches` what is typed.
pub(super) fn with_cursor(
    snapshot: &Snapshot,
    at: FilePosition,
    matches: &dyn Fn(&str, &str) -> bool,
    offer: impl FnOnce(&Cursor, Context<'_>) -> Vec<Completion>,
) -> Vec<Completion> {
    let Some(text) = snapshot.text(at.file) else { return Vec::new() };
    let tree = text.document.tree();
    if tree.comment_at(at.offset).is_some() {
        return Vec::new();
    }
    // Ranking needs the types of the call around the cursor, and of the names that match best.
    let atom = tree.atom_at(at.offset);
    let typed = atom.and_then(|it| tree.text().get(it.range().start().into()..at.offset.into()));
    let around = std::iter::successors(Some(atom.unwrap_or(tree.node_at(at.offset))), |it| it.parent());
    let operators: Vec<_> = around.take(3).filter_map(Node::head).collect();
    let is_wanted = |name: &Name| {
        operators.iter().any(|it| **it == **name)
            || typed.is_some_and(|it| !it.is_empty() && super::matcher::starts_with(name, it))
    };
    let is_needed = |name: &Name| is_wanted(name) || matches(typed.unwrap_or_default(), name);
    snapshot.with_draft(at, [&is_wanted, &is_needed], || {
        find(snapshot, &text, at).map_or(Vec::new(), |(cursor, context)| offer(&cursor, context))
    })
}

fn find<'a, 'g>(
    snapshot: &'a Snapshot<'g>,
    text: &'a Text,
    at: FilePosition,
) -> Option<(Cursor<'a, 'g>, Context<'a>)> {
    let tree = text.document.tree();
    let range = TextRange::empty(at.offset);
    let mut cursor = Cursor { snapshot, text, units: snapshot.units(at.file), at, range, typed: "" };
    let context = match tree.atom_at(at.offset) {
        Some(atom) if matches!(atom.kind(), NodeKind::Symbol | NodeKind::Number) => {
            cursor.range = atom.range();
            cursor.context_in(atom.parent()?)?
        }
        Some(atom) if atom.range().start() < at.offset && cursor.is_module_option(atom) => {
            cursor.range = atom.range();
            cursor.context_in(atom.parent()?).filter(|it| matches!(it, Context::ModuleOption(_)))?
        }
        Some(atom)
            if atom.range().start() < at.offset && (atom.text().starts_with("#:") || atom.text() == "#") =>
        {
            cursor.range = atom.range();
            let is_code = matches!(cursor.context_in(atom.parent()?)?, Context::Code(_));
            is_code.then_some(Context::Code(Position::Keyword))?
        }
        Some(atom) if atom.range().start() < at.offset => cursor.enter_path(atom)?,
        _ => {
            let mut around = std::iter::successors(Some(tree.node_at(at.offset)), |it| it.parent());
            cursor.context_in(around.find(|it| it.range().start() < at.offset).unwrap_or(tree.root()))?
        }
    };
    cursor.typed = tree.text().get(cursor.range.start().into()..at.offset.into())?;
    Some((cursor, context))
}

impl<'a> Cursor<'a, '_> {
    /// Whether a node is the token that is being completed.
    pub(super) fn is_on(&self, node: Node<'_>) -> bool {
        node.range() == self.range
    }

    /// How many items of a list come before the token.
    pub(super) fn index_in(&self, list: Node<'_>) -> usize {
        let is_before = |it: &Node| it.range().end() <= self.range.start() && it.is_closed();
        list.children().take_while(is_before).count()
    }

    fn keyword(&self, form: Node<'_>) -> Option<String> {
        keyword(&self.units, self.text.source, form)
    }

    /// Whether an atom is a keyword, or the start of one, in a module's header or in `use-modules`.
    fn is_module_option(&self, atom: Node<'_>) -> bool {
        let is_header = |form| matches!(self.keyword(form).as_deref(), Some("define-module" | "use-modules"));
        (atom.text().starts_with("#:") || atom.text() == "#" || atom.kind() == NodeKind::Keyword)
            && atom.ancestors().take(2).any(is_header)
    }

    fn context_in(&self, parent: Node<'a>) -> Option<Context<'a>> {
        if let Some(words) = self.header_words(parent) {
            return Some(Context::Keyword(words));
        }
        let around = std::iter::successors(Some(parent), |it| it.parent());
        for form in around.take(MAX_NESTING).filter(|it| self.index_in(*it) > 0) {
            match self.keyword(form).as_deref() {
                Some("import" | "import-only") => return self.in_import(form),
                Some("use-modules") => return self.in_use_modules(form),
                Some("define-module") => return self.in_module_header(form),
                // In SXML, `@` starts a list of attributes.
                Some(word @ ("@" | "@@")) if self.has_modules() && !holds_data(form) => {
                    return self.in_module_reference(form, word == "@@");
                }
                Some("re-export") if self.has_modules() && form == parent => {
                    return Some(Context::Reexport(form));
                }
                Some("export") => return self.in_export(form, parent),
                Some("library" | "define-library")
                    if self.index_in(form) == 1 && form.parent()?.parent().is_none() =>
                {
                    return None;
                }
                _ => {}
            }
        }
        let is_lone = parent.kind() == NodeKind::List && parent.children().all(|it| self.is_on(it));
        let is_keyword = self.index_in(parent) == 0 && parent.head().as_deref() == Some("quote");
        Some(match holds_data(parent) && !is_keyword {
            true => Context::Data,
            false if is_lone => Context::Code(Position::LoneOperator),
            false => Context::Code(Position::Other),
        })
    }

    fn has_modules(&self) -> bool {
        self.units.iter().any(|unit| unit.profile().module_imports)
    }

    /// The words that can start a list, if the cursor is at its start and it is a clause of a library's header.
    fn header_words(&self, list: Node<'a>) -> Option<&'static [&'static str]> {
        let mut form = list.parent().filter(|_| list.kind() == NodeKind::List && self.index_in(list) == 0)?;
        match (self.keyword(form).as_deref(), self.index_in(form)) {
            (Some("export"), 1..) => return Some(&["rename"]),
            (Some(word), index @ 2..) => {
                let clauses = LibraryKind::named(word).map_or(&[][..], LibraryKind::fixed_clauses);
                if let Some(clause) = clauses.get(index - 2..index - 1) {
                    return Some(clause);
                }
            }
            _ => {}
        }
        while let Some(outer) = form.parent().filter(|it| self.keyword(*it).as_deref() == Some("cond-expand"))
        {
            form = outer.parent().filter(|_| self.index_in(form) > 0)?;
        }
        (self.keyword(form)? == "define-library" && self.index_in(form) > 1).then_some(&DECLARATIONS)
    }

    fn in_import(&self, clause: Node<'a>) -> Option<Context<'a>> {
        let Some(mut set) = self.list_in(clause) else { return Some(Context::LibraryName(None)) };
        loop {
            let is_operation = set.head().is_some_and(|it| IMPORT_OPERATORS.contains(&&*it));
            let step = ImportStep::read(set).map(|(_, step)| step);
            match (step, self.index_in(set), self.list_in(set)) {
                (_, index, None) if index == 0 || !is_operation => {
                    return Some(Context::LibraryName(Some(set)));
                }
                (_, 1, Some(inner)) if is_operation => set = inner,
                (_, 1, None) => return Some(Context::LibraryName(None)),
                (Some(ImportStep::Only(_) | ImportStep::Except(_)), _, None) => break,
                (Some(ImportStep::Rename(_) | ImportStep::Alias(_)), _, Some(pair))
                    if self.index_in(pair) == 0 =>
                {
                    break;
                }
                _ => return None,
            }
        }
        Some(Context::ImportedName(set))
    }

    fn in_export(&self, clause: Node<'a>, parent: Node<'a>) -> Option<Context<'a>> {
        // R6RS renames with `(rename (old new))`, and R7RS with `(rename old new)`.
        let old_name = usize::from(parent.head().as_deref() == Some("rename"));
        (parent == clause || self.index_in(parent) == old_name).then_some(Context::Export(clause))
    }

    /// The item of a list that is a list around the cursor.
    pub(super) fn list_in(&self, list: Node<'a>) -> Option<Node<'a>> {
        let item = list.children().nth(self.index_in(list))?;
        (item.kind() == NodeKind::List && item.range().start() < self.at.offset).then_some(item)
    }

    /// Narrows the token to one part of a path, if the atom is a string that names a file.
    fn enter_path(&mut self, string: Node<'a>) -> Option<Context<'a>> {
        let is_path = self.text.header.includes().iter().any(|it| it.range == string.range());
        self.keyword(string.parent().filter(|_| is_path)?)?;
        let (before, after) =
            string.text().split_at_checked((self.at.offset - string.range().start()).into())?;
        if string.is_closed() && after.is_empty() {
            return None;
        }
        let path = before.strip_prefix('"')?;
        let (folder, typed) = path.split_at(path.rfind('/').map_or(0, |at| at + 1));
        let rest = after.split_inclusive('/').next().filter(|_| string.is_closed()).unwrap_or_default();
        let end = self.at.offset + TextSize::of(rest.trim_end_matches('"'));
        self.range = TextRange::new(self.at.offset - TextSize::of(typed), end);
        Some(Context::Path(folder))
    }
}
