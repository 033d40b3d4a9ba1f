//! The values of expressions, judged by Chez Scheme.

use std::io::Write;
use std::process::{Command, Stdio};

use rustc_hash::FxHashSet;

use super::{diagnostics, last_string, running};
use crate::sandbox::primitives;
use crate::tests::Fixture;
use crate::{BindingKind, Code, Family, Options};

fn cases() -> Vec<(&'static str, &'static str)> {
    let lines: Vec<_> = include_str!("expressions.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with(';'))
        .collect();
    lines.chunks(2).map(|case| (case[0], case[1].trim_start())).collect()
}

fn written(expression: &str) -> String {
    let program = running(&format!("(format \"~s\" (guard (e [#t 'raises]) {expression}))"));
    last_string(&Fixture::new(&program, Options::default()))
}

#[test]
fn expressions_have_their_recorded_values() {
    let results =
        cases().into_iter().map(|(expression, expected)| (expression, expected, written(expression)));
    let wrong: Vec<_> = results.filter(|(_, expected, got)| expected != got).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs Chez Scheme"]
fn chez_scheme_gives_the_same_values() {
    let mut chez =
        Command::new("scheme").arg("-q").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let print =
        |(expression, _)| format!("(printf \"~s~%\" (guard (e [#t 'raises]) (eval '{expression})))\n");
    let program: String = cases().into_iter().map(print).collect();
    chez.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    let output = String::from_utf8(chez.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(output.lines().count(), cases().len());
    for ((expression, _), line) in cases().into_iter().zip(output.lines()) {
        assert_eq!(written(expression), line, "{expression}");
    }
}

#[test]
fn tables_and_gensyms_are_the_same_in_every_run() {
    let keys = "(let ([t (make-eq-hashtable)]) (for-each (lambda (k) (hashtable-set! t k 0)) '(c (a) b)) (hashtable-keys t))";
    assert_eq!(written(keys), "#(c (a) b)");
    assert_eq!(written("(gensym)"), written("(gensym)"));
}

#[test]
fn no_name_has_two_primitives() {
    let mut seen = FxHashSet::default();
    assert_eq!(
        primitives::all().filter(|(name, _)| !seen.insert(*name)).map(|it| it.0).collect::<Vec<_>>(),
        [""; 0]
    );
}

/// A panic, or an allocation that no budget stops, would end this test.
#[test]
fn every_primitive_copes_with_wrong_arguments() {
    let ours: FxHashSet<_> = primitives::all().map(|(name, _)| name).collect();
    let builtins = Family::Chez.builtins().iter().filter(|it| it.kind() == BindingKind::Procedure);
    for name in builtins.map(|it| it.name().as_str()).filter(|name| ours.contains(name)) {
        let program = format!(
            "(import (chezscheme))
             (define-syntax try
               (lambda (form)
                 (define samples (list 0 -1 2 1.5 #f #\\a 'a \"~a\" '() '(1 . 2) '(1 2) (vector 1) #vu8(1) list #'(a)))
                 (define (fresh x) (if (pair? x) (cons (car x) (fresh (cdr x))) x))
                 (define (try . arguments) (guard (e [#t #f]) (apply {name} (map fresh arguments))))
                 (syntax-case form ()
                   [(_ n) (let ([a (list-ref samples (datum n))])
                            (try) (try a)
                            (for-each (lambda (b) (try a b) (try a b b) (try a 1 b) (try a 0 b 1) (try a 0 a b 1)) samples)
                            0)])))
             {}",
            (0..15).map(|index| format!("(try {index})")).collect::<String>()
        );
        let found = diagnostics(&program);
        assert!(found.iter().all(|it| it.code == Code::UnexpandedMacro), "{name}: {found:#?}");
    }
}
