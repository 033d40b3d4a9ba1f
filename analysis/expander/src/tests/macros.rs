//! `syntax-rules`, hygiene and the limits.

use super::{Fixture, check};
use crate::{Options, Steps, UnitId};

#[test]
fn introduced_binders_capture_nothing() {
    check(
        "(import (rnrs))
         (define-syntax either (syntax-rules () [(_ a b) (let ([«m0»t a]) (if «m1»t t b))]))
         (let ([«t0»t 1] [if list]) (either #f «t1»t))",
    );
}

#[test]
fn introduced_definitions_are_private() {
    check(
        "(import (rnrs)) (define-syntax m (syntax-rules () [(_) (define secret 1)])) (m) (m) «!unbound-identifier»secret",
    );
}

#[test]
fn an_unused_template_still_resolves() {
    check(
        "(import (rnrs))
         (define t 0)
         (define-syntax m (syntax-rules () [(_ «e0»e ...) (let ([«t0»t («h1»helper «e1»e ...)]) (list «t1»t '«none»helper nowhere))]))
         (define («h0»helper . all) all)",
    );
}

#[test]
fn a_name_that_another_macro_quotes_is_data() {
    check(
        "(import (rnrs))
         (define «x0»x 1)
         (define-syntax quoting (syntax-rules () [(_ a b) (list 'a b)]))
         (define-syntax m (syntax-rules () [(_) (quoting «none»x «x1»x)]))
         (m)",
    );
}

#[test]
fn patterns_cover_tails_vectors_and_nesting() {
    check(
        "(import (rnrs))
         (define-syntax m
           (syntax-rules (in)
             [(_ #(x ...) (y ... z) ... . e) (lambda (x ... y ... ... z ...) e)]
             [(_ x in 1 \"s\" e) (let ([x 0]) e)]))
         (m #(a) (b «c0»c d) (e) . «c1»c)
         (m «f0»f in 1 \"s\" «f1»f)
         (let ([in 0]) «!invalid-syntax»(m g in 1 \"s\" g))",
    );
}

#[test]
fn a_variable_may_repeat_inside_its_own_repetition() {
    check(
        "(import (rnrs))
         (define-syntax m (syntax-rules () [(_ (x ...) e) (list (let ([x 0]) (lambda (x ...) e)) ...)]))
         (m («a0»a «b0»b) (list «a1»a «b1»b))",
    );
}

#[test]
fn macros_define_macros() {
    check(
        "(import (rnrs))
         (define-syntax definer
           (syntax-rules () [(_ name) (define-syntax name (syntax-rules () [(_ x (... ...)) (begin (define x 0) (... ...))]))]))
         (definer «z0»zeros)
         («z1»zeros p «q0»q)
         «q1»q",
    );
}

#[test]
fn r7rs_has_custom_ellipses() {
    check(
        "--- a.scm
         (import (scheme base))
         (define-syntax m (syntax-rules dots () ((_ (x dots) e) (lambda (x dots) e))))
         (m (a «b0»b) «b1»b)",
    );
}

#[test]
fn identifier_syntax_covers_assignment() {
    check(
        "(import (rnrs) (rnrs mutable-pairs))
         (define cell (list 1))
         (define-syntax «f0»first (identifier-syntax [_ (car cell)] [(set! _ «v0»v) (set-car! cell «v1»v)]))
         (define-syntax fixed (identifier-syntax car))
         (set! «f1»first («f2»first (fixed cell)))
         «!invalid-syntax»(set! fixed 1)",
    );
}

#[test]
fn let_syntax_splices_and_letrec_syntax_recurs() {
    check(
        "(import (rnrs))
         (let-syntax ([def (syntax-rules () [(_ x) (define x 1)])]) (def «a0»a))
         (letrec-syntax ([«m0»m (syntax-rules () [(_ x) x] [(_ x y) («m1»m y)])]) (m 0 «a1»a))
         («!unbound-identifier»def b)",
    );
}

#[test]
fn faulty_rules_are_reported_once_and_their_uses_not_at_all() {
    check(
        "(import (rnrs))
         (define-syntax a (syntax-rules () [(_ x ...) «!invalid-syntax»x]))
         (define-syntax b (syntax-rules () [(_ x) («!invalid-syntax»x ...)]))
         (define-syntax c (syntax-rules () [(_ x «!duplicate-identifier»x) x]))
         (a whatever) (b)",
    );
}

#[test]
fn names_in_transformers_resolve_without_running_them() {
    let text = "(import (rnrs))
         (define-syntax m
           (lambda («x0»x)
             (syntax-case «x1»x () [(_ «e0»e) (with-syntax ([«w0»w #'«e1»e]) #`(«h1»helper «w1»w #,«x2»x))])))
         (define («h0»helper a b) a)
         (m anything)
         may-be-defined-by-m";
    let fixture = Fixture::new(text, Options { sandbox: false, ..Options::default() });
    fixture.check(false);
    assert_eq!(fixture.unit_at(0).unexpanded().len(), 1);
}

#[test]
fn every_kind_of_runaway_is_cut_off_at_its_use() {
    for template in [
        "(m x ...)",
        "(m x ... x ...)",
        "(list (m x ...))",
        "(m (x ... x ...))",
        "(begin (m x ...) (m x ...))",
    ] {
        check(&format!(
            "(import (rnrs))
             (define-syntax m (syntax-rules () [(_ x ...) {template}]))
             (define («k0»k) 1)
             «!expansion-limit»(m («k1»k))
             («k2»k)"
        ));
    }
}

#[test]
fn long_recursion_is_not_a_runaway() {
    check(&format!(
        "(import (rnrs))
         (define-syntax all (syntax-rules () [(_) #t] [(_ a b ...) (if a (all b ...) #f)]))
         (define «x0»x 1)
         (all {} «x1»x)",
        "x ".repeat(10_000)
    ));
}

#[test]
fn an_expansion_numbers_the_names_that_would_clash() {
    let text = "(import (rnrs))
         (define-syntax either (syntax-rules () [(_ a) a] [(_ a b ...) (let ([t a]) (if t t (either b ...)))]))
         (lambda (t) («use»either 1 t) «outside»t)";
    let fixture = Fixture::new(text, Options::default());
    let show = |mark, steps| {
        crate::expand_use(
            UnitId(0),
            &fixture.sources[0],
            &fixture.options,
            &fixture,
            fixture.mark(mark),
            steps,
        )
        .map(|it| it.text)
    };
    assert_eq!(show("use", Steps::Once).unwrap(), "(let ((t.1 1)) (if t.1 t.1 (either t)))");
    assert_eq!(show("use", Steps::All).unwrap(), "(let ((t.1 1)) (if t.1 t.1 t))");
    assert_eq!(show("outside", Steps::All), None);
}

#[test]
fn numbers_in_patterns_match_by_value() {
    check(
        "(import (rnrs)) (define-syntax m (syntax-rules () [(_ 16 1/2 1.0) 1]))
         (m #x10 2/4 1.) «!invalid-syntax»(m 16. 1/2 1.0)",
    );
}

#[test]
fn a_property_travels_with_a_reexported_name() {
    check(
        "(import (chezscheme) (again)) (m car) «!invalid-syntax»(m cdr)
         --- again.sls
         (library (again) (export m car cdr) (import (first) (only (rnrs) cdr)))
         --- first.sls
         (library (first) (export m car) (import (chezscheme))
           (define key) (define-property car key #t)
           (define-syntax m (lambda (x) (lambda (lookup)
             (syntax-case x () [(_ name) (lookup #'name #'key) 1])))))",
    );
}

#[test]
fn a_name_whose_compile_time_value_is_looked_up_is_a_reference() {
    check(
        "(import (chezscheme))
         (define-syntax «v0»known (make-compile-time-value 1))
         (define-syntax m (lambda (x) (lambda (lookup) (syntax-case x () [(_ name) (lookup #'name)]))))
         (m «v1»known) (let ([other 1]) (m «none»other))",
    );
}

#[test]
fn names_resolve_in_code_that_a_rule_leaves_out() {
    check(
        "(import (rnrs))
         (define-syntax debug (syntax-rules () [(_ word test e ...) #f]))
         (define-syntax show (syntax-rules () [(_ e ...) '(e ...)]))
         (define (f «x0»x) (debug «none»x (odd? «x1»x) «x2»x (let ([«y0»x 1]) «y1»x) unbound) (show («none»x)))",
    );
}
