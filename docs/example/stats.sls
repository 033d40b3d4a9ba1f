#!r6rs
(library (stats)
  (export sum mean)
  (import (rnrs))

  (define (sum samples)
    (fold-left + 0 samples))

  ;; The average of a list that is not empty.
  (define (mean samples)
    (/ (sum samples) (length samples))))
