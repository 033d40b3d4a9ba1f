use serde_json::json;

use crate::fixture::Fixture;

fn fixture(case: &str) -> Fixture {
    Fixture::with_settings(case, json!({ "type-inference": false }))
}

#[track_caller]
fn check(case: &str, expected: &str) {
    assert_eq!(
        fixture(&case.replace('▏', "«here»")).at("here", super::hover).unwrap().plain_text(),
        expected
    );
}

#[test]
fn shows_signature_library_and_comment_under_the_imported_spelling() {
    check(
        "--- a.sls\n(library (a) (export clamp) (import (rnrs))
               ;; Not this.

               ;;; ------
               ;; Keeps a value
               ;;   in range.
               (define (clamp value . limits) value))
             --- b.sps\n(import (prefix (a) a:)) (▏a:clamp 1",
        "(a:clamp value . limits)\nprocedure clamp from (a)\n\nKeeps a value\n  in range.",
    );
    check("(define a 1) ; of a\n(define ▏b 2)", "b\nvariable");
    check(";; Of f.\n(define (f ▏x) x)", "x\nparameter");
    check(";; Of the let.\n(let ((▏x 1)) x)", "x\nvariable");
    assert_eq!(fixture("«a»1").at("a", super::hover), None);
}

#[test]
fn a_docstring_is_not_the_result() {
    check("(define (▏f) \"Doc.\" 1)", "(f)\nprocedure\n\nDoc.");
    check("(define ▏f (lambda () \"Doc.\" 1))", "(f)\nprocedure\n\nDoc.");
    check("(define (▏f) \"result\")", "(f)\nprocedure");
}

#[test]
fn finds_clauses_through_macros_lets_and_aliases() {
    check(
        "(define f (let ((n 0)) (case-lambda ((a) n) (all n)))) (define g f) ▏g",
        "(g a)\n(g . all)\nprocedure",
    );
    check(
        "(define-syntax fn (syntax-rules () ((_ n a) (define n (lambda (a) a))))) (let () (fn f x) ▏f)",
        "(f x)\nprocedure",
    );
    check("(let loop ((i 0)) (▏loop i))", "(loop i)\nprocedure");
    check("(use-modules) (define ▏f (lambda ( . all) 1))", "(f . all)\nprocedure");
}

#[test]
fn finds_the_parameters_of_helpers_in_a_transformer() {
    let inside = |code| format!("(define-syntax m (lambda (x) {code}))");
    check(&inside("(define (h a . b) a) (▏h x)"), "(h a . b)\nprocedure");
    check(&inside("(let ((h (lambda all 1))) (▏h x))"), "(h . all)\nprocedure");
    check(&inside("(let h ((i 0) (j 1)) (▏h i j))"), "(h i j)\nprocedure");
    check(&inside("(let ((h 1)) ▏h)"), "h\nvariable");
}

#[test]
fn shows_the_patterns_of_a_macro() {
    check(
        "(define-syntax ▏m (syntax-rules (in) ((_ (x in l) ; c\n b ...) 1) ((_) 2)))",
        "(m (x in l) b ...)\n(m)\nsyntax",
    );
    check(
        "(define-syntax ▏m (lambda (x) (define (h y) (syntax-case y () ((no) 1))) (syntax-case x () ((k a) 1))))",
        "(m a)\nsyntax",
    );
    check("(define-macro (▏m a . b) a)", "(m a . b)\nsyntax");
}

#[test]
fn shows_the_defaults_of_define_star() {
    let module = "(define-module (m))";
    check(&format!("{module} (define* (▏f a (b 1)) (read))"), "(f a (b 1))\nprocedure from (m)");
}

#[test]
fn shows_the_fields_of_a_record_and_its_procedures() {
    let records = "(define-record-type point (fields x (mutable y)))
            ;; In space.
            (define-record-type spot (parent point) (fields z))
            (define-record-type box (fields
              ;; What it holds.
              item))
            (define-record-type unit (fields u) (protocol (lambda (new) (lambda (size) (new size)))))";
    for (name, expected) in [
        ("spot", "spot (fields x (mutable y) z)\nrecord type\n\nIn space."),
        ("make-spot", "(make-spot x y z)\nprocedure\n\nIn space."),
        ("point-y-set!", "(point-y-set! point y)\nprocedure"),
        ("box-item", "(box-item box)\nprocedure\n\nWhat it holds."),
        ("make-unit", "(make-unit size)\nprocedure"),
    ] {
        check(&format!("{records} ▏{name}"), expected);
    }
}

#[test]
fn a_built_in_is_described_as_its_dialect_has_it() {
    fixture(
        r#"--- a.sps
            (import (rnrs)) «six»string-copy
            --- b.scm
            (import (scheme base)) «seven»string-copy
            --- expect
            hover six "(string-copy string)" "(rnrs base)" "same characters"
            hover seven "(string-copy string [start [end]])" "(scheme base)""#,
    );
}

#[test]
fn shows_a_type_where_one_is_known() {
    let fixture =
        Fixture::new("(define («f»f n) (number->string n)) (lambda («any»any) (let ((«s»s (f 1))) s))");
    let shown = |mark| fixture.at(mark, super::hover).unwrap().plain_text();
    assert_eq!(shown("f"), "(f n)\n: (-> number string)\nprocedure");
    assert_eq!(shown("s"), "s : string\nvariable");
    assert_eq!(shown("any"), "any\nparameter");
}

#[test]
fn a_comment_cannot_end_its_block() {
    let hover = fixture(";; ```\n;; <b>\n(define «a»a 1)").at("a", super::hover).unwrap();
    assert_eq!(hover.markdown(), "```scheme\na\n```\n\nvariable\n\n````text\n```\n<b>\n````");
}

#[test]
fn a_library_shows_its_exports_and_its_comment() {
    let library =
        "--- a.sls\n;; Of a.\n(library (a) (export f (rename (f g))) (import (rnrs)) (define f 1))\n";
    let expected = "(a)\n(export f g)\nlibrary\n\nOf a.";
    check(&format!("{library}--- b.sps\n(import (only (▏a) f))"), expected);
    check(&library.replace("(a)", "(▏a)"), expected);
    check("(import (rnrs ▏lists))", "(rnrs lists)\nbuilt-in library");
    assert_eq!(fixture("(import («a»missing))").at("a", super::hover), None);
}

#[test]
fn a_constructor_takes_the_fields_of_a_built_in_parent_too() {
    let types = "(define-condition-type &e &error make-e e? (z e-z))
            (define-condition-type &f &i/o-port make-f f? (y f-y))
            (define-record-type g (parent &f) (fields x))
            (define-record-type h (parent-rtd (find-rtd) #f) (fields x))";
    check(&format!("{types} ▏make-e"), "(make-e z)\nprocedure");
    check(&format!("{types} ▏make-g"), "(make-g port y x)\nprocedure");
    check(&format!("{types} ▏&f"), "&f (fields port y)\nrecord type");
    check(&format!("{types} ▏make-h"), "make-h\nprocedure");
}

#[test]
fn each_of_guiles_definers_has_its_docstring_shown() {
    let doc = "\"Doubles @var{x}.\"";
    for definition in [
        "(define (f x) DOC x)",
        "(define* (f x #:key y) DOC x)",
        "(define-public (f x) DOC x)",
        "(define-inlinable (f x) DOC x)",
        "(define f (lambda (x) DOC x))",
        "(define f (λ (x) DOC x))",
        "(define f (case-lambda* DOC ((x) x)))",
        "(define-syntax-rule (f x) DOC x)",
        "(define-syntax f (syntax-rules () DOC ((_ x) x)))",
        "(defmacro f (x) DOC x)",
    ] {
        let fixture = fixture(&format!("(define-module (m)) {} («a»f «b»1)", definition.replace("DOC", doc)));
        let shown = fixture.at("a", super::hover).unwrap().plain_text();
        assert!(shown.starts_with("(f x") && shown.ends_with("Doubles X."), "{definition}: {shown}");
        let help = format!("{:?}", fixture.at("b", crate::signature_help));
        assert!(help.contains("Doubles X."), "{definition}: {help}");
    }
    check(&format!("(define (▏f x) {doc} 1)"), "(f x)\nprocedure\n\nDoubles @var{x}.");
}

#[test]
fn the_age_of_files_does_not_choose_among_the_meanings_of_a_fragment() {
    let library = |name, rules| {
        format!("--- {name}.sls\n(library ({name}) (export m) (import (rnrs)) (define-syntax m {rules}))\n")
    };
    let libraries = [library("a", "(syntax-rules () ((_ v) v))"), library("b", "(lambda (s) 1)")];
    let users =
        "--- main.ss\n(let () (import (a)) (include \"part.ss\")) (let () (import (b)) (include \"part.ss\"))
--- part.ss\n(«it»m 1)";
    for [older, newer] in [[0, 1], [1, 0]] {
        let mut fixture = crate::fixture::Fixture::new(&libraries[older]);
        fixture.due();
        for file in format!("{}{users}", libraries[newer]).split("--- ").skip(1) {
            let (name, text) = file.split_once('\n').unwrap();
            fixture.write(name, text);
        }
        fixture.expect("hover it \"(m v)\"");
    }
}
