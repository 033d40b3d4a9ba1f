use crate::tests::check;

#[test]
fn guile_modules_link() {
    check(
        "--- a.scm
         (define-module (a) #:use-module (ice-9 match) #:export («f1»f))
         (define* («f0»f x #:optional («y0»y 1) #:key z) (match x ((p . q) «y1»y)))
         (define-public («g0»g) 1)
         --- b.scm
         (use-modules ((a) #:select ((f . h)) #:prefix a:) (a))
         (list «f2»a:h «g1»g (@ (a) «g2»g) «!unbound-identifier»from-elsewhere)",
    );
}

#[test]
fn the_parts_of_a_g_expression_resolve_without_guix() {
    check(
        "--- a.scm\n(use-modules «!library-not-found»(guix gexp)) (define «a0»tool 1) #~(system* #$«a1»tool #$«a4»tool:doc #+«a2»tool #$@(list «a3»tool))",
    );
    check("--- a.scm\n(define tool 1) '#$«none»tool #$«none»tool");
}

#[test]
fn each_prefix_of_a_g_expression_is_a_keyword() {
    check(
        "--- a.scm
         (define-module (a))
         (define-syntax gexp
           (syntax-rules (ungexp ungexp-splicing) ((_ (f (ungexp x) (ungexp-splicing y))) (list x y))))
         (define «a0»tool 1)
         #~(«none»tool #$«a1»tool #$@«a2»tool)",
    );
}

#[test]
fn a_transformer_may_use_the_core_and_an_extension() {
    check(
        "--- a.scm
         (define-module (a))
         (load-extension \"libguile-3.0\" \"scm_init_srfi_1\")
         (define level (make-fluid 1))
         (define-syntax m
           (lambda (s)
             (let ((found (list (length+ '(1 2)) (remove (negate odd?) '(1 2)) (delete-duplicates '(1 2 1))
                                (append-reverse '(2 1) (concatenate '((3) (4)))) (string-index \"ab\" #\\b)
                                (with-fluids ((level 2)) (fluid-ref level)) (and=> 1 (const 7)) (acons 1 2 '()))))
               (if (equal? found '(2 (1) (1 2) (1 2 3 4) 1 2 7 ((1 . 2)))) #'(if) 1))))
         «!invalid-syntax»(m)",
    );
}

#[test]
fn a_name_that_is_hidden_renamed_or_not_autoloaded_stays_out() {
    let module = "--- b.scm\n(define-module (b) #:export (f g)) (define «f0»f 1) (define «g0»g 1)";
    for option in ["#:use-module ((b) #:hide (f))", "#:autoload (b) (g)"] {
        check(&format!("--- a.scm\n(define-module (a) {option}) «!unbound-identifier»f «g1»g\n{module}"));
    }
    check(&format!("--- a.scm\n(use-modules ((b) #:renamer (lambda (s) s))) «none»f\n{module}"));
}

#[test]
fn syntax_objects_can_be_keys() {
    let text =
        "(define-syntax m (lambda (s) (syntax-case s () ((_ a b) (if (assoc #'a `((,#'b . 1))) #'(if) 1)))))
                «!invalid-syntax»(m (f x) (f x)) (m (f x) (f y))";
    check(&format!("--- a.scm\n(define-module (a)) {text}"));
    check(&format!("(import (rnrs)) {}", text.replace("«!invalid-syntax»", "")));
}

#[test]
fn curly_infix_lists_are_calls() {
    check(
        "--- a.scm
         #!curly-infix
         (define-module (a))
         (define-syntax-rule (gives name value) (let ((name 1)) value))
         (define («f0»f «a0»a) {«f1»f(«a1»a) + «f2»f{«a2»a - 1} + {«a3»a}})
         {«b0»b gives «b1»b}",
    );
}

#[test]
fn a_replacing_export_wins_and_otherwise_the_last_import_or_the_first_if_asked() {
    let modules = "--- p.scm\n(define-module (p) #:export (f)) (define «p0»f 1)
                   --- q.scm\n(define-module (q) #:export (f)) (define «q0»f 1)
                   --- r.scm\n(define-module (r) #:replace (f)) (define «r0»f 1)";
    check(&format!("--- a.scm\n(use-modules (p) (q)) «q1»f\n{modules}"));
    check(&format!("--- a.scm\n(use-modules (r) (q)) «r1»f\n{modules}"));
    check(&format!(
        "--- a.scm\n(define-module (a) #:duplicates (first) #:use-module (p) #:use-module (q)) «p1»f\n{modules}"
    ));
}

#[test]
fn a_pure_module_has_only_what_it_imports() {
    check(
        "--- a.scm\n(define-module (a) #:pure #:use-module ((guile) #:select (car))) car «!unbound-identifier»cdr",
    );
}

#[test]
fn each_module_of_a_file_has_its_own_names() {
    check(
        "--- a.scm
         (define-module (a) #:export (f)) (define «f0»f 1) (define «g0»g 1)
         (define-module (b) #:use-module (a)) «f1»f «!unbound-identifier»g (@@ (a) «g1»g)
         (define-module (a)) «g2»g",
    );
}

#[test]
fn a_module_reference_may_name_a_macro_or_a_private_variable() {
    check(
        "--- a.scm
         (define-module (a)) (define n 1)
         ((@ (b) «m1»with) «n0»n «n1»n) (@@ (b) «p1»private) (@ (b) «!identifier-not-exported»private) ((@ (far) m) x)
         --- b.scm
         (define-module (b) #:export (with)) (define «p0»private 1)
         (define-syntax-rule («m0»with name body) (let ((name 1)) body))",
    );
}

#[test]
fn only_an_eager_import_of_a_missing_module_is_reported() {
    check(
        "--- a.scm\n(define-module (a) #:autoload (far) (f) #:use-module («!library-not-found»(gone) #:select (g)))
         (define x (f (g))) «!unbound-identifier»h",
    );
}

#[test]
fn module_use_of_a_written_module_imports_and_of_a_computed_one_opens() {
    let modules = "--- b.scm\n(define-module (b)) (module-use! (module-public-interface (current-module)) (resolve-interface '(c)))
                   --- c.scm\n(define-module (c)) (define «f0»f 1) (if #t (export f)) (module-re-export! (current-module) '(car))";
    check(&format!(
        "--- a.scm\n(define-module (a) #:use-module (b)) «f1»f «!unbound-identifier»g\n{modules}"
    ));
    check(
        "--- a.scm\n(define-module (a)) (module-use! (current-module) (car (module-uses (current-module)))) g",
    );
    check("--- a.scm\n(define-module (a)) (load-extension \"libx\" \"init_x\") g");
}

#[test]
fn a_macros_free_variable_may_be_one_of_the_using_module() {
    let module = "--- b.scm\n(define-module (b) #:export (m)) (define-syntax-rule (m) helper)";
    check(&format!("--- a.scm\n(use-modules (b)) (define helper 1) (m)\n{module}"));
    check(&format!("--- a.scm\n(use-modules (b)) «!unbound-identifier»(m)\n{module}"));
}

#[test]
fn with_ellipsis_names_the_ellipsis() {
    check(
        "--- a.scm
         (define-module (a))
         (define-syntax m (lambda (s) (with-ellipsis ::: (syntax-case s () ((_ ... x :::) #'(lambda (... x :::) ...))))))
         (m a b «!duplicate-identifier»b) (m a b c)",
    );
}

/// Each expression gives the datum beside it in a transformer, as it does in Guile.
#[test]
fn transformers_have_guiles_procedures() {
    for (expression, datum) in [
        ("(map syntax->datum #'(a b))", "(a b)"),
        ("(list (syntax-local-binding #'car) (syntax-local-binding #'while))", "(global macro)"),
        ("(string-join (string-split (string-trim-both \" a/b \") #\\/) \"-\" 'suffix)", "\"a-b-\""),
        ("(string-tokenize \"a1 b\" char-set:letter)", "(\"a\" \"b\")"),
        (
            "(list (string-contains \"abc\" \"bc\") (string-pad \"7\" 2 #\\0) (dirname \"a/b\"))",
            "(1 \"07\" \"a\")",
        ),
        ("(struct-ref (make-struct/no-tail (make-vtable \"pwpw\") 1 2) 1)", "2"),
        ("(vhash-assq 'a (vhash-consq 'a 1 vlist-null))", "(a . 1)"),
        ("(let ((t (make-hash-table))) (hash-set! t 1 2) (hash-fold (lambda (k v s) (+ k v s)) 0 t))", "3"),
        ("(call-with-prompt 'p (lambda () (+ 1 (abort-to-prompt 'p 2))) (lambda (k v) v))", "2"),
        (
            "(list (false-if-exception (car 1)) (lset-difference eq? '(a b) '(b)) (take-while odd? '(1 2)))",
            "(#f (a) (1))",
        ),
        ("(lset= eq? (delete-duplicates '(a b a)) '(b a))", "#t"),
        (
            "(list (lset= eq?) (lset= eq? '(a) '(a b)) (lset= eq? '(a b) '(a)) (lset= = '(1) '(1.0) '(1 1)))",
            "(#t #f #f #t)",
        ),
        ("(list (lset-difference < '(1 2 3) '(2) '(3)) (lset-difference eq? '(a)))", "((3) (a))"),
        ("(list (= (hashv 'a 7) (hash 'a 7)) (< -1 (hashq 'a 7) 7))", "(#t #t)"),
    ] {
        for (expected, mark) in [(datum, "«!invalid-syntax»"), ("other", "")] {
            check(&format!(
                "--- a.scm\n(use-modules (system syntax) (ice-9 vlist) (srfi srfi-1))
                 (define-syntax m (lambda (s) (if (equal? {expression} '{expected}) #'(if) 1))) {mark}(m)"
            ));
        }
    }
}

#[test]
fn a_stray_form_in_a_header_is_reported() {
    check("--- a.scm\n(define-module (a) «!invalid-syntax»#:use-modules (srfi srfi-1))");
    check("--- a.scm\n(define-module (a) #:use-module (srfi srfi-1) «!invalid-syntax»(ice-9 match))");
    check("--- a.scm\n(define-module (a) :no-backtrace #:autoload (ice-9 q) (enq!) #:declarative? #f)");
}

#[test]
fn a_missing_package_gets_one_warning() {
    check("--- a.scm\n(use-modules «!library-not-found»(far a) (far b) «!library-not-found»(gone a))");
}

#[test]
fn a_load_in_a_procedure_leaves_a_module_closed() {
    check(
        "--- a.scm\n(define-module (a)) (define (f p) (load p) (primitive-load p) (module-use! p p)) (f «!unbound-identifier»g)",
    );
    check("--- a.scm\n(define-module (a)) (load (car (command-line))) (list g)");
}

#[test]
fn an_assignment_may_name_another_modules_variable() {
    check(
        "--- a.scm\n(define-module (a)) (set! (@@ (b) «v1»v) 2)\n--- b.scm\n(define-module (b)) (define «v0»v 1)",
    );
}

#[test]
fn only_a_transformer_that_asked_for_the_environment_is_excused() {
    check(
        "--- a.scm
         (define-module (a))
         (define-syntax asks (let ((on? (getenv \"X\"))) (lambda (s) (syntax-case s () ((_) 1)))))
         (define-syntax plain (lambda (s) (syntax-case s () ((_) 1))))
         (list (asks) (asks 1) «!invalid-syntax»(plain 1))",
    );
}

#[test]
fn a_written_name_that_is_defined_as_the_module_runs_leaves_it_closed() {
    check(
        "--- a.scm\n(use-modules (b)) «x1»x «!unbound-identifier»y
         --- b.scm
         (define-module (b))
         (unless (defined? 'x) (module-define! (current-module) '«x0»x 1) (module-export! (current-module) '(x)))",
    );
    check("--- a.scm\n(define-module (a)) (module-define! (current-module) (string->symbol \"y\") 1) y");
}

#[test]
fn an_eval_opens_a_module_only_if_loading_it_may_get_there() {
    let module = "--- a.scm\n(define-module (a)) (define (run x) (eval x (current-module)))";
    check(&format!("{module} (define (f) «!unbound-identifier»y)"));
    check(&format!("{module} (run '(define y 1)) (define (f) y)"));
}

#[test]
fn a_missing_include_may_export_names_only_where_the_header_lists_none() {
    for (exports, mark) in [("#:export (f)", "«!unbound-identifier»"), ("", "")] {
        check(&format!(
            "--- a.scm\n(use-modules (b)) (list f {mark}g)
             --- b.scm\n(define-module (b) {exports}) (include-from-path «!load-file-not-found»\"made\") g"
        ));
    }
}

#[test]
fn the_last_import_wins_among_many_small_and_large_ones() {
    let module = |index: usize, mark: &str| {
        let others = (0..60).filter(|_| index.is_multiple_of(3)).map(|at| format!("(define-public n{at} 1)"));
        let others: String = others.collect();
        format!("--- m{index}.scm\n(define-module (m{index})) (define-public {mark}f 1) {others}\n")
    };
    for count in [12, 13, 14, 210, 211] {
        let imports: String = (0..count).map(|index| format!("(m{index})")).collect();
        let earlier: String = (0..count - 1).map(|it| module(it, "")).collect();
        let last = module(count - 1, "«f0»");
        check(&format!(
            "--- a.scm\n(use-modules {imports}) «f1»f n59 «!unbound-identifier»absent\n{earlier}{last}"
        ));
    }
}

#[test]
fn a_primitive_runs_for_a_standard_procedure_and_not_for_its_namesake() {
    for (module, path, mark) in [("srfi srfi-1", "srfi/srfi-1", "«!invalid-syntax»"), ("own", "own", "")] {
        check(&format!(
            "--- a.scm\n(use-modules ({module}))
             (define-syntax m (lambda (s) (if (lset= eq? '(a) '(a)) #'(if) 1))) {mark}(m)
             --- {path}.scm\n(define-module ({module})) (define-public (lset= . _) #f)"
        ));
    }
}
