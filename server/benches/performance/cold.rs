//! Starting from nothing on a project like Guix, and the sandbox beside the interpreters of Chez Scheme and Guile.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use super::editor::{BINARY, Editor};
use super::{check, in_turn, median, time};

const TRANSFORMERS: &str = include_str!("cold/transformers.scm");

const MODULES: usize = 400;
const PACKAGES_PER_MODULE: usize = 75;
const IMPORTS_PER_MODULE: usize = 12;

const DIGEST: &str = "0a1b2c3d4e5f6g7h8i9jklmnopqrstuv0a1b2c3d4e5f6g7h8i9j";

/// One import cycle of modules, whose definitions are records that procedural macros build.
pub fn packages() -> Result<()> {
    let root = tempfile::Builder::new().prefix("packages").tempdir()?;
    let files = write_modules(root.path())?;
    let read_all = "(for-each (lambda (file) (call-with-input-file file (lambda (port)
                      (while (not (eof-object? (read port))))))) (cdr (command-line)))";
    let guile = || run(Command::new("guile").args(["--no-auto-compile", "-c", read_all]).args(&files));
    let (whole, read) = in_turn(3, || check(root.path(), &[]), guile)?;
    let first_diagnostics = || {
        let mut editor = Editor::start(root.path())?;
        editor.open(&files[0])?;
        let problems = editor.diagnostics(&files[0])?;
        ensure!(problems["items"].as_array().is_some_and(Vec::is_empty), "the file has problems: {problems}");
        Ok(editor)
    };
    let first = median(5, || time(first_diagnostics))?;
    let mut editor = first_diagnostics()?;
    editor.finish()?;
    let (count, megabytes) = (MODULES * PACKAGES_PER_MODULE, editor.peak_megabytes().unwrap_or(f64::NAN));
    println!(
        "{count} packages: check {whole:.0} ms, {:.2}x Guile's {read:.0} ms to read them, {megabytes:.0} MB",
        whole / read
    );
    println!("{count} packages: first diagnostics {first:.0} ms, {:.2} of check", first / whole);
    Ok(())
}

/// Times one run of each transformer. Its output is dropped, and the time of a program that never runs it is taken off.
pub fn sandbox() -> Result<()> {
    const USES: usize = 100;
    const RUNS_PER_USE: usize = 100;
    let fields: String = (0..16).map(|at| format!("(f{at} '() {})", ["#t", "#f", "#f"][at % 3])).collect();
    let given: String = (0..10).map(|at| format!("(f{} (list {at}))", at * 7 % 16)).collect();
    let steps = "(step (lambda (a b) (copy (escape x) (join a \"/bin\"))))".repeat(4);
    for (name, transformer, operands) in [
        (
            "a record's fields",
            format!("(lambda (form) (construct form #'vector #'self #'({fields})))"),
            given,
        ),
        ("digits to bytes", "decode".into(), format!("{DIGEST:?}")),
        ("a walk of code", "stage".into(), format!("(begin {steps})")),
    ] {
        let root = tempfile::Builder::new().prefix("transformer").tempdir()?;
        let program = |uses: usize| -> Result<PathBuf> {
            let path = root.path().join(format!("{uses}/a.sps"));
            let text = format!(
                "(import (rnrs))
                 (define-syntax repeat
                   (let () {TRANSFORMERS}
                     (lambda (form) (do ((run 0 (+ run 1))) ((= run {RUNS_PER_USE}) 0) ({transformer} form)))))
                 {}",
                format!("(repeat {operands})\n").repeat(uses)
            );
            std::fs::create_dir_all(root.path().join(uses.to_string()))?;
            std::fs::write(&path, text)?;
            Ok(path)
        };
        let (busy, idle) = (program(USES)?, program(0)?);
        let report = String::from_utf8(Command::new(BINARY).arg("check").arg(&busy).output()?.stdout)?;
        let fault = report.lines().find(|it| it.contains("expan") || it.contains("invalid"));
        ensure!(fault.is_none(), "it was not expanded: {}", fault.unwrap_or_default());
        let microseconds = |command: &dyn Fn(&Path) -> Result<f64>| -> Result<f64> {
            let (busy, idle) = in_turn(5, || command(&busy), || command(&idle))?;
            Ok((busy - idle) * 1000.0 / (USES * RUNS_PER_USE) as f64)
        };
        let interpret = root.path().join("interpret.ss");
        std::fs::write(&interpret, "(current-eval interpret) (load (car (command-line-arguments)))")?;
        let ours = microseconds(&|path| check(path, &[]))?;
        let chez =
            microseconds(&|path| run(Command::new("chezscheme").arg("--script").arg(&interpret).arg(path)))?;
        let guile = microseconds(&|path| run(Command::new("guile").arg("--no-auto-compile").arg(path)))?;
        println!("{name}: sandbox {ours:.1} µs, Chez's interpreter {chez:.1} µs, Guile's {guile:.1} µs");
    }
    Ok(())
}

fn run(command: &mut Command) -> Result<f64> {
    time(|| {
        let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
        ensure!(status.success(), "{} failed", command.get_program().display());
        Ok(())
    })
}

/// Gives the files of the modules of packages.
pub fn write_modules(root: &Path) -> Result<Vec<PathBuf>> {
    let header = "(define-module (shop core)
  #:use-module ((rnrs base) #:select (div mod))
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:export (package origin digest staged))";
    std::fs::create_dir_all(root.join("shop"))?;
    let macros = include_str!("cold/core.scm");
    std::fs::write(
        root.join("shop/core.scm"),
        format!("{header}\n(eval-when (expand load eval)\n{TRANSFORMERS})\n{macros}"),
    )?;
    let write = |index: usize| {
        let path = root.join(format!("shop/m{index}.scm"));
        std::fs::write(&path, module(index, PACKAGES_PER_MODULE))?;
        Ok(path)
    };
    (0..MODULES).map(write).collect()
}

pub fn module(index: usize, packages: usize) -> String {
    let imported = |at: usize| (index + 1 + at % IMPORTS_PER_MODULE * 31) % MODULES;
    let mut text = format!("(define-module (shop m{index})\n  #:use-module (shop core)");
    for at in 0..IMPORTS_PER_MODULE {
        let _ = write!(text, "\n  #:use-module (shop m{})", imported(at));
    }
    text += ")\n";
    for at in 0..packages {
        let [first, second, third] =
            [0, 1, 2].map(|next| format!("p{}-{}", imported(at + next), at % PACKAGES_PER_MODULE));
        let arguments = match at % 3 {
            0 => format!(
                "(staged (phases (after 'unpack (lambda _ (replace \"Makefile\" (escape {first}))))))"
            ),
            _ => "'(#:tests? #f)".into(),
        };
        let _ = write!(
            text,
            "
(define-public p{index}-{at}
  (package
    (name \"p{index}-{at}\")
    (version \"1.{at}.0\")
    (source
     (origin
       (method 'download)
       (uri (string-append \"https://example.org/releases/\" name \"-\" version \".tar.gz\"))
       (hash (digest \"{DIGEST}\"))))
    (builder 'make)
    (arguments {arguments})
    (inputs (list {first} {second}))
    (native-inputs (list {third}))
    (home-page \"https://example.org/p{index}-{at}\")
    (synopsis \"A generated package, with a summary of one line\")
    (description \"This package stands for one of the many in a distribution. Its description runs
over several lines, as theirs do, and tells what the program is for, which formats it
reads and writes, and how it differs from the others that do much the same.\")
    (license 'free)))
"
        );
    }
    text
}
