//! Compares name resolution with Chez Scheme's own expander, on Debian's SRFI and nanopass libraries.

#![cfg(test)]

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;

use scheme_analysis::{
    CancelToken, Code, FilePosition, Settings, Severity, Snapshot, TextSize, Workspace, definition,
    diagnostics,
};

const ROOT: &str = "/usr/share/r6rs";

/// Chez's rows, as `bindings.ss` describes them.
fn ask_chez(files: &[PathBuf]) -> Vec<Vec<String>> {
    let out = tempfile::NamedTempFile::new().unwrap();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/against_chez/bindings.ss");
    let mut chez = Command::new("chezscheme");
    let run =
        chez.arg("--script").arg(script).arg(out.path()).arg(ROOT).args(files).current_dir(ROOT).output();
    assert!(run.expect("chezscheme is not installed").status.success());
    let rows = std::io::read_to_string(out.as_file()).unwrap();
    rows.lines().map(|row| row.split('\t').map(String::from).collect()).collect()
}

/// The position of a character, and the token that starts there.
fn token_at(snapshot: &Snapshot, path: &str, character: &str) -> Option<(FilePosition, String)> {
    let file = snapshot.file_id(&Path::new(ROOT).join(path))?;
    let document = snapshot.document(file)?;
    let (text, character) = (document.text(), character.parse().ok()?);
    let offset = if text.is_ascii() { character } else { text.char_indices().nth(character)?.0 };
    let token = text[offset..].split(|it: char| it.is_whitespace() || "()[]{}\"';`,".contains(it)).next()?;
    Some((FilePosition { file, offset: TextSize::new(offset as u32) }, token.into()))
}

#[test]
#[ignore = "needs chezscheme, scheme-chez-srfi and r6rs-nanopass-dev"]
fn resolves_as_chez_does() {
    let workspace = Workspace::new(Settings::default());
    workspace.lock().add_root(Path::new(ROOT));
    workspace.finish(&mut |_| {});
    let mut guard = workspace.lock();
    let snapshot = guard.snapshot(CancelToken::new());
    let mut files: Vec<PathBuf> = snapshot.files().into_iter().map(|file| snapshot.path(file)).collect();
    files.retain(|path| path.extension().is_some_and(|it| it == "sls" || it == "ss"));

    let (mut accepted, mut binders) = (BTreeSet::new(), BTreeMap::<_, BTreeSet<_>>::new());
    for row in ask_chez(&files) {
        match &row.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["ok", path] => accepted.extend(snapshot.file_id(&Path::new(ROOT).join(path))),
            ["ref", path, at, binder_path, binder_at, name] => {
                let both = token_at(&snapshot, path, at).zip(token_at(&snapshot, binder_path, binder_at));
                // Chez places a made name at a form, where no identifier of that spelling stands.
                if let Some(((at, used), (binder, _))) =
                    both.filter(|(a, b)| a.0 != b.0 && b.1 == *name && a.1.contains(name))
                {
                    accepted.insert(at.file);
                    binders
                        .entry((at.file, at.offset, used))
                        .or_default()
                        .insert((binder.file, binder.offset));
                }
            }
            _ => {}
        }
    }
    assert!(
        accepted.len() > 150 && binders.len() > 5000,
        "only {} files and {} references",
        accepted.len(),
        binders.len()
    );

    for &file in &accepted {
        let mut found = diagnostics(&snapshot, file);
        found.retain(|it| {
            it.severity == Severity::Error || matches!(it.code, Code::UnexpandedMacro | Code::ExpansionLimit)
        });
        assert!(found.is_empty(), "in {}: {found:#?}", snapshot.path(file).display());
    }

    binders.retain(|_, places| places.len() == 1);
    let mut misses = Vec::new();
    for ((file, offset, name), expected) in &binders {
        let found = definition(&snapshot, FilePosition { file: *file, offset: *offset });
        if found.iter().map(|it| (it.file, it.range.start())).collect::<BTreeSet<_>>() != *expected {
            misses.push(format!(
                "{} byte {offset:?} `{name}`: {} places",
                snapshot.path(*file).display(),
                found.len()
            ));
        }
    }
    println!("{} of {} references differ: {misses:#?}", misses.len(), binders.len());
    assert!(misses.len() * 1000 <= binders.len());
}
