//! `syntax-case` transformers: hygiene, made names, files and compile-time state.

use super::{diagnostics, last_string};
use crate::Options;
use crate::tests::{Fixture, check};

#[test]
fn introduced_and_written_names_stay_apart() {
    check(
        "(import (rnrs))
         (define-syntax either (lambda (x) (syntax-case x () [(_ a b) #'(let ([t a]) (if t t b))])))
         (define-syntax secretly (lambda (x) #'(define secret 0)))
         (let ([«t0»t 1] [if 0]) (either #f «t1»t))
         (secretly) (secretly) «!unbound-identifier»secret",
    );
}

#[test]
fn datum_to_syntax_captures_only_in_the_given_context() {
    check(
        "(import (rnrs))
         (define-syntax with-it (lambda (x) (syntax-case x () [(k e) #`(let ([#,(datum->syntax #'k 'it) 0]) e)])))
         (define-syntax hidden (syntax-rules () [(_ e) (with-it e)]))
         («it0»with-it «it1»it)
         (hidden «!unbound-identifier»it)",
    );
}

#[test]
fn a_helper_resolves_its_templates_in_its_own_library() {
    check(
        "(import (rnrs) (for (help) expand))
         (define-syntax m (lambda (x) (syntax-case x () [(_ e) (wrap #'e)])))
         (let ([«p0»private 0]) (m «p1»private))
         --- help.sls
         (library (help) (export wrap) (import (rnrs))
           (define (private x) x)
           (define (wrap e) #`(private #,e)))",
    );
}

#[test]
fn input_is_not_bound_identifier_equal_to_a_template() {
    let program = "(import (chezscheme))
         (define-syntax m
           (lambda (x) (syntax-case x () [(_ a b) (format \"~a\" (list (bound-identifier=? #'a #'b) (bound-identifier=? #'a #'car) (free-identifier=? #'a #'car)))])))
         (m car car)";
    assert_eq!(last_string(&Fixture::new(program, Options::default())), "(#t #f #t)");
}

#[test]
fn temporaries_are_distinct() {
    check(
        "(import (rnrs))
         (define-syntax m (lambda (x) (with-syntax ([(t ...) (generate-temporaries '(a a))]) #'(lambda (t ...) (list t ...)))))
         (m)",
    );
}

#[test]
fn a_made_name_is_defined_at_its_last_written_part() {
    for join in [
        "(format \"get-~a-~a\" a b)",
        "(string-append \"get-\" (symbol->string a) \"-\" (symbol->string b))",
        "(list->string (string->list (format \"get-~a-~a\" a b)))",
    ] {
        let program = format!(
            "(import (chezscheme))
             (define-syntax field
               (lambda (x)
                 (syntax-case x ()
                   [(_ type name) (let ([a (datum type)] [b (datum name)]) #`(define #,(datum->syntax #'type (string->symbol {join})) 0))])))
             (field point «e0»e) «e1»get-point-e"
        );
        check(&program);
        let unit = Fixture::new(&program, Options::default()).unit_at(0);
        let (_, made) = unit.bindings().find(|(_, it)| it.name().as_str() == "get-point-e").unwrap();
        assert_eq!(
            made.made_from().unwrap().iter().map(|part| part.bytes.clone()).collect::<Vec<_>>(),
            [4..9, 10..11]
        );
    }
}

#[test]
fn a_file_that_a_transformer_reads_keeps_its_places() {
    check(
        "(import (rnrs))
         (define-syntax splice
           (lambda (x)
             (syntax-case x ()
               [(k path) (call-with-input-file (syntax->datum #'path)
                           (lambda (port)
                             (let next ([all '()])
                               (let ([datum (read port)])
                                 (if (eof-object? datum) (cons #'begin (datum->syntax #'k (reverse all))) (next (cons datum all)))))))])))
         (define «a0»a 1+2i)
         (splice \"body.scm\")
         («f1»f 0)
         --- body.scm
         (define («f0»f «x0»x) (list «x1»x «a1»a '#(1 \"s\") 1+2i «!unbound-identifier»nowhere))
         (list 1 «!invalid-syntax»(if))",
    );
}

#[test]
fn records_cross_libraries_inside_compile_time_values() {
    check(
        "(import (rnrs) (kinds) (uses))
         (let ([value 0]) (+ (from known) (from «!invalid-syntax»value)))
         --- kinds.sls
         (library (kinds) (export declare from) (import (chezscheme))
           (meta define-record-type entry (fields name (mutable self) table))
           (define-syntax declare
             (lambda (x)
               (syntax-case x ()
                 [(_ key name)
                  (let ([entry (make-entry #'name #f (make-eq-hashtable))])
                    (entry-self-set! entry entry)
                    (hashtable-set! (entry-table entry) 'back entry)
                    #`(define-syntax key (make-compile-time-value (cons '#,entry '#,(entry-table entry)))))])))
           (define-syntax from
             (lambda (x)
               (lambda (lookup)
                 (syntax-case x ()
                   [(_ key) (let ([entry (and (lookup #'key) (car (lookup #'key)))])
                              (unless (entry? entry) (syntax-violation #f \"unknown\" x #'key))
                              (assert (eq? entry (hashtable-ref (cdr (lookup #'key)) 'back #f)))
                              (assert (eq? entry (entry-self entry)))
                              (entry-name entry))])))))
         --- uses.sls
         (library (uses) (export known) (import (rnrs) (kinds)) (define private 0) (declare known private))",
    );
}

#[test]
fn properties_meta_definitions_and_library_state_are_seen() {
    let program = "(import (chezscheme) (state))
         (meta define count 0)
         (meta set! count 1)
         (define key) (define subject)
         (define-property subject key 'attached)
         (define-syntax show
           (lambda (x) (lambda (lookup) (format \"~a\" (list count (lookup #'subject #'key) (lookup #'key #'key) (hashtable-ref table 'a #f))))))
         (show)
         --- state.sls
         (library (state) (export table) (import (chezscheme))
           (define table (make-eq-hashtable))
           (system \"true\")
           (hashtable-set! table 'a 2))";
    assert_eq!(last_string(&Fixture::new(program, Options::default())), "(1 attached #f 2)");
}

#[test]
fn kept_input_means_what_it_meant_where_it_was_written() {
    check(
        "(import (chezscheme))
         (meta define kept #f)
         (define-syntax keep (lambda (x) (syntax-case x () [(_ e) (begin (set! kept #'e) #'(begin))])))
         (define-syntax recall (lambda (x) kept))
         (define «v0»v 0)
         (keep «v1»v)
         (let ([v 1]) (recall))",
    );
}

#[test]
fn only_a_variable_transformer_is_assigned() {
    check(
        "(import (rnrs))
         (define-syntax yes (make-variable-transformer (lambda (x) (syntax-case x (set!) [(set! _ e) #'e] [_ #'0]))))
         (define-syntax no (lambda (x) #'0))
         (set! yes yes) «!invalid-syntax»(set! no no)",
    );
}

#[test]
fn a_violation_keeps_its_message() {
    let found = diagnostics(
        "(import (rnrs)) (define-syntax m (lambda (x) (syntax-violation #f \"needs a name\" x))) (m)",
    );
    assert!(matches!(&found[..], [one] if one.message == "m: needs a name"), "{found:#?}");
}
