//! Extracting and inlining. The cases are data, so that Chez Scheme can run them too.

use std::io::Write;
use std::process::Command;

use super::*;

const CASES: &str = include_str!("refactorings.txt");

/// What each case may use.
const PRELUDE: &str = "(import (rnrs) (rnrs mutable-pairs))
(define (say x) (write x) x)
(define (double x) (* 2 x))
(define-syntax twice (syntax-rules () ((_ e) (begin e e))))
(define-syntax show (syntax-rules () ((_ e) (list 'e e))))
(define-syntax later (syntax-rules () ((_ e) (lambda () e))))
(define-syntax with (syntax-rules () ((_ v e b) (let ((v e)) b))))
(define-syntax kind (syntax-rules () ((_ (a ...)) (cons 'list (a ...))) ((_ a) (cons 'atom a))))
(define-syntax aif (lambda (x) (syntax-case x () ((k t a) (with-syntax ((it (datum->syntax #'k 'it))) #'(let ((it t)) a))))))
";

/// The title of an action, a program, and a part of the result or `no`.
fn cases() -> impl Iterator<Item = (&'static str, String, &'static str)> {
    let mut title = "";
    CASES.lines().filter(|line| !line.is_empty() && !line.starts_with(';')).filter_map(move |line| {
        title = line.strip_prefix("# ").unwrap_or(title);
        let (code, expected) = line.split_once(" ⇒ ")?;
        let code = code.replace('‹', "«a»").replace('›', "«b»");
        Some((title, format!("{PRELUDE}(write\n {code})"), expected))
    })
}

#[test]
fn each_case_gives_its_result_or_is_not_offered() {
    let wrong = cases().filter_map(|(title, case, expected)| {
        let found = after(title, &format!("--- a.sps\n{case}"));
        let found = found.map(|text| text[PRELUDE.len()..].split_whitespace().collect::<Vec<_>>().join(" "));
        let is_right =
            found.as_ref().map_or(expected == "no", |text| expected != "no" && text.contains(expected));
        (!is_right).then(|| format!("{title}: {}\n  gave {found:?}\n", &case[PRELUDE.len()..]))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

/// Tries every node of every case, and not only the marked one.
#[test]
#[ignore = "needs Chez Scheme"]
fn chez_prints_the_same_before_and_after() {
    let mut tried = 0;
    let programs: std::collections::BTreeSet<_> =
        cases().map(|(_, it, _)| it.replace("«a»", "").replace("«b»", "")).collect();
    for program in programs {
        let mut variants = std::collections::BTreeSet::new();
        Fixture::new(&format!("--- a.sps\n«a»{program}")).at("a", |snapshot, at| {
            let document = snapshot.document(at.file).unwrap();
            for node in document.tree().nodes().filter(|it| usize::from(it.range().start()) >= PRELUDE.len())
            {
                let only = [ActionKind::Extract, ActionKind::Inline];
                let actions =
                    code_actions(snapshot, Location { file: at.file, range: node.range() }, Some(&only));
                variants.extend(actions.iter().map(|it| TextEdit::apply(&program, &it.edits).unwrap()));
            }
        });
        let outputs = chez([&program].into_iter().chain(&variants));
        assert_eq!(outputs.len(), variants.len() + 1, "{program}");
        assert!(!outputs[0].contains("raised"), "{program}");
        for (variant, output) in variants.iter().zip(&outputs[1..]) {
            assert_eq!(
                *output,
                outputs[0],
                "{}\nbecame\n{}",
                &program[PRELUDE.len()..],
                &variant[PRELUDE.len()..]
            );
            tried += 1;
        }
    }
    println!("{tried} refactorings ran");
    assert!(tried > 500);
}

/// What each program prints.
fn chez<'a>(programs: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut script = tempfile::NamedTempFile::new().unwrap();
    for program in programs {
        writeln!(
            script,
            "(guard (e (#t (display 'raised))) (eval '(top-level-program {program}\n))) (newline)"
        )
        .unwrap();
    }
    let output = Command::new("chezscheme").arg("--script").arg(script.path()).output().unwrap();
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
}

#[test]
fn new_code_is_laid_out_and_comments_are_kept() {
    let case = ";; On f.\n(define (f x)\n  (list «a»(* x ; twice\n           2)«b» 1))";
    gives(
        "Extract to `let`",
        case,
        "(define (f x)\n  (let ((value (* x ; twice\n                  2)))\n    (list value 1)))",
    );
    gives(
        "Extract to procedure",
        case,
        "(define (extracted x)\n  (* x ; twice\n     2))\n\n;; On f.\n(define (f x)\n",
    );
    gives("Inline", "(let ((«a»x 1))\n  ;; Why.\n  (list x))", "(begin\n  ;; Why.\n  (list 1))");
    refuses("Inline", "(let ((«a»x ; Why.\n 1)) (list x))");
}

#[test]
fn a_procedure_goes_where_the_library_takes_definitions() {
    let case = "(library (l) (export) (import (rnrs))\n  (newline)\n  (display «a»(+ 1 2)))";
    gives("Extract to procedure", case, "  (define (extracted)\n    (+ 1 2))\n\n  (newline)\n");
    let case = "(define-library (l) (import (scheme base))\n  (begin\n    (list «a»(+ 1 2))))";
    gives("Extract to procedure", case, "(begin\n    (define (extracted)");
}

#[test]
fn a_top_level_variable_is_inlined_only_if_no_other_file_can_see_it() {
    let library =
        |exports| format!("(library (l) (export {exports}) (import (rnrs)) (define «a»n 3) (define (f) n))");
    gives("Inline `n`", &library("f"), "(import (rnrs)) (define (f) 3))");
    refuses("Inline", &library("f n"));
    refuses("Inline", "(define «a»n 3) (display n)");
}

#[test]
fn code_that_is_not_understood_is_left_alone() {
    for case in [
        "(import (rnrs) (missing)) (define (f x) (unknown «a»(+ x 1)«b»))",
        "(import (rnrs) (missing)) (define (f x) (list «a»(unknown x)«b»))",
        "--- a.sps\n(import (prefix (rnrs) r:)) (r:list «a»(r:+ 1 2)«b»)",
        "(define (f x) «a»(list x) (car x)«b»)",
    ] {
        refuses("Extract", case);
    }
    refuses("Inline", "(import (rnrs) (missing)) (let ((«a»x 1)) (unknown) x)");
    refuses("Inline", "(import (scheme base)) (let ((«a»x 1)) (cond-expand (other (list x)) (else x)))");
    refuses("Inline", "(define (f) (let ((«a»x 1)) (list x\n(define y 1)");
}

#[test]
fn inlining_respects_uses_and_assignments_that_no_reference_shows() {
    let off = "(define-syntax off (syntax-rules () [(_ e) 0]))";
    refuses("Inline", &format!("{off} (let ([«a»n 0]) (off n) n)"));
    gives("Inline", &format!("{off} (let ([«a»n 0]) (off 'n) n)"), "(off 'n) 0");
    let count = |bump| format!("(define count 0) (define (f) (let ([«a»old count]) {bump} (list old)))");
    refuses("Inline", &count("(set-top-level-value! 'count 1)"));
    gives("Inline", &count("(newline)"), "(list count)");
}
