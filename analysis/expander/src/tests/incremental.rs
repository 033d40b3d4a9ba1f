//! Which edits of a library its importers notice.

use super::Fixture;
use crate::{Host, Options};

const LIBRARY: &str = "
    (import (rnrs) (a)) (f (m))
    --- a.sls
    (library (a) (export f m) (import (rnrs))
      (define (f x) BODY)
      (define (helper) 1)
      (define-syntax m (syntax-rules () [(_) (helper)])))";

/// Whether the interface stays the same, and whether the importer's result still holds.
fn after(old: &str, new: &str) -> (bool, bool) {
    let build = |text: String| Fixture::new(&text.replace("BODY", "x"), Options::default());
    let (before, now) = (build(LIBRARY.into()), build(LIBRARY.replace(old, new)));
    (
        before.unit_at(1).interface() == now.unit_at(1).interface(),
        before.unit_at(0).is_current(|id| now.unit(id)),
    )
}

#[test]
fn bodies_and_comments_are_not_part_of_the_interface() {
    assert_eq!(after("BODY", "(let ([y (m)]) (m) y)"), (true, true));
    assert_eq!(after("(define-syntax", "; A comment.\n(define-syntax"), (true, true));
}

#[test]
fn a_private_definition_matters_only_to_those_who_reach_it() {
    assert_eq!(after("(define (helper) 1)", "(define other 0) (define (helper) 1)"), (false, true));
    assert_eq!(after("(define (helper) 1)", "(define (helper x) 1)"), (false, false));
}

#[test]
fn arities_macros_and_exports_are() {
    assert_eq!(after("(f x)", "(f x y)"), (false, false));
    assert_eq!(after("[(_) (helper)]", "[(_) 1]"), (false, false));
    assert_eq!(after("export f m", "export f m helper"), (false, false));
}
