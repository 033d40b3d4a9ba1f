#!r6rs
(import (rnrs)
        (shapes path)
        (shapes point)
        (prefix (stats) stats:))

(define walk
  (legs (list (make-point 0 0) (make-point 3 4) (make-point 3 11))))

(for-each display (list "total " (stats:sum walk) ", mean " (stats:mean walk) "\n"))
