//! Keeps users' text from acting as a command in a terminal or a CI log. Escapes are spelt as in a Scheme string.

use std::fmt::Display;

/// GitHub Actions takes this for the start of a command anywhere in a line.
pub const LOG_COMMAND: &str = "##[";

/// A text as one line, or part of one, that only shows itself.
pub fn line(text: impl Display) -> String {
    let text = log_commands(&controls(&text.to_string(), &[]));
    // GitHub Actions reads a line that starts so as a command, too.
    if text.trim_start().starts_with("::") { text.replacen(':', "\\x3a;", 1) } else { text }
}

/// Escapes each control character but those to `keep`.
pub fn controls(text: &str, keep: &[char]) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            _ if !is_control(character) || keep.contains(&character) => escaped.push(character),
            '\n' | '\r' | '\t' => escaped.extend(character.escape_default()),
            _ => escaped += &format!("\\x{:x};", u32::from(character)),
        }
    }
    escaped
}

pub fn log_commands(text: &str) -> String {
    text.replace(LOG_COMMAND, "##\\x5b;")
}

/// Whether a character can steer a terminal, end a line, or reorder the text around it.
pub fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
