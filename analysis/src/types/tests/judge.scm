;; Calls built-ins with sample arguments, and writes each call that returns. It runs on Chez Scheme and on s7, after
;; a prelude that defines `emit`, `attempt`, `kind-of` and `samples`.

;; The outer layers of a value: (pair CAR CDR), (vector ITEM ...) or the name of its kind.
(define (describe value depth)
  (cond ((and (= depth 0) (or (pair? value) (vector? value))) 'deep)
        ((pair? value) (list 'pair (describe (car value) (- depth 1)) (describe (cdr value) (- depth 1))))
        ((eq? (kind-of value) 'vector)
         (cons 'vector (map (lambda (item) (describe item (- depth 1))) (vector->list value))))
        (else (kind-of value))))

(define (describe-all values)
  (if (= (length values) 1)
      (describe (car values) 5)
      (cons 'values (map (lambda (value) (describe value 4)) values))))

(define (sample index) ((vector-ref samples index)))

(define (describe-samples)
  (do ((index 0 (+ index 1))) ((= index (vector-length samples)))
    (emit (describe (sample index) 5))))

(define (try id procedure indexes)
  (attempt (lambda () (apply procedure (map sample indexes)))
           (lambda (values) (emit (list id indexes (describe-all values))))))

;; Tries `base`, a list of samples' indexes, with every sample in each place.
(define (vary id procedure base)
  (if (null? base) (try id procedure base))
  (let next ((before '()) (after base))
    (if (pair? after)
        (begin
          (do ((index 0 (+ index 1))) ((= index (vector-length samples)))
            (try id procedure (append (reverse before) (cons index (cdr after)))))
          (next (cons (car after) before) (cdr after))))))
