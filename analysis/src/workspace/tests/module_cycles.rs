//! Modules that import each other.

use crate::fixture::{Fixture, check};

#[test]
fn a_macro_crosses_a_cycle_and_variables_lead_both_ways() {
    for import in ["#:autoload (a) (fa)", "#:use-module (a)"] {
        check(&format!(
            "--- a.scm
             (define-module (a) #:use-module (b) #:export (fa))
             (define n 0)
             (define («fa»fa) (with-one «d»n (+ «u»n («fb-use»fb))))
             --- b.scm
             (define-module (b) {import} #:export (with-one fb))
             (define-syntax-rule (with-one name body) (let ((name 1)) body))
             (define («fb»fb) («fa-use»fa «typo»nowhere))
             --- expect
             definition u d
             definition fa-use fa
             definition fb-use fb
             reports typo unbound-identifier
             never a.scm unbound-identifier"
        ));
    }
}

#[test]
fn a_member_whose_macros_may_export_more_leaves_its_importers_open() {
    check(
        "--- a.scm
         (define-module (a) #:use-module (b))
         (define-syntax-rule (publish name) (define-public name fb))
         (publish fa)
         --- b.scm
         (define-module (b) #:use-module (a))
         (define-public (fb) fa)
         --- expect
         never b.scm unbound-identifier",
    );
}

#[test]
fn outside_a_cycle_an_autoload_is_a_whole_import() {
    check(
        "--- a.scm
         (define-module (a) #:autoload (b) (fb))
         «call»(fb 1)
         --- b.scm
         (define-module (b))
         (define-public (fb) 1)
         --- expect
         reports call arity-mismatch",
    );
}

#[test]
fn in_a_ring_a_request_or_an_edit_analyses_one_module() {
    let module = |n: usize, rest: &str| {
        let next = (n + 1) % 50;
        format!("(define-module (m{n}) #:use-module (m{next})) (define-public (f{n}) (f{next})) {rest}")
    };
    let mut fixture = Fixture::new("");
    (0..50).for_each(|n| fixture.write(&format!("m{n}.scm"), &module(n, "")));
    fixture.expect("never m7.scm unbound-identifier");
    assert_eq!(fixture.analysed(), 1);
    let mut cost = |text: &str| {
        fixture.due();
        let before = fixture.analysed();
        fixture.edit("m7.scm", text);
        fixture.due();
        fixture.analysed() - before
    };
    assert_eq!(cost(&module(7, "(define private 1)")), 1);
    for half_typed in ["(define private (list 1", "(define private 1))", "(define private \"text)"] {
        assert_eq!(cost(&module(7, &format!("\n{half_typed}\n"))), 1, "{half_typed}");
    }
    assert_eq!(cost(&module(7, "").replace("(f7)", "(g7)")), 2);
    assert!(fixture.diagnostics("m6.scm").iter().any(|it| it.message.contains("`f7`")));
}

#[test]
fn a_name_that_a_syntax_error_may_hide_is_not_missed_in_the_cycle() {
    for (broken, is_reported) in [
        ("(define x (list 1", true),
        ("(export (y", false),
        ("(export x) y)", false),
        ("(define (x) (f)\n  (define-public y 1)", false),
        ("(define x (list \"\n(define y\"", false),
    ] {
        let fixture = Fixture::new(&format!(
            "--- a.scm\n(define-module (a) #:use-module (b)) (define-public (f) (g) (whatever))
             --- b.scm\n(define-module (b) #:use-module (a))\n(define-public (g) (f))\n{broken}\n(define-public h 1)"
        ));
        let found = fixture.diagnostics("a.scm");
        assert_eq!(found.iter().any(|it| it.code == crate::Code::UnboundIdentifier), is_reported, "{broken}");
    }
}

#[test]
fn a_syntax_error_in_the_code_of_a_long_module_reaches_its_importers_if_it_may_hide_a_name() {
    let (others, padding) = ("(define (other) 1)\n".repeat(4), " ".repeat(110_000));
    let module = |typed: &str| {
        let edited = format!("(define (g)\n  \"Like\n(this).\"\n  (list (car f{typed})\n        (cdr f)))\n");
        format!("(define-module (b) #:use-module (a))\n;{padding}\n{others}{edited}{others}")
    };
    let mut fixture = Fixture::new("(define-module (a) #:use-module (b)) (define-public (f) (whatever))");
    let reported = ["", " (", ""].map(|typed| {
        fixture.edit("b.scm", &module(typed));
        fixture.due();
        fixture.diagnostics("a.scm").iter().any(|it| it.code == crate::Code::UnboundIdentifier)
    });
    assert_eq!(reported, [true, false, true]);
}
