;;; Prints one line per export of each library on the command line that Chibi Scheme has: name, kind, arity, library.

(import (chibi) (chibi ast) (only (meta) find-module load-module module-exports) (only (scheme eval) environment))

;; Optional arguments arrive in a rest list, so they set no upper bound. Opcodes and parameters are left unknown.
(define (describe value)
  (cond ((or (macro? value) (eq? (type-of value) (type-of (cdr (env-cell (current-environment) 'if))))) "syntax\t-")
        ((not (procedure? value)) "variable\t-")
        ((opcode? value) "procedure\t-")
        (else (string-append "procedure\t"
                             (number->string (procedure-arity value))
                             (if (procedure-variadic? value) "+" "")))))

(for-each
  (lambda (words)
    (let ((library (read (open-input-string (string-append "(" words ")")))))
      (if (find-module library)
          (let ((env (environment library)))
            (for-each (lambda (export)
                        (let* ((name (if (pair? export) (car export) export))
                               (cell (env-cell env name)))
                          (for-each display
                                    (list (symbol->string name) "\t" (describe (and cell (cdr cell)))
                                          "\t" words "\n"))))
                      (module-exports (load-module library)))))))
  (cdr (command-line)))
