use crate::fixture::check;

#[test]
fn follows_renames_and_leads_to_libraries() {
    check(
        "--- a.sls
             (library «a0»(a) (export (rename (f g))) (import (rnrs)) (define («f0»f) '«quoted»f))
             --- main.sps
             (import «rnrs»(rnrs) (prefix («a1»a) a:)) («builtin»display («f1»a:g«end»))
             --- expect
             definition f1 f0
             definition end f0
             definition a1 a0
             definition quoted
             definition builtin
             definition rnrs",
    );
}

#[test]
fn a_redefined_variable_leads_to_its_latest_definition() {
    check(
        "(define (g) («early»f)) (define («f0»f) 1) («f1»f) (set! f g) («f2»f) (define («g0»f) 2) («g1»f)
             --- expect
             definition early f0
             definition f1 f0
             definition f2 f0
             definition g1 g0",
    );
}

#[test]
fn an_identifier_that_a_macro_uses_and_rebinds_leads_to_what_it_uses() {
    check(
        "--- main.sps
             (import (rnrs))
             (define-syntax again (syntax-rules () ((_ x e) (let ((x x)) e))))
             (lambda («a0»a) (again «a1»a «a2»a))
             --- expect
             definition a0 a0
             definition a1 a0
             definition a2 a1",
    );
}

#[test]
fn a_template_is_resolved_by_the_files_that_expand_it() {
    let case = "--- a.sls
             (library (a) (export with-one) (import (rnrs))
               (define-syntax with-one (syntax-rules () ((_ binder) (binder ((«t0»t 1)) «t1»t)))))";
    check(&format!("{case}\n--- main.sps\n(import (rnrs) (a)) (with-one let)\n--- expect\ndefinition t1 t0"));
    check(&format!("{case}\n--- expect\ndefinition t1"));
}
