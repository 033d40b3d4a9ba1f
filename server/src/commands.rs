//! The subcommands. Each gets the shared flags without declaring them.

mod check;
mod completions;
mod diff;
mod expand;
mod explain;
mod fix;
mod fmt;
mod input;
mod man_page;
mod rewrite;
mod selection;

use std::process::ExitCode;

use crate::options::Options;

#[derive(clap::Subcommand, Debug)]
pub enum Command {
    /// Report the mistakes in files and folders
    Check(check::Arguments),
    /// Print what a macro use expands to
    Expand(expand::Arguments),
    /// Print what a diagnostic means, with an example
    Explain(explain::Arguments),
    /// Indent files and folders, or standard input
    Fmt(fmt::Arguments),
    /// Print a script that completes this command in a shell
    Completions(completions::Arguments),
    /// Print the manual page, in roff
    ManPage,
}

impl Command {
    pub fn run(self, options: &Options) -> anyhow::Result<ExitCode> {
        match self {
            Command::Check(arguments) => check::run(arguments, options),
            Command::Expand(arguments) => expand::run(arguments, options),
            Command::Explain(arguments) => explain::run(arguments),
            Command::Fmt(arguments) => fmt::run(arguments, options),
            Command::Completions(arguments) => completions::run(arguments),
            Command::ManPage => man_page::run(),
        }
    }
}
