;;; Prints one line per export of (chibi): name, kind, arity, library.

(import (chibi) (chibi ast) (only (meta) find-module module-env))

(define env (module-env (find-module '(chibi))))

(define (value-of name) (cdr (env-cell env name)))

(define core-form-type (type-of (value-of 'if)))

(define (kind value)
  (cond ((procedure? value) "procedure")
        ((or (macro? value) (eq? (type-of value) core-form-type)) "syntax")
        (else "variable")))

;; Optional arguments arrive in a rest list, so they set no upper bound. Opcodes count theirs
;; in several ways and are left unknown.
(define (arity value)
  (if (and (procedure? value) (not (opcode? value)))
      (string-append (number->string (procedure-arity value))
                     (if (procedure-variadic? value) "+" ""))
      "-"))

(for-each (lambda (name)
            (let ((value (value-of name)))
              (for-each display
                        (list (symbol->string name) "\t" (kind value) "\t" (arity value) "\tchibi\n"))))
          (env-exports env))
