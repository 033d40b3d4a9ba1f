use crate::tests::{Fixture, check};
use crate::{Code, Options};

fn hints(text: &str, code: Code) -> Vec<String> {
    let all = Fixture::new(text, Options::default()).diagnostics().into_iter();
    all.filter(|it| it.code == code).map(|it| format!("{}; {}", it.message, it.help.unwrap())).collect()
}

#[test]
fn an_open_scope_has_its_slips_reported() {
    check(
        "(import (rnrs) «!library-not-found»(far))
         (define (f items) (far-call («!unbound-identifier»lenght items) (far-map «!unbound-identifier»reverze)))",
    );
    check(
        "--- a.scm\n(use-modules «!library-not-found»(far)) (define (f x) («!unbound-identifier»dispaly x))",
    );
    check("--- a.scm\n(«!unbound-identifier»define-each-check (= 0 («!unbound-identifier»lenght '())))");
}

#[test]
fn related_repeated_and_left_out_names_are_no_slips() {
    check(
        "(import (rnrs) «!library-not-found»(far))
         (define (hash-set t) t) (hash-get 1) (append! 1) (appendo 1) (dispaly 1) (dispaly 2)",
    );
    check("--- a.scm\n(import (scheme base)) (cond-expand (kawa (lenght 1)) (else 1))");
}

#[test]
fn other_unknown_names_share_one_hint() {
    let found =
        hints("(import (rnrs) (far)) (far-call 1) (far-call 2) (far-map 3) far-away", Code::UnknownName);
    assert!(matches!(&found[..], [only] if only.starts_with("`far-call` and 2 other names")), "{found:?}");
    assert_eq!(hints("(import (rnrs)) (far-call 1)", Code::UnknownName), [""; 0]);
}

#[test]
fn a_script_with_many_unknown_calls_is_open() {
    let calls = "--- a.scm\n(gimp-a) (gimp-b) (gimp-c) (gimp-d) (gimp-e)";
    assert_eq!(hints(calls, Code::UnboundIdentifier).len(), 5);
    let many = format!("{calls} (gimp-f («!unbound-identifier»lenght 1))");
    check(&many);
    assert!(matches!(&hints(&many, Code::UnknownName)[..], [only] if only.contains("`globals`")));
    assert_eq!(hints("--- a.scm\n(a) (a) (a) (a) (a) (a)", Code::UnboundIdentifier).len(), 6);
}

#[test]
fn a_script_may_assign_a_fresh_name() {
    check(
        "--- a.ss\n(set! fresh 3) (display fresh) (define counter 0) (set! «!unbound-identifier»conuter 1)",
    );
    check("(import (rnrs)) (set! «!unbound-identifier»fresh 3)");
}

#[test]
fn a_macro_that_is_not_expanded_has_one_hint_a_file() {
    let text = "--- a.ss\n(define-syntax m (lambda (x) (system \"a\"))) (define-syntax n (lambda (x) (system \"a\"))) (m) (m) (n)";
    assert_eq!(hints(text, Code::UnexpandedMacro).len(), 2);
}

#[test]
fn a_file_that_another_build_includes_has_only_its_slips_reported() {
    check(
        "--- a.scm\n(import (scheme base)) (cond-expand (kawa (include \"b.scm\")) (else 1))
         --- b.scm\n(define (f x) (far-call («!unbound-identifier»lenght x)))",
    );
}
