//! A language server and checker for Scheme. This crate alone knows LSP, the standard streams and exit codes.

mod allocator;
mod cache;
mod cli;
mod commands;
mod console;
mod escape;
mod handlers;
mod logging;
mod lsp;
mod options;
mod project;
mod report;

use std::process::ExitCode;

/// For bad usage, and for whatever else keeps a command from doing its work.
const EXIT_TROUBLE: u8 = 2;

fn main() -> ExitCode {
    allocator::keep_freed_memory();
    let cli::Invocation { options, command, editor_process } = cli::parse(std::env::args_os())
        .unwrap_or_else(|error| {
            // A complaint quotes the arguments, which can be the names of anybody's files.
            let shown = std::env::args_os().map(|argument| escape::line(argument.to_string_lossy()));
            cli::parse(shown).err().unwrap_or(error).exit()
        });
    logging::start(options.log_path.as_deref());
    let outcome = match command {
        Some(command) => command.run(&options),
        None => {
            allocator::refuse_huge_pages();
            lsp::serve(&options, editor_process)
        }
    };
    outcome.unwrap_or_else(|error| {
        console::error(format_args!("{error:#}"));
        ExitCode::from(EXIT_TROUBLE)
    })
}
