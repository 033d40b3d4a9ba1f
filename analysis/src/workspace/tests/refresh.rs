//! Which files become due after a change.

use std::path::Path;

use serde_json::json;

use crate::fixture::{Fixture, path, settings};
use crate::{Phase, Work};

const LIBRARY: &str = "(library (a) (export f) (import (rnrs)) (define («f0»f) 1))";

fn project() -> Fixture {
    let case = format!("--- a.sls\n{LIBRARY}\n--- main.sps\n(import «import»(a)) («f1»f)\n--- other.scm\n1");
    let fixture = Fixture::new(&case);
    assert_eq!(fixture.due(), ["a.sls", "main.sps", "other.scm"]);
    assert!(fixture.due().is_empty());
    fixture
}

#[test]
fn a_renamed_library_relinks_its_importers_until_the_buffer_is_closed() {
    let mut fixture = project();
    fixture.edit("a.sls", &LIBRARY.replace("(a)", "(b)"));
    assert_eq!(fixture.due(), ["a.sls", "main.sps"]);
    fixture.expect("reports import library-not-found");
    fixture.workspace.lock().close_buffer(&path("a.sls"));
    assert_eq!(fixture.due(), ["a.sls", "main.sps"]);
    fixture.expect("definition f1 f0");
}

#[test]
fn a_file_can_go_and_come_back_elsewhere() {
    let mut fixture = project();
    fixture.delete("a.sls");
    assert_eq!(fixture.due(), ["a.sls", "main.sps"]);
    fixture.write("new/place.sls", LIBRARY);
    assert_eq!(fixture.due(), ["main.sps", "new/place.sls"]);
    fixture.expect("definition f1 f0");
}

#[test]
fn an_event_that_changes_nothing_makes_nothing_due() {
    let fixture = project();
    for name in ["", "a.sls", "absent", ".git/index"] {
        fixture.workspace.lock().look_again(&path(name));
    }
    assert!(fixture.due().is_empty());
}

#[test]
fn a_new_export_changes_the_hint_in_a_file_that_does_not_import_it() {
    let mut fixture = project();
    fixture.write("other.scm", "(brand-new)");
    fixture.due();
    fixture.edit("a.sls", &LIBRARY.replace("export f", "export f (rename (f brand-new))"));
    assert!(fixture.due().contains(&"other.scm".into()));
}

#[test]
fn settings_and_roots_apply_at_once() {
    let mut fixture = project();
    fixture.write("other.scm", "«global»gimp-version");
    fixture.expect("reports global unbound-identifier");
    fixture
        .workspace
        .lock()
        .set_settings(settings(json!({"globals": ["gimp-version"], "excludes": ["*.sps"]})));
    assert_eq!(fixture.due(), ["a.sls", "main.sps", "other.scm"]);
    fixture.expect("never other.scm unbound-identifier");
    assert_eq!(fixture.snapshot(|snapshot| snapshot.files().len()), 2);

    fixture.write("/second/b.scm", "(import (a)) («f1»f)");
    fixture.workspace.lock().add_root(Path::new("/second"));
    assert_eq!(fixture.due(), ["/second/b.scm"]);
    fixture.expect("definition f1 f0");
    fixture.workspace.lock().remove_root(&path(""));
    assert_eq!(fixture.due(), ["a.sls", "other.scm", "/second/b.scm"]);
    fixture.expect("definition f1");
}

#[test]
fn open_files_come_first_and_progress_is_reported() {
    let mut fixture = Fixture::new("--- a.scm\n1\n--- b.scm\n2\n--- c.scm\n3");
    fixture.edit("b.scm", "4");
    let mut reports = Vec::new();
    assert_eq!(fixture.workspace.work(&mut |it| reports.push((it.phase, it.done, it.total))), Work::Pending);
    assert_eq!(fixture.workspace.lock().take_due().len(), 1);
    assert_eq!(fixture.analysed(), 1);
    assert_eq!(fixture.workspace.work(&mut |it| reports.push((it.phase, it.done, it.total))), Work::Done);
    assert_eq!((reports[0], reports[3]), ((Phase::Reading, 3, 3), (Phase::Analysing, 3, 3)));
}
