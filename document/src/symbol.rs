//! From the spelling of a symbol to its name, and back.

use std::borrow::Cow;

use crate::reader::{Case, string};
use crate::{Lexis, NodeKind, SyntaxTree};

/// The ways to write a keyword. Each dialect knows some of them, and takes the others for symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeywordStyle {
    /// `#:name`
    Hash,
    /// `:name`
    Prefix,
    /// `name:`
    Suffix,
}

/// The first style that a spelling has, and the name in it. A keyword's name is never empty.
pub fn keyword(spelling: &str) -> Option<(KeywordStyle, &str)> {
    let found = (spelling.strip_prefix("#:").map(|name| (KeywordStyle::Hash, name)))
        .or_else(|| Some((KeywordStyle::Prefix, spelling.strip_prefix(':')?)))
        .or_else(|| Some((KeywordStyle::Suffix, spelling.strip_suffix(':')?)));
    found.filter(|(_, name)| !name.is_empty())
}

/// Whether `text` is the spelling of exactly one symbol, and stays so whatever is written around it.
pub fn is_identifier(text: &str, lexis: Lexis) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-?!*>:".contains(&byte);
    if text.starts_with(|first: char| first.is_ascii_alphabetic() || first == ':')
        && text.bytes().all(is_plain)
    {
        return true;
    }
    // The neighbour would be swallowed by a dangling escape, or pair up with a lone bar.
    let tree = SyntaxTree::parse(format!("{text} |x|"), lexis);
    let first = tree.root().children().next();
    let portable = match lexis.rules().symbol_escapes {
        true => text.contains(['|', '\\']) || !text.contains(['\'', '`', ',']),
        false => !text.starts_with('#') || lexis.rules().braced_symbols && text.starts_with("#{"),
    };
    portable
        && tree.errors().is_empty()
        && first.is_some_and(|it| it.kind() == NodeKind::Symbol && it.text() == text)
}

/// Whether the spelling of a symbol keeps to R6RS, which has no bars and no names such as `1+`.
pub fn is_r6rs_identifier(written: &str) -> bool {
    // A backslash starts a hex escape, which a semicolon ends. Any character outside ASCII passes.
    const fn is_initial(it: u8) -> bool {
        matches!(it, b'a'..=b'z' | b'A'..=b'Z' | b'!' | b'$'..=b'&' | b'*' | b'/' | b':' | b'<'..=b'?')
            || matches!(it, b'\\' | b'^' | b'_' | b'~' | 0x80..)
    }
    const SUBSEQUENT: [bool; 256] = {
        let (mut table, mut it) = ([true; 256], 0);
        while it < 0x80 {
            table[it as usize] =
                is_initial(it) || matches!(it, b'0'..=b'9' | b'+' | b'-' | b'.' | b'@' | b';');
            it += 1;
        }
        table
    };
    let is_subsequent = |it: u8| SUBSEQUENT[usize::from(it)];
    let starts_well = written.bytes().next().is_some_and(is_initial) || written.starts_with("->");
    starts_well && written.bytes().all(is_subsequent) || matches!(written, "+" | "-" | "...")
}

/// A spelling that reads as the symbol `name`. It uses the hex escapes of R6RS where it can, and bars for the
/// empty name. Guile has `#{name}#`. s7 has none of these, so there an unspellable name becomes `(symbol "name")`.
pub fn write_symbol(name: &str, lexis: Lexis) -> Cow<'_, str> {
    let has_escapes = lexis.rules().symbol_escapes;
    let needs_escape = has_escapes && name.contains(['|', '\\']) || name.starts_with("#{");
    if !needs_escape && is_identifier(name, lexis) {
        return name.into();
    }
    if !has_escapes && lexis.rules().braced_symbols {
        let escape = |it: char| match it == '}' || it == '\\' || it.is_control() {
            true => format!("\\x{:x};", u32::from(it)),
            false => it.into(),
        };
        return format!("#{{{}}}#", name.chars().map(escape).collect::<String>()).into();
    }
    if !has_escapes {
        return format!("(symbol \"{}\")", name.replace('\\', "\\\\").replace('"', "\\\"")).into();
    }
    if name.is_empty() {
        return "||".into();
    }
    let mut written = String::new();
    for (offset, character) in name.char_indices() {
        let initial = character.is_alphabetic() || "!$%&*/:<=>?^_~".contains(character);
        if initial || offset > 0 && (character.is_ascii_digit() || "+-.@".contains(character)) {
            written.push(character);
        } else {
            written.push_str(&format!("\\x{:x};", u32::from(character)));
        }
    }
    written.into()
}

#[inline]
pub(crate) fn decode(written: &str, lexis: Lexis, case: Case) -> Cow<'_, str> {
    let has_escape = written.bytes().any(|byte| byte == b'\\' || byte >= b'{');
    if case == Case::Kept && !has_escape { written.into() } else { decode_unusual(written, lexis, case) }
}

fn decode_unusual(written: &str, lexis: Lexis, case: Case) -> Cow<'_, str> {
    if lexis.rules().braced_symbols && written.starts_with("#{") {
        return match written.strip_suffix("}#").and_then(|inner| inner.get(2..)) {
            Some(inner) => unescape(inner, Case::Kept, Bars::Plain).into(),
            None => written.split_whitespace().collect::<Vec<_>>().join(" ").into(),
        };
    }
    if lexis.rules().symbol_escapes && written.bytes().any(|byte| matches!(byte, b'|' | b'\\')) {
        let bars = if written.matches('|').count() > 1 { Bars::Quote } else { Bars::Plain };
        return unescape(written, case, bars).into();
    }
    match case {
        Case::Folded if written.chars().any(char::is_uppercase) => written.to_lowercase().into(),
        _ => written.into(),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Bars {
    Quote,
    Plain,
}

fn unescape(written: &str, case: Case, bars: Bars) -> String {
    let mut name = String::with_capacity(written.len());
    let mut quoted = false;
    let mut rest = written.chars();
    while let Some(character) = rest.next() {
        match character {
            '|' if bars == Bars::Quote => quoted = !quoted,
            '\\' => {
                let after = rest.as_str();
                match string::escape(after, Lexis::default()) {
                    Some((value, length)) if quoted || string::hex_escape(after).is_some() => {
                        name.extend(value);
                        rest = after[length..].chars();
                    }
                    // Between bars, Chez takes a backslash for itself.
                    _ if quoted => name.push('\\'),
                    _ => name.push(rest.next().unwrap_or('\\')),
                }
            }
            _ if case == Case::Folded && !quoted => name.extend(character.to_lowercase()),
            _ => name.push(character),
        }
    }
    name
}

#[cfg(test)]
mod tests;
