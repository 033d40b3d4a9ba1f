//! What depends on the order of forms, and on the time at which code runs.

use super::{Fixture, check};
use crate::{Code, Options};

const TWO_LIBRARIES: &str = "
    --- a.sls
    (library (a) (export f) (import (rnrs)) (define («a0»f x) x))
    --- b.sls
    (library (b) (export f) (import (rnrs)) (define («b0»f x y) (list x y)))";

#[test]
fn a_later_macro_does_not_reach_back_in_a_script() {
    check(
        "--- m.ss
         (define («p0»sq x) (assert x) (* x x))
         (define (g) («p1»sq 2))
         (define-syntax «m0»sq (syntax-rules () ((_ a b) a)))
         (define-syntax assert (syntax-rules () ((_ why test) test)))
         («m1»sq 1 2)",
    );
    check(
        "--- m.scm
         (define (f) («!use-before-definition»later 1))
         (define-syntax uses (syntax-rules () ((_) (later 1))))
         (begin (define (g) (together)) (define-syntax together (syntax-rules () ((_) 1))))
         (define-syntax later (syntax-rules () ((_ a) a)))",
    );
    check("(import (rnrs)) (define (f) («m1»later)) (define-syntax «m0»later (syntax-rules () ((_) 1)))");
}

#[test]
fn a_later_definition_leaves_a_built_in_to_the_code_that_has_run() {
    check(
        "--- m.scm
         (define old «none»length)
         (display («none»length '(1)))
         (define (f) («l1»length 1 2))
         (define («l0»length a b) (old a))",
    );
    check("--- m.ss\n(define (f) (time («none»length '(1)))) (define (length a b) a) (define time 0)");
    check("--- m.scm\n(define display (let ((old «none»display)) (lambda (x) (old x))))");
}

#[test]
fn a_later_definition_leaves_a_standard_keyword_to_earlier_code() {
    check("--- m.scm\n(define (f) (guard («e0»e (#t «e1»e)) 1)) (define (guard x) x)");
    check(
        "--- m.ss\n(define (f) (define-record-type a) (define-record-type b (parent a)) 1) (define (parent i) i)",
    );
    check("--- m.scm\n(define (f i) («p1»parent i)) (define («p0»parent i) i)");
}

#[test]
fn in_a_chez_script_the_first_set_of_an_import_wins_and_a_later_import_hides_it() {
    check(&format!("--- m.ss\n(import (a) (b)) («a1»f 1){TWO_LIBRARIES}"));
    check(&format!("--- m.ss\n(import (a)) (define (g) («a1»f 1)) (import (b)) («b1»f 1 2){TWO_LIBRARIES}"));
}

#[test]
fn a_variable_has_no_value_before_its_definition_has_run() {
    check(
        "(import (rnrs))
         (define early (list «!use-before-definition»late (lambda () late) (if (read) late 1)))
         (define (f) (define a («!use-before-definition»b)) (define (b) late) a)
         (define late (+ «!use-before-definition»late 1))
         (list early late)",
    );
    check("--- m.scm\n(define x 1) (define x (+ x 1))");
    check("--- m.ss\n(eval '(define x 1)) (display x) (define x 2)");
    check("--- m.scm\n(load (read)) (display x) (define x 1)");
}

#[test]
fn a_macros_output_cannot_use_the_variables_of_its_transformer() {
    check(
        "(import (rnrs))
         (define-syntax m (lambda (x) (let ([y 1]) #'(list y))))
         (define-syntax n (lambda (x) (let ([y 1]) #'(let ([y 2]) y))))
         «!invalid-syntax»(m) (n)",
    );
}

#[test]
fn a_macro_cannot_carry_an_assigned_variable_out_of_its_library() {
    check(
        "(import (rnrs) (a)) (list «!immutable-assignment»(get) (fixed))
         --- a.sls
         (library (a) (export get fixed bump!) (import (rnrs))
           (define n 0) (define k 0) (define (bump!) (set! n (get)))
           (define-syntax get (syntax-rules () [(_) n]))
           (define-syntax fixed (syntax-rules () [(_) k])))",
    );
}

#[test]
fn a_rejection_is_not_believed_where_other_libraries_may_have_changed_the_state() {
    let codes = |table: &str| {
        let text = format!(
            "(import (rnrs) (use)) (use)
             --- state.sls
             (library (state) (export known) (import (rnrs)) (define known {table}))
             --- use.sls
             (library (use) (export use) (import (rnrs) (state))
               (define-syntax use (lambda (x) (list known) (syntax-violation #f \"unknown\" x))))"
        );
        Fixture::new(&text, Options::default()).diagnostics().iter().map(|it| it.code).collect::<Vec<_>>()
    };
    assert_eq!(codes("(make-eq-hashtable)"), [Code::UnexpandedMacro]);
    assert_eq!(codes("'(a b)"), [Code::InvalidSyntax]);
}

#[test]
fn a_later_keyword_of_any_kind_leaves_a_variable_to_earlier_code() {
    for later in ["(define-record-type k)", "(module k ())", "(define-syntax k (syntax-rules () ((_ a) a)))"]
    {
        check(&format!(
            "--- m.ss
             (define («k0»k) 1) (define (f) («k1»k))
             (define-syntax m (syntax-rules () ((_) (k)))) (display (m)) {later}"
        ));
    }
}

#[test]
fn the_expressions_of_a_module_run_after_the_definitions_around_it() {
    check("(import (chezscheme)) (module () (show)) (define (show) 1)");
    check("(import (chezscheme)) (module (a) (define a («!use-before-definition»show))) (define (show) 1)");
}
