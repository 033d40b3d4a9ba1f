use scheme_document::Lexis;

use super::*;

fn messages(text: &str) -> Vec<String> {
    let found = errors(&SyntaxTree::parse(text, Lexis::default()), Severity::Error);
    found.into_iter().map(|it| format!("{:?} {}", it.range.start(), it.message)).collect()
}

#[test]
fn the_open_brackets_of_one_form_give_one_error() {
    let expected = "0 this `(` is never closed; add the 5 closing brackets that its form lacks";
    assert_eq!(messages("(define (f) (let ([x (g 1"), [expected]);
    assert_eq!(messages("(f"), ["0 this `(` is never closed; add the missing `)`"]);
}

#[test]
fn other_forms_and_other_faults_keep_their_own() {
    assert_eq!(messages("(define (f)\n  (g (h 1\n\n(define (k)\n  (g (h 1\n").len(), 2);
    assert_eq!(messages("(f (g \"\\q\" (h").len(), 2);
    assert_eq!(messages("(f (a] [b))").len(), 4);
}
