//! s7, Guile and scripts for unnamed implementations.

use super::{Fixture, check, check_s7};
use crate::{Dialect, Options};

#[test]
fn the_dialect_follows_from_the_file() {
    let dialect = |text: &str| Fixture::new(text, Options::default()).unit_at(0).dialect();
    assert_eq!(dialect("--- a.scm\n#!r6rs 1"), Dialect::R6rs);
    assert_eq!(dialect("--- a.scm\n(import (only (scheme base) car))"), Dialect::R7rs);
    assert_eq!(dialect("--- a.scm\n(use-modules (srfi srfi-1))"), Dialect::Guile);
    assert_eq!(dialect("--- a.scm\n(library (a) (export) (import (guile)))"), Dialect::Guile);
    assert_eq!(dialect("--- a.scm\n(import scheme (chicken base))"), Dialect::Other);
    assert_eq!(dialect("--- a.scm\n(define (use x) x) (use 1)"), Dialect::Unmarked);
}

#[test]
fn an_unmarked_script_may_use_common_extensions() {
    check(
        "--- a.scm
         (define ((«f0»f «a0»a) b #!optional «c0»c) (list «a1»a «c1»c))
         (define-record-type point (make-point x) point? (x «x0»point-x))
         (define f f)
         (assoc «f1»f (list «x1»point-x) =)
         «!invalid-syntax»(if)",
    );
}

#[test]
fn an_r7rs_library_shows_which_implementation_it_is_for() {
    let text = |name: &str| {
        format!(
            "--- a.sld
             (define-library ({name} a) (import (scheme base))
               (cond-expand (chibi (begin (define «chibi»x 1))) (else (begin (define «other»x 2))))
               (begin (list «x1»x)))"
        )
    };
    check(&text("chibi").replace("«chibi»", "«x0»"));
    check(&text("my").replace("«other»", "«x0»"));
}

#[test]
fn a_clause_passed_over_for_an_unknown_implementation_makes_errors_uncertain() {
    let severity = |implementation: &str| {
        let text = "--- a.sld
            (define-library (a) (import (scheme base)) (cond-expand (gauche (import (b))) (else)) (begin from-b))";
        let options = Options { implementation: implementation.into(), ..Options::default() };
        Fixture::new(text, options).diagnostics().iter().map(|it| it.severity).min()
    };
    assert_eq!(severity("chezscheme"), Some(crate::Severity::Warning));
    assert_eq!(severity("chibi"), Some(crate::Severity::Error));
}

#[test]
fn extra_globals_are_bound_everywhere() {
    let options = Options { globals: vec!["gimp-version".into()], ..Options::default() };
    Fixture::new("(import (rnrs)) (list (gimp-version) «!unbound-identifier»gimp-other)", options)
        .check(false);
}

#[test]
fn names_in_the_quoted_code_of_a_transformer_lead_to_their_definitions() {
    check_s7(
        "--- a.scm
         (define («h0»helper a) `(«none»helper))
         (define-macro (m «x0»x) `(«h1»helper ,«x1»x (let ((«l0»helper 1)) «l1»helper) '«none»helper))",
    );
    check(
        "--- a.scm
         (import (chibi))
         (define («h0»helper) 1)
         (define-syntax m (er-macro-transformer (lambda (x r c) (list (r '«h1»helper) '«none»helper))))",
    );
}

#[test]
fn errors_are_uncertain_beside_another_implementations_extension() {
    let severity =
        |text: &str| Fixture::new(text, Options::default()).diagnostics().iter().map(|it| it.severity).min();
    let library =
        |form: &str| format!("--- a.sld\n(define-library (a) (import (scheme base)) (begin ({form}) b))");
    assert_eq!(severity(&library("##car")), Some(crate::Severity::Warning));
    assert_eq!(severity(&library("define-c")), Some(crate::Severity::Warning));
    assert_eq!(severity(&library("list")), Some(crate::Severity::Error));
    assert_eq!(severity("--- a.ss\n(import (scheme)) (b 1)"), Some(crate::Severity::Warning));
    assert_eq!(severity("--- a.scm\n#lang r7rs\n(import (scheme base)) b"), Some(crate::Severity::Hint));
}

#[test]
fn a_host_profile_changes_one_rule() {
    let check_with = |rules: &str, text: &str| {
        let profile = Options::default().top_profile().extend("host", rules).unwrap();
        Fixture::new(text, Options { profile: Some(profile.into()), ..Options::default() }).check(false);
    };
    check_with("", "(import (rnrs)) (define («!invalid-syntax»(f a) b) a) «!unbound-identifier»player");
    check_with(
        "curried-define = true\nglobals = ['player']",
        "(import (rnrs)) (define ((f a) b) a) player «!invalid-syntax»()",
    );
}
