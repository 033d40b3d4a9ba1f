//! Which program a `#!/...` line hands its file to.

use serde::Deserialize;

use super::{SIGNS, is_scheme_head, line_head};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Interpreters {
    scheme: Vec<String>,
    shells: Vec<String>,
    others: Vec<String>,
}

/// The program that a text's script line names, if that is no Scheme.
pub(super) fn other_interpreter(text: &str) -> Option<&str> {
    let (line, body) = text.strip_prefix("#!")?.split_once('\n')?;
    // A directive such as `#!r6rs` names no program, and a line with nothing under it may be half-typed.
    if !line.trim_start().starts_with('/') || body.trim().is_empty() {
        return None;
    }
    let Interpreters { scheme, shells, others } = &SIGNS.interpreters;
    let program = programs(line).find(|it| *it != "env")?;
    let is_in = |names: &[String]| names.iter().any(|name| name == without_version(program));
    let mut heads = body.lines().filter_map(line_head);
    let is_for_scheme = if is_in(others) {
        false
    } else if programs(line).any(is_scheme) {
        true
    } else if is_in(shells) {
        let hands_over = |line: &str| {
            line.starts_with("#|")
                || line.trim() == "!#"
                || line.contains("$0") && programs(line).any(is_scheme)
        };
        heads.any(is_scheme_head) || body.lines().any(hands_over)
    } else {
        let is_half_typed =
            scheme.iter().map(String::as_str).chain(["env", "bin"]).any(|it| it.starts_with(program));
        is_half_typed || heads.any(|head| SIGNS.declarations.iter().any(|it| it == head))
    };
    (!is_for_scheme).then_some(program)
}

/// The words of a command that are no options or assignments, without their folders.
fn programs(command: &str) -> impl Iterator<Item = &str> {
    let words = command.split_whitespace().filter(|word| !word.starts_with('-') && !word.contains('='));
    words.filter_map(|word| word.rsplit('/').next())
}

fn is_scheme(program: &str) -> bool {
    let is_known =
        |word: &str| word.ends_with("scheme") || SIGNS.interpreters.scheme.iter().any(|it| it == word);
    let lower = program.to_ascii_lowercase();
    let mut words = lower.split(|it: char| !it.is_ascii_alphanumeric());
    words.any(|word| is_known(word) || is_known(without_version(word)))
}

fn without_version(program: &str) -> &str {
    program.trim_end_matches(|it: char| it.is_ascii_digit() || ".-".contains(it))
}
