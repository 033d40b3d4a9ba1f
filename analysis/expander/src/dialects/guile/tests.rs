use crate::tests::check;

#[test]
fn guile_modules_link() {
    check(
        "--- a.scm
         (define-module (a) #:use-module (ice-9 match) #:export («f1»f))
         (define* («f0»f x #:optional («y0»y 1) #:key z) (match x ((p . q) «y1»y)))
         (define-public («g0»g) 1)
         --- b.scm
         (use-modules ((a) #:select ((f . h)) #:prefix a:) (a))
         (list «f2»a:h «g1»g (@ (a) «g2»g) from-elsewhere)",
    );
}
