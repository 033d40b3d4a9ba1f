;;; The binding structure of the macros in Guile's modules that no form of the expander covers. See ../../README.md.

(use-modules ((ice-9 optargs) #:select (defmacro*)) (srfi srfi-11))

(define (spelling form) (and (identifier? form) (syntax->datum form)))
(define (temporary) (car (generate-temporaries '(value))))
(define (among? name names) (and (pair? names) (or (bound-identifier=? name (car names)) (among? name (cdr names)))))
(define (ellipsis? form) (memq (spelling form) '(... ___)))

;; A body whose value, and the time at which it runs, are not known.
(define-syntax-rule (opaque-body . body) (opaque (lambda () . body)))

;;; (ice-9 match). Transformers use it, so its expansion also runs.

;; The code that matches the expression `value` against a pattern. `bound` lists the variables so far, `succeed` gives
;; the code that follows from a longer such list, and `fail` is the code for a mismatch.
(define (match-pattern pattern value bound succeed fail)
  (define (provided test) #`(if #,test #,(succeed bound) #,fail))
  (cond ((eq? (spelling pattern) '_) (succeed bound))
        ((and (identifier? pattern) (among? pattern bound)) (provided #`(equal? #,value #,pattern)))
        ((identifier? pattern) #`(let ((#,pattern #,value)) #,(succeed (cons pattern bound))))
        (else
         (syntax-case pattern (quote quasiquote)
           (() (provided #`(null? #,value)))
           ((quote datum) (provided #`(equal? #,value 'datum)))
           ((quasiquote template) (match-pattern (template->pattern #'template) value bound succeed fail))
           ((_ . _) (with-name value (lambda (name) (match-list pattern name bound succeed fail))))
           (#(item ...)
            (with-name value
              (lambda (name)
                #`(if (vector? #,name) #,(match-pattern #'(item ...) #`(vector->list #,name) bound succeed fail) #,fail))))
           (_ (provided #`(equal? #,value '#,pattern)))))))

(define (with-name value use)
  (if (identifier? value) (use value) (let ((name (temporary))) #`(let ((#,name #,value)) #,(use name)))))

(define (match-list pattern value bound succeed fail)
  (define (each patterns value-at)
    (let next ((patterns patterns) (index 0) (bound bound))
      (if (null? patterns)
          (succeed bound)
          (match-pattern (car patterns) (value-at index) bound
                         (lambda (bound) (next (cdr patterns) (+ index 1) bound)) fail))))
  (syntax-case pattern (and or not ? = $ get! set!)
    ((and part ...) (each #'(part ...) (lambda (_) value)))
    ((? test part ...) #`(if (test #,value) #,(each #'(part ...) (lambda (_) value)) #,fail))
    ((= select part) (with-name #`(select #,value) (lambda (name) (match-pattern #'part name bound succeed fail))))
    ((not part) #`(if #,(match-pattern #'part value bound (lambda (_) #t) #f) #,fail #,(succeed bound)))
    ((or part ...) (match-alternatives #'(part ...) value bound succeed fail))
    (($ type part ...)
     #`(if (and (struct? #,value) (eq? (struct-vtable #,value) type))
           #,(each #'(part ...) (lambda (index) #`(struct-ref #,value #,index)))
           #,fail))
    ((get! name) (each #'(name) (lambda (_) #'(opaque))))
    ((set! name) (each #'(name) (lambda (_) #'(opaque))))
    ((part mark . rest) (ellipsis? #'mark) (match-repetition #'part #'rest value bound succeed fail))
    ((part mark) (eq? (spelling #'mark) '..1)
     #`(if (pair? #,value) #,(match-repetition #'part #'() value bound succeed fail) #,fail))
    ((path mark part) (eq? (spelling #'mark) '***) (each #'(path part) (lambda (_) #`(opaque #,value))))
    ((first . rest)
     #`(if (pair? #,value)
           #,(each (list #'first #'rest) (lambda (index) (if (= index 0) #`(car #,value) #`(cdr #,value))))
           #,fail))))

;; Calls `use` with one expression for each pattern, and with the variables that any of them binds. An expression gives
;; #f for a mismatch, and otherwise an association list from those variables' positions to their values.
(define (with-submatches patterns value bound use)
  (define variables '())
  (define (position name)
    (let search ((rest variables) (index 0))
      (cond ((null? rest) (set! variables (append variables (list name))) index)
            ((bound-identifier=? name (car rest)) index)
            (else (search (cdr rest) (+ index 1))))))
  (define (entries names)
    (if (eq? names bound) #''() #`(cons (cons #,(position (car names)) #,(car names)) #,(entries (cdr names)))))
  (let ((tests (map (lambda (pattern) (match-pattern pattern value bound entries #f)) patterns)))
    (use tests variables)))

(define (bind-submatches variables value-at bound succeed)
  #`(let #,(let next ((rest variables) (index 0))
             (if (null? rest) '() (cons #`(#,(car rest) #,(value-at index)) (next (cdr rest) (+ index 1)))))
      #,(succeed (append variables bound))))

(define (submatch index entries) (let ((entry (assv index entries))) (and entry (cdr entry))))
(define (submatches index rows) (reverse (map (lambda (entries) (submatch index entries)) rows)))
(define (longer-than? count items) (and (pair? items) (or (= count 0) (longer-than? (- count 1) (cdr items)))))

(define (match-alternatives patterns value bound succeed fail)
  (with-submatches patterns value bound
    (lambda (tests variables)
      (with-name #`(or #,@tests)
        (lambda (found)
          #`(if #,found #,(bind-submatches variables (lambda (index) #`(submatch #,index #,found)) bound succeed) #,fail))))))

(define (match-repetition pattern rest value bound succeed fail)
  (with-syntax (((again items rows row) (generate-temporaries '(again items rows row)))
                (kept (let count ((rest rest)) (syntax-case rest () ((_ . more) (+ 1 (count #'more))) (_ 0)))))
    (with-submatches (list pattern) #'(car items) bound
      (lambda (tests variables)
        #`(let again ((items #,value) (rows '()))
            (if (longer-than? kept items)
                (let ((row #,(car tests))) (if row (again (cdr items) (cons row rows)) #,fail))
                #,(bind-submatches variables (lambda (index) #`(submatches #,index rows)) bound
                                   (lambda (bound) (match-pattern rest #'items bound succeed fail)))))))))

(define (template->pattern template)
  (syntax-case template (unquote unquote-splicing)
    ((unquote pattern) #'pattern)
    (((unquote-splicing pattern) . rest) (cons* #'pattern #'___ (template->pattern #'rest)))
    ((first . rest) (cons (template->pattern #'first) (template->pattern #'rest)))
    (#(item ...) (list->vector (map template->pattern #'(item ...))))
    (() #'())
    (datum #''datum)))

(define-syntax match
  (lambda (form)
    (define (try clauses)
      (define (clause pattern next body others)
        #`(let ((#,next (lambda () #,(try others))))
            #,(match-pattern pattern #'subject '() (lambda (_) #`(let () #,@(if (null? body) '(#f) body))) #`(#,next))))
      (syntax-case clauses (=>)
        (() #'(throw 'match-error subject))
        (((pattern (=> next) body ...) . others) (clause #'pattern #'next #'(body ...) #'others))
        (((pattern body ...) . others) (clause #'pattern #'next #'(body ...) #'others))))
    (syntax-case form ()
      ((_ value . clauses) #`(let ((subject value)) #,(try #'clauses))))))

(define-syntax-rule (match-lambda clause ...) (lambda (argument) (match argument clause ...)))
(define-syntax-rule (match-lambda* clause ...) (lambda arguments (match arguments clause ...)))

(define-syntax match-let
  (syntax-rules ()
    ((_ ((pattern value) ...) . body) (match (vector value ...) (#((and pattern) ...) . body)))
    ((_ name ((pattern value) ...) . body)
     ((letrec ((name (match-lambda* (((and pattern) ...) . body)))) name) value ...))))

(define-syntax match-let*
  (syntax-rules ()
    ((_ () . body) (let () . body))
    ((_ ((pattern value) . rest) . body) (match value (pattern (match-let* rest . body))))))

(define-syntax-rule (match-letrec ((pattern value) ...) . body)
  (match (opaque) (#((and pattern) ...) (opaque value ...) (let () . body))))

;;; Patterns whose variables are unquoted: (sxml match) and (system base pmatch)

;; The code `inner`, where the variables of a pattern are bound. In `attributes`, `(name (,variable default))` may stand.
(define (within-unquoted pattern attributes inner)
  (define (binding names) #`(opaque (lambda #,names #,inner)))
  (syntax-case pattern (unquote -> @)
    ((unquote name) (identifier? #'name) (binding #'(name)))
    ((unquote (operator -> name ...)) #`(opaque operator #,(binding #'(name ...))))
    ((unquote (name ...)) (binding #'(name ...)))
    ((@ . rest) (within-unquoted #'rest #t inner))
    (((name (variable default)) . rest) (and attributes (not (identifier? #'variable)))
     #`(opaque default #,(within-unquoted #'(variable . rest) #t inner)))
    ((first . rest) (within-unquoted #'first #f (within-unquoted #'rest attributes inner)))
    (_ inner)))

(define-syntax sxml-match
  (lambda (form)
    (define (clause form)
      (syntax-case form ()
        ((pattern (mark test ...) . body) (eq? (spelling #'mark) 'guard)
         (within-unquoted #'pattern #f #'(opaque test ... (opaque-body . body))))
        ((pattern . body) (within-unquoted #'pattern #f #'(opaque-body . body)))))
    (syntax-case form ()
      ((_ value each ...) #`(opaque value #,@(map clause #'(each ...)))))))

(define-syntax-rule (sxml-match-let ((pattern value) ...) . body)
  (sxml-match (list value ...) ((pattern ...) . body)))

(define-syntax sxml-match-let*
  (syntax-rules ()
    ((_ () . body) (let () . body))
    ((_ ((pattern value) . rest) . body) (sxml-match value (pattern (sxml-match-let* rest . body))))))

(define-syntax-rule (pmatch value clause ...) (sxml-match value clause ...))

;;; SRFI 9's functional setters, 26, 35 and 71

(define-syntax-rule (set-field record (getter ...) value) (opaque record getter ... value))
(define-syntax-rule (set-fields record ((getter ...) value) ...) (opaque record getter ... ... value ...))

;; Calls `use` with the parameters of a `cut`, the call that it makes, and the bindings of the parts that `cute` computes.
(define (with-slots parts is-eager use)
  (let next ((parts parts) (slots '()) (call '()) (bindings '()))
    (syntax-case parts (<> <...>)
      (() (use (reverse slots) (reverse call) bindings))
      ((<...>) (use (append (reverse slots) #'rest) #`(apply #,@(reverse call) rest) bindings))
      ((<> . more) (let ((name (temporary))) (next #'more (cons name slots) (cons name call) bindings)))
      ((part . more) is-eager
       (let ((name (temporary))) (next #'more slots (cons name call) (cons #`(#,name part) bindings))))
      ((part . more) (next #'more slots (cons #'part call) bindings)))))

(define-syntax cut
  (lambda (form)
    (syntax-case form ()
      ((_ first . parts) (with-slots #'(first . parts) #f (lambda (slots call _) #`(lambda #,slots #,call)))))))

(define-syntax cute
  (lambda (form)
    (syntax-case form ()
      ((_ first . parts)
       (with-slots #'(first . parts) #t (lambda (slots call bindings) #`(let #,bindings (lambda #,slots #,call))))))))

(define-syntax-rule (define-condition-type name parent predicate (field accessor) ...)
  (begin
    (define name (opaque parent 'field ...))
    (define (predicate object) (opaque name object))
    (define (accessor condition) (opaque name condition))
    ...))

(define-syntax-rule (condition (type (field value) ...) ...) (opaque (opaque type (opaque 'field value) ...) ...))

;; A binding of SRFI 71, such as `(a b value)` or `((values a . b) value)`, as formals and a value.
(define (values-binding binding)
  (syntax-case binding (values)
    (((values . formals) value ...) #'(formals (opaque value ...)))
    ((name ... value) #'((name ...) value))))

(define-syntax own:let
  (lambda (form)
    (syntax-case form ()
      ((_ ((name value) ...) . body) (and-map identifier? #'(name ...)) #'(let ((name value) ...) . body))
      ((_ (binding ...) . body) #`(let-values #,(map values-binding #'(binding ...)) . body))
      ((_ loop ((name value) ...) . body) (and-map identifier? #'(name ...)) #'(let loop ((name value) ...) . body))
      ((_ loop (binding ...) . body)
       (with-syntax ((((formals value) ...) (map values-binding #'(binding ...))))
         #'(opaque (lambda () value) ... (lambda (loop) (let-values ((formals (opaque)) ...) . body))))))))

(define-syntax own:let*
  (syntax-rules ()
    ((_ () . body) (let () . body))
    ((_ (first . rest) . body) (own:let (first) (own:let* rest . body)))))

(define-syntax own:letrec
  (lambda (form)
    (syntax-case form ()
      ((_ ((name value) ...) . body) (and-map identifier? #'(name ...)) #'(letrec ((name value) ...) . body))
      ((_ (binding ...) . body)
       (with-syntax ((((formals value) ...) (map values-binding #'(binding ...))))
         #'(let () (define-values formals value) ... (let () . body)))))))

(define-syntax-rule (values->list values) (call-with-values (lambda () values) list))
(define-syntax-rule (values->vector values) (call-with-values (lambda () values) vector))

;;; SRFI 41

(define-syntax-rule (stream-lambda formals . body) (lambda formals (opaque-body . body)))
(define-syntax-rule (define-stream (name . formals) . body) (define (name . formals) (opaque-body . body)))
(define-syntax-rule (stream-let name bindings . body) (let name bindings (opaque-body . body)))

(define-syntax stream-match
  (lambda (form)
    (define (names pattern)
      (syntax-case pattern ()
        ((first . rest) (append (names #'first) (names #'rest)))
        (_ (if (memq (spelling pattern) '(#f _)) '() (list pattern)))))
    (syntax-case form ()
      ((_ stream (pattern expression ...) ...)
       (with-syntax (((formals ...) (map names #'(pattern ...))))
         #'(opaque stream (lambda formals (opaque expression ...)) ...))))))

(define-syntax stream-of
  (syntax-rules (in is)
    ((_ result) (opaque result))
    ((_ result (name in stream) . rest) (opaque stream (lambda (name) (stream-of result . rest))))
    ((_ result (name is value) . rest) (opaque value (lambda (name) (stream-of result . rest))))
    ((_ result test . rest) (opaque test (stream-of result . rest)))))

;;; SRFI 42

;; The code `inner`, in the scope of some qualifiers. Any generator that is not listed binds its first operand.
(define-syntax qualified
  (syntax-rules (nested if not and or begin index let :do :parallel :while :until)
    ((_ () inner) inner)
    ((_ ((nested qualifier ...) . rest) inner) (qualified (qualifier ... . rest) inner))
    ((_ ((if test) . rest) inner) (opaque test (qualified rest inner)))
    ((_ ((not test) . rest) inner) (opaque test (qualified rest inner)))
    ((_ ((and test ...) . rest) inner) (opaque test ... (qualified rest inner)))
    ((_ ((or test ...) . rest) inner) (opaque test ... (qualified rest inner)))
    ((_ ((begin . commands) . rest) inner) (opaque (opaque-body . commands) (qualified rest inner)))
    ((_ ((:while generator test) . rest) inner) (qualified (generator (if test) . rest) inner))
    ((_ ((:until generator test) . rest) inner) (qualified (generator (if test) . rest) inner))
    ((_ ((:parallel generator ...) . rest) inner) (qualified (generator ... . rest) inner))
    ((_ ((:do bindings test steps) . rest) inner) (qualified ((:do (let ()) bindings test (let ()) #t steps) . rest) inner))
    ((_ ((:do (let outer before ...) ((name start) ...) test (let local command ...) go-on (step ...)) . rest) inner)
     (let outer
       before ...
       (opaque start ... (lambda (name ...) (opaque test (let local command ... (opaque go-on step ... (qualified rest inner))))))))
    ((_ ((generator name (index counter) operand ...) . rest) inner)
     (opaque (mention generator) operand ... (lambda (name counter) (qualified rest inner))))
    ((_ ((generator name operand ...) . rest) inner)
     (opaque (mention generator) operand ... (lambda (name) (qualified rest inner))))))

;; Comparing a keyword makes it a reference.
(define-syntax mention
  (lambda (form) (syntax-case form () ((_ keyword) (free-identifier=? #'keyword #'keyword)))))

(define-syntax-rule (list-ec qualifier ... result) (opaque (qualified (qualifier ...) (opaque-body result))))
(define-syntax-rule (define-like-list-ec name ...) (begin (define-syntax-rule (name . operands) (list-ec . operands)) ...))
(define-like-list-ec do-ec append-ec string-ec string-append-ec vector-ec sum-ec product-ec min-ec max-ec any?-ec every?-ec)
(define-syntax-rule (vector-of-length-ec size . operands) (opaque size (list-ec . operands)))
(define-syntax-rule (first-ec default . operands) (opaque default (list-ec . operands)))
(define-syntax-rule (last-ec default . operands) (opaque default (list-ec . operands)))
(define-syntax-rule (fold-ec start operand ... combine) (opaque start combine (list-ec operand ...)))
(define-syntax-rule (fold3-ec start operand ... first combine) (opaque start first combine (list-ec operand ...)))
(define-syntax-rule (:generator-proc (generator operand ...)) (opaque (mention generator) operand ...))

;;; SRFI 64, 67 and 197

(define-syntax-rule (test-error operand ... failing) (opaque operand ... (catch #t (lambda () failing) (lambda _ #t))))

(define-syntax-rule (test-group name form ...) (opaque name (opaque-body form ... #f)))
(define-syntax-rule (test-group-with-cleanup name . body) (test-group name . body))
(define-syntax-rule (test-with-runner runner . body) (test-group runner . body))
(define-syntax-rule (define-test name . body) (test-group name . body))

(define-syntax select-compare
  (syntax-rules (else)
    ((_ a b) (opaque a b))
    ((_ a b (else result ...)) (opaque a b result ...))
    ((_ a b (test result ...) . rest) (opaque test result ... (select-compare a b . rest)))))

(define-syntax cond-compare
  (syntax-rules (else)
    ((_) 0)
    ((_ (else result ...)) (opaque result ...))
    ((_ ((test ...) result ...) . rest) (opaque test ... result ... (cond-compare . rest)))))

;; The steps of a pipeline, without their placeholders. Identifiers before the first step name other placeholders.
(define-syntax chain-lambda
  (lambda (form)
    (define (steps forms marks)
      (syntax-case forms ()
        (() '())
        ((mark . rest) (identifier? #'mark) (steps #'rest (cons (spelling #'mark) marks)))
        (((part ...) . rest)
         (cons (map (lambda (part) (if (memq (spelling part) marks) #'(opaque) part))
                    (filter (lambda (part) (not (ellipsis? part))) #'(part ...)))
               (steps #'rest marks)))))
    (syntax-case form ()
      ((_ . operands) (with-syntax ((((part ...) ...) (steps #'operands '(_)))) #'(opaque (opaque part ...) ...))))))

(define-syntax-rule (chain value . steps) (opaque value (chain-lambda . steps)))
(define-syntax-rule (chain-and value . steps) (chain value . steps))

;;; SRFI 78, 115 and 166, for the table `srfi`

(define-syntax check
  (syntax-rules ()
    ((_ actual (arrow same?) expected) (opaque (mention arrow) actual same? expected))
    ((_ actual arrow expected) (opaque (mention arrow) actual expected))))

(define-syntax check-ec
  (lambda (form)
    (define (arrow? form) (syntax-case form () ((first _) (arrow? #'first)) (_ (eq? (spelling form) '=>))))
    (syntax-case form ()
      ((_ qualifier ... actual arrow expected) (arrow? #'arrow) #'(list-ec qualifier ... (check actual arrow expected)))
      ((_ qualifier ... actual arrow expected (argument ...))
       #'(list-ec qualifier ... (opaque (check actual arrow expected) argument ...))))))

(define-syntax-rule (rx part ...) (opaque `(part ...)))

;; A state variable is a binding in SRFI 166, and only a symbol in SRFI 159.
(define-syntax fn
  (syntax-rules ()
    ((_ () . body) (opaque-body . body))
    ((_ ((name state) . rest) . body) (opaque (mention state) (lambda (name) (fn rest . body))))
    ((_ (name . rest) . body) (fn ((name name) . rest) . body))))

(define-syntax-rule (with! (state value) ...) (opaque (mention state) ... value ...))
(define-syntax-rule (with (setting ...) formatter ...) (opaque (with! setting ...) formatter ...))

;;; (ice-9 optargs), (ice-9 control), (ice-9 threads) and (ice-9 expect)

;; The entries of a list such as `(a (b 1) . rest)`, as the bindings of a `let`.
(define (optional-bindings entries)
  (syntax-case entries ()
    (() '())
    (((name default) . rest) (cons #'(name (opaque default)) (optional-bindings #'rest)))
    ((name . rest) (cons #'(name (opaque)) (optional-bindings #'rest)))
    (name (list #'(name (opaque))))))

(define-syntax optional
  (lambda (form)
    (syntax-case form ()
      ((_ binder (operand ...) entries . body)
       #`(begin (opaque operand ...) (binder #,(optional-bindings #'entries) . body))))))

(define-syntax-rule (let-optional arguments . rest) (optional let (arguments) . rest))
(define-syntax-rule (let-optional* arguments . rest) (optional let* (arguments) . rest))
(define-syntax-rule (let-keywords arguments others . rest) (optional let (arguments others) . rest))
(define-syntax-rule (let-keywords* arguments others . rest) (optional let* (arguments others) . rest))
(define-syntax-rule (defmacro*-public name . rest) (begin (defmacro* name . rest) (export name)))

(define-syntax-rule (let/ec escape . body) (call/cc (lambda (escape) . body)))
(define-syntax-rule (let-escape-continuation escape . body) (let/ec escape . body))
(define-syntax-rule (reset . body) (opaque-body . body))
(define-syntax-rule (shift continuation . body) (opaque (lambda (continuation) . body)))

(define-syntax-rule (begin-thread . body) (opaque-body . body))
(define-syntax-rule (future . body) (opaque-body . body))
(define-syntax-rule (monitor . body) (let () . body))
(define-syntax-rule (with-mutex mutex . body) (begin (opaque mutex) (let () . body)))

(define-syntax-rule (expect clause ...) (opaque (cond clause ...)))
(define-syntax-rule (expect-strings clause ...) (expect clause ...))

;;; (ice-9 peg)

;; An expression with the nonterminals that a pattern names.
(define-syntax nonterminals
  (lambda (form)
    (syntax-case form ()
      ((_ (operator part ...)) #'(opaque (nonterminals part) ...))
      ((_ atom) (and (not (memq (spelling #'atom) '(#f peg-any))) #'atom)))))

(define-syntax-rule (define-peg-pattern name keeps pattern) (define (name text end start) (nonterminals pattern)))
(define-syntax-rule (search-for-pattern pattern text) (opaque (nonterminals pattern) text))

;; Each word before an arrow is the name of a rule.
(define-syntax define-peg-string-patterns
  (lambda (form)
    (define (names text)
      (let next ((rest (string->list text)) (word '()) (has-ended #f) (found '()))
        (cond ((null? rest) found)
              ((char-whitespace? (car rest)) (next (cdr rest) word #t found))
              ((or (char-alphabetic? (car rest)) (char-numeric? (car rest)) (memv (car rest) '(#\- #\_)))
               (next (cdr rest) (cons (car rest) (if has-ended '() word)) #f found))
              ((and (char=? (car rest) #\<) (pair? word))
               (let ((name (string->symbol (list->string (reverse word)))))
                 (next (cdr rest) '() #t (if (memq name found) found (cons name found)))))
              (else (next (cdr rest) '() #t found)))))
    (syntax-case form ()
      ((keyword grammar)
       (with-syntax (((name ...) (map (lambda (name) (datum->syntax #'keyword name)) (names (syntax->datum #'grammar)))))
         #'(begin (define (name text end start) (opaque)) ...))))))

;;; Other definers

(define-syntax-rule (define-wrapped-pointer-type name predicate wrap unwrap print)
  (begin
    (define name (opaque print))
    (define (predicate object) (opaque name object))
    (define (wrap pointer) (opaque name pointer))
    (define (unwrap object) (opaque name object))))

(define-syntax-rule (define-foreign-object-type name constructor (slot ...) option ...)
  (begin
    (define name (opaque option ...))
    (define (constructor slot ...) (opaque name))
    (define slot (opaque name))
    ...))

(define-syntax-rule (read-c-struct bytes offset ((field type) ...) receiver)
  (opaque bytes offset type ... (lambda (field ...) (receiver field ...))))

(define-syntax-rule (write-c-struct bytes offset ((field type) ...)) (opaque bytes offset type ... field ...))
(define-syntax-rule (define-language name option ...) (begin (define name (opaque option ...)) (export name)))
(define-syntax-rule (define-server-impl name procedure ...) (define name (opaque procedure ...)))

(define-syntax ssax:make-parser
  (syntax-rules ()
    ((_) #f)
    ((_ label ((tag . handler) ...) . rest) (opaque handler ... (ssax:make-parser . rest)))
    ((_ label handler . rest) (opaque handler (ssax:make-parser . rest)))))
