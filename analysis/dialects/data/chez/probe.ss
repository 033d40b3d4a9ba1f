;;; Prints one line per export of Chez Scheme's built-in libraries and modules:
;;; name, kind, arity, library, and the first library that exports the same binding.

(define modules '(r5rs ieee r5rs-syntax expression-editor))

;; A source is an import specification: a library name, or a module's symbol.
(define libraries
  (let ([first '((rnrs) (chezscheme))])
    (append first (remp (lambda (library) (member library first)) (library-list)))))

(define (label source)
  (if (symbol? source) (format "module ~a" source) (format "~{~a~^ ~}" source)))

(define (module-exports? module name)
  (guard (e [#t #f])
    (expand `(let () (import (only ,module ,name)) #t))
    #t))

;; Modules cannot be enumerated, so every known symbol is tried.
(define (exports source)
  (if (symbol? source)
      (filter (lambda (name) (and (not (gensym? name)) (module-exports? source name))) (oblist))
      (library-exports source)))

(define (same-binding? name a b)
  (interpret `(let ()
                (import (rename (only ,a ,name) (,name in-a)) (rename (only ,b ,name) (,name in-b)))
                (free-identifier=? #'(... in-a) #'(... in-b)))))

(define (value name source)
  (guard (e [(syntax-violation? e) 'keyword])
    (interpret `(let () (import (rename (only ,source ,name) (,name it))) it))))

(define (kind name value)
  (cond
    [(procedure? value) "procedure"]
    [(not (eq? value 'keyword)) "variable"]
    [(memq name (cons* 'scheme '$system modules)) "module"]
    [(char=? (string-ref (symbol->string name) 0) #\&) "record"]
    [else "syntax"]))

(define (arity value)
  (if (procedure? value)
      (let loop ([mask (procedure-arity-mask value)] [count 0] [parts '()])
        (cond
          [(= mask 0) (format "~{~a~^,~}" (reverse parts))]
          [(= mask -1) (loop 0 count (cons (format "~a+" count) parts))]
          [else (loop (ash mask -1) (+ count 1) (if (odd? mask) (cons count parts) parts))]))
      "-"))

(define homes (make-eq-hashtable)) ; name -> the first source of each of its bindings

(define (home! name source)
  (let ([known (hashtable-ref homes name '())])
    (or (find (lambda (home) (same-binding? name home source)) known)
        (begin (hashtable-set! homes name (cons source known)) source))))

(for-each
  (lambda (source)
    (for-each
      (lambda (name)
        (let ([value (value name source)])
          (printf "~a\t~a\t~a\t~a\t~a\n" (symbol->string name) (kind name value) (arity value)
                  (label source) (label (home! name source)))))
      (exports source)))
  (append libraries modules))
