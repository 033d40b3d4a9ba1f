//! Types in the interface: which files an edit costs.

use crate::fixture::Fixture;

const FIRST: &str = "(library (a) (export f g m) (import (rnrs))
  (define (f) (+ 1 2)) (define (g) 'same) (define (hidden) 1.5)
  (define-syntax m (syntax-rules () ((_) (hidden)))))";

#[test]
fn an_edit_costs_the_files_that_read_a_changed_type() {
    let mut fixture = Fixture::new(&format!(
        "--- a.sls\n{FIRST}
         --- b.sls\n(library (b) (export f h) (import (rnrs) (a)) (define (h) (g)))
         --- c.sps\n(import (rnrs) (b)) (+ «f»(f) 1) (h)
         --- d.sps\n(import (rnrs) (a)) (+ 1 (string->number «m»(m)))"
    ));
    let mut cost = |old, new| {
        fixture.due();
        let (before, text) = (fixture.analysed(), fixture.text("a.sls").replace(old, new));
        fixture.edit("a.sls", &text);
        fixture.due();
        let warnings = ["c.sps", "d.sps"].map(|file| super::found(&fixture, file).len());
        (fixture.analysed() - before, warnings)
    };
    assert_eq!(cost("(+ 1 2)", "(let ((n 3)) (* n n))"), (1, [0, 1]));
    assert_eq!(cost("(* n n)", "(number->string n)"), (2, [1, 1]));
    assert_eq!(cost("1.5", "\"1.5\""), (2, [1, 0]));
    assert_eq!(cost("'same", "\"other\""), (3, [1, 0]));
}

#[test]
fn a_handler_in_another_library_is_part_of_its_interface() {
    let library =
        |body| format!("(library (a) (export run) (import (rnrs)) (define (run thunk) {body} (read)))");
    let mut fixture = Fixture::new(&format!(
        "--- a.sls\n{}\n--- b.sps\n(import (rnrs) (a)) (run (lambda () (car 1) (car)))",
        library("(thunk)")
    ));
    for (body, warnings) in [("(thunk)", 2), ("(guard (e (#t #t)) (thunk))", 0), ("(list (thunk))", 2)] {
        fixture.edit("a.sls", &library(body));
        fixture.due();
        assert_eq!(super::found(&fixture, "b.sps").len(), warnings, "{body}");
    }
}
