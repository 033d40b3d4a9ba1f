use super::*;
use crate::fixture::Fixture;

const CASE: &str = "--- a.sls
        (library (a) (export either) (import (rnrs))
          (define-syntax «binder»either
            (syntax-rules () ((_ a) a) ((_ a b ...) (let ((t a)) (if t t (either b ...)))))))
        --- b.sls
        (library (b) (export) (import (chezscheme) (a)) (include \"c.scm\"))
        --- c.scm
        (define (f t) (either #f (car «use»t))) («plain»when 1 2)";

#[test]
fn expands_once_or_fully_and_tells_namesakes_apart() {
    let fixture = Fixture::new(CASE);
    let text = |steps| fixture.at("use", |snapshot, at| expansion(snapshot, at, steps)).unwrap().text;
    assert_eq!(text(Steps::Once), "(let ((t.1 #f)) (if t.1 t.1 (either (car t))))");
    assert_eq!(text(Steps::All), "(let ((t.1 #f)) (if t.1 t.1 (car t)))");
    assert_eq!(&fixture.text("c.scm")[fixture.at("use", macro_use).unwrap()], "either");
}

#[test]
fn an_unbound_name_is_told_from_a_bound_namesake_and_a_symbol_is_not() {
    let text = |operand: &str| {
        let case = format!("(define-syntax m (syntax-rules () ((_ x) (let ((it 1)) x)))) «a»(m {operand})");
        Fixture::new(&case).at("a", |snapshot, at| expansion(snapshot, at, Steps::All)).unwrap().text
    };
    assert_eq!(text("it"), "(let ((it.1 1)) it)");
    assert_eq!(text("'it"), "(let ((it 1)) 'it)");
}

#[test]
fn built_in_forms_and_definitions_are_no_uses() {
    let fixture = Fixture::new(CASE);
    for mark in ["plain", "binder"] {
        assert_eq!(fixture.at(mark, |snapshot, at| expansion(snapshot, at, Steps::All)), None);
        assert_eq!(fixture.at(mark, macro_use), None);
    }
}

#[test]
fn quotations_are_abbreviated() {
    let case = "(define-syntax m (syntax-rules () ((_ x) (list '(x) `(,x ,@x) '(quote x x) (let ((quote -)) (quote 1))))))
                «a»(m car)";
    let text = Fixture::new(case).at("a", |snapshot, at| expansion(snapshot, at, Steps::All)).unwrap().text;
    assert_eq!(text, "(list '(car) `(,car ,@car) '(quote car car) (let ((quote -)) (quote 1)))");
}
