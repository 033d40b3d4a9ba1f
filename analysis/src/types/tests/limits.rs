//! Faults, budgets and very large definitions.

use super::{found, program, shown};

#[test]
fn a_fault_leaves_only_its_definition_unknown() {
    let fixture = program(
        "(define («a»a) (planted-type-fault) 1) (define («b»planted-type-fault) (car 1) 'b) (define «c»c (car 2))",
    );
    assert_eq!([shown(&fixture, "a"), shown(&fixture, "b")], ["(-> integer)", "any"]);
    assert_eq!(found(&fixture, "a.sps").len(), 1);
}

#[test]
fn a_spent_budget_leaves_only_its_definition_unknown() {
    let loops = |depth: usize| {
        let nest = |inner, _| format!("(let loop ([i 0]) (if (read) (loop 'a) {inner}))");
        program(&format!("(define «a»a {}) (define «b»b 1)", (0..depth).fold("1".to_owned(), nest)))
    };
    assert_eq!(shown(&loops(10), "a"), "integer");
    let deep = loops(300);
    assert_eq!([shown(&deep, "a"), shown(&deep, "b")], ["any", "integer"]);
}

#[test]
fn deep_and_long_code_keeps_its_types() {
    let many = |part: &dyn Fn(usize) -> String| (0..3000).map(part).collect::<String>();
    let chain = many(&|n| format!("(define (f{n}) (f{}))", n + 1));
    let sequence = many(&|n| format!("[x{} (list x{n} x{n})]", n + 1));
    let clauses = many(&|n| format!("[(eqv? x {n}) {n}]"));
    let fixture = program(&format!(
        "{chain} (define (f3000) 1) «a»f0 (let* ([x0 1] {sequence} [«b»n (length x3000)]) n)
         (define («c»g x) (cond {clauses} [else 0]))"
    ));
    assert_eq!(
        ["a", "b", "c"].map(|mark| shown(&fixture, mark)),
        ["(-> integer)", "integer", "(-> any integer)"]
    );
}
