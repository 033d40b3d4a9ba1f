#!r6rs
(library (shapes point)
  (export make-point point-x point-y distance)
  (import (rnrs))

  (define-record-type point
    (fields x y))

  ;; The length of the straight line between two points.
  (define (distance from to)
    (let ([across (- (point-x to) (point-x from))]
          [up (- (point-y to) (point-y from))])
      (sqrt (+ (* across across) (* up up))))))
