//! The figures of `docs/performance.md`: `cargo bench -p scheme-analyzer [-- SECTION...]`. The sections are
//! `chez`, `typing`, `types`, `scale`, `growth`, `packages`, `sandbox` and `threads`. The first three need Debian's R6RS
//! libraries. `chez` and `sandbox` need Chez Scheme, and `packages` and `sandbox` Guile.

#![expect(clippy::print_stdout, reason = "the figures are the output")]

mod cold;
mod editor;
mod generate;
mod typing;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use editor::{BINARY, Editor};
use generate::Shape;

const DEBIAN: &str = "/usr/share/r6rs";
const CORPORA: [&str; 2] = ["srfi", "nanopass"];

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |section: &str| wanted.is_empty() || wanted.iter().any(|word| word == section);
    if is_wanted("chez") {
        beside_chez()?;
    }
    if is_wanted("typing") {
        typing::in_libraries()?;
        typing::in_packages()?;
        typing::in_a_longer_file(300)?;
    }
    if is_wanted("types") {
        CORPORA.into_iter().try_for_each(|name| cost_of_types(name, &Path::new(DEBIAN).join(name)))?;
        cost_of_types("1000 wide", generate::workspace(Shape::Wide, 1000)?.path())?;
    }
    if is_wanted("scale") {
        [Shape::Wide, Shape::Deep, Shape::Cyclic, Shape::Dense].into_iter().try_for_each(scale)?;
    }
    if is_wanted("growth") {
        growth("bindings in a let*", 1000, generate::deep_let)?;
        growth("steps of macro recursion", 1000, generate::deep_recursion)?;
    }
    if is_wanted("packages") {
        cold::packages()?;
    }
    if is_wanted("sandbox") {
        cold::sandbox()?;
    }
    if is_wanted("threads") {
        let root = generate::workspace(Shape::Wide, 3000)?;
        let with = |threads: usize| {
            std::fs::write(root.path().join("scheme-analyzer.toml"), format!("threads = {threads}"))?;
            check(root.path(), &[])
        };
        let (one, two) = in_turn(7, || with(1), || with(2))?;
        println!("3000 wide: one thread {one:.0} ms, two {two:.0} ms, {:.2}x as fast", one / two);
    }
    Ok(())
}

fn beside_chez() -> Result<()> {
    const EXPAND: &str = "(library-directories \".\") (current-eval interpret)
        (for-each (lambda (file)
                    (guard (_ [#t #f])
                      (environment (filter symbol? (cadr (call-with-input-file file read))))
                      (printf \"~a\\n\" file)))
                  (command-line-arguments))";
    let script = tempfile::NamedTempFile::new()?;
    std::fs::write(&script, EXPAND)?;
    let chez = |files: &[PathBuf]| {
        Command::new("chezscheme").arg("--script").arg(script.path()).args(files).current_dir(DEBIAN).output()
    };
    for corpus in CORPORA {
        let entries = walkdir::WalkDir::new(Path::new(DEBIAN).join(corpus)).into_iter().flatten();
        let mut files: Vec<PathBuf> =
            entries.filter(|it| it.file_type().is_file()).map(|it| it.into_path()).collect();
        files.retain(|path| path.extension().is_some_and(|it| it == "sls" || it == "ss"));
        let files: Vec<PathBuf> =
            String::from_utf8(chez(&files)?.stdout)?.lines().map(PathBuf::from).collect();
        ensure!(!files.is_empty(), "Chez Scheme accepts no library of {corpus}");
        let ours = || {
            time(|| {
                let mut editor = Editor::start(Path::new(DEBIAN))?;
                files.iter().try_for_each(|file| editor.open(file).map(drop))?;
                files.iter().try_for_each(|file| editor.diagnostics(file).map(drop))?;
                Ok(editor)
            })
        };
        let (ours, theirs) = in_turn(7, ours, || time(|| Ok(chez(&files)?)))?;
        println!("{corpus}: {ours:.0} ms to all diagnostics, Chez {theirs:.0} ms, {:.2}x", ours / theirs);
    }
    let mut editor = Editor::start(Path::new(DEBIAN))?;
    editor.finish()?;
    println!("{DEBIAN}: peak memory {:.0} MB", editor.peak_megabytes().unwrap_or(f64::NAN));
    Ok(())
}

fn cost_of_types(name: &str, root: &Path) -> Result<()> {
    let (typed, untyped) = in_turn(41, || check(root, &[]), || check(root, &["-t", "disable"]))?;
    println!("{name}: check {typed:.0} ms, without types {untyped:.0} ms, {:.2}x", typed / untyped);
    Ok(())
}

fn scale(shape: Shape) -> Result<()> {
    let (small, large) = (generate::workspace(shape, 1000)?, generate::workspace(shape, 10_000)?);
    let colds = in_turn(5, || check(small.path(), &[]), || check(large.path(), &[]))?;
    let mut figures = Vec::new();
    for (count, root, cold) in [(1000, small, colds.0), (10_000, large, colds.1)] {
        let (path, start) = (generate::path_of(root.path(), 3), Instant::now());
        let mut editor = Editor::start(root.path())?;
        let text = editor.open(&path)?;
        let found = editor.ask("definition", &path, &text, text.rfind("total").context("no use")?)?;
        let first = milliseconds_since(start);
        ensure!(found.as_array().is_some_and(|places| places.len() == 1), "no definition: {found}");
        editor.finish()?;
        let megabytes = editor.peak_megabytes().unwrap_or(f64::NAN);
        let (digit, mut digits) = (text.rfind("1)").context("no digit")?, ["2", "3"].into_iter().cycle());
        let edit = median(101, || {
            time(|| {
                editor.edit(&path, Editor::change(&text, digit, digits.next().unwrap_or_default()))?;
                editor.diagnostics(&path)
            })
        })?;
        println!(
            "{count} {shape:?}: cold {cold:.0} ms, {megabytes:.0} MB, first definition {first:.0} ms ({:.2} of cold), body edit {edit:.2} ms",
            first / cold
        );
        figures.push([cold, megabytes, edit]);
    }
    let [time, memory, edit] = [0, 1, 2].map(|at| figures[1][at] / figures[0][at]);
    println!(
        "{shape:?}, 10 times as many: {time:.1}x the time, {memory:.1}x the memory, {edit:.1}x for a body edit"
    );
    Ok(())
}

/// Times the analysis of an edit, so that starting the process does not flatter the ratio.
fn growth(what: &str, size: usize, generate: impl Fn(usize) -> String) -> Result<()> {
    let retyping = |size: usize| -> Result<_> {
        let root = tempfile::Builder::new().prefix("file").tempdir()?;
        std::fs::write(root.path().join("a.sls"), generate(size))?;
        let mut editor = Editor::start(root.path())?;
        let text = editor.open(&root.path().join("a.sls"))?;
        let problems = editor.diagnostics(&root.path().join("a.sls"))?;
        ensure!(problems["items"].as_array().is_some_and(Vec::is_empty), "the file has problems: {problems}");
        // An edit outside the large form would not have it expanded again.
        let (blank, mut blanks) = (text.rfind(' ').context("no blank")?, ["\t", " "].into_iter().cycle());
        Ok(move || {
            let path = root.path().join("a.sls");
            time(|| {
                editor.edit(&path, Editor::change(&text, blank, blanks.next().unwrap_or_default()))?;
                editor.diagnostics(&path)
            })
        })
    };
    let (small, large) = in_turn(31, retyping(size)?, retyping(size * 10)?)?;
    println!("{size} {what}: {small:.1} ms, 10 times as many {large:.1} ms, {:.1}x", large / small);
    Ok(())
}

fn check(root: &Path, flags: &[&str]) -> Result<f64> {
    time(|| {
        Ok(Command::new(BINARY)
            .arg("check")
            .args(flags)
            .arg(root)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()?)
    })
}

/// Leaves out the time that it takes to drop the result.
fn time<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    work().map(|_kept| milliseconds_since(start))
}

fn milliseconds_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1000.0
}

/// The medians of two measures that take turns, so that a drift in the machine's speed affects both alike.
fn in_turn(
    runs: usize,
    mut first: impl FnMut() -> Result<f64>,
    mut second: impl FnMut() -> Result<f64>,
) -> Result<(f64, f64)> {
    let mut others = Vec::new();
    let one = median(runs, || {
        others.push(second()?);
        first()
    })?;
    Ok((one, median(runs, || others.pop().context("a run is missing"))?))
}

fn median(runs: usize, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    let mut figures = (0..runs).map(|_| measure()).collect::<Result<Vec<f64>>>()?;
    figures.sort_by(f64::total_cmp);
    Ok(figures[runs / 2])
}
