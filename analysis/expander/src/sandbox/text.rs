//! Strings, which remember the written identifiers that were spelt into them. A symbol made from one can
//! then lead back to those identifiers.

use std::fmt::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use super::machine::{Machine, Outcome};
use super::value::{Value, Wrap, Wrapped};
use crate::model::{Datum, Identifier, NamePart, Origin, Syntax, gensym_names};

#[derive(Clone, Default)]
pub(crate) struct Text {
    pub(crate) chars: Vec<char>,
    /// Identifiers, each with the index where its spelling starts, unless the string has changed since.
    parts: Vec<(usize, Syntax)>,
}

/// A string remembers no more identifiers than this.
const MOST_PARTS: usize = 8;

impl Text {
    pub(super) fn size(&self) -> usize {
        size_of_val(&*self.chars) + size_of_val(&*self.parts)
    }

    pub(super) fn push_str(&mut self, text: &str) {
        self.chars.extend(text.chars());
    }

    pub(crate) fn append(&mut self, other: &Text) {
        let parts = other.parts.iter().take(MOST_PARTS - self.parts.len());
        self.parts.extend(parts.map(|(start, part)| (start + self.chars.len(), part.clone())));
        self.chars.extend_from_slice(&other.chars);
    }

    pub(super) fn slice(&self, range: Range<usize>) -> Text {
        let parts = self.parts.iter().filter(|(start, _)| range.contains(start));
        let parts = parts.map(|(start, part)| (start - range.start, part.clone())).collect();
        Text { chars: self.chars.get(range).unwrap_or_default().to_vec(), parts }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text::from(text.chars().collect::<Vec<_>>())
    }
}

impl From<String> for Text {
    fn from(text: String) -> Text {
        Text::from(text.as_str())
    }
}

impl From<Vec<char>> for Text {
    fn from(chars: Vec<char>) -> Text {
        Text { chars, parts: Vec::new() }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chars.iter().try_for_each(|character| f.write_char(*character))
    }
}

impl Machine<'_> {
    /// `symbol->string`
    pub(super) fn spell(&mut self, symbol: Value) -> Outcome<Text> {
        let name = self.symbol(symbol)?;
        let mut text = Text::from(gensym_names(name).map_or(name.as_str(), |(pretty, _)| pretty));
        self.budget.spend(text.chars.len() / 4)?;
        let Value::Symbol(symbol) = symbol else { return Ok(text) };
        let Some(source) = symbol.source() else { return Ok(text) };
        let Wrapped { syntax, wrap, .. } = &self.heap.syntax[source];
        let is_traceable = match syntax.as_identifier().and_then(|identifier| identifier.made.as_ref()) {
            Some(parts) => !parts.is_empty(),
            None => self.origin_of(syntax, *wrap) != Origin::Built,
        };
        if is_traceable {
            text.parts.push((0, syntax.clone()));
            let spelt = &mut self.current.spelt;
            spelt.drain(..spelt.len().saturating_sub(MOST_PARTS - 1));
            spelt.push(syntax.clone());
        }
        Ok(text)
    }

    /// `string->symbol`
    pub(super) fn symbol_from(&mut self, text: &Text) -> Value {
        let spelling = text.to_string();
        let symbol = self.intern(&spelling);
        let tracked = text.parts.iter().filter_map(|(start, part)| {
            let (start, _) = spelling.char_indices().nth(*start)?;
            spelling[start..].starts_with(part.name()?.as_str()).then_some((start, part))
        });
        let mut found: Vec<(usize, &Syntax)> = tracked.collect();
        if found.is_empty() {
            found = whole_words(&spelling, &self.current.spelt);
        }
        // The name points at its last written part: for `point-x` that is the field `x`, not the type.
        let Some((_, principal)) = found.iter().max_by_key(|(_, part)| part.span().order()) else {
            return (symbol, None).into();
        };
        let syntax = if principal.is_spelt(&spelling) {
            (*principal).clone()
        } else {
            let parts =
                found.iter().flat_map(|(start, part)| name_parts(part, *start)).take(MOST_PARTS).collect();
            let name = self.heap.symbols[symbol].name.clone();
            let identifier = Identifier { name, context: None, made: Some(Arc::new(parts)) };
            Syntax::built(Datum::Identifier(identifier), principal.span())
        };
        (symbol, Some(self.new_wrapped(Wrapped::new(syntax, Wrap::Bare)))).into()
    }
}

/// The written parts of an identifier that is spelt at byte `start` of a longer name.
fn name_parts(part: &Syntax, start: usize) -> Vec<NamePart> {
    let shifted =
        |written, bytes: Range<usize>| NamePart { written, bytes: start + bytes.start..start + bytes.end };
    match part.as_identifier() {
        Some(Identifier { made: Some(parts), .. }) => {
            parts.iter().map(|it| shifted(it.written, it.bytes.clone())).collect()
        }
        Some(identifier) => vec![shifted(part.span(), 0..identifier.name.len())],
        None => Vec::new(),
    }
}

/// For a string that was put together character by character: where the identifiers stand in it as whole
/// words, preferring the later ones.
fn whole_words<'s>(spelling: &str, identifiers: &'s [Syntax]) -> Vec<(usize, &'s Syntax)> {
    let mut found: Vec<(Range<usize>, &Syntax)> = Vec::new();
    for identifier in identifiers.iter().rev() {
        let Some(name) =
            identifier.name().filter(|name| !name.is_empty() && spelling.contains(name.as_str()))
        else {
            continue;
        };
        let place =
            spelling.match_indices(name.as_str()).map(|(start, _)| start..start + name.len()).find(|range| {
                !spelling[..range.start].ends_with(char::is_alphanumeric)
                    && !spelling[range.end..].starts_with(char::is_alphanumeric)
                    && found.iter().all(|(other, _)| other.end <= range.start || range.end <= other.start)
            });
        found.extend(place.map(|place| (place, identifier)));
    }
    found.sort_by_key(|(range, _)| range.start);
    found.into_iter().map(|(range, identifier)| (range.start, identifier)).collect()
}
