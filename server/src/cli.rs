//! Reads the command line.

use std::ffi::OsString;
use std::path::Path;

use clap::error::ErrorKind;
use clap::{ArgAction, Args, CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::options::{self, Options, Switch};

/// What the user asked for. Without a command, that is the language server.
#[derive(Debug)]
pub struct Invocation {
    pub options: Options,
    pub command: Option<Command>,
    pub editor_process: Option<u64>,
}

pub fn parse(
    arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>,
) -> clap::error::Result<Invocation> {
    let mut grammar = grammar();
    let matches = grammar.try_get_matches_from_mut(arguments)?;
    let cli = Cli::from_arg_matches(&matches)?;
    let log_path = cli.log_file.as_deref().map(|word| log_file(word, &grammar)).transpose();
    let positional = Options {
        log_path: log_path.map_err(|message| grammar.error(ErrorKind::InvalidSubcommand, message))?,
        multi_thread: cli.threads,
        type_inference: cli.types,
        ..Options::default()
    };
    let mut options = positional.then(cli.options);
    if let Some((_, matches)) = matches.subcommand() {
        options = options.then(Options::from_arg_matches(matches)?);
    }
    if options.package_manager.is_some() && !options.file_filter.is_empty() {
        let message = "`--package-manager` and `--file-filter` both select files; give only one of them";
        return Err(grammar.error(ErrorKind::ArgumentConflict, message));
    }
    Ok(Invocation { options, command: cli.command, editor_process: cli.editor_process })
}

/// The shared flags are repeated on each subcommand, because clap's global flags would drop the first
/// folder of `-L a check -L b`.
pub fn grammar() -> clap::Command {
    grammar_without_repeats()
        .mut_subcommands(|command| Options::augment_args(command).args_override_self(true))
}

/// Has the shared flags only before the command, so that a manual lists them once.
pub fn grammar_without_repeats() -> clap::Command {
    Cli::command()
}

/// A language server and checker for Scheme. With no command it speaks LSP on standard input and output.
#[derive(Parser)]
#[command(name = "scheme-analyzer", version, disable_version_flag = true, args_override_self = true)]
#[command(subcommand_precedence_over_arg = true)]
#[command(override_usage = "scheme-analyzer [OPTIONS] [COMMAND]\n       \
                            scheme-analyzer [OPTIONS] LOGFILE [enable|disable] [enable|disable]")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    /// Speak LSP on standard input and output, which is the default
    #[arg(long)]
    stdio: bool,

    /// Exit when the editor's process, which has this id, is gone
    #[arg(long = "clientProcessId", value_name = "PID")]
    editor_process: Option<u64>,

    /// Print the version
    #[arg(short = 'v', short_alias = 'V', long, action = ArgAction::Version)]
    version: Option<bool>,

    #[arg(hide = true, value_name = "LOGFILE")]
    log_file: Option<String>,

    #[arg(hide = true, value_name = "MULTI_THREAD", ignore_case = true)]
    threads: Option<Switch>,

    #[arg(hide = true, value_name = "TYPE_INFERENCE", ignore_case = true)]
    types: Option<Switch>,

    #[command(flatten)]
    options: Options,
}

/// A misspelt command or a forgotten `check` must not put log lines into the user's source.
fn log_file(word: &str, grammar: &clap::Command) -> Result<std::path::PathBuf, String> {
    let path = Path::new(word);
    let is_source =
        path.extension().is_some_and(|found| ["scm", "ss", "sls", "sps", "sld"].iter().any(|e| found == *e));
    if is_source || path.is_dir() {
        return Err(format!("`{word}` is not a command; to check it, run `scheme-analyzer check {word}`"));
    }
    let is_near = |command: &&str| strsim::damerau_levenshtein(command, word) <= command.len() / 3;
    match grammar.get_subcommands().map(clap::Command::get_name).find(is_near) {
        Some(command) => Err(format!("`{word}` is not a command; did you mean `{command}`?")),
        None => options::path(word),
    }
}

#[cfg(test)]
mod tests;
