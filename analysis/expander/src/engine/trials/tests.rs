use crate::tests::{check, check_s7};

/// `‹` stands where a warning starts.
#[track_caller]
fn warns(text: &str) {
    check(&format!("(import (rnrs)) (define (f x) x) {text}").replace('‹', "«!arity-mismatch»"));
}

#[test]
fn a_written_handler_around_a_short_trial_expects_it_to_fail() {
    warns(
        "(guard (e (#t #f)) (f)) (guard (e (#t (display e))) (f) (display \"no failure\")) ‹(f)
         (guard (e ((error? e) 'caught)) (newline) (newline) (f))
         (guard (e (#t (display e))) (newline) (newline) (f) (error #f \"no failure\"))
         (guard (e (#t ‹(f))) (if (f) 1 2))
         (call/cc (lambda (k) (with-exception-handler (lambda (e) (k #t)) (lambda () (newline) (newline) (f)))))
         (with-exception-handler display (lambda () (f))) (call/cc (lambda (k) ‹(f)))",
    );
    check_s7("--- a.scm\n(define (f x) x) (catch #t (lambda () (f)) (lambda a 'error)) «!arity-mismatch»(f)");
}

#[test]
fn a_safety_net_expects_nothing() {
    warns(&format!(
        "(guard (e ((i/o-error? e) 1) ((string? e)) ((eq? e 'done) 2)) ‹(f))
         (guard (e ((string? e) 1) (else 2)) (f))
         (guard (e (#t (display e) (exit 1))) ‹(f)) (guard (e (#t (exit 0))) (f))
         (guard (e (#t (display e) (raise e))) ‹(f))
         (guard (e (#t (display e))) (newline) ‹(f) (newline))
         (guard (e (#t #f)) (newline) ‹(f) (newline) #t)
         (guard (e (#t 'failed)) {} ‹(f))
         (define (main) ‹(f)) (guard (e (#t #t)) (main))",
        "(display 1)".repeat(30)
    ));
}

#[test]
fn a_macro_that_wants_the_value_expects_no_failure() {
    warns(
        "(define-syntax rule (syntax-rules () ((_ (name . in) out) (define-syntax name (syntax-rules () ((_ . in) out))))))
         (rule (holds e) (let ((result (guard (c (else #f)) e))) (display result)))
         (rule (fails e) (holds (guard (c (else (display c) #t)) e #f)))
         (rule (gives a e) (guard (c (else (display c))) (let ((v e)) (if (equal? v a) 'pass 'fail))))
         (rule (refuses e) (guard (c (else (display c))) (let ((v e)) (display v))))
         (rule (try e) (guard (c (else #f)) e))
         (rule (cannot-call . call) (fails call))
         (holds ‹(f)) (fails (f)) (gives 1 ‹(f)) (refuses (f)) (display (try (f))) (holds (try (f))) (cannot-call f)",
    );
}

#[test]
fn a_thunk_is_followed_to_its_handler() {
    warns(
        "(define (check name thunk) (display (raises? thunk)))
         (define (raises? thunk) (guard (e (#t #t)) (thunk) #f))
         (define (run thunk) (thunk))
         (define (safely thunk) (guard (e (#t (display e))) (call-with-values thunk list)))
         (define (gives a thunk) (guard (e (#t (display e))) (if (equal? a (thunk)) 'pass 'fail)))
         (define (bad) (f))
         (raises? (lambda () (f))) (check (lambda () ‹(f)) (lambda () (f))) (raises? bad)
         (run (lambda () ‹(f))) (gives 1 (lambda () ‹(f)))
         (safely (lambda () (f))) (safely (lambda () (newline) ‹(f) (newline)))",
    );
}

#[test]
fn so_it_is_into_other_libraries() {
    check(
        "--- a.sls
         (library (a) (export raises? run) (import (rnrs))
           (define (raises? thunk) (guard (e (#t #t)) (thunk) #f)) (define (run thunk) (thunk)))
         --- b.sls
         (library (b) (export check) (import (rnrs) (a)) (define (check name thunk) (raises? thunk)))
         --- c.sps
         (import (rnrs) (a) (b)) (check 'a (lambda () (car))) (run (lambda () «!arity-mismatch»(car)))",
    );
}

#[test]
fn a_macro_may_hand_its_operand_to_a_runner_that_is_not_known() {
    warns(
        "(define runner #f) (define (submit thunk) (runner thunk)) (define (run thunk) (thunk))
         (define-syntax via (syntax-rules () ((_ p e) (p (lambda () e)))))
         (via submit (f)) (via run ‹(f)) (via list ‹(f)) (submit (lambda () ‹(f)))",
    );
}
