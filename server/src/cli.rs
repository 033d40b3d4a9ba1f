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
    Ok(Invocation { options, command: cli.command })
}

/// The shared flags are repeated on each subcommand, because clap's global flags would drop the first
/// folder of `-L a check -L b`.
pub fn grammar() -> clap::Command {
    Cli::command().mut_subcommands(|command| Options::augment_args(command).args_override_self(true))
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
mod tests {
    use super::*;
    use crate::options::{Environment, PackageManager};

    fn run(line: &str) -> clap::error::Result<Invocation> {
        parse(std::iter::once("scheme-analyzer").chain(line.split_whitespace()))
    }

    fn refusal(line: &str) -> String {
        let error = run(line).unwrap_err();
        assert_eq!(error.exit_code(), 2);
        error.to_string()
    }

    #[test]
    fn the_grammar_is_consistent() {
        grammar().debug_assert();
    }

    #[test]
    fn no_arguments_mean_the_server() {
        for line in ["", "--stdio"] {
            let invocation = run(line).unwrap();
            assert!(invocation.command.is_none());
            assert_eq!(invocation.options, Options::default());
        }
    }

    #[test]
    fn takes_the_flags_of_existing_configurations() {
        let options = run("-l a.log -m disable -t enable -e R7RS -p txt -c cache").unwrap().options;
        assert!(options.log_path.unwrap().ends_with("a.log"));
        assert!(options.cache_path.unwrap().is_absolute());
        assert_eq!(
            (options.multi_thread, options.type_inference),
            (Some(Switch::Disable), Some(Switch::Enable))
        );
        assert_eq!(options.top_environment, Some(Environment::R7rs));
        assert_eq!(options.package_manager, Some(PackageManager::Txt));
    }

    #[test]
    fn the_positional_form_equals_the_flags() {
        assert_eq!(
            run("log enable disable").unwrap().options,
            run("-l log -m enable -t disable").unwrap().options
        );
        assert!(refusal("log enable perhaps").contains("perhaps"));
    }

    #[test]
    fn a_source_file_or_a_misspelt_command_is_no_log_file() {
        assert!(refusal("main.sps").contains("scheme-analyzer check main.sps"));
        assert!(refusal("chekc").contains("did you mean `check`"));
    }

    #[test]
    fn file_filters_add_up() {
        assert_eq!(run("-f .sls,scm -f scm.txt").unwrap().options.file_filter, ["sls", "scm", "scm.txt"]);
        assert!(refusal("-f src/a.scm").contains("extension"));
        assert!(refusal("-f sls check -p akku").contains("only one"));
    }

    #[test]
    fn shared_flags_stand_on_either_side_of_the_command() {
        let options = run("-L a -e s7 check -L b -e r7rs").unwrap().options;
        assert_eq!(options, run("-L a -L b -e r7rs").unwrap().options);
        assert_eq!(options.library_path.len(), 2);
    }

    #[test]
    fn expands_the_home_folder() {
        let options = run("-l ~/a.log").unwrap().options;
        assert_eq!(options.log_path, std::env::home_dir().map(|home| home.join("a.log")));
    }
}
