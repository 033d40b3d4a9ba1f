use crate::tests::{Fixture, check};
use crate::{Code, Options, Severity};

#[test]
fn a_module_has_the_names_that_it_imports() {
    check(
        "--- a.scm
         (module a (f) (import scheme (chicken string)) (define («f0»f x) (conc x key: ##sys#a («!unbound-identifier»sort x <))))
         (module b () (import scheme) (reexport a (chicken sort)))
         (import b)
         («f1»f (sort '() <))
         «!arity-mismatch»(add1)",
    );
}

#[test]
fn a_missing_egg_is_named_and_opens_the_scope() {
    let text = "--- a.scm\n(import (chicken base) spiffy) (start-server)";
    let found = Fixture::new(text, Options::default()).diagnostics();
    assert!(found.iter().all(|it| it.severity > Severity::Warning));
    assert!(found.iter().any(|it| it.code == Code::LibraryNotFound && it.message.contains("spiffy")));
    check("--- a.scm\n(import (chicken base)) («!unbound-identifier»start-server)");
}

#[test]
fn its_macros_bind() {
    check(
        "--- a.scm
         (import (chicken foreign))
         (include \"b\")
         (: f (fixnum -> fixnum))
         (define-record point x)
         (define-external («g0»g (int «n0»n)) int «n1»n)
         (handle-exceptions «e0»e «e1»e (point-x-set! (make-point 1) («g1»g «h1»h)))
         (condition-case («!unbound-identifier»point-y 1) («c0»c (exn) «c1»c) ((exn file) 1))
         (let-location ((«l0»l int)) ((foreign-lambda void \"f\" int) (cut + <> «l1»l)))
         --- b.scm
         (define «h0»h 1)",
    );
}

#[test]
fn a_module_may_be_named_by_a_list() {
    check(
        "--- a.scm
         (module (my m) (f) (import scheme (chicken base)) (define («f0»f) (receive («!unbound-identifier»g))))
         (import my.m)
         («f1»f)",
    );
    check("--- a.scm\n(import (chicken base)) (module (f) (define «f0»f 1) (import scheme)) «f1»f");
}

#[test]
fn a_field_may_be_set_through_its_accessor() {
    let record = "--- a.scm\n(import (chicken base)) (define-record-type r (make a) r?";
    check(&format!("{record} (a «a0»r-a (setter «a1»r-a))) (set! («a2»r-a (make 1)) 2)"));
    check(&format!("{record} (a r-a «!invalid-syntax»(getter r-a)))"));
}
