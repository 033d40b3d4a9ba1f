;;; Prints one line per name in s7's root environment: name, kind, arity, library.

(for-each
 (lambda (name)
   (when (and (defined? name (rootlet)) (not (keyword? name)))
     (let* ((value (symbol->value name (rootlet)))
            (counts (and (procedure? value) (arity value))))
       (format *stdout* "~A\t~A\t~A\ts7~%"
               (symbol->string name)
               (cond ((or (syntax? value) (macro? value)) "syntax")
                     ((procedure? value) "procedure")
                     (else "variable"))
               (cond ((not counts) "-")
                     ;; s7 writes "any number" as a very large one.
                     ((> (cdr counts) 1000) (format #f "~A+" (car counts)))
                     (else (format #f "~A-~A" (car counts) (cdr counts))))))))
 (symbol-table))

(flush-output-port *stdout*)
(emergency-exit 0) ; Snd replaces `exit` with one that reports failure.
