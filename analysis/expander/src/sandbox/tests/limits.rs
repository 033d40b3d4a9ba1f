//! The budgets, and all that the sandbox refuses or lacks.

use super::{diagnostics, last_string, running};
use crate::tests::{Fixture, check};
use crate::{Builtin, Code, Options};

#[track_caller]
fn stops(expression: &str, code: Code, words: &str) {
    // No handler may hide the stop.
    let found = diagnostics(&running(&format!("(guard (e [#t 0]) {expression} 0)")));
    assert!(
        matches!(&found[..], [one] if one.code == code && one.message.contains(words)),
        "{expression}: {found:#?}"
    );
}

#[test]
fn endless_work_runs_out_of_steps() {
    stops(
        "(let ([v (make-vector 100000 0)]) (let spin () (vector-fill! v 1) (spin)))",
        Code::ExpansionLimit,
        "steps",
    );
}

#[test]
fn large_allocations_are_stopped_before_they_happen() {
    for expression in [
        "(make-vector 100000000000 0)",
        "(make-string 100000000000)",
        "(make-bytevector 100000000000)",
        "(make-list 100000000000)",
        "(iota 100000000000)",
        "(format \"~100000000000a\" 0)",
        "(expt 2 1000000000)",
        "(ash 1 100000000000)",
        "(+ #e1e999999999 1)",
        "(let square ([n 3]) (square (* n n)))",
        "(let grow ([all '()]) (grow (cons (make-bytevector 10000000) all)))",
    ] {
        stops(expression, Code::ExpansionLimit, "memory");
    }
}

#[test]
fn endless_recursion_runs_out_of_depth() {
    stops("(let deep () (+ 1 (deep)))", Code::ExpansionLimit, "nested");
    stops("(let ([x (list 0)]) (set-car! x x) (format \"~s\" x))", Code::ExpansionLimit, "nested");
}

#[test]
fn long_and_deep_data_need_no_native_stack() {
    let program = running(
        "(let ([nest (lambda () (fold-left (lambda (x n) (list x)) '() (iota 40000)))])
           (format \"~a ~a\" (equal? (nest) (nest)) (string-length (format \"~s\" (datum->syntax #'a (nest))))))",
    );
    assert_eq!(last_string(&Fixture::new(&program, Options::default())), "#t 80012");
}

#[test]
fn uses_that_run_away_get_less_and_less_and_spoil_no_other() {
    let found = diagnostics(&format!(
        "(import (rnrs))
         (define-syntax spin (lambda (x) (let ([v (make-vector 10000 0)]) (let spin () (vector-fill! v 1) (spin)))))
         (define-syntax fine (lambda (x) (syntax-case x () [(_ n) #'(define n 0)])))
         {} (fine n) n",
        "(spin)".repeat(10)
    ));
    assert!(found.iter().all(|it| it.code == Code::ExpansionLimit), "{found:#?}");
    assert!(
        found[0].message.contains("20000000 steps") && found[9].message.contains(" 500000 steps"),
        "{found:#?}"
    );
}

#[test]
fn garbage_is_collected_between_uses_and_state_is_not() {
    let program = format!(
        "(import (chezscheme))
         (define-syntax note
           (let ([seen (make-eq-hashtable)] [last '()])
             (lambda (form)
               (make-bytevector 50000000)
               (hashtable-update! seen 'count add1 0)
               (set! last (cons (vector form (box \"kept\")) last))
               (format \"~a ~a\" (hashtable-ref seen 'count 0) (syntax->datum (car (last-pair last)))))))
         {}",
        "(note)".repeat(10)
    );
    assert_eq!(last_string(&Fixture::new(&program, Options::default())), "10 #((note) #&kept)");
}

#[test]
fn what_is_kept_counts_against_the_file() {
    let found = diagnostics(
        "(import (rnrs))
         (define-syntax hoard (let ([all '()]) (lambda (form) (set! all (cons (make-bytevector 60000000) all)) 0)))
         (hoard) (hoard) (hoard) (hoard)",
    );
    assert!(matches!(&found[..], [one] if one.message.contains("memory")), "{found:#?}");
}

#[test]
fn every_listed_effect_is_refused() {
    let rows = include_str!("../../../data/sandbox-refused.txt").lines().filter(|row| !row.starts_with(';'));
    let listed: Vec<_> = rows.flat_map(str::split_whitespace).collect();
    let mut names: Vec<_> =
        Builtin::in_table("chez").iter().filter(|it| it.arity().is_some()).map(|it| it.name()).collect();
    names.retain(|name| listed.contains(&name.as_str()));
    for needed in [
        "open-output-file",
        "delete-file",
        "system",
        "process",
        "exit",
        "putenv",
        "load-shared-object",
        "random",
    ] {
        assert!(names.iter().any(|name| name.as_str() == needed), "{needed}");
    }
    for name in names {
        stops(&format!("(apply {name} '())"), Code::UnexpandedMacro, &format!("refuses `{name}`"));
    }
}

#[test]
fn reads_outside_the_workspace_are_refused() {
    for expression in ["(open-input-file \"/outside\")", "(file-exists? \"../outside\")", "(read)"] {
        stops(expression, Code::UnexpandedMacro, "refuses reading");
    }
}

#[test]
fn the_environment_is_empty_and_files_have_no_age() {
    let value = |expression| last_string(&Fixture::new(&running(expression), Options::default()));
    assert_eq!(value("(or (getenv \"PATH\") \"unset\")"), "unset");
    assert_eq!(value("(number->string (time-second (file-modification-time \"main.sps\")))"), "0");
    stops("(file-modification-time \"/outside\")", Code::UnexpandedMacro, "refuses reading");
}

#[test]
fn what_may_follow_from_a_made_up_answer_is_no_error() {
    let reject = "(syntax-violation #f \"set PATH\" form)";
    let codes =
        |expression: &str| diagnostics(&running(expression)).iter().map(|it| it.code).collect::<Vec<_>>();
    assert_eq!(codes(&format!("(or (getenv \"PATH\") {reject})")), [Code::UnexpandedMacro]);
    assert_eq!(codes(reject), [Code::InvalidSyntax]);
    assert_eq!(codes("(datum->syntax #'k (string->symbol (or (getenv \"NAME\") \"none\")))"), []);
    assert_eq!(codes("(datum->syntax #'k (string->symbol \"none\"))"), [Code::UnboundIdentifier]);
}

#[test]
fn data_that_change_after_reading_are_expanded_as_changed() {
    for (change, expected) in
        [("", "old"), ("(set-car! (cdr code) \"new\")", "new"), ("(string-set! (cadr code) 0 #\\a)", "ald")]
    {
        let read =
            format!("(let ([code (call-with-input-file \"code\" read)]) {change} (datum->syntax #'k code))");
        let files = format!("{}\n--- code\n(begin \"old\")", running(&read));
        assert_eq!(last_string(&Fixture::new(&files, Options::default())), expected);
    }
}

#[test]
fn a_file_can_be_opened_with_options() {
    let read =
        "(get-datum (open-file-input-port \"text\" (file-options) (buffer-mode block) (native-transcoder)))";
    let files = format!("{}\n--- text\n\"read\"", running(read));
    assert_eq!(last_string(&Fixture::new(&files, Options::default())), "read");
}

#[test]
fn a_system_primitive_exists_but_does_not_run() {
    assert_eq!(diagnostics(&running("(and (eval '#%$app) (eval '(#%+ 1 2)))")).len(), 0);
    stops("((eval '#%$app))", Code::UnexpandedMacro, "system primitive");
}

#[test]
fn foreign_calls_do_not_run() {
    stops("((foreign-procedure \"f\" () void))", Code::UnexpandedMacro, "foreign-procedure");
}

#[test]
fn output_is_dropped_and_a_missing_file_can_be_handled() {
    check(&running(
        "(display 1) (pretty-print form (current-error-port)) (warning 'run \"mind\")
         (guard (e [(i/o-file-does-not-exist-error? e) 0]) (open-input-file \"absent\"))",
    ));
}

#[test]
fn what_the_sandbox_lacks_is_named_when_reached() {
    stops("(make-guardian)", Code::UnexpandedMacro, "`make-guardian`");
    stops("(eval '(let () 0))", Code::UnexpandedMacro, "eval");
    stops("(sqrt -1)", Code::UnexpandedMacro, "complex");
    stops("((call/cc values) 0)", Code::UnexpandedMacro, "continuation");
    assert_eq!(diagnostics(&running("(if form 0 (make-guardian))")).len(), 0);
}
