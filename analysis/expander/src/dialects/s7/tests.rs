use crate::tests::check_s7;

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
