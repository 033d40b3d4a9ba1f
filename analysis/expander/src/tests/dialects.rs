//! s7, Guile and scripts for unnamed implementations.

use super::{Fixture, check};
use crate::{Dialect, Options, TopEnvironment};

fn check_s7(text: &str) {
    Fixture::new(text, Options { environment: TopEnvironment::S7, ..Options::default() }).check(false);
}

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
fn s7_has_keyword_parameters_and_definitions_anywhere() {
    check_s7(
        "--- a.scm
         (define* («f0»f «a0»a («b0»b «a1»a) :rest «r0»r) (list «b1»b «r1»r))
         (unless (defined? 'g) (define «g0»g 1))
         («f1»f :b «g1»g)
         (with-let (inlet 'k 1) k)
         (cons (values 1 2))
         «!arity-mismatch»(cons 1)
         «!unbound-identifier»k",
    );
}

#[test]
fn guile_modules_link() {
    check(
        "--- a.scm
         (define-module (a) #:use-module (ice-9 match) #:export («f1»f))
         (define* («f0»f x #:optional («y0»y 1) #:key z) (match x ((p . q) «y1»y)))
         (define-public («g0»g) 1)
         --- b.scm
         (use-modules ((a) #:select ((f . h)) #:prefix a:) (a))
         (list «f2»a:h «g1»g (@ (a) «g2»g) from-elsewhere)",
    );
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
fn a_library_may_be_an_alias_for_another() {
    check(
        "--- a.sld
         (define-library (a) (export x) (import (scheme base)) (begin (define «x0»x 1)))
         --- b.sld
         (define-library (b) (alias-for (a)))
         --- main.scm
         (import (scheme base) (b)) «x1»x «!unbound-identifier»y",
    );
}

#[test]
fn chez_skips_what_follows_eof_and_what_is_for_its_compiler() {
    check(
        "#!chezscheme (import (rnrs) (only (chezscheme) eval-when)) (eval-when (compile) nope) (eval-when (eval) «!unbound-identifier»nope) #!eof (if)",
    );
}

#[test]
fn extra_globals_are_bound_everywhere() {
    let options = Options { globals: vec!["gimp-version".into()], ..Options::default() };
    Fixture::new("(import (rnrs)) (list (gimp-version) «!unbound-identifier»gimp-other)", options)
        .check(false);
}

#[test]
fn an_s7_variable_may_hold_a_macro() {
    check_s7(
        "--- a.scm
         (define m (macro (v b) `(let ((,v 1)) ,b)))
         (m «q0»q «q1»q)
         (define by-prefix (let () (#_macro (x) 1)))
         (define by-name (let () (define-macro (inner x) 1) inner))
         (by-prefix (a b)) (by-name (a b))",
    );
    check_s7("--- a.scm\n(define plain (let () (lambda (x) 1))) (plain «!unbound-identifier»a)");
}

#[test]
fn s7_scripts_may_add_to_their_own_environment() {
    check_s7("--- a.scm\n(varlet (curlet) 'added 1) (list added)");
    check_s7("--- a.scm\n(varlet (inlet) 'added 1) (list «!unbound-identifier»added)");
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
fn a_record_named_by_a_gensym_takes_its_pretty_name() {
    check("--- a.ss\n(define-record #{foo abc} («u0»u)) («u1»foo-u (make-foo 1))");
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
    assert_eq!(severity("--- a.ss\n(import (scheme)) (set! b 1)"), Some(crate::Severity::Warning));
    assert_eq!(severity("--- a.scm\n#lang r7rs\n(import (scheme base)) b"), None);
}

#[test]
fn s7_reads_the_standard_forms_for_multiple_values_as_the_report_defines_them() {
    check_s7(
        "--- a.scm
         (import (scheme base))
         (define (f) («d1»define-values («u0»u w) (values 1 2)) (list «u1»u w «!unbound-identifier»typo))
         --- base.scm
         (define-library (scheme base) (export define-values)
           (begin (define-macro («d0»define-values names value)
                    `(varlet (curlet) ((lambda ,names (curlet)) ,value)))))",
    );
    check_s7("--- a.scm\n(define (f) (varlet (curlet) 'added 1) added) (list «!unbound-identifier»added)");
}

#[test]
fn an_inner_definition_in_s7_takes_effect_when_it_runs() {
    check_s7(
        "--- a.scm
         (define («g0»g «l0»l) (define («k0»k) («m1»l)) (define «m0»l (cdr «l1»l)) («k1»k))
         (define (f) («g1»g 1) (define («h0»g a b) a) («h1»g 1 2))",
    );
}
