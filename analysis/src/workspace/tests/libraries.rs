//! Which file provides a library, and when dependencies come and go.

use serde_json::json;

use crate::fixture::{Fixture, check, path};
use crate::{Code, Severity, statistics};

const MAIN: &str = "(import (rnrs) «import»(x)) «use»v";

fn provider(mark: &str) -> String {
    format!("(library (x) (export v) (import (rnrs)) (define «{mark}»v 1))")
}

#[test]
fn providers_are_taken_in_order_of_merit() {
    let best_first = [
        "far/x.chezscheme.sls",
        "app/x.sls",
        "a/x.sls",
        "b/x.sls",
        "app/misnamed.chezscheme.sls",
        "app/misnamed.sls",
        ".akku/lib/x.sls",
        "/first/x.sls",
        "/second/x.chezscheme.sls",
        "app/x.ikarus.sls",
    ];
    let mut fixture = Fixture::with_settings("", json!({"library-paths": ["/first", "/second"]}));
    fixture.write("app/main.sps", MAIN);
    for name in best_first.iter().rev() {
        fixture.write(name, &provider(name));
    }
    for name in best_first {
        fixture.expect(&format!("definition use {name}"));
        fixture.delete(name);
    }
    fixture.expect("reports import library-not-found");
}

#[test]
fn an_akku_mirror_provides_nothing() {
    let mut fixture =
        Fixture::new(&format!("--- main.sps\n{MAIN}\n--- .akku/lib/x.sls\n{}", provider("copy")));
    fixture.expect("definition use copy");
    fixture.write(".akku/list", ".akku/lib/x.sls\t-\tr6rs-library\n");
    fixture.expect("reports import library-not-found");
}

#[test]
fn a_variant_for_another_implementation_has_only_warnings_about_its_syntax() {
    let text = "(library (x) (export) (import (lost))) (";
    let fixture = Fixture::new(&format!("--- x.ikarus.sls\n{text}\n--- a.x.sls\n{text}"));
    let found = |name| fixture.diagnostics(name).iter().map(|it| (it.code, it.severity)).collect::<Vec<_>>();
    assert_eq!(found("x.ikarus.sls"), [(Code::SyntaxError, Severity::Warning)]);
    assert!(found("a.x.sls").contains(&(Code::LibraryNotFound, Severity::Error)));
}

#[test]
fn dependencies_load_on_demand_get_no_diagnostics_and_are_dropped() {
    let case = "--- /lib/x.sls\n(library (x) (export v) (import (y)) nowhere)
        --- /lib/y.sls\n(library (y) (export v) (import (rnrs)) (define «v»v 1))
        --- /lib/z.sls\n(library (z) (export) (import))";
    let mut fixture = Fixture::with_settings(case, json!({"library-paths": ["/lib"]}));
    fixture.edit("main.sps", MAIN);
    assert_eq!(fixture.due(), ["main.sps"]);
    fixture.expect("definition use v\n clean /lib/x.sls");
    let counts = fixture.snapshot(statistics);
    assert_eq!((counts.files, counts.dependency_files, counts.analysed), (1, 2, 3));
    fixture.edit("main.sps", "(import (rnrs))");
    assert_eq!(fixture.snapshot(statistics).dependency_files, 0);
}

#[test]
fn a_file_without_a_root_looks_beside_itself_and_where_its_name_points() {
    let mut fixture = Fixture::new(&format!("--- /else/x.sls\n{}", provider("v")));
    fixture.edit("/else/main.sps", MAIN);
    fixture.expect("definition use v");
    fixture.edit("/else/deep/y.sls", "(library (deep y) (export «use»v) (import (x)))");
    fixture.expect("definition use v");
    fixture.edit("/else/deep/main.sps", MAIN);
    fixture.expect("reports import library-not-found");
}

#[test]
fn a_host_can_add_libraries() {
    let fixture =
        Fixture::new(&format!("--- main.sps\n{MAIN}\n--- expect\nreports import library-not-found"));
    fixture
        .workspace
        .lock()
        .add_memory_library("host.sls", "(library (x) (export v) (import (rnrs)) (define v oops))");
    fixture.expect("clean main.sps\n hover use (x)");
    assert_eq!(fixture.due(), ["main.sps"]);
}

#[test]
fn imports_that_only_expansion_finds_are_followed_and_forgotten() {
    let mut fixture = Fixture::new(&format!(
        "--- x.sls\n{}
         --- a.sls
         (library (a) (export f) (import (chezscheme)) (define (f) (import (x)) «use»v))
         --- expect
         definition use v",
        provider("v")
    ));
    fixture.edit("x.sls", &provider("v").replace("(rnrs)", "(rnrs) «edge»(a)"));
    fixture.expect("reports edge import-cycle\n definition use v");
    fixture.edit("a.sls", "(library (a) (export) (import))");
    fixture.expect("clean x.sls");
}

#[test]
fn a_library_that_imports_itself_in_its_body_is_told_so() {
    check(
        "(library (a) (export f) (import (chezscheme)) (define (f) (import «edge»(a)) 1))
         --- expect
         reports edge import-cycle",
    );
}

#[test]
fn files_may_form_a_cycle_that_their_libraries_do_not() {
    check(
        "--- outer.sls
         (library (low) (export v) (import (rnrs)) (define «v0»v 1))
         (library (high) (export w) (import (rnrs) (middle)) (define w «v1»v))
         --- middle.sls
         (library (middle) (export v) (import (low)))
         --- expect
         clean outer.sls
         clean middle.sls
         definition v1 v0",
    );
}

#[test]
fn an_untitled_buffer_imports_from_the_workspace() {
    let fixture = Fixture::new(&format!("--- x.sls\n{}", provider("v")));
    let name = std::path::Path::new("untitled:1");
    let file = fixture.workspace.lock().set_buffer(name, "(import (x)) v", Some(3));
    fixture.snapshot(|snapshot| {
        let found = crate::definition(snapshot, crate::FilePosition { file, offset: 13.into() });
        assert_eq!((snapshot.path(found[0].file), snapshot.path(file)), (path("x.sls"), name.into()));
        assert_eq!(snapshot.document(file).unwrap().version(), Some(3));
    });
    fixture.workspace.lock().close_buffer(name);
    assert_eq!(fixture.due(), ["x.sls", "untitled:1"]);
    assert!(fixture.snapshot(|snapshot| snapshot.document(file).is_none()));
}

#[test]
fn only_a_guile_file_finds_the_modules_of_an_installed_guile() {
    let mut settings = crate::Settings::default();
    settings.installed_paths.insert("guile".into(), vec!["/guile".into()]);
    let workspace = crate::Workspace::in_memory(settings);
    let mut guard = workspace.lock();
    guard.set_memory_file(
        "/guile/json.scm".as_ref(),
        Some("(define-module (json) #:export (parse)) (define (parse) 1)"),
    );
    for (text, places) in [("(use-modules (json)) parse", 1), ("(import (rnrs) (json)) parse", 0)] {
        let file = guard.set_buffer("/p/a.scm".as_ref(), text, None);
        let at = crate::FilePosition { file, offset: crate::TextSize::of(text) };
        assert_eq!(crate::definition(&guard.snapshot(crate::CancelToken::new()), at).len(), places, "{text}");
    }
}

#[test]
fn a_guile_module_gets_its_own_srfi_and_not_the_one_for_r6rs() {
    let mut settings = crate::Settings::default();
    settings.library_paths.push(crate::settings::SYSTEM_LIBRARIES.into());
    settings.installed_paths.insert("guile".into(), vec!["/guile".into()]);
    let workspace = crate::Workspace::in_memory(settings);
    let mut guard = workspace.lock();
    let copy = "(library (srfi :1) (export fold) (import (rnrs)) (define fold 1))";
    guard.set_memory_file("/usr/share/r6rs/srfi/%3a1.sls".as_ref(), Some(copy));
    let own = "(define-module (srfi srfi-1) #:export (fold)) (define fold 1)";
    guard.set_memory_file("/guile/srfi/srfi-1.scm".as_ref(), Some(own));
    for (header, folder) in [("(define-module (a))", "/guile"), ("(import (rnrs))", "/usr")] {
        let text = format!("{header} (import (srfi :1)) fold");
        let file = guard.set_buffer("/p/a.scm".as_ref(), &*text, None);
        let snapshot = guard.snapshot(crate::CancelToken::new());
        let places =
            crate::definition(&snapshot, crate::FilePosition { file, offset: crate::TextSize::of(&*text) });
        assert!(snapshot.path(places[0].file).starts_with(folder), "{text}");
    }
}

#[test]
fn a_module_header_may_stand_in_cond_expand() {
    check(
        "--- poly.scm
        (cond-expand (guile (define-module (poly) #:export (hello))) (else #t))
        (define («a»hello) 1)
        --- main.scm
        (use-modules (poly)) («b»hello)
        --- expect
        definition b a",
    );
}

#[test]
fn a_missing_include_is_no_error_where_the_implementation_has_a_search_path() {
    crate::fixture::check(
        "--- a.scm\n(define-module (a)) (include-from-path «path»\"far/b\")
         --- expect\nclean a.scm\nreports path load-file-not-found",
    );
}
