//! What the layout of a text says about its nesting: the evidence that bracket repair weighs.

use super::brackets::depth_change;
use super::token::{Bracket, Token, TokenKind};

/// A bracket, or the first token of a line.
pub(super) struct Event {
    pub(super) token: u32,
    pub(super) tokens_left: u32,
    pub(super) begins_line: bool,
    /// The column of the token, or of the prefixes before it.
    pub(super) column: u32,
    /// The column of the first token on its line.
    pub(super) indent: u32,
    /// The bracket that it opens.
    pub(super) bracket: Option<Bracket>,
    pub(super) role: Role,
    /// By how much the depth changes from here to the end of the text, and to its lowest point.
    net_after: i64,
    lowest_after: i64,
}

/// A guess from the spelling of a form's head. It only weighs repairs, and never decides a meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Library,
    Declaration,
    Definition,
    /// A form whose body is often left unindented.
    Sequence,
    Other,
}

impl Event {
    /// The fewest insertions and skips that balance the rest of the text from `depth`.
    pub(super) fn changes_needed(&self, depth: u32) -> u32 {
        let skips = (-(i64::from(depth) + self.lowest_after)).max(0);
        u32::try_from(2 * skips + i64::from(depth) + self.net_after).unwrap_or(u32::MAX)
    }
}

pub(super) fn events(text: &str, tokens: &[Token]) -> Vec<Event> {
    let mut events: Vec<Event> = Vec::new();
    let first = tokens.first().map_or(0, |it| it.range.start().into());
    let (mut scanned, mut column, mut indent) =
        (text[..first].rfind(['\n', '\r']).map_or(0, |it| it + 1), 0u32, 0);
    let mut prefix_column = None;
    for (index, token) in tokens.iter().enumerate() {
        let start = usize::from(token.range.start());
        let gap = index.checked_sub(1).map_or(0, |previous| tokens[previous].range.end().into());
        let begins_line =
            index == 0 || text.as_bytes()[gap..start].iter().any(|byte| matches!(byte, b'\n' | b'\r'));
        column = crate::columns::advance(column, &text[scanned..start]);
        scanned = start;
        if begins_line {
            (indent, prefix_column) = (column, None);
        }
        let form_column = prefix_column.take().unwrap_or(column);
        let (bracket, role) = match token.kind {
            TokenKind::Open(_, bracket) => (Some(bracket), role(text, &tokens[index + 1..])),
            TokenKind::Prefix(_) | TokenKind::DatumComment => {
                prefix_column = Some(form_column);
                (None, Role::Other)
            }
            _ => (None, Role::Other),
        };
        // A pair of brackets inside one line says nothing, unless the closing one could be the line's stray.
        if let TokenKind::Close(closing) = token.kind
            && !begins_line
            && tokens.get(index + 1).is_some_and(|next| next.range.start() == token.range.end())
            && events.pop_if(|last| last.bracket == Some(closing) && !last.begins_line).is_some()
        {
            continue;
        }
        if begins_line || depth_change(token) != 0 {
            events.push(Event {
                token: index as u32,
                tokens_left: (tokens.len() - index) as u32,
                begins_line,
                column: form_column,
                indent,
                bracket,
                role,
                net_after: 0,
                lowest_after: 0,
            });
        }
    }
    let (mut net, mut lowest) = (0, 0);
    for event in events.iter_mut().rev() {
        (event.net_after, event.lowest_after) = (net, lowest);
        let change = depth_change(&tokens[event.token as usize]) as i64;
        (net, lowest) = (net + change, (lowest + change).min(0));
    }
    events
}

fn role(text: &str, inside: &[Token]) -> Role {
    let word = |index: usize| inside.get(index).map_or("", |token| &text[token.range]);
    match word(0) {
        "library" | "define-library" => Role::Library,
        "import" | "export" => Role::Declaration,
        "begin" | "module" | "cond-expand" => Role::Sequence,
        "let" if word(2) == ")" => Role::Sequence,
        head if head.starts_with("define") => Role::Definition,
        _ => Role::Other,
    }
}
