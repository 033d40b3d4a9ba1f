//! Standard output and standard error for the subcommands. A closed pipe is not a fault.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use anyhow::Context;

/// Runs `write` on standard output, which drops colours unless it is a terminal.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    finish(BufWriter::new(anstream::stdout().lock()), write)
}

/// Writes a user's bytes to standard output as they are.
pub fn print_exactly(bytes: &[u8]) -> anyhow::Result<()> {
    finish(io::stdout().lock(), |out| out.write_all(bytes))
}

fn finish(mut out: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub fn error(message: impl Display) {
    tell(format_args!("error: {message}\n"));
}

pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}\n"));
}

/// Writes to standard error.
pub fn tell(text: impl Display) {
    // Standard error is the last place to report to.
    let _ = write!(io::stderr(), "{text}");
}

/// Such as `1 file` or `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
