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

fn hinted(body: &str) -> String {
    drawn(&Fixture::new(&format!("(import (rnrs) (rnrs r5rs)) {body}")), usize::MAX)
}

#[test]
fn a_probable_type_is_left_to_hover_which_says_so() {
    let text = "(define («f»pair-up «keys»keys «vals»vals)
                  (if (null? keys) '() (cons (cons (car keys) (car vals)) (pair-up (cdr keys) (cdr vals)))))";
    assert!(hinted(text).contains("keys‹: list› vals)"), "{}", hinted(text));
    let fixture = Fixture::new(text);
    fixture.expect("hover vals \"pair ; probably\"\nhover f probably");
    assert!(!fixture.at("keys", crate::hover).unwrap().plain_text().contains("probably"));
}

#[test]
fn a_stream_is_no_list() {
    let walk = |rest| hinted(&format!("(define (walk s) (if (null? s) '() (cons (car s) (walk {rest}))))"));
    assert!(walk("(force (cdr s))").contains("s‹: (or null pair)›"), "{}", walk("(force (cdr s))"));
    assert!(walk("(cdr s)").contains("s‹: list›"));
    let lazy = hinted("(define (from n) (if (= n 0) '() (cons n (delay (from (- n 1))))))");
    assert!(!lazy.contains("list"), "{lazy}");
}

#[test]
fn a_name_that_says_its_type_gets_no_hint() {
    let with =
        |name| hinted(&format!("(define-record-type queue (fields a)) (define (f {name}) (queue-a {name}))"));
    for name in ["queue", "old-queue", "queue2"] {
        assert!(!with(name).contains('‹'), "{name}");
    }
    assert!(with("q").contains("q‹: queue›") && with("dequeue").contains("‹: queue›"));
    assert!(!hinted("(define (empty? x) (null? x))").contains('‹'));
}
