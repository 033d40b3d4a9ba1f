//! The types that users are shown.

use super::{program, shown};
use crate::fixture::Fixture;
use crate::types::Fit;

/// Each case is a program with the mark `«»`, and the type there.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|(body, expected)| {
        let found = shown(&program(body), "");
        (found != *expected).then(|| format!("{body}\n  is {found}, not {expected}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn literals_and_the_numeric_tower() {
    check(&[
        ("(define «»x (+ 1 2))", "integer"),
        ("(define «»x (/ 1 2))", "rational"),
        ("(define «»x (* 1.5 2.0))", "flonum"),
        ("(define «»x (+ 1 2.5))", "real"),
        ("(define «»x (+ 1 2+3i))", "number"),
        ("(define «»x #36rZZ)", "integer"),
        ("(define «»x #X-F)", "integer"),
        ("(define «»x #e1.5)", "rational"),
        ("(define «»x #i1/2)", "flonum"),
        ("(define «»x 1d3)", "flonum"),
        ("(define «»x '(1 2))", "(list-of integer)"),
        ("(define «»x '(a \"b\"))", "(list symbol string)"),
        ("(define «»x '((a . 1) (b . 2)))", "(list-of (pair-of symbol integer))"),
        ("(define «»x '#(#\\a))", "(vector-of char)"),
        ("(define «»x `(1 ,(string) ,@(list 'a)))", "(list integer string symbol)"),
        ("(define «»x (read))", "any"),
    ]);
}

#[test]
fn built_ins_are_polymorphic() {
    check(&[
        ("(define «»x (map number->string '(1 2)))", "(list-of string)"),
        ("(define «»x (map (lambda (n) (+ n 1)) '(1 2)))", "(list-of integer)"),
        ("(map (lambda («»s) s) '(\"a\"))", "string"),
        ("(define «»x (cadr (list 1 \"a\")))", "string"),
        ("(define «»x (assq 'a '((a . 1))))", "(or (pair-of symbol integer) #f)"),
        ("(define «»x (append '(1) '(a)))", "(list-of (or integer symbol))"),
        ("(define «»x (append '(1) (read)))", "any"),
        ("(define «»x (apply string-append (read)))", "string"),
        ("(define «»x (fold-left (lambda (sum n) (+ sum n)) 0 '(1)))", "number"),
        ("(fold-left (lambda («»all n) (cons n all)) '() '(1))", "any"),
        ("(define first car) (define «»x (first '(a)))", "symbol"),
        ("«»car", "(-> (pair-of a any) a)"),
        ("«»string->number", "(-> string [exact-integer] (or number #f))"),
        ("«»substring", "(-> string index index string)"),
        ("«»+", "(-> number ... number)"),
    ]);
}

#[test]
fn uses_that_some_run_avoids_give_a_parameter_a_probable_type_unless_it_is_tested() {
    check(&[
        ("(define («»f s) (do ([i 0 (+ i 1)]) ((= i 3) 'done) (string-ref s i)))", "(-> string symbol)"),
        ("(define («»f n) (lambda (m) (+ n m)))", "(-> number (-> number number))"),
        ("(define («»f n) (let ([m n]) (+ m 1)))", "(-> number number)"),
        ("(define («»f x) (if (read) (string-length x) (char->integer x)))", "(-> (or string char) integer)"),
        ("(define («»f x) (if (string? x) (string-length x) 0))", "(-> any integer)"),
        ("(define («»f x) (if ((read) x) (string-length x) 0))", "(-> any integer)"),
        ("(define («»f x) (if x (string-length x) 0))", "(-> (or string #f) integer)"),
    ]);
}

#[test]
fn procedures() {
    check(&[
        ("(define («»f s) (string->number s))", "(-> string (or number #f))"),
        ("(define («»f a . more) (length more))", "(-> any any ... integer)"),
        (
            "(define «»f (case-lambda [() 0] [(s) (symbol->string s)]))",
            "(case-> (-> integer) (-> symbol string))",
        ),
        ("(define («»f) (values 1 \"a\"))", "(-> (values integer string))"),
        ("(define (f) (values 1 \"a\")) (let-values ([(a «»b) (f)]) b)", "string"),
        ("(define («»f) (error 'f \"no\"))", "(-> never)"),
        ("(define («»f g) (g 1))", "(-> procedure any)"),
        ("(define («»f) (g)) (define (g) 'a)", "(-> symbol)"),
        ("(call-with-values (lambda () (values 1 'a)) (lambda (a «»b) b))", "symbol"),
        ("((lambda («»x) x) 1)", "integer"),
    ]);
}

#[test]
fn parameters_take_the_types_of_their_uses() {
    check(&[
        ("(define (f «»x) (if (string? x) (string-length x) (+ x 1)))", "(or number string)"),
        ("(define (f «»x y) (if y (car x) 0))", "pair"),
        ("(define (f «»x) (assert (symbol? x)) x)", "symbol"),
        ("(define (f «»x) (unless (char? x) (error 'f \"no\")) x)", "char"),
        ("(define (f «»x) (lambda () (car x)))", "pair"),
        ("(define (g s) (string-length s)) (define (f «»x) (g x))", "string"),
        ("(define (f «»x) (let loop ([l x]) (if (null? l) 0 (loop (cdr l)))))", "list"),
    ]);
}

#[test]
fn predicates_narrow() {
    let case = |test: &str| format!("(define (f c) (let ([v (if c \"a\" (if (read) 1 #f))]) {test}))");
    check(&[
        (&case("(if (string? v) (let ([«»w v]) w) 0)"), "string"),
        (&case("(cond [(string? v) 0] [(not v) 0] [else (let ([«»w v]) w)])"), "integer"),
        (&case("(and v (not (number? v)) (let ([«»w v]) w))"), "string"),
        (&case("(or (string? v) (eq? v #f) (let ([«»w v]) w))"), "integer"),
        (&case("(let ([«»w (or v 'none)]) w)"), "(or integer string symbol)"),
        (&case("(assert (number? v)) (let ([«»w v]) w)"), "integer"),
        (&case("(define (text? x) (string? x)) (if (text? v) 0 (let ([«»w v]) w))"), "(or integer #f)"),
        (&case("(if (string? v) 0 1) (let ([«»w v]) w)"), "(or integer string #f)"),
    ]);
}

#[test]
fn hover_shows_a_use_as_it_is_narrowed() {
    let fixture = program("(define (f «binder»v) (if (char? «before»v) (list «inside»v) (string->list v)))");
    fixture
        .expect("hover binder \"(or string char)\"\n hover before \"(or string char)\"\n hover inside char");
    assert!(!fixture.at("inside", crate::hover).unwrap().plain_text().contains("string"));
}

#[test]
fn assignment_and_mutation_widen() {
    check(&[
        ("(define «»x #f) (define (f) (set! x 1))", "(or integer #f)"),
        ("(define «»x 0) (set! x (read))", "any"),
        ("(let ([«»v (vector 1)]) (vector-ref v 0))", "(vector-of integer)"),
        ("(let* ([«»v (vector 1)] [w v]) (vector-set! w 0 'a))", "vector"),
        ("(let ([«»p (cons 1 2)]) (set-car! p 'a))", "pair"),
    ]);
}

#[test]
fn recursion_reaches_a_fixed_point() {
    check(&[
        ("(define («»len l) (if (null? l) 0 (+ 1 (len (cdr l)))))", "(-> list integer)"),
        (
            "(define (e? n) (or (zero? n) (o? (- n 1)))) (define («»o? n) (and (> n 0) (e? (- n 1))))",
            "(-> real boolean)",
        ),
        (
            "(define «»x (let loop ([i 0] [l '()]) (if (= i 9) l (loop (+ i 1) (cons i l)))))",
            "(list-of integer)",
        ),
        ("(do ([«»i 0 (+ i 0.5)]) ((> i 9)))", "real"),
        (
            "(define («»f n) (if (zero? n) 'a (g n))) (define (g n) (if (read) \"b\" (f n)))",
            "(-> number (or string symbol))",
        ),
    ]);
    let nested = shown(&program("(define («»f n) (if (zero? n) 0 (vector (f (- n 1)))))"), "");
    assert!(nested.starts_with("(-> number ") && nested.len() <= 200, "{nested}");
}

#[test]
fn records() {
    let types = "(define-record-type shape (fields name))
        (define-record-type disc (parent shape) (protocol (lambda (new) (lambda (r) ((new (+ r 1)))))))";
    check(&[
        (&format!("{types} «»make-shape"), "(-> any shape)"),
        (&format!("{types} «»make-disc"), "(-> number disc)"),
        (&format!("{types} (define «»x (if (read) (make-shape 1) (make-disc 1)))"), "shape"),
        (&format!("{types} (define (f «»x) (shape-name x))"), "shape"),
    ]);
}

#[test]
fn a_candidate_is_ranked_by_the_type_that_its_place_wants() {
    let fits = |call: &str| {
        let fixture =
            program(&format!("(let ([«n»n 1] [«s»s \"\"] [«u»u (read)] [«f»f (lambda () 1)]) {call})"));
        let id = |mark| fixture.at(mark, |snapshot, at| snapshot.occurrence_at(at).unwrap().symbols[0].id);
        let ids = ["n", "s", "u", "f"].map(id);
        fixture.at("", |snapshot, at| {
            snapshot.expectation(at).map(|it| ids.map(|id| it.fit(&snapshot.binding_type(id))))
        })
    };
    let wants_number = Some([Fit::Fits, Fit::Clashes, Fit::Unknown, Fit::Clashes]);
    assert_eq!(fits("(<= 1 half«»)"), wants_number);
    assert_eq!(fits("(string-ref s «»)"), wants_number);
    assert_eq!(fits("(string-ref «»)"), Some([Fit::Clashes, Fit::Fits, Fit::Unknown, Fit::Clashes]));
    assert_eq!(fits("(+ 1 (half«»))"), Some([Fit::Clashes, Fit::Clashes, Fit::Unknown, Fit::Fits]));
    assert_eq!(fits("(+ 1 (if u half«» 2))"), wants_number);
    assert_eq!(fits("(define-syntax m (syntax-rules () [(_ e) (abs e)])) (m half«»)"), wants_number);
    assert_eq!(fits("(half«» 1)"), Some([Fit::Clashes, Fit::Clashes, Fit::Unknown, Fit::Unknown]));
    assert_eq!(fits("(cond (half«» 1))"), None);
    assert_eq!(fits("(list half«»)"), None);
    assert_eq!(fits("(if half«» 1 2)"), None);
}

#[test]
fn the_setting_turns_it_off() {
    for (is_on, expected, warnings) in [(true, "integer", 1), (false, "any", 0)] {
        let fixture =
            Fixture::with_settings("(define «»x 1) (car x)", serde_json::json!({"type-inference": is_on}));
        assert_eq!(
            (shown(&fixture, "").as_str(), super::found(&fixture, "a.scm").len()),
            (expected, warnings)
        );
    }
}
