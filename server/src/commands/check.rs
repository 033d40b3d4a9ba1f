//! `scheme-analyzer check [PATH...|-]`

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use scheme_analysis::{CancelToken, Phase, Severity, Workspace};

use super::selection::{self, Selection, Take};
use super::{fix, input};
use crate::console;
use crate::options::Options;
use crate::report::{Finding, Format, Report, Statistics};

/// A shorter run shows no progress bar.
const LONG_RUN: Duration = Duration::from_millis(400);

#[derive(clap::Args, Debug)]
#[command(after_help = "Exits with 0 if there is no error, 1 if there is one, and 2 if it could not check.")]
pub struct Arguments {
    /// Files and folders to report on, or `-` for standard input [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Check standard input as if it were this file
    #[arg(long, value_name = "NAME")]
    stdin_filename: Option<PathBuf>,

    /// How to print the diagnostics
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,

    /// Also count files, diagnostics by code, and macro uses left unexpanded by cause
    #[arg(long)]
    statistics: bool,

    /// First remove the unused and repeated imports that are safe to remove
    #[arg(long)]
    fix: bool,

    /// With --fix, print the changes instead of making them, and exit with 1 if there are any
    #[arg(long, requires = "fix", conflicts_with_all = ["format", "statistics"])]
    diff: bool,
}

pub fn run(arguments: Arguments, options: &Options) -> anyhow::Result<ExitCode> {
    let selections = select(&arguments, options)?;
    if arguments.diff {
        return fix::show(&selections);
    }
    let is_written = !arguments.fix || fix::apply(&selections);
    let mut report = Report::default();
    let mut statistics = arguments.statistics.then(Statistics::default);
    for selection in &selections {
        examine(selection, &mut report, statistics.as_mut());
    }
    report.findings.sort_by(|a, b| a.path.cmp(&b.path));
    let counts = statistics.map(|statistics| statistics.describe(&report)).unwrap_or_default();
    if arguments.format == Format::Text {
        console::print_styled(|out| report.write(Format::Text, out).and_then(|()| write!(out, "{counts}")))?;
    } else {
        console::print(|out| report.write(arguments.format, out))?;
        counts.lines().for_each(console::tell);
    }
    // Freeing a large workspace piece by piece would only delay the exit.
    std::mem::forget(selections);
    anyhow::ensure!(is_written, "some fixes could not be written");
    Ok(if report.count(Severity::Error) == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn select(arguments: &Arguments, options: &Options) -> anyhow::Result<Vec<Selection>> {
    let Arguments { paths, stdin_filename, fix, .. } = arguments;
    if !input::is_named(paths)? {
        anyhow::ensure!(stdin_filename.is_none(), "`--stdin-filename` needs `-` as the only path");
        return selection::select(paths, Take::All, options);
    }
    anyhow::ensure!(!fix, "`--fix` works on files, not on standard input");
    Ok(vec![selection::of_input(stdin_filename.as_deref(), options)?])
}

fn examine(
    Selection { workspace, files }: &Selection,
    report: &mut Report,
    statistics: Option<&mut Statistics>,
) {
    let bar = Bar::new();
    // The whole project is analysed in parallel. For a small part of it, analysis on demand is less work.
    if statistics.is_some() || files.len() * 4 >= size(workspace) {
        workspace.finish(&mut |progress| {
            let activity = if progress.phase == Phase::Reading { "Reading" } else { "Analysing" };
            bar.show(activity, progress.done, progress.total);
        });
    }
    let mut guard = workspace.lock();
    let snapshot = guard.snapshot(CancelToken::new());
    for (done, (&file, path)) in files.iter().enumerate() {
        bar.show("Checking", done, files.len());
        let Some(document) = snapshot.document(file) else {
            console::warn(format_args!("skipped `{}`, which could not be read", path.display()));
            continue;
        };
        let finding = |diagnostic| Finding { path: path.clone(), document: document.clone(), diagnostic };
        report.findings.extend(scheme_analysis::diagnostics(&snapshot, file).into_iter().map(finding));
        report.files += 1;
    }
    if let Some(statistics) = statistics {
        statistics.0.push(scheme_analysis::statistics(&snapshot));
    }
}

fn size(workspace: &Workspace) -> usize {
    workspace.lock().snapshot(CancelToken::new()).files().len()
}

/// Draws on standard error if that is a terminal, and leaves nothing behind.
struct Bar(ProgressBar);

impl Bar {
    fn new() -> Bar {
        let style = ProgressStyle::with_template("{prefix:>9} [{bar:30}] {pos}/{len} files");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        Bar(ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style))
    }

    fn show(&self, activity: &'static str, done: usize, total: usize) {
        if !self.0.is_hidden() && self.0.elapsed() >= LONG_RUN {
            self.0.set_prefix(activity);
            self.0.set_length(total as u64);
            self.0.set_position(done as u64);
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
