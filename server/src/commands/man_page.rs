//! `scheme-analyzer man-page`: one page in roff for the program and all its commands.

use std::io::{self, Write};
use std::process::ExitCode;

use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use crate::{cli, console};

pub fn run() -> anyhow::Result<ExitCode> {
    console::print(write)?;
    Ok(ExitCode::SUCCESS)
}

fn write(out: &mut dyn Write) -> io::Result<()> {
    let program = cli::grammar_without_repeats();
    let page = Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    let mut synopsis = Roff::new();
    synopsis.control("SH", ["SYNOPSIS"]).text([bold(program.get_name()), roman(" [OPTIONS] [COMMAND]")]);
    synopsis.to_writer(out)?;
    page.render_options_section(out)?;
    Roff::new().control("SH", ["COMMANDS"]).to_writer(out)?;
    program.get_subcommands().try_for_each(|command| write_command(command, out))?;
    let mut files = Roff::new();
    files.control("SH", ["FILES"]).control("TP", []).text([bold("scheme-analyzer.toml")]);
    files.text([roman("The settings of the project in its folder. Options override them.")]).to_writer(out)
}

/// The generator gives each command a page of its own. Here the sections of that page become paragraphs.
fn write_command(command: &clap::Command, out: &mut dyn Write) -> io::Result<()> {
    let page = Man::new(command.clone().disable_help_flag(true));
    let mut sections = Vec::new();
    page.render_synopsis_section(&mut sections)?;
    page.render_description_section(&mut sections)?;
    page.render_options_section(&mut sections)?;
    if command.get_after_help().is_some() {
        page.render_extra_section(&mut sections)?;
    }
    Roff::new().control("SS", [command.get_name()]).to_writer(out)?;
    let sections = String::from_utf8_lossy(&sections);
    sections
        .lines()
        .try_for_each(|line| writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line }))
}
