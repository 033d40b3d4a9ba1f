;; The prelude of judge.scm for Chez Scheme.

(define emit
  (let ([port (open-file-output-port "verdicts" (file-options no-fail) 'line (native-transcoder))])
    (lambda (datum) (write datum port) (newline port))))

(define (attempt thunk returned)
  (let ([values (call/cc
                  (lambda (fail)
                    (parameterize ([current-input-port (open-input-string "1 a")]
                                   [current-output-port (open-output-string)])
                      (with-exception-handler (lambda (condition) (fail #f))
                        (lambda () (call-with-values thunk list))))))])
    (when values (returned values))))

;; A parameter object that sets itself back at once.
(define (restoring parameter)
  (case-lambda
    [() (parameter)]
    [(value) (let ([old (parameter)]) (parameter value) (parameter old))]))

(define-record-type plain (fields (mutable field)))

(define kinds
  `((,(lambda (x) (and (integer? x) (exact? x))) . exact-integer) (,ratnum? . ratio)
    (,(lambda (x) (and (flonum? x) (integer? x))) . whole-flonum) (,flonum? . other-flonum) (,number? . nonreal)
    (,not . #f) (,boolean? . #t) (,char? . char) (,string? . string) (,symbol? . symbol) (,null? . null)
    (,vector? . vector) (,bytevector? . bytevector) (,procedure? . procedure) (,eof-object? . eof)
    (,(lambda (x) (eq? x (void))) . void) (,(lambda (x) (and (input-port? x) (output-port? x))) . two-way-port)
    (,input-port? . input-only) (,output-port? . output-only) (,hashtable? . hashtable) (,enum-set? . enum-set)
    (,environment? . environment) (,condition? . condition) (,record-type-descriptor? . record-type)
    (,record-constructor-descriptor? . constructor-descriptor) (,box? . box) (,fxvector? . fxvector) (,time? . time)
    (,date? . date) (,thread? . thread) (,mutex? . mutex) (,thread-condition? . thread-condition)
    (,sstats? . statistics) (,annotation? . annotation) (,source-object? . source-object)
    (,source-file-descriptor? . source-file) (,transcoder? . transcoder)
    (,(lambda (x) (record? x (#%$record-type-descriptor (utf-8-codec)))) . codec)
    (,(lambda (x) (and (record? x) (not (identifier? x)))) . record) (,(lambda (x) #t) . other)))

(define (kind-of value) (cdr (find (lambda (kind) ((car kind) value)) kinds)))

(define-syntax thunks (syntax-rules () [(_ e ...) (vector (lambda () e) ...)]))

(define samples
  (let* ([file (source-file-descriptor "file" 0)] [place (make-source-object file 0 1)])
    (thunks 0 1 8 -3 1/2 2.0 1.5 1+2i 1.0+2.0i #t #f #\a (string) (string #\a #\b) 'big 'time-duration '()
            (list 1 2) (list #\a) (list 'a) (cons 1 2) (list (cons 1 2)) (vector) (vector 1 2) (make-bytevector 16 0)
            (lambda arguments 1) (lambda arguments #f) (eof-object) (void)
            (open-input-string "1 a") (open-bytevector-input-port #vu8(1 2)) (open-output-string)
            (let-values ([(port get) (open-bytevector-output-port)]) port)
            (make-eq-hashtable) (make-hashtable symbol-hash eq?) (file-options no-fail) (copy-environment (environment))
            (condition (make-who-condition 'a) (make-message-condition "a") (make-irritants-condition '()))
            (record-type-descriptor plain) (record-constructor-descriptor plain) (make-plain 1) (box 1) (fxvector 1 2)
            (make-time 'time-duration 1 0) (current-time) (current-date) (statistics) (native-transcoder) (utf-8-codec)
            file place (make-annotation 1 place 1) #'name)))
