use crate::fixture::Fixture;

fn found(query: &str, limit: usize) -> Vec<String> {
    let fixture = Fixture::new(
        "--- a.sls
             (library (stacks) (export) (import (rnrs)) (define (stack-push! s) (define pushed 1) s))
             --- b.scm
             (define push 1) (define pop 2)",
    );
    let symbols = fixture.snapshot(|snapshot| super::workspace_symbols(snapshot, query, limit));
    symbols.into_iter().map(|it| format!("{}{}", it.container.unwrap_or_default(), it.name)).collect()
}

#[test]
fn matches_scattered_letters_and_ranks_the_exact_name_first() {
    assert_eq!(found("sp!", 9), ["(stacks)stack-push!"]);
    assert_eq!(found("push", 9), ["push", "(stacks)stack-push!"]);
    assert_eq!(found("", 2), ["(stacks)", "(stacks)stack-push!"]);
}

#[test]
fn leaves_out_locals_and_misfits() {
    assert_eq!(found("pushed", 9), [""; 0]);
    assert_eq!(found("!p", 9), [""; 0]);
}
