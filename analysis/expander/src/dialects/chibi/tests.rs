use crate::tests::check;

#[test]
fn a_library_may_be_an_alias_for_another() {
    check(
        "--- a.sld
         (define-library (a) (export x) (import (scheme base)) (begin (define «x0»x 1)))
         --- b.sld
         (define-library (b) (alias-for (a)))
         --- main.scm
         (import (scheme base) (b)) «x1»x «!unbound-identifier»y",
    );
}
