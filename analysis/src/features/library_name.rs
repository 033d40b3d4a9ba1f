//! A library's name, and the places that mention it.

use scheme_dialects::Table;
use scheme_document::{Abbreviation, Node, NodeKind, TextRange};
use scheme_expander::Builtin;
use scheme_library_index::{ImportSet, ImportStep, LibraryName};

use crate::snapshot::node_of;
use crate::{FileId, FilePosition, Location, Snapshot};

/// The library that a header or an import names at a position.
pub(super) fn at(snapshot: &Snapshot, at: FilePosition) -> Option<(LibraryName, TextRange)> {
    let text = snapshot.text(at.file)?;
    let defined = text.header.libraries().iter().map(|it| (&it.name, it.name_range));
    let mut names = defined.chain(text.header.all_imports().map(|it| (&it.name, it.range)));
    let is_list = |range: TextRange| text.document.text()[range].starts_with(['(', '[']);
    let (name, range) = names.find(|(_, range)| range.contains(at.offset) && is_list(*range))?;
    Some((name.clone(), range))
}

/// The whole import set around a library's written name.
pub(super) fn set_around(name: Node<'_>) -> ImportSet<Node<'_>> {
    if let Some(interface) = name.parent().filter(|_| name.previous_sibling().is_none()) {
        return ImportSet::read_interface(interface);
    }
    let sets = name.ancestors().take_while(|it| ImportStep::read(*it).is_some());
    ImportSet::read(sets.last().unwrap_or(name), |it| it == name)
}

/// The file that defines a library for `importer`, then its variants. There are none if it is built in or missing.
pub(super) fn providers(snapshot: &Snapshot, name: &LibraryName, importer: FileId) -> Vec<FileId> {
    let Some(file) = snapshot.state().provider(importer, name) else { return Vec::new() };
    [vec![file], variants(snapshot, name, file)].concat()
}

/// The other files in a file's folder that define the same library, sorted.
pub(super) fn variants(snapshot: &Snapshot, name: &LibraryName, file: FileId) -> Vec<FileId> {
    let mut variants = snapshot.state().index.providers(name).to_vec();
    variants.retain(|it| *it != file && snapshot.path(*it).parent() == snapshot.path(file).parent());
    variants.sort_by_cached_key(|it| snapshot.path(*it));
    variants
}

/// The built-ins whose libraries any file can import.
pub(super) fn universal_builtins() -> impl Iterator<Item = &'static Builtin> {
    Table::all().iter().filter(|it| it.universal).flat_map(|it| Builtin::in_table(it.name))
}

pub(super) fn is_builtin(name: &LibraryName) -> bool {
    let name = name.parts().join(" ");
    universal_builtins().any(|it| it.libraries().any(|library| library == name))
}

/// Where the library is named, in every `cond-expand` branch, and where its name is quoted.
pub(super) fn mentions(
    snapshot: &Snapshot,
    name: &LibraryName,
    providers: &[FileId],
) -> (Vec<Location>, Vec<Location>) {
    let units = snapshot.all_units();
    let imports = units.iter().flat_map(|unit| unit.imports());
    let imports = imports.filter(|it| it.library.iter().map(|part| part.as_str()).eq(name.parts()));
    let mut places: Vec<Location> = imports.filter_map(|it| snapshot.location(it.name_span)).collect();
    let mut quoted = Vec::new();
    let mut files = snapshot.files();
    files.extend(providers.iter().filter(|it| !snapshot.state()[**it].standing.is_member()));
    for (file, text) in files.into_iter().filter_map(|file| Some((file, snapshot.text(file)?))) {
        let defined = text.header.libraries().iter().map(|it| (&it.name, it.name_range));
        let named = defined.chain(text.header.all_imports().map(|it| (&it.name, it.range)));
        places.extend(named.filter(|(it, _)| *it == name).map(|(_, range)| Location { file, range }));
        let is_it = |it: &Node| {
            it.head().as_deref() == name.parts().first().map(String::as_str)
                && LibraryName::from_node(*it).as_ref() == Some(name)
        };
        for node in text.document.tree().nodes().filter(is_it) {
            let is_tested = node.parent().and_then(Node::head).as_deref() == Some("library");
            if is_data(node) {
                quoted.push(Location { file, range: node.range() });
            } else if is_tested && text.header.tested_libraries().contains(name) {
                places.push(Location { file, range: node.range() });
            }
        }
    }
    // Another folder may have a library of the same name, with importers of its own.
    places.retain(|it| {
        snapshot
            .state()
            .provider(it.file, name)
            .map_or(providers.is_empty(), |file| providers.contains(&file))
    });
    places.retain(|place| {
        let document = snapshot.document(place.file);
        let node = document.as_ref().and_then(|it| node_of(it.tree(), place.range));
        node.is_some_and(|it| {
            it.kind() == NodeKind::List && LibraryName::from_node(it).as_ref() == Some(name)
        })
    });
    snapshot.sort(&mut places, |it| *it);
    places.dedup();
    (places, quoted)
}

/// Whether a node is quoted.
pub(super) fn is_data(node: Node<'_>) -> bool {
    node.parent().is_some_and(holds_data)
}

/// Whether what stands directly in a node is quoted.
pub(super) fn holds_data(parent: Node<'_>) -> bool {
    let quoting = std::iter::once(parent).chain(parent.ancestors()).find_map(|it| match it.kind() {
        NodeKind::Abbreviation(Abbreviation::Quote | Abbreviation::Quasiquote) | NodeKind::Vector => {
            Some(true)
        }
        NodeKind::Abbreviation(_) => Some(false),
        _ => (it.head().as_deref() == Some("quote")).then_some(true),
    });
    let is_case_data = |data: Node| {
        let clause = data.parent().filter(|_| data.previous_sibling().is_none());
        let follows_key = clause.and_then(|it| it.previous_sibling()?.previous_sibling()).is_some();
        follows_key && clause.and_then(|it| it.parent()?.head()).as_deref() == Some("case")
    };
    quoting.unwrap_or_else(|| is_case_data(parent))
}
