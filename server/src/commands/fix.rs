//! `scheme-analyzer check --fix [--diff]`

use std::collections::BTreeMap;
use std::process::ExitCode;

use scheme_analysis::{CancelToken, FileId};

use super::rewrite::Rewrite;
use super::selection::Selection;
use crate::console;

/// Each round removes something, and it is rare for a second one to find more.
const MAX_ROUNDS: usize = 32;

/// Writes the fixes, and tells whether all could be written. Afterwards the workspaces agree with the disk.
pub fn apply(selections: &[Selection]) -> bool {
    let (mut written, mut failed) = (0, 0);
    for selection in selections {
        for (file, rewrite) in plan(selection) {
            *(if rewrite.write() { &mut written } else { &mut failed }) += 1;
            let mut guard = selection.workspace.lock();
            let path = guard.snapshot(CancelToken::new()).path(file);
            guard.close_buffer(&path);
        }
    }
    if written > 0 {
        console::tell(format_args!("Fixed {}.", console::counted(written, "file")));
    }
    failed == 0
}

pub fn show(selections: &[Selection]) -> anyhow::Result<ExitCode> {
    let mut rewrites: Vec<Rewrite> = selections.iter().flat_map(|it| plan(it).into_values()).collect();
    rewrites.sort_by(|a, b| a.path.cmp(&b.path));
    let diffs: Vec<_> = rewrites.iter().filter_map(Rewrite::diff).collect();
    console::print_exactly(&diffs.concat())?;
    anyhow::ensure!(diffs.len() == rewrites.len(), "some fixes could not be shown");
    Ok(if rewrites.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Makes the fixes in buffers, until they lead to no more.
fn plan(Selection { workspace, files }: &Selection) -> BTreeMap<FileId, Rewrite> {
    let mut rewrites: BTreeMap<FileId, Rewrite> = BTreeMap::new();
    let mut guard = workspace.lock();
    for _ in 0..MAX_ROUNDS {
        let snapshot = guard.snapshot(CancelToken::new());
        let fix = |(&file, path): (&FileId, &std::path::PathBuf)| {
            let edits = scheme_analysis::safe_fixes(&snapshot, file);
            Some((file, snapshot.path(file), Rewrite::new(path, snapshot.document(file)?, &edits)?))
        };
        let round: Vec<_> = files.iter().filter_map(fix).collect();
        if round.is_empty() {
            break;
        }
        for (file, path, mut rewrite) in round {
            guard.set_buffer(&path, &*rewrite.new, None);
            rewrite.old = rewrites.remove(&file).map_or(rewrite.old, |earlier| earlier.old);
            rewrites.insert(file, rewrite);
        }
    }
    rewrites
}
