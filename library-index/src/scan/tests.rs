use scheme_document::Lexis;

use super::*;

fn read(text: &str) -> Header {
    Header::read(&SyntaxTree::parse(text, Lexis::Standard))
}

fn names<'a>(imports: impl IntoIterator<Item = &'a Import>) -> String {
    imports.into_iter().map(|import| import.name.to_string()).collect()
}

/// Checks the libraries of a text, each written as `kind name [exports] imports`.
#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let describe = |library: &LibraryHeader| {
        let exports: Vec<&str> = library.exports.iter().map(|export| &text[export.range]).collect();
        format!("{:?} {} [{}] {}", library.kind, library.name, exports.join(" "), names(&library.imports))
    };
    assert_eq!(read(text).libraries().iter().map(describe).collect::<Vec<_>>(), expected);
}

#[test]
fn r6rs_libraries() {
    let text = "#!r6rs (library (a b (1 2)) (export x (rename (y z) (p q)) (import (again)))
                  (import (for (prefix (only (rnrs (6)) car) r:) run) (library (for x)) (rename (c) (d e)))
                  (define (f) (import (inner) local (only local x)) '(import (quoted))))
                (library (second) (export) (import))";
    check(text, &["R6rs (a b) [x z q] (again)(rnrs)(for x)(c)(inner)", "R6rs (second) [] "]);
    let header = read(text);
    let library = &header.libraries()[0];
    assert_eq!((&library.version[..], &text[library.name_range]), (&[1, 2][..], "(a b (1 2))"));
    assert_eq!(&text[library.imports[1].range], "(rnrs (6))");
    assert_eq!(
        (library.imports[3].place, library.imports[4].place),
        (ImportPlace::TopLevel, ImportPlace::Nested)
    );
    assert!(header.imports().is_empty() && !header.is_program());
}

#[test]
fn r7rs_libraries_keep_every_branch() {
    let text = "(define-library (s 1) (export (rename a b)) (cond-expand (x (export c) (import (p))) (else (import (q)))))";
    check(text, &["R7rs (s 1) [b c] (p)(q)"]);
}

#[test]
fn a_clause_counts_only_when_earlier_ones_fail() {
    let header = read(
        "(cond-expand ((and a (not b)) (import (one)))
                      ((or b (library (l))) (cond-expand (c (import (two))) (else (import (three)))))
                      (else (import (four))))
         (import (always))",
    );
    let chosen = |features: &str, has_library: bool| {
        names(
            header
                .imports()
                .iter()
                .filter(|it| it.condition.holds(|name| features.contains(name), |_| has_library)),
        )
    };
    assert_eq!(chosen("a", true), "(one)(always)");
    assert_eq!(chosen("a b c", false), "(two)(always)");
    assert_eq!(chosen("", true), "(three)(always)");
    assert_eq!(chosen("c", false), "(four)(always)");
    assert_eq!(header.tested_libraries(), [LibraryName::new(["l"])]);
}

#[test]
fn guile_modules_own_the_forms_after_them() {
    let text = "(use-modules (before))
                (define-module (m) #:use-module (a) :use-module ((b) #:select (x)) #:export (f (g . h)))
                (use-modules (c)) (export i) (define-public ((j x) y) (@ (d) z)) (define (private) 1)
                (define-module (n)) (define-public k 1)";
    check(text, &["Guile (m) [f h i j] (a)(b)(c)(d)", "Guile (n) [k] "]);
    let header = read(text);
    assert_eq!(names(header.imports()), "(before)");
    assert_eq!(header.libraries()[0].range.end(), header.libraries()[1].range.start());
}

#[test]
fn only_chicken_modules_are_libraries() {
    check(
        "(module m (a (b helper)) (import scheme chicken.base (only n x)))",
        &["Chicken (m) [a b] (scheme)(chicken base)(n)"],
    );
    check("(module m (a) (import (rnrs) (scheme) other))", &[]);
}

#[test]
fn programs_and_scripts() {
    let header = read("(import (a)) (begin (import (b))) (let () (import (c)) (library (no) (export)))");
    assert!(header.is_program() && header.libraries().is_empty());
    assert_eq!((names(header.imports()), names(header.all_imports())), ("(a)(b)".into(), "(a)(b)(c)".into()));
    assert!(!read("(display 1) (import (a))").is_program());
}

#[test]
fn includes_and_mentions() {
    let header = read(
        r#"(include "a" "d/b") (when x (load "c" "env") (load path)) '(load "q") (include-ci "e")
           (include-library-declarations "f") (display "two words")"#,
    );
    let found: Vec<String> =
        header.includes().iter().map(|it| format!("{:?} {}", it.kind, it.path)).collect();
    assert_eq!(found, ["Include a", "Include d/b", "Load c", "IncludeCi e", "Declarations f"]);
    assert_eq!(header.mentions(), ["a", "b", "c", "e", "env", "f", "q"]);
}

#[test]
fn only_s7_requires_files() {
    let text = "(require stuff.scm feature)";
    assert_eq!(Header::read(&SyntaxTree::parse(text, Lexis::S7)).includes().len(), 1);
    assert!(read(text).includes().is_empty());
}

#[test]
fn half_typed_headers() {
    check("(library (a)\n  (export x\n  (import (b) (only\n  (define x 1))", &["R6rs (a) [x] (b)(only)"]);
    let nameless = read("(library () (export x) (import (b)))");
    assert!(
        nameless.libraries().is_empty() && nameless.imports().is_empty() && nameless.exports().is_empty()
    );
}

#[test]
fn deep_nesting_needs_no_stack() {
    let nested = |open: &str, inner: &str| format!("{}{inner}{}", open.repeat(15_000), ")".repeat(15_000));
    assert_eq!(names(read(&nested("(begin ", "(import (a))")).imports()), "(a)");
    assert_eq!(names(read(&format!("(import {})", nested("(only ", "(a)"))).imports()), "(a)");
    assert_eq!(read(&format!("(cond-expand ({} (import (a))))", nested("(not ", "x"))).imports().len(), 1);
}

#[test]
fn a_revised_header_is_the_header_of_its_text() {
    let texts = [
        "(define-module (m (1)) #:export (a)) (define-public (a (b)) (c (d '(e)) (@ (n) x))) (define-record-type r (mk (f)))
         (use-modules (o)) (begin (define (g) (h (load \"a.scm\") (i)))) (export b f) (define-public z (y))",
        "(library (l) (export a) (import (define-x y (z))) (define (a) (b (c))) (define d (let () (import (k)) (e))))
         (define (f) (g)) (import (last))",
        "(module m (define-a b (c)) (define (a) (b)) (include \"x\")) (define-library (d) (begin (define (e) (f))) (export e))",
    ];
    let mut moved = 0;
    for (text, insertion) in texts
        .iter()
        .flat_map(|it| ["x", " (y) ", " (import (q)) ", "\"b.scm\"", "load \"c\" "].map(|new| (it, new)))
    {
        let old = SyntaxTree::parse(*text, Lexis::Standard);
        for at in 0..text.len() {
            let new: Arc<str> = format!("{}{insertion}{}", &text[..at], &text[at..]).into();
            let Some((tree, difference)) =
                old.revised(&new, scheme_document::Difference::between(text, &new))
            else {
                continue;
            };
            assert_eq!(Header::read(&old).revised(&old, &tree, difference), Header::read(&tree), "{new}");
            moved += usize::from(is_plain_code(&tree, difference.new));
        }
    }
    assert!(moved > 100, "{moved}");
}

#[test]
fn so_it_is_in_a_long_text_whose_brackets_do_not_match() {
    let (form, mut moved) =
        ("(define-public a\n  (b (c (d))\n     (e x)\n     (f)))\n(define g (h (@ (n) x)))\n", 0);
    let text = format!("(define-module (m))\n;{}\n{}", " ".repeat(110_000), form.repeat(9));
    let (old, start) = (SyntaxTree::parse(&*text, Lexis::Standard), text.len() - 5 * form.len());
    for (at, insertion) in (start..start + form.len()).flat_map(|at| ["(", ")", "(g\n(h"].map(|it| (at, it)))
    {
        let new: Arc<str> = [&text[..at], insertion, &text[at..]].concat().into();
        let Some((tree, difference)) = old.revised(&new, scheme_document::Difference::between(&text, &new))
        else {
            continue;
        };
        assert_eq!(
            Header::read(&old).revised(&old, &tree, difference),
            Header::read(&tree),
            "{}",
            &new[start..]
        );
        moved += usize::from(is_plain_code(&tree, difference.new));
    }
    assert!(moved > 5, "{moved}");
}
