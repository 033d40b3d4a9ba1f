//! Measurements on the Scheme code that Debian ships. Run with `--ignored --nocapture` to see the figures.

use std::path::{Path, PathBuf};

use scheme_document::*;

/// The Scheme files under a folder with their texts, sorted. Links are left out.
pub fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let (mut pending, mut files) = (vec![PathBuf::from(folder)], Vec::new());
    while let Some(folder) = pending.pop() {
        for entry in folder.read_dir().unwrap().map(Result::unwrap) {
            let (path, kind) = (entry.path(), entry.file_type().unwrap());
            if kind.is_dir() {
                pending.push(path);
            } else if kind.is_file() && is_scheme(&path) {
                let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
                files.push((path, text));
            }
        }
    }
    assert!(!files.is_empty(), "no Scheme files in {folder}");
    files.sort();
    files
}

fn is_scheme(path: &Path) -> bool {
    ["scm", "ss", "sls", "sps", "sld"].iter().any(|known| path.extension().is_some_and(|it| it == *known))
}

#[test]
#[ignore = "needs /usr/share/r6rs, guile-3.0 and snd"]
fn real_code_has_no_syntax_errors() {
    let folders = [
        ("/usr/share/r6rs", Lexis::Standard),
        ("/usr/share/guile", Lexis::Standard),
        ("/usr/share/snd", Lexis::S7),
    ];
    for (folder, lexis) in folders {
        for (path, text) in sources(folder) {
            assert_eq!(SyntaxTree::parse(text, lexis).errors(), [], "{}", path.display());
        }
    }
}

/// The forms at the top level or directly in a library, each with its depth.
fn forms(tree: &SyntaxTree) -> Vec<(TextRange, usize)> {
    let mut forms = Vec::new();
    for form in tree.root().children() {
        match form.head().as_deref() {
            Some("library") => forms.extend(form.children().skip(2).map(|inner| (inner.range(), 1))),
            _ => forms.push((form.range(), 0)),
        }
    }
    forms
}

#[test]
#[ignore = "needs /usr/share/r6rs"]
fn one_fault_spoils_one_form() {
    let faults = [
        ("closing bracket deleted", &[')', ']'][..], ""),
        ("opening bracket deleted", &['(', '['], ""),
        ("closing bracket added", &[')'], "))"),
        ("opening bracket added", &['('], "(("),
        ("closing bracket swapped", &[')'], "]"),
        ("closing quote deleted", &['"'], ""),
    ];
    let files = sources("/usr/share/r6rs");
    for (fault, targets, replacement) in faults {
        let (mut trials, mut harmless, mut located, mut others, mut survivors) = (0, 0, 0, 0, 0);
        for (_, text) in &files {
            let tree = SyntaxTree::parse(&**text, Lexis::Standard);
            let before = forms(&tree);
            let ends =
                tree.nodes().skip(1).filter(|node| matches!(node.kind(), NodeKind::List | NodeKind::String));
            let places: Vec<TextSize> = ends
                .map(|node| {
                    if targets[0] == '(' {
                        node.range().start()
                    } else {
                        node.range().end() - TextSize::new(1)
                    }
                })
                .filter(|&at| {
                    text[at.into()..].starts_with(targets) && before.iter().any(|form| form.0.contains(at))
                })
                .collect();
            for &at in places.iter().skip(places.len() / 10).step_by(places.len() / 5 + 1) {
                let edit = TextEdit { range: TextRange::at(at, 1.into()), text: replacement.into() };
                let broken = SyntaxTree::parse(TextEdit::apply(text, &[edit]).unwrap(), Lexis::Standard);
                let shift = |offset: TextSize| {
                    if offset > at { offset + TextSize::of(replacement) - TextSize::new(1) } else { offset }
                };
                let shifted = |range: TextRange| TextRange::new(shift(range.start()), shift(range.end()));
                let after = forms(&broken);
                let (hit, rest): (Vec<_>, Vec<_>) = before.iter().partition(|form| form.0.contains(at));
                let kept =
                    rest.iter().filter(|&&&(range, depth)| after.contains(&(shifted(range), depth))).count();
                let is_located = broken
                    .errors()
                    .iter()
                    .any(|error| shifted(hit[0].0).contains_inclusive(error.range.start()));
                trials += 1;
                harmless += usize::from(kept == rest.len());
                located += usize::from(is_located);
                (others, survivors) = (others + rest.len(), survivors + kept);
            }
        }
        let percent = |part: usize, whole: usize| 100.0 * part as f64 / whole as f64;
        let (survivors, harmless, located) =
            (percent(survivors, others), percent(harmless, trials), percent(located, trials));
        println!(
            "{fault}: {trials} trials, {survivors:.2}% of other forms survive, all of them in {harmless:.1}% of trials, reported in the form in {located:.1}%"
        );
        assert!(survivors >= 99.5 && harmless >= 98.0 && located >= 85.0, "{fault}");
    }
}
