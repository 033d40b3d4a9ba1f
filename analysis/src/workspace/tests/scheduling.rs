//! What a request waits for, and what the pool does meanwhile.

use serde_json::json;

use crate::Code;
use crate::fixture::{Fixture, path};
use crate::workspace::agenda::Agenda;

const COUNT: usize = 100;

fn library(n: usize, import: usize, body: &str) -> String {
    format!(
        "(library (l{n}) (export f{n}) (import (rnrs) (l{import})) (define («f{n}»f{n}) («call{n}»f{import}) {body}))"
    )
}

/// Each library imports the next, and the last the first.
fn ring() -> Fixture {
    let mut fixture = Fixture::with_settings("", json!({"threads": 1}));
    (0..COUNT).for_each(|n| fixture.write(&format!("l{n}.sls"), &library(n, (n + 1) % COUNT, "")));
    fixture
}

/// How many files are analysed and walked over.
fn work(fixture: &Fixture) -> (u64, usize) {
    let walked = fixture.snapshot(|snapshot| snapshot.state().walked);
    (fixture.analysed(), walked)
}

#[test]
fn a_request_in_a_cycle_takes_its_file_and_the_member_that_it_leads_to() {
    let mut fixture = ring();
    fixture.write("outer.sls", "(library (outer) (export g) (import (rnrs)) (define («g»g) 1))");
    fixture.edit("l5.sls", &library(5, 6, "(«use»g)").replace("(rnrs)", "(rnrs) (outer)"));
    fixture.expect("definition use g");
    assert_eq!(fixture.analysed(), 2);
    fixture.expect("definition call5 f6");
    assert_eq!(fixture.analysed(), 3);
    assert_eq!((fixture.due().len(), fixture.analysed()), (COUNT + 1, COUNT as u64 + 1));
}

#[test]
fn a_body_edit_in_a_cycle_walks_nothing_whether_or_not_the_rest_is_analysed() {
    let mut fixture = ring();
    fixture.edit("l5.sls", &library(5, 6, ""));
    fixture.expect("definition call5 f6");
    let (analysed, walked) = work(&fixture);
    fixture.edit("l5.sls", &library(5, 6, "1"));
    fixture.expect("definition call5 f6");
    assert_eq!(work(&fixture), (analysed + 1, walked));

    fixture.due();
    let folders = fixture.workspace.lock().watched_folders();
    let (analysed, walked) = work(&fixture);
    fixture.edit("l5.sls", &library(5, 6, "\"another type\""));
    fixture.expect("definition call5 f6");
    assert_eq!(fixture.due(), ["l5.sls"]);
    assert_eq!(fixture.workspace.lock().watched_folders(), folders);
    assert_eq!(work(&fixture), (analysed + 1, walked));
}

#[test]
fn the_watched_folders_follow_the_files_outside_the_roots() {
    let mut fixture = Fixture::new("--- a.scm\n1\n--- /else/b.scm\n1");
    let count = |fixture: &Fixture| {
        fixture.due();
        fixture.workspace.lock().watched_folders().len()
    };
    assert_eq!(count(&fixture), 1);
    fixture.edit("/else/b.scm", "2");
    assert_eq!(count(&fixture), 2);
    fixture.workspace.lock().close_buffer("/else/b.scm".as_ref());
    assert_eq!(count(&fixture), 1);
}

/// `(b)` imports what its included file says, which only expansion finds.
fn with_hidden_import(written: &str, hidden: &str) -> Fixture {
    let case = format!(
        "--- a.sls\n(library (a) (export) (import (b)))
         --- b.sls\n(library (b) (export) (import (chezscheme) {written}) (include \"b.scm\"))
         --- b.scm\n{hidden}
         --- c.sls\n(library (c) (export) (import (a)))"
    );
    Fixture::with_settings(&case, json!({"threads": 1}))
}

#[test]
fn a_shorter_way_that_expansion_finds_does_not_change_the_message() {
    let fixture = with_hidden_import("(c)", "(import (a))");
    let first = fixture.diagnostics("a.sls");
    assert!(first.iter().any(|it| it.code == Code::ImportCycle) && fixture.analysed() == 1);
    fixture.due();
    assert_eq!(fixture.diagnostics("a.sls"), first);
}

#[test]
fn a_cycle_that_expansion_found_is_not_trusted_after_an_edit() {
    let mut fixture = with_hidden_import("", "(import (a))");
    assert!(fixture.diagnostics("a.sls").iter().any(|it| it.code == Code::ImportCycle));
    fixture.edit("b.scm", "1");
    fixture.expect("never a.sls import-cycle");
}

#[test]
fn a_request_sets_the_pool_to_the_other_open_files_unless_threads_are_off() {
    for (threads, started) in [(1, 1), (2, 3)] {
        let mut fixture =
            Fixture::with_settings("--- closed.sps\n(import (rnrs))", json!({"threads": threads}));
        fixture.edit("a.sps", "(import (rnrs))");
        fixture.edit("b.sps", "(import (rnrs))");
        fixture.edit("c.sls", "(library (c) (export) (import (rnrs)))");
        fixture.expect("clean a.sps");
        fixture.snapshot(|snapshot| {
            let state = snapshot.state();
            assert_eq!(state.analysed + state.running.len() as u64, started);
        });
        assert_eq!((fixture.due().len(), fixture.analysed()), (4, 4));
    }
}

/// The order in which the agenda starts the units that need no other, for some targets with their turns.
fn first_jobs(turns: [u64; 3]) -> Vec<String> {
    let library = |name: &str, imports: &str, size: usize| {
        format!("--- {name}.sls\n(library ({name}) (export) (import {imports}) {})\n", " ".repeat(size))
    };
    let case = [("small", "", 0), ("large", "", 500), ("base", "", 0), ("top", "(base)", 900)];
    let fixture = Fixture::new(&case.map(|(name, imports, size)| library(name, imports, size)).concat());
    fixture.snapshot(|snapshot| {
        let targets =
            ["small", "large", "top"].map(|it| snapshot.file_id(&path(&format!("{it}.sls"))).unwrap());
        let (mut state, mut agenda) = (snapshot.state(), Agenda::default());
        for file in state.members() {
            state.want(file);
            state.link(file);
            state.order(&[file]);
        }
        agenda.set(&state.imports.batches(targets, |_| true), targets.into_iter().zip(turns), &state);
        let jobs = std::iter::from_fn(|| agenda.next_job(&mut state));
        jobs.map(|(_, job)| job.source.path.file_stem().unwrap().display().to_string()).collect()
    })
}

#[test]
fn the_longest_chain_of_imports_starts_first_unless_another_target_has_an_earlier_turn() {
    assert_eq!(first_jobs([0, 0, 0]), ["base", "large", "small"]);
    assert_eq!(first_jobs([1, 3, 2]), ["small", "base", "large"]);
}
