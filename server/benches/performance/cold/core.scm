(define-syntax define-constructor
  (syntax-rules ()
    ((_ keyword field ...)
     (define-syntax keyword (lambda (form) (construct form #'vector #'self #'(field ...)))))))

(define-syntax digest decode)
(define-syntax staged stage)

(define-constructor origin
  (method #f #f) (uri #f #f) (hash #f #f) (file-name #f #f) (patches '() #t) (snippet #f #f) (modules '() #f))

(define-constructor package
  (name #f #f) (version #f #f) (source #f #f) (builder #f #f) (arguments '() #t) (inputs '() #t)
  (propagated-inputs '() #t) (native-inputs '() #t) (outputs '("out") #f) (search-paths '() #f) (replacement #f #t)
  (synopsis #f #f) (description #f #f) (license #f #f) (home-page #f #f) (systems '() #f) (properties '() #f))
