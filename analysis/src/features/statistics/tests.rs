use serde_json::json;

use crate::fixture::Fixture;

#[test]
fn counts_the_exported_procedures_with_a_known_result() {
    let fixture = Fixture::new(
        "(library (a) (export known unknown datum car) (import (rnrs))
               (define (known) 1) (define (unknown) (read)) (define datum 1) (define (private) 1))",
    );
    let found = fixture.snapshot(super::statistics);
    assert_eq!((found.exported_procedures, found.known_results), (2, 1));
}

#[test]
fn counts_the_uses_that_were_not_expanded() {
    for (sandbox, expected) in [(false, 2), (true, 0)] {
        let fixture =
            Fixture::with_settings("(define-syntax m (lambda (s) #'1)) (m) (m)", json!({"sandbox": sandbox}));
        assert_eq!(fixture.snapshot(super::statistics).unexpanded.values().sum::<usize>(), expected);
    }
}
