//! The names in scope, and those that an import would bring into scope.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use scheme_document::Node;
use scheme_expander::{BindingKind, Builtin, Name, Span, Visible};

use super::context::{Cursor, Position};
use super::matcher::Score;
use super::{Completer, Completion, CompletionScope, Rank, Ranked, Reexports, snippets};
use crate::features::description::builtin;
use crate::features::imports::{Catalog, Importable, Importer, Provider, Source};

/// How many items may add an import, and how many names are tried to find them.
const MAX_IMPORTS: usize = 32;
const MAX_TRIES: usize = 512;
/// How many characters must be typed before names that are not imported are offered.
const SHORTEST_IMPORT: usize = 2;
/// While more names in scope than this start as typed, one of them is taken to be meant.
const FEW_IN_SCOPE: usize = 5;

pub(super) fn in_code(completer: &Completer, cursor: &Cursor, position: Position) -> Vec<Ranked> {
    let fits = |name: &Name| completer.score(cursor, name).is_some();
    let visible = cursor
        .units
        .iter()
        .flat_map(|unit| unit.wanted_names_at(cursor.text.source, cursor.at.offset, &fits));
    let matching = matching(completer, cursor, visible);
    let mut found: Vec<Ranked> = Vec::new();
    let expectation = cursor.snapshot.expectation(cursor.at);
    for (score, name) in &matching {
        let Some((mut rank, mut item)) = in_scope(completer, cursor, *score, name) else { continue };
        rank.fit =
            expectation.as_ref().map_or(rank.fit, |it| it.fit(&cursor.snapshot.binding_type(name.binding)));
        if let Some(builtin) = Builtin::of(name.binding).filter(|_| position == Position::LoneOperator) {
            found.extend(snippets::add(builtin, &mut item).into_iter().map(|it| (rank, it)));
        }
        found.push((rank, item));
    }
    if position == Position::LoneOperator {
        snippets::add_library(completer, cursor, &mut found);
    }
    if completer.admits_scope(CompletionScope::Outside) && cursor.typed.chars().count() >= SHORTEST_IMPORT {
        let taken = matching.iter().map(|(_, it)| it.name.as_str()).collect();
        let scores = || found.iter().filter(|(_, it)| completer.admits(it)).map(|(rank, _)| rank.score);
        let is_crowded = |worst| scores().filter(|it| *it <= worst).count() > FEW_IN_SCOPE;
        let (hides_own, hides_others) = (is_crowded(Score::Prefix), is_crowded(Score::Initials));
        let best = scores().min().unwrap_or(Score::Scattered);
        let is_wanted = |source, score, name: &str| {
            let is_hidden = if source == Source::Dependency { hides_others } else { hides_own };
            // A name that is typed in full is no guess.
            name == cursor.typed || (!is_hidden && score <= best && score != Score::Scattered)
        };
        found.extend(not_imported(completer, cursor, &taken, &is_wanted).unwrap_or_default());
        found.extend(of_other_scripts(completer, cursor, &taken));
    }
    found
}

/// The variables of the patterns whose template holds the cursor.
pub(super) fn pattern_variables(completer: &Completer, cursor: &Cursor) -> Vec<Ranked> {
    let fits = |name: &Name| completer.score(cursor, name).is_some();
    let visible = cursor.units.iter().flat_map(|unit| {
        let is_wanted = |it: &Visible| {
            unit.binding(it.binding).is_some_and(|it| it.kind() == BindingKind::PatternVariable)
        };
        unit.wanted_names_at(cursor.text.source, cursor.at.offset, &fits).into_iter().filter(is_wanted)
    });
    let matching = matching(completer, cursor, visible);
    matching.iter().filter_map(|(score, name)| in_scope(completer, cursor, *score, name)).collect()
}

/// The names of one scope that the clause or list lacks. If none matches, the others that it could export.
pub(super) fn to_export(
    completer: &Completer,
    cursor: &Cursor,
    clause: Node<'_>,
    scope: CompletionScope,
) -> Vec<Ranked> {
    let listed: FxHashSet<_> =
        clause.children().filter(|it| !cursor.is_on(*it)).filter_map(Node::symbol).collect();
    let visible =
        cursor.units.iter().flat_map(|it| it.top_level_names_at(cursor.text.source, cursor.at.offset));
    let matching = matching(completer, cursor, visible.filter(|it| !listed.contains(it.name.as_str())));
    let items = matching.iter().filter_map(|(score, name)| in_scope(completer, cursor, *score, name));
    let (wanted, others): (Vec<_>, _) = items.partition(|(_, it)| it.scope == scope);
    if wanted.is_empty() && !cursor.typed.is_empty() { others } else { wanted }
}

fn matching(
    completer: &Completer,
    cursor: &Cursor,
    names: impl Iterator<Item = Visible>,
) -> Vec<(Score, Visible)> {
    let mut names: Vec<_> = names.filter_map(|it| Some((completer.score(cursor, &it.name)?, it))).collect();
    // A file that several units include sees the names of each.
    names.sort_by(|(_, a), (_, b)| (&a.name, a.distance).cmp(&(&b.name, b.distance)));
    names.dedup_by(|(_, a), (_, b)| a.name == b.name);
    names
}

fn in_scope(completer: &Completer, cursor: &Cursor, score: Score, name: &Visible) -> Option<Ranked> {
    let symbol = cursor.snapshot.symbol(name.binding)?;
    let token = Span { source: cursor.text.source, range: cursor.range };
    if symbol.binding().is_some_and(|it| it.span() == Some(token) && it.is_written()) {
        // The half-typed name is its own binder.
        return None;
    }
    let mut item = Completion::name(cursor, &name.name, symbol.kind);
    let is_own = symbol.id == name.binding && cursor.units.iter().any(|it| symbol.id.unit() == Some(it.id()));
    item.scope = match symbol.id.is_global() {
        false => CompletionScope::Local,
        true if is_own => CompletionScope::TopLevel,
        true => CompletionScope::Imported,
    };
    item.libraries.extend(symbol.library());
    if let Some(builtin) = symbol.builtin() {
        // With nothing typed every built-in is listed, and their texts would be most of the answer.
        item.documentation = if cursor.typed.is_empty() { None } else { documentation(builtin) };
        let exports = |wanted: &&str| builtin.libraries().any(|it| format!("({it})") == *wanted);
        let others: Vec<_> = completer.libraries().filter(exports).map(String::from).collect();
        item.libraries = if others.is_empty() { item.libraries } else { others };
    }
    Some((Rank { distance: name.distance, is_builtin: symbol.unit.is_none(), ..Rank::of(score) }, item))
}

/// Scripts often rely on each other without saying so.
fn of_other_scripts(completer: &Completer, cursor: &Cursor, taken: &FxHashSet<&str>) -> Vec<Ranked> {
    if !cursor.units.iter().any(|it| it.is_open_at(cursor.text.source, cursor.at.offset)) {
        return Vec::new();
    }
    let state = cursor.snapshot.state();
    let is_own =
        |name: &str| cursor.text.header.definitions().binary_search_by(|it| it.as_str().cmp(name)).is_ok();
    let names =
        state.outlines.script_definitions(cursor.typed).filter(|name| !taken.contains(name) && !is_own(name));
    let item = |name| {
        Some((
            Rank { needs_import: true, ..Rank::of(completer.score(cursor, name)?) },
            Completion::name(cursor, name, BindingKind::Unknown),
        ))
    };
    names.filter_map(item).take(MAX_IMPORTS).collect()
}

/// Only the best names are checked for cycles, and only those that are offered get their edits.
fn not_imported(
    completer: &Completer,
    cursor: &Cursor,
    taken: &FxHashSet<&str>,
    is_wanted: &dyn Fn(Source, Score, &str) -> bool,
) -> Option<Vec<Ranked>> {
    let importer = Importer::at(cursor.snapshot, cursor.at).filter(|it| it.site.file == cursor.at.file)?;
    let state = cursor.snapshot.state();
    let catalog = Catalog::new(&state, &importer);
    let asked = completer.libraries().flat_map(|it| catalog.names_in(it)).map(|it| (Source::Workspace, it));
    let scored = catalog.names(cursor.typed).chain(asked).filter_map(|(source, name)| {
        let score = completer.score(cursor, name).filter(|it| is_wanted(source, *it, name))?;
        Some(Reverse((score, name != cursor.typed, source, name.len(), name)))
    });
    let mut best: BinaryHeap<_> = scored.collect();
    let (mut found, mut tried) = (Vec::new(), FxHashSet::default());
    while found.len() < MAX_IMPORTS && tried.len() < MAX_TRIES {
        let Some(Reverse((score, .., name))) = best.pop() else { break };
        if taken.contains(name) || !tried.insert(name) {
            continue;
        }
        let mut groups: Vec<(_, Ranked)> = Vec::new();
        let exporters = catalog.exporters(name, MAX_IMPORTS - found.len());
        let is_offered = |it: &&Importable| match completer.libraries().next() {
            Some(_) => completer.libraries().all(|library| library == it.library.to_string()),
            None => is_wanted(it.source, score, name) && !importer.would_regret(it, &catalog),
        };
        for import in exporters.iter().filter(is_offered) {
            let origin = catalog.origin(import);
            match groups.iter_mut().find(|(it, _)| *it == origin && completer.reexports == Reexports::Grouped)
            {
                Some((_, (_, item))) => item.libraries.push(import.library.to_string()),
                None => groups.extend(importing(cursor, &importer, import, score).map(|it| (origin, it))),
            }
        }
        found.extend(groups.into_iter().map(|(_, it)| it).filter(|(_, item)| completer.admits(item)));
    }
    Some(found)
}

fn importing(cursor: &Cursor, importer: &Importer, import: &Importable, score: Score) -> Option<Ranked> {
    let builtin = if let Provider::Builtin(it) = import.provider { Some(it) } else { None };
    let mut item =
        Completion::name(cursor, &import.name, builtin.map_or(BindingKind::Unknown, Builtin::kind));
    item.libraries.push(import.library.to_string());
    item.documentation = builtin.and_then(documentation);
    item.import = importer.add(import)?;
    // Editors refuse two edits at one place, as when the token is all there is in a script.
    if let Some(edit) =
        item.import.pop_if(|it| it.range.is_empty() && it.range.start() == cursor.range.start())
    {
        item.edit.text.insert_str(0, &edit.text);
    }
    Some((Rank { needs_import: true, distance: import.source as u32, ..Rank::of(score) }, item))
}

fn documentation(builtin: &Builtin) -> Option<String> {
    let entry = builtin::entry(builtin)?;
    Some(entry.signatures().flat_map(|it| [it, "\n"]).chain([entry.sentence]).collect())
}
