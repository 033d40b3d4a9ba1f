use crate::Options;
use crate::tests::{Fixture, check};

#[test]
fn chez_skips_what_follows_eof_and_what_is_for_its_compiler() {
    check(
        "#!chezscheme (import (rnrs) (only (chezscheme) eval-when)) (eval-when (compile) nope) (eval-when (eval) «!unbound-identifier»nope) #!eof (if)",
    );
}

#[test]
fn a_record_named_by_a_gensym_takes_its_pretty_name() {
    check("--- a.ss\n(define-record #{foo abc} («u0»u)) («u1»foo-u (make-foo 1))");
}

#[test]
fn the_ellipsis_and_the_wildcard_are_bindings() {
    check(
        "(import (rename (rnrs) (... etc))) (define-syntax m (syntax-rules () ((_ a etc) '(... a etc)))) (m 1 2)",
    );
    check(
        "(import (except (rnrs) ...)) (define-syntax m (syntax-rules () ((_ a ...) 1))) (m 1 2) «!invalid-syntax»(m 1 2 3)",
    );
    check("(import (except (rnrs) _)) (define-syntax m (syntax-rules () ((k «a0»_) «a1»_))) (m 1)");
    check("(import (rnrs)) (define-syntax m «!invalid-syntax»(syntax-rules (_) ((k _) 1)))");
    check("--- a.scm\n(import (scheme base)) (define-syntax m (syntax-rules (_) ((k _) 1)))");
}

#[test]
fn a_name_cannot_leave_its_context() {
    let macros =
        "(let-syntax ((f (syntax-rules () ((_) 1)))) (define-syntax g (syntax-rules () ((_) (f)))) (g))";
    check(&format!("(import (rnrs)) {macros} (g)"));
    check(&format!("--- a.ss\n{macros} «!invalid-syntax»(g)"));
    check(&format!(
        "(import (rnrs) (a)) «!invalid-syntax»(g)\n--- a.sls\n(library (a) (export g) (import (rnrs)) {macros})"
    ));
    check(
        "(import (rnrs))
         (define-syntax m (let ((id #f)) (lambda (x) (syntax-case x () ((_ a) (begin (set! id #'a) #'1)) ((_) id)))))
         (let ((v 1)) (m «!invalid-syntax»v) (m)) (display (m))",
    );
}

#[test]
fn what_chez_rejects_is_reported() {
    for text in [
        "(#%car '(1)) (#%$object-address 1 0) («!unbound-identifier»#%carr 1) «!unbound-identifier»($primitive if)",
        "(define-syntax m «!invalid-syntax»5) (define-syntax n «!invalid-syntax»'(a))",
        "(meta define x 1) (meta define (y) x) (define-syntax m (lambda (s) x)) (meta-cond (x 1)) (display «!invalid-syntax»x)",
        "(define-ftype a (struct (_ int) (_ int) (x int) («!duplicate-identifier»x int)))",
        "(define-record-type a (parent «!invalid-syntax»car)) (define-record-type b (parent &error))",
        "'(«!invalid-syntax». 1) '«!invalid-syntax»1/0 '#i1/0 '1/01",
    ] {
        check(&format!("#!chezscheme (import (chezscheme)) {text}"));
    }
    check("(import (rnrs)) (display «!invalid-syntax»\"\\\\' \\101\")");
    check("(import (rnrs)) «!invalid-syntax»(import (rnrs lists)) \"\\\\1\\x41;\"");
    check("(import (chezscheme)) (import (rnrs lists))");
    check("--- a.ss\n; a\u{85}«!unbound-identifier»b ; c\u{2028}«!unbound-identifier»d");
}

#[test]
fn what_chez_runs_is_not_reported() {
    for text in [
        "(library (a) (export) (import)) (library (a) (export y) (import (rnrs)) (define y 2)) (import (a)) y",
        "(define (h) #'1) (define-syntax m (lambda (x) (h))) (display (m))
         (define (h a) #'2) (define-syntax n (lambda (x) (h 1))) (display (n))",
        "(let ((#0=#:g 1)) (display #0#))",
        "(define-syntax d (lambda (x) #`(define-syntax m '#,(make-compile-time-value 1)))) (d)",
        "(display \"\\' \\101\")",
    ] {
        let found = Fixture::new(&format!("--- a.ss\n{text}"), Options::default()).diagnostics();
        assert!(found.iter().all(|it| it.code == crate::Code::ArityMismatch), "{found:?}");
    }
}

#[test]
fn a_transformer_can_ask_what_there_is() {
    check(
        "--- a.ss
         (define-syntax has (lambda (x) (syntax-case x () ((_ n) (guard (e (#t #'(begin))) (eval (datum n)) #'(if))))))
         (has frob) «!invalid-syntax»(has open-process-ports)
         (define-syntax count (lambda (x) (if (equal? (library-exports '(one)) '(one)) #'(if) 1)))
         «!invalid-syntax»(count)
         --- one.sls
         (library (one) (export one) (import (rnrs)) (define one 1))",
    );
}
