//! Standard input, in place of a file.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use scheme_vfs::{MAX_FILE_SIZE, ReadError};

/// What it is called in messages.
pub const NAME: &str = "<stdin>";
/// What it is called in a workspace.
pub const BUFFER: &str = "untitled:stdin";

/// Whether the paths on a command line are a lone `-`.
pub fn is_named(paths: &[PathBuf]) -> anyhow::Result<bool> {
    let is_named = paths.iter().any(|path| path == Path::new("-"));
    ensure!(!is_named || paths.len() == 1, "`-` cannot be given with other paths");
    Ok(is_named)
}

pub fn read() -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::stdin().take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes).context("cannot read standard input")?;
    ensure!(bytes.len() as u64 <= MAX_FILE_SIZE, "cannot read standard input: {}", ReadError::TooLarge);
    Ok(bytes)
}
