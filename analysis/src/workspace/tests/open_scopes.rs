//! What is said of names that are not known, where the answer depends on the project's other files.

use std::collections::BTreeSet;

use crate::fixture::{Fixture, check, path};
use crate::*;

const BESIDE_A_MISSING_LIBRARY: &str = "--- a.sls
    (library (a) (export f) (import (rnrs) (far away))
      (define (f xs) («u»far-call («t»lenght xs))))";

#[test]
fn a_name_that_the_project_writes_twice_is_no_slip() {
    check(&format!(
        "{BESIDE_A_MISSING_LIBRARY}\n--- expect\nreports t unbound-identifier\nreports u unknown-name"
    ));
    check(&format!(
        "{BESIDE_A_MISSING_LIBRARY}\n--- b.scm\n'(,@lenght)\n--- expect\nnever a.sls unbound-identifier"
    ));
}

#[test]
fn an_edit_elsewhere_settles_whether_it_is_one() {
    let fixture = Fixture::new(&format!("{BESIDE_A_MISSING_LIBRARY}\n--- b.scm\n1"));
    let mut guard = fixture.workspace.lock();
    for (text, is_slip) in [("'lengh", true), ("'lenght", false), ("'lenghts", true)] {
        guard.set_buffer(&path("b.scm"), text, None);
        let snapshot = guard.snapshot(CancelToken::new());
        let found = diagnostics(&snapshot, snapshot.file_id(&path("a.sls")).unwrap());
        assert_eq!(found.iter().any(|it| it.code == Code::UnboundIdentifier), is_slip, "{text}");
    }
}

#[test]
fn scripts_fall_back_to_each_other() {
    check(
        "--- tools.scm
        ;; Doubles.
        (define («d»twice x) (* 2 x))
        --- use.scm
        (display («u»twice 2)) '«q»twice (twi«c»)
        --- closed.sps
        (import (rnrs)) («p»twice 2)
        --- expect
        definition u d
        hover u Doubles
        completes c twice
        reports u unknown-name
        definition q
        definition p
        reports p unbound-identifier",
    );
}

#[test]
fn a_lone_fragment_falls_back_to_libraries_but_a_library_does_not() {
    check(
        "--- a.sls
        (library (a) (export) (import (rnrs) (far)) (define («d»helper) 1) (far-include a-body))
        --- a-body.scm
        («u»helper)
        --- b.sls
        (library (b) (export) (import (rnrs) (far)) («b»helper))
        --- expect
        definition u d
        definition b",
    );
}

#[test]
fn a_fragment_whose_includer_is_not_understood_is_open() {
    let part = "--- part.scm\n(define (f) («u»helper («t»lenght 1)))";
    check(&format!("{part} \"part.scm\"\n--- expect\nreports u unbound-identifier"));
    let includer = "--- a.sls\n(library (a) (export) (import (far)) (far-include \"part.scm\"))";
    check(&format!("{part}\n{includer}\n--- expect\nreports u unknown-name\nreports t unbound-identifier"));
}

#[test]
fn a_library_that_is_loaded_is_not_read_as_r6rs() {
    let library = "--- a.ss\n(library (a) (export) (import (chezscheme)) («x»1+ 1))";
    check(&format!("{library}\n--- expect\nreports x invalid-syntax"));
    check(&format!("{library}\n--- t.ss\n(load \"a.ss\")\n--- expect\nnever a.ss invalid-syntax"));
}

/// Hides each library that another imports, with its namesakes and the files that it includes. Every name that is then called unbound in
/// its importers is a correct one.
#[test]
#[ignore = "needs scheme-chez-srfi and r6rs-nanopass-dev"]
fn few_correct_names_are_called_slips() {
    let workspace = Workspace::new(Settings::default());
    let mut guard = workspace.lock();
    guard.add_root("/usr/share/r6rs".as_ref());
    let slips = |snapshot: &Snapshot, files: &[FileId]| -> BTreeSet<_> {
        let found =
            files.iter().flat_map(|&file| diagnostics(snapshot, file).into_iter().map(move |it| (file, it)));
        found
            .filter(|(_, it)| it.code == Code::UnboundIdentifier)
            .map(|(file, it)| (snapshot.path(file), it.name))
            .collect()
    };
    let mut trials = Vec::new();
    let snapshot = guard.snapshot(CancelToken::new());
    for unit in snapshot.all_units().iter().filter(|it| !it.libraries().is_empty()) {
        let (state, file) = (snapshot.state(), FileId(unit.id().0));
        let parts = |unit: &FileId| state.analysis(*unit).into_iter().flat_map(|it| it.files.clone());
        let names = state.index.names(&file).iter();
        let namesakes = names.flat_map(|name| state.index.providers(name)).filter(|it| **it != file);
        let hidden: Vec<FileId> = parts(&file).chain(namesakes.copied()).collect();
        let importers: BTreeSet<FileId> =
            state.imports.needed_by(&file).flat_map(parts).filter(|it| !hidden.contains(it)).collect();
        trials.push((
            hidden.iter().map(|it| state.shown_path(*it)).collect::<Vec<_>>(),
            Vec::from_iter(importers),
        ));
    }
    trials.retain(|(_, importers)| !importers.is_empty());
    let known = slips(&snapshot, &snapshot.files());
    let (mut lines, mut wrong) = (0, Vec::new());
    for (hidden, importers) in &trials {
        hidden.iter().for_each(|path| _ = guard.set_buffer(path, "", None));
        let snapshot = guard.snapshot(CancelToken::new());
        lines += importers
            .iter()
            .filter_map(|it| snapshot.document(*it))
            .map(|it| it.text().lines().count())
            .sum::<usize>();
        wrong.extend(
            slips(&snapshot, importers)
                .difference(&known)
                .map(|it| format!("{it:?} without {:?}", hidden[0])),
        );
        hidden.iter().for_each(|path| guard.close_buffer(path));
    }
    println!("{} libraries, {lines} lines of their importers: {wrong:#?}", trials.len());
    assert!(trials.len() > 50 && wrong.len() * 5000 <= lines);
}
