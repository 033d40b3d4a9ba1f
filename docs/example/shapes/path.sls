#!r6rs
(library (shapes path)
  (export legs)
  (import (rnrs)
          (only (shapes point) distance))

  ;; Binds each two neighbours of a list in turn, and collects the values of the body.
  (define-syntax for-neighbours
    (syntax-rules ()
      [(_ (left right items) body ...)
       (let loop ([rest items])
         (if (or (null? rest) (null? (cdr rest)))
             '()
             (cons (let ([left (car rest)] [right (cadr rest)]) body ...)
                   (loop (cdr rest)))))]))

  ;; The distance from each point to the next.
  (define (legs points)
    (for-neighbours (here there points)
      (distance here there))))
