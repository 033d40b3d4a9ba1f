//! `scheme-analyzer expand FILE:LINE:COLUMN [--once]`

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use scheme_analysis::{CancelToken, FilePosition, LineCol, PositionEncoding, Steps};

use super::selection;
use crate::console;
use crate::options::Options;

#[derive(clap::Args, Debug)]
#[command(
    after_help = "Exits with 0 if it shows an expansion, 1 if there is none, and 2 if it could not look."
)]
pub struct Arguments {
    /// A place in a macro use. Lines and columns count from 1
    #[arg(value_name = "FILE:LINE:COLUMN", value_parser = place)]
    place: Place,

    /// Take one step of the macro, and leave the uses in its output as they are
    #[arg(long)]
    once: bool,
}

#[derive(Clone, Debug)]
struct Place {
    path: PathBuf,
    at: LineCol,
}

pub fn run(Arguments { place, once }: Arguments, options: &Options) -> anyhow::Result<ExitCode> {
    let path = place.path.display();
    ensure!(!place.path.is_dir(), "`{path}` is a folder, not a file");
    let selections = selection::select(std::slice::from_ref(&place.path), selection::Take::All, options)?;
    let unreadable = || format!("cannot read `{path}`");
    let selection = selections.first().with_context(unreadable)?;
    let file = *selection.files.keys().next().with_context(unreadable)?;
    let mut guard = selection.workspace.lock();
    let snapshot = guard.snapshot(CancelToken::new());
    let document = snapshot.document(file).with_context(unreadable)?;
    let (line, column) = (place.at.line + 1, place.at.column + 1);
    ensure!(line <= document.lines().line_count(), "`{path}` has no line {line}");

    let at = FilePosition { file, offset: document.lines().offset(place.at, PositionEncoding::Utf32) };
    let Some(expansion) =
        scheme_analysis::expansion(&snapshot, at, if once { Steps::Once } else { Steps::All })
    else {
        console::tell(format_args!(
            "No macro use is expanded at {path}:{line}:{column}. Built-in forms have no expansion, and \
             `scheme-analyzer check` tells why another use has none."
        ));
        return Ok(ExitCode::FAILURE);
    };
    console::print_exactly(format!("{}\n", expansion.text).as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

/// The path may have colons of its own.
fn place(word: &str) -> Result<Place, &'static str> {
    let index = |number: &str| number.parse::<NonZeroU32>().ok().map(|it| it.get() - 1);
    let read = || {
        let (rest, column) = word.rsplit_once(':')?;
        let (path, line) = rest.rsplit_once(':').filter(|(path, _)| !path.is_empty())?;
        Some(Place { path: path.into(), at: LineCol { line: index(line)?, column: index(column)? } })
    };
    read().ok_or("expected a place such as `main.sps:12:3`, counted from 1")
}
