//! What is reported, what is not, and how severely.

use super::{Fixture, check, check_with_unused};
use crate::{Diagnostic, Options, Severity};

fn only(text: &str) -> Diagnostic {
    let [diagnostic] = &Fixture::new(text, Options::default()).diagnostics()[..] else {
        panic!("not one diagnostic")
    };
    diagnostic.clone()
}

#[test]
fn an_unbound_name_gets_advice() {
    assert_eq!(only("(import (rnrs)) (lenght (list))").help.unwrap(), "did you mean `length`?");
    assert_eq!(
        only("(import (rnrs)) (set-car! (list 1) 2)").help.unwrap(),
        "exported by (rnrs mutable-pairs), which is not imported"
    );
}

#[test]
fn unbound_is_an_error_except_in_a_script() {
    assert_eq!(only("(import (rnrs)) (list nope)").severity, Severity::Error);
    assert_eq!(only("--- a.scm\n(import (scheme base)) (list nope)").severity, Severity::Error);
    assert_eq!(only("--- a.ss\n(list nope)").severity, Severity::Warning);
    assert_eq!(only("--- a.ss\n(import (chezscheme)) (list nope)").severity, Severity::Warning);
    assert_eq!(only("(import (chezscheme)) (list nope)").severity, Severity::Error);
}

#[test]
fn an_unbound_operator_may_be_a_macro_unless_it_looks_like_a_procedure() {
    check("(import (rnrs)) («!unbound-identifier»pmatch 1 [(a . b) (let)])");
    check("(import (rnrs)) («!unbound-identifier»list-ec (if x) x)");
    check("(import (rnrs)) («!unbound-identifier»dispaly «!unbound-identifier»nope)");
    check("(import (rnrs)) («!unbound-identifier»define-thing «t0»thing) (list «t1»thing make-thing)");
}

#[test]
fn arity_is_checked_where_the_procedure_is_known() {
    check(
        "(import (rnrs))
         (define f (case-lambda [(a) a] [(a b c . more) a]))
         (define (g a) a)
         (set! g list)
         (f 1) «!arity-mismatch»(f 1 2) (f 1 2 3 4) (g) «!arity-mismatch»(car) (let ([car list]) (car))
         (let loop ([i 0]) «!arity-mismatch»(loop))",
    );
}

#[test]
fn unused_names_are_found() {
    check_with_unused(
        "--- a.sls
         (library (a) (export f m) (import (rnrs base) «!unused-import»(rnrs lists) (only (rnrs control) when «!unused-import»do)
                                           (rnrs sorting) (only (rnrs files)))
           (define («!unused-definition»g) 1)
           (define (for-m) 1)
           (define-syntax m (syntax-rules () [(_) (list-sort (for-m))]))
           (define (f parameter) (let ([«!unused-local-variable»x 1] [_y 2] [z 3]) (when z 1))))",
    );
}

#[test]
fn what_a_transformer_may_name_is_not_unused() {
    let library = |context: &str, mark: &str| {
        format!(
            "--- a.sls
             (library (a) (export m) (import (rnrs) {mark}(rnrs r5rs))
               (define (quoted) 1)
               (define-syntax m
                 (lambda (x) (syntax-case x () [(k n) (datum->syntax #'{context} (list 'quoted (syntax->datum #'n)))]))))"
        )
    };
    check_with_unused(&library("here", ""));
    check_with_unused(&library("k", "«!unused-import»"));
}

#[test]
fn nothing_is_unused_beside_code_that_is_not_understood() {
    check_with_unused(
        "(import (rnrs) (rnrs r5rs) «!library-not-found»(gone)) (define x 1) (let ([it 1]) (anaphoric))",
    );
}

#[test]
fn malformed_forms_keep_their_other_bindings() {
    check(
        "(import (rnrs))
         (let ([«a0»a 1] «!invalid-syntax»b) «a1»a)
         (lambda («c0»c) «!invalid-syntax»(if «c1»c))
         «!invalid-syntax»(lambda (x) (define y x))
         (lambda () (display 1) «!invalid-syntax»(define «z0»z 1) «z1»z)
         (list «!invalid-syntax»else «!invalid-syntax»())",
    );
}

#[test]
fn clauses_and_options_are_checked_as_chez_checks_them() {
    check(
        "(import (chezscheme))
         (list (file-options no-create «!invalid-syntax»no-creat) (endianness big) (endianness «!invalid-syntax»middle))
         (case 1 [(1) 1] «!invalid-syntax»[(2)])
         (define-record-type p (fields x) «!invalid-syntax»(fields y))
         (define-ftype pair (struct [head int]))
         (lambda (p) (ftype-ref pair (head) p) (ftype-ref pair («!invalid-syntax»tail) p))",
    );
}

#[test]
fn a_transformer_cannot_use_its_own_programs_variables() {
    let text = "(import (chezscheme))
         (define (late) 1)
         (meta define (early) 1)
         (define-syntax m (lambda (x) (early) («!invalid-syntax»late) #'(late)))";
    check(text);
    check(&format!("--- script.ss\n{}", text.replace("«!invalid-syntax»", "")));
}

#[test]
fn half_typed_forms_keep_their_variables_in_scope() {
    let prelude = "(import (rnrs)) (define-syntax m (syntax-rules () [(_ (v e) b c) (let ([v e]) b c)]))\n";
    for form in
        ["(do ([abc 0 (+ ab«here»", "(guard (abc [(ab«here»", "(m (abc 1) ab«here»", "(m (abc 1) ab«here»)"]
    {
        let fixture = Fixture::new(&format!("{prelude}{form}"), Options::default());
        let (source, offset) = fixture.mark("here");
        assert!(fixture.unit_at(0).names_at(source, offset).iter().any(|it| &*it.name == "abc"), "{form}");
    }
}

#[test]
fn a_syntax_error_explains_its_own_form() {
    check("(import (rnrs))\n(define (f «x0»x)\n  (let ((y «x1»x))\n    (if\n\n(define (g) (f 1))");
}

#[test]
fn arity_is_known_through_an_alias_and_of_a_direct_lambda() {
    check(
        "(import (rnrs))
         (define (f x) x) (define g f) (define head car) (define (h) 1) (define early h) (set! h list)
         (g 1) «!arity-mismatch»(g) «!arity-mismatch»(head 1 2) (early 1)
         ((lambda (x) x) 1) «!arity-mismatch»((lambda (x) x) 1 2)",
    );
    check("--- a.ss\n(define old-car car) (define (car a b) a) (old-car '(1))");
}

#[test]
fn a_procedure_that_only_calls_itself_is_unused() {
    check_with_unused(
        "(import (rnrs)) (define («!unused-definition»spin) (spin)) (define (used) (used)) (used)
         (define (first) (second)) (define (second) (second)) (first)",
    );
}

#[test]
fn import_only_hides_outer_names() {
    check(
        "(import (chezscheme))
         (define b 2)
         (module m (a twice let) (import scheme) (define «a0»a 1) (define-syntax twice (identifier-syntax (+ b b))))
         (let () (import-only m) (let ([«c0»c «a1»a]) «c1»c twice «!unbound-identifier»b «!unbound-identifier»car))
         (let () (import m) b car)",
    );
}

#[test]
fn a_renaming_may_not_take_another_name_of_its_set() {
    check("(import «!import-conflict»(rename (rnrs) (car cdr)))");
    check("(import (rename (rnrs) (car cdr) (cdr car)))");
    check("(import (except (rename (rnrs) (car cdr)) cdr))");
}

#[test]
fn auxiliary_keywords_follow_r6rs() {
    check("(import (only (rnrs) cond)) (cond [#f 1] [«!unbound-identifier»else 2])");
    check("(import (rnrs)) (case 1 [(1) «!invalid-syntax»=> list])");
    check("--- a.scm\n(import (scheme base)) (case 1 ((1) => list))");
}

#[test]
fn a_syntax_case_transformer_may_not_give_a_symbol() {
    let program = |operator| format!("(import (rnrs)) (define-syntax m (lambda (x) (list {operator} 1)))");
    check(&format!("{} «!invalid-syntax»(m)", program("'list")));
    check(&format!("{} (m)", program("#'list")));
}

#[test]
fn a_script_that_sets_its_search_paths_may_find_more() {
    for (setting, missing) in
        [("source-directories", "(include \"b.ss\")"), ("library-directories", "(import (b))")]
    {
        assert_eq!(only(&format!("--- a.ss\n({setting} '(\"x\")) {missing}")).severity, Severity::Warning);
        assert_eq!(only(&format!("--- a.ss\n{missing}")).severity, Severity::Error);
    }
}

#[test]
fn a_script_that_passes_load_around_may_define_anything() {
    check("--- a.ss\n(for-each load (list)) (loaded)");
    check("--- a.ss\n(for-each list (list)) («!unbound-identifier»loaded)");
}

#[test]
fn lexemes_outside_r6rs_are_reported_once_where_chez_reads_strictly() {
    check("(import (chezscheme)) (list («!invalid-syntax»1+ 1) (1+ 2) '|a b|)");
    check("--- a.sls\n(library (a) (export) (import (rnrs)) «!invalid-syntax»#u8(1))");
    check("--- a.ss\n#!r6rs (list «!invalid-syntax»#\\escape) #!chezscheme (list '1+)");
    check("#!chezscheme (import (chezscheme)) (list (1+ 1) #%car '#&1 #true)");
    check("--- a.ss\n(import (chezscheme)) (list (1+ 1))");
    check("(import (rnrs)) '(+ - ... ->a a.b@ λ a\\x20;b #\\x41 #\\( #\\esc #T #vu8(1) #(1))");
    assert_eq!(only("(import (rnrs)) '1+").severity, Severity::Warning);
}

#[test]
fn habits_from_other_dialects_are_caught_in_r6rs() {
    check("(import (rnrs)) (list «!invalid-syntax»#(1 2) '#(1 2))");
    check("--- a.scm\n(import (scheme base)) (list #(1 2))");
    check("(import (rnrs)) (case 1 («!invalid-syntax»1 'one) ((2) 'two) (else 'many))");
    check("(import (chezscheme)) (case 1 (1 'one) (else 'many))");
    check(
        "(import (rnrs)) (guard «!invalid-syntax»(e) 1) (define-record-type p «!invalid-syntax»(sealed 1))",
    );
    check(
        "(import (rnrs)) (define-record-type p (fields x)) (define-record-type q (parent p))
         (define-record-type r (parent «!invalid-syntax»make-p))
         («!invalid-syntax»p 1) (record-type-descriptor p)",
    );
    check("--- a.scm\n(import (scheme base)) (define-record-type p (make-p) p?) (list p)");
}

#[test]
fn a_transformer_cannot_use_a_local_variable_around_it() {
    check(
        "(import (chezscheme))
         (define (f early)
           (meta define allowed 1)
           (define-syntax m (let ([own 1]) (lambda (x) (list own allowed «!invalid-syntax»early #'early))))
           1)",
    );
}

#[test]
fn an_unknown_foreign_type_is_a_warning() {
    let found = only("(import (chezscheme)) (foreign-procedure \"f\" (int) strin)");
    assert_eq!((found.severity, found.help.unwrap().as_str()), (Severity::Warning, "did you mean `string`?"));
    check(
        "(import (chezscheme))
         (define-ftype [a (struct [x «!unbound-identifier»nope] [y (* b)] [z (bits [n signed 8])])] [b string])
         (define (f p) (ftype-ref late () p) (ftype-ref «!unbound-identifier»c (x) p))
         (define-ftype late int)",
    );
    check("(import (chezscheme) «!library-not-found»(types)) (ftype-sizeof theirs)");
}

#[test]
fn a_name_in_an_operand_that_a_macro_discards_is_not_called_unused() {
    check_with_unused(
        "(import (rnrs base) (rnrs sorting) «!unused-import»(rnrs lists))
         (define-syntax debug (syntax-rules () [(_ kept dropped ...) kept]))
         (let ([shown 1] [«!unused-local-variable»other 2])
           (debug (lambda (other) other) (list-sort < shown) '(assq other)))",
    );
}

#[test]
fn a_protocol_gives_the_arity_of_its_constructor() {
    check(
        "(import (rnrs))
         (define (early) «!arity-mismatch»(make-p))
         (define-record-type p (fields x y)
           (protocol (lambda (new) (case-lambda [(x) (new x 0)] [(x y z) «!arity-mismatch»(new x y z)]))))
         (define-record-type q (parent p) (fields z) (protocol (lambda (base) (lambda () ((base 1) 2)))))
         (make-p 1) «!arity-mismatch»(make-p 1 2) (make-q)",
    );
}

#[test]
fn an_operand_that_a_macro_calls_in_several_ways_need_fit_only_one() {
    check(
        "(import (rnrs))
         (define-syntax wrap (syntax-rules () [(_ f) (case-lambda [(a) (f a)] [(a b) (f a b)])]))
         (define (one a) a)
         (wrap car) (wrap one) «!arity-mismatch»«!arity-mismatch»(wrap vector-set!)",
    );
}

#[test]
fn a_call_that_lies_wholly_in_a_librarys_template_is_not_the_users_fault() {
    check(
        "(import (rnrs) (a)) (or-fail 1) «!arity-mismatch»(pass 1 2)
         --- a.sls
         (library (a) (export or-fail pass) (import (rnrs))
           (define-syntax or-fail (syntax-rules () [(_ e) (or e (max))]))
           (define-syntax pass (syntax-rules () [(_ e ...) (car e ...)])))",
    );
}

#[test]
fn no_advice_removes_a_value_that_may_have_effects() {
    check_with_unused(
        "(import (chezscheme))
         (define-record-type p (fields x)) (define-record-type q (protocol (lambda (new) new)))
         (define (noisy) (newline)) (define (calm n) (if (zero? n) '() (calm (- n 1))))
         (define a (display 1)) (define b (list (noisy))) (define c (make-q)) (define d (assert 1))
         (define «!unused-definition»e (list (calm 1) (p-x (make-p 1)) (delay (noisy)) (lambda () (noisy))))",
    );
    let help = |value: &str| {
        let fixture = Fixture::new(&format!("(import (rnrs)) (let ([x {value}]) 1)"), Default::default());
        fixture.diagnostics()[0].help.clone().unwrap()
    };
    assert_eq!(["(read)", "(+ 1 2)"].map(|it| help(it).contains("remove")), [false, true]);
}

#[test]
fn a_variable_among_several_is_unused_only_if_all_are() {
    check_with_unused(
        "(import (rnrs))
         (let-values ([(a b) (read)] [(«!unused-local-variable»c «!unused-local-variable»d _e) (read)]) a)
         (let*-values ([(«!unused-local-variable»a) 1] [(b . c) (read)]) c)
         (define-syntax _m (let-values ([(a b) (values 1 2)]) (lambda (s) a)))",
    );
}
