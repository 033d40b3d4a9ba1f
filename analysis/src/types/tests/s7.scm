;; The prelude of judge.scm for s7.

(define verdicts (open-output-file "verdicts"))

(define (emit datum) (write datum verdicts) (newline verdicts) (flush-output-port verdicts))

(define (attempt thunk returned)
  (let ((values (catch #t
                  (lambda ()
                    (let-temporarily (((current-output-port) (open-output-string))
                                      ((current-input-port) (open-input-string "1 a")))
                      (list (thunk))))
                  (lambda error #f))))
    (if values (returned values))))

(define (restoring parameter) parameter)

(define kinds
  (list (cons integer? 'exact-integer) (cons rational? 'ratio)
        (cons (lambda (x) (and (real? x) (not (nan? x)) (not (infinite? x)) (= x (round x)))) 'whole-flonum)
        (cons real? 'other-flonum) (cons number? 'nonreal) (cons not #f) (cons boolean? #t) (cons char? 'char)
        (cons string? 'string) (cons symbol? 'symbol) (cons null? 'null) (cons byte-vector? 'bytevector)
        (cons vector? 'vector) (cons procedure? 'procedure) (cons eof-object? 'eof) (cons unspecified? 'void)
        (cons input-port? 'input-only) (cons output-port? 'output-only) (cons hash-table? 'hashtable)
        (cons let? 'environment) (cons iterator? 'iterator) (cons (lambda (x) #t) 'other)))

(define (kind-of value)
  (let next ((kinds kinds))
    (if ((caar kinds) value) (cdar kinds) (next (cdr kinds)))))

(define samples
  (apply vector
         (map (lambda (code) (lambda () (eval code)))
              '(0 1 8 -3 1/2 2.0 1.5 1+2i #t #f #\a (string) (string #\a #\b) 'name () (list 1 2) (list #\a) (cons 1 2)
                (list (cons 1 2)) (vector) (vector 1 2) (float-vector 1.5) (int-vector 1) (byte-vector 1 2)
                (lambda arguments 1) (lambda arguments #f) #<eof> (open-input-string "1 a") (open-output-string)
                (hash-table 1 2) (inlet 'name 1) (make-iterator (list 1)) (random-state 1)))))
