//! Files that are analysed as parts of others.

use serde_json::json;

use crate::fixture::{Fixture, check};

const OWNER: &str =
    r#"(library (a) (export f) (import (chezscheme)) (define «n0»n 1) (include «path»"part.ss"))"#;

#[test]
fn a_fragment_is_analysed_in_its_owner_only_while_it_has_one() {
    let mut fixture = Fixture::new(&format!("--- a.sls\n{OWNER}\n--- part.ss\n«top»(define (f) «n1»n)"));
    fixture.expect("definition n1 n0\n definition path top\n never part.ss unbound-identifier");
    assert_eq!((fixture.due().len(), fixture.analysed()), (2, 1));
    fixture.edit("a.sls", "(library (a) (export) (import))");
    assert_eq!(fixture.due(), ["a.sls", "part.ss"]);
    fixture.expect("reports n1 unbound-identifier");
    fixture.edit("a.sls", OWNER);
    assert_eq!(fixture.due(), ["a.sls", "part.ss"]);
    fixture.edit("part.ss", "(define (g) n)");
    assert_eq!(fixture.due(), ["a.sls", "part.ss"]);
    assert!(fixture.diagnostics("a.sls").iter().any(|it| it.code == crate::Code::UndefinedExport));
}

#[test]
fn a_shared_fragment_has_the_common_diagnostics_and_all_definitions() {
    check(
        r#"--- a.sls
        (library (a) (export f) (import (chezscheme)) (define «a»n 1) (define only-a 1) (include "part.ss"))
        --- b.sls
        (library (b) (export f) (import (chezscheme)) (define «b»n 1) (include "part.ss"))
        --- part.ss
        (define (f) (list «n»n only-a)) (include "deep/inner.ss")
        --- deep/inner.ss
        (list «typo»nowhere «inner»n)
        --- expect
        definition inner a b
        references a a n inner
        clean part.ss
        reports typo unbound-identifier"#,
    );
}

#[test]
fn a_script_or_another_dialects_wrapper_does_not_hide_a_librarys_error() {
    let fixture = Fixture::new(
        r#"--- a.sls
        (library (a) (export) (import (chezscheme)) (include "part.scm"))
        --- a.sld
        (define-library (a r7rs) (export f) (import (scheme base)) (include "part.scm"))
        --- chicken.scm
        (import chicken) (include "part.scm")
        --- test.scm
        (load "part.scm") (f)
        --- part.scm
        (define (f) (list «typo»nowhere fx+))
        --- expect
        never part.scm unused-definition"#,
    );
    let found: Vec<_> =
        fixture.diagnostics("part.scm").into_iter().map(|it| (it.name, it.severity)).collect();
    assert_eq!(found, [(Some("nowhere".into()), crate::Severity::Error)]);
}

#[test]
fn a_path_may_count_from_a_folder_above_its_file() {
    check(
        r#"--- part/test/all.ss
        (include «found»"test/one.ss") (include «lost»"two.ss")
        --- part/test/one.ss
«one»1
        --- other/two.ss
        2
        --- expect
        definition found one
        reports lost load-file-not-found"#,
    );
}

#[test]
fn a_mere_mention_makes_no_owner() {
    check(
        r#"--- a.scm
        (define n "part.scm")
        --- part.scm
        (display «n»n)
        --- expect
        reports n unknown-name"#,
    );
}

#[test]
fn files_that_load_each_other_are_each_a_root() {
    let fixture = Fixture::new(
        r#"--- a.scm
        (load "b.scm") (define («f0»f) («g1»g))
        --- b.scm
        (load "a.scm") (define («g0»g) («f1»f))
        --- expect
        definition g1 g0
        definition f1 f0"#,
    );
    assert_eq!((fixture.due().len(), fixture.analysed()), (2, 2));
}

#[test]
fn a_fragment_outside_the_roots_finds_its_owner_nearby() {
    let mut fixture = Fixture::new(&format!("--- /else/a.sls\n{OWNER}"));
    fixture.edit("/else/part.ss", "(define (f) «n1»n)");
    fixture.expect("definition n1 n0");
    assert_eq!(fixture.due(), ["/else/part.ss"]);
}

#[test]
fn nothing_outside_the_workspace_is_included() {
    check(
        r#"--- /private/a.scm
        (define secret 1)
        --- main.scm
        (load "../private/a.scm") (load "/private/a.scm") «use»secret
        --- expect
        definition use"#,
    );
}

#[test]
fn a_transformer_that_searches_the_library_folders_gets_the_projects_own_copy() {
    let case = r#"--- /lib/body.scm
        (define (f) 1)
        --- body.scm
        (define («f0»f) 2)
        --- a.sls
        (library (a) (export «f1»f) (import (chezscheme))
          (define-syntax bring
            (lambda (form)
              (syntax-case form ()
                ((k name)
                 (let ((path (string-append (caar (reverse (library-directories))) "/" (datum name))))
                   (datum->syntax #'k (list 'include path)))))))
          (bring "body.scm"))
        --- expect
        definition f1 f0"#;
    Fixture::with_settings(case, json!({"library-paths": ["/lib"]}));
}
