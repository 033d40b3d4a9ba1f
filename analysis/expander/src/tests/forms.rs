//! The built-in binding forms.

use super::{Fixture, check};

#[test]
fn let_forms_scope_their_values() {
    check(
        "(import (rnrs))
         (define «a0»a 1)
         (let ([«b0»a «a1»a] [c «a2»a]) «b1»a)
         (let* ([«c0»a «a3»a] [«d0»a «c1»a]) «d1»a)
         (letrec ([f (lambda () «e1»a)] [«e0»a 2]) f)
         (let «f0»a ([x «a4»a]) («f1»a x))
         (let-values ([(«g0»a . «r0»r) «a5»a] [all «a6»a]) (list «g1»a «r1»r))
         (let*-values ([(«h0»a) «a7»a] [(b) «h1»a]) b)
         (do ([«i0»a «a8»a (+ «i1»a 1)]) ((= «i2»a 3) «i3»a) «i4»a)",
    );
}

#[test]
fn a_variable_ends_with_its_form() {
    check(
        "(import (rnrs)) (let ([x 1]) x) «!unbound-identifier»x (let loop ([y «!unbound-identifier»loop]) y)",
    );
}

#[test]
fn a_body_sees_its_later_definitions() {
    check("(import (rnrs)) (define (g) 0) (define (f) (define (early) («g1»g)) (define («g0»g) 1) (early))");
}

#[test]
fn keywords_are_found_by_binding() {
    check(
        "(import (rename (rnrs) (lambda fn) (else otherwise)))
         (fn («x0»x «l0»let «e0»else) (cond [«e1»else («l1»let «x1»x)] [otherwise 1]))",
    );
}

#[test]
fn only_unquoted_parts_are_code() {
    check(
        "(import (rnrs)) (define «v0»v 1) '«none»v `(«none»v ,«v1»v ,@«v2»v #(,«v3»v) `(,«none»v ,,«v4»v) . ,«v5»v)",
    );
}

#[test]
fn guard_binds_in_its_clauses_only() {
    check("(import (rnrs)) (guard («e0»e [«e1»e => list] [else «e2»e]) «!unbound-identifier»e)");
}

#[test]
fn records_make_names() {
    check(
        "(import (rnrs))
         (define-record-type «p0»point (fields «x0»x (mutable «y0»y) (immutable z «z0»depth)))
         (define-record-type (dot «m0»new-dot dot?) (parent «p1»point) (fields size))
         (list («x1»point-x («p2»make-point 1 2 3)) «y1»point-y-set! «z1»depth «p3»point? («m1»new-dot 1 2 3 4))
         «!arity-mismatch»(new-dot 4)
         (list «!unbound-identifier»point-x-set! «!unbound-identifier»point-z «!unbound-identifier»make-dot)",
    );
}

#[test]
fn a_protocol_hides_the_constructors_arity() {
    check(
        "(import (rnrs)) (define-record-type p (fields x) (protocol (lambda (new) (lambda () (new 1))))) (make-p)",
    );
}

#[test]
fn enumerations_check_their_symbols() {
    check(
        "(import (rnrs)) (define-enumeration «c0»color (red) colors) («c1»color red) (colors «!invalid-syntax»blue)",
    );
}

#[test]
fn chez_modules_hide_and_export() {
    check(
        "(import (chezscheme))
         (module «m0»m («a1»a (k hidden)) (define «a0»a 1) (define hidden 2) (define-syntax k (identifier-syntax hidden)))
         (module (b) (define «b0»b 1))
         (let () (import «m1»m) (list «a2»a k «b1»b «!unbound-identifier»hidden))
         (let () (import (add-prefix (only m a) m:)) «a3»m:a)
         (let () (alias c b) «b2»c)
         «!unbound-identifier»a",
    );
}

#[test]
fn chez_forms_bind() {
    check(
        "(import (chezscheme))
         (define-record «p0»pt ((immutable «x0»x) y) ([«z0»z (+ «x1»x 1)]))
         (define-structure («s0»seg «f0»from))
         (define «v0»v (list «x2»pt-x «z1»set-pt-z! («p1»make-pt 1 2) «f1»set-seg-from! «s1»seg?))
         (fluid-let ([«v1»v 1]) (record-case v [(a b) («r0»r . more) «r1»r] [else (rec «g0»g (lambda () «g1»g))]))
         (define-ftype «t0»pair (struct [«h0»head int] [tail (array 2 (* «t1»pair))]))
         (lambda (p head «i0»i) (ftype-ref «t2»pair (tail «i1»i * «h1»head) p))
         (foreign-procedure \"f\" ((* «t3»pair) int) void)
         «!unbound-identifier»set-pt-x!",
    );
}

#[test]
fn names_in_scope_follow_the_place() {
    let fixture = Fixture::new(
        "(import (only (rnrs) let)) (let ([outer «init»1]) (let ([inner 2]) «body» 3))",
        Default::default(),
    );
    let names = |mark| {
        let (source, offset) = fixture.mark(mark);
        fixture.unit_at(0).names_at(source, offset).iter().map(|it| it.name.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(names("init"), ["let"]);
    assert_eq!(names("body"), ["inner", "let", "outer"]);
}

#[test]
fn deep_nesting_needs_no_large_stack() {
    let depth = 15_000;
    check(&format!(
        "(import (rnrs)) (define «x0»x 1) {}«x1»x{}",
        "(let () ".repeat(depth),
        ")".repeat(depth)
    ));
}
