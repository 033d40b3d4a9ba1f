use super::*;
use crate::fixture::{Fixture, path};
use crate::{TextEdit, TextRange, rename_files};

fn project(file: &str, name: &str, others: &str) -> Fixture {
    let library = format!("(library «a»{name} (export one) (import (rnrs)) (define one 1))");
    Fixture::new(&format!("--- {file}\n{library}\n--- main.sps\n(import (rnrs) {name}) one\n{others}"))
}

/// The changed texts, the moves and the warnings.
fn outcome(snapshot: &Snapshot, change: &Rename) -> String {
    let texts = change
        .files
        .iter()
        .map(|it| TextEdit::apply(snapshot.document(it.file).unwrap().text(), &it.edits).unwrap());
    let moves = change.moves.iter().map(|it| format!("{} to {}", it.from.display(), it.to.display()));
    texts.chain(moves).chain(change.warnings.clone()).collect::<Vec<_>>().join("\n")
}

fn fixes(fixture: &Fixture, moves: FileMoves) -> Vec<(String, String)> {
    fixture.at("a", |snapshot, at| {
        let fixes =
            path_fixes(snapshot, Location { file: at.file, range: TextRange::empty(at.offset) }, moves);
        fixes.into_iter().map(|it| (it.title, outcome(snapshot, &it.change))).collect()
    })
}

fn moving(fixture: &Fixture, from: &str, to: &str) -> String {
    let moves = [FileMove { from: path(from), to: path(to) }];
    fixture.snapshot(|snapshot| outcome(snapshot, &rename_files(snapshot, &moves).unwrap()))
}

#[test]
fn a_misplaced_library_is_moved_or_renamed() {
    for (file, place, name) in [
        ("geo/plane.sls", "geo/vec.sls", "(geo plane)"),
        ("src/geo/flat/plane.chezscheme.sls", "src/geo/vec.chezscheme.sls", "(geo flat plane)"),
        ("src/geom/vec.sc", "src/geo/vec.sc", "(geom vec)"),
        ("plane.ss", "geo/vec.ss", "(plane)"),
    ] {
        let fixture = project(file, "(geo vec)", "");
        let [(_, moved), (_, renamed)] = &fixes(&fixture, FileMoves::Possible)[..] else { panic!("{file}") };
        assert_eq!(*moved, format!("/p/{file} to /p/{place}"));
        assert_eq!(renamed.matches(name).count(), 2, "{renamed}");
        assert_eq!(fixes(&fixture, FileMoves::Impossible).len(), 1);
    }
}

#[test]
fn no_fix_takes_the_place_of_another_file_or_library() {
    let others = "--- geo/vec.sls\n(library (geo plane) (export) (import))";
    assert_eq!(fixes(&project("geo/plane.sls", "(geo vec)", others), FileMoves::Possible), []);
    assert_eq!(fixes(&project("geo/vec.sls", "(geo vec)", ""), FileMoves::Possible), []);
}

#[test]
fn a_library_follows_its_file() {
    for (file, old, from, to, new) in [
        ("geo/vec.sls", "(geo vec)", "geo/vec.sls", "geo/plane.sls", "(geo plane)"),
        ("src/geo/vec.sls", "(geo vec)", "src/geo", "src/math/flat", "(math flat vec)"),
        ("vec.sls", "(vec)", "vec.sls", "geo/vec.sls", "(geo vec)"),
        ("vec.sls", "(p vec)", "vec.sls", "plane.sls", "(p plane)"),
        ("vec.sls", "(P vec)", "vec.sls", "plane.sls", "(P plane)"),
        ("s/%3a1.sls", "(s :1)", "s/%3a1.sls", "s/%3a2.sls", "(s :2)"),
        ("geo/main.sls", "(geo)", "geo", "math", "(math)"),
    ] {
        let after = moving(&project(file, old, ""), from, to);
        assert!(after.matches(new).count() == 2 && !after.contains(old), "{to}: {after}");
    }
}

#[test]
fn a_name_stays_if_the_move_does_not_break_it() {
    let fixture = project("src/geo/vec.sls", "(geo vec)", "");
    for to in
        ["src/geo/vec.ss", "src/geo/vec.chezscheme.sls", "lib/geo/vec.sls", "src/geo/old.txt", "/else/a.sls"]
    {
        assert_eq!(moving(&fixture, "src/geo/vec.sls", to), "", "{to}");
    }
    assert_eq!(moving(&fixture, "src", "lib"), "");
    assert_eq!(moving(&project("src/vec.sls", "(vec)", ""), "src", "lib"), "");
    assert_eq!(moving(&project("geo/plane.sls", "(geo vec)", ""), "geo/plane.sls", "geo/line.sls"), "");
    assert_eq!(moving(&project("vec.sls", "(vec)", "--- Akku.manifest\n"), "vec.sls", "plane.sls"), "");
}

#[test]
fn a_name_that_cannot_follow_gets_a_warning() {
    for (others, cause) in [
        ("--- x.sls\n(library (plane) (export) (import))", "already a library"),
        ("--- vec.ikarus.sls\n(library (vec) (export) (import))", "vec.ikarus.sls defines it too"),
    ] {
        let after = moving(&project("vec.sls", "(vec)", others), "vec.sls", "plane.sls");
        assert!(after.starts_with("(vec) is not renamed") && after.contains(cause), "{after}");
    }
}
