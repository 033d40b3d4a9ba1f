use crate::tests::check;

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
