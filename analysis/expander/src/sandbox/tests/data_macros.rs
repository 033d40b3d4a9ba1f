//! Transformers on plain data: renaming, syntactic closures and `define-macro`.

use super::last_string;
use crate::tests::{Fixture, check};
use crate::{Options, TopEnvironment};

fn s7(text: &str) -> Fixture {
    Fixture::new(
        &format!("--- main.scm\n{text}"),
        Options { environment: TopEnvironment::S7, ..Options::default() },
    )
}

#[test]
fn each_kind_of_renaming_is_hygienic() {
    for transformer in [
        "(er-macro-transformer (lambda (x r same?) `(,(r 'let) ((,(r 't) 0) (,(cadr x) 0)) ,(r 't) ,@(cddr x))))",
        "(rsc-macro-transformer (lambda (x e) `(,(close-syntax 'let e) ((,(close-syntax 't e) 0) (,(cadr x) 0)) ,@(cddr x))))",
        "(sc-macro-transformer (lambda (x e) `(let ((t 0) (,(close-syntax (cadr x) e) 0)) t ,@(close-syntax (cddr x) e))))",
        "(ir-macro-transformer (lambda (x inject same?) `(let ((t 0) (,(cadr x) 0)) t ,@(cddr x))))",
        "(lambda (x use e) `(,(close-syntax 'let e) ((,(close-syntax 't e) 0) (,(cadr x) 0)) ,@(cddr x)))",
    ] {
        check(&format!(
            "--- main.scm
             (define-syntax with {transformer})
             (let ((«t0»t 1) (let 2)) (with «n0»n «n1»n «t1»t))"
        ));
    }
}

#[test]
fn a_symbol_that_is_not_renamed_captures() {
    for transformer in [
        "(er-macro-transformer (lambda (x r same?) `(,(r 'let) ((it 0)) ,(cadr x))))",
        "(ir-macro-transformer (lambda (x inject same?) `(let ((,(inject 'it) 0)) ,(cadr x))))",
        "(sc-macro-transformer (lambda (x e) `(let ((it 0)) ,(make-syntactic-closure e '(it) (cadr x)))))",
    ] {
        check(&format!(
            "--- main.scm\n(define-syntax with-it {transformer}) (let ((it 1)) («it0»with-it «it1»it))"
        ));
    }
}

#[test]
fn compare_goes_by_binding_and_eq_by_marks() {
    check(
        "--- main.scm
         (import (scheme base) (only (chibi) er-macro-transformer))
         (define-syntax else-only
           (er-macro-transformer (lambda (x r same?) (if (same? (cadr x) (r 'else)) 0 '(if)))))
         (define-syntax distinct (er-macro-transformer (lambda (x r same?) (if (eq? (cadr x) (list-ref x 2)) '(if) 0))))
         (define-syntax against-t (syntax-rules () ((_ x) (distinct t x))))
         (else-only else)
         (let ((else 0)) «!invalid-syntax»(else-only else))
         (against-t t)
         «!invalid-syntax»(distinct t t)",
    );
}

#[test]
fn chibi_gives_symbols_the_context_of_others() {
    check(
        "--- main.scm
         (import (scheme base) (only (chibi) er-macro-transformer datum->syntax syntax-quote))
         (define-syntax with-it
           (er-macro-transformer (lambda (x r same?) `(,(r 'let) ((,(datum->syntax (car x) 'it) 0)) ,(cadr x)))))
         (define-syntax hidden (syntax-rules () ((_ e) (with-it (list it e)))))
         (let ((«it0»it 1)) (hidden «it1»it))
         (define-syntax alias
           (syntax-rules () ((_ new old) (define-syntax new (er-macro-transformer (lambda (x r same?) (syntax-quote old)))))))
         (define «v0»v 0)
         (alias w «v1»v)
         (let ((v 1)) (w))",
    );
}

#[test]
fn define_macro_keeps_places_and_captures() {
    s7("(define-macro (with name . body) (let ((t (gensym))) `(let ((,t 0) (it 1) (,name 2)) ,t ,@body)))
        (define-macro (getter name) `(define (,(symbol \"get-\" (symbol->string name))) 0))
        («it0»with «n0»n «n1»n «it1»it)
        (getter «g0»size) («g1»get-size)")
    .check(false);
}

#[test]
fn s7_has_its_own_ways() {
    let fixture = s7("(define* (f (a 1) (b (+ a 1))) (list a b))
         (define-macro (show)
           (object->string
             (list (f) (f :b 5) (f 3) ('(a b) 1) ((hash-table 'k 2) 'k) (length \"abc\") (map char-upcase \"ab\")
                   (map (lambda (x) (if (odd? x) x (values))) #(1 2 3)) (keyword->symbol :k)
                   (catch 'oops (lambda () (error 'oops \"~A\" 1)) (lambda (type info) (apply format #f info))))))
         (show)");
    assert_eq!(last_string(&fixture), r#"((1 2) (1 5) (3 4) b 2 3 (#\A #\B) (1 3) k "1")"#);
}
