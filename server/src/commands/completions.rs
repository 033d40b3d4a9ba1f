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
    console::print(|out| out.write_all(&script))?;
    Ok(ExitCode::SUCCESS)
}
