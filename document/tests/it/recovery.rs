//! An unbalanced text is reported at the bracket at fault, which `«»` marks.

use scheme_document::*;

/// `intact` names the error-free definitions that must be found side by side.
#[track_caller]
fn check(marked: &str, intact: &[&str]) {
    let text = marked.replace(['«', '»'], "");
    let tree = SyntaxTree::parse(&*text, Lexis::Standard);
    let marks = tree
        .errors()
        .iter()
        .map(|error| TextEdit { range: error.range, text: format!("«{}»", &text[error.range]) });
    assert_eq!(TextEdit::apply(&text, &marks.collect::<Vec<_>>()).unwrap(), marked);
    let body = tree.nodes().find(|node| node.head().as_deref() == Some("library")).unwrap_or(tree.root());
    let definitions =
        body.children().filter(|form| form.head().as_deref() == Some("define") && !form.has_error());
    assert_eq!(definitions.map(|form| form.children().nth(1).unwrap().text()).collect::<Vec<_>>(), intact);
}

#[test]
fn a_missing_bracket() {
    check("(define a 1)\n«(»define (f x)\n  «(»let ((y x))\n    «(»+ y\n\n(define b 2)\n", &["a", "b"]);
    check("(define «(»f x\n  (g x))\n(define b 2)", &["b"]);
    check("(define a\n  (let («(»x (g 1)\n        (y 2))\n    x))\n(define b 2)", &["b"]);
    check("(define a (let («[»x 1) x))\n(define b 2)", &["b"]);
}

#[test]
fn a_missing_bracket_in_a_library() {
    check("(library (l) (export) (import)\n  «(»define (f x)\n    (g x)\n  (define b 2))", &["b"]);
    check("(library (l)\n  (export)\n  (import)\n«(»define (f x)\n  (g x)\n(define b 2)\n)", &["b"]);
    check("(library (l) (export) (import)\n  (define a 1)\n  «(»define (f x)\n    «(»g x\n)", &["a"]);
    check("«(»library (l)\n  (export)\n  (import)\n(define a 1)\n(define b 2)\n", &["a", "b"]);
    check(
        "«(»library (l) (export) (import)\n  (define a 1)\n(library (m) (export) (import)\n  (define b 2))",
        &["a"],
    );
}

#[test]
fn an_extra_bracket() {
    check("(define a 1)«)»\n(define b 2)", &["a", "b"]);
    check("(define (f x)«)»\n  (g x))\n(define b 2)", &["b"]);
    check("(library (l) (export) (import)\n  (define a\n    (g 1))«)»\n  (define b 2))", &["a", "b"]);
    check("(library (l)\n  (export)\n  (import)\n(define a\n  (g 1))«)»\n(define b 2)\n)", &["a", "b"]);
}

#[test]
fn a_mismatched_bracket() {
    check("(define a «(»g 1«]»)\n(define b 2)", &["b"]);
}

#[test]
fn several_faults() {
    check("(define a 1)«)»\n(define b 2)\n«(»define c\n  (g)\n(define d 4)", &["a", "b", "d"]);
}

#[test]
fn odd_indentation_elsewhere_is_left_alone() {
    check(
        "(define a '(\n1\n2))\n(define b (g (lambda ()\n  1)))\n«(»define c\n  (g)\n(define d 4)",
        &["a", "b", "d"],
    );
    check("(define a\n(define b 2))", &["a"]);
}

#[test]
fn an_unclosed_string() {
    check("(define a (g «\"»one))\n(define b 2)", &["b"]);
    check(
        "(define d \"two\nlines\")\n(define a (g «\"»one))\n(define b \"x\")\n(define c \"y\")",
        &["d", "b", "c"],
    );
    check("(define a (g «\"»one))\n(define b \" \")\n(define c \"\")", &["b", "c"]);
}

#[test]
fn a_cursor_after_an_unclosed_form_is_inside_it() {
    let tree = SyntaxTree::parse("(a (b \n\n(c) (d ", Lexis::Standard);
    assert_eq!([6, 7, 8, 15].map(|at| tree.node_at(at.into()).head().unwrap()), ["b", "b", "c", "d"]);
}

#[test]
fn a_long_text_is_repaired_as_a_short_one_is() {
    let sound = "(define (sound x)\n  (let ([y x])\n    (list y)))\n";
    let faults =
        ["(define (f x)\n  (g x\n  x)\n", "(define (f x)\n  (g x))\n  x)\n", "(define (f x)\n  [g x))\n"];
    let header = "(library (a)\n(export)\n(import (rnrs)))\n";
    let texts = faults.iter().flat_map(|it| [["", it, ""], [it, "", ""], ["", "", it], [it, "", it]]);
    let wrapped = faults.iter().map(|it| ["(module m (f)\n", it, ")\n"]);
    for [first, middle, last] in texts.chain(wrapped).chain([[header, "", ")"]]) {
        let errors = |count: usize| {
            let tree = SyntaxTree::parse([first, middle, last].join(&sound.repeat(count)), Lexis::Standard);
            let line = |at: TextSize| tree.text()[at.into()..].lines().next().unwrap().to_owned();
            let errors = tree.errors().iter().map(|it| (line(it.range.start()), it.message.clone()));
            (Vec::from_iter(errors), tree.root().children().count().saturating_sub(2 * count))
        };
        assert_eq!(errors(1200), errors(5), "{first}, {middle}, {last}");
    }
}
