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

#[test]
fn the_parts_of_a_g_expression_resolve_without_guix() {
    check(
        "--- a.scm\n(use-modules (guix gexp)) (define «a0»tool 1) #~(system* #$«a1»tool #+«a2»tool #$@(list «a3»tool))",
    );
    check("--- a.scm\n(define tool 1) '#$«none»tool #$«none»tool");
}

#[test]
fn each_prefix_of_a_g_expression_is_a_keyword() {
    check(
        "--- a.scm
         (define-module (a))
         (define-syntax gexp
           (syntax-rules (ungexp ungexp-splicing) ((_ (f (ungexp x) (ungexp-splicing y))) (list x y))))
         (define «a0»tool 1)
         #~(«none»tool #$«a1»tool #$@«a2»tool)",
    );
}
