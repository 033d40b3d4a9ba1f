//! `scheme-analyzer fmt [--check] [PATH...|-]`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use scheme_analysis::{CancelToken, FileId, PositionEncoding, Snapshot};
use scheme_vfs::Encoding;

use super::input;
use super::rewrite::Rewrite;
use super::selection::{self, Selection, Take};
use crate::options::Options;
use crate::{console, escape};

#[derive(clap::Args, Debug)]
#[command(after_help = "Exits with 1 if a file has a syntax error or, with --check, would change, \
                        and with 2 if one could not be read or written.")]
pub struct Arguments {
    /// Files and folders to indent, or `-` to copy standard input to standard output [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Write nothing, and list the files that would change
    #[arg(long)]
    check: bool,
}

/// What has been found so far.
#[derive(Default)]
struct Tally {
    files: usize,
    rewrites: Vec<Rewrite>,
    has_syntax_error: bool,
    failures: usize,
}

pub fn run(Arguments { paths, check }: Arguments, options: &Options) -> anyhow::Result<ExitCode> {
    let mut tally = Tally::default();
    if input::is_named(&paths)? {
        filter(&mut tally, check, options)?;
    } else {
        in_place(&mut tally, check, &selection::select(&paths, Take::ByEnding, options)?)?;
    }
    ensure!(tally.failures == 0, "{} could not be formatted", console::counted(tally.failures, "file"));
    let is_faulty = tally.has_syntax_error || (check && !tally.rewrites.is_empty());
    Ok(if is_faulty { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn in_place(tally: &mut Tally, check: bool, selections: &[Selection]) -> anyhow::Result<()> {
    for Selection { workspace, files } in selections {
        let mut guard = workspace.lock();
        let snapshot = guard.snapshot(CancelToken::new());
        for (&file, path) in files {
            // The workspace has an empty text for a file that it could not take in.
            let is_empty = snapshot.document(file).is_none_or(|it| it.text().is_empty());
            let read = if is_empty { scheme_vfs::read_file(path).map(drop) } else { Ok(()) };
            if let Err(error) =
                read.map_err(anyhow::Error::from).and_then(|()| tally.add(&snapshot, file, path))
            {
                console::error(format_args!("cannot format `{}`: {error}", path.display()));
                tally.failures += 1;
            }
        }
    }
    tally.rewrites.sort_by(|a, b| a.path.cmp(&b.path));
    if check {
        tally.list()?;
    } else {
        let planned = tally.rewrites.len();
        tally.rewrites.retain(Rewrite::write);
        tally.failures += planned - tally.rewrites.len();
    }
    let verb = if check { "Would change" } else { "Changed" };
    console::tell(format_args!(
        "{verb} {} of {}.",
        tally.rewrites.len(),
        console::counted(tally.files, "file")
    ));
    Ok(())
}

fn filter(tally: &mut Tally, check: bool, options: &Options) -> anyhow::Result<()> {
    let bytes = input::read()?;
    let (text, encoding) = Encoding::decode(bytes.clone());
    let workspace = selection::for_text(options)?;
    let mut guard = workspace.lock();
    let file = guard.set_buffer(Path::new(input::BUFFER), text, None);
    tally
        .add(&guard.snapshot(CancelToken::new()), file, Path::new(input::NAME))
        .context("cannot format standard input")?;
    match tally.rewrites.first() {
        _ if check => tally.list(),
        None => console::print_exactly(&bytes),
        Some(rewrite) => {
            let problem = || format!("standard input is not valid {}; convert it to UTF-8", encoding.name());
            console::print_exactly(&encoding.encode(&rewrite.new).with_context(problem)?)
        }
    }
}

impl Tally {
    fn add(&mut self, snapshot: &Snapshot, file: FileId, path: &Path) -> anyhow::Result<()> {
        let document = snapshot.document(file).context("it could not be read")?;
        if let Some(content) = scheme_analysis::other_content(snapshot, file) {
            console::tell(format_args!("Skipped `{}`, which is {content}.", path.display()));
            return Ok(());
        }
        let tree = document.tree();
        // Where a zero byte is the half of a character, a new space would shift all that follows.
        let is_in_datum =
            |at: usize| u32::try_from(at).is_ok_and(|at| tree.node_at(at.into()).string().is_some());
        ensure!(
            tree.text().match_indices('\0').all(|(at, _)| is_in_datum(at)),
            "it has zero bytes; if it is UTF-16 or UTF-32, save it as UTF-8, or as UTF-16 with a byte-order mark"
        );
        if let Some(error) = tree.errors().first() {
            let at = document.lines().position(error.range.start(), PositionEncoding::Utf32);
            let place = format!("{}:{}:{}", path.display(), at.line + 1, at.column + 1);
            console::error(format_args!(
                "{place}: {}; each form with a syntax error is left as it is",
                error.message
            ));
            self.has_syntax_error = true;
        }
        self.files += 1;
        self.rewrites.extend(Rewrite::new(path, document, &scheme_analysis::format_document(snapshot, file)));
        Ok(())
    }

    fn list(&self) -> anyhow::Result<()> {
        console::print(|out| {
            self.rewrites.iter().try_for_each(|it| writeln!(out, "{}", escape::line(it.path.display())))
        })
    }
}
