//! Repairs the brackets of an unbalanced text, so that the fault spoils only the form it is in.
//!
//! A reading inserts missing closing brackets and skips stray ones. It pays for each such change, and for each
//! line whose indentation disagrees with the nesting it gives. A beam search finds a cheap reading. Odd
//! indentation far from the fault costs every reading the same, so it does not attract the repair.

use std::ops::Range;

use super::layout::{self, Event, Role};
use super::token::{Bracket, Token, TokenKind};
use crate::TextRange;

/// Inserting or skipping a bracket, or accepting one of the wrong kind.
const CHANGE: u32 = 24;
/// A definition that is not indented under the definition it would be in.
const OUTDENTED_DEFINITION: u32 = 40;
/// A line that is not indented under the line on which its form opens.
const OUTDENTED: u32 = 16;
/// A line that is indented under the form before it, though that one is closed.
const OVERINDENTED: u32 = 10;
/// A line that starts left of its form's bracket, which some styles do on purpose.
const HANGING: u32 = 6;

/// How many readings are followed at once, and how much dearer than the best they may be.
const BEAM: usize = 10;
const MARGIN: u32 = 90;
/// Above this many brackets and lines only one reading is followed.
const MOST_EVENTS: usize = 200_000;
/// The most brackets that are inserted in one place before the end of the text.
const MOST_INSERTED: usize = 48;

pub(super) fn are_balanced(tokens: &[Token]) -> bool {
    let mut open = Vec::new();
    tokens.iter().all(|token| match token.kind {
        TokenKind::Open(_, bracket) => {
            open.push(bracket);
            true
        }
        TokenKind::Close(bracket) => open.pop() == Some(bracket),
        _ => true,
    }) && open.is_empty()
}

pub(super) fn depth_change(token: &Token) -> isize {
    isize::from(matches!(token.kind, TokenKind::Open(..)))
        - isize::from(matches!(token.kind, TokenKind::Close(_)))
}

/// Inserts brackets and marks some as stray, in the part that has all faults. Forms may still be open at its end.
pub(super) fn repair(text: &str, part: Range<usize>, all: &mut Vec<Token>) {
    let tokens = &all[part.clone()];
    let mut changes = Search::default().run(&layout::events(text, tokens), tokens);
    let mut repaired = Vec::with_capacity(tokens.len() + changes.len());
    for (index, mut token) in tokens.iter().copied().enumerate() {
        while let Some(change) = changes.pop_if(|change| change.token as usize == index) {
            match change.kind {
                ChangeKind::Skip => token.kind = TokenKind::StrayClose,
                ChangeKind::Insert => {
                    let range = TextRange::empty(token.range.start());
                    repaired.push(Token { kind: TokenKind::MissingClose, range, ..token });
                }
            }
        }
        repaired.push(token);
    }
    all.splice(part, repaired);
}

/// The stacks and the lists of changes of all readings, which share their tails.
#[derive(Default)]
struct Search {
    frames: Vec<Frame>,
    changes: Vec<Change>,
}

#[derive(Clone, Copy, Default)]
struct Reading {
    top: Frame,
    depth: u32,
    cost: u32,
    /// `cost`, and the least that the rest of the text will add to it.
    estimate: u32,
    /// Breaks ties in favour of late changes, which alter the least text.
    lateness: u64,
    last_change: Option<u32>,
}

/// An open form, or the top level.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// The index of the event that opened it.
    opener: Option<u32>,
    parent: u32,
    /// The event of the last child that began a line.
    last_line: Option<u32>,
    /// The column of the last child that was a list.
    last_list: Option<u32>,
}

#[derive(Clone, Copy)]
struct Change {
    token: u32,
    kind: ChangeKind,
    previous: Option<u32>,
}

#[derive(Clone, Copy)]
enum ChangeKind {
    Insert,
    Skip,
}

impl Search {
    /// The changes of the best reading, last first.
    fn run(mut self, events: &[Event], tokens: &[Token]) -> Vec<Change> {
        let width = if events.len() > MOST_EVENTS { 1 } else { BEAM };
        let (mut beam, mut next) = (vec![Reading::default()], Vec::new());
        for (index, event) in events.iter().enumerate() {
            let kind = tokens[event.token as usize].kind;
            for mut reading in beam.drain(..) {
                for _ in 0..MOST_INSERTED {
                    self.advance(reading, index as u32, kind, events, &mut next);
                    let Some(opener) = reading.top.opener.map(|opener| &events[opener as usize]) else {
                        break;
                    };
                    let outdented = event.begins_line && event.column <= opener.column;
                    if !outdented
                        && !matches!(kind, TokenKind::Close(bracket) if Some(bracket) != opener.bracket)
                    {
                        break;
                    }
                    reading = self.change(self.close(reading, events), event, ChangeKind::Insert);
                }
            }
            select(&mut next, &mut beam, event, width);
        }
        let last = beam.first().and_then(|best| best.last_change);
        let change = |index: Option<u32>| self.changes.get(index? as usize).copied();
        std::iter::successors(change(last), |later| change(later.previous)).collect()
    }

    /// Adds each way in which `reading` can take the event's token.
    fn advance(
        &mut self,
        mut reading: Reading,
        index: u32,
        kind: TokenKind,
        events: &[Event],
        next: &mut Vec<Reading>,
    ) {
        let event = &events[index as usize];
        let opener = reading.top.opener.map(|opener| &events[opener as usize]);
        if let TokenKind::Close(bracket) = kind {
            next.push(self.change(reading, event, ChangeKind::Skip));
            if let Some(opener) = opener {
                let last_line = reading.top.last_line.map(|last| &events[last as usize]);
                reading.cost += closing_cost(opener, last_line, event, bracket);
                next.push(self.close(reading, events));
            }
            return;
        }
        if event.begins_line {
            reading.cost = reading.cost.saturating_add(line_cost(reading.top, event, events));
            reading.top.last_line = Some(index);
        }
        if matches!(kind, TokenKind::Open(..)) {
            let parent = self.frames.len() as u32;
            self.frames.push(reading.top);
            reading.top = Frame { opener: Some(index), parent, last_line: None, last_list: None };
            reading.depth += 1;
        }
        next.push(reading);
    }

    /// `reading` must have a form open.
    fn close(&self, reading: Reading, events: &[Event]) -> Reading {
        let last_list = reading.top.opener.map(|opener| events[opener as usize].column);
        let top = Frame { last_list, ..self.frames[reading.top.parent as usize] };
        Reading { top, depth: reading.depth - 1, ..reading }
    }

    fn change(&mut self, reading: Reading, event: &Event, kind: ChangeKind) -> Reading {
        let last_change = Some(self.changes.len() as u32);
        self.changes.push(Change { token: event.token, kind, previous: reading.last_change });
        let lateness = reading.lateness + u64::from(event.tokens_left);
        Reading { cost: reading.cost + CHANGE, lateness, last_change, ..reading }
    }
}

/// Moves the best readings to `beam`, keeping one of those that have the same form open at the same depth.
fn select(next: &mut Vec<Reading>, beam: &mut Vec<Reading>, event: &Event, width: usize) {
    for reading in next.iter_mut() {
        reading.estimate =
            reading.cost.saturating_add(event.changes_needed(reading.depth).saturating_mul(CHANGE));
    }
    next.sort_unstable_by_key(|reading| (reading.estimate, reading.lateness));
    let best = next.first().map_or(0, |best| best.estimate);
    // Only differences matter, and keeping costs small keeps them from overflowing.
    let paid = next.iter().map(|reading| reading.cost).min().unwrap_or(0);
    for reading in next.drain(..).take_while(|reading| reading.estimate - best <= MARGIN) {
        let is_new = |kept: &Reading| (kept.depth, kept.top.opener) != (reading.depth, reading.top.opener);
        if beam.len() < width && beam.iter().all(is_new) {
            beam.push(Reading { cost: reading.cost - paid, ..reading });
        }
    }
}

fn closing_cost(opener: &Event, last_line: Option<&Event>, closer: &Event, bracket: Bracket) -> u32 {
    let mismatch = if opener.bracket == Some(bracket) { 0 } else { CHANGE };
    let is_odd = match closer.begins_line {
        true => closer.column < opener.indent,
        // A library that does not indent its body tends to give its last bracket a line.
        false => opener.role == Role::Library && last_line.is_some_and(|last| last.column == opener.column),
    };
    mismatch + if is_odd { HANGING } else { 0 }
}

/// How badly a line's indentation fits a child of `frame`. Following an odd line's lead is all but free.
fn line_cost(frame: Frame, line: &Event, events: &[Event]) -> u32 {
    let previous = frame.last_line.map(|last| &events[last as usize]);
    let opener = frame.opener.map(|opener| &events[opener as usize]);
    if opener.is_some() && line.role == Role::Library && line.column == 0 {
        return OUTDENTED_DEFINITION;
    }
    if previous.is_some_and(|previous| previous.column == line.column) {
        let swallows = |opener: &Event| {
            line.column <= opener.indent && !matches!(opener.role, Role::Library | Role::Sequence)
        };
        return u32::from(line.role == Role::Definition && opener.is_some_and(swallows));
    }
    match opener {
        Some(opener) if line.column <= opener.column => match (opener.role, line.role) {
            // Many libraries do not indent their bodies.
            (Role::Library, _) if previous.is_none_or(|previous| previous.role == Role::Declaration) => 0,
            _ if line.column > opener.indent => HANGING,
            (Role::Definition, Role::Definition) => OUTDENTED_DEFINITION,
            (Role::Library | Role::Sequence, _) if line.column == opener.column => HANGING,
            _ => OUTDENTED,
        },
        _ => match previous.map(|previous| previous.column).or(frame.last_list) {
            Some(sibling) if line.column > sibling => OVERINDENTED,
            // Out of line with its siblings, as the next form is when this one lacks its end.
            _ => u32::from(previous.is_some()),
        },
    }
}
