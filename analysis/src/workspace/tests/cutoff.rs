//! How many files a change costs.

use crate::fixture::Fixture;

const FIRST: &str = "(library (l0) (export f0 m) (import (rnrs))
  (define («f»f0 x) (+ x 1))
  (define-syntax «m»m (syntax-rules () ((_ e) (let ((«t0»t e)) («template»f0 «t1»t))))))";

/// 200 libraries, each of which imports the one before, and has types that do not depend on it.
fn chain() -> Fixture {
    let mut fixture = Fixture::new("");
    fixture.write("l0.sls", FIRST);
    fixture.write(
        "l1.sls",
        "(library (l1) (export f1) (import (rnrs) (l0)) (define (f1 x) (vector (lambda () («use»m («call»f0 1)))) x))",
    );
    for n in 2..200 {
        let m = n - 1;
        let text = format!(
            "(library (l{n}) (export f{n}) (import (rnrs) (l{m})) (define (f{n} x) (vector (lambda () (f{m} 1))) x))"
        );
        fixture.write(&format!("l{n}.sls"), &text);
    }
    fixture
}

#[track_caller]
fn cost(fixture: &mut Fixture, name: &str, text: &str) -> u64 {
    fixture.due();
    let before = fixture.analysed();
    fixture.edit(name, text);
    fixture.due();
    fixture.analysed() - before
}

#[test]
fn each_file_is_analysed_once_and_a_request_takes_only_what_it_needs() {
    let fixture = chain();
    fixture.expect("clean l9.sls");
    assert_eq!(fixture.analysed(), 10);
    assert_eq!((fixture.due().len(), fixture.analysed()), (200, 200));
}

#[test]
fn opening_a_file_costs_nothing_and_a_body_edit_one() {
    let mut fixture = chain();
    assert_eq!(cost(&mut fixture, "l0.sls", FIRST), 0);
    assert_eq!(cost(&mut fixture, "l0.sls", &FIRST.replace("(+ x 1)", "(let ((y (+ x 2))) (+ y 1))")), 1);
    fixture.expect("definition call f");
}

#[test]
fn a_comment_above_a_macro_costs_one_and_its_places_move() {
    let mut fixture = chain();
    assert_eq!(cost(&mut fixture, "l0.sls", &FIRST.replace("(define-syntax", ";; New.\n(define-syntax")), 1);
    fixture.expect("definition use m\n definition template f");
    assert_eq!(fixture.analysed(), 201);
    fixture.expect("references t0 t0 t1");
}

#[test]
fn a_changed_export_costs_only_the_files_that_see_it() {
    let mut fixture = chain();
    assert_eq!(cost(&mut fixture, "l0.sls", &FIRST.replace("f0 x)", "f0 x y)")), 2);
    fixture.expect("never l2.sls arity-mismatch");
    assert!(fixture.diagnostics("l1.sls").iter().any(|it| it.code == crate::Code::ArityMismatch));
    let renamed = fixture.text("l100.sls").replace("f100", "g100");
    assert_eq!(cost(&mut fixture, "l100.sls", &renamed), 2);
}

#[test]
fn a_body_edit_in_a_cycle_costs_one() {
    let mut fixture = chain();
    let closed = FIRST.replace("(rnrs)", "(rnrs) «edge»(l199)");
    fixture.write("l0.sls", &closed);
    assert_eq!(cost(&mut fixture, "l0.sls", &closed.replace("(+ x 1)", "(+ x 2)")), 1);
    fixture.expect("reports edge import-cycle\n definition call f");
    fixture.edit("l0.sls", FIRST);
    fixture.expect("clean l0.sls\n clean l100.sls");
}
