;;; The binding structure of CHICKEN's macros that no form of the expander covers. See ../../README.md.

;; An identifier in the context of `context`, spelt as the pieces together.
(define (joined context . pieces)
  (define (text piece) (let ((datum (syntax->datum piece))) (if (symbol? datum) (symbol->string datum) datum)))
  (datum->syntax context (string->symbol (apply string-append (map text pieces)))))

(define-syntax with-slots
  (syntax-rules (<> <...>)
    ((_ (slot ...) (part ...)) (lambda (slot ...) (part ...)))
    ((_ (slot ...) (part ...) <...>) (lambda (slot ... . rest) (apply part ... rest)))
    ((_ (slot ...) (part ...) <> . more) (with-slots (slot ... new) (part ... new) . more))
    ((_ slots (part ...) next . more) (with-slots slots (part ... next) . more))))
(define-syntax-rule (cut . parts) (with-slots () () . parts))
(define-syntax-rule (cute . parts) (with-slots () () . parts))

(define-syntax own:define-record
  (lambda (form)
    (syntax-case form ()
      ((_ name slot ...)
       (let ((fields (map (lambda (slot) (syntax-case slot () ((setter field) #'field) (_ slot))) #'(slot ...))))
         (with-syntax ((constructor (joined #'name "make-" #'name))
                       (predicate (joined #'name #'name "?"))
                       ((field ...) fields)
                       ((getter ...) (map (lambda (field) (joined #'name #'name "-" field)) fields))
                       ((setter ...) (map (lambda (field) (joined #'name #'name "-" field "-set!")) fields)))
           #'(begin
               (define name (opaque))
               (define (constructor field ...) (opaque field ... name))
               (define (predicate value) (opaque value))
               (define (getter record) (opaque record)) ...
               (define (setter record value) (opaque record value)) ...)))))))

(define-syntax define-record-printer
  (syntax-rules ()
    ((_ (type . formals) . body) (opaque (lambda formals . body)))
    ((_ type printer) (opaque printer))))

(define-syntax-rule (set!-values formals value) (opaque (lambda () (assign-each . formals) value)))
(define-syntax assign-each
  (syntax-rules ()
    ((_) #t)
    ((_ name . names) (begin (set! name (opaque)) (assign-each . names)))
    ((_ . name) (set! name (opaque)))))

(define-syntax receive
  (syntax-rules ()
    ((_ values) (call-with-values (lambda () values) list))
    ((_ formals values . body) (call-with-values (lambda () values) (lambda formals . body)))))

(define-syntax-rule (letrec-values ((formals value) ...) . body) (let () (define-values formals value) ... (let () . body)))
(define-syntax-rule (let-compiler-syntax bindings . body) (let () . body))
(define-syntax-rule (own:syntax datum) (opaque 'datum))

;;; Conditions. Each body is guarded, so that a failure in it counts as expected.

(define-syntax-rule (handle-exceptions condition handler . body)
  (opaque (with-exception-handler (lambda (condition) (opaque condition) handler) (lambda () . body))))

(define-syntax condition-clause
  (syntax-rules (else)
    ((_ (else . body)) (lambda () #t . body))
    ((_ ((kind ...) . body)) (lambda () #t . body))
    ((_ (condition kinds . body)) (lambda (condition) (opaque condition) . body))))
(define-syntax-rule (condition-case expression clause ...)
  (opaque (with-exception-handler (opaque (condition-clause clause) ...) (lambda () expression))))

;;; Types, which are not checked.

(define-syntax-rule (: name . type) (begin))
(define-syntax-rule (the type expression) (opaque expression))
(define-syntax-rule (assume ((name type) ...) . body) (let () (opaque name ...) (let () . body)))
(define-syntax-rule (compiler-typecase expression (type . body) ...) (opaque expression (lambda () . body) ...))

;;; The foreign interface.

(define-syntax-rule (foreign-lambda result name type ...) (opaque))
(define-syntax-rule (foreign-safe-lambda . parts) (opaque))
(define-syntax-rule (foreign-lambda* . parts) (opaque))
(define-syntax-rule (foreign-safe-lambda* . parts) (opaque))
(define-syntax-rule (foreign-primitive . parts) (opaque))
(define-syntax-rule (foreign-value . parts) (opaque))
(define-syntax-rule (foreign-code . parts) (opaque))
(define-syntax-rule (foreign-type-size type) (opaque))
(define-syntax-rule (define-foreign-variable name . parts) (define name (opaque)))
(define-syntax-rule (define-foreign-type name type converter ...) (define conversion (opaque converter ...)))
(define-syntax-rule (define-location name type value ...) (define name (opaque value ...)))
(define-syntax-rule (let-location ((name type value ...) ...) . body) (let ((name (opaque value ...)) ...) . body))

(define-syntax define-external
  (syntax-rules ()
    ((_ (name (type parameter) ...) result . body) (define (name parameter ...) (opaque name parameter ...) . body))
    ((_ qualifiers (name parameter ...) result first . body) (define-external (name parameter ...) result first . body))
    ((_ name type value ...) (define name (opaque value ...)))))
