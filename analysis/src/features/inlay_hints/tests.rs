use serde_json::json;

use super::*;
use crate::fixture::{Fixture, path};

/// The text with the hints that lie before `end` drawn into it.
fn drawn(fixture: &Fixture, end: usize) -> String {
    let mut text = fixture.text("a.scm").to_owned();
    let range = TextRange::up_to(end.min(text.len()).try_into().unwrap());
    let hints = fixture.snapshot(|it| inlay_hints(it, it.file_id(&path("a.scm")).unwrap(), range));
    hints.iter().rev().for_each(|hint| text.insert_str(hint.offset.into(), &format!("‹{}›", hint.label)));
    text
}

const TEXT: &str = "(define (f s y) (let ((n (string-length s)) (one 1) (z y)) (+ n one)))";

#[test]
fn shows_what_is_known_and_not_evident() {
    let expected = "(define (f s‹: string› y)‹-> integer› (let ((n‹: integer› (string-length s)) (one 1) (z y)) (+ n one)))";
    assert_eq!(drawn(&Fixture::new(TEXT), usize::MAX), expected);
}

#[test]
fn keeps_to_the_range_and_the_setting() {
    assert_eq!(drawn(&Fixture::new(TEXT), 13), TEXT.replacen("f s", "f s‹: string›", 1));
    assert_eq!(drawn(&Fixture::with_settings(TEXT, json!({"type-inference": false})), usize::MAX), TEXT);
}

#[test]
fn a_binder_that_a_macro_copies_needs_one_type() {
    let case = |second| {
        format!(
            "(define-syntax m (syntax-rules () ((_ v) (list (let ((v 1)) v) (let ((v {second})) v))))) (m x)"
        )
    };
    assert!(drawn(&Fixture::new(&case("2")), usize::MAX).ends_with("(m x‹: integer›)"));
    assert!(!drawn(&Fixture::new(&case("'a")), usize::MAX).contains('‹'));
}
