//! From a typed character to its answer.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::editor::Editor;
use super::{DEBIAN, cold, generate, in_turn, time};

/// As many as the longest module of Guix has.
const PACKAGES: usize = 2850;
const PLACES: usize = 60;

pub fn in_libraries() -> Result<()> {
    let names = ["nanopass/pass.ss", "nanopass/experimental.sls", "srfi/%3a13/srfi-13.scm"];
    names.into_iter().try_for_each(|name| keystrokes(name, Path::new(DEBIAN), &Path::new(DEBIAN).join(name)))
}

pub fn in_packages() -> Result<()> {
    let root = tempfile::Builder::new().prefix("packages").tempdir()?;
    let files = cold::write_modules(root.path())?;
    std::fs::write(&files[0], cold::module(0, PACKAGES))?;
    let first_diagnostics = |threads: usize| {
        std::fs::write(root.path().join("scheme-analyzer.toml"), format!("threads = {threads}"))?;
        time(|| {
            let mut editor = Editor::start(root.path())?;
            editor.open(&files[0]).and_then(|_| editor.diagnostics(&files[0])).map(|_| editor)
        })
    };
    let (label, (two, one)) = (
        format!("{PACKAGES} packages in a file"),
        in_turn(5, || first_diagnostics(2), || first_diagnostics(1))?,
    );
    println!(
        "{label}: first diagnostics with one thread {one:.0} ms, two {two:.0} ms, {:.2}x as fast",
        one / two
    );
    keystrokes(&label, root.path(), &files[0])
}

/// Edits the middle procedure of a file, and of one that is ten times as long.
pub fn in_a_longer_file(procedures: usize) -> Result<()> {
    retype("body edit", procedures, "1)))])", ["2", "3"])?;
    retype("edit that changes a type", procedures, "limit)\n    (let", ["x", "l"])
}

/// Puts two characters by turns in the place of the first of `target`.
fn retype(label: &str, procedures: usize, target: &str, characters: [&'static str; 2]) -> Result<()> {
    let retyping = |procedures: usize| -> Result<_> {
        let root = tempfile::Builder::new().prefix("file").tempdir()?;
        let path = root.path().join("a.sls");
        std::fs::write(&path, generate::library(0, None, procedures))?;
        let mut editor = Editor::start(root.path())?;
        let text = editor.open(&path)?;
        let problems = editor.diagnostics(&path)?;
        ensure!(problems["items"].as_array().is_some_and(Vec::is_empty), "the file has problems: {problems}");
        let at = text.match_indices(target).nth(procedures / 2).context("nothing to edit")?.0;
        let mut typed = characters.into_iter().cycle();
        Ok(move || {
            let (_kept, change) = (&root, Editor::change(&text, at, typed.next().unwrap_or_default()));
            time(|| editor.edit(&path, change).and_then(|()| editor.diagnostics(&path)))
        })
    };
    let (small, large) = in_turn(101, retyping(procedures)?, retyping(procedures * 10)?)?;
    println!(
        "{procedures} procedures: {label} {small:.1} ms, 10 times as many {large:.1} ms, {:.1}x",
        large / small
    );
    Ok(())
}

/// At names all over a file, mistypes the last letter and asks for diagnostics, then mends it and asks for completions. Then
/// it takes the bracket after the name away, and asks for diagnostics.
fn keystrokes(label: &str, root: &Path, path: &Path) -> Result<()> {
    let mut editor = Editor::start(root)?;
    let text = editor.open(path)?;
    editor.finish()?;
    let closers = text.match_indices("))").map(|(at, _)| at);
    let ends: Vec<usize> =
        closers.filter(|at| text[..*at].ends_with(|it: char| it.is_ascii_lowercase())).collect();
    let [mut diagnostics, mut completions, mut unbalanced] = [(); 3].map(|()| Vec::new());
    for &end in ends.iter().step_by(ends.len() / PLACES + 1) {
        let [slip, mend] = ["q", &text[end - 1..end]].map(|letter| Editor::change(&text, end - 1, letter));
        let place = mend["range"]["end"].clone();
        diagnostics.push(time(|| editor.edit(path, slip).and_then(|()| editor.diagnostics(path)))?);
        completions
            .push(time(|| editor.edit(path, mend).and_then(|()| editor.ask_at("completion", path, place)))?);
        editor.diagnostics(path)?;
        let [open, close] = [" ", ")"].map(|it| Editor::change(&text, end, it));
        unbalanced.push(time(|| editor.edit(path, open).and_then(|()| editor.diagnostics(path)))?);
        editor.edit(path, close).and_then(|()| editor.diagnostics(path))?;
    }
    for (what, mut times) in
        [("completion", completions), ("diagnostics", diagnostics), ("a missing bracket", unbalanced)]
    {
        times.sort_by(f64::total_cmp);
        let [median, high] = [50, 95].map(|percent| times[times.len() * percent / 100]);
        println!("{label}: {what} median {median:.1} ms, 95th percentile {high:.1} ms");
    }
    Ok(())
}
