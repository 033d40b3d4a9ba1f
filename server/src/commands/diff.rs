//! Unified diffs that `patch -p0` and `git apply -p0` take. Both compare bytes, and end a line only at a line feed.

use std::path::{MAIN_SEPARATOR, Path};
use std::time::{Duration, Instant};

use similar::udiff::UnifiedHunkHeader;
use similar::{Algorithm, ChangeTag};

use crate::escape;

/// After this, a diff is still right but may be longer than it need be.
const TIME: Duration = Duration::from_secs(2);
const CONTEXT_LINES: usize = 3;

pub fn unified(path: &Path, old: &[u8], new: &[u8]) -> Vec<u8> {
    let [old, new] = [old, new].map(|bytes| bytes.split_inclusive(|byte| *byte == b'\n').collect::<Vec<_>>());
    let steps =
        similar::capture_diff_slices_deadline(Algorithm::Myers, &old, &new, Some(Instant::now() + TIME));
    let mut diff = format!("--- {0}\n+++ {0}\n", name(path)).into_bytes();
    for hunk in similar::group_diff_ops(steps, CONTEXT_LINES) {
        diff.extend(format!("{}\n", UnifiedHunkHeader::new(&hunk)).bytes());
        for change in hunk.iter().flat_map(|step| step.iter_changes(&old, &new)) {
            diff.push(match change.tag() {
                ChangeTag::Equal => b' ',
                ChangeTag::Delete => b'-',
                ChangeTag::Insert => b'+',
            });
            diff.extend(change.value());
            if !diff.ends_with(b"\n") {
                diff.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    diff
}

/// A tab ends a name with spaces. One that is odder still is quoted as in C.
fn name(path: &Path) -> String {
    let plain = path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
    if path.to_str().is_some()
        && escape::line(&plain) == plain
        && plain.trim() == plain
        && !plain.contains('"')
    {
        return if plain.contains(' ') { plain + "\t" } else { plain };
    }
    let spell = |byte: &u8| match char::from(*byte) {
        MAIN_SEPARATOR => "/".into(),
        it if it.is_ascii_alphanumeric() || ".-_".contains(it) => it.to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", path.as_os_str().as_encoded_bytes().iter().map(spell).collect::<String>())
}
