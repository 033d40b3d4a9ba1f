//! `scheme-analyzer completions SHELL`

use std::process::ExitCode;

use crate::{cli, console};

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The shell to complete in
    #[arg(ignore_case = true)]
    shell: clap_complete::Shell,
}

pub fn run(arguments: Arguments) -> anyhow::Result<ExitCode> {
    // The generator panics when a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut cli::grammar(), "scheme-analyzer", &mut script);
    // For Bash, clap_complete 4.6 spells the program's hyphen in two ways, and then nothing completes after a command.
    let script = String::from_utf8_lossy(&script).replace("scheme__subcmd__analyzer", "scheme__analyzer");
    console::print(|out| out.write_all(script.as_bytes()))?;
    Ok(ExitCode::SUCCESS)
}
