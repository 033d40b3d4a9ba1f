//! Who calls a procedure or uses a macro, and what it calls in turn. Passing a procedure on counts as calling it.

use rustc_hash::FxHashMap;
use scheme_document::TextRange;
use scheme_expander::{BindingKind, Role};

use crate::snapshot::{DocumentSymbol, Symbol};
use crate::{FileId, FilePosition, Location, Snapshot, SymbolKind, document_symbols};

/// Something that calls or is called: a definition, or the top level of a library or file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Callable {
    /// Its name.
    pub name: String,
    /// What sort of thing it is.
    pub kind: SymbolKind,
    /// All of it.
    pub location: Location,
    /// Where its name is written. With the name, the start of this identifies it in later questions.
    pub name_range: TextRange,
}

/// The calls between one callable and another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Calls {
    /// The other one.
    pub other: Callable,
    /// The callee's names in the caller's file.
    pub ranges: Vec<TextRange>,
}

/// What the identifier at a position means, if that is defined in Scheme and may be called.
pub fn callables(snapshot: &Snapshot, at: FilePosition) -> Vec<Callable> {
    let mut outlines = Outlines { snapshot, known: FxHashMap::default() };
    let symbols = snapshot.occurrence_at(at).map(|it| it.symbols).unwrap_or_default();
    let mut found: Vec<Callable> = symbols.iter().filter_map(|it| outlines.callee(it)).collect();
    found.dedup();
    found
}

/// The callers of the callable with this name and place.
pub fn incoming_calls(snapshot: &Snapshot, name: &str, at: FilePosition) -> Vec<Calls> {
    let Some(symbol) = defined_at(snapshot, name, at) else { return Vec::new() };
    let mut outlines = Outlines { snapshot, known: FxHashMap::default() };
    let uses = snapshot.uses(&symbol, at.file).into_iter().filter(|it| is_call(it.role, &symbol));
    grouped(uses.filter_map(|it| Some((outlines.caller(it.location)?, it.location.range))))
}

/// What the callable with this name and place calls, apart from built-ins.
pub fn outgoing_calls(snapshot: &Snapshot, name: &str, at: FilePosition) -> Vec<Calls> {
    let Some(text) = snapshot.text(at.file) else { return Vec::new() };
    let mut outlines = Outlines { snapshot, known: FxHashMap::default() };
    let is_it = |it: &&DocumentSymbol| it.name == name && it.name_range.start() == at.offset;
    let own = outlines.of(at.file).iter().find(is_it).map(|it| Callable::new(at.file, it));
    let own = own.or_else(|| outlines.top_level(at.file).filter(|it| it.name == name));
    let own = own.or_else(|| outlines.callee(&defined_at(snapshot, name, at)?));
    let Some(own) = own else { return Vec::new() };
    let is_listed = outlines.of(at.file).iter().any(|it| is_it(&it)) || own.kind == SymbolKind::File;

    let units = snapshot.units(at.file);
    let mut inside: Vec<_> = (units.iter().flat_map(|unit| unit.references()))
        .filter(|it| it.span.source == text.source && own.location.range.contains_range(it.span.range))
        .collect();
    inside.sort_by_key(|it| it.span.range.start());
    grouped(inside.into_iter().filter_map(|it| {
        let callee =
            outlines.callee(&snapshot.symbol(it.binding).filter(|symbol| is_call(it.role, symbol))?)?;
        let caller = outlines.caller(Location { file: at.file, range: it.span.range })?;
        (caller == own || !is_listed).then_some((callee, it.span.range))
    }))
}

struct Outlines<'s, 'g> {
    snapshot: &'s Snapshot<'g>,
    known: FxHashMap<FileId, Vec<DocumentSymbol>>,
}

impl Outlines<'_, '_> {
    fn of(&mut self, file: FileId) -> &[DocumentSymbol] {
        self.known.entry(file).or_insert_with(|| document_symbols(self.snapshot, file))
    }

    fn callee(&mut self, symbol: &Symbol) -> Option<Callable> {
        let kind = SymbolKind::of(symbol.kind).filter(|kind| {
            matches!(kind, SymbolKind::Procedure | SymbolKind::Macro | SymbolKind::Variable)
        })?;
        let place = self.snapshot.place(symbol)?;
        let is_it = |it: &&DocumentSymbol| it.name_range == place.range && it.name == symbol.name.as_str();
        if let Some(entry) = self.of(place.file).iter().find(is_it) {
            return Some(Callable::new(place.file, entry));
        }
        // The outline leaves out what a `let` or a template binds.
        let form = symbol.binding()?.form().and_then(|form| self.snapshot.location(form));
        let form = form.filter(|it| it.file == place.file && it.range.contains_range(place.range));
        let (name, location) = (symbol.name.to_string(), form.unwrap_or(place));
        (kind != SymbolKind::Variable).then_some(Callable { name, kind, location, name_range: place.range })
    }

    fn caller(&mut self, call: Location) -> Option<Callable> {
        let entries = self.of(call.file);
        let last = entries.partition_point(|it| it.range.start() <= call.range.start()).checked_sub(1);
        let mut around =
            std::iter::successors(last.and_then(|it| entries.get(it)), |it| entries.get(it.parent?));
        let is_caller = |it: &&DocumentSymbol| {
            it.range.contains_range(call.range) && (it.is_global || it.kind != SymbolKind::Variable)
        };
        around.find(is_caller).map(|it| Callable::new(call.file, it)).or_else(|| self.top_level(call.file))
    }

    fn top_level(&self, file: FileId) -> Option<Callable> {
        let range = self.snapshot.document(file)?.tree().root().range();
        Some(Callable {
            name: self.snapshot.path(file).file_name()?.to_string_lossy().into(),
            kind: SymbolKind::File,
            location: Location { file, range },
            name_range: TextRange::default(),
        })
    }
}

impl Callable {
    fn new(file: FileId, entry: &DocumentSymbol) -> Callable {
        let location = Location { file, range: entry.range };
        Callable { name: entry.name.clone(), kind: entry.kind, location, name_range: entry.name_range }
    }
}

/// A made name has no reference at its place, so this goes by the bindings.
fn defined_at(snapshot: &Snapshot, name: &str, at: FilePosition) -> Option<Symbol> {
    let source = snapshot.text(at.file)?.source;
    snapshot.units(at.file).iter().find_map(|unit| {
        let (id, _) = unit.bindings().find(|(_, it)| {
            it.name().as_str() == name
                && it.span().is_some_and(|span| span.source == source && span.range.start() == at.offset)
        })?;
        snapshot.symbol(id)
    })
}

fn is_call(role: Role, symbol: &Symbol) -> bool {
    role == Role::Call
        || role == Role::Read && matches!(symbol.kind, BindingKind::Procedure | BindingKind::Macro)
}

fn grouped(calls: impl Iterator<Item = (Callable, TextRange)>) -> Vec<Calls> {
    let (mut groups, mut indices) = (Vec::<Calls>::new(), FxHashMap::<Callable, usize>::default());
    for (other, range) in calls {
        let index = *indices.entry(other.clone()).or_insert(groups.len());
        groups.extend((index == groups.len()).then(|| Calls { other, ranges: Vec::new() }));
        groups[index].ranges.push(range);
    }
    groups.iter_mut().for_each(|group| group.ranges.dedup());
    groups
}

#[cfg(test)]
mod tests;
