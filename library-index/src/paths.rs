//! The conventions that tie library names to file names.

use std::path::PathBuf;

use crate::LibraryName;
use crate::name::is_number;

/// The implementation that a file is written for: `ikarus` for `compat.ikarus.sls`.
pub fn implementation_of(file_name: &str) -> Option<&str> {
    let (stem, extension) = file_name.rsplit_once('.')?;
    let (name, implementation) = stem.rsplit_once('.')?;
    // Other extensions have dots for other reasons, as in `parser.test.scm`.
    let has_variants = matches!(extension, "sls" | "sld" | "sps" | "ss");
    let is_name = implementation.starts_with(|first: char| first.is_ascii_alphabetic());
    (has_variants && is_name && !name.is_empty()).then_some(implementation)
}

/// Where a library may be, relative to a folder of the library path, best first. No path leaves that folder.
///
/// A file found there may define something else, so its header still has to be read.
pub fn candidate_paths(name: &LibraryName, implementation: &str) -> Vec<PathBuf> {
    let variant = is_component(implementation).then(|| format!(".{implementation}.sls"));
    let mut endings: Vec<String> = variant.iter().cloned().collect();
    endings.extend([".sls", ".ss", ".sld", ".scm"].map(String::from));
    endings.extend(variant.map(|variant| format!("/main{variant}")));
    endings.push("/main.sls".into());
    paths_with_endings(name, &endings)
}

/// The same for a choice of endings, such as `.sls` and `/main.sls`, in their order.
pub fn paths_with_endings(name: &LibraryName, endings: &[String]) -> Vec<PathBuf> {
    let stems = stems(name);
    let endings = endings.iter().filter(|ending| ending.split('/').skip(1).all(is_component));
    let paths = endings.flat_map(|ending| stems.iter().map(move |stem| format!("{stem}{ending}")));
    paths.map(|path| path.split('/').collect()).collect()
}

/// The spellings of a name as a path without an extension.
fn stems(name: &LibraryName) -> Vec<String> {
    let parts = name.parts();
    let encoded =
        |keep: &str, escape: fn(u8) -> String| parts.iter().map(|part| encode(part, keep, escape)).collect();
    let lower = |byte| format!("%{byte:02x}");
    let mut spellings: Vec<Vec<String>> = vec![
        parts.to_vec(),
        encoded("-_+.!$&=@^~", lower),
        encoded("-_+", lower),
        encoded("-_+", |byte| format!("%{byte:02X}")),
    ];
    if let [srfi, number, rest @ ..] = parts
        && srfi == "srfi"
        && let Some(number) = Some(number.trim_start_matches(':')).filter(|number| is_number(number))
    {
        let spelled = |prefix| [&[srfi.clone(), format!("{prefix}{number}")], rest].concat();
        spellings.extend(["", "srfi-", ":", "%3a"].map(spelled));
    }
    let mut stems = Vec::new();
    for parts in
        spellings.iter().filter(|parts| !parts.is_empty() && parts.iter().all(|part| is_component(part)))
    {
        let stem = parts.join("/");
        if !stems.contains(&stem) {
            stems.push(stem);
        }
    }
    stems
}

fn encode(part: &str, keep: &str, escape: fn(u8) -> String) -> String {
    let is_kept = |byte: u8| byte.is_ascii_alphanumeric() || keep.as_bytes().contains(&byte);
    part.bytes().map(|byte| if is_kept(byte) { char::from(byte).into() } else { escape(byte) }).collect()
}

fn is_component(part: &str) -> bool {
    !(matches!(part, "" | "." | "..")
        || part.contains(['/', '\\', '\0'])
        || cfg!(windows) && part.contains(':'))
}

#[cfg(test)]
mod tests;
