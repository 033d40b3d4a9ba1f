use crate::fixture::{Fixture, check};

#[test]
fn crosses_files_and_leaves_namesakes_alone() {
    let fixture = Fixture::new(
        "--- a.sls
             (library (a) (export «export»f) (import (rnrs)) (define («f0»f) (lambda (f) f)))
             --- b.sps
             (import (prefix (a) a:)) («f1»a:f)
             --- c.scm
             (define (f) (f))
             --- expect
             references f1 export f0 f1",
    );
    let binders: Vec<bool> = fixture.at("f0", super::references).iter().map(|it| it.is_definition).collect();
    assert_eq!(binders, [false, true, false]);
}

#[test]
fn goes_through_aliases_and_prefixes_from_any_of_them() {
    check(
        "--- a.sls
             (library (a) (export (rename («e»f «g»g))) (import (rnrs)) (define («f»f) 1))
             --- b.sps
             (import (rnrs) (prefix (rename (only (a) «only»g) («old»g «new»h)) a:)) («use»a:h) (define (g) 2) (g)
             --- c.ss
             (import (chezscheme) (a)) (alias «k»k «of»g) («k1»k)
             --- expect
             references f e g f only old new use k of k1
             references use e g f only old new use k of k1
             references k1 e g f only old new use k of k1",
    );
}

#[test]
fn a_made_name_is_not_the_name_it_was_made_from() {
    check(
        "(define-record-type «point»point) («make»make-point) (point? 1)
             --- expect
             references make point make",
    );
}

#[test]
fn an_identifier_that_only_goes_into_a_made_name_stands_for_that() {
    check(
        "(import (rnrs))
             (define-syntax getter (lambda (x) (syntax-case x () [(_ n)
               #`(define #,(datum->syntax #'n (string->symbol (string-append \"get-\" (symbol->string (syntax->datum #'n))))) 1)])))
             (getter «size»size) «use»get-size
             --- expect
             references size size use",
    );
}

#[test]
fn a_built_in_has_references_too() {
    check("--- a.scm\n(«a»car 1)\n--- b.scm\n(«b»car (lambda (car) car))\n--- expect\nreferences a a b");
}

#[test]
fn uses_in_a_template_survive_its_moving() {
    let library = "(library (a) (export m) (import (rnrs))
                         (define-syntax m (syntax-rules () ((_ binder) (binder ((«t0»t 1)) «t1»t)))))";
    let mut fixture =
        Fixture::new(&format!("--- a.sls\n{library}\n--- b.sps\n(import (rnrs) (a)) (m let) (m let*)"));
    fixture.expect("references t0 t0 t1");
    fixture.edit("a.sls", &format!(";; Moved.\n{library}"));
    fixture.expect("references t1 t0 t1");
}

#[test]
fn a_library_is_referred_to_by_its_importers() {
    let fixture = Fixture::with_settings(
        "--- /lib/d.sls\n(library «d0»(d) (export) (import))
             --- a.sls\n(library «a0»(a) (export) (import «r0»(rnrs) «d1»(d)))
             --- b.sps\n(import «r1»(rnrs) (prefix «a1»(a) a:)) '«quoted»(a)
             --- expect
             references a0 a0 a1
             references a1 a0 a1
             references d1 d0 d1
             references r0 r0 r1
             references quoted",
        serde_json::json!({ "library-paths": ["/lib"] }),
    );
    let binders: Vec<bool> = fixture.at("a1", super::references).iter().map(|it| it.is_definition).collect();
    assert_eq!(binders, [true, false]);
}
