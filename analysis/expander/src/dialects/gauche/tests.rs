use crate::tests::check;

#[test]
fn its_macros_bind() {
    check(
        "--- a.scm
         (define-module a (use gauche.net :prefix net:) (export «f1»f))
         (select-module a)
         (define («f0»f :optional («a0»a 1) :key ((:size «n0»n) 2)) (let1 «b0»b «a1»a ($ list «b1»b $ - «n1»n)))
         (map (^y y) (dolist («i0»i '()) (inc! «i1»i)))
         (define-class «c0»<c> () ((s :init-keyword :s :accessor «s0»s-of)))
         (define-method show ((«o0»o «c1»<c>)) («s1»s-of «o1»o))
         (define-record-type point #t #t x (y))
         (define-record-type (pixel point) #t #t color)
         (list (make-pixel 1 2 3) (point-y-set! 1 2) «!arity-mismatch»(point-x) «!arity-mismatch»(make-point 1))",
    );
}

#[test]
fn an_interpolated_string_holds_code() {
    check(
        r#"--- a.scm
           (use gauche.net)
           (define (f «a0»a) #"«none»a é ~«a1»a ~|«a2»a|. ~~«none»a ~(list \")\" «a3»a)")"#,
    );
}
