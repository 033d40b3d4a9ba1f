//! Standard output and standard error for the subcommands. A closed pipe is not a fault.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use anyhow::Context;

use crate::escape;

/// Runs `write` on standard output. It has to [`escape`] users' text in the way of its format.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    finish(BufWriter::new(io::stdout().lock()), write)
}

/// Like [`print()`], but drops colours unless standard output is a terminal.
pub fn print_styled(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    finish(BufWriter::new(anstream::stdout().lock()), write)
}

/// Writes a user's bytes to standard output as they are. A terminal gets escapes in place of control characters.
pub fn print_exactly(bytes: &[u8]) -> anyhow::Result<()> {
    if !io::stdout().is_terminal() {
        return print(|out| out.write_all(bytes));
    }
    let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n");
    print(|out| out.write_all(escape::controls(&text, &['\n', '\t']).as_bytes()))
}

fn finish(mut out: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub fn error(message: impl Display) {
    tell(format_args!("error: {message}"));
}

pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

/// Writes one line to standard error, whatever the text holds.
pub fn tell(text: impl Display) {
    // Standard error is the last place to report to.
    let _ = writeln!(io::stderr(), "{}", escape::line(text));
}

/// Such as `1 file` or `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
