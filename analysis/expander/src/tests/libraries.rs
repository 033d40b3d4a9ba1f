//! Libraries, imports and inclusion.

use super::check;

const A: &str = "
    --- a.sls
    (library (a (1 2)) (export x (rename (y z)) m) (import (rnrs))
      (define «x0»x 1) (define «y0»y 2) (define hidden 3)
      (define-syntax m (syntax-rules () [(_) hidden])))";

#[test]
fn import_sets_compose() {
    check(&format!(
        "(import (rnrs) (prefix (rename (only (a) «x1»x z) («y1»z «y2»w)) a:) (for (except (library (a (1))) x) run))
         (list «x2»a:x «y3»a:w «y4»z (m) «!unbound-identifier»x «!unbound-identifier»a:z «!unbound-identifier»hidden){A}"
    ));
}

#[test]
fn versions_must_match() {
    check(&format!(
        "(import (rnrs (6)) (a (and ((>= 1)) (not (1 3)))) (only (a «!library-not-found»(2)))){A}"
    ));
}

#[test]
fn a_missing_library_hides_only_what_it_could_provide() {
    check(
        "(import (rnrs) (prefix «!library-not-found»(gone) g:) (only «!library-not-found»(lost) f))
         (list g:anything (f (let) unknown) «!unbound-identifier»other)",
    );
}

#[test]
fn conflicts_need_different_bindings() {
    check(&format!(
        "(import (rnrs) (rnrs lists) (a) (same) «!import-conflict»(other) «!duplicate-import»(a))
         (define «!import-conflict»car 1)
         --- same.sls
         (library (same) (export x) (import (a)))
         --- other.sls
         (library (other) (export x) (import (rnrs)) (define x 2)){A}"
    ));
}

#[test]
fn names_new_in_chez_10_may_be_defined() {
    check("(import (chezscheme)) (define (flvector . x) x) (define («!import-conflict»iota n) n)");
}

#[test]
fn exported_and_imported_variables_are_immutable() {
    check(
        "(import (rnrs) (b)) (define own 1) (set! own 2) (set! «!immutable-assignment»shown 2)
         --- b.sls
         (library (b) (export shown) (import (rnrs)) (define shown 1) (define kept 1)
           (set! kept 2) (set! «!immutable-assignment»shown 2))",
    );
}

#[test]
fn a_file_may_hold_several_libraries_and_a_program() {
    check(
        "(library (one) (export x) (import (rnrs)) (define «x0»x 1))
         (library (two) (export x «!undefined-export»y) (import (one)))
         (import (rnrs) (two))
         (list «x1»x y)",
    );
}

#[test]
fn define_library_takes_all_declarations() {
    check(
        "--- a.sld
         (define-library (a 1)
           (begin (define (f) («g1»g («h1»h))))
           (include-library-declarations \"exports.scm\")
           (cond-expand ((and r7rs (not (library (gone)))) (import (scheme base))) (else (import (gone))))
           (include \"g.scm\")
           (include-ci \"h.scm\"))
         --- exports.scm
         (export (rename «g2»g shown))
         --- g.scm
         (define («g0»g x) x)
         --- h.scm
         (DEFINE («h0»H) 1)
         --- main.scm
         (import (a 1))
         («g3»shown 1)",
    );
}

#[test]
fn a_file_for_another_implementation_gets_navigation_and_no_complaints() {
    check(
        "--- a.sld
         (define-library (a) (import (scheme base)) (begin (define «x0»x 1))
           (cond-expand (elsewhere (include \"native.scm\")) (else)))
         --- native.scm
         (define (f «y0»y) (from-c «x1»x «y1»y))",
    );
}

#[test]
fn inclusion_faults_are_named() {
    check(
        "(import (chezscheme)) (include \"loop.ss\") (include «!load-file-not-found»\"gone.ss\") perhaps-from-there
         --- loop.ss
         (include «!invalid-syntax»\"loop.ss\")",
    );
}

#[test]
fn a_script_shares_its_names_with_what_it_loads() {
    check(
        "--- main.scm
         (define «a0»a 1)
         (when a (load \"late.scm\"))
         (load \"early.scm\")
         (list «b1»b «c1»c «!unbound-identifier»d)
         --- early.scm
         (load \"early.scm\")
         (define «b0»b «a1»a)
         --- late.scm
         (define «c0»c 1)",
    );
}

#[test]
fn an_import_of_an_unknown_module_is_the_one_thing_reported() {
    check("(import (rnrs) «!library-not-found»tools) (anything)");
    check("(import (chezscheme) «!library-not-found»(missing)) (import its-module) (anything)");
}
