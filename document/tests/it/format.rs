//! The formatter. The expected layouts are those of Emacs.

use proptest::prelude::*;
use scheme_document::*;

use crate::generate;

fn parse(text: &str) -> SyntaxTree {
    SyntaxTree::parse(text, Lexis::Standard)
}

pub fn format(text: &str) -> String {
    TextEdit::apply(text, &Formatter::new(&parse(text)).document()).unwrap()
}

/// The text must come back when its indentation is taken away.
#[track_caller]
fn check(expected: &str) {
    assert_eq!(format(&expected.split('\n').map(str::trim_start).collect::<Vec<_>>().join("\n")), expected);
}

/// Presses Enter at `|`, which the text has already.
#[track_caller]
fn check_enter(marked: &str, expected: &str) {
    let text = marked.replace('|', "");
    let edit = Formatter::new(&parse(&text)).line(TextSize::new(marked.find('|').unwrap() as u32));
    assert_eq!(TextEdit::apply(&text, edit.as_slice()).unwrap(), expected);
}

#[test]
fn calls_and_data() {
    check(
        "(list 1\n      2)\n(list\n 1 2\n 3)\n((f x) 1\n 2)\n'(\"a\" \"b\"\n  \"c\")\n#(a b\n    c)\n( a b\n  c\n  )",
    );
    check("(if a\n    b\n    c)\n(cond [a\n       b]\n      [else c])\n(列表 1\n      2)");
}

#[test]
fn bodies() {
    check(
        "(define (f x)\n  (let loop\n      ((i 0))\n    (let ((j i))\n      j)))\n(begin\n  a)\n(begin a\n       b)",
    );
    check("(do ((i 0))\n    (#t)\n  a\n  b)\n(dynamic-wind\n    a\n    b\n    c)\n(define-thing a b\n  c)");
}

#[test]
fn keeps_comments_strings_and_line_ends() {
    check("(when a ; why\r\n  ;; code\r\n;;; heading\r\n  ; note\r\n  #;old\r\n  b)\r\n");
    assert_eq!(format("(when a\n#;(b\n\n   c) (d\ne))"), "(when a\n  #;(b\n\n     c) (d\n         e))");
    let kept = "(when a\n\n          ; margin\n #| x\n      y |#\n  \"s\n     t\")\n(a-long (f\n\t x))";
    assert_eq!(format(kept), kept);
}

#[test]
fn callers_choose_styles() {
    let tree = parse("(mine a\nb)\n(when a\nb)\n(unless a\nb)");
    let styles =
        |head: Node| [("mine", "1"), ("when", "call")].iter().find(|it| it.0 == head.text())?.1.parse().ok();
    let edits = Formatter::new(&tree).with_styles(styles).document();
    assert_eq!(
        TextEdit::apply(tree.text(), &edits).unwrap(),
        "(mine a\n  b)\n(when a\n      b)\n(unless a\n  b)"
    );
    assert!("body".parse::<IndentStyle>().unwrap_err().to_string().contains("`body`"));
}

#[test]
fn leaves_a_broken_form_alone() {
    assert_eq!(format("(f\n     #\\bad)\n(g\n     1)"), "(f\n     #\\bad)\n(g\n 1)");
    assert_eq!(format("(f\n     (a\n(g\n     1)"), "(f\n     (a\n(g\n 1)");
    assert_eq!(format("(g\n     1)\ndefine (f)\n     a)"), "(g\n 1)\ndefine (f)\n     a)");
}

#[test]
fn a_range_lines_up_with_what_is_outside_it() {
    let text = "(begin\n     a\nb\nc)";
    let format = |start: u32, end: u32| {
        TextEdit::apply(text, &Formatter::new(&parse(text)).range(TextRange::new(start.into(), end.into())))
            .unwrap()
    };
    assert_eq!(format(14, 16), "(begin\n     a\n     b\nc)");
    assert_eq!(format(15, 15), format(14, 16));
    assert_eq!(format(0, 999), "(begin\n  a\n  b\n  c)");
}

#[test]
fn enter_indents_the_new_line() {
    check_enter("(define (f)\n|)", "(define (f)\n  )");
    check_enter("(list 1\n|\n2)", "(list 1\n      \n2)");
    check_enter("(define (f)\n  (let ((x 1))\n|", "(define (f)\n  (let ((x 1))\n    ");
    check_enter("(define (f)\n  (g 1\n|\n(define a 1)", "(define (f)\n  (g 1\n     \n(define a 1)");
    check_enter("(a)\n  |", "(a)\n");
    check_enter("(f \"a\n|\n\")", "(f \"a\n\n\")");
    check_enter("(f \"a\n|b\")", "(f \"a\nb\")");
}

#[test]
fn enter_before_a_bracket_in_an_unbalanced_text() {
    check_enter("(define (h x)\n|(g x)", "(define (h x)\n  (g x)");
    check_enter("(f (g\n\n(define (h x)\r\n|'(x))\n", "(f (g\n\n(define (h x)\r\n  '(x))\n");
    check_enter("(a)\n| (b)\n(c", "(a)\n(b)\n(c");
    check_enter("(define (f)\n  (g\n\n|(define a 1)", "(define (f)\n  (g\n\n(define a 1)");
    check_enter("(f \"a\n|(b)\"", "(f \"a\n(b)\"");
}

proptest! {
    #![proptest_config(generate::config(1000))]

    #[test]
    fn is_idempotent_and_changes_only_indentation(text in prop_oneof![generate::half_typed_program(), generate::junk()]) {
        let once = format(&text);
        prop_assert_eq!(&format(&once), &once);
        let trimmed = |text: &str| text.split(['\n', '\r']).map(|line| line.trim_start().to_owned()).collect::<Vec<_>>();
        prop_assert_eq!(trimmed(&once), trimmed(&text));
        prop_assert_eq!(generate::data(parse(&once).root()), generate::data(parse(&text).root()));
    }

    #[test]
    fn enter_agrees_with_the_document(text in generate::program(), offset in 0..200u32) {
        let tree = parse(&format(&text));
        let edit = Formatter::new(&tree).line(offset.into());
        let is_blank = |edit: &TextEdit| tree.text()[edit.range.end().into()..].chars().next().is_none_or(char::is_whitespace);
        prop_assert!(edit.as_ref().is_none_or(is_blank), "{:?} in {:?}", edit, tree.text());
    }
}
