//! Structural edits by example. A change finds its nodes by their text.

use scheme_document::Spacing::*;
use scheme_document::*;

type Find<'a, 'd> = &'a dyn Fn(&str) -> Node<'d>;

fn document(text: &str) -> Document {
    Document::new(text, Lexis::Standard, Some(1))
}

/// The innermost node that starts with `text`, or the root for an empty text.
fn find<'d>(document: &'d Document, text: &str) -> Node<'d> {
    let root = document.tree().root();
    root.descendants().find(|node| !text.is_empty() && node.text().starts_with(text)).unwrap_or(root)
}

fn commit(text: &str, change: impl for<'d> Fn(&mut Overlay<'d>, Find<'_, 'd>)) -> Result<Commit, EditError> {
    let base = document(text);
    let mut overlay = Overlay::new(&base);
    change(&mut overlay, &|text| find(&base, text));
    overlay.commit()
}

#[track_caller]
fn check(text: &str, change: impl for<'d> Fn(&mut Overlay<'d>, Find<'_, 'd>), expected: &str) {
    assert_eq!(TextEdit::apply(text, &commit(text, change).unwrap().edits).unwrap(), expected);
}

fn new<'d>() -> Fragment<'d> {
    Fragment::source("(new)")
}

#[test]
fn replaces() {
    check("(f  a ;c\n b)", |it, at| it.replace(at("a"), Fragment::symbol("x y")), "(f  x\\x20;y ;c\n b)");
    check("(f(g)h)", |it, at| it.replace(at("(g"), Fragment::symbol("x")), "(f x h)");
    check("(load \"a\")", |it, at| it.replace(at("\"a"), Fragment::string("b\\\"")), "(load \"b\\\\\\\"\")");
    check(
        "'a",
        |it, at| it.replace(at("a"), Fragment::list([Fragment::symbol("b"), at("a").into()])),
        "'(b a)",
    );
}

#[test]
fn edits_are_minimal_and_versioned() {
    let result = commit("(f a (g b) a2)", |it, at| {
        it.replace(at("a"), Fragment::symbol("ab"));
        it.wrap(at("(g"), "(not $0)");
        it.replace(at("a2"), Fragment::symbol("a2"));
    });
    let Commit { edits, version, .. } = result.unwrap();
    let edits: Vec<_> =
        edits.iter().map(|edit| (std::ops::Range::<usize>::from(edit.range), &*edit.text)).collect();
    assert_eq!((edits, version), (vec![(3..4, "ab"), (5..5, "(not "), (10..10, ")")], Some(1)));
}

#[test]
fn removes_without_leaving_holes() {
    let cases = [
        ("(import (a) (x) (b))", "(import (a) (b))"),
        ("(import (a) (x))", "(import (a))"),
        ("(import (x)\n        (b))", "(import (b))"),
        ("(import\n  (x)\n  (b))", "(import\n  (b))"),
        ("(import (a)\n        (x))", "(import (a))"),
        ("(import (a)\n        (x) (b))", "(import (a)\n        (b))"),
        ("(import (a) (x)\n        (b))", "(import (a)\n        (b))"),
        ("(import (a) ; why\n        (x))", "(import (a) ; why\n        )"),
        ("(import (a)\n        (x) ; why\n        (b))", "(import (a)\n        ; why\n        (b))"),
        ("(x)\n\n(b)\n", "(b)\n"),
        ("(a)\n\n(x)\n(b)\n", "(a)\n\n(b)\n"),
        ("(a)\n\n(x)\n", "(a)\n"),
    ];
    for (text, expected) in cases {
        check(text, |it, at| it.remove(at("(x")), expected);
    }
    check("(f a\n   b\n   c)", |it, at| ["a", "b"].into_iter().for_each(|name| it.remove(at(name))), "(f c)");
}

#[test]
fn appends_as_the_form_is_laid_out() {
    let cases = [
        ("(import)", "(import (new))"),
        ("(import (a) (b))", "(import (a) (b) (new))"),
        ("(import (a)\r\n        (b))", "(import (a)\r\n        (b)\r\n        (new))"),
        ("(import\n  (a) ; why\n  )", "(import\n  (a) ; why\n  (new)\n  )"),
        ("(import (a) ; why\n  )", "(import (a) (new) ; why\n  )"),
        ("(import (a)\n\n(define x 1)", "(import (a) (new)\n\n(define x 1)"),
    ];
    for (text, expected) in cases {
        check(text, |it, at| it.append(at("(import"), new(), Matching), expected);
    }
    check("()", |it, at| it.append(at("("), new(), Matching), "((new))");
    check("", |it, at| it.append(at(""), new(), Matching), "(new)\n");
    check("#!r6rs\n; end", |it, at| it.append(at(""), new(), Matching), "#!r6rs\n; end\n(new)");
    check("(import (a))", |it, at| it.append(at("(import"), new(), OwnLine), "(import (a)\n        (new))");
}

#[test]
fn inserts_around_comments() {
    let text = "#!r6rs\n;; on a\n(a) ; still a\n(b)";
    check(
        text,
        |it, at| it.insert_before(at("(a"), new(), Paragraph),
        "#!r6rs\n(new)\n\n;; on a\n(a) ; still a\n(b)",
    );
    check(
        text,
        |it, at| it.insert_after(at("(a"), new(), Matching),
        "#!r6rs\n;; on a\n(a) ; still a\n(new)\n(b)",
    );
    check(
        "(f (a)\n   (b))",
        |it, at| it.insert_before(at("(a"), new(), Matching),
        "(f (new)\n   (a)\n   (b))",
    );
    check("(f (a) (b))", |it, at| it.insert_before(at("(a"), new(), Matching), "(f (new) (a) (b))");
    check("(a b)", |it, at| it.insert_before(at("a"), new(), Matching), "((new) a b)");
    check("(define (f) a)", |it, at| it.insert_before(at("a"), new(), OwnLine), "(define (f)\n  (new)\n  a)");
    check("\u{feff}(a)", |it, at| it.insert_before(at("(a"), new(), Matching), "\u{feff}(new)\n(a)");
}

#[test]
fn reorders_with_comments() {
    check(
        "(import\n  ;; on c\n  (c) ; still c\n  (only (b)\n        x)\n  (a) ; on a\n  )",
        |it, at| it.reorder(&[at("(a"), at("(c"), at("(only")]),
        "(import\n  (a) ; on a\n  ;; on c\n  (c) ; still c\n  (only (b)\n        x)\n  )",
    );
    check("(f b ; on b\n   a)", |it, at| it.reorder(&[at("a"), at("b")]), "(f a\n   b ; on b\n   )");
}

#[test]
fn moved_code_keeps_its_shape_and_its_strings() {
    check(
        "(begin\r\n  (g 1 ; one\r\n\r\n     \"s\r\n t\"))",
        |it, at| it.wrap(at("(g"), "(let ()\n  $0)"),
        "(begin\r\n  (let ()\r\n    (g 1 ; one\r\n\r\n       \"s\r\n t\")))",
    );
    check(
        "(define (f x)\n  (list (+ x\n           1)))",
        |it, at| {
            let parameters = Fragment::sequence([]);
            let procedure = Fragment::template("(define (g $0)\n  $1)", [parameters, at("(+").into()]);
            it.insert_before(at("(define"), procedure, Paragraph);
            it.replace(at("(+"), Fragment::source("(g)"));
            it.replace(at("1"), Fragment::lines([Fragment::source("2"), Fragment::source("3")]));
        },
        "(define (g)\n  (+ x\n     2\n     3))\n\n(define (f x)\n  (list (g)))",
    );
}

#[test]
fn works_on_half_typed_text() {
    let text = "(define (f x)\n  (g x ; soon\n\n(define y 1))\n)\n";
    check(text, |it, at| it.replace(at("y"), Fragment::symbol("z")), &text.replace('y', "z"));
    let text = "(define (f x)\n  (g x ; soon\n\n(define y 1)\n";
    check(text, |it, at| it.replace(at("g"), Fragment::symbol("h")), &text.replace('g', "h"));
    check(text, |it, at| it.remove(at("(g")), "(define (f x) ; soon\n\n(define y 1)\n");
}

#[test]
fn refuses_what_would_not_read_as_intended() {
    use EditError::*;
    assert_eq!(commit("(a . b)", |it, at| it.append(at("("), new(), Matching)).unwrap_err(), Misread);
    assert_eq!(commit("'a b", |it, at| it.remove(at("a"))).unwrap_err(), Misread);
    assert_eq!(commit(",a", |it, at| it.replace(at("a"), Fragment::source("@b"))).unwrap_err(), Misread);
    assert_eq!(
        commit("#!fold-case a", |it, at| it.replace(at("a"), Fragment::symbol("B"))).unwrap_err(),
        Misread
    );
    assert_eq!(commit("a b", |it, at| it.replace(at("a"), Fragment::source("c ;"))).unwrap_err(), Misread);
    assert_eq!(commit("a", |it, at| it.wrap(at("a"), "(f $0")).unwrap_err(), InvalidFragment("(f _".into()));
    assert_eq!(
        commit("a", |it, at| it.wrap(at("a"), "\"$0\"")).unwrap_err(),
        InvalidFragment("\"_\"".into())
    );
    assert_eq!(commit("(a)", |it, at| it.replace(at("a"), at("("))).unwrap_err(), Unbounded);
    assert_eq!(commit("a", |it, at| it.append(at("a"), new(), Matching)).unwrap_err(), Misplaced);
    assert_eq!(commit("(a) b", |it, at| it.reorder(&[at("b"), at("a")])).unwrap_err(), Misplaced);
    let twice = commit("a", |it, at| {
        it.remove(at("a"));
        it.replace(at("a"), new());
    });
    assert!(matches!(twice, Err(Conflict(_))));
    let (base, other) = (document("a"), document("a"));
    let mut overlay = Overlay::new(&base);
    overlay.remove(find(&other, "a"));
    assert_eq!(overlay.commit().unwrap_err(), ForeignNode);
}

#[test]
fn an_overlay_survives_edits_elsewhere() {
    let base = document("(f a)\n(g b)");
    let mut overlay = Overlay::new(&base);
    overlay.wrap(find(&base, "(g"), "(not $0)");
    let later = base.revised("(g b)\n(f a c)\n(g b)", Some(2));
    let commit = overlay.rebase(&later).unwrap().commit().unwrap();
    assert_eq!((commit.document.text(), commit.version), ("(g b)\n(f a c)\n(not (g b))", Some(2)));
    for stale in [base.revised("(f a)\n(g c)", None), document(base.text())] {
        assert!(matches!(overlay.rebase(&stale), Err(EditError::Stale(_))));
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    let nested = |name| format!("{}{name}{}", "(".repeat(MAX_DEPTH), ")".repeat(MAX_DEPTH));
    check(&nested("a"), |it, at| it.replace(at("a"), Fragment::symbol("b")), &nested("b"));
}
