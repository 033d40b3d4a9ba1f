//! Indentation of a file, a range or a new line. A form's style comes from the settings, or else from the binding of
//! its head.

mod body_pattern;

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use scheme_document::{Formatter, IndentStyle, Node, PositionEncoding, TextEdit};
use scheme_expander::{BindingId, BindingKind, SourceId, Unit};
use scheme_vfs::FileId;

use crate::snapshot::Symbol;
use crate::{FilePosition, Location, Snapshot};

/// How many macros a body is followed through.
const MAX_HANDOVERS: usize = 4;

/// The edits that indent a file, in order. A top-level form with a syntax error is left as it is.
pub fn format_document(snapshot: &Snapshot, file: FileId) -> Vec<TextEdit> {
    with_formatter(snapshot, file, |formatter| formatter.document()).unwrap_or_default()
}

/// The edits that indent the lines which a range touches.
pub fn format_range(snapshot: &Snapshot, at: Location) -> Vec<TextEdit> {
    with_formatter(snapshot, at.file, |formatter| formatter.range(at.range)).unwrap_or_default()
}

/// The edit that indents a line after Enter was pressed. The line may be blank and its form half-typed.
pub fn format_line(snapshot: &Snapshot, at: FilePosition) -> Option<TextEdit> {
    with_formatter(snapshot, at.file, |formatter| formatter.line(at.offset))?
}

/// Why formatting leaves a part of a range alone, if it does.
pub fn format_obstacle(snapshot: &Snapshot, at: Location) -> Option<String> {
    if let Some(content) = crate::other_content(snapshot, at.file) {
        return Some(format!("This file is {content}, so it is not formatted"));
    }
    let document = snapshot.document(at.file)?;
    let error = Formatter::new(document.tree()).obstacle(at.range)?;
    let line = document.lines().position(error.range.start(), PositionEncoding::Utf8).line + 1;
    Some(format!("A form is not formatted, because of the syntax error in line {line}: {}", error.message))
}

fn with_formatter<T>(snapshot: &Snapshot, file: FileId, run: impl FnOnce(Formatter<'_>) -> T) -> Option<T> {
    let text = snapshot.text(file).filter(|_| crate::other_content(snapshot, file).is_none())?;
    let units = snapshot.units(file);
    let styles = Styles { snapshot, known: RefCell::default() };
    Some(run(
        Formatter::new(text.document.tree()).with_styles(|head| styles.of_head(head, text.source, &units, 0))
    ))
}

struct Styles<'a, 'g> {
    snapshot: &'a Snapshot<'g>,
    /// With the number of handovers that led there, so that the answer does not depend on what was asked before.
    known: RefCell<FxHashMap<(BindingId, usize), Option<IndentStyle>>>,
}

impl Styles<'_, '_> {
    /// `None` leaves the standard style of the head's spelling.
    fn of_head(
        &self,
        head: Node<'_>,
        source: SourceId,
        units: &[Arc<Unit>],
        depth: usize,
    ) -> Option<IndentStyle> {
        let spelling = head.symbol()?;
        if let Some(chosen) = self.snapshot.settings().indent.get(&*spelling) {
            return Some(*chosen);
        }
        let references = units.iter().flat_map(|unit| unit.references_at(source, head.range().start()));
        let binding = references.into_iter().find(|it| it.span.range == head.range())?.binding;
        let known = self.known.borrow().get(&(binding, depth)).copied();
        let style = known.unwrap_or_else(|| self.of_symbol(&self.snapshot.symbol(binding)?, depth));
        self.known.borrow_mut().insert((binding, depth), style);
        style.filter(|_| IndentStyle::standard(&spelling) == IndentStyle::Call)
    }

    fn of_symbol(&self, symbol: &Symbol, depth: usize) -> Option<IndentStyle> {
        let standard = Some(IndentStyle::standard(&symbol.name)).filter(|it| *it != IndentStyle::Call);
        let chosen = self.snapshot.settings().indent.get(symbol.name.as_str()).copied();
        chosen.or(standard).or_else(|| {
            let is_wanted = symbol.kind == BindingKind::Macro && depth < MAX_HANDOVERS;
            let place = self.snapshot.place(Some(symbol).filter(|_| is_wanted)?)?;
            let (text, units) = (self.snapshot.text(place.file)?, Vec::from_iter(symbol.unit.clone()));
            let keyword = text.document.tree().atom_at(place.range.start())?;
            body_pattern::style(keyword, &|head| {
                let own = self.of_head(head, text.source, &units, depth + 1);
                own.unwrap_or_else(|| IndentStyle::standard(&head.symbol().unwrap_or_default()))
            })
        })
    }
}

#[cfg(test)]
mod tests;
